"""Needell and Tropp, "CoSaMP: iterative signal recovery from incomplete and inaccurate samples", 2009."""

from collections.abc import Iterator

import numpy as np

from rdr_cli.algorithms.base import algorithm
from rdr_cli.algorithms.iteration import largest_entries, limit, on_unit_columns, pruned
from rdr_cli.core.arrays import Array
from rdr_cli.solvers.columns import Matrix, UnitColumns

_CAP = 100  # near its transition it wanders, so a higher cap still gains a little


@algorithm(operator=None)
def cosamp(matrix: Matrix, measurements: Array, sparsity: int, column_norms: Array) -> Array:
    """Compressive sampling matching pursuit: add the 2s best columns, refit, and keep the s largest."""

    def iterates(columns: UnitColumns) -> Iterator[Array]:
        matrix, least_squares = columns.matrix, columns.least_squares(measurements)
        estimate = np.zeros(matrix.shape[1])
        while True:
            proxy = matrix.T @ (measurements - matrix @ estimate)
            merged = estimate != 0
            merged[largest_entries(proxy, 2 * sparsity)] = True
            estimate = pruned(least_squares(merged.nonzero()[0]), sparsity)
            yield estimate

    return on_unit_columns(lambda columns: limit(iterates(columns), _CAP), matrix, column_norms)
