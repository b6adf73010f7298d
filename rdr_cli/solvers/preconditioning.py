"""Matrices with the null space of a given one, on which a method's tolerances mean what they say."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import balance, largest, product, row_sizes, whitening
from rdr_cli.core.tolerances import RANK, ROUNDING, TIE


@dataclass(frozen=True)
class Preconditioned:
    """`rows` is mixing·matrix, but for rounding. A `mixing` of one axis scales each row."""

    matrix: Array
    mixing: Array
    rows: Array
    # A relative image under `rows` below this is zero. It is stricter where they may be ill-conditioned.
    zero: float = TIE

    @classmethod
    def scaled(cls, matrix: Array) -> "Preconditioned":
        mixing = 1 / row_sizes(matrix)
        return cls(matrix, mixing, matrix * mixing[:, None], ROUNDING)

    def dual(self, vector: Array) -> Array:
        """The combination of the matrix's rows that is this combination of `rows`."""
        return vector * self.mixing if self.mixing.ndim == 1 else vector @ self.mixing

    def mix(self, images: Array, terms: Array) -> tuple[Array, Array]:
        """Images under the matrix, and the sizes of the terms that formed them, in this form."""
        if self.mixing.ndim == 1:
            return images * self.mixing[:, None], terms * self.mixing[:, None]
        return self.mixing @ images, np.abs(self.mixing) @ terms


def conditioned(matrix: Array) -> Iterator[Preconditioned]:
    """Forms with independent, well-conditioned rows, each for another kind of bad scaling."""
    for sizes in (row_sizes, balance):
        mixing = whitening(matrix, sizes(matrix))
        yield Preconditioned(matrix, mixing, mixing @ matrix)
    yield echelon(matrix)[0]


def echelon(matrix: Array) -> tuple[Preconditioned, list[int]]:
    """The form [I F], and the columns of I. Each row pivots on its largest entry, so F is moderate.

    Unlike a whitened matrix, it holds the small entries of small columns to full relative accuracy.
    """
    count, width = matrix.shape
    work = np.hstack([matrix, np.eye(count)])
    terms, kept, pivots = np.abs(work), [], []
    for row in range(count):
        if not work[row, :width].any():
            continue
        pivot = int(np.abs(work[row, :width]).argmax())
        terms[row] /= abs(work[row, pivot])
        work[row] /= work[row, pivot]
        others = work[:, pivot].nonzero()[0]
        others = others[others != row]
        change = np.outer(work[others, pivot], work[row])
        terms[others] += np.abs(change)
        left = work[others] - change
        work[others] = left * (np.abs(left) > RANK * terms[others])
        kept.append(row)
        pivots.append(pivot)
    return Preconditioned(matrix, work[kept, width:], work[kept, :width]), pivots


def null_basis(matrix: Array) -> tuple[Array, Array]:
    """Columns that span the null space, and the coordinates in which they are the identity."""
    form, pivots = echelon(matrix)
    free = np.setdiff1d(np.arange(matrix.shape[1]), pivots)
    basis = np.zeros((matrix.shape[1], len(free)))
    basis[free], basis[pivots] = np.eye(len(free)), -form.rows[:, free]
    return basis, free


def into_null_space(matrix: Array, vector: Array) -> Array:
    """A nearly null vector, with its entries on the large columns computed afresh from the others."""
    basis, free = null_basis(matrix)
    return product(basis, vector[free])


def without_rounded_zeros(matrix: Array) -> Array:
    """The matrix with 0 for entries such as cos(π/2), which are tiny beside what their row and column imply.

    That is aᵢₗ·aₖⱼ/aₖₗ, averaged over k and l. It scales with row i and column j, so no scaling makes a zero.
    """
    sizes = np.abs(matrix)
    tiny = np.count_nonzero(sizes <= ROUNDING * largest(sizes))
    if tiny == 0 or tiny == np.count_nonzero(sizes == 0):
        return matrix
    sizes = sizes / row_sizes(sizes)[:, None]
    plain = sizes > ROUNDING
    large, pattern = sizes * plain, plain.astype(float)
    implied = np.linalg.multi_dot([large, pattern.T, large])
    weights = np.linalg.multi_dot([pattern, large.T, pattern])
    return np.where(~plain & (sizes * weights < ROUNDING * implied), 0.0, matrix)
