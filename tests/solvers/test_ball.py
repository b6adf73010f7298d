import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import null_space
from solver_cases import assert_null, both_solvers, disguises, draw, examples, kinds, mixer, seeds, small

from rdr_cli.solvers import backends, ball_l1
from rdr_cli.solvers.answers import WarmStart
from rdr_cli.solvers.ball import centre, embeds_ball, max_on_ball, min_on_ball
from rdr_cli.solvers.ball_l1 import l1_min_on_ball

radii = st.sampled_from([0.1, 0.5, 0.9])
both_norms = pytest.mark.parametrize(("minimise", "order"), [(min_on_ball, 2), (l1_min_on_ball, 1)])


def assert_in_ball(point, radius):
    assert np.linalg.norm(point - centre(len(point))) <= radius + 1e-8


def assert_minimum(matrix, radius, order, best):
    accuracy = 2e-6 * np.abs(matrix).sum(axis=0).max()
    assert_in_ball(best.point, radius)
    assert np.linalg.norm(matrix @ best.point, order) == pytest.approx(best.value, abs=accuracy)
    if best.value > accuracy:
        shadow = best.certificate @ matrix / np.linalg.norm(best.certificate, np.inf if order == 1 else 2)
        assert shadow[0] - radius * np.linalg.norm(shadow) == pytest.approx(best.value, abs=accuracy)


@both_solvers
@pytest.mark.parametrize(("radius", "success"), [(0.5 - 1e-7, True), (0.5, False), (0.6, False), (2, False)])
def test_a_touching_null_space_is_a_failure(radius, success, solver):
    assert embeds_ball(np.ones((1, 4)), radius, solver).success == success


@examples(50)
@given(seeds, kinds, radii)
def test_embedding_depends_on_the_distance_to_the_null_space_alone(seed, kind, radius):
    rng = np.random.default_rng(seed)
    matrix = small(rng, kind)
    near = null_space(np.vstack([matrix, np.zeros(matrix.shape[1])]))[0]
    expected = 1 - near @ near > radius**2 + 1e-10
    assert embeds_ball(matrix, radius, "cvxpy").success == expected
    for disguised in disguises(rng, matrix):
        verdict = embeds_ball(disguised, radius)
        assert verdict.success == expected
        if expected:
            shadow = verdict.certificate @ disguised
            assert shadow[0] > radius * np.linalg.norm(shadow)
        else:
            assert_in_ball(verdict.null_vector, radius)
            assert_null(disguised, verdict.null_vector)


@both_solvers
@examples(10)
@given(seeds)
def test_embedding_survives_bad_conditioning(solver, seed):
    rng = np.random.default_rng(seed)
    matrix = draw(rng, "gaussian", 5, 20)
    assert embeds_ball(mixer(rng, 5, 1e10) @ matrix, 0.5, solver).success == embeds_ball(matrix, 0.5).success


@both_solvers
@both_norms
def test_known_minima(minimise, order, solver):
    assert minimise(3 * np.eye(4), 0.25, solver).value == pytest.approx(2.25)
    assert minimise(np.array([[3.0, 4.0]]), 0.5, solver).value == pytest.approx(0.5)
    assert minimise(np.array([[3.0, 4.0]]), 0.6, solver).value == 0
    assert minimise(np.empty((0, 3)), 0.5, solver).value == 0


@both_norms
@examples(50)
@given(seeds, kinds, radii)
def test_both_solvers_agree_at_any_scale(minimise, order, seed, kind, radius):
    rng = np.random.default_rng(seed)
    matrix = small(rng, kind)
    plain = minimise(matrix, radius, "cvxpy")
    assert_minimum(matrix, radius, order, plain)
    for scale in (1e-10, 1, 1e10):
        assert minimise(scale * matrix, radius).value / scale == pytest.approx(plain.value, abs=1e-6)
    uneven = 10.0 ** rng.uniform(-3, 3, (len(matrix), 1)) * matrix
    assert_minimum(uneven, radius, order, minimise(uneven, radius))


@pytest.mark.parametrize("kind", ["rademacher", "sparse", "very sparse", "cauchy"])
def test_the_l1_minimum_falls_with_the_rows_and_needs_no_cvxpy(kind, monkeypatch):
    monkeypatch.setattr(backends, "solve_with_cvxpy", lambda *_: pytest.fail("CVXPY was called"))
    rng = np.random.default_rng(0)
    for matrix in (draw(rng, kind, 64, 64) for _ in range(3)):
        warm, prefixes = WarmStart(), [matrix[:rows] for rows in range(64, 0, -1)]
        values = [l1_min_on_ball(prefix, 0.5, warm=warm).value for prefix in prefixes]
        assert values == pytest.approx([l1_min_on_ball(prefix, 0.5).value for prefix in prefixes], abs=1e-6)
        assert np.diff(values).max() <= 1e-6


@pytest.mark.parametrize("kind", ["gaussian", "cauchy"])
def test_root_finding_takes_over_when_pivoting_does_not_settle(kind, monkeypatch):
    matrix = draw(np.random.default_rng(0), kind, 50, 64)
    expected = l1_min_on_ball(matrix, 0.5).value
    monkeypatch.setattr(backends, "solve_with_cvxpy", lambda *_: pytest.fail("CVXPY was called"))
    monkeypatch.setattr(ball_l1, "_PIVOT_ROUNDS", 1)
    assert l1_min_on_ball(matrix, 0.5).value == pytest.approx(expected)


@examples(60)
@given(seeds, kinds, st.integers(0, 4), radii)
def test_the_maximum_matches_a_search_round_the_circle(seed, kind, rows, radius):
    matrix, angles = draw(np.random.default_rng(seed), kind, rows, 2), np.linspace(0, 2 * np.pi, 10001)
    circle = np.array([1 + radius * np.cos(angles), radius * np.sin(angles)])
    best = max_on_ball(matrix, radius)
    assert best.value == pytest.approx(np.linalg.norm(matrix @ circle, axis=0).max())
    assert_in_ball(best.point, radius)


def test_the_maximum_in_the_hard_case():
    """On the circle, x² + 9y² is greatest at x = 9/8."""
    assert max_on_ball(np.diag([1.0, 3.0]), 0.5).value == pytest.approx((81 / 64 + 9 * 15 / 64) ** 0.5)
