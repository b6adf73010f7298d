"""The longest vector of a matrix's kernel within the ℓ1 ball."""

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import RdrError
from rdr_cli.core.linear import column_norms, length, row_space
from rdr_cli.core.tolerances import TIE
from rdr_cli.solvers.answers import Optimum
from rdr_cli.solvers.enumeration import count_subsets, enumerable, subsets
from rdr_cli.solvers.l1.basis_pursuit import least_l1

LARGEST_SEARCH = 300  # columns; the search solves a dozen linear programs
_STARTS, _STEPS = 4, 3


def kernel_enumerable(rank: int, columns: int) -> bool:
    return rank >= columns or enumerable(count_subsets(columns, rank + 1), rank + 1)


def kernel_radius(matrix: Array, exact: bool, solver: str = "fast") -> Optimum:
    """max ‖v‖₂ over Gv = 0, ‖v‖₁ ≤ 1; or, unless `exact`, a value that some such v attains."""
    rows, null_space = row_space(matrix)
    columns = matrix.shape[1]
    if len(null_space) == 0:
        return Optimum(0.0, np.zeros(columns))
    if (norms := column_norms(rows)).min() <= TIE:  # a coordinate vector is in the kernel, and none is longer
        return Optimum(1.0, np.eye(1, columns, int(norms.argmin()))[0])
    if exact and not kernel_enumerable(len(rows), columns):
        raise RdrError(
            f"the matrix has rank {len(rows)}, at which its kernel has too many vertices to enumerate"
        )
    candidates = _vertices(rows) if exact else _ascents(rows, null_space, solver)
    best = max((vector / np.abs(vector).sum() for vector in candidates), key=length)
    return Optimum(length(best), best)


def _vertices(rows: Array) -> list[Array]:
    """The maximum is at a vertex, and each vertex is the null vector of some rank + 1 columns."""
    rank, columns = rows.shape
    found = []
    for supports in subsets(columns, rank + 1, (rank + 1) ** 2):
        null_vectors = np.linalg.qr(rows.T[supports], mode="complete")[0][:, :, -1]
        best = np.abs(null_vectors).sum(axis=1).argmin()
        found.append(np.zeros(columns))
        found[-1][supports[best]] = null_vectors[best]
    return found


def _ascents(rows: Array, null_space: Array, solver: str) -> list[Array]:
    """From the coordinates nearest the kernel, go to the vertex farthest in the current direction."""
    found = []
    for start in np.argsort(-column_norms(null_space), kind="stable")[:_STARTS]:
        vector = null_space[:, start] @ null_space
        for _ in range(_STEPS):
            vector = least_l1(np.vstack([rows, vector / length(vector)]), vector, solver).point
        found.append(null_space @ vector @ null_space)
    return found
