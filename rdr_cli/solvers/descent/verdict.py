"""Whether a point is the unique minimiser of a convex function along a matrix's null space."""

from functools import cached_property

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError, SolverError
from rdr_cli.core.linear import column_norms
from rdr_cli.core.tolerances import SUSPECT_PIVOT
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.descent.lifted import Lifted
from rdr_cli.solvers.descent.tangent import Function, Tangent
from rdr_cli.solvers.preconditioning import Preconditioned, without_rounded_zeros


class Descent:
    """The directions in which a convex function does not grow at a point, over some step."""

    def __init__(self, function: Function, point: Array) -> None:
        self.tangent = Tangent(function, point)
        self.level = self.tangent.cone(with_bends=False)  # where the derivative is not positive

    @cached_property
    def _flat(self) -> Lifted:
        return self.tangent.cone(with_bends=True)

    @cached_property
    def _curved(self) -> bool:
        return self._flat.rows.shape != self.level.rows.shape

    def verdict(self, matrix: Array, solver: str = "fast") -> Verdict:
        """Along a null vector of slope zero, the function ties if it is flat, and grows if it is curved."""
        matrix = without_rounded_zeros(matrix)
        found = self.level.verdict(matrix, solver)
        if found.success or (not self._curved and (self.level.exact or _even(matrix))):
            return found
        if self.level.strict.any() and (step := self.level.descent(matrix, solver)) is not None:
            return Verdict(False, null_vector=step)
        if not _even(matrix):
            raise SolverError("descent cone: the columns differ too much in scale to tell a tie")
        found = self._flat.verdict(matrix, solver)
        if found.success and not self.tangent.bends_are_exact:
            raise SolverError("descent cone: a null vector has slope zero, and only the curvature can decide")
        return found

    @cached_property
    def closure(self) -> Lifted:
        """The closure of the descent cone. At a minimiser, that is where the function is flat."""
        if not self._curved or self.level.descent(np.empty((0, self.level.dimension))) is not None:
            return self.level
        if not self.tangent.bends_are_exact:
            raise InputError("the descent cone cannot be resolved: the point minimises a curved function")
        return self._flat


def _even(matrix: Array) -> bool:
    """Whether the columns are of like size, so that a slope within a conic solver's accuracy is a tie."""
    norms = column_norms(Preconditioned.scaled(matrix).rows)
    return bool(norms.min(where=norms > 0, initial=np.inf) >= SUSPECT_PIVOT * norms.max())
