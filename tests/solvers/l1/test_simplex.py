"""The warm-started simplex method, against HiGHS and the homotopy."""

import numpy as np
import pytest
from scipy.optimize import linprog

from rdr_cli.solvers.l1.denoising import least_l1_within
from rdr_cli.solvers.l1.simplex import Simplex

MAPS = {
    "gaussian": lambda a, rng: a,
    "signs": lambda a, rng: np.sign(a),
    "sparse": lambda a, rng: np.sign(a) * (np.abs(a) > 1.5),
    "repeated rows and columns": lambda a, rng: np.tile(a[::2, ::2], (2, 2)),
    "scaled rows": lambda a, rng: a * 2.0 ** rng.integers(-30, 30, (len(a), 1)),
    "scaled columns": lambda a, rng: a * 2.0 ** rng.integers(-5, 6, a.shape[1]),
}


@pytest.mark.parametrize("rows", [6, 24])
@pytest.mark.parametrize("name", MAPS)
def test_any_order_of_signals_gets_the_shortest_minimisers(name, rows):
    rng = np.random.default_rng(0)
    matrix = MAPS[name](rng.standard_normal((rows, 40)), rng)
    simplex, signs = Simplex(matrix), np.sign(rng.standard_normal(40))
    even = matrix / np.abs(matrix).max(axis=1, keepdims=True)
    for sparsity in rng.permutation(np.arange(3, 24, 2)):
        signal = signs * (np.arange(40) < sparsity)
        found = simplex.minimiser(signal)
        least = linprog(np.ones(80), A_eq=np.hstack([even, -even]), b_eq=even @ signal).fun
        assert np.abs(found).sum() == pytest.approx(least, rel=1e-8)
        np.testing.assert_allclose(found, least_l1_within(matrix, matrix @ signal, 0.0), atol=1e-8)


def test_a_spoilt_tableau_gives_no_answer_and_is_renewed():
    matrix, signal = np.random.default_rng(0).standard_normal((10, 30)), 1.0 * (np.arange(30) < 8)
    simplex = Simplex(matrix)
    simplex.tableau += 1e-6
    assert simplex.minimiser(signal) is None
    np.testing.assert_allclose(simplex.minimiser(signal), Simplex(matrix).minimiser(signal))


@pytest.mark.parametrize("matrix", [np.zeros((2, 3)), np.eye(3), np.array([[1, 1e-13, 0], [1, 0, 2e-13]])])
def test_no_answer_without_a_pivot_or_with_a_faint_direction(matrix):
    assert Simplex(matrix).minimiser(np.ones(3)) is None
