"""`measures`, `goal`, and entries of `algorithm` with parameters of their own."""

import logging

import numpy as np
import pytest
from support import SMALL, config_file, rdr, rdr_json, run, table

import rdr_cli
from rdr_cli.algorithms.omp import omp
from rdr_cli.analysis.recipe import config_of
from rdr_cli.runner.trials import Work

RACE = {
    "problem": "recovery",
    "ensembles": ["gaussian", "rademacher"],
    "params": {"ambient_dim": 16},
    "sweep": {"algorithm": ["l1", "omp"], "embedding_dim": [4, 8, 12], "sparsity": "1:8"},
    "trials": 4,
}


@rdr_cli.algorithm(rdr_cli.Parameter("shrink", float, default=1.0))
def mine(matrix, measurements, sparsity, shrink):
    return shrink * omp(matrix, measurements, sparsity)


def race(*entries, out=None, **changes):
    config = RACE | {"ensembles": "gaussian", "sweep": {"algorithm": list(entries), "embedding_dim": [12]}}
    config["params"] = {"ambient_dim": 16, "sparsity": 1} | changes.pop("params", {})
    return run(config, out, plugins=[mine], name="race", **changes)


@pytest.fixture
def solves(monkeypatch):
    counted, checked = [], Work._checked
    monkeypatch.setattr(Work, "_checked", lambda *arguments: counted.append(1) or checked(*arguments))
    return counted


def test_verdicts_alone_are_the_same_and_take_fewer_solves(solves):
    full, before = run(RACE), len(solves)
    verdicts = run(RACE, measures=["success"])
    assert verdicts.measures == ["success"] and len(solves) - before < 0.8 * before
    np.testing.assert_array_equal(verdicts.arrays["success"], full.arrays["success"])


def test_fewer_measures_solve_nothing_and_lose_nothing(solves):
    full = run(RACE, "results", name="race")
    solves.clear()
    fewer = run(RACE, "results", name="race", measures="relative_error")
    again = run(RACE, "results", name="race")
    assert fewer.measures == ["relative_error"] and fewer.complete and not solves
    np.testing.assert_equal(again.arrays, full.arrays)


def test_more_measures_are_computed_with_a_note(caplog):
    run(RACE, "results", name="race", measures=["success"])
    with caplog.at_level(logging.INFO, "rdr"):
        more = run(RACE, "results", name="race")
    assert "lack relative_error" in caplog.text
    np.testing.assert_equal(more.arrays, run(RACE).arrays)


def test_results_with_other_measures_do_not_merge():
    run(RACE, "parts", name="all")
    run(RACE, "parts", name="few", measures=["success"])
    assert "relative_error among its `measures`" in rdr("merge", "parts", "--out", "m.npz", code=2).stderr


def test_an_optional_measure_comes_when_it_is_named():
    assert "squared_error" not in run(RACE).measures
    result = run(RACE, measures=["relative_error", "squared_error"])
    expected = result.values("relative_error", 0) ** 2 * np.c_[result.sweep["sparsity"]]  # nonzeros are ±1
    np.testing.assert_allclose(result.values("squared_error", 0), expected)


def test_a_goal_is_worked_out_from_the_stored_values(solves):
    plain = run(SMALL, "results", name="small", trials=30)
    measure, values = plain.measures[0], plain.values(ensemble=0)
    solves.clear()
    for bounds, met in [
        ({"at_least": 0.5}, values >= 0.5),
        ({"at_most": 0.7}, values <= 0.7),
        ({"at_least": 0.2, "at_most": 0.7}, (values >= 0.2) & (values <= 0.7)),
    ]:
        result = run(SMALL, "results", name="small", trials=30, goal={"measure": measure, **bounds})
        np.testing.assert_array_equal(result.values("goal", 0), met)
        assert result.measures == plain.measures and not solves
        assert run(config_of(result), trials=1).goal == result.goal
        solves.clear()


def test_transitions_claims_and_figures_speak_of_the_goal():
    goal = {"measure": "sigma_min", "at_least": 0.2}
    claims = [{"kind": "agree", "of": "transition", "tolerance": 4}]
    assert "sigma_min ≥ 0.2" in rdr("run", config_file(goal=goal, claims=claims, trials=30), "-j", 1).stdout
    result = rdr_cli.load("results/small.npz")
    chances, row = result.mean("goal", 0), result.transitions()[0]
    assert row["transition"] == pytest.approx(np.interp(0.5, chances, result.sweep["embedding_dim"]))
    assert np.isnan(row["theory"])  # the statistical dimension predicts another event
    means = [float(row["mean"]) for row in table("results/small.npz") if row["measure"] == "goal"]
    assert means[:8] == chances.tolist()
    assert rdr_json("check", "results")["verdict"] == "pass"
    assert result.plot().axes[0].get_ylabel() == "Probability that sigma min ≥ 0.2"


