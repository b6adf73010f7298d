import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy import stats
from support import ROOT, experiment, rdr, rdr_json, run, study
from synthetic import template, wendel, zeroed

from rdr_cli import InputError, load
from rdr_cli.analysis.report import check, claim_lines
from rdr_cli.runner.describe import describe
from rdr_cli.store.file import save

EXACT = {"kind": "exact", "tolerance": 0.35}
TRANSITION = {"kind": "transition", "tolerance": 3}
AGREE = {"kind": "agree", "of": "transition", "tolerance": 3}
DIFFER = AGREE | {"kind": "differ"}
BOUND = {"kind": "bound", "curve": "exact", "side": "upper", "over": "average", "tolerance": 0.03}


def verdict(claim, shifts=(0, 0), trials=400):
    return check(wendel(template(claims=[claim], trials=trials), 0, shifts))["verdict"]


@pytest.mark.parametrize(
    ("claim", "holds", "breaks"),
    [
        (EXACT, (0, 0), (0, 2)),
        (TRANSITION, (-1, 1), (0, -5)),
        (TRANSITION, (0, 0), (0, 60)),  # beyond the grid
        (TRANSITION | {"ensembles": "gaussian"}, (0, 9), (9, 0)),
        (TRANSITION | {"value": 40}, (8, 8), (0, 0)),
        (AGREE, (9, 9), (0, 5)),
        (AGREE | {"of": "mean", "tolerance": 0.25}, (0, 0), (0, 6)),
        (DIFFER, (0, 5), (9, 9)),
        (BOUND, (0, 9), (0, -4)),
        (BOUND | {"side": "lower"}, (0, -9), (0, 4)),
        ({"kind": "near", "tolerance": 0.05, "where": {"embedding_dim": {"to": 15}}}, (9, 9), (-20, 0)),
        (
            {
                "kind": "near",
                "tolerance": 0.1,
                "over": "average",
                "relative": True,
                "where": {"embedding_dim": [40]},
            },
            (0, 0),
            (5, 0),
        ),
        (
            {
                "kind": "bound",
                "value": 0,
                "side": "upper",
                "over": "trials",
                "tolerance": 0.1,
                "where": {"embedding_dim": 22},
            },
            (0, 0),
            (-9, 0),
        ),
    ],
)
def test_each_kind_can_pass_and_fail(claim, holds, breaks):
    assert (verdict(claim, holds), verdict(claim, breaks)) == ("pass", "fail")


def test_what_cannot_be_decided_is_inconclusive():
    lax = TRANSITION | {"tolerance": 30}
    assert verdict(lax, trials=20) == "pass"
    assert verdict(lax, trials=19) == verdict(lax, trials=1) == "inconclusive"
    assert verdict(TRANSITION, (3, 3)) == "inconclusive"
    assert verdict(TRANSITION | {"tolerance": 50}, (60, 0)) == "inconclusive"
    assert verdict(lax | {"ensembles": "laplace"}) == "inconclusive"
    assert verdict(EXACT | {"where": {"embedding_dim": 99}}) == "inconclusive"
    assert verdict(BOUND | {"curve": "bound"}) == "inconclusive"


def test_an_unfinished_result_never_passes():
    result = wendel(template(claims=[TRANSITION], trials=400), 0)
    save(result, Path("r.npz"))
    finding = rdr_json("check", "r.npz")["results"][0]["claims"][0]["findings"][0]
    assert finding["low"] < finding["estimate"] < finding["high"]
    result.arrays["success"][1, -1] = -1
    result.recount()
    save(result, Path("r.npz"))
    assert rdr_json("check", "r.npz", code=1)["verdict"] == "inconclusive"


def test_exact_claims_rarely_raise_a_false_alarm():
    blank = template(claims=[EXACT])
    assert sum(check(wendel(blank, seed))["verdict"] != "pass" for seed in range(100)) <= 1


@pytest.mark.parametrize(
    ("figure", "old", "new"),
    [
        ("fig1_2", "density: 0.2", "density: 0.01"),
        ("fig1_4", "density: 0.2", "density: 0.01"),
        ("fig1_4", "dof: 5", "dof: 5, scaled: no"),
    ],
)
def test_spoiled_figures_fail(figure, old, new):
    text = (ROOT / f"configs/{figure}.yaml").read_text(encoding="utf-8")
    # The stored run serves the other ensembles.
    Path(f"{figure}.npz").write_bytes((ROOT / f"results/paper/{figure}.npz").read_bytes())
    run(yaml.safe_load(text.replace(old, new)), out=".", name=figure)
    assert "FAIL" in rdr("check", f"{figure}.npz", code=1).stdout


@pytest.mark.parametrize("figure", ["fig1_2", "fig5_1"])
@pytest.mark.parametrize("steps", [-4, 4])
def test_a_shifted_theory_curve_fails(figure, steps):
    result = load(ROOT / f"results/paper/{figure}.npz")
    for values in result.predictions:
        values[...] = values[..., np.clip(np.arange(64) - steps, 0, 63)]
    assert json.loads(json.dumps(check(result)))["verdict"] == "fail"


