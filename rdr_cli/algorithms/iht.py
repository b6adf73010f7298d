"""Blumensath and Davies, "Normalized iterative hard thresholding", 2010."""

from collections.abc import Iterator

import numpy as np

from rdr_cli.algorithms.base import algorithm
from rdr_cli.algorithms.iteration import on_unit_columns, pruned
from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import length
from rdr_cli.solvers.columns import Matrix

_CAP = 1000
_SAFETY = 0.99  # the paper's 1 − c: the share of the largest stable step that a new support may take


@algorithm(operator=None)
def iht(matrix: Matrix, measurements: Array, sparsity: int, column_norms: Array) -> Array:
    """Normalised iterative hard thresholding: the best gradient step on the support, then the s largest.

    A step that changes the support is halved until it is sure to lower the residual.
    """

    def iterates(matrix: Matrix) -> Iterator[Array]:
        adjoint, estimate, residual = matrix.T, np.zeros(matrix.shape[1]), measurements
        support = pruned(adjoint @ residual, sparsity) != 0
        while True:
            gradient = adjoint @ residual
            image = length(matrix @ (gradient * support))
            rate = (length(gradient * support) / image) ** 2 if image else 0.0
            while True:
                proposal = pruned(estimate + rate * gradient, sparsity)
                change = matrix @ (proposal - estimate)
                unstable = rate * length(change) ** 2 > _SAFETY * length(proposal - estimate) ** 2
                if not unstable or np.array_equal(proposal != 0, support):
                    break
                rate /= 2
            estimate, residual, support = proposal, residual - change, proposal != 0
            yield estimate

    return on_unit_columns(iterates, matrix, column_norms, _CAP)