def test_a_list_in_an_entry_gives_a_curve_for_each_value():
    result = race("omp", {"name": "mine", "shrink": [0.5, 0.75]}, {"name": "mine", "label": "Plain"})
    assert result.sweep["algorithm"] == ["Plain", "mine(shrink=0.5)", "mine(shrink=0.75)", "omp"]
    np.testing.assert_allclose(result.mean("relative_error").ravel(), [0, 0.5, 0.25, 0], atol=1e-12)
    assert run(config_of(result), plugins=[mine]).sweep == result.sweep
    for at in ({"algorithm": "mine(shrink=0.75)"}, {"algorithm": "mine", "shrink": 0.75}):
        for source in (result, config_of(result)):
            assert rdr_cli.replay(source, at=at, plugins=[mine])["relative_error"] == pytest.approx(0.25)
    with pytest.raises(rdr_cli.InputError, match="one of Plain, mine"):
        rdr_cli.replay(result, at={"algorithm": "mine"}, plugins=[mine])


def test_an_entry_overrides_params_and_its_label_changes_no_trial(solves):
    race("mine", "omp", out="results", params={"shrink": 0.5})
    solves.clear()
    entries = [{"name": "mine", "shrink": 0.5, "label": "zeta"}, {"name": "omp", "label": "Greedy"}]
    result = race(*entries, out="results", params={"shrink": 0.1})
    assert not solves and result.sweep["algorithm"] == ["Greedy", "zeta"]
    np.testing.assert_allclose(result.mean("relative_error").ravel(), [0, 0.5], atol=1e-12)
    result = race(entries[0] | {"shrink": 0.75}, entries[1], out="results")
    assert len(solves) == 4 and result.mean("relative_error").ravel()[1] == pytest.approx(0.25)


def test_claims_name_an_entry_by_its_label_or_its_algorithm():
    claim = {"kind": "near", "measure": "relative_error", "value": 0.5, "tolerance": 0.01}
    claims = [claim | {"where": {"algorithm": name}} for name in ("mine(shrink=0.5)", "mine")]
    race({"name": "mine", "shrink": [0.5, 0.75]}, out="results", claims=claims, trials=20)
    (report,) = rdr_json("check", "results", code=1)["results"]
    assert [each["verdict"] for each in report["claims"]] == ["pass", "fail"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"measures": ["sucess"]}, "did you mean 'success'"),
        ({"measures": []}, "measures is empty"),
        ({"goal": {"measure": "relative_error"}}, "a measure and a bound"),
        ({"goal": {"at_most": 1}}, "a measure and a bound"),
        ({"goal": {"measure": "relative_error", "at_most": "much"}}, "at_most"),
        ({"goal": {"measure": "relative_error", "at_most": 1, "at_least": 2}}, "no value meets"),
        ({"goal": {"measure": "relative_error", "at_most": 1}, "measures": "success"}, "list it under"),
        (
            {"sweep": RACE["sweep"] | {"timed": [True, False]}, "measures": "seconds"},
            "some cells do not have",
        ),
        ({"sweep": RACE["sweep"] | {"algorithm": [{"label": "x"}]}}, "needs a `name`"),
        ({"sweep": RACE["sweep"] | {"algorithm": [{"name": "omp", "power": 1}]}}, "unknown omp key"),
        ({"sweep": RACE["sweep"] | {"algorithm": [{"name": "omp", "label": "l1"}]}}, "names another"),
        ({"sweep": RACE["sweep"] | {"algorithm": ["omp", {"name": "omp", "label": "b"}]}}, "given twice"),
    ],
)
def test_a_mistake_gets_its_line(changes, message):
    error = rdr("run", config_file(base=RACE, **changes), code=2).stderr
    assert message in error and ", line " in error


def test_a_replay_has_every_measure_of_its_run():
    result = run(RACE, measures=["success", "squared_error"])
    case = rdr_cli.replay(result, 1, 0, {"algorithm": "omp", "embedding_dim": 4, "sparsity": 8})
    assert case["squared_error"] == result.values("squared_error", 0)[1, 0, 7, 1] > 0
    assert case["relative_error"] ** 2 * 8 == pytest.approx(case["squared_error"])