def findings(result):
    return [claim["findings"][0] for claim in check(result)["claims"]]


def test_cells_without_a_value_do_not_pass_unseen():
    """Sparsity 8 is beyond enumeration, and its lower bound is far above the claim's."""
    bound = {"kind": "bound", "value": 0.8, "side": "upper"}
    claims = [bound, bound | {"where": {"sparsity": 1}}, bound | {"value": 0.1}]
    claims.append(bound | {"measure": "rip_constant_lower_bound", "value": 9, "where": {"sparsity": 8}})
    params = {"ambient_dim": 40, "embedding_dim": 64}
    found = findings(study("rip_constant", params, 20, sweep={"sparsity": [1, 8]}, claims=claims))
    assert [finding["verdict"] for finding in found] == ["inconclusive", "pass", "fail", "pass"]
    assert "1 of the 2 cells" in found[0]["remark"]
    assert "only a bound" in found[3]["remark"]


def test_a_line_whose_theory_is_off_the_grid_does_not_pass_unseen():
    sweep = {"sparsity": [1, 8], "embedding_dim": "6:16"}
    claims = [TRANSITION, TRANSITION | {"where": {"sparsity": 8}}]
    result = study("embedding", {"ambient_dim": 16}, 50, set="l1_descent_cone", sweep=sweep, claims=claims)
    assert [finding["verdict"] for finding in findings(result)] == ["inconclusive", "pass"]


def test_tiny_values_are_not_rounded_into_a_pass():
    bound = {"kind": "bound", "value": 0, "side": "upper"}
    claims = [bound, bound | {"over": "trials"}, {"kind": "near", "value": 5e-10, "tolerance": 1e-13}]
    params = {"predictors": 16, "samples": 20, "sparsity": 4, "noise": 1e-6}
    assert {finding["verdict"] for finding in findings(study("lasso", params, 20, claims=claims))} == {"fail"}


def test_a_skewed_measure_raises_no_false_alarm_within_its_tolerance():
    """Gaussian sketches with d = n + 2 have error χ²(n)/χ²(3), of mean n and infinite variance."""
    config = {"problem": "sketched_least_squares", "ensembles": "gaussian"}
    params = {"ambient_dim": 12, "variables": 4, "embedding_dim": 6}
    result = describe(experiment(config, params=params, claims=[{"kind": "exact", "tolerance": 100}]))
    result.recount()
    for draws in np.random.default_rng(0).chisquare([4, 3], (60, 100, 2)):
        result.arrays["excess_error"][0] = draws[:, 0] / draws[:, 1]
        assert findings(result)[0]["verdict"] != "fail"


def test_a_transition_runs_along_a_number():
    config = {"problem": "embedding", "set": "subspace", "ensembles": "gaussian"}
    params, sweep = {"ambient_dim": 4, "subspace_dim": 2}, {"orientation": ["generic", "coordinate"]}
    with pytest.raises(InputError, match="along"):
        experiment(
            config,
            params=params,
            sweep=sweep | {"embedding_dim": "1:4"},
            claims=[TRANSITION | {"along": "orientation"}],
        )


def sparsities(*claims, shifts=(0, 1, 9), nested=True, trials=100):
    """Three lines of Wendel's law, moved by `shifts`. A nested trial has the same luck on all of them."""
    sweep = {"ambient_dim": [64, 65, 66], "embedding_dim": "1:64"}
    result = template(params={}, sweep=sweep, ensembles="gaussian", claims=list(claims), trials=trials)
    least = 1 + np.random.default_rng(0).binomial(63, 0.5, (trials, 1 if nested else 3, 1))
    result.arrays["success"][0] = np.arange(1, 65) >= least + np.reshape(shifts, (3, 1))
    result.recount()
    return result


def verdicts(result):
    return [claim["verdict"] for claim in check(result)["claims"]]


def test_a_list_of_values_goes_with_its_list_of_places():
    listed = TRANSITION | {"where": {"ambient_dim": [66, 64]}, "value": [41, 32]}
    absent = listed | {"where": {"ambient_dim": [66, 99]}}
    along = listed | {"where": {"embedding_dim": [3, 4]}}
    found = verdicts(sparsities(listed, listed | {"value": [32, 41]}, absent, along))
    assert found == ["pass", "fail", "inconclusive", "inconclusive"]
    with pytest.raises(InputError, match="3 values need one list"):
        sparsities(listed | {"value": [1, 2, 3]})


LATER = {"kind": "differ", "between": "ambient_dim", "where": {"ambient_dim": 65}, "reference": 64}


def test_transitions_at_values_of_a_swept_name_are_compared_trial_by_trial():
    """A shift of one row is lost in the noise of 100 trials, unless they are paired."""
    claim = LATER | {"of": "transition", "direction": "above"}
    result = sparsities(claim, claim | {"direction": "below"}, claim | {"reference": 99})
    assert verdicts(result) == ["pass", "fail", "inconclusive"]
    paired, unpaired = findings(result)[0], findings(sparsities(claim, nested=False))[0]
    assert (paired["low"], paired["high"]) == pytest.approx((1, 1))
    assert unpaired["high"] - unpaired["low"] > 2


