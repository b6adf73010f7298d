import runpy

import numpy as np
import pytest
from scipy import stats
from support import ROOT, run, study
from synthetic import template, wendel

from rdr_cli.analysis.intervals import Means, proportion
from rdr_cli.analysis.report import transitions
from rdr_cli.analysis.transitions import crossing


def test_proportions_against_scipy():
    found = proportion(np.array([0, 7, 20]), 20)
    for position, successes in enumerate((0, 7, 20)):
        assert (found.low[position], found.high[position]) == pytest.approx(
            stats.binomtest(successes, 20).proportion_ci()
        )


def test_means_against_scipy():
    result = run()
    found, expected = (
        Means(result, "sigma_min", 0).each()[-1],
        stats.ttest_1samp(result.values(ensemble=0)[:, -1], 0),
    )
    assert (found.low, found.high) == pytest.approx(expected.confidence_interval())
    assert Means(result, "embeds", 0).stderr == pytest.approx(stats.sem(result.values("embeds", 0)))


def test_crossing():
    curves = np.array([[0, 0.25, 0.75, 1], [0, 0.5, 0.5, 1], [0, 0, 0, 0.4], [0.6, 1, 1, 1], [0, 0, 0, 0.5]])
    points, sides = crossing(curves, np.array([10.0, 20, 30, 40]), 0.5)
    assert points.tolist() == [25, 25, 40, 10, 40]
    assert sides.tolist() == [0, 0, 1, -1, 0]


@pytest.mark.parametrize("nested", [True, False])
def test_an_average_covers_the_truth_whether_or_not_cells_are_correlated(nested):
    blank, cells = template(), np.arange(64)
    found = [
        Means(wendel(blank, s, nested=nested), "success", 0).average(cells, np.full(64, 1 / 64))
        for s in range(200)
    ]
    assert 0.95 - 3 * (0.05 * 0.95 / 200) ** 0.5 <= np.mean([i.low <= 32.5 / 64 <= i.high for i in found]) < 1


@pytest.mark.parametrize("nested", [True, False])
@pytest.mark.parametrize(
    ("law", "grid", "trials", "longest"),
    [
        ("Wendel, D = 64", range(20, 45), 100, (2.5, 4.5)),
        ("Wendel, D = 64", range(16, 49, 4), 2000, (1.5, 3)),
        ("Wendel, D = 64", range(8, 65, 8), 2000, (4, 8)),
        ("Gumbel", [15, 22, 24, 31, 34, 41, 44, 60], 20, (10, 30)),
        ("geometric", [12, 19, 26, 29, 38, 42], 2000, (4, 10)),
        ("narrow binomial", [24, 52], 200, (28, 28)),
    ],
)
def test_transitions_cover_the_truth_on_any_grid(law, grid, trials, longest, nested):
    simulation, rng = (
        runpy.run_path(ROOT / "experiments/benchmarks/interval_coverage.py"),
        np.random.default_rng(0),
    )
    covered, lengths = simulation["intervals"](
        simulation["LAWS"][law], np.array(grid), trials, nested, 150, rng
    )
    assert (covered.mean(axis=1) >= 0.95 - 3 * (0.05 * 0.95 / 150) ** 0.5).all()
    assert (np.median(lengths, axis=1) <= longest).all()


def test_undefined_cells_are_no_part_of_a_line():
    curves = np.array([[np.nan, 0.25, 0.75, np.nan], [0, np.nan, 1, 1], [0, 0.4, np.nan, np.nan]])
    points, sides = crossing(curves, np.array([10.0, 20, 30, 40]), 0.5)
    assert (points.tolist(), sides.tolist()) == ([25, 20, 20], [0, 0, 1])


def test_a_transition_beyond_the_grid_is_no_number():
    (found, _) = transitions(wendel(template(), 0, shifts=(60, 0)))
    assert (found["transition"]["estimate"], found["transition"]["low"], found["transition"]["high"]) == (
        None,
        64,
        None,
    )


def test_a_coarse_grid_widens_the_interval():
    found = transitions(wendel(template(sweep={"embedding_dim": [4, 60]}), 0))[0]["transition"]
    assert (found["low"], found["high"]) == (4, 60)


def test_a_curve_that_rises_and_falls_gives_one_crossing_and_says_so():
    params = {"ambient_dim": 5, "sparsity": 1, "distortion": 0.2}
    (row,) = transitions(study("unknown_design_tester", params, 5, sweep={"norm": [0.3, 0.5, 1, 1.5]}))
    assert "accepted falls again" in row["remark"] and row["transition"]["estimate"] in (0.75, 1.25)


def test_flat_data_take_their_direction_from_theory():
    sparse = {"name": "sparse_rademacher", "density": 0.001}
    result = study(
        "embedding", {"embedding_dim": 4}, 3, [sparse], set="orthant", sweep={"ambient_dim": "5:20"}
    )
    found = transitions(result)[0]["transition"]
    assert (found["low"], found["high"], found["theory"]) == (None, 5, pytest.approx(8))


def test_a_relapse_in_some_resamples_leaves_the_interval_whole():
    result = template(sweep={"embedding_dim": "1:5"}, trials=20)
    result.meta["layout"]["monotone"] = {}
    result.arrays["success"][:] = np.arange(20)[:, None] < [0, 0, 15, 6, 20]
    found = transitions(result)[0]["transition"]
    assert found["low"] < found["estimate"] < found["high"]
