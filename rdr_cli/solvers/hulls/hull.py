"""The point of a convex hull that is nearest to the origin.

For weights t on the simplex, ‖Pt‖ bounds the distance from above; for any w, minⱼ pⱼᵀw / ‖w‖
bounds it from below. Every method here proposes a pair (t, w), and the two bounds judge it.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import column_norms, largest, length, magnitude, nonzero
from rdr_cli.core.tolerances import ACTIVE_SET_GAP, INTERIOR_POINT_GAP, ROUND_OFF, ROUNDING, TIE
from rdr_cli.solvers import backends
from rdr_cli.solvers.answers import Optimum, WarmStart
from rdr_cli.solvers.evidence import brackets, null_weights, within_orthant
from rdr_cli.solvers.hulls.wolfe import nearest_to
from rdr_cli.solvers.ladder import Method, first_certified

T = TypeVar("T")
Judge = Callable[[Array, Array], T | None]
_LIFT = 0.05  # height of the extra coordinate; near the usual distances, which keeps the program well scaled
_ZOOM_REACH = 1e4  # in distances; a farther bound is never reached, and would spoil the scaling


def nearest_point(points: Array, solver: str = "fast", warm: WarmStart | None = None) -> Optimum:
    """min ‖points·t‖ over the simplex, for points in columns. The answer's `point` is t."""
    scale = magnitude(points)
    points = points / scale
    norms = column_norms(points)
    if np.count_nonzero(norms) < len(norms):
        return Optimum(0.0, np.eye(1, len(norms), int(norms.argmin()))[0])

    def judge(weights: Array, direction: Array, gap: float = ACTIVE_SET_GAP) -> Optimum | None:
        nearest, size = points.dot(weights), norms.dot(weights)
        if (upper := length(nearest)) <= ROUNDING * size and (zero := _origin(points, weights)):
            return zero
        unit = direction / (length(direction) or 1.0)
        products, blur = unit.dot(points), ROUND_OFF * len(points) ** 0.5  # since no entry exceeds 1
        certified = brackets(upper + blur, -largest(-products) - blur, gap, ROUNDING * size)
        if not certified:  # each sum's own rounding may be far less
            sizes = ROUND_OFF * np.abs(points)
            highest, lowest = length(np.abs(nearest) + sizes @ weights), products - np.abs(unit) @ sizes
            certified = brackets(highest, lowest.min(), gap, ROUNDING * size)
        return Optimum(scale * upper, weights, unit) if certified else None

    def contains_origin() -> Optimum | None:
        weights, direction = by_linear_program(points, "SCIPY")
        answer = judge(weights, direction) or judge(*_on_face(points, weights))
        return answer if answer is not None and answer.value == 0 else None

    def by_cone_program(backend: str) -> Optimum | None:
        weights, direction = _minimise(points, 2, backend)
        return judge(weights, direction, INTERIOR_POINT_GAP) or judge(*_zoom(points, weights, backend))

    def by_wolfe() -> Optimum | None:
        return judge(*nearest_to(points, np.zeros(len(points))))

    plain = [contains_origin, *backends.as_conic_program(by_cone_program), by_wolfe]
    fast = [*fast_methods(points, judge, warm), by_wolfe]
    return first_certified("distance to a convex hull", solver, fast, plain, points)


def _origin(points: Array, weights: Array) -> Optimum | None:
    """A distance of zero, if the weights cancel in each row, the small ones too."""
    found = null_weights(points, weights, within_orthant)
    return None if found is None else Optimum(0.0, found / found.sum())


def fast_methods(points: Array, judge: Judge[T], warm: WarmStart | None) -> list[Method[T]]:
    """DAQP, then nonnegative least squares, which is slower but does not square the condition number."""
    return [lambda: by_daqp(points, judge, warm or WarmStart()), lambda: _by_nnls(points, judge)]


def _on_simplex(weights: Array) -> Array:
    weights = np.maximum(weights, 0.0)
    total = np.add.reduce(weights)
    return weights / total if total > 0 else np.full(len(weights), 1 / len(weights))


def _on_face(points: Array, weights: Array) -> tuple[Array, Array]:
    """The best weights on the same points, and their face's normal, both to full accuracy."""
    top = weights.argmax()
    others = np.setdiff1d(weights.nonzero()[0], top)
    edges = points[:, others] - points[:, [top]]
    sizes = nonzero(column_norms(edges))
    edges /= sizes
    nearest = points @ weights
    step = np.linalg.lstsq(edges, nearest)[0]
    nearest -= edges @ step
    weights = weights.copy()
    weights[others] -= step / sizes
    weights[top] += (step / sizes).sum()
    # A short vector that came from cancellation points the wrong way until it is projected again.
    return _on_simplex(weights), nearest - edges @ np.linalg.lstsq(edges, nearest)[0]


