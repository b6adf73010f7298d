"""min ‖Πt‖₁ over the shifted ball {t : ‖t − e₁‖ ≤ α}.

With a = Πe₁ and H = ΠΠᵀ, the dual minimises ½wᵀHw − aᵀw over ‖w‖∞ ≤ λ, at the λ where
‖Πᵀw‖ = α; the minimiser is then t = e₁ − Πᵀw.
"""

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.limits import square_fits
from rdr_cli.core.linear import graded_svd, largest, length, magnitude, nonzero, solve_gram
from rdr_cli.core.tolerances import ACTIVE_SET_GAP, RIDGE, ROUNDING
from rdr_cli.solvers import backends
from rdr_cli.solvers.answers import Optimum, WarmStart
from rdr_cli.solvers.ball import bracket, by_cvxpy, zero_minimum
from rdr_cli.solvers.ladder import Method, first_certified

_PIVOT_ROUNDS = 25  # block pivoting usually settles in two or three, but can cycle
_PINNED_SHARE = 0.7
_MOST_ROWS = 1000  # beyond this, a tall matrix is quicker in CVXPY than through its Gram matrix


def l1_min_on_ball(
    matrix: Array, radius: float, solver: str = "fast", warm: WarmStart | None = None
) -> Optimum:
    scale = magnitude(matrix)
    matrix = matrix / scale

    def zero() -> Optimum | None:
        return zero_minimum(matrix, radius, solver)

    suited = square_fits(len(matrix)) and len(matrix) <= max(_MOST_ROWS, 2 * matrix.shape[1])
    warm = warm or WarmStart()
    fast = _fast_methods(matrix, _gram(matrix, scale, warm), radius, warm, zero) if suited else []
    plain = by_cvxpy(matrix, radius, 1, solver)
    best = first_certified("ℓ1 σmin on a ball", solver, fast, [zero, *plain], matrix)
    return Optimum(scale * best.value, best.point, best.certificate)


def _gram(matrix: Array, scale: float, warm: WarmStart) -> Array:
    """H, which is a corner of that of a longer run of the same rows."""
    rows = len(matrix)
    if warm.gram is None or warm.gram[1] != scale or len(warm.gram[0]) < rows:
        gram = matrix.dot(matrix.T)
        gram.flat[:: rows + 1] = nonzero(gram.diagonal()) * (1 + RIDGE)  # rows may be dependent, or zero
        warm.gram = gram, scale
    return np.ascontiguousarray(warm.gram[0][:rows, :rows])


def _fast_methods(
    matrix: Array, gram: Array, radius: float, warm: WarmStart, zero: Method[Optimum]
) -> list[Method[Optimum]]:
    first = matrix[:, 0].copy()

    def from_guess(signs: Array) -> Optimum | None:
        dual, warm.active = _pivot(gram, first, radius, signs)
        return bracket(matrix, radius, dual.dot(matrix), dual, 1, ACTIVE_SET_GAP)

    def by_pivoting() -> Optimum | None:
        guess = warm.active
        best = from_guess(np.sign(first) if guess is None or len(guess) < len(first) else guess[: len(first)])
        # A value within the gap may be an exact zero, which is for the next method to say.
        return best if best is not None and best.value > ACTIVE_SET_GAP * len(first) else None

    def by_root_finding() -> Optimum | None:
        return from_guess(_signs_by_root_finding(matrix, gram, radius))

    return [by_pivoting, zero, by_root_finding, lambda: _by_path(matrix, radius)]


