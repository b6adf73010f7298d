"""Basis pursuit under a matrix whose rows or columns differ greatly in size.

A residual that is small beside y does not then put x near the vectors that fit: a faint column can take any
coefficient, and a faint equation can go unmet.
"""

import math
from functools import cached_property

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.limits import MATRIX_ENTRIES
from rdr_cli.core.linear import column_norms, largest, length, plainly_independent, row_sizes
from rdr_cli.core.tolerances import ROUND_OFF
from rdr_cli.solvers.columns import Matrix, entries
from rdr_cli.solvers.preconditioning import echelon, without_rounded_zeros

_EVEN = 1e3  # up to this spread, the methods' own checks suffice
_MISFIT = 1e-4  # of ε or of x; a race takes this relative error for none
_PROBES = 4  # random vectors, whose images give an operator's norms to within a small factor


class Scaling:
    """The sizes of a matrix's rows and columns, and what makes up for them. Each is computed on demand."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self.fits = matrix, math.prod(matrix.shape) <= MATRIX_ENTRIES

    @cached_property
    def norms(self) -> list[Array]:
        """Those of the columns and of the rows."""
        sides = self.matrix, self.matrix.T
        if isinstance(self.matrix, np.ndarray):
            return [column_norms(side) for side in sides]
        rng = np.random.default_rng(0)
        return [column_norms((side.T @ rng.standard_normal((side.shape[0], _PROBES))).T) for side in sides]

    @cached_property
    def spread(self) -> float:
        """The ratio of the longest column to the shortest that is not zero, times that of the rows."""
        return math.prod(largest(sizes) * largest(1 / sizes[sizes > 0]) for sizes in self.norms)

    @property
    def uneven(self) -> bool:
        return self.spread > _EVEN

    @cached_property
    def _whitening(self) -> Array | None:
        """T that makes the rows of TA orthonormal, if they are well-conditioned once scaled."""
        design = entries(self.matrix)
        sizes = row_sizes(design)
        rows = design / sizes[:, None]
        return (
            np.linalg.inv(np.linalg.cholesky(rows @ rows.T)) / sizes if plainly_independent(rows.T) else None
        )

    @cached_property
    def _echelon(self) -> tuple[Array, Array]:
        form = echelon(without_rounded_zeros(entries(self.matrix)))[0]
        return form.mixing, form.rows

    @property
    def faint(self) -> bool:
        """Whether scaling the rows may leave a direction faint."""
        return self.uneven and self.fits and self._whitening is None

    def equations(self) -> Array:
        """A matrix with the same null space, in which no direction is faint."""
        return self._echelon[1] if self.faint else entries(self.matrix)

    def feasible(self, target: Array, radius: float, fit: Array) -> bool:
        """Whether, rounding included, x fits within nearly ε, or is near a vector that fits within ε."""
        residual = self.matrix @ fit - target
        excess = residual * max(0.0, 1 - radius / (length(residual) or 1.0))
        misfit = length(excess) + ROUND_OFF * length(target)
        if misfit <= _MISFIT * radius or not self.uneven or misfit * self.spread <= _MISFIT * length(target):
            return True
        if not self.fits:
            return False
        mixing = self._echelon[0] if self._whitening is None else self._whitening
        rounding = np.abs(mixing) @ (ROUND_OFF * np.abs(entries(self.matrix)) @ np.abs(fit))
        return length(mixing @ excess) + length(rounding) <= _MISFIT * length(fit)
