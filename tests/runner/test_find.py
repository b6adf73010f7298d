"""`find`, on problems whose curves are known."""

import logging
import subprocess

import numpy as np
import pytest
import yaml
from scipy import stats
from support import COMMAND, config_file, experiment, process, rdr, rdr_json, run, table, wait_for

import rdr_cli
from rdr_cli import Parameter
from rdr_cli.algorithms.omp import omp
from rdr_cli.analysis.local_fit import LocalFit
from rdr_cli.analysis.recipe import config_of
from rdr_cli.runner.describe import describe
from rdr_cli.runner.find import Finder
from rdr_cli.store.cells import Outcome

WENDEL = {  # it succeeds from 1 + Binomial(D − 1, ½) rows on, so the 50% point is D/2
    "problem": "embedding",
    "set": "orthant",
    "ensembles": ["gaussian", "haar"],
    "sweep": {"ambient_dim": [20, 30], "embedding_dim": "1:20"},
    "find": {"along": "embedding_dim", "within": 0.8},
}
COIN = {
    "problem": "coin",
    "ensembles": "gaussian",
    "params": {"ambient_dim": 1, "embedding_dim": 1},
    "sweep": {"x": {"from": 0, "to": 1, "step": 0.005}},
    "find": {"within": 0.01},
}


@rdr_cli.problem(
    Parameter("x", float),
    Parameter("centre", float, default=0.3),
    Parameter("scale", float, default=0.02),
    Parameter("island", float, default=9.0),
    Parameter("breaks", float, default=9.0),
    Parameter("lapses", float, default=0.0),
    Parameter("guesses", float, default=0.0),
    binary=True,
)
def coin(matrix, rng, x, centre, scale, island, breaks, lapses, guesses):
    if x > breaks:
        raise ValueError("too hard")
    if not lapses <= (luck := rng.random()) < 1 - guesses:
        return luck >= lapses
    return x > island or rng.logistic(centre, abs(scale)) * np.sign(scale) > x * np.sign(scale)


def found(out=None, find=None, **params):
    config = COIN | {"params": COIN["params"] | params, "find": COIN["find"] | (find or {})}
    return run(config, out, plugins=[coin], name="coin")


def stored(result):
    return np.array([result.arrays[name] for name in result.measures], float)


def test_it_locates_wendels_point_with_the_full_runs_values():
    result = run(WENDEL)
    rows = result.transitions()
    assert result.complete and len(rows) == 4
    for row in rows:
        assert max(row["high"] - row["transition"], row["transition"] - row["low"]) <= 0.8
        assert abs(row["transition"] - row["ambient_dim"] / 2) < 1.6  # four standard errors
        assert row["solves"] < 600 and row["remark"] == ""
    assert rows[0]["theory"] == pytest.approx(10)
    chosen = result.arrays["success"][:, :40]
    full = run({k: v for k, v in WENDEL.items() if k != "find"}, trials=40).arrays["success"]
    assert 0 < (chosen >= 0).mean() < 0.3
    np.testing.assert_array_equal(chosen[chosen >= 0], full[chosen >= 0])


@pytest.mark.parametrize("scale", [0.02, -0.02])
@pytest.mark.parametrize("level", [0.5, 0.9])
def test_it_finds_the_direction_and_any_level(scale, level):
    (row,) = found(scale=scale, find={"level": level}).transitions()
    assert row["transition"] == pytest.approx(0.3 - scale * np.log(level / (1 - level)), abs=0.02)
    assert row.get("level", 0.5) == level


def test_it_reports_the_first_crossing_before_an_island():
    (row,) = found(island=0.55).transitions()
    assert row["transition"] == pytest.approx(0.3, abs=0.02) and "rises again" in row["remark"]


def test_a_narrow_island_just_past_the_crossing_does_not_capture_the_search():
    """The coarse scan has a cell on the island, at 5/12, and none in the dip before it."""

    @rdr_cli.problem(Parameter("x", float), binary=True)
    def coin(matrix, rng, x):
        return x < 0.3521 or 0.39 < x < 0.43

    (row,) = run(COIN, plugins=[coin]).transitions()
    assert row["low"] < 0.3521 < row["high"] and "rises again" in row["remark"]


@pytest.mark.parametrize("centre", [-0.5, 1.5])
def test_a_crossing_off_the_grid_costs_few_solves(centre, caplog):
    with caplog.at_level(logging.INFO, "rdr"):
        result = found(centre=centre)
    (row,) = result.transitions()
    assert result.complete and np.isnan(row["transition"]) and row["remark"] == "off the grid"
    assert row["solves"] < 100 and "off the grid" in caplog.text


