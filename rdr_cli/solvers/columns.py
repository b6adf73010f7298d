"""The columns of an array or a SciPy LinearOperator, for methods that take either."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.limits import check_matrix_size, square_fits
from rdr_cli.core.linear import column_norms, length, nonzero, plainly_independent
from rdr_cli.core.maps import as_map
from rdr_cli.core.tolerances import RANK, WELL_POSED

Matrix = Any
"""An array or a LinearOperator, which SciPy does not type. Both have `shape`, `T` and `@`."""

_MANY = 8  # all of AᵀA costs no more than a few times the product for one column in this many
_REFINED = 1e-7  # after a relative correction this small, what remains is no more than rounding leaves
_REFINEMENTS = 6  # enough unless the least singular value is within a few times WELL_POSED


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


class UnitColumns:
    """A matrix with its columns normalised, and the factors of it that many signals can share.

    With `remember`, a target is not fitted twice on one support, as it would be in a cycle of CoSaMP.
    """

    def __init__(self, matrix: Matrix, column_norms: Array, remember: bool = False) -> None:
        self.shape, self.sizes, self._remember = matrix.shape, (sizes := nonzero(column_norms)), remember
        if isinstance(matrix, np.ndarray):
            self.matrix: Matrix = np.divide(matrix, sizes, dtype=float)
        else:
            given = scipy.sparse.linalg.aslinearoperator(matrix)
            self.matrix = scipy.sparse.linalg.LinearOperator(
                self.shape,
                lambda x: given.matvec(x / sizes),
                lambda y: given.rmatvec(y) / sizes,
                dtype=float,
            )

    def gram_rows(self, support: Array) -> Array:
        """These rows of AᵀA, for an array."""
        if _MANY * len(support) >= self.shape[1] and square_fits(2 * self.shape[1]):
            return self._gram.take(support, 0)
        return self.matrix.take(support, 1).T @ self.matrix

    def least_squares(self, target: Array) -> Callable[[Array], Array]:
        """The function from a support to the shortest x on it that minimises ‖Ax − target‖.

        It turns to the shared factors once its own calls have cost as much as forming them would.
        Whether they exist already plays no part, so sharing them changes no result.
        """
        (rows, columns), spent, known = self.shape, 0, dict[tuple[bytes, bool], Array]()

        def fit(support: Array) -> Array:
            nonlocal spent
            shared = spent >= columns**2 and square_fits(2 * columns)  # there are several such squares
            spent += min(len(support), rows) ** 2
            if (key := (support.tobytes(), shared)) not in known or not self._remember:
                known[key] = self._fit(support, target, shared)
            whole = np.zeros(columns)
            whole[support] = known[key]
            return whole

        return fit

    def _fit(self, support: Array, target: Array, shared: bool) -> Array:
        if isinstance(self.matrix, np.ndarray):
            found = (self._tall if len(support) <= self.shape[0] else self._wide)(support, target, shared)
            return np.linalg.lstsq(self.matrix[:, support], target)[0] if found is None else found
        chosen = scipy.sparse.eye_array(self.shape[1], format="csc")[:, support]
        restricted = self.matrix @ scipy.sparse.linalg.aslinearoperator(chosen)
        return np.asarray(scipy.sparse.linalg.lsqr(restricted, target, atol=RANK, btol=RANK)[0])

    def _tall(self, support: Array, target: Array, shared: bool) -> Array | None:
        """The fit by the normal equations, if these columns are plainly independent."""
        if shared:
            gram = self._gram.take(support, 0).take(support, 1)
            return _solve_well_posed(gram, (target @ self.matrix)[support])
        block = self.matrix.take(support, 1)
        return _solve_well_posed(block.T @ block, target @ block)

    def _wide(self, support: Array, target: Array, shared: bool) -> Array | None:
        """The shortest exact fit, if the rows are plainly independent on these columns."""
        (unit_rows, sizes), (rows, columns) = self._unit_rows, self.shape
        if shared and 0 < columns - len(support) <= rows and self._inverse:
            # To the solution on all columns, add the shortest null vector that cancels it off the support.
            pseudoinverse, projector = self._inverse
            solution, others = pseudoinverse @ (target / sizes), np.delete(np.arange(columns), support)
            null = projector.take(others, 0)
            weights = _solve_well_posed(null.take(others, 1), solution[others])
            return None if weights is None else (solution - weights @ null)[support]
        block = unit_rows.take(support, 1)
        weights = _solve_well_posed(block @ block.T, target / sizes)
        return None if weights is None else weights @ block

    @cached_property
    def _gram(self) -> Array:
        return self.matrix.T @ self.matrix

    @cached_property
    def _unit_rows(self) -> tuple[Array, Array]:
        sizes = nonzero(column_norms(self.matrix.T))
        return self.matrix / sizes[:, None], sizes

    @cached_property
    def _inverse(self) -> tuple[Array, Array] | None:
        """The unit rows' pseudoinverse, and the projector on their null space, if they are independent."""
        if not plainly_independent(upright := self._unit_rows[0].T):
            return None
        basis, triangle = scipy.linalg.qr(upright, mode="economic")
        return scipy.linalg.solve_triangular(triangle, basis.T).T, np.eye(len(basis)) - basis @ basis.T


def _solve_well_posed(gram: Array, target: Array) -> Array | None:
    """gram⁻¹·target, or None if an eigenvalue is below or near WELL_POSED². It overwrites `gram`.

    One Cholesky factor does both: with that much off its diagonal, a nearly singular matrix has none,
    and refinement undoes the shift.
    """
    gram.ravel()[:: len(gram) + 1] -= WELL_POSED**2
    factor, fault = scipy.linalg.lapack.dpotrf(gram.T, lower=True, clean=False, overwrite_a=True)
    solution, substitute = np.zeros(len(gram)), scipy.linalg.blas.dtrsv
    for _ in range(0 if fault else _REFINEMENTS):
        correction = substitute(factor, substitute(factor, target, lower=True), lower=True, trans=True)
        solution += correction
        if length(correction) <= _REFINED * length(solution):
            return solution
        target = -(WELL_POSED**2) * correction
    return None
