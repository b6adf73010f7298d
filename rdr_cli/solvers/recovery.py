"""Whether the signal is the unique minimiser of a norm, given its measurements. The size picks the solver."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from rdr_cli.core.errors import SolverError
from rdr_cli.core.limits import MATRIX_ENTRIES, square_fits
from rdr_cli.core.maps import LinearMap
from rdr_cli.norms.base import ConicNorm, Norm
from rdr_cli.norms.l1 import L1
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.any_norm import conic, first_order
from rdr_cli.solvers.any_norm.row_space import RowSpace, row_spaces
from rdr_cli.solvers.l1.l1_recovery import recovers
from rdr_cli.solvers.l1.nested_recovery import NestedRecovery

# For ℓ1, active sets are faster up to about here.
_NESTED_COLUMNS = 160
_EXACT_ENTRIES = 40_000

# A tie is left to the exact solver after first-order steps that cost a few times as much as it does.
_ENTRIES_A_STEP = 150  # for ℓ1
_STEPS_A_COLUMN = 20  # for the curved norms


class RecoverySolver:
    """Verdicts for the first rows of one map, which share its factorisations."""

    def __init__(self, linear: LinearMap, solver: str = "fast") -> None:
        self.linear, self.solver = linear, solver

    def verdict(self, rows: int, norm: Norm, evidence: bool = True) -> Verdict:
        """For ℓ1, a small map is quicker if its many verdicts need no `evidence`."""
        columns, fast = len(norm.signs), self.solver == "fast"
        entries = rows * columns
        if isinstance(norm, ConicNorm):
            fits, patience = square_fits(columns), _STEPS_A_COLUMN * columns
        elif fast and not evidence and type(norm) is L1 and columns <= _NESTED_COLUMNS:
            return Verdict(self._nested.succeeds(rows, norm))
        elif not norm.signs.any():
            return Verdict(True, certificate=np.zeros(rows))
        else:
            fits, patience = True, entries // _ENTRIES_A_STEP if entries > _EXACT_ENTRIES else 0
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
