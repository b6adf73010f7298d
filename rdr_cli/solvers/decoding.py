"""Whether the true message is the unique minimiser of ‖Cu − y‖₁, where y is its codeword plus an error.

It is exactly when the codebook C has independent columns and its parity checks recover the error.
"""

import numpy as np

from rdr_cli.arrays import Array
from rdr_cli.solvers import backends
from rdr_cli.solvers.certified import Verdict, first_certified
from rdr_cli.solvers.l1_recovery import recovers
from rdr_cli.solvers.linear import column_norms, dependence, length, nonzero, row_sizes
from rdr_cli.solvers.tolerances import ROUNDING, SUSPECT_PIVOT, TIE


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
        return _lost_message(self.codebook[:rows])

    def matrix(self, rows: int) -> Array:
        """The checks for the first `rows` rows, which must have full column rank."""
        total, message = self.codebook.shape
        checks = self.basis[:rows, message + total - rows :].T
        # A symbol that no check covers must have a zero column, not one of rounding errors.
        return checks * (column_norms(checks) > TIE)


def _lost_message(codebook: Array) -> Array | None:
    balanced = codebook / row_sizes(codebook)[:, None]
    norms = nonzero(column_norms(balanced))
    lost = dependence(balanced / norms)
    return None if lost is None else lost / norms


def decodes(codebook: Array, error: Array, solver: str = "fast") -> Verdict:
    """The verdict for one codebook (symbols × message) and the signs of `error`. A tie is a failure.

    The certificate v is in codeword space: Cᵀv = 0, v = sign(error) on the errors, |v| < 1 elsewhere.
    The null vector u is in message space: the true message plus a small multiple of u fits as well.
    """
    signs = np.sign(error)
    clean = signs == 0
    if (lost := _lost_message(codebook[clean])) is not None:
        return Verdict(False, null_vector=lost if signs @ codebook @ lost >= 0 else -lost)
    if clean.all():
        return Verdict(True, certificate=np.zeros(len(signs)))
    norms = column_norms(codebook)
    unit = codebook / norms

    def failure(message: Array) -> Verdict | None:
        codeword = unit @ message
        total = np.abs(codeword).sum()
        if total > 0 and np.abs(codeword[clean]).sum() - signs @ codeword <= TIE * total:
            return Verdict(False, null_vector=message / norms)
        return None

    def success(dual: Array) -> Verdict | None:
        dual = np.where(clean, dual, signs)
        margin = 1 - np.abs(dual[clean]).max(initial=0.0)
        if margin > max(TIE / 2, length(dual @ unit) / SUSPECT_PIVOT, ROUNDING * length(dual)):
            return Verdict(True, certificate=dual)
        return None

    def by_parity_checks() -> Verdict | None:
        checks = ParityChecks(unit).matrix(len(unit))
        verdict = recovers(checks, signs)
        if verdict.null_vector is None:
            return success(verdict.certificate @ checks)
        return failure(-np.linalg.lstsq(unit, verdict.null_vector)[0])

    def by_linear_program(backend: str) -> Verdict | None:
        """The steepest descent of the absolute deviations, among steps of unit length on the clean symbols."""
        import cvxpy as cp

        message, moved = cp.Variable(unit.shape[1]), cp.Variable(np.count_nonzero(clean))
        link = unit[clean] @ message == moved
        problem = cp.Problem(cp.Maximize(signs @ unit @ message), [link, cp.norm1(moved) <= 1])
        backends.solve_with_cvxpy(problem, backend)
        dual = signs.astype(float)
        dual[clean] = -link.dual_value
        return failure(message.value) or success(dual)

    return first_certified(
        "ℓ1 decoding", solver, [by_parity_checks], backends.as_linear_program(by_linear_program)
    )
