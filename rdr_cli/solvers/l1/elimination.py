"""ℓ1 recovery with the equations on the support S eliminated. l1_recovery.py states the conditions.

Off S, the vectors of the row space that equal sign(x⋆) on S are v₀ + Mᵀu, where M has d − |S| rows. Near the
transition that is at most a third of D. The methods here seek one such vector in the box, and only propose.
"""

from collections.abc import Iterator

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.linear import largest, length, solve_ridged
from rdr_cli.core.tolerances import RANK, RIDGE, SHRINK, SLACK
from rdr_cli.norms.l1 import L1
from rdr_cli.solvers import backends
from rdr_cli.solvers.any_norm import first_order
from rdr_cli.solvers.any_norm.row_space import Factorisation

_FIRST_ORDER_FROM = 100  # rows of M; below this, DAQP is faster
_STEPS_A_ROW = 4  # of M; these first-order steps cost about as much as DAQP, which decides a tie
_REFINEMENTS = 2  # of DAQP's multipliers, which are null to four digits or so

Proposals = Iterator[tuple[bool, Array]]
"""True with a certificate, or False with a null vector; the likeliest first."""


class Elimination:
    """The solutions w₀ + Zᵀu of Cᵀw = target, by Gaussian elimination on the independent columns C.

    Z is the identity on the `free` rows, and −`multiples` on the `pivots`.
    """

    def __init__(self, columns: Array, target: Array) -> None:
        factors, swaps, _ = scipy.linalg.lapack.dgetrf(columns)
        sizes, count = np.abs(factors.diagonal()), len(target)
        if not sizes.min() > RANK * largest(sizes):
            raise SolverError("the support's columns are dependent")
        order = scipy.linalg.lapack.dlaswp(np.arange(len(columns))[:, None], swaps)[:, 0].astype(int)
        self.pivots, self.free = order[:count], order[count:]
        self._square = np.asfortranarray(factors[:count]), np.arange(count)
        self.multiples = scipy.linalg.blas.dtrsm(
            1.0, self._square[0], factors[count:], side=1, lower=1, diag=1
        )
        self.particular = np.zeros(len(columns))
        self.particular[self.pivots] = scipy.linalg.lapack.dgetrs(*self._square, target, trans=1)[0]

    def solution(self, coefficients: Array) -> Array:
        """w₀ + Zᵀu."""
        vector = self.particular.copy()
        vector[self.pivots] -= coefficients.dot(self.multiples)
        vector[self.free] = coefficients
        return vector

    def weights(self, combination: Array) -> Array:
        """The x with Cx equal to this combination of the columns."""
        return np.asarray(scipy.linalg.lapack.dgetrs(*self._square, combination[self.pivots])[0])


def from_rows(rows: Array, norm: L1) -> Proposals:
    """A certificate combines the rows, which are no fewer than the entries of the support."""
    support, off = norm.on.nonzero()[0], norm.off.nonzero()[0]
    duals, outside = Elimination(rows.take(support, axis=1), norm.signs[support]), rows.take(off, axis=1)
    directions = outside[duals.free] - duals.multiples @ outside[duals.pivots]
    for success, found in _in_box(duals.particular.dot(outside), directions, norm.nonnegative):
        if success:
            yield True, duals.solution(found)
        else:
            vector = np.empty(len(norm.signs))
            vector[off], vector[support] = found, -duals.weights(outside.dot(found))
            yield False, vector


def from_null_space(basis: Array, norm: L1) -> Proposals:
    """`basis` has rows that span the null space. A certificate is the vector of the row space itself."""
    off = norm.off.nonzero()[0]
    entries = Elimination(basis.take(off, axis=1).T, -basis.dot(norm.signs))
    directions = np.zeros((len(entries.free), len(off)))
    directions[:, entries.pivots], directions[np.arange(len(directions)), entries.free] = (
        -entries.multiples,
        1,
    )
    for success, found in _in_box(entries.particular, directions, norm.nonnegative):
        vector = norm.signs.copy() if success else entries.weights(found).dot(basis)
        vector[off] = entries.solution(found) if success else found
        yield success, vector


def _in_box(offset: Array, directions: Array, nonnegative: bool) -> Proposals:
    """A certificate is a u that puts v₀ + Mᵀu in the box. A null vector of M shows that there is none."""
    if not nonnegative and len(offset) >= len(directions) >= _FIRST_ORDER_FROM:
        yield from _by_first_order(offset, directions)
    yield from _by_daqp(offset, directions, nonnegative)


def _by_first_order(offset: Array, directions: Array) -> Proposals:
    """It is the recovery of e₁ by the matrix [1 v₀; 0 M]."""
    matrix, norm = np.zeros((len(directions) + 1, len(offset) + 1)), L1(np.eye(1, len(offset) + 1)[0])
    matrix[0, 0], matrix[0, 1:], matrix[1:, 1:] = 1, offset, directions
    space = Factorisation(matrix).first(len(matrix))
    if found := space and first_order.verdict(space, norm, _STEPS_A_ROW * len(directions)):
        yield from ((found.success, vector[1:]) for vector in found.evidence().values())


def _by_daqp(offset: Array, directions: Array, nonnegative: bool) -> Proposals:
    """The shortest (u, ξ) with (1 − SLACK·ξ)·v₀ + Mᵀu in a shrunken box."""
    # Columns as long as u has entries keep it cheap beside the slack, and the slack above DAQP's threshold.
    size = length(directions.ravel()) / (len(directions) * len(offset) ** 0.5 or 1) or 1.0
    rows = np.empty((len(offset), len(directions) + 1))
    rows[:, :-1], rows[:, -1] = directions.T / size, -SLACK * offset
    upper, lower = 1 - SHRINK - offset, (-backends.UNBOUNDED if nonnegative else SHRINK - 1) - offset
    solution, multipliers = backends.quadratic_program(rows, lower, upper)
    if (borrowed := SLACK * solution.item(-1)) < SHRINK:
        yield True, solution[:-1] / (size * (1 - borrowed))
    used = multipliers.nonzero()[0]
    active = rows[used, :-1] / max(len(directions), 1)
    for _ in range(_REFINEMENTS):
        multipliers[used] -= solve_ridged(active @ active.T, active @ (multipliers[used] @ active), RIDGE)
    yield False, multipliers
