"""min ‖Xβ − y‖ over ‖β‖₁ ≤ R: the nearest point to the origin in the hull of ±R·xⱼ − y."""

from contextlib import suppress
from functools import partial

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.limits import square_fits
from rdr_cli.core.linear import graded_svd, largest, length, magnitude, product, solve_gram
from rdr_cli.core.tolerances import (
    ACTIVE,
    ACTIVE_SET_GAP,
    ROUND_OFF,
    ROUNDING,
    SUSPECT_PIVOT,
    TIE,
    WELL_POSED,
)
from rdr_cli.solvers.answers import Optimum, WarmStart
from rdr_cli.solvers.evidence import cleaned
from rdr_cli.solvers.hulls.hull import nearest_point
from rdr_cli.solvers.hulls.wolfe import nearest_to
from rdr_cli.solvers.l1.basis_pursuit import least_l1
from rdr_cli.solvers.ladder import first_certified
from rdr_cli.solvers.preconditioning import echelon

_PIVOT_FROM = 128  # columns; about where block steps overtake DAQP's single ones
_PIVOT_ROUNDS = 25  # block pivoting usually settles in ten, but can cycle


def constrained_fit(
    design: Array, response: Array, radius: float, solver: str = "fast", warm: WarmStart | None = None
) -> Optimum:
    """The least residual, and some β that attains it."""
    warm = warm or WarmStart()
    if solver != "cvxpy" and design.shape[1] >= _PIVOT_FROM and square_fits(design.shape[1]):
        with suppress(np.linalg.LinAlgError):
            if fit := _by_pivoting(design, response, radius, warm):
                return fit
    scaled = np.multiply(radius, design.T, order="C")  # DAQP reads a point from each row
    points = np.concatenate([scaled - response, -response - scaled]).T
    try:
        nearest = nearest_point(points, solver, warm)
    except SolverError:  # where R·xⱼ ties with y, the rounding passes for data
        nearest = nearest_point(points * (np.abs(points) > ROUNDING * np.abs(response[:, None])), solver)
    count = design.shape[1]
    return Optimum(
        nearest.value, radius * (nearest.point[:count] - nearest.point[count:]), nearest.certificate
    )


