import numpy as np
import pytest
from scipy import stats
from support import run, study
from synthetic import template, wendel

from rdr_cli.analysis.intervals import Means, proportion
from rdr_cli.analysis.report import transitions
from rdr_cli.analysis.transitions import crossing, main_lines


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
def test_intervals_cover_the_truth_whether_or_not_cells_are_correlated(nested):
    blank, covered = template(), []
    for seed in range(200):
        result = wendel(blank, seed, nested=nested)
        lines = main_lines(result)
        estimates = lines.estimates(0)
        average = Means(result, "success", 0).average(np.arange(64), np.full(64, 1 / 64))
        pairs = [
            (estimates["transition"].each()[0], 32),
            (estimates["width"].each()[0], 10.19),
            (average, 32.5 / 64),
        ]
        covered.append([interval.low <= truth <= interval.high for interval, truth in pairs])
    assert (np.mean(covered, axis=0) >= 0.95 - 3 * (0.05 * 0.95 / 200) ** 0.5).all()
    assert (np.mean(covered, axis=0) < 1).all()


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


def test_a_curve_that_rises_and_falls_has_no_transition():
    params = {"ambient_dim": 5, "sparsity": 1, "distortion": 0.2}
    assert transitions(study("unknown_design_tester", params, 5, sweep={"norm": [0.3, 0.5, 1, 1.5]})) == []


@pytest.mark.parametrize("rows", [[24, 52], [12, 38], [10, 30, 50], [21, 29, 37, 45]])
def test_intervals_cover_the_truth_on_a_coarse_grid(rows):
    blank = template(sweep={"embedding_dim": rows}, trials=200)
    found = [transitions(wendel(blank, seed))[0] for seed in range(60)]
    for name, truth in (("transition", 32), ("width", 10.19)):
        covered = [(row[name]["low"] or -np.inf) <= truth <= (row[name]["high"] or np.inf) for row in found]
        assert np.mean(covered) >= 0.95 - 3 * (0.05 * 0.95 / 60) ** 0.5


def test_flat_data_take_their_direction_from_theory():
    sparse = {"name": "sparse_rademacher", "density": 0.001}
    result = study(
        "embedding", {"embedding_dim": 4}, 3, [sparse], set="orthant", sweep={"ambient_dim": "5:20"}
    )
    found = transitions(result)[0]["transition"]
    assert (found["low"], found["high"], found["theory"]) == (None, 5, pytest.approx(8))