def test_a_known_direction_says_on_which_side_the_crossing_is():
    config = WENDEL | {"ensembles": "gaussian", "sweep": {"ambient_dim": [60], "embedding_dim": "1:10"}}
    (row,) = run(config).transitions()
    assert row["low"] == 10 and np.isnan(row["high"])


@pytest.mark.parametrize("scale", [0.0001, 0.03])
def test_a_precision_that_the_grid_cannot_give_costs_few_solves(scale, caplog):
    config = COIN | {"sweep": {"x": {"from": 0, "to": 1, "step": 0.1}}, "find": {"within": 0.001}}
    config["params"] = COIN["params"] | {"centre": 0.34, "scale": scale}
    with caplog.at_level(logging.INFO, "rdr"):
        (row,) = run(config, plugins=[coin]).transitions()
    assert row["low"] <= 0.34 <= row["high"] and row["solves"] < 300
    assert row["remark"] == "the grid is too coarse for ±0.001" and row["remark"] in caplog.text


def test_a_jump_is_bracketed_between_neighbours():
    (row,) = found(centre=0.3021, scale=1e-9, find={"within": 0.0025}).transitions()
    assert (row["low"], row["high"], row["remark"]) == (0.3, 0.305, "")


def test_no_cell_gets_more_than_its_trials():
    result = run(COIN | {"find": {"within": 0.002}}, plugins=[coin], trials=12)
    assert result.tally(0)[0].max() == 12 and result.complete
    assert result.transitions()[0]["remark"] == "trials: 12 is too few for ±0.002"


def test_failures_in_a_tail_do_no_harm_and_those_at_the_crossing_end_the_search():
    for breaks in (0.6, 0.325):
        (row,) = found(breaks=breaks).transitions()
        assert row["failed"] and row["high"] - row["low"] <= 0.02
    for breaks in (0.2, -1):
        (row,) = (result := found(breaks=breaks)).transitions()
        assert (
            not result.complete and row["failed"] < 100 and np.isnan([row["transition"], row["high"]]).all()
        )
        assert row["remark"] == "failed cells keep it from ±0.01"


def test_a_tighter_precision_and_a_full_grid_keep_what_is_stored():
    loose = found("results", {"within": 0.02})
    tight = found("results", {"within": 0.01})
    before, after = stored(loose), stored(tight)[:, :, : loose.capacity]
    np.testing.assert_array_equal(before[before >= 0], after[before >= 0])
    assert (stored(tight) >= 0).sum() > (before >= 0).sum()
    np.testing.assert_array_equal(stored(found("results", {"within": 0.02})), stored(tight))
    grid = {key: value for key, value in COIN.items() if key != "find"}
    full = run(grid, "results", plugins=[coin], name="coin", trials=5)
    np.testing.assert_array_equal(full.values(), run(grid, plugins=[coin], trials=5).values())
    np.testing.assert_array_equal(stored(full)[:, :, 5:], stored(tight)[:, :, 5:])


def test_a_grown_sweep_solves_only_its_new_lines():
    narrow = run(WENDEL, "results", name="grown", sweep={"ambient_dim": [20, 30], "embedding_dim": "1:19"})
    sweep = {"ambient_dim": [20, 24, 30], "embedding_dim": "1:19"}
    grown = run(WENDEL, "results", name="grown", sweep=sweep)
    np.testing.assert_equal(
        [row for row in grown.transitions() if row["ambient_dim"] != 24], narrow.transitions()
    )
    longer = run(WENDEL, "results", name="grown", sweep=sweep | {"embedding_dim": "1:20"})
    kept, before = stored(longer)[:, :, : grown.capacity, :, :19], stored(grown)
    np.testing.assert_array_equal(kept[before >= 0], before[before >= 0])


def test_a_rising_curve_with_a_high_floor_is_not_off_the_grid():
    for seed in range(4):
        params = COIN["params"] | {"scale": -0.02, "guesses": 0.4}
        (row,) = run(COIN, plugins=[coin], params=params, seed=seed, find={"within": 0.05}).transitions()
        assert row["transition"] == pytest.approx(0.3 + 0.02 * np.log(0.2), abs=0.1)


