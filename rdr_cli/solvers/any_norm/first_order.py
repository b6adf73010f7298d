"""Recovery by any norm, from products with the map. norms/base.py has the notation.

It minimises ½‖r‖² over w in the row space, where r = w − (its projection on E + (1 − ε)·ball), by nonlinear
conjugate gradients. If the minimum is 0, w is nearly a certificate of success. If not, r is nearly a null
vector h, and every certificate has a dual norm of at least −⟨E, h⟩/‖h in T⊥‖. A bound above 1 is a failure;
one near 1 − ε calls for a smaller ε. The steps only propose: each verdict is checked in double precision.
For ℓ1 on a factored map, they keep w = E on T throughout: see tangent.py.
"""

import math

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import largest, length
from rdr_cli.core.tolerances import NEARLY_NULL, ROUNDING, WELL_POSED
from rdr_cli.norms.base import Norm
from rdr_cli.solvers import certify
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.any_norm import krylov
from rdr_cli.solvers.any_norm.row_space import RowSpace
from rdr_cli.solvers.any_norm.tangent import Penalised, equations

_FIRST_SHRINK = 0.05  # ε
_SHRINK_SHARE = 0.7  # of the expected margin, for the next ε
_SETTLED = 0.05  # a margin that moves by less than this share of its distance from 0 and ε stays between

# Single precision serves for this many steps, and down to this ε. Beyond either, rounding slows it.
_SINGLE_STEPS, _SINGLE_SHRINK = 1000, 1e-4
_STEPS = 40_000
_LOOK_EVERY = 8  # steps, or an eighth of those taken
_ROUGH = 0.03  # share of the misfit on T that a trial correction may leave
_INWARD_ROUNDS = 100  # each takes one step more than the last
_RUNAWAY = 1e6  # a point this far out shows that there is no positive null vector to find


