"""Every line keeps its row, with its first crossing or the reason why it has none."""

import numpy as np
import pytest
from support import config_file, experiment, rdr, run, table

import rdr_cli
from rdr_cli.analysis.relapses import first_fall
from rdr_cli.analysis.report import summary
from rdr_cli.api.result import Result
from rdr_cli.runner.describe import describe

RACE = {"problem": "recovery", "ensembles": "gaussian", "params": {"ambient_dim": 100, "embedding_dim": 60}}


def with_chances(trials, **chances):
    """A race in which each algorithm succeeds in just these shares of the trials, at sparsity 2, 4, …"""
    lines = np.transpose([chances[name] for name in sorted(chances)])
    sweep = {"algorithm": list(chances), "sparsity": list(range(2, 2 * len(lines) + 1, 2))}
    result = Result.of(describe(experiment(RACE, sweep=sweep, trials=trials)))
    result.arrays["success"][0] = np.arange(trials)[:, None, None] < np.rint(lines * trials)
    return result


@pytest.mark.parametrize(
    ("line", "crossing", "remark"),
    [
        ([0.9, 0.7, 0.2, 0.1, 0.3, 0.6], 4.8, "success rises again, so only sparsity 2 to 8 is used"),
        ([1, 0.75, 0.25, 0, 1, 1], 5, "success rises again, so only sparsity 2 to 8 is used"),
        ([1, 0.75, 0.25, 0, 0.4, 0], 5, "success rises again, so only sparsity 2 to 8 is used"),
        ([0.3, 1, 1, 0.9, 0.1, 0], 9, "success falls again, so only sparsity 4 to 12 is used"),
        ([1, 0.9, 0.6, 0.4, 0.1, 0.12], 7, ""),
        ([0, 0, 0.2, 0.9, 0.9, 0.9], np.nan, "success rises with sparsity here, unlike the rest"),
        ([1, 1, 0.8, 1, 1, 1], np.nan, "off the grid"),
    ],
)
def test_the_first_crossing_is_reported_with_a_remark(line, crossing, remark):
    falling = [1, 1, 1, 0, 0, 0]
    result = with_chances(100, amp=falling, cosamp=line, iht=falling, omp=falling)
    first, row, *_ = result.transitions()
    assert (first["transition"], first["remark"]) == (pytest.approx(7), "")
    assert (row["transition"], row["remark"]) == (pytest.approx(crossing, nan_ok=True), remark)
    assert np.isnan(crossing) or row["low"] < crossing < row["high"]
    assert remark in "\n".join(summary(result))


def test_noise_alone_seldom_passes_for_a_rise():
    rng, truth = np.random.default_rng(0), 1 / (1 + np.exp(np.linspace(-5, 5, 40)))
    for trials in (10, 100):
        lines = rng.binomial(trials, truth, (500, 40)) / trials
        assert np.mean([not first_fall(line, np.full(40, trials)).all() for line in lines]) < 0.05


def test_an_ensemble_with_one_trial_keeps_its_row():
    (row,) = with_chances(1, omp=[1, 1, 0, 0]).transitions()
    assert np.isnan(row["transition"]) and row["remark"] == "fewer than two trials are done"


def test_a_summary_counts_what_it_leaves_out_and_gives_no_algorithm_anothers_parameter():
    @rdr_cli.algorithm(rdr_cli.Parameter("cap", int))
    def capped(matrix, measurements, sparsity, cap):
        return np.linalg.solve(matrix, measurements) * (sparsity <= cap)

    def lines(caps):
        sweep = {"algorithm": ["capped", "l1"], "sparsity": "1:16", "cap": caps}
        config = RACE | {"params": {"ambient_dim": 16, "embedding_dim": 16}, "sweep": sweep, "trials": 2}
        return summary(run(config, plugins=[capped]))

    def places(found):
        return [line.split()[1:3] for line in found if line.startswith("  gaussian")]

    few, many = lines([2, 3, 4]), lines("1:15")
    assert places(few) == [["capped", "2"], ["capped", "3"], ["capped", "4"], ["l1", "–"]] and len(few) == 5
    assert places(many) == [["capped", "4"], ["capped", "8"], ["capped", "12"], ["l1", "–"]]
    assert many[-1] == "  12 of 16 rows are left out; `rdr export --transitions` has all."


ORTHANT = {"problem": "embedding", "set": "orthant", "ensembles": "gaussian", "trials": 4}


@pytest.mark.parametrize("name", ["width", "mean", "low", "trials", "measure", "ensemble", "value", "failed"])
def test_a_swept_name_and_a_column_of_that_name_both_survive(name):
    params = {"ambient_dim": f"4 * {name}"}
    result = run(ORTHANT, "out", name="r", params=params, sweep={name: [2, 3], "embedding_dim": "1:12"})
    for flags in ([], ["--per-trial"], ["--transitions"]):
        header = rdr("export", "out/r.npz", *flags).stdout.partition("\n")[0].split(",")
        assert len(set(header)) == len(header)
        swept = f"swept_{name}" if f"swept_{name}" in header else name
        assert {row[swept] for row in table("out/r.npz", *flags)} == {"2.0", "3.0"}
    assert list(result.transitions()[0].values())[1] == 2


@pytest.mark.parametrize(("formula", "side"), [("floor", "lower"), ("ceil", "higher"), ("", None)])
def test_rounding_to_one_side_says_which_value_of_the_variable_is_meant(formula, side, caplog):
    params = {"ambient_dim": 16, "embedding_dim": 8, "sparsity": f"{formula}(rho * embedding_dim)"}
    sweep = {"rho": {"from": 0.15, "to": 0.95, "step": 0.05}}
    config = config_file("r.yaml", ORTHANT, set="l1_descent_cone", params=params, sweep=sweep, trials=20)
    printed = rdr("run", config, "-j", 1).stdout
    rdr_cli.load("results/r.npz").transitions()
    for text in (printed, caplog.text):
        assert (f"they are {side} by about half a step" in text) if side else "as it is swept" not in text