def test_a_flat_curve_is_given_up_with_no_estimate():
    (row,) = found(lapses=0.5, guesses=0.5).transitions()
    assert "too flat" in row["remark"] and np.isnan(row["transition"])
    assert row["solves"] < 4 * 2000  # before a round's four cells have used up their trials


def test_a_result_that_has_hardly_begun_is_drawn():
    config = {"problem": "recovery", "ensembles": "gaussian", "find": {"along": "sparsity", "within": 1}}
    config["params"] = {"ambient_dim": 20, "timed": True}
    config["sweep"] = {"algorithm": ["l1", "omp"], "embedding_dim": [8, 10, 12, 14], "sparsity": "1:8"}
    result = describe(experiment(config))
    for cells in ([], [3]):
        result.plan_round({(0, 0): np.array([3])})
        result.record(Outcome((0, 0), np.array(cells, int), dict.fromkeys(result.measures, 1)))
        for kind in ("curves", "heatmap", "boundaries", "transitions"):
            assert rdr_cli.Result.of(result).plot(kind=kind).axes


def test_it_adds_to_a_full_grid():
    grid = {key: value for key, value in COIN.items() if key != "find"}
    run(grid, "results", plugins=[coin], name="coin", trials=10)
    (row,) = found("results").transitions()
    assert row["cells"] == 201 and row["high"] - row["low"] <= 0.02 and row["solves"] < 2010 + 400


def test_a_run_that_stops_in_any_round_ends_as_a_plain_one(monkeypatch):
    plain, rounds = run(WENDEL), Finder.rounds

    def cut(self):
        for number, chosen in enumerate(rounds(self)):
            yield dict(list(chosen.items())[::2]) if number == 1 else chosen
            if number == 1:
                raise KeyboardInterrupt

    monkeypatch.setattr(Finder, "rounds", cut)
    stops = 0
    while True:
        try:
            result = run(WENDEL, "results", name="cut")
            break
        except KeyboardInterrupt:
            stops += 1
            assert not rdr_cli.load("results/cut.npz").complete
    assert stops > 3
    np.testing.assert_array_equal(stored(result), stored(plain))


def test_workers_budgets_and_kills_do_not_change_the_answer(tmp_path):
    config = WENDEL | {"find": {"along": "embedding_dim", "within": 0.6}}
    path, result = config_file(base=config), tmp_path / "results" / "small.npz"
    with subprocess.Popen([*COMMAND, "run", str(path), "-q", "-j", "2"]) as running:
        wait_for(lambda: result.exists() and rdr_cli.load(result).capacity)
        running.kill()
    rdr_cli.run(path, jobs=1, budget=0.3, quiet=True)
    process("run", path, "-j", "2")
    np.testing.assert_array_equal(stored(rdr_cli.load(result)), stored(run(config)))


def test_dask_does_not_change_the_answer():
    distributed = pytest.importorskip("distributed")
    with distributed.Client(
        n_workers=1, threads_per_worker=2, processes=False, dashboard_address=None
    ) as client:
        result = rdr_cli.run(WENDEL, None, scheduler=client, quiet=True)
    np.testing.assert_array_equal(stored(result), stored(run(WENDEL)))


def test_ensembles_that_ran_apart_merge_into_the_whole():
    for name in WENDEL["ensembles"]:
        run(WENDEL, "parts", ensembles=name, name=name)
    rdr("merge", "parts", "--out", "whole.npz")
    merged = rdr_cli.load("whole.npz")
    assert merged.complete and table("whole.npz", "--transitions")
    np.testing.assert_equal(merged.transitions(), run(WENDEL).transitions())


def test_cells_that_round_alike_stand_where_they_are():
    config = {
        "problem": "recovery",
        "ensembles": "gaussian",
        "params": {
            "ambient_dim": 40,
            "embedding_dim": 23,
            "sparsity": "rho * embedding_dim",
            "algorithm": "upto",
        },
        "sweep": {"rho": {"from": 0.005, "to": 1, "step": 0.005}},
        "find": {"within": 0.03},
    }

    @rdr_cli.algorithm()
    def upto(matrix, measurements, sparsity):
        return omp(matrix, measurements, 1) if sparsity == 1 else np.zeros(40)

    (row,) = run(config, plugins=[upto]).transitions()
    assert (row["low"], row["high"]) == pytest.approx((1 / 23, 2 / 23))


