"""Donoho, Maleki and Montanari, "Message-passing algorithms for compressed sensing", 2009."""

import math
from functools import partial

import numpy as np

from rdr_cli.algorithms.base import algorithm
from rdr_cli.algorithms.blocks import lengths, limits, nonzeros, times
from rdr_cli.algorithms.iteration import on_unit_columns
from rdr_cli.core.arrays import Array
from rdr_cli.solvers.columns import Matrix
from rdr_cli.theory.state_evolution import minimax_threshold

_CAP = 1000


@algorithm(operator=None)
def amp(matrix: Matrix, measurements: Array, sparsity: int, column_norms: Array) -> Array:
    """Approximate message passing, with soft thresholds at the minimax level. It ignores the sparsity."""
    rows, columns = matrix.shape
    rule = partial(step, minimax_threshold(rows / columns), rows)
    return on_unit_columns(lambda unit: limits(rule, unit.matrix, measurements, _CAP), matrix, column_norms)


def step(
    tau: float, rows: int, matrix: Matrix, measurements: Array, estimate: Array, residual: Array
) -> tuple[Array, Array]:
    """x ← η(x + Aᵀz; τ‖z‖/√d), then z ← y − Ax + z‖x‖₀/d, for one signal or one in each column."""
    observed, level = estimate + times(matrix.T, residual), tau / math.sqrt(rows) * lengths(residual)
    estimate = observed - np.minimum(np.maximum(observed, -level), level)
    return estimate, measurements - times(matrix, estimate) + residual * (nonzeros(estimate) / rows)
