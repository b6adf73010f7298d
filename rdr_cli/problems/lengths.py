"""What problems share that ask how a map distorts the lengths of many vectors."""

import math
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import InputError
from rdr_cli.core.limits import MATRIX_ENTRIES, check_matrix_size
from rdr_cli.core.parameters import Parameter, ParameterError
from rdr_cli.sets.finite import squared_norms
from rdr_cli.solvers.sparse_eigenvalues import LARGEST_SEARCH

_PAIR_WORK = 30 * MATRIX_ENTRIES  # pairs times dimensions: a few seconds
_MOST_PAIRS = 12_500_000  # 5,000 points; each list of distances takes 100 MB
_BLOCK_ROWS = 256
_CANCELLED = 1e-3  # a difference below this share of its terms has lost three digits

DIVISOR = Parameter("divisor", str, "Squared norms are divided by", default="rows", choices=("rows", "one"))


def divisor(matrix: Array, cell: Cell) -> int:
    """The number of rows suits entries of variance 1; 1 suits a matrix that is normalised already."""
    return len(matrix) if cell["divisor"] == "rows" else 1


def check_sparse_search(cell: Cell, exact: bool) -> None:
    check_matrix_size(cell["ambient_dim"], cell["ambient_dim"], "the Gram matrix")
    if not exact and cell["sparsity"] > LARGEST_SEARCH:
        message = f"sparsity is too large to enumerate or to search; the limit is {LARGEST_SEARCH}"
        raise ParameterError("sparsity", message)


def count_pairs(points: Any, dimension: int = 1, work: float = math.inf) -> int:
    """The number of pairs, if they are within reach, and their differences in this many dimensions too."""
    pairs = math.comb(count := points.shape[0], 2)
    if pairs > _MOST_PAIRS or pairs * dimension > work:
        limit = int(min(_MOST_PAIRS, work / dimension))
        raise InputError(f"{count:,} points make {pairs:,} pairs; at this size the limit is {limit:,} pairs")
    return pairs


def pair_distances(points: Any) -> Array:
    """The distances between the rows of an array or a sparse array, in the order of SciPy's `pdist`.

    Where the differences are too many to form, ‖x − y‖² is ‖x‖² + ‖y‖² − 2xᵀy, unless that cancels.
    """
    (count, dimension), sparse = points.shape, scipy.sparse.issparse(points)
    if not sparse and math.comb(count, 2) * dimension <= _PAIR_WORK:
        return scipy.spatial.distance.pdist(points)
    squares, found, end = squared_norms(points), np.empty(math.comb(count, 2)), 0
    for first in range(0, count - 1, _BLOCK_ROWS):
        products = points[first : first + _BLOCK_ROWS] @ points[first:].T
        for row, own in enumerate(products.toarray() if sparse else products, first):
            sums = squares[row] + squares[row + 1 :]
            line = sums - 2 * own[row + 1 - first :]
            close = np.flatnonzero(line < _CANCELLED * sums)
            for start in range(0, len(close), _BLOCK_ROWS):
                some = close[start : start + _BLOCK_ROWS]
                line[some] = squared_norms(points[row + 1 + some] - points[np.full(len(some), row)])
            found[end : end + len(line)] = line
            end += len(line)
    return np.sqrt(found, out=found)
