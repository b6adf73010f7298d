import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import nnls
from solver_cases import both_solvers, draw, examples, kinds, orthogonal, seeds, small

from rdr_cli.solvers.answers import WarmStart
from rdr_cli.solvers.hulls.hull import nearest_point, nearest_point_in_l1


def assert_evidence(points, best, order=2, dual_order=2):
    accuracy = 1e-6 * np.abs(points).max(initial=0)
    assert best.point.min() >= 0 and best.point.sum() == pytest.approx(1)
    assert np.linalg.norm(points @ best.point, order) == pytest.approx(best.value, abs=accuracy)
    if best.value > 0:
        assert np.linalg.norm(best.certificate, dual_order) == pytest.approx(1)
        assert (best.certificate @ points).min() == pytest.approx(best.value, abs=accuracy)


@both_solvers
@pytest.mark.parametrize(
    ("points", "distance"),
    [
        (np.eye(4), 0.5),
        ([[3, 3, 6], [4, 4, 8]], 5),
        ([[1, -1], [1e-8, 1e-8]], 1e-8),
        ([[1, -1, 0], [0, 0, 1]], 0),
        ([[1, 0, 2], [1, 0, 3]], 0),
        (np.empty((0, 3)), 0),
    ],
)
def test_known_distances(points, distance, solver):
    points = np.array(points, float)
    best = nearest_point(points, solver)
    assert best.value == pytest.approx(distance, rel=1e-6, abs=0)
    assert_evidence(points, best)


@examples(60)
@given(seeds, kinds)
def test_both_solvers_agree_with_nonnegative_least_squares(seed, kind):
    points = small(np.random.default_rng(seed), kind)
    weights = nnls(np.vstack([points, np.ones(points.shape[1])]), np.eye(len(points) + 1)[-1])[0]
    expected = np.linalg.norm(points @ weights) / weights.sum()
    for solver in ("fast", "cvxpy"):
        best = nearest_point(points, solver)
        assert best.value == pytest.approx(expected, rel=1e-6, abs=1e-12)
        assert_evidence(points, best)


@examples(60)
@given(seeds, kinds)
def test_distance_scales_and_ignores_rotation(seed, kind):
    rng = np.random.default_rng(seed)
    points = small(rng, kind)
    expected = nearest_point(points).value
    for scale in (1e-10, 1e10):
        moved = scale * orthogonal(rng, len(points)) @ points
        assert nearest_point(moved).value == pytest.approx(scale * expected, rel=1e-8, abs=0)
    uneven = 10.0 ** rng.uniform(-3, 3, (len(points), 1)) * points
    assert_evidence(uneven, nearest_point(uneven))


@pytest.mark.parametrize("kind", ["rademacher", "sparse", "cauchy"])
def test_distance_falls_with_the_rows_and_warmth_changes_nothing(kind):
    points, warm = draw(np.random.default_rng(0), kind, 64, 64), WarmStart()
    values = [nearest_point(points[:rows], warm=warm).value for rows in range(64, 0, -1)]
    assert values == pytest.approx(
        [nearest_point(points[:rows]).value for rows in range(64, 0, -1)], rel=1e-8
    )
    assert values == sorted(values, reverse=True)


@examples(25)
@given(seeds, kinds)
def test_the_l1_distance_lies_between_its_euclidean_bounds(seed, kind):
    points = small(np.random.default_rng(seed), kind)
    best, euclidean = nearest_point_in_l1(points), nearest_point(points).value
    assert euclidean * (1 - 1e-6) <= best.value <= euclidean * len(points) ** 0.5 * (1 + 1e-6)
    assert_evidence(points, best, 1, np.inf)
