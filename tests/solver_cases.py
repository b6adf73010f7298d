"""Matrices for the solvers' tests, with oracles and checks that share no code with the solvers."""

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from rdr_cli.core.instance import Workspace
from rdr_cli.core.maps import as_map
from rdr_cli.core.seeds import stream
from rdr_cli.core.trial import Trial

both_solvers = pytest.mark.parametrize("solver", ["fast", "cvxpy"])
seeds = st.integers(0, 2**32)
KINDS = ["gaussian", "rademacher", "sparse", "degenerate"]
kinds = st.sampled_from(KINDS)


def examples(count):
    return settings(
        max_examples=count,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def draw(rng, kind, rows, columns):
    shape = rows, columns
    if kind == "gaussian":
        return rng.standard_normal(shape)
    if kind == "cauchy":
        return rng.standard_cauchy(shape)
    if kind == "student":
        return rng.standard_t(5, shape)
    density = {"rademacher": 1, "sparse": 0.3, "very sparse": 0.03, "degenerate": 0.7}[kind]
    matrix = rng.choice([-1.0, 1.0], shape) * (rng.random(shape) < density)
    if kind == "degenerate" and rows:
        for lines in (matrix, matrix.T):
            lines[rng.integers(len(lines))] = lines[rng.integers(len(lines))] * rng.integers(-1, 2)
    return matrix


def small(rng, kind):
    """From no rows to more rows than columns."""
    columns = rng.integers(1, 11)
    return draw(rng, kind, rng.integers(columns + 3), columns)


def sparse_signs(rng, size, count):
    return rng.permutation(np.arange(size) < count) * rng.choice([-1.0, 1.0], size)


def orthogonal(rng, size):
    return np.linalg.qr(rng.standard_normal((size, size)))[0]


def disguises(rng, matrix):
    """Matrices with the same null space."""
    rows = len(matrix)
    yield 1e10 * matrix
    yield 1e-10 * matrix
    yield 10.0 ** rng.uniform(-10, 10, (rows, 1)) * matrix
    yield np.vstack([matrix, matrix[:2], 0 * matrix[:1]])
    yield mixer(rng, rows, 1e4) @ matrix


def mixer(rng, size, condition):
    return orthogonal(rng, size) * np.geomspace(1, 1 / condition, size) @ orthogonal(rng, size)


def is_a_point(watched, **constraints):
    """Whether a polytope's first coordinates are fixed: a generic functional of them must be constant."""
    cost = np.zeros(constraints["A_ub"].shape[1])
    cost[:watched] = stream("functional").standard_normal(watched)  # that of a seed might be a matrix's row
    low, high = (linprog(sign * cost, **constraints) for sign in (1, -1))
    assert low.success and high.success
    return -high.fun - low.fun < 1e-5


def is_unique_fit(matrix, offset, null, nonnegative=False):
    """Whether u = 0 alone has null·u = 0 and ‖offset + matrix·u‖₁ ≤ ‖offset‖₁."""
    rows, count = matrix.shape
    floor = 0 if nonnegative else 1
    return is_a_point(
        count,
        A_ub=np.block(
            [[matrix, -np.eye(rows)], [-matrix, -floor * np.eye(rows)], [np.zeros(count), np.ones(rows)]]
        ),
        b_ub=np.concatenate([-offset, offset, [np.abs(offset).sum()]]),
        A_eq=np.hstack([null, np.zeros((len(null), rows))]),
        b_eq=np.zeros(len(null)),
        bounds=[(-1, 1)] * count + [(0, None)] * rows,
    )


def recovery_oracle(matrix, signal, nonnegative=False):
    return is_unique_fit(np.eye(len(signal)), signal, matrix, nonnegative)


def decoding_oracle(codebook, error):
    return is_unique_fit(codebook, error, np.empty((0, codebook.shape[1])))


def orthant_oracle(matrix):
    count = matrix.shape[1]
    return is_a_point(count, A_ub=np.ones((1, count)), b_ub=[1], A_eq=matrix, b_eq=np.zeros(len(matrix)))


def assert_null(matrix, vector):
    assert vector.any()
    assert np.all(np.abs(matrix @ vector) <= 1e-8 * np.abs(matrix).sum(axis=1) * np.abs(vector).max())


def assert_recovery_evidence(matrix, signal, verdict, nonnegative=False):
    signs, off = np.sign(signal), signal == 0
    if verdict.success:
        products = verdict.certificate @ matrix
        assert products[~off] == pytest.approx(signs[~off], abs=1e-6)
        assert np.all((products if nonnegative else np.abs(products))[off] < 1)
    else:
        step = verdict.null_vector / np.abs(verdict.null_vector).sum()
        assert_null(matrix, step)
        assert signs @ step + np.abs(step[off]).sum() <= 1e-8
        assert not nonnegative or np.all(step[off] >= 0)


def drawn(problem, matrix, cell, key=(), solver="fast", **options):
    """The problem's instance on this matrix, which shares nothing with another cell."""
    return problem.draw(cell, Trial(key, Workspace(as_map(matrix), solver), **options))


def answer(problem, *arguments, **options):
    return problem.measure(drawn(problem, *arguments, **options))
