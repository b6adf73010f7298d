"""ℓ1 recovery for every prefix of one matrix's rows, posed in their null spaces.

With orthonormal columns N spanning the null space, recovery holds when N's rows off the support
have full rank and Nᵀv = 0 for some v that equals sign(x⋆) on the support and is below 1 in size
off it. One QR factorisation gives N for every prefix, and the program shrinks as rows are added.
"""

import numpy as np

from rdr_cli.arrays import Array
from rdr_cli.errors import SolverError
from rdr_cli.solvers import backends
from rdr_cli.solvers.l1_recovery import recovers
from rdr_cli.solvers.linear import column_norms, largest, length, nonzero, plainly_independent
from rdr_cli.solvers.tolerances import ROUNDING, SHRINK, SLACK, SUSPECT_PIVOT, TIE, WELL_POSED

_MOST_COLUMNS = 160  # beyond this, the general solver's block steps are faster


class NestedRecovery:
    def __init__(self, matrix: Array) -> None:
        self.matrix, self.usable = matrix, 0
        if matrix.shape[1] <= _MOST_COLUMNS:
            self.unit_rows = matrix / nonzero(column_norms(matrix.T))[:, None]
            basis, triangle = np.linalg.qr(self.unit_rows.T, "complete")
            self.basis = np.ascontiguousarray(basis.T)
            # The prefixes whose rows are independent beyond doubt.
            self.usable = int(
                np.count_nonzero(np.minimum.accumulate(np.abs(triangle.diagonal())) > SUSPECT_PIVOT)
            )

    def succeeds(self, rows: int, signs: Array) -> bool:
        """The verdict for the first `rows` rows. Whatever is near a tie goes to the general solver."""
        verdict = self._in_null_space(rows, signs) if rows <= self.usable else None
        return recovers(self.matrix[:rows], signs).success if verdict is None else verdict

    def _in_null_space(self, rows: int, signs: Array) -> bool | None:
        """The shortest (u, ξ) in a shrunken box with N_offᵀu + SLACK·ξ·b = b, where b = −Nᵀsign(x⋆)."""
        null_space, off = self.basis[rows:], (signs == 0).nonzero()[0]
        nullity, free = len(null_space), len(off)
        if nullity == 0:
            return True
        if nullity > free:
            return None
        target = -null_space.dot(signs)
        equations = np.empty((nullity, free + 1))
        equations[:, :-1] = outside = null_space.take(off, axis=1)
        equations[:, -1] = SLACK * target
        upper, lower, flags = (
            np.empty(free + nullity),
            np.empty(free + nullity),
            np.zeros(free + nullity, np.intc),
        )
        upper[:free], lower[:free], flags[free:] = 1 - SHRINK, SHRINK - 1, backends.EQUALITY
        upper[free:] = lower[free:] = target
        try:
            solution, multipliers = backends.quadratic_program(equations, lower, upper, flags)
        except SolverError:
            return None
        if (borrowed := SLACK * solution.item(-1)) < SHRINK:
            certificate = solution[:-1] / (1 - borrowed)
            margin, error = 1 - largest(np.abs(certificate)), length(outside.dot(certificate) - target)
            # Along any unit null vector, ‖x‖₁ then grows by at least margin·WELL_POSED − error.
            if margin * WELL_POSED > error + ROUNDING and plainly_independent(outside.T):
                return True
        vector = -multipliers[free:].dot(null_space)
        size, slope = length(vector), signs.dot(vector) + np.abs(vector.take(off)).sum()
        is_null = length(self.unit_rows[:rows].dot(vector)) <= ROUNDING * size
        return False if is_null and slope < -TIE * size else None
