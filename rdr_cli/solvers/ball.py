"""The shifted ball {t : ‖t − e₁‖ ≤ α} under a matrix, in the Euclidean norm."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.linear import graded_svd, length, magnitude
from rdr_cli.core.tolerances import ACTIVE_SET_GAP, INTERIOR_POINT_GAP, RANK, ROUND_OFF, ROUNDING, TIE
from rdr_cli.solvers import backends, certify
from rdr_cli.solvers.answers import Optimum, Verdict
from rdr_cli.solvers.evidence import brackets
from rdr_cli.solvers.ladder import Method, Methods, first_certified, null_space_verdict
from rdr_cli.solvers.preconditioning import Preconditioned, without_rounded_zeros

_LOG_RANGE = (-300.0, 80.0)  # brackets the multiplier's logarithm for any matrix with entries up to 1


def centre(dimension: int) -> Array:
    return np.eye(1, dimension)[0]


def embeds_ball(matrix: Array, radius: float, solver: str = "fast") -> Verdict:
    """Success exactly when e₁ is farther than α from the null space.

    The certificate w has Πᵀw equal to the projection of e₁ on the row space.
    """
    axis = centre(matrix.shape[1])

    def proposal(form: Preconditioned, dual: Array) -> Verdict | None:
        shadow = dual @ form.rows
        if length(form.rows @ (axis - shadow)) > form.zero * (length(form.rows.ravel()) or 1.0):
            return None
        inside = length(shadow) <= radius + TIE
        return Verdict(False, null_vector=axis - shadow) if inside else Verdict(True, certificate=dual)

    def by_least_squares(form: Preconditioned) -> list[Method[Verdict]]:
        return [lambda: proposal(form, np.linalg.lstsq(form.rows.T, axis, rcond=RANK)[0])]

    def methods(form: Preconditioned) -> Methods:
        def by_program(backend: str) -> Verdict | None:
            import cvxpy as cp

            point = cp.Variable(len(axis))
            null = form.rows @ point == 0
            backends.solve_with_cvxpy(
                cp.Problem(cp.Minimize(cp.sum_squares(point - axis) / 2), [null]), backend
            )
            return proposal(form, null.dual_value)

        fast = by_least_squares(form)
        return fast, backends.as_conic_program(by_program) if len(form.rows) else fast

    matrix, check = without_rounded_zeros(matrix), partial(certify.ball, radius)
    return null_space_verdict("embedding of a ball", matrix, solver, by_least_squares, methods, check)


def bracket(matrix: Array, radius: float, step: Array, dual: Array, order: int, gap: float) -> Optimum | None:
    """The ℓ₁ or ℓ₂ minimum, if t = e₁ − step and the bound (aᵀw − α‖Πᵀw‖)/‖w‖* agree on it (a = Πe₁)."""
    first = matrix[:, 0]
    step = step * min(1.0, radius / (length(step) or 1.0))
    norm: Callable[[Array], float] = length if order == 2 else np.add.reduce
    image, dual = (
        np.abs(first - matrix.dot(step)),
        dual / ((length(dual) or 1.0) if order == 2 else magnitude(dual)),
    )
    upper, shadow, floor = float(norm(image)), dual.dot(matrix), gap * norm(np.abs(first)) + ROUNDING
    blur = ROUND_OFF * len(matrix) * (1 + len(step) ** 0.5)  # since no entry exceeds 1
    if not brackets(upper + blur, shadow.item(0) - radius * length(shadow) - blur, gap, floor):
        # Each sum's own rounding may be far less.
        highest = image + ROUND_OFF * (np.abs(first) + np.abs(matrix) @ np.abs(step))
        if not brackets(norm(highest), certify.least_on_ball(matrix, radius, dual), gap, floor):
            return None
    point = -step
    point[0] += 1
    return Optimum(upper, point, dual)


def by_cvxpy(matrix: Array, radius: float, order: int, solver: str) -> list[Method[Optimum]]:
    """As the last resort of the fast methods, it is held to their gap."""
    gap = INTERIOR_POINT_GAP if solver == "cvxpy" else ACTIVE_SET_GAP

    def attempt(backend: str) -> Optimum | None:
        import cvxpy as cp

        step, image = cp.Variable(matrix.shape[1]), cp.Variable(len(matrix))
        link = matrix[:, 0] - matrix @ step == image
        problem = cp.Problem(cp.Minimize(cp.norm(image, order)), [link, cp.norm2(step) <= radius])
        backends.solve_with_cvxpy(problem, backend)
        return bracket(matrix, radius, step.value, link.dual_value, order, gap)

    return backends.as_conic_program(attempt)


def zero_minimum(matrix: Array, radius: float, solver: str) -> Optimum | None:
    null_vector = embeds_ball(matrix, radius, solver).null_vector
    return None if null_vector is None else Optimum(0.0, null_vector)


def _log_root(excess: Callable[[float], float]) -> float:
    """The positive root of a decreasing function."""
    try:
        return float(
            np.exp(scipy.optimize.brentq(lambda log: excess(np.exp(log)), *_LOG_RANGE, xtol=ROUNDING))
        )
    except ValueError as error:
        raise SolverError("the trust-region equation has no root") from error


def min_on_ball(matrix: Array, radius: float, solver: str = "fast") -> Optimum:
    """min ‖Πt‖. With Π = UΣVᵀ and c = Vᵀe₁, the step is V·σ²c/(σ² + μ), for the μ that gives it length α."""
    scale = magnitude(matrix)
    matrix = matrix / scale

    def by_svd(decompose: Callable[[Array], tuple[Array, Array, Array]]) -> Optimum | None:
        left, values, right = decompose(matrix)
        pull = values**2 * right[:, 0]
        shift = _log_root(lambda mu: length(pull / (values**2 + mu)) - radius)
        damped = values * right[:, 0] / (values**2 + shift)
        return bracket(matrix, radius, (values * damped) @ right, left @ damped, 2, ACTIVE_SET_GAP)

    fast = [partial(by_svd, partial(np.linalg.svd, full_matrices=False)), partial(by_svd, graded_svd)]
    plain = by_cvxpy(matrix, radius, 2, solver)
    best = zero_minimum(matrix, radius, solver) or first_certified(
        "σmin on a ball", solver, fast, plain, matrix
    )
    return Optimum(scale * best.value, best.point, best.certificate)


def max_on_ball(matrix: Array, radius: float) -> Optimum:
    """max ‖Πt‖, a trust-region problem: not convex, yet without a duality gap.

    For each μ > σ₁², its square is at most μα² + Σσ²c²μ/(μ − σ²), which certifies the answer.
    """
    if not matrix.any():
        return Optimum(0.0, centre(matrix.shape[1]))
    scale = magnitude(matrix)
    _, values, right = np.linalg.svd(matrix / scale, full_matrices=False)
    squares, pull = values**2, values**2 * right[:, 0]
    gaps = squares[0] - squares
    shift = ROUNDING
    if length(pull / (gaps + shift)) > radius:
        shift = _log_root(lambda mu: length(pull / (gaps + mu)) - radius)
    step = pull / (gaps + shift)
    # Any length left over goes along the top singular vector: the "hard case".
    step[0] = np.copysign(np.sqrt(max(radius**2 - step[1:] @ step[1:], 0.0)), step[0])
    point = centre(matrix.shape[1]) + step @ right
    value = length(matrix @ point / scale)
    bound = np.sqrt((squares[0] + shift) * (radius**2 + pull @ (right[:, 0] / (gaps + shift))))
    if abs(bound - value) > ACTIVE_SET_GAP * values[0]:
        raise SolverError("σmax on a ball: the bounds do not meet")
    return Optimum(scale * value, point)
