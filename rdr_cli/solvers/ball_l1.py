"""min ‖Πt‖₁ over the shifted ball {t : ‖t − e₁‖ ≤ α}.

With a = Πe₁ and H = ΠΠᵀ, the dual minimises ½wᵀHw − aᵀw over ‖w‖∞ ≤ λ, at the λ where
‖Πᵀw‖ = α; the minimiser is then t = e₁ − Πᵀw.
"""

import numpy as np
import scipy

from rdr_cli.arrays import Array
from rdr_cli.solvers import backends
from rdr_cli.solvers.ball import bracket, by_cvxpy, zero_minimum
from rdr_cli.solvers.certified import Optimum, WarmStart, first_certified
from rdr_cli.solvers.linear import length, magnitude
from rdr_cli.solvers.tolerances import ACTIVE_SET_GAP, RIDGE, ROUNDING

_PIVOT_ROUNDS = 25  # block pivoting usually settles in two or three, but can cycle


def l1_min_on_ball(
    matrix: Array, radius: float, solver: str = "fast", warm: WarmStart | None = None
) -> Optimum:
    scale = magnitude(matrix)
    matrix = matrix / scale
    gram = matrix @ matrix.T
    gram.flat[:: len(gram) + 1] += RIDGE  # rows may be dependent
    warm = warm or WarmStart()

    def judge(dual: Array) -> Optimum | None:
        return bracket(matrix, radius, dual @ matrix, dual, 1, ACTIVE_SET_GAP)

    def by_pivoting() -> Optimum | None:
        known = warm.active is not None and len(warm.active) >= len(matrix)
        signs = warm.active[: len(matrix)] if warm.active is not None and known else np.sign(matrix[:, 0])
        dual, warm.active = _pivot(gram, matrix[:, 0], radius, signs)
        return judge(dual)

    def by_root_finding() -> Optimum | None:
        dual = _bisect_bound(matrix, gram, radius)
        dual, warm.active = _pivot(
            gram, matrix[:, 0], radius, np.trunc(dual / magnitude(dual) * (1 + ACTIVE_SET_GAP))
        )
        return judge(dual)

    def zero() -> Optimum | None:
        return zero_minimum(matrix, radius, solver)

    plain = backends.as_conic_program(lambda backend: by_cvxpy(matrix, radius, 1, backend))
    best = first_certified("ℓ1 σmin on a ball", solver, [by_pivoting, zero, by_root_finding], [zero, *plain])
    return Optimum(scale * best.value, best.point, best.certificate)


def _pivot(gram: Array, first: Array, radius: float, signs: Array) -> tuple[Array, Array]:
    """Improve a guess of which wⱼ sit at ±λ (`signs`; 0 is free), changing all the wrong ones at once.

    On a fixed guess w = w₀ + λw₁ and ‖Πᵀw‖² = aᵀw₀ + λ²·w₁ᵀHw₁, which gives λ.
    """
    for _ in range(_PIVOT_ROUNDS):
        free = (signs == 0).nonzero()[0]
        dual, slope = np.zeros(len(signs)), signs.copy()
        if len(free):
            rows = gram[free]
            solved = np.linalg.solve(rows[:, free], np.array([first[free], rows @ signs]).T)
            dual[free], slope[free] = solved[:, 0], -solved[:, 1]
        room, growth = radius**2 - first @ dual, slope @ gram @ slope
        if room <= 0:  # too many are free: pin the largest
            signs = signs + np.sign(dual) * (np.abs(dual) > 0.7 * np.abs(dual).max())
            continue
        if growth <= 0:
            break
        bound = (room / growth) ** 0.5
        dual += bound * slope
        released = signs * (first - gram @ dual) < -ROUNDING
        pinned = np.abs(dual) > bound * (1 + ROUNDING)
        if not (released | pinned).any():
            break
        signs = np.where(pinned, np.sign(dual), signs * ~released)
    return dual, signs


def _bisect_bound(matrix: Array, gram: Array, radius: float) -> Array:
    """Find λ by Brent's method, with one box-constrained program a step. Slower, but it cannot cycle."""
    first, no_rows = matrix[:, 0], np.empty((0, len(matrix)))

    def dual_at(bound: float) -> Array:
        box = np.full(len(matrix), bound)
        return backends.quadratic_program(no_rows, -box, box, hessian=gram, cost=-first)[0] if bound else box

    widest = magnitude(np.linalg.lstsq(matrix.T, np.eye(1, matrix.shape[1])[0])[0])
    try:
        return dual_at(scipy.optimize.brentq(lambda b: length(dual_at(b) @ matrix) - radius, 0.0, 2 * widest))
    except ValueError as error:
        raise RuntimeError("no bound gives the dual the ball's radius") from error
