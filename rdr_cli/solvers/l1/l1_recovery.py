"""Whether x⋆ is the unique minimiser of ‖x‖₁ subject to Πx = Πx⋆.

It is exactly when the columns on the support S are independent and some w has Π_Sᵀw = sign(x⋆)
and |πⱼᵀw| < 1 off S. Otherwise some null vector h ≠ 0 has sign(x⋆)ᵀh + ‖h off S‖₁ ≤ 0.
With x ≥ 0 imposed, the bound is πⱼᵀw < 1, and h must be nonnegative off S.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.limits import square_fits
from rdr_cli.core.linear import column_norms, dependence, nonzero, toward_null_space
from rdr_cli.core.tolerances import SHRINK, SLACK
from rdr_cli.norms.l1 import L1
from rdr_cli.norms.nonnegative_l1 import NonnegativeL1
from rdr_cli.solvers import backends, certify
from rdr_cli.solvers.answers import Verdict, WarmStart
from rdr_cli.solvers.hulls.cone import embeds_cone, l1_descent_cone
from rdr_cli.solvers.l1 import elimination
from rdr_cli.solvers.ladder import Method, Methods, null_space_verdict
from rdr_cli.solvers.preconditioning import Preconditioned, without_rounded_zeros

_ELIMINATE_FROM = 100  # rows; with fewer, DAQP deals with the support faster, and can start warm


def recovers(
    matrix: Array,
    signal: Array,
    nonnegative: bool = False,
    solver: str = "fast",
    warm: WarmStart | None = None,
) -> Verdict:
    """The verdict for `signal`, of which only the signs matter. A tie is a failure.

    `warm` suits a walk that adds a row, a column or an entry of the support at each step.
    """
    norm = (NonnegativeL1 if nonnegative else L1)(signal)
    if not np.count_nonzero(norm.signs):
        return Verdict(True, certificate=np.zeros(len(matrix)))

    def first(form: Preconditioned) -> list[Method[Verdict]]:
        return L1Methods(form.rows, norm).fastest(warm)

    def others(form: Preconditioned) -> Methods:
        ways = L1Methods(form.rows, norm)
        fast: list[Method[Verdict]] = [ways.lost_on_support, ways.by_shortest_certificate]
        plain = [ways.lost_on_support, *backends.as_linear_program(ways.by_linear_program)]
        if square_fits(len(norm.signs)):
            fast.append(ways.by_generators)
        return fast, plain

    check = partial(certify.l1_recovery, norm)
    return null_space_verdict("ℓ1 recovery", without_rounded_zeros(matrix), solver, first, others, check)


def with_slack(rows: Array, target: Array) -> Array:
    """A last column for the slack ξ, which can always meet rows·x = target, at a high price."""
    widened = np.empty((len(rows), rows.shape[1] + 1))
    widened[:, :-1] = rows
    widened[:, -1] = SLACK * target
    return widened


class L1Methods:
    """The methods for a matrix whose rows are of like size. They only propose."""

    def __init__(self, matrix: Array, norm: L1) -> None:
        self.matrix, self.signs, self.nonnegative = matrix, norm.signs, norm.nonnegative
        self.norm, self.support, self.off = norm, norm.signs.nonzero()[0], norm.signs == 0

    def fastest(self, warm: WarmStart | None = None) -> list[Method[Verdict]]:
        return [partial(self.by_shortest_certificate, warm), self.lost_on_support]

    def lost_on_support(self) -> Verdict | None:
        """A failure, if the support's columns are dependent to within TIE."""
        columns = self.matrix.take(self.support, axis=1)
        sizes = nonzero(column_norms(columns))
        if (lost := dependence(columns / sizes)) is None:
            return None
        vector = np.zeros(len(self.signs))
        vector[self.support] = lost / sizes
        return Verdict(False, null_vector=-vector if self.signs.dot(vector) > 0 else vector)

    def by_shortest_certificate(self, warm: WarmStart | None = None) -> Iterator[Verdict]:
        """Look for it in a slightly shrunken box."""
        if len(self.support) > len(self.matrix):
            return
        if len(self.matrix) >= _ELIMINATE_FROM:
            for success, vector in elimination.from_rows(self.matrix, self.norm):
                yield Verdict(True, vector) if success else Verdict(False, null_vector=vector)
        else:
            yield from self._by_daqp(warm or WarmStart())

    def _by_daqp(self, warm: WarmStart) -> Iterator[Verdict]:
        """The shortest (w, ξ) with Πᵀw + SLACK·ξ·sign(x⋆) in the box.

        Where a certificate exists, ξ is negligible and w is one. Where none does, the
        multipliers are large and close to a null vector.
        """
        width = (1 - SHRINK) * self.off
        lower = self.signs - (backends.UNBOUNDED * self.off if self.nonnegative else width)
        upper = self.signs + width
        rows = with_slack(self.matrix.T, self.signs)
        flags = np.zeros(len(rows), np.intc)
        if warm.active is not None:
            flags[: len(warm.active)] = warm.active[: len(flags)]
        flags[self.support] = backends.EQUALITY
        warm.active = None
        solution, multipliers = backends.quadratic_program(rows, lower, upper, flags)
        warm.active = backends.active_flags(multipliers * self.off)
        if (borrowed := SLACK * solution.item(-1)) < SHRINK:
            yield Verdict(True, solution[:-1] / (1 - borrowed))
        yield self._polished_failure(multipliers)
        # A very long certificate costs more than the slack does, so it shows only when there is none.
        yield Verdict(True, backends.quadratic_program(self.matrix.T, lower, upper, flags)[0])

    def _polished_failure(self, vector: Array) -> Verdict:
        used = vector.nonzero()[0]
        vector[used] = toward_null_space(self.matrix.take(used, axis=1), vector[used])
        return Verdict(False, null_vector=vector)

    def by_generators(self) -> Verdict:
        """The descent cone as a general polyhedral cone, which needs no margin."""
        verdict = embeds_cone(self.matrix, l1_descent_cone(self.signs, self.nonnegative))
        if verdict.certificate is None:
            return verdict
        level = verdict.certificate @ self.matrix @ self.signs / len(self.support)
        return Verdict(True, certificate=verdict.certificate / level)

    def by_linear_program(self, backend: str) -> Iterator[Verdict]:
        """The steepest descent of ‖·‖₁ along the null space, among steps of unit length off S."""
        import cvxpy as cp

        step = cp.Variable(len(self.signs))
        null = self.matrix @ step == 0
        constraints = [null]
        if self.off.any():
            off = step[np.flatnonzero(self.off)]
            constraints += [off >= 0, cp.sum(off) <= 1] if self.nonnegative else [cp.norm1(off) <= 1]
        backends.solve_with_cvxpy(cp.Problem(cp.Minimize(self.signs @ step), constraints), backend)
        yield from (Verdict(False, null_vector=step.value), Verdict(True, -null.dual_value))
