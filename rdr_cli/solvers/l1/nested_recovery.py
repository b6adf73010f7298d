"""ℓ1 recovery for every prefix of one matrix's rows.

One QR factorisation gives orthonormal bases Q and N of every prefix's row space and null space.
Recovery holds when no null vector lies on the support, and some v in the row space equals sign(x⋆)
on the support and is below 1 in size off it. The shortest v is sought as Qᵀw, or by its entries off
the support with Nv = 0, whichever has fewer unknowns.
"""

from contextlib import suppress

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.linear import column_norms, length, nonzero, plainly_independent, row_sizes
from rdr_cli.core.tolerances import SHRINK, SLACK, WELL_POSED
from rdr_cli.norms.l1 import L1
from rdr_cli.solvers import backends, certify
from rdr_cli.solvers.any_norm.row_space import leading_inverse
from rdr_cli.solvers.l1.l1_recovery import recovers, with_slack

# Where unit rows have no singular value below _INDEPENDENT, rounding tilts their span by less than _TILT.
_INDEPENDENT, _TILT = 1e-4, 1e-11

Proposal = tuple[Array, float, Array]
"""v off the support, the slack ξ, and a vector's coordinates in the null space."""


class NestedRecovery:
    def __init__(self, matrix: Array) -> None:
        balanced = matrix / row_sizes(matrix)[:, None]
        self.matrix, self.unit_rows = matrix, balanced / nonzero(column_norms(balanced.T))[:, None]
        basis, triangle = np.linalg.qr(self.unit_rows.T, "complete")
        self.basis = np.ascontiguousarray(basis.T)
        self.usable = len(leading_inverse(triangle, _INDEPENDENT, np.linalg.inv)[1])

    def succeeds(self, rows: int, norm: L1) -> bool:
        """The verdict for the first `rows` rows. Whatever is near a tie goes to the general solver."""
        verdict = None
        if rows <= self.usable:
            with suppress(SolverError):
                verdict = self._clear_verdict(rows, norm)
        return recovers(self.matrix[:rows], norm.signs).success if verdict is None else verdict

    def _clear_verdict(self, rows: int, norm: L1) -> bool | None:
        row_space, null_space, signs = self.basis[:rows], self.basis[rows:], norm.signs
        support, off = norm.on.nonzero()[0], norm.off.nonzero()[0]
        if len(null_space) == 0 or len(support) > rows:  # counting dimensions settles it
            return len(null_space) == 0
        if few_rows := rows < len(off):
            entries, slack, coordinates = _in_row_space(row_space, null_space, signs, off)
        else:
            entries, slack, coordinates = _in_null_space(null_space, signs, off)
        if (borrowed := SLACK * slack) < SHRINK:
            certificate = signs.copy()
            certificate[off] = entries / (1 - borrowed)
            error = length(null_space.dot(certificate)) + _TILT * length(certificate)
            # Both have as least singular value the sine of the angle from null space to support.
            columns = row_space.take(support, 1) if few_rows else null_space.take(off, 1).T
            if certify.is_sharp(norm, certificate, error, WELL_POSED) and plainly_independent(columns):
                return True
        vector = coordinates.dot(null_space)
        distance = length(self.unit_rows[:rows].dot(vector)) / _INDEPENDENT + _TILT * length(vector)
        return False if certify.descends(norm, vector, distance) else None


def _in_row_space(row_space: Array, null_space: Array, signs: Array, off: Array) -> Proposal:
    """The shortest (w, ξ) with Qᵀw + SLACK·ξ·sign(x⋆) in a shrunken box."""
    room, flags = np.zeros(len(signs)), np.full(len(signs), backends.EQUALITY, np.intc)
    room[off], flags[off] = 1 - SHRINK, 0
    rows = with_slack(row_space.T, signs)
    solution, multipliers = backends.quadratic_program(rows, signs - room, signs + room, flags)
    return rows.dot(solution).take(off), solution.item(-1), null_space.dot(multipliers)


def _in_null_space(null_space: Array, signs: Array, off: Array) -> Proposal:
    """The shortest (u, ξ) in a shrunken box with N_off·u + SLACK·ξ·b = b, where b = −N·sign(x⋆)."""
    target, free = -null_space.dot(signs), len(off)
    upper, flags = np.empty(free + len(target)), np.zeros(free + len(target), np.intc)
    upper[:free], upper[free:], flags[free:] = 1 - SHRINK, target, backends.EQUALITY
    lower = upper.copy()
    lower[:free] = SHRINK - 1
    equations = with_slack(null_space.take(off, axis=1), target)
    solution, multipliers = backends.quadratic_program(equations, lower, upper, flags)
    return solution[:-1], solution.item(-1), -multipliers[free:]
