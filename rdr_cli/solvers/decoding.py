"""Parity checks of a codebook, which turn ℓ1 decoding into ℓ1 recovery of the error."""

import numpy as np

from rdr_cli.arrays import Array
from rdr_cli.solvers.linear import column_norms, dependence, nonzero
from rdr_cli.solvers.tolerances import SUSPECT_PIVOT, TIE


class ParityChecks:
    """Orthonormal rows spanning null(Cᵀ), for the first n rows C of one codebook and every n.

    One QR factorisation of [codebook, e_N, e_N−1, …] serves them all: the column of Q that
    follows e_N, …, e_n+1 is orthogonal to the codebook and vanishes below row n.
    """

    def __init__(self, codebook: Array) -> None:
        self.codebook = codebook
        total, message = codebook.shape
        last_axes = np.eye(total)[:, message:][:, ::-1]
        self.basis, triangle = np.linalg.qr(
            np.hstack([codebook / nonzero(column_norms(codebook)), last_axes])
        )
        self.pivots = np.minimum.accumulate(np.abs(triangle.diagonal()))

    def lost_message(self, rows: int) -> Array | None:
        """A nonzero message that the first `rows` rows encode as zero, if there is one."""
        total, message = self.codebook.shape
        if rows >= message and self.pivots[message + total - rows - 1] > SUSPECT_PIVOT:
            return None
        norms = nonzero(column_norms(self.codebook[:rows]))
        lost = dependence(self.codebook[:rows] / norms)
        return None if lost is None else lost / norms

    def matrix(self, rows: int) -> Array:
        """The checks for the first `rows` rows, which must have full column rank."""
        total, message = self.codebook.shape
        checks = self.basis[:rows, message + total - rows :].T
        # A symbol that no check covers must have a zero column, not one of rounding errors.
        return checks * (column_norms(checks) > TIE)
