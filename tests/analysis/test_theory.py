import numpy as np
import pytest
from matplotlib.text import Text
from support import SMALL, config_file, experiment, rdr, run, table

import rdr_cli
from rdr_cli.analysis.report import check, summary
from rdr_cli.api.result import Result
from rdr_cli.runner.describe import describe
from rdr_cli.theory.l1_limit import psi

PAST_THE_EXACT_LAW = {
    "problem": "embedding",
    "set": "l1_descent_cone",
    "ensembles": "gaussian",
    "params": {"sparsity": 4},
    "sweep": {"ambient_dim": [256, 2048], "embedding_dim": [5, 200]},
    "trials": 100,
    "claims": [{"kind": "near", "tolerance": 0.1}],
}


def test_a_limit_fills_in_for_the_exact_law_in_theory_and_in_claims():
    result = Result.of(describe(experiment(PAST_THE_EXACT_LAW)))
    assert result.theory_kind().tolist() == [["exact", "exact"], ["limit", "limit"]]
    np.testing.assert_allclose(result.theory(), [[0, 1], [0, 1]], atol=1e-3)
    for outcomes, verdict in (([0, 1], "pass"), ([1, 0], "fail")):
        result.arrays["success"][:] = [[0, 1], outcomes]
        result.recount()
        assert check(result)["verdict"] == verdict


def test_an_exact_claim_does_not_pass_over_cells_past_its_law():
    result = describe(experiment(PAST_THE_EXACT_LAW, claims=[{"kind": "exact", "tolerance": 0.2}]))
    result.arrays["success"][:] = [[0, 1], [1, 0]]
    (finding,) = check(result)["claims"][0]["findings"]
    assert finding["verdict"] == "inconclusive" and "2 of the 4 cells" in finding["remark"]


NOISY_RACE = {
    "problem": "recovery",
    "ensembles": "gaussian",
    "params": {"ambient_dim": 30, "embedding_dim": 15, "tolerance": 0.1},
    "sweep": {"algorithm": ["l1", "omp"], "noise": [0, 0.02], "sparsity": [1, 3, 5, 8]},
    "trials": 6,
    "claims": [{"kind": "transition", "where": {"algorithm": "omp"}, "tolerance": 9}],
}


def test_the_l1_threshold_and_the_oracle_are_yardsticks_and_no_cells_theory():
    printed = rdr("run", config_file("race.yaml", NOISY_RACE), "-j", 1).stdout
    assert printed.count("(ℓ1)") == 4 and "(limit)" not in printed
    for row in table("results/race.npz", "--transitions"):
        assert (row["theory"], row["yardstick_name"]) == ("", "ℓ1")
        assert 30 * psi(float(row["yardstick"]) / 30) == pytest.approx(15, abs=0.3)
    noisy = [
        r for r in table("results/race.npz") if r["noise"] == "0.02" and r["measure"] == "relative_error"
    ]
    named = {(row["algorithm"], bool(row["theory"]), row["yardstick_name"]) for row in noisy}
    assert named == {("l1", True, ""), ("omp", False, "oracle")}
    assert "gaussian − ℓ1 threshold" in rdr("check", "results", code=1).stdout


def test_gaussian_theory_is_a_yardstick_outside_the_universality_class():
    @rdr_cli.ensemble(name="uniform")
    def impostor(rng, rows, columns):
        return np.eye(rows, columns)

    inside = ["gaussian", "rademacher", {"name": "student_t", "dof": 5}]
    outside = ["srtt", "exponential", {"name": "student_t", "dof": 4}, "uniform"]
    config = {"problem": "subspace_distortion", "params": {"ambient_dim": 16, "subspace_dim": 4}, "trials": 2}
    config |= {"ensembles": inside + outside, "sweep": {"embedding_dim": [8, 16]}}
    result = run(config, "out", name="sketch", plugins=[impostor])
    rows = [r for r in table("out/sketch.npz") if (r["embedding_dim"], r["measure"]) == ("16", "distortion")]
    found = {row["ensemble"]: (row["theory"], row["yardstick"], row["yardstick_name"]) for row in rows}
    expected = [("0.5", "", "")] * 3 + [("", "0.5", "Gaussian")] * 4
    assert [found[label] for label in result.ensembles] == expected
    assert (result.theory()[1], result.theory(None, "rademacher")[1]) == (0.5, 0.5)
    assert np.isnan(result.theory(None, "srtt")).all()
    assert "\n".join(summary(result)).count("0.5 (Gaussian)") == 4
    assert "$\\sqrt{k/d}$ (Gaussian limit)" in legend(result.plot(measures="distortion"))
    assert "$\\sqrt{k/d}$ (limit)" in legend(result.plot(measures="distortion", ensembles="rademacher"))


