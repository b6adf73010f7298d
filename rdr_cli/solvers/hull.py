"""The point of a convex hull that is nearest to the origin.

For weights t on the simplex, ‖Pt‖ bounds the distance from above; for any w, minⱼ pⱼᵀw / ‖w‖
bounds it from below. Every method here proposes a pair (t, w), and the two bounds judge it.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import scipy

from rdr_cli.arrays import Array
from rdr_cli.solvers import backends
from rdr_cli.solvers.certified import Method, Optimum, WarmStart, first_certified
from rdr_cli.solvers.linear import column_norms, length, magnitude
from rdr_cli.solvers.tolerances import ACTIVE_SET_GAP, INTERIOR_POINT_GAP, TIE

T = TypeVar("T")
_LIFT = 0.05  # height of the extra coordinate; near the usual distances, which keeps the program well scaled


def nearest_point(points: Array, solver: str = "fast", warm: WarmStart | None = None) -> Optimum:
    """min ‖points·t‖ over the simplex, for points in columns. The answer's `point` is t."""
    scale = magnitude(points)
    points = points / scale
    norms = column_norms(points)

    def judge(weights: Array, direction: Array, gap: float = ACTIVE_SET_GAP) -> Optimum | None:
        upper, size = length(points @ weights), float(norms @ weights)
        if upper <= TIE * size:
            return Optimum(0.0, weights)
        unit = direction / (length(direction) or 1.0)
        lower = (unit @ points).min()
        return Optimum(scale * upper, weights, unit) if lower > 0 and upper - lower <= gap * size else None

    def contains_origin(backend: str) -> Optimum | None:
        answer = judge(*by_linear_program(points, backend))
        return answer if answer is not None and answer.value == 0 else None

    return first_certified(
        "distance to a convex hull",
        solver,
        fast_methods(points, judge, warm),
        [
            lambda: contains_origin("SCIPY"),
            *backends.as_conic_program(
                lambda name: judge(*_by_cone_program(points, name), INTERIOR_POINT_GAP)
            ),
        ],
    )


def fast_methods(
    points: Array, judge: Callable[[Array, Array], T | None], warm: WarmStart | None
) -> list[Method[T]]:
    """DAQP, then nonnegative least squares, which is slower but does not square the condition number."""
    return [lambda: judge(*_by_daqp(points, warm or WarmStart())), lambda: judge(*_by_nnls(points))]


def _on_simplex(weights: Array) -> Array:
    weights = np.maximum(weights, 0.0)
    total = weights.sum()
    return weights / total if total > 0 else np.full(len(weights), 1 / len(weights))


def _by_daqp(points: Array, warm: WarmStart) -> tuple[Array, Array]:
    """The shortest (w, ξ) with pⱼᵀw + lift·ξ ≥ 1: the dual of the least-squares problem below."""
    dimension, count = points.shape
    rows = np.empty((count, dimension + 1))
    rows[:, :-1] = points.T
    rows[:, -1] = _LIFT
    flags = warm.active if warm.active is not None and len(warm.active) == count else None
    warm.active = None
    solution, multipliers = backends.quadratic_program(
        rows, np.full(count, -backends.UNBOUNDED), np.full(count, -1.0), flags
    )
    warm.active = (multipliers > 0).astype(np.intc) * backends.ACTIVE
    return _on_simplex(multipliers), -solution[:-1]


def _by_nnls(points: Array) -> tuple[Array, Array]:
    """Solve [P; 1ᵀ]x ≈ [0; 1] over x ≥ 0; then x/Σx is optimal."""
    dimension, count = points.shape
    target = np.append(np.zeros(dimension), 1.0)
    weights, _ = scipy.optimize.nnls(np.vstack([points, np.ones(count)]), target, maxiter=30 * count)
    face = points[:, weights > 0]
    # The face's normal stays accurate when the nearest point itself is lost in rounding.
    return _on_simplex(weights), np.linalg.lstsq(face.T, np.ones(face.shape[1]))[0]


def by_linear_program(points: Array, backend: str) -> tuple[Array, Array]:
    """Weights that minimise ‖Pt‖₁ over the simplex, and the dual w, with ‖w‖∞ ≤ 1."""
    import cvxpy as cp

    return _minimise(points, cp.norm1, backend)


def _by_cone_program(points: Array, backend: str) -> tuple[Array, Array]:
    import cvxpy as cp

    return _minimise(points, cp.norm2, backend)


def _minimise(points: Array, norm: Callable[..., object], backend: str) -> tuple[Array, Array]:
    import cvxpy as cp

    weights, image = cp.Variable(points.shape[1], nonneg=True), cp.Variable(len(points))
    link = points @ weights == image
    backends.solve_with_cvxpy(cp.Problem(cp.Minimize(norm(image)), [link, cp.sum(weights) == 1]), backend)
    return _on_simplex(weights.value), link.dual_value


def nearest_point_in_l1(points: Array) -> Optimum:
    """min ‖points·t‖₁ over the simplex: a linear program, so both solver settings use CVXPY."""
    scale = magnitude(points)
    points = points / scale

    def attempt(backend: str) -> Optimum | None:
        weights, dual = by_linear_program(points, backend)
        upper, size = np.abs(points @ weights).sum(), np.abs(points).sum(axis=0) @ weights
        if upper <= TIE * size:
            return Optimum(0.0, weights)
        dual = dual / magnitude(dual)
        certified = upper - (dual @ points).min() <= INTERIOR_POINT_GAP * size
        return Optimum(scale * upper, weights, dual) if certified else None

    return first_certified("ℓ1 distance to a convex hull", "cvxpy", [], backends.as_linear_program(attempt))
