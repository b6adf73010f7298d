"""Blumensath and Davies, "Normalized iterative hard thresholding", 2010."""

from collections.abc import Iterator

import numpy as np

from rdr_cli.algorithms.base import algorithm
from rdr_cli.algorithms.descent import descend
from rdr_cli.algorithms.iteration import limit, on_unit_columns, pruned
from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import length
from rdr_cli.solvers.columns import Matrix, UnitColumns

_CAP = 1000
_STANDING = 3  # steps on one support, after which it is likely to last
_SAFETY = 0.99  # the paper's 1 − c: the share of the largest stable step that a new support may take


@algorithm(operator=None)
def iht(matrix: Matrix, measurements: Array, sparsity: int, column_norms: Array) -> Array:
    """Normalised iterative hard thresholding: the best gradient step on the support, then the s largest.

    A step that changes the support is halved until it is sure to lower the residual.
    """
    return on_unit_columns(
        lambda unit: limit(iterates(unit, measurements, sparsity), _CAP), matrix, column_norms
    )


def iterates(columns: UnitColumns, measurements: Array, sparsity: int) -> Iterator[Array]:
    """Where the support stands, a step is one of steepest descent. Of a run of those, the last is given."""
    matrix, adjoint = columns.matrix, columns.matrix.T
    estimate, residual = np.zeros(matrix.shape[1]), measurements
    support, left, standing = pruned(adjoint @ residual, sparsity) != 0, _CAP, 0
    while left:
        gradient = adjoint @ residual
        if standing >= _STANDING and np.count_nonzero(support) == sparsity:
            (estimate, taken), standing = descend(columns, estimate, gradient, left), 0
            if taken:
                residual, left = measurements - matrix @ estimate, left - taken
                yield estimate
                continue
        image = matrix @ (slope := gradient * support)
        rate = slope.dot(slope) / curvature if (curvature := image.dot(image)) else 0.0
        standing += 1
        while True:
            proposal = pruned(estimate + rate * gradient, sparsity)
            if not np.count_nonzero((proposal != 0) != support):
                change = rate * image
                break
            change, standing = matrix @ (proposal - estimate), 0
            if not rate * length(change) ** 2 > _SAFETY * length(proposal - estimate) ** 2:
                break
            rate /= 2
        estimate, residual, support, left = proposal, residual - change, proposal != 0, left - 1
        yield estimate