def verdict(space: RowSpace, norm: Norm, patience: int = _STEPS) -> Verdict | None:
    """None for a tie, or a case too near to one to settle in `patience` steps."""
    working, shrink, tried, steps = norm.single(), _FIRST_SHRINK, math.inf, 0
    tangent, margin = equations(space, norm), -math.inf
    point = tangent.start(space.pull(working.signs))
    descent = ConjugateGradients(tangent.pull, working.excess(1 - shrink), point)
    feasible = _toward_orthant(space, norm) if norm.nonnegative else np.asarray
    while steps < min(_STEPS, patience) and shrink > norm.least_margin:
        steps += descent.advance(max(_LOOK_EVERY, steps // _LOOK_EVERY))
        point, residual = descent.point, descent.residual
        completed = tangent.completed(residual)
        null = feasible(completed - space.project(completed))
        drop, rise = -float(working.signs @ null), float(working.sizes(null).sum())
        if drop > (1 - _SINGLE_SHRINK) * rise and (found := _failure(space, norm, completed, feasible)):
            return found
        misfit = largest(np.abs(working.tangent(residual)))
        if misfit <= tried / 2 and misfit < 1 - working.dual(point):
            tried = misfit
            if (subgradient := _corrected(tangent, point.astype(float))) is not None:
                return _success(space, norm, subgradient, tangent.sine())
        # The margin that the bound will leave once r is null. While it is negative, a failure is on its way.
        short = float(residual @ residual) / (float(working.sizes(residual).sum()) or math.inf)
        before, margin = margin, shrink - short
        settled = abs(margin - before) < _SETTLED * min(margin, short)
        near = drop > (1 - 3 * shrink) * rise and 0 < margin < _SHRINK_SHARE * shrink
        if infeasible := near or drop > rise or settled:
            shrink = max(_SHRINK_SHARE * margin, shrink / 16)
        if working is not norm and (steps > _SINGLE_STEPS or shrink < _SINGLE_SHRINK):
            working, tried = norm, math.inf
            point = tangent.start(space.project(point.astype(float)))
            descent = ConjugateGradients(tangent.pull, norm.excess(1 - shrink), point)
        elif infeasible:
            descent = ConjugateGradients(tangent.pull, working.excess(1 - shrink), point)
    return None


class ConjugateGradients:
    """Minimises a convex function on the row space, by Polak and Ribière's method with secant steps.

    `residual` is the function's gradient in the whole space, and `pull` takes it to the row space.
    """

    def __init__(self, pull: krylov.Product, residual: krylov.Product, point: Array) -> None:
        self._pull, self._residual = pull, residual
        self.point, self.residual = point, residual(point)
        self.direction, self.before, self.power, self.stride = 0 * point, self.residual, math.inf, 1.0

    def advance(self, steps: int) -> int:
        for _ in range(steps):  # `dot` takes half the time of `@` on short vectors
            gradient = self._pull(self.residual)
            power = float(gradient.dot(self.residual))
            if power <= 0:
                break
            self.direction *= max(power - float(gradient.dot(self.before)), 0.0) / self.power
            self.direction -= gradient
            slope = float(self.residual.dot(self.direction))
            if slope >= 0:
                self.direction, slope = -gradient, -power
            further = float(self._residual(self.point + self.stride * self.direction).dot(self.direction))
            self.stride *= slope / min(slope - further, slope / 4)  # at most four times the last
            self.point = self.point + self.stride * self.direction
            self.before, self.power, self.residual = self.residual, power, self._residual(self.point)
        return steps


def _corrected(tangent: Penalised, point: Array) -> Array | None:
    """The nearest point of the row space that equals E on T, if it is clearly in the subdifferential."""
    space, norm = tangent.space, tangent.norm
    point = space.project(point)
    for share in (_ROUGH, 0.0):
        misfit = norm.tangent(norm.tangent(norm.signs - point))  # twice, to keep rounding in T as well
        error = max(share * length(misfit), ROUNDING * length(point) / 100)
        if (correction := tangent.solve(misfit, error)) is None:
            return None
        point = point + space.pull(correction)
        if norm.dual(point) >= 1 - norm.least_margin:
            return None
    return point


def _success(space: RowSpace, norm: Norm, subgradient: Array, sine: float) -> Verdict | None:
    weights = space.weights(subgradient)
    rounding = ROUNDING * length(weights * space.row_norms)
    sharp = sine > WELL_POSED and certify.is_sharp(norm, space.linear.adjoint(weights), rounding, sine)
    return Verdict(True, certificate=weights) if sharp else None


def _failure(space: RowSpace, norm: Norm, residual: Array, feasible: krylov.Product) -> Verdict | None:
    null = residual.astype(float)
    for _ in range(2):
        null = null - space.project(null)
    null = feasible(null)
    descends = certify.descends(norm, null, space.distance_to_null_space(null))
    return Verdict(False, null_vector=null / np.abs(null).sum()) if descends else None


def _toward_orthant(space: RowSpace, norm: Norm) -> krylov.Product:
    """Null vectors keep x ≥ 0 only in the limit, so each gains a little of one above ½ off the support.

    Where a function is least on the row space, its gradient is null; and this gradient is 1 or more there.
    If none is found, it adds a vector that is not null, which proves no failure.
    """
    inward = off = 1.0 * (norm.signs == 0)
    descent = ConjugateGradients(space.pull, lambda w: w - norm.clipped(w, 0) + off, 0 * off)
    for steps in range(1, _INWARD_ROUNDS):
        null = descent.residual - space.project(descent.residual)
        if largest(off * (1 - null)) < 0.5:
            inward = null - space.project(null)
            break
        if length(descent.point) > _RUNAWAY:
            break
        descent.advance(steps)

    def feasible(null: Array) -> Array:
        lacking = largest(-null * off / np.maximum(inward, 0.5))
        return (null + (lacking + NEARLY_NULL * length(null)) * inward).astype(null.dtype, copy=False)

    return feasible