def test_every_command_works_on_the_result(tmp_path):
    claims = [
        {"kind": "transition", "tolerance": 2.5},
        {"kind": "transition", "tolerance": 1, "value": 5, "over": "average"},
        {"kind": "differ", "of": "transition", "between": "ambient_dim"},
        {"kind": "agree", "of": "width", "tolerance": 2},
    ]
    path = config_file(base=WENDEL, claims=claims)
    assert "4 of 4 lines" in rdr("run", path, "--dry-run").stdout
    assert "solves in" in rdr("run", path, "-j", 1).stdout
    assert "0 of 4 lines" in rdr("run", path, "--dry-run").stdout
    assert "nothing to compute" in rdr("run", path, "-j", 1).stdout
    (report,) = rdr_json("check", "results", code=1)["results"]
    assert [claim["verdict"] for claim in report["claims"]] == ["pass", "fail", "pass", "inconclusive"]
    result = rdr_cli.load("results/small.npz")
    solved = sum(np.isfinite(result.mean(ensemble=e)).sum() for e in (0, 1))
    assert (
        len(table("results/small.npz")) == solved
        and f"{solved} of 80 cells" in rdr("status", "results").stdout
    )
    assert (
        "cells were chosen for the 50%"
        in table("results/small.npz", "--transitions", "--level", 0.9)[0]["remark"]
    )
    for kind in ("curves", "heatmap", "boundaries", "transitions"):
        assert result.plot(kind=kind).axes
    rdr("report", "results", "--out", "report.html")
    assert f"{solved} of 80 cells solved" in (tmp_path / "report.html").read_text(encoding="utf-8")
    again = yaml.safe_load(yaml.safe_dump(config_of(result)))
    np.testing.assert_array_equal(stored(run(again)), stored(result))
    assert "success" in rdr_cli.replay(result, 0, "haar", {"ambient_dim": 20, "embedding_dim": 1})


def test_a_goal_gives_a_real_measure_a_transition():
    """The squared length of a Gaussian image of a unit vector is χ² with d degrees of freedom."""

    @rdr_cli.problem()
    def energy(matrix, rng):
        return float(np.sum(matrix**2))

    config = {
        "problem": "energy",
        "ensembles": "gaussian",
        "params": {"ambient_dim": 1},
        "sweep": {"embedding_dim": "1:100"},
        "goal": {"measure": "energy", "at_least": 30},
        "find": {"within": 2, "level": 0.8},
    }
    (row,) = run(config, plugins=[energy]).transitions()
    assert row["transition"] == pytest.approx(
        np.interp(0.8, stats.chi2.sf(30, range(1, 60)), range(1, 60)), abs=4
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"find": {"within": 1}}, "find needs `along`"),
        ({"find": {"along": "embeding_dim", "within": 1}}, "did you mean 'embedding_dim'"),
        ({"find": {"along": "embedding_dim", "within": 0}}, "0 < within"),
        ({"find": {"along": "embedding_dim", "within": 1, "level": 95}}, "0 < level < 1"),
        ({"find": {"along": "embedding_dim", "witin": 1}}, "did you mean 'within'"),
        ({"find": "embedding_dim"}, "must be a mapping"),
        ({"sweep": {"ambient_dim": [4], "embedding_dim": [2]}}, "no number has several"),
        ({"problem": "max_singular_value", "set": "simplex"}, "or a goal such as"),
    ],
)
def test_a_mistake_gets_its_line(changes, message):
    error = rdr("run", config_file(base=WENDEL, **changes), code=2).stderr
    assert message in error and ", line " in error


def test_shards_are_refused_with_the_reason():
    assert "each round depends on" in rdr("run", config_file(base=WENDEL), "--shard", "1/2", code=2).stderr


def test_a_kink_at_the_crossing_gets_a_remark():
    x = np.linspace(-1.4, 1.4, 15)
    for slopes, fits in (((1.0, 1.0), True), ((0.5, 1.5), False)):
        chances = stats.logistic.cdf(-x * np.where(x < 0, *slopes))
        values = np.random.default_rng(0).permuted((np.arange(200)[:, None] + 0.5) / 200 < chances, axis=0)
        assert LocalFit.of(x, values.astype(np.int8), 0.5, 0.0, 1.0).fits == fits


def test_a_merge_does_not_take_finds_cap_for_a_number_of_trials():
    run({key: value for key, value in WENDEL.items() if key != "find"}, "parts", trials=3, name="a")
    run(WENDEL, "parts", name="b")
    rdr("merge", "parts", "--out", "whole.npz")
    assert rdr_cli.load("whole.npz").complete