def legend(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def test_a_law_is_exact_only_for_its_own_map_and_some_are_not_universal():
    config = SMALL | {"sweep": {"embedding_dim": [3]}}
    lines = summary(run(config, problem="embedding", set="orthant"))
    assert lines[1].endswith("(exact)") and lines[2].endswith("(exact for Gaussian)")
    largest = run(config, problem="max_singular_value")
    assert largest.mean(None, "rademacher") == pytest.approx(3**0.5) and largest.theory()[0] > 2.5
    assert largest.theory_kind(None, "rademacher").tolist() == ["bound"]  # √d, which holds for any map


def test_an_export_says_where_its_theory_is_only_a_bound_or_a_guide():
    config = {"problem": "jl_distortion", "set": "basis_vectors", "ensembles": "gaussian"}
    run(SMALL | config, "out", name="guide"), run(SMALL, "out", name="plain")
    assert {row["theory_kind"] for row in table("out/guide.npz")} == {"guide"}
    assert list(table("out/plain.npz")[0])[-2:] == ["theory", "failed"]


@pytest.mark.parametrize("binary", [True, False])
def test_a_plug_ins_theory_is_its_own_and_is_drawn_on_a_heat_map(binary):
    def ratio(ambient_dim, embedding_dim):
        return min(embedding_dim / ambient_dim, 1)

    @rdr_cli.problem(binary=binary, theory=ratio)
    def share(matrix, rng):
        return (rng.random() < ratio(*matrix.shape[::-1])) if binary else ratio(*matrix.shape[::-1])

    grid = {"ambient_dim": [8, 10, 12, 14, 16], "embedding_dim": "1:8"}
    result = run({"problem": "share", "ensembles": "srtt", "sweep": grid, "trials": 4}, plugins=[share])
    assert result.theory(None, "srtt")[0, 3] == 0.5
    figure = result.plot(x="ambient_dim", y="embedding_dim")
    assert any("Prediction (guide)" in text for text in legend(figure))
    slopes = [
        line.get_ydata() / line.get_xdata() for line in figure.axes[0].lines if line.get_color() == "black"
    ]
    assert slopes and all(np.ptp(slope) < 0.02 for slope in slopes)


def test_haar_and_the_dct_keep_the_theory_that_is_known_to_hold_for_them():
    def predicted(**config):
        result = run(SMALL | config, problem="embedding", ensembles=["haar", "partial_dct", "coordinates"])
        return [bool(np.isfinite(result.theory(None, ensemble)).all()) for ensemble in range(3)]

    assert predicted(set="orthant") == [True, False, False]
    assert predicted(set="l1_descent_cone", params={"ambient_dim": 8, "sparsity": 2}) == [True, True, False]


def test_a_gaussian_bound_is_named_too():
    config = {"problem": "lasso", "params": {"predictors": 12, "sparsity": 1, "samples": 10}, "trials": 2}
    claims = [{"kind": "bound", "measure": "msep"}]
    result = run(config, ensembles=["rademacher", "countsketch"], claims=claims)
    subjects = [finding["subject"] for finding in check(result)["claims"][0]["findings"]]
    assert subjects == ["rademacher − bound", "countsketch − Gaussian bound"]
    assert np.isnan(result.theory("msep", "countsketch"))


def test_a_threshold_that_turns_back_is_not_sorted():
    """With s = d²/64, d − 64ψ(s/64) changes sign near 19, and comes back to 0 at d = 64."""
    params = {"ambient_dim": 64, "algorithm": "omp", "sparsity": "embedding_dim**2 / 64"}
    config = {"problem": "recovery", "ensembles": "gaussian", "params": params, "trials": 2}
    result = Result.of(describe(experiment(config, sweep={"embedding_dim": list(range(10, 65, 2))})))
    result.arrays["success"][:] = np.arange(10, 65, 2) < 15
    assert result.transitions()[0]["yardstick"] == pytest.approx(19, abs=1.5)
    drawn = [line.get_xdata()[0] for line in result.plot().axes[0].lines if len(line.get_xdata()) == 2]
    assert drawn and all(abs(d - 64 * psi(d * d / 64**2)) < 1 for d in drawn)