def test_paired_means_against_scipy():
    result = sparsities(LATER | {"over": "average"}, nested=False)
    found, trials = findings(result)[0], result.values().mean(axis=-1)
    expected = stats.ttest_rel(trials[:, 1], trials[:, 0]).confidence_interval()
    assert (found["low"], found["high"]) == pytest.approx(expected)


def test_every_pair_of_values_is_compared_cell_by_cell():
    claim = {"kind": "agree", "between": "ambient_dim", "tolerance": 0.1}
    (found,) = check(sparsities(claim, shifts=(0, 0, 9)))["claims"]
    assert [(f["subject"], f["verdict"]) for f in found["findings"]] == [
        ("gaussian: ambient_dim 64 − 65", "pass"),
        ("gaussian: ambient_dim 64 − 66", "fail"),
        ("gaussian: ambient_dim 65 − 66", "fail"),
    ]


def test_curves_of_one_place_and_two_widths_do_not_agree():
    """The signed average of their gaps is zero. The widths are those of Figure 1.5."""
    figure = yaml.safe_load((ROOT / "configs/fig1_2.yaml").read_text(encoding="utf-8"))
    claims = [claim for claim in figure["claims"] if claim["kind"] == "agree"]
    result = template(claims=claims, trials=400)
    least = np.random.default_rng(0).normal(32, [[2.5], [7]], (2, 400))
    result.arrays["success"][:] = np.arange(1, 65) >= least[..., None]
    result.recount()
    assert verdicts(result) == ["fail", "fail"]
    assert "shapes differ" in findings(result)[0]["remark"]


def test_an_exact_claim_rejects_a_real_gap_within_its_tolerance():
    """Haar sketches of 192 rows in 256 have a quarter of the Gaussian error."""
    params = {"ambient_dim": 256, "variables": 16, "embedding_dim": 192}
    result = study("sketched_least_squares", params, 20, ["haar", "gaussian"], claims=[EXACT])
    haar, gaussian = check(result)["claims"][0]["findings"]
    assert (haar["verdict"], haar["remark"], gaussian["verdict"]) == ("fail", "too large for chance", "pass")


def test_claims_along_a_variable_that_repeats_and_leaves_its_range():
    """Wendel's 50% point is at half the rows. At D = 10, five values of `share` round to each cell."""
    claims = [
        {"kind": "transition", "where": {"ambient_dim": [10, 30]}, "value": [0.5, 0.5], "tolerance": 0.04},
        {"kind": "transition", "value": 0.56, "tolerance": 0.01},
        {"kind": "exact", "tolerance": 0.1},
        {"kind": "near", "where": {"embedding_dim": 1}, "value": 0, "tolerance": 0.02},
        {"kind": "bound", "where": {"share": {"from": 0.9}}, "value": 0.95, "side": "lower"},
    ]
    sweep = {"ambient_dim": [10, 30], "share": {"from": -0.09, "to": 0.99, "step": 0.02}}
    params = {"embedding_dim": "share * ambient_dim"}
    result = template(params=params, sweep=sweep, ensembles="gaussian", claims=claims, trials=2000)
    least = 1 + np.random.default_rng(0).binomial([[9], [29]], 0.5, (2000, 2, 1))
    result.arrays["success"][0] = np.where(result.defined, result.derived["embedding_dim"] >= least, -1)
    result.recount()
    assert not result.defined[:, 0].any()
    assert verdicts(result) == ["pass", "fail", "pass", "pass", "pass"]
    for row, width in zip(check(result)["transitions"], (0.4, 0.233), strict=True):
        assert row["transition"]["low"] < 0.5 < row["transition"]["high"]
        assert row["transition"]["estimate"] == pytest.approx(0.5, abs=0.015)
        assert row["width"]["low"] < width < row["width"]["high"]


def test_an_interval_that_is_open_at_both_ends_does_not_read_as_exact():
    finding = {"subject": "", "estimate": 14.0, "low": None, "high": None, "verdict": "", "remark": ""}
    claim = {"statement": "", "verdict": "", "tolerance": 1, "relative": False, "findings": [finding]}
    assert "14 [−∞, ∞]" in claim_lines([claim])[1]


@pytest.mark.parametrize("path", sorted((ROOT / "results/paper").glob("*.npz")), ids=lambda path: path.stem)
def test_a_figure_whose_measurements_are_all_zero_fails(path):
    result = load(path)
    assert check(zeroed(result, result.config["trials"]))["verdict"] == "fail"


def test_zero_is_no_multiple_of_a_scaling_law():
    claims = [{"kind": "near", "curve": "scaling", "tolerance": 0.5}]
    result = study("kernel_diameter", {"ambient_dim": 4}, 20, sweep={"embedding_dim": [1, 2]}, claims=claims)
    assert (verdicts(result), verdicts(zeroed(result, 20))) == (["pass"], ["fail"])
