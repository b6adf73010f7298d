"""Tropp and Gilbert, "Signal recovery from random measurements via orthogonal matching pursuit", 2007."""

from collections.abc import Callable

import numpy as np
import scipy

from rdr_cli.algorithms.base import algorithm
from rdr_cli.algorithms.iteration import SETTLED
from rdr_cli.core.arrays import Array
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.linear import length, nonzero
from rdr_cli.solvers.columns import Matrix, column


@algorithm(operator=None)
def omp(
    matrix: Matrix,
    measurements: Array,
    sparsity: int,
    column_norms: Array,
    give_up: Callable[[int], bool] | None = None,
) -> Array:
    """Orthogonal matching pursuit: s times, add the column at the least angle to the residual, and refit.

    The chosen columns are kept as QR, so a refit is one step of Gram–Schmidt. `give_up` is told of each
    column before it is added, and may end the pursuit there.
    """
    steps = min(sparsity, len(measurements))
    check_matrix_size(steps, len(measurements), "the basis of the chosen columns")
    basis, triangle = np.empty((steps, len(measurements))), np.zeros((steps, steps))
    adjoint, sizes, floor = matrix.T, nonzero(column_norms), SETTLED * length(measurements)
    residual, support = measurements.copy(), []
    for step in range(steps):
        scores = np.abs(adjoint @ residual) / sizes
        best = int(scores.argmax())
        if scores[best] <= floor or (give_up and give_up(best)):
            break
        support.append(best)
        atom, earlier = column(matrix, best), basis[:step]
        for _ in range(2):  # a second pass restores orthogonality, where the first cancelled much
            overlap = earlier @ atom
            atom -= overlap @ earlier
            triangle[:step, step] += overlap
            if (size := length(atom)) > sizes[best] / 2:
                break
        basis[step], triangle[step, step] = atom / size, size
        residual -= basis[step].dot(residual) * basis[step]
    estimate, used = np.zeros(matrix.shape[1]), len(support)
    estimate[support] = scipy.linalg.solve_triangular(triangle[:used, :used], basis[:used] @ measurements)
    return estimate
