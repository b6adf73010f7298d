"""Whether the true message is the unique minimiser of ‖Cu − y‖₁, where y is its codeword plus an error.

It is exactly when the codebook C has independent columns and its parity checks recover the error.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.limits import square_fits
from rdr_cli.core.linear import (
    balance,
    column_norms,
    dependence,
    nonzero,
    plainly_independent,
    product,
)
from rdr_cli.core.tolerances import SUSPECT_PIVOT, TIE
from rdr_cli.norms.l1 import L1
from rdr_cli.solvers import backends, certify
from rdr_cli.solvers.answers import Verdict, WarmStart
from rdr_cli.solvers.l1.l1_recovery import L1Methods, recovers
from rdr_cli.solvers.ladder import Rung, climb
from rdr_cli.solvers.preconditioning import conditioned, echelon, null_basis, without_rounded_zeros

_BLOCK = 16  # columns of a QR step
_MOST_CHECKS = 1000  # beyond this, a linear program in a much shorter message is the faster


def suits_parity_checks(codebook: Array) -> bool:
    symbols, message = codebook.shape
    return square_fits(symbols) and symbols - message <= max(_MOST_CHECKS, 10 * message)


class ParityChecks:
    """Orthonormal rows spanning null(Cᵀ), for the first n rows C of one codebook and every n.

    One QR factorisation of [codebook, e_N, e_N−1, …] serves them all: the column of Q that
    follows e_N, …, e_n+1 is orthogonal to the codebook and vanishes below row n.
    """

    def __init__(self, codebook: Array) -> None:
        self.codebook, self.warm = without_rounded_zeros(codebook), WarmStart()
        total, message = codebook.shape
        last_axes, norms = np.eye(total)[:, message:][:, ::-1], nonzero(column_norms(codebook))
        self.basis, triangle = np.linalg.qr(np.hstack([codebook / norms, last_axes]))
        self.pivots = np.minimum.accumulate(np.abs(triangle.diagonal()))
        # From a codeword's coordinates in Q to its message.
        sound = np.count_nonzero(self.pivots > SUSPECT_PIVOT)
        self.inverse = np.linalg.inv(triangle[:sound, :sound])[:message] / norms[:sound, None]

    def decodes(self, rows: int, error: Array) -> Verdict:
        """`decodes` for the first `rows` rows. Where the shared checks leave doubt, it starts afresh."""
        codebook, (total, size) = self.codebook[:rows], self.codebook.shape
        taken = size + total - rows  # the columns of Q before the checks
        if rows >= size and self.pivots[taken - 1] > SUSPECT_PIVOT:

            def message(codeword: Array) -> Array:
                return self.inverse[:, :taken] @ (codeword @ self.basis[:rows, :taken])

            norm, checks = L1(error), _covering(self.basis[:rows, taken:].T)
            method = partial(_from_checks, checks, norm, message, self.warm)
            check = partial(certify.decoding, codebook, norm, None, codebook)
            with suppress(SolverError):
                return climb("ℓ1 decoding", "fast", [(([method], []), check)])
        return decodes(codebook, error)


def _from_checks(
    checks: Array, norm: L1, message: Callable[[Array], Array], warm: WarmStart | None = None
) -> Iterator[Verdict]:
    """The proposals of ℓ1 recovery of the error from the checks. `message` inverts the code."""
    if not norm.signs.any():
        yield Verdict(True, np.zeros(checks.shape[1]))
        return
    methods = L1Methods(checks, norm)
    with suppress(SolverError, np.linalg.LinAlgError):  # as dependent columns on the support may cause
        for found in methods.by_shortest_certificate(warm):
            if found.null_vector is None:
                yield Verdict(True, found.certificate @ checks)
            else:
                yield Verdict(False, null_vector=-message(found.null_vector))
    if lost := methods.lost_on_support():
        yield Verdict(False, null_vector=-message(lost.evidence()["null_vector"]))


def _covering(checks: Array) -> Array:
    """A symbol that no check covers must have a zero column, not one of rounding errors."""
    return checks * (column_norms(checks) > TIE)


def _lost_message(codebook: Array) -> Verdict | None:
    """A failure, if some message is encoded as zero."""
    columns = balance(codebook.T)
    balanced = codebook / columns
    balanced /= nonzero(column_norms(balanced.T))[:, None]
    lost = dependence(balanced)
    return None if lost is None else Verdict(False, null_vector=lost / columns)


def decodes(codebook: Array, error: Array, solver: str = "fast") -> Verdict:
    """The verdict for one codebook (symbols × message) and the signs of `error`. A tie is a failure.

    The certificate v is in codeword space: Cᵀv = 0, v = sign(error) on the errors, |v| < 1 elsewhere.
    The null vector u is in message space: the true message plus a small multiple of u fits as well.
    """
    codebook, norm = without_rounded_zeros(codebook), L1(error)

    def rungs() -> Iterator[Rung[Verdict]]:
        norms = nonzero(column_norms(codebook))
        mixings: Iterable[Array] = (form.mixing.T for form in conditioned(codebook.T))
        if plainly_independent(codebook / norms):
            mixings = chain([np.diag(1 / norms)], mixings)
        for mixing in mixings:
            if mixing.shape[1] < len(mixing):
                lost = [partial(_lost_message, codebook)]
                yield (lost, lost), partial(certify.decoding, codebook, norm, None, None)
                continue
            ways = _Methods(product(codebook, mixing), norm)
            fast = (
                [ways.by_parity_checks, ways.by_echelon] if suits_parity_checks(codebook) else [ways.by_box]
            )
            plain = [ways.lost_on_clean_symbols, *backends.as_linear_program(ways.by_linear_program)]
            yield (fast, plain), partial(certify.decoding, codebook, norm, mixing, ways.codebook)

    return climb("ℓ1 decoding", solver, rungs(), codebook)


class _Methods:
    """The methods for a codebook with independent columns. They only propose."""

    def __init__(self, codebook: Array, norm: L1) -> None:
        self.codebook, self.norm, self.signs, self.clean = codebook, norm, norm.signs, norm.signs == 0

    def _certificate(self, on_clean: Array) -> Verdict:
        dual = self.signs.copy()
        dual[self.clean] = on_clean
        return Verdict(True, dual)

    def by_parity_checks(self) -> Iterator[Verdict]:
        """LAPACK's blocked QR gives Q's last columns alone, which `np.linalg.qr` cannot."""
        (symbols, size), lapack = self.codebook.shape, scipy.linalg.lapack
        factors, blocks, _ = lapack.dgeqrt(min(size, _BLOCK), self.codebook)
        checks = _covering(lapack.dgemqrt(factors, blocks, np.eye(symbols, symbols - size, -size))[0].T)

        def message(codeword: Array) -> Array:
            rotated = lapack.dgemqrt(factors, blocks, codeword[:, None], trans="T")[0]
            return lapack.dtrtrs(factors[:size], rotated[:size, 0])[0]

        return _from_checks(checks, self.norm, message)

    def by_echelon(self) -> Verdict:
        """Checks whose zeros and small entries are right, as those of a QR factorisation need not be."""
        form, pivots = echelon(self.codebook.T)
        checks = null_basis(form.rows)[0].T
        verdict = recovers(checks, self.signs)
        if verdict.null_vector is None:
            return Verdict(True, verdict.certificate @ checks)
        return Verdict(False, null_vector=-product(verdict.null_vector[pivots], form.mixing))

    def by_box(self) -> Iterator[Verdict | None]:
        """The largest t ≤ 2 with Cᵀv = 0, v = t·sign(error) on the errors and |v| ≤ 1 elsewhere.

        The program has only one row for each entry of the message, so it suits a long code.
        """
        equations = np.column_stack([self.codebook[self.clean].T, self.signs @ self.codebook])
        bounds, cost = np.tile([-1.0, 1.0], (equations.shape[1], 1)), np.zeros(equations.shape[1])
        bounds[-1], cost[-1] = (0, 2), -1
        best = scipy.optimize.linprog(cost, A_eq=equations, b_eq=np.zeros(len(equations)), bounds=bounds)
        if best.success:
            yield Verdict(False, null_vector=-best.eqlin.marginals)
            yield self.lost_on_clean_symbols()
            yield self._certificate(best.x[:-1] / max(best.x[-1], 1))

    def lost_on_clean_symbols(self) -> Verdict | None:
        """A failure if some message changes only the symbols in error, which unbounds the program below."""
        basis, triangle = np.linalg.qr(self.codebook)
        if (lost := dependence(basis[self.clean])) is None:
            return None
        message = np.linalg.solve(triangle, lost)
        return Verdict(False, null_vector=message if self.signs @ basis @ lost >= 0 else -message)

    def by_linear_program(self, backend: str) -> Iterator[Verdict]:
        """The steepest descent of the absolute deviations, among unit steps on the clean symbols."""
        import cvxpy as cp

        message, moved = cp.Variable(self.codebook.shape[1]), cp.Variable(np.count_nonzero(self.clean))
        link = self.codebook[self.clean] @ message == moved
        gain = self.signs @ self.codebook @ message
        backends.solve_with_cvxpy(cp.Problem(cp.Maximize(gain), [link, cp.norm1(moved) <= 1]), backend)
        yield from (Verdict(False, null_vector=message.value), self._certificate(-link.dual_value))