def _by_pivoting(design: Array, response: Array, radius: float, warm: WarmStart) -> Optimum | None:
    """Improve a guess of β's signs s, changing many at once.

    On a fixed guess XᵀXβ = Xᵀy − λs, and sᵀβ = R gives λ. The warm start is the hull's: a flag for each ±xⱼ.
    """
    rows, count = design.shape
    gram, pull = design.T @ design, response.dot(design)
    if warm.active is not None and len(warm.active) == 2 * count:
        signs = (warm.active[:count] - warm.active[count:]).astype(float)
    else:
        signs = np.sign(pull) * (np.abs(pull).argsort().argsort() >= count - min(rows, count) // 2)
    for _ in range(_PIVOT_ROUNDS):
        used = signs.nonzero()[0]
        if not 0 < len(used) <= rows:
            break
        block, side = gram.take(used, axis=0), signs[used]
        free, slope = solve_gram(block.take(used, axis=1), np.array([pull[used], side]).T).T
        if (curvature := side.dot(slope)) <= 0:
            break
        price = (side.dot(free) - radius) / curvature
        sizes = free - price * slope
        products = pull - sizes.dot(block)
        products[used] = 0.0
        leaving, entering = used[sizes * side <= 0], (np.abs(products) > max(price, 0.0)).nonzero()[0]
        if len(leaving) == len(entering) == 0:
            warm.active = np.concatenate([signs > 0, signs < 0]).astype(np.intc)
            fit = np.zeros(count)
            fit[used] = sizes
            return _judge(design, response, radius, fit)
        # A guess with nearly as many columns as rows is badly conditioned, and leads further astray.
        room = max(1, (rows - len(used) + len(leaving)) // 3)
        if len(entering) > room:
            entering = entering[np.abs(products[entering]).argsort()[-room:]]
        signs[leaving], signs[entering] = 0.0, np.sign(products[entering])
    return None


def _judge(design: Array, response: Array, radius: float, fit: Array) -> Optimum | None:
    """For a unit u, every feasible β has ‖Xβ − y‖ ≥ −uᵀy − R‖Xᵀu‖∞."""
    residual = design.dot(fit) - response
    upper = length(residual)
    if upper == 0 or np.abs(fit).sum() > radius * (1 + ROUNDING):
        return None
    unit = residual / upper
    lower = -unit.dot(response) - radius * largest(np.abs(unit.dot(design)))
    return Optimum(upper, fit, unit) if upper - lower <= ACTIVE_SET_GAP * upper else None


def _by_wolfe(design: Array, response: Array, radius: float) -> Optimum:
    """The hull of ±R·xⱼ and 0, with the response kept apart, so that it swamps no small column."""
    count = design.shape[1]
    weights, residual = nearest_to(radius * np.column_stack([design, -design, 0 * response]), response)
    fit, value = radius * (weights[:count] - weights[count:-1]), length(residual)
    return Optimum(value, fit, residual / value if value else None)


def _stationary(design: Array, response: Array, radius: float, fit: Optimum) -> bool:
    """Whether β meets the conditions of a minimiser in each row and each column.

    A small gap in the residual's norm would leave the coefficient of a small column open.
    """
    sizes, unit, weights = np.abs(design), fit.evidence()["certificate"], np.abs(fit.point)
    rounding, residual = ROUNDING * (sizes.dot(weights) + np.abs(response)), fit.value * unit
    slack = radius - weights.sum()
    misses = np.abs(design.dot(fit.point) - response - residual) > rounding + TIE * np.abs(residual)
    if slack < -TIE * radius or np.count_nonzero(misses):
        return False

    def priced(dual: Array) -> bool:
        """Whether some price, which is 0 inside the ball, bounds each product and is met where β ≠ 0."""
        products, blur = dual.dot(design), TIE * np.abs(dual).dot(sizes)
        highest = -largest((np.sign(fit.point) * products - blur)[weights > 0]) if slack < radius else 0
        return largest(np.abs(products) - blur) <= (highest if slack <= TIE * radius else min(highest, 0))

    return priced(residual) or priced(residual * (np.abs(residual) > rounding))


def _with_image(design: Array, image: Array, fit: Array) -> Array | None:
    """β or a cleaner copy, if it has this image in each row."""
    joined = np.column_stack([design, -image])
    sizes = np.abs(joined)
    for each in cleaned(joined, sizes, np.append(fit, 1.0)):
        near = each[-1] > 0 and length(each[:-1] / each[-1] - fit) <= ACTIVE * length(fit)
        if near and np.all(np.abs(joined.dot(each)) <= ROUNDING * sizes.dot(np.abs(each))):
            return each[:-1] / each[-1]
    return None


def _determined(design: Array, response: Array, radius: float, fit: Optimum) -> bool:
    """Whether rounding, and what is left in the conditions of a minimiser, move no coefficient far."""
    sizes, weights = np.abs(design), np.abs(fit.point)
    terms = sizes.dot(weights) + np.abs(response)
    lines = radius * np.concatenate([sizes.dot(np.ones(len(weights))), np.ones(len(sizes)).dot(sizes)])
    if np.count_nonzero(lines > SUSPECT_PIVOT * largest(terms)) == np.count_nonzero(lines):
        return True  # no row or column is small
    residual = np.zeros(len(design)) if fit.certificate is None else fit.value * fit.certificate
    products, blur = np.abs(residual @ design), np.abs(residual) @ sizes
    used = weights > 0
    price = products[used][blur[used].argmin()] if weights.sum() >= radius * (1 - TIE) else 0.0
    face = used | ((products + TIE * blur >= price) & (fit.certificate is not None))
    if np.count_nonzero(face) == 1 and price:  # a vertex, which the bound holds in place
        return True
    rank = len(echelon(design[:, face])[1])
    if rank == 0:
        return True
    left, values, right = graded_svd(design[:, face])
    inverse = right[:rank].T / values[:rank]
    misses = np.abs(products - price) * used + ROUND_OFF * blur
    moves = (
        np.abs(inverse @ left[:, :rank].T) @ (ROUND_OFF * terms) + np.abs(inverse @ inverse.T) @ misses[face]
    )
    return bool(moves.max() <= WELL_POSED * radius)


def lasso(
    design: Array, response: Array, radius: float, solver: str = "fast", warm: WarmStart | None = None
) -> Optimum:
    """The least residual and its minimiser; where there are several, the one that `least_l1` picks."""

    def settled(fit: Optimum, vertex: bool) -> Optimum | None:
        image = response
        if fit.certificate is not None:
            if not _stationary(design, response, radius, fit):
                return None
            # An active-set method uses independent columns, so the fit is unique if no other column ties.
            products = np.abs(fit.certificate @ design)
            price = largest(products)
            tied = np.count_nonzero(products >= (1 - ACTIVE) * price)
            if vertex and price > ACTIVE * magnitude(design) and tied == np.count_nonzero(fit.point):
                return fit
            image = product(design, fit.point)
        least = least_l1(design, fit.point, solver, partial(_with_image, design, image))
        return (
            Optimum(fit.value, least.point, fit.certificate) if least.value <= radius * (1 + ACTIVE) else None
        )

    methods = [
        lambda: settled(constrained_fit(design, response, radius, solver, warm), solver == "fast"),
        lambda: settled(_by_wolfe(design, response, radius), True),
    ]
    fit = first_certified("LASSO", "fast", methods, [], design)
    if not _determined(design, response, radius, fit):
        raise SolverError("LASSO: rounding leaves a coefficient open, since the data differ so much in scale")
    return fit
