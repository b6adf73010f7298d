"""Basis pursuit, with and without noise, against general solvers."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator

from rdr_cli.solvers import backends
from rdr_cli.solvers.l1 import denoising
from rdr_cli.solvers.l1.continuation import head_start
from rdr_cli.solvers.l1.denoising import least_l1_within


def draws(count, signs):
    rng = np.random.default_rng(0)
    for index in range(count):
        rows, noise = [3, 6, 9, 15][index % 4], [0, 0.01, 0.5][index % 3]
        matrix, error = rng.standard_normal((rows, 12)), noise * rng.standard_normal(rows)
        matrix = np.sign(matrix) if signs else matrix
        yield matrix, matrix[:, :4].sum(axis=1) + error, np.linalg.norm(error)


def test_the_path_alone_finds_the_minimiser(monkeypatch):
    monkeypatch.setattr(backends, "as_conic_program", lambda method: [])
    monkeypatch.setattr(denoising, "least_l1", None)
    for matrix, target, radius in draws(12, signs=False):
        x = cp.Variable(12)
        fits = cp.norm2(matrix @ x - target) <= radius if radius else matrix @ x == target
        cp.Problem(cp.Minimize(cp.norm1(x)), [fits]).solve(cp.CLARABEL)
        np.testing.assert_allclose(least_l1_within(matrix, target, radius), x.value, atol=1e-3)
        found = least_l1_within(aslinearoperator(1e-6 * matrix), 1e3 * target, 1e3 * radius)
        assert np.abs(found).sum() == pytest.approx(1e9 * np.abs(x.value).sum(), rel=1e-6)


def test_products_alone_reach_the_paths_answer(monkeypatch):
    problems = list(draws(12, signs=False))
    expected = [least_l1_within(*problem) for problem in problems]
    monkeypatch.setattr(denoising, "ITERATE_FROM", 0)
    monkeypatch.setattr(denoising, "_follow_path", None)
    for (matrix, target, radius), fit in zip(problems, expected, strict=True):
        np.testing.assert_allclose(1e4 * least_l1_within(1e4 * matrix, target, radius), fit, atol=1e-3)


def test_a_faint_equation_counts():
    matrix = np.array([[1.0, 0.0, 0.0], [0.0, 1e-14, 2e-14]])
    np.testing.assert_allclose(least_l1_within(matrix, matrix @ [1, 2, 0], 0.0), [1, 0, 1], atol=1e-9)


def test_ties_get_one_answer_from_every_method():
    for matrix, target, radius in draws(12, signs=True):
        fast, plain = (least_l1_within(matrix, target, radius, solver) for solver in ("fast", "cvxpy"))
        np.testing.assert_allclose(fast, plain, atol=1e-4)


def test_the_shortest_minimiser_splits_a_repeated_column():
    matrix = np.array([[1.0, 1.0, 0.0], [0.0, 0.0, 1.0]])
    np.testing.assert_allclose(least_l1_within(matrix, np.array([2.0, 0.0]), 0.0), [1, 1, 0], atol=1e-9)
    np.testing.assert_allclose(least_l1_within(matrix, np.array([2.0, 0.0]), 1.0), [0.5, 0.5, 0], atol=1e-9)
    assert not least_l1_within(matrix, np.array([2.0, 0.0]), 2.0).any()


@pytest.mark.parametrize(("sparsity", "noise"), [(3, 1e-3), (15, 0.05), (50, 0.1), (50, 1e-3)])
@pytest.mark.parametrize("law", [np.positive, np.sign])
def test_block_pivots_start_the_path_near_its_end(law, sparsity, noise):
    rng = np.random.default_rng(0)
    matrix, error = law(rng.standard_normal((80, 160))) / 9, noise * rng.standard_normal(80)
    target, radius = matrix[:, :sparsity].sum(axis=1) + error, np.linalg.norm(error)
    fit, _, support = denoising._follow_path(matrix, target, radius)
    for form in (matrix, aslinearoperator(matrix)):
        start, signs = head_start(form, target, radius)
        assert len(start) >= 70 or dict(zip(start, signs, strict=True)) == {
            j: np.sign(fit[j]) for j in support
        }
        np.testing.assert_allclose(
            denoising._follow_path(form, target, radius, start, signs)[0], fit, atol=1e-9
        )


def test_a_bad_head_start_or_none_changes_no_answer(monkeypatch):
    rng = np.random.default_rng(0)
    plain, error = np.sign(rng.standard_normal((64, 100))), rng.standard_normal(64)
    for matrix in (plain, np.tile(plain[:, :50], 2), plain * 1.05 ** np.arange(-50, 50)):
        problem = matrix, matrix[:, :10].sum(axis=1) + error, np.linalg.norm(error)
        expected = least_l1_within(*problem, "cvxpy")
        np.testing.assert_allclose(least_l1_within(*problem), expected, atol=1e-4)
        with monkeypatch.context() as patch:
            patch.setattr(denoising, "head_start", lambda *_: (np.arange(20, 45), np.ones(25)))
            np.testing.assert_allclose(least_l1_within(*problem), expected, atol=1e-4)
