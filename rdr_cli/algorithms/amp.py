"""Donoho, Maleki and Montanari, "Message-passing algorithms for compressed sensing", 2009."""

import math
from collections.abc import Iterator

import numpy as np

from rdr_cli.algorithms.base import algorithm
from rdr_cli.algorithms.iteration import on_unit_columns
from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import length
from rdr_cli.solvers.columns import Matrix
from rdr_cli.theory.state_evolution import minimax_threshold

_CAP = 1000


@algorithm(operator=None)
def amp(matrix: Matrix, measurements: Array, sparsity: int, column_norms: Array) -> Array:
    """Approximate message passing, with soft thresholds at the minimax level. It ignores the sparsity."""
    return on_unit_columns(lambda unit: iterates(unit, measurements), matrix, column_norms, _CAP)


def iterates(matrix: Matrix, measurements: Array) -> Iterator[Array]:
    """x ← η(x + Aᵀz; τ‖z‖/√d), then z ← y − Ax + z‖x‖₀/d."""
    rows, columns = matrix.shape
    threshold = minimax_threshold(rows / columns) / math.sqrt(rows)
    adjoint, estimate, residual = matrix.T, np.zeros(columns), measurements
    while True:
        observed, level = estimate + adjoint @ residual, threshold * length(residual)
        estimate = observed - np.minimum(np.maximum(observed, -level), level)
        yield estimate
        residual = measurements - matrix @ estimate + residual * (np.count_nonzero(estimate) / rows)
