import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from solver_cases import both_solvers, draw, examples, kinds, seeds, small

from rdr_cli.solvers import backends
from rdr_cli.solvers.answers import WarmStart
from rdr_cli.solvers.hulls.lasso import constrained_fit, lasso
from rdr_cli.solvers.l1.basis_pursuit import least_l1


def regression(rng, kind, rows, columns, noise):
    design, truth = draw(rng, kind, rows, columns), 1.0 * (np.arange(columns) < columns // 4)
    return design, design @ truth + noise * rng.standard_normal(rows), truth


def assert_optimal(design, response, radius, fit):
    accuracy = 1e-6 * fit.value + 1e-11 * np.linalg.norm(
        radius * np.abs(design).max(axis=1) + np.abs(response)
    )
    assert np.abs(fit.point).sum() <= radius * (1 + 1e-9)
    assert np.linalg.norm(design @ fit.point - response) == pytest.approx(fit.value, abs=accuracy)
    if fit.value > 0:
        unit = fit.certificate / np.linalg.norm(fit.certificate)
        assert -unit @ response - radius * np.abs(unit @ design).max() == pytest.approx(
            fit.value, abs=accuracy
        )


@both_solvers
@pytest.mark.parametrize(
    ("design", "response", "radius", "expected"),
    [
        (np.eye(3), [3, -2, 0.5], 3, [2, -1, 0]),  # soft thresholding
        (np.eye(2), [1, -1], 5, [1, -1]),  # a slack constraint
        ([[1, 2]], [2], 5, [0, 1]),  # the exact fit of least ℓ1 norm
        ([[1, 1]], [4], 2, [1, 1]),  # the shortest of several
        ([[1, 0], [1, 0]], [1, 3], 9, [2, 0]),
        (np.zeros((2, 2)), [1, 1], 1, [0, 0]),
    ],
)
def test_known_fits(design, response, radius, expected, solver):
    fit = lasso(np.array(design, float), np.array(response, float), radius, solver)
    assert fit.point == pytest.approx(expected, abs=1e-5)


@examples(30)
@given(seeds, kinds, st.sampled_from([0.3, 2, 20]))
def test_both_solvers_agree_with_the_textbook_program(seed, kind, radius):
    rng = np.random.default_rng(seed)
    design = draw(rng, kind, *rng.integers(1, 9, 2))
    response, beta = rng.standard_normal(len(design)), cp.Variable(design.shape[1])
    textbook = cp.Problem(cp.Minimize(cp.norm2(design @ beta - response)), [cp.norm1(beta) <= radius])
    fit = lasso(design, response, radius)
    assert fit.value == pytest.approx(textbook.solve(cp.CLARABEL), abs=1e-6)
    assert_optimal(design, response, radius, fit)
    assert lasso(design, response, radius, "cvxpy").point == pytest.approx(fit.point, abs=1e-3 * radius)
    for scale in (1e-10, 1e10):
        assert lasso(scale * design, scale * response, radius).point == pytest.approx(fit.point, abs=1e-7)


@pytest.mark.parametrize("noise", [1, 1e-3, 1e-6])
@pytest.mark.parametrize("kind", ["gaussian", "sparse", "cauchy"])
def test_the_fit_is_optimal_however_small_the_noise(kind, noise):
    design, response, _ = regression(np.random.default_rng(0), kind, 100, 64, noise)
    warm = WarmStart()
    for rows in range(100, 29, -10):
        assert_optimal(
            design[:rows], response[:rows], 16, lasso(design[:rows], response[:rows], 16, warm=warm)
        )


@both_solvers
@pytest.mark.parametrize("rows", [12, 30])
def test_a_small_error_is_proportional_to_the_noise(rows, solver):
    errors = []
    for noise in (1e-3, 1e-6):
        design, response, truth = regression(np.random.default_rng(0), "gaussian", rows, 12, noise)
        errors.append((lasso(design, response, 3, solver).point - truth) / noise)
    assert errors[0] == pytest.approx(errors[1], abs=1e-2)


@pytest.mark.parametrize("kind", ["gaussian", "sparse"])
def test_large_fits_are_found_by_pivoting_alone(kind, monkeypatch):
    monkeypatch.setattr(backends, "quadratic_program", lambda *_: pytest.fail("DAQP was called"))
    design, response, _ = regression(np.random.default_rng(0), kind, 200, 128, 1)
    warm = WarmStart()
    for rows in (200, 150, 110):
        fit = constrained_fit(design[:rows], response[:rows], 32, warm=warm)
        assert_optimal(design[:rows], response[:rows], 32, fit)


@pytest.mark.parametrize(("rows", "noise", "radius"), [(50, 1, 32), (150, 1e-6, 32), (150, 1, 500)])
def test_large_fits_that_pivoting_declines(rows, noise, radius):
    design, response, _ = regression(np.random.default_rng(0), "gaussian", rows, 128, noise)
    assert_optimal(design, response, radius, lasso(design, response, radius))


@examples(50)
@given(seeds, kinds)
def test_basis_pursuit_picks_the_same_solution_by_either_solver(seed, kind):
    rng = np.random.default_rng(seed)
    design = small(rng, kind)
    solution = rng.integers(-1, 2, design.shape[1]).astype(float)
    best = least_l1(design, solution)
    assert design @ best.point == pytest.approx(design @ solution, abs=1e-8)
    assert best.value == pytest.approx(np.abs(best.point).sum())
    assert best.value <= np.abs(solution).sum() + 1e-8
    assert least_l1(design, solution, "cvxpy").point == pytest.approx(best.point, abs=1e-6)


def test_basis_pursuit_on_very_sparse_designs_needs_no_cvxpy(monkeypatch):
    monkeypatch.setattr(backends, "solve_with_cvxpy", lambda *_: pytest.fail("CVXPY was called"))
    rng = np.random.default_rng(0)
    for rows in range(10, 64):
        design, solution = draw(rng, "very sparse", rows, 64), rng.standard_normal(64)
        assert design @ least_l1(design, solution).point == pytest.approx(design @ solution, abs=1e-7)
