"""Whether x⋆ is the unique minimiser of ‖x‖₁ subject to Πx = Πx⋆.

It is exactly when the columns on the support S are independent and some w has Π_Sᵀw = sign(x⋆)
and |πⱼᵀw| < 1 off S. Otherwise some null vector h ≠ 0 has sign(x⋆)ᵀh + ‖h off S‖₁ ≤ 0.
With x ≥ 0 imposed, the bound is πⱼᵀw < 1, and h must be nonnegative off S.
"""

import numpy as np

from rdr_cli.arrays import Array
from rdr_cli.solvers import backends
from rdr_cli.solvers.certified import Verdict, first_certified
from rdr_cli.solvers.cone import embeds_cone, l1_descent_cone
from rdr_cli.solvers.linear import (
    column_norms,
    dependence,
    length,
    nonzero,
    row_sizes,
    toward_null_space,
    whitening,
)
from rdr_cli.solvers.tolerances import ROUNDING, SHRINK, SLACK, SUSPECT_PIVOT, TIE


def recovers(matrix: Array, signal: Array, nonnegative: bool = False, solver: str = "fast") -> Verdict:
    """The verdict for `signal`, of which only the signs matter. A tie is a failure."""
    signs = np.sign(signal)
    support = signs != 0
    if not support.any():
        return Verdict(True, certificate=np.zeros(len(matrix)))
    instance = _Instance(matrix, signs, support, nonnegative)
    sizes = nonzero(instance.norms[support])
    if (lost := dependence(instance.matrix[:, support] / sizes)) is not None:
        null_vector = np.zeros(len(signs))
        null_vector[support] = lost / sizes
        return Verdict(False, null_vector=-null_vector if signs @ null_vector > 0 else null_vector)
    return first_certified(
        "ℓ1 recovery",
        solver,
        [instance.by_daqp, instance.by_generators],
        backends.as_linear_program(instance.by_linear_program),
    )


class _Instance:
    """One problem, with balanced rows and independent support columns."""

    def __init__(self, matrix: Array, signs: Array, support: Array, nonnegative: bool) -> None:
        self.rows = row_sizes(matrix)
        self.matrix = matrix / self.rows[:, None]
        self.norms = column_norms(self.matrix)
        self.signs, self.support, self.nonnegative = signs, support, nonnegative

    def success(self, dual: Array) -> Verdict | None:
        products = dual @ self.matrix
        off = products[~self.support]
        margin = 1 - (off if self.nonnegative else np.abs(off)).max(initial=0.0)
        error = np.abs(products - self.signs)[self.support].max()
        if margin > max(TIE / 2, error / SUSPECT_PIVOT, ROUNDING * length(dual)):
            return Verdict(True, certificate=dual / self.rows)
        return None

    def failure(self, vector: Array) -> Verdict | None:
        if self.nonnegative:
            vector = np.where(self.support, vector, np.maximum(vector, 0.0))
        sizes = np.abs(vector)
        slope = self.signs @ vector + sizes[~self.support].sum()
        total = sizes.sum()
        if total > 0 and slope <= TIE * total and length(self.matrix @ vector) <= TIE * (self.norms @ sizes):
            return Verdict(False, null_vector=vector / total)
        return None

    def by_daqp(self) -> Verdict | None:
        """The shortest (w, ξ) with Πᵀw + SLACK·ξ·sign(x⋆) in the shrunken box.

        Where a certificate exists, ξ is negligible and w is one. Where none does, the
        multipliers are large and close to a null vector.
        """
        rows = np.empty((len(self.signs), len(self.matrix) + 1))
        rows[:, :-1] = self.matrix.T
        rows[:, -1] = SLACK * self.signs
        upper = np.where(self.support, self.signs, 1 - SHRINK)
        lower = np.where(self.support, self.signs, -backends.UNBOUNDED if self.nonnegative else SHRINK - 1)
        flags = self.support.astype(np.intc) * backends.EQUALITY
        solution, multipliers = backends.quadratic_program(rows, lower, upper, flags)
        borrowed = SLACK * solution[-1]
        if borrowed < SHRINK and (verdict := self.success(solution[:-1] / (1 - borrowed))):
            return verdict
        active = multipliers != 0
        multipliers[active] = toward_null_space(self.matrix[:, active], multipliers[active])
        return self.failure(multipliers)

    def by_generators(self) -> Verdict:
        """The descent cone as a general polyhedral cone, which needs no margin."""
        mixing = whitening(self.matrix)
        verdict = embeds_cone(mixing @ self.matrix, l1_descent_cone(self.signs, self.nonnegative))
        if verdict.certificate is None:
            return verdict
        dual = verdict.certificate @ mixing
        return Verdict(
            True, certificate=dual / self.rows / ((dual @ self.matrix @ self.signs) / self.support.sum())
        )

    def by_linear_program(self, backend: str) -> Verdict | None:
        """The steepest descent of ‖·‖₁ along the null space, among steps of unit length off S."""
        import cvxpy as cp

        step = cp.Variable(len(self.signs))
        null = self.matrix @ step == 0
        constraints = [null]
        if not self.support.all():
            off = step[np.flatnonzero(~self.support)]
            constraints += [off >= 0, cp.sum(off) <= 1] if self.nonnegative else [cp.norm1(off) <= 1]
        backends.solve_with_cvxpy(cp.Problem(cp.Minimize(self.signs @ step), constraints), backend)
        return self.failure(step.value) or self.success(-null.dual_value)