def _pivot(gram: Array, first: Array, radius: float, signs: Array) -> tuple[Array, Array]:
    """Improve a guess of which wⱼ sit at ±λ (`signs`; 0 is free), changing all the wrong ones at once.

    On a fixed guess w = w₀ + λw₁ and ‖Πᵀw‖² = aᵀw₀ + λ²·w₁ᵀHw₁, which gives λ.
    """
    for _ in range(_PIVOT_ROUNDS):
        free = (signs == 0).nonzero()[0]
        dual, slope = np.zeros(len(signs)), signs.copy()
        if len(free):
            rows = gram.take(free, axis=0)
            solved = solve_gram(rows.take(free, axis=1), np.array([first[free], -rows.dot(signs)]).T)
            dual[free], slope[free] = solved[:, 0], solved[:, 1]
        room, growth = radius**2 - first.dot(dual), slope.dot(gram).dot(slope)
        if room <= 0:  # too many are free: pin the largest
            signs = signs + np.sign(dual) * (np.abs(dual) > _PINNED_SHARE * magnitude(dual))
            continue
        if growth <= 0:
            break
        bound = (room / growth) ** 0.5
        dual += bound * slope
        pinned = signs * (first - gram.dot(dual)) > 0
        leaving = np.count_nonzero(pinned) + len(free) < len(signs)
        if not leaving and largest(np.abs(dual)) <= bound * (1 + ROUNDING):
            break
        signs = np.sign(dual) * (pinned | (np.abs(dual) > bound * (1 + ROUNDING)))
    return dual, signs


def _signs_by_root_finding(matrix: Array, gram: Array, radius: float) -> Array:
    """Find λ by Brent's method, with one box-constrained program a step. Slower, but it cannot cycle."""
    sizes = np.sqrt(gram.diagonal())  # DAQP's tolerances are absolute, so it gets rows of unit length
    hessian, cost, no_rows = gram / np.outer(sizes, sizes), -matrix[:, 0] / sizes, np.empty((0, len(matrix)))

    def solve(log_bound: float) -> tuple[Array, Array]:
        box = np.exp(log_bound) * sizes
        return backends.quadratic_program(no_rows, -box, box, hessian=hessian, cost=cost)

    def excess(log_bound: float) -> float:
        return length(solve(log_bound)[0] / sizes @ matrix) - radius

    narrowest = radius / sizes.sum()
    widest = magnitude(np.linalg.solve(hessian, cost) / sizes)
    try:
        return np.sign(solve(scipy.optimize.brentq(excess, np.log(narrowest / 2), np.log(2 * widest)))[1])
    except ValueError as error:
        raise SolverError("no bound gives the dual the ball's radius") from error


def _by_path(matrix: Array, radius: float) -> Optimum | None:
    """Follow w as λ grows from 0, one change at a time. It never forms H, so unlike scales lose no digits."""
    signs, bound = np.sign(matrix[:, 0]), 0.0
    signs[(signs == 0) & matrix.any(axis=1)] = 1.0
    for _ in range(10 * (len(matrix) + 10)):
        free = (signs == 0) & matrix.any(axis=1)
        # On this stretch w and the step Πᵀw are linear in λ: a column for each coefficient.
        duals, steps = np.outer(signs, [0, 1]), np.outer(signs @ matrix, [0, 1])
        images = np.outer(matrix[:, 0], [1, 0]) - matrix @ steps
        if free.any():
            left, values, right = graded_svd(matrix[free])
            for _ in range(3):
                change = left.T @ images[free] / values[:, None]
                duals[free] += left @ (change / values[:, None])
                steps += right.T @ change
                images = np.outer(matrix[:, 0], [1, 0]) - matrix @ steps
        last = max(radius**2 - steps[:, 0] @ steps[:, 0], 0) ** 0.5 / (length(steps[:, 1]) or np.nan)
        # Each pinned residual keeps its sign, and each free w stays within ±λ, until one of these lines is 0.
        lines = np.stack([images * signs[:, None], np.eye(2)[1] - duals, np.eye(2)[1] + duals])
        blur = ROUNDING * np.abs(matrix) @ np.abs(steps[:, 1])
        falling = np.stack([~free & (lines[0, :, 1] < -blur), *(free & (lines[1:, :, 1] < -ROUNDING))])
        ends = np.where(falling, -lines[..., 0] / nonzero(lines[..., 1]), np.inf)
        kind, row = np.unravel_index(ends.argmin(), ends.shape)
        if last <= (bound := max(bound, ends[kind, row])):
            return bracket(matrix, radius, steps @ [1, last], duals @ [1, last], 1, ACTIVE_SET_GAP)
        signs[row] = (0, 1, -1)[kind]
    return None
