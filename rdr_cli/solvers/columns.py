"""The columns of an array or a SciPy LinearOperator, for methods that take either."""

from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.linear import column_norms, nonzero, plainly_independent
from rdr_cli.core.maps import as_map
from rdr_cli.core.tolerances import RANK

Matrix = Any
"""An array or a LinearOperator, which SciPy does not type. Both have `shape`, `T` and `@`."""


def column(matrix: Matrix, index: int) -> Array:
    if isinstance(matrix, np.ndarray):
        return matrix[:, index].copy()
    return np.asarray(matrix @ np.eye(1, matrix.shape[1], index)[0])


def entries(matrix: Matrix) -> Array:
    if isinstance(matrix, np.ndarray):
        return matrix
    check_matrix_size(*matrix.shape)
    return np.asarray(matrix.T @ np.eye(matrix.shape[0])).T


def norms(matrix: Matrix) -> Array:
    """The columns' lengths."""
    return column_norms(matrix) if isinstance(matrix, np.ndarray) else as_map(matrix).column_norms()


def least_squares(matrix: Matrix, support: Array, target: Array) -> Array:
    """The shortest x on the support that minimises ‖matrix·x − target‖."""
    fit = np.zeros(matrix.shape[1])
    if isinstance(matrix, np.ndarray):
        block = matrix[:, support]
        tall = len(block) >= len(support)
        upright = block if tall else block.T
        if not plainly_independent(upright / nonzero(column_norms(upright))):
            fit[support] = np.linalg.lstsq(block, target)[0]
        elif tall:
            fit[support] = np.linalg.solve(block.T @ block, target @ block)
        else:
            fit[support] = np.linalg.solve(block @ block.T, target) @ block
        return fit
    chosen = scipy.sparse.eye_array(len(fit), format="csc")[:, support]
    restricted = matrix @ scipy.sparse.linalg.aslinearoperator(chosen)
    fit[support] = scipy.sparse.linalg.lsqr(restricted, target, atol=RANK, btol=RANK)[0]
    return fit
