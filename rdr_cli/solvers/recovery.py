"""Whether the signal is the unique minimiser of a norm, given its measurements. The size picks the solver."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from rdr_cli.core.errors import SolverError
from rdr_cli.core.limits import MATRIX_ENTRIES, square_fits
from rdr_cli.core.maps import Dense, LinearMap
from rdr_cli.norms.base import ConicNorm, Norm
from rdr_cli.norms.l1 import L1
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.any_norm import conic, first_order
from rdr_cli.solvers.any_norm.row_space import RowSpace, row_spaces
from rdr_cli.solvers.l1.l1_recovery import recovers
from rdr_cli.solvers.l1.nested_recovery import NestedRecovery

# For ℓ1, the exact solvers are faster than first-order steps up to about these sizes.
_EXACT_ENTRIES = 40_000
_NESTED_COLUMNS = 240
_NONNEGATIVE_COLUMNS = 1000  # more, since the steps are slow to find a null vector that keeps x ≥ 0
_FLAT_COLUMNS, _FLAT_RATIO = 160, 4  # a map beyond both would not repay a basis of its null space

# The steps need a QR factorisation of a dense map, which costs more than its first few exact verdicts.
_LONE_VERDICTS, _LONE_ENTRIES = 2, 2**22

# A tie is left to the exact solver after first-order steps that cost a few times as much as it does.
_ENTRIES_A_STEP = 150  # for ℓ1
_STEPS_A_COLUMN = 20  # for the curved norms


class RecoverySolver:
    """Verdicts for the first rows of one map, which share its factorisations."""

    def __init__(self, linear: LinearMap, solver: str = "fast") -> None:
        self.linear, self.solver, self._asked = linear, solver, 0

    def verdict(self, rows: int, norm: Norm, evidence: bool = True) -> Verdict:
        """For ℓ1, a small map is quicker if its many verdicts need no `evidence`."""
        columns, fast = len(norm.signs), self.solver == "fast"
        entries = rows * columns
        small = columns <= (_NONNEGATIVE_COLUMNS if norm.nonnegative else _NESTED_COLUMNS)
        flat = columns > max(_FLAT_COLUMNS, _FLAT_RATIO * self.linear.shape[0])
        self._asked += 1
        if isinstance(norm, ConicNorm):
            fits, patience = square_fits(columns), _STEPS_A_COLUMN * columns
        elif fast and not evidence and isinstance(norm, L1) and small and not flat:
            return Verdict(self._nested.succeeds(rows, norm))
        elif not norm.signs.any():
            return Verdict(True, certificate=np.zeros(rows))
        else:
            lone = evidence and self._asked <= _LONE_VERDICTS and entries <= _LONE_ENTRIES
            exact = entries <= _EXACT_ENTRIES or (isinstance(self.linear, Dense) and (small or lone))
            fits, patience = True, 0 if exact else entries // _ENTRIES_A_STEP
        space = self._spaces(rows) if fast and patience else None
        if space and (verdict := first_order.verdict(space, norm, patience)):
            return verdict
        if fits and entries <= MATRIX_ENTRIES:
            matrix = self.linear.first_entries(rows)
            if isinstance(norm, ConicNorm):
                return conic.verdict(matrix, norm)
            return recovers(matrix, norm.signs, norm.nonnegative, self.solver)
        cause = "a tie, or dependent rows, left it undecided" if fast else "CVXPY was asked for"
        raise SolverError(
            f"recovery from {rows:,} × {self.linear.shape[1]:,} measurements: {cause}, "
            "and the matrix is too large for the exact solvers"
        )

    @cached_property
    def _nested(self) -> NestedRecovery:
        return NestedRecovery(self.linear.dense())

    @cached_property
    def _spaces(self) -> Callable[[int], RowSpace | None]:
        return row_spaces(self.linear)