@lru_cache(maxsize=1)
def _at_most_minus_one(count: int) -> tuple[Array, Array]:
    return np.full(count, -backends.UNBOUNDED), np.full(count, -1.0)


def by_daqp(points: Array, judge: Judge[T], warm: WarmStart) -> T | None:
    """The shortest (w, ξ) with pⱼᵀw + lift·ξ ≤ −1: the dual of the least-squares problem below."""
    dimension, count = points.shape
    rows = np.empty((count, dimension + 1))
    rows[:, :-1] = points.T
    rows[:, -1] = _LIFT
    flags = warm.active if warm.active is not None and len(warm.active) == count else None
    warm.active = None
    solution, multipliers = backends.quadratic_program(rows, *_at_most_minus_one(count), flags)
    warm.active = backends.active_flags(multipliers)
    weights = _on_simplex(multipliers)
    return judge(weights, -solution[:-1]) or judge(*_on_face(points, weights))


def _by_nnls(points: Array, judge: Judge[T]) -> T | None:
    """Solve [P; 1ᵀ]x ≈ [0; 1] over x ≥ 0; then x/Σx is optimal."""
    dimension, count = points.shape
    target = np.append(np.zeros(dimension), 1.0)
    weights, _ = scipy.optimize.nnls(np.vstack([points, np.ones(count)]), target, maxiter=30 * count)
    return judge(*_on_face(points, _on_simplex(weights)))


def by_linear_program(points: Array, backend: str) -> tuple[Array, Array]:
    """Weights that minimise ‖Pt‖₁ over the simplex, and the dual w, with ‖w‖∞ ≤ 1."""
    return _minimise(points, 1, backend)


def _minimise(points: Array, order: int, backend: str) -> tuple[Array, Array]:
    import cvxpy as cp

    weights, image = cp.Variable(points.shape[1], nonneg=True), cp.Variable(len(points))
    link = points @ weights == image
    problem = cp.Problem(cp.Minimize(cp.norm(image, order)), [link, cp.sum(weights) == 1])
    backends.solve_with_cvxpy(problem, backend)
    return _on_simplex(weights.value), link.dual_value


def _zoom(points: Array, weights: Array, backend: str) -> tuple[Array, Array]:
    """Solve again for a correction, in units of the distance, which may be below the solver's accuracy."""
    import cvxpy as cp

    nearest = points @ weights
    unit = length(nearest)
    step = cp.Variable(len(weights))
    floor = step >= -np.minimum(weights / unit, _ZOOM_REACH)
    problem = cp.Problem(cp.Minimize(cp.norm2(nearest / unit + points @ step)), [floor, cp.sum(step) == 0])
    backends.solve_with_cvxpy(problem, backend)
    weights = weights + unit * step.value
    # Of a weight and its multiplier, one is zero at the optimum.
    return _on_face(points, _on_simplex(weights * (weights > unit * floor.dual_value)))


def nearest_point_in_l1(points: Array) -> Optimum:
    """min ‖points·t‖₁ over the simplex: a linear program, so both solver settings use CVXPY."""
    scale = magnitude(points)
    points = points / scale
    if len(points) == 0:
        return nearest_point(points)

    def attempt(backend: str, unit: float = 1.0) -> Optimum | None:
        weights, dual = by_linear_program(points / unit, backend)
        upper, size = np.abs(points @ weights).sum(), np.abs(points).sum(axis=0) @ weights
        if upper <= TIE * size and (zero := _origin(points, weights)):
            return zero
        dual = dual / magnitude(dual)
        lower = (dual @ points - ROUND_OFF * np.abs(dual) @ np.abs(points)).min()
        certified = brackets(upper + ROUND_OFF * size, lower, INTERIOR_POINT_GAP, 0.0)
        return Optimum(scale * upper, weights, dual) if certified else None

    def in_units_of_the_answer(backend: str) -> Optimum | None:
        """The solvers' tolerances are absolute, and the Euclidean distance is near this one."""
        nearest = nearest_point(points)
        return attempt(backend, nearest.value) if nearest.value else nearest

    methods = [*backends.as_linear_program(attempt), *backends.as_linear_program(in_units_of_the_answer)]
    return first_certified("ℓ1 distance to a convex hull", "cvxpy", [], methods, points)
