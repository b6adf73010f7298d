"""ℓ1 recovery for every prefix of one matrix's rows.

One QR factorisation gives orthonormal bases Q and N of every prefix's row space and null space.
Recovery holds when no null vector lies on the support, and some v in the row space equals sign(x⋆)
on the support and is below 1 in size off it. The shortest v is sought as Qᵀw, or by its entries off
the support with Nv = 0, whichever has fewer unknowns. With x ≥ 0 imposed, v has no lower bound.
"""

from contextlib import suppress
from functools import cached_property

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.linear import column_norms, length, nonzero, plainly_independent, row_sizes
from rdr_cli.core.tolerances import SHRINK, SLACK, WELL_POSED
from rdr_cli.norms.l1 import L1
from rdr_cli.solvers import backends, certify
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.any_norm.row_space import leading_inverse
from rdr_cli.solvers.l1 import elimination
from rdr_cli.solvers.l1.elimination import Proposals
from rdr_cli.solvers.l1.l1_recovery import recovers, with_slack
from rdr_cli.solvers.preconditioning import Preconditioned, without_rounded_zeros

# Where unit rows have no singular value below _INDEPENDENT, rounding tilts their span by less than _TILT.
_INDEPENDENT, _TILT = 1e-4, 1e-11
_WHOLE_UP_TO = 160  # columns; with more, it pays to eliminate the equations before DAQP sees them

Solution = tuple[Array, float, Array]
"""v off the support, the slack ξ, and a vector's coordinates in the null space."""


class NestedRecovery:
    def __init__(self, matrix: Array) -> None:
        balanced = matrix / row_sizes(matrix)[:, None]
        self.matrix, self.unit_rows = matrix, balanced / nonzero(column_norms(balanced.T))[:, None]
        basis, triangle = np.linalg.qr(self.unit_rows.T, "complete")
        self.basis = np.ascontiguousarray(basis.T)
        self.usable = len(leading_inverse(triangle, _INDEPENDENT)[1])

    def succeeds(self, rows: int, norm: L1) -> bool:
        """The verdict for the first `rows` rows. Whatever is near a tie goes to the general solver."""
        if rows <= self.usable:
            with suppress(SolverError, np.linalg.LinAlgError):
                if (verdict := self._clear_verdict(rows, norm)) is not None:
                    return verdict
        return recovers(self.matrix[:rows], norm.signs, norm.nonnegative).success

    def _clear_verdict(self, rows: int, norm: L1) -> bool | None:
        row_space, null_space = self.basis[:rows], self.basis[rows:]
        support, off = norm.on.nonzero()[0], norm.off.nonzero()[0]
        if len(null_space) == 0 or not 0 < len(support) <= rows:  # counting dimensions settles it
            return len(support) <= rows
        few_rows = rows < len(off)
        if len(norm.signs) <= _WHOLE_UP_TO and not norm.nonnegative:
            proposals = _by_daqp(row_space, null_space, norm, off, few_rows)
        else:
            proposals = _by_elimination(row_space, null_space, norm, few_rows)
        for success, vector in proposals:
            if success:
                error = length(null_space.dot(vector)) + _TILT * length(vector)
                # Both have as least singular value the sine of the angle from null space to support.
                columns = row_space.take(support, 1) if few_rows else null_space.take(off, 1).T
                if certify.is_sharp(norm, vector, error, WELL_POSED) and plainly_independent(columns):
                    return True
            elif self._fails_along(vector, rows, norm):
                return False
        return None

    def _fails_along(self, vector: Array, rows: int, norm: L1) -> bool:
        if norm.nonnegative:  # its zeros must stay zeros, which a bound in norm cannot show
            form = Preconditioned.scaled(self._cleaned[:rows])
            return certify.l1_recovery(norm, form, Verdict(False, null_vector=vector)) is not None
        distance = length(self.unit_rows[:rows].dot(vector)) / _INDEPENDENT + _TILT * length(vector)
        return certify.descends(norm, vector, distance)

    @cached_property
    def _cleaned(self) -> Array:
        return without_rounded_zeros(self.matrix)


def _by_elimination(row_space: Array, null_space: Array, norm: L1, few_rows: bool) -> Proposals:
    if few_rows:
        for success, vector in elimination.from_rows(row_space, norm):
            yield success, vector.dot(row_space) if success else vector
    else:
        yield from elimination.from_null_space(null_space, norm)


def _by_daqp(row_space: Array, null_space: Array, norm: L1, off: Array, few_rows: bool) -> Proposals:
    if few_rows:
        entries, slack, coordinates = _in_row_space(row_space, null_space, norm, off)
    else:
        entries, slack, coordinates = _in_null_space(null_space, norm.signs, off)
    if (borrowed := SLACK * slack) < SHRINK:
        certificate = norm.signs.copy()
        certificate[off] = entries / (1 - borrowed)
        yield True, certificate
    yield False, coordinates.dot(null_space)


def _in_row_space(row_space: Array, null_space: Array, norm: L1, off: Array) -> Solution:
    """The shortest (w, ξ) with Qᵀw + SLACK·ξ·sign(x⋆) in a shrunken box."""
    signs, room, flags = norm.signs, (1 - SHRINK) * norm.off, (backends.EQUALITY * norm.on).astype(np.intc)
    rows = with_slack(row_space.T, signs)
    solution, multipliers = backends.quadratic_program(rows, signs - room, signs + room, flags)
    return rows.dot(solution).take(off), solution.item(-1), null_space.dot(multipliers)


def _in_null_space(null_space: Array, signs: Array, off: Array) -> Solution:
    """The shortest (u, ξ) in a shrunken box with N_off·u + SLACK·ξ·b = b, where b = −N·sign(x⋆)."""
    target, free = -null_space.dot(signs), len(off)
    upper, flags = np.empty(free + len(target)), np.zeros(free + len(target), np.intc)
    upper[:free], upper[free:], flags[free:] = 1 - SHRINK, target, backends.EQUALITY
    lower = upper.copy()
    lower[:free] = SHRINK - 1
    equations = with_slack(null_space.take(off, axis=1), target)
    solution, multipliers = backends.quadratic_program(equations, lower, upper, flags)
    return solution[:-1], solution.item(-1), -multipliers[free:]
