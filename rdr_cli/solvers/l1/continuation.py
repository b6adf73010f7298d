"""A head start on the path of the minimisers of ½‖Ax − y‖² + λ‖x‖₁, by block pivots as λ falls.

On columns B with signs s, the minimiser is (BᵀB)⁻¹(Bᵀy − λs). The path changes one column at a time. Here all
entries of the wrong sign leave at once, and many columns whose products with the residual exceed λ enter.
"""

import math

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.linear import length, plainly_independent
from rdr_cli.core.tolerances import TIE
from rdr_cli.solvers.columns import Matrix, column

_ROUNDS = 50  # 10 to 40 suffice in practice, but block pivots can cycle
_FEW = 8  # columns, which may enter a support however small; a larger one at most doubles
# Block pivots overshoot as the support fills the rows, so their steps shorten.
_FALLS = 0.3, 0.7  # λ falls to this share of itself, for an empty support and for a full one
_FILLED = 0.2  # the share of the spare rows that one round may fill
_LEFT = 10  # spare rows, which are left to the path


def head_start(matrix: Matrix, target: Array, radius: float) -> tuple[Array, Array] | None:
    """The independent columns and the signs at the point of the path with the residual ε, or before it."""
    rows, products = len(target), matrix.T @ target
    entering, kept, support = np.abs(products).argmax(keepdims=True), np.empty(0, int), np.empty(0, int)
    price, changes = np.abs(products).max(), 0
    signs, atoms, gram = np.empty(0), np.empty((0, rows)), np.empty((0, 0))
    for _ in range(_ROUNDS):
        support = np.append(support[kept], entering)
        signs = np.append(signs[kept], np.sign(products[entering]))
        check_matrix_size(rows, len(support), "the chosen columns")
        atoms = np.vstack([atoms[kept], as_rows(matrix, entering)])
        new = atoms[len(kept) :] @ atoms.T  # the rest of BᵀB is the last round's
        gram = np.vstack([np.hstack([gram.take(kept, 0).take(kept, 1), new[:, : len(kept)].T]), new])
        sides = np.column_stack([atoms @ target, signs])
        _, solved, fault = scipy.linalg.lapack.dposv(gram.T, sides, lower=True)
        if fault:
            break
        start, slope = solved.T
        rest, turn, spare = target - start @ atoms, slope @ atoms, rows - len(support)
        last = math.sqrt(max(radius**2 - rest.dot(rest), 0.0)) / length(turn)  # λ at the residual ε
        full = spare <= _LEFT
        if changes <= spare and not full:
            price *= np.interp(len(support), (0, rows), _FALLS)
        price = max(price, last)
        products = matrix.T @ (turn + rest / price)
        products[support] = 0.0
        kept = np.flatnonzero(signs * (start - price * slope) > 0)
        entering = np.flatnonzero(np.abs(products) > 1 + TIE)
        changes = len(support) - len(kept) + len(entering)
        if not changes and (full or price == last):
            return (support, signs) if plainly_independent(atoms.T / np.sqrt(gram.diagonal())) else None
        most = min(math.ceil(_FILLED * (rows - len(kept))), max(_FEW, len(kept)))
        entering = entering[np.argsort(-np.abs(products[entering]))[:most]]
        if not len(kept) + len(entering):
            break
    return None


def as_rows(matrix: Matrix, chosen: Array | list[int]) -> Array:
    """These columns, as the rows of a new array."""
    if isinstance(matrix, np.ndarray):
        return matrix.T[chosen]
    return np.reshape([column(matrix, index) for index in chosen], (-1, matrix.shape[0]))
