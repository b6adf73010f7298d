"""Basis pursuit denoising: min ‖x‖₁ subject to ‖Ax − y‖ ≤ ε, for an array or an operator.

The dual is max yᵀw − ε‖w‖ over ‖Aᵀw‖∞ ≤ 1. Every method proposes a pair (x, w), and the gap judges it.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.linear import largest, length, magnitude, row_sizes
from rdr_cli.core.tolerances import ACTIVE, ACTIVE_SET_GAP, CLEARANCE, INTERIOR_POINT_GAP, RANK, ROUND_OFF
from rdr_cli.solvers import backends
from rdr_cli.solvers.columns import Matrix, column, entries
from rdr_cli.solvers.l1.basis_pursuit import least_l1
from rdr_cli.solvers.l1.continuation import as_rows, head_start
from rdr_cli.solvers.l1.scaling import Scaling
from rdr_cli.solvers.ladder import climb, first_certified

_STEPS_PER_ROW = 20  # a path has under two corners a row in practice, but ties can make it cycle
ITERATE_FROM = 512  # rows and columns; about where products alone overtake the path
_PIVOT_FROM = 64  # likewise, for block pivots
_ITERATIONS, _CHECKED_EVERY = 50_000, 25  # a few hundred suffice with noise, and some thousands without
_POWER_STEPS, _STEP_SHARE = 30, 0.95  # the power method comes this near ‖A‖, which bounds the step


def least_l1_within(matrix: Matrix, target: Array, radius: float, solver: str = "fast") -> Array:
    """The minimiser; of several, the shortest, but in a large problem any. Some x must fit."""
    scaling, given = Scaling(matrix), target
    if not radius and isinstance(matrix, np.ndarray):  # or a faint equation would pass as met
        sizes = row_sizes(matrix)
        matrix, target = matrix / sizes[:, None], target / sizes
    scale = length(target)
    if scale <= radius:
        return np.zeros(matrix.shape[1])
    given, target, radius = given / scale, target / scale, radius / scale
    feasible = partial(scaling.feasible, given, radius)
    optimal = partial(_optimal, matrix, target, radius)

    def by_products() -> Array | None:
        gap = min(INTERIOR_POINT_GAP, ACTIVE_SET_GAP + radius / CLEARANCE) if radius else INTERIOR_POINT_GAP
        pairs = _primal_dual(matrix, target, radius)
        return next((x for x, w in pairs if optimal(x, w, gap) and feasible(x)), None)

    def by_homotopy(*start: Array) -> Array | None:
        return shortest_if_optimal(matrix, target, radius, *_follow_path(matrix, target, radius, *start))

    def by_graded_homotopy() -> Array | None:
        if not scaling.uneven:
            return None
        found = _follow_path(matrix, target, radius, norms=Scaling(matrix).norms[0])
        return shortest_if_optimal(matrix, target, radius, *found, INTERIOR_POINT_GAP)

    def by_block_pivots() -> Array | None:
        start = head_start(matrix, target, radius) if radius and min(matrix.shape) >= _PIVOT_FROM else None
        return by_homotopy(*start) if start else None

    def by_cvxpy(backend: str) -> Array | None:
        import cvxpy as cp

        design = entries(matrix)
        fit, residual = cp.Variable(design.shape[1]), cp.Variable(len(design))
        link = design @ fit + residual == target
        problem = cp.Problem(cp.Minimize(cp.norm1(fit)), [link, cp.norm2(residual) <= radius])
        backends.solve_with_cvxpy(problem, backend)
        certified = optimal(fit.value, -link.dual_value, INTERIOR_POINT_GAP)
        return least_l1(scaling.equations(), fit.value, solver).point if certified else None

    def exact_fit() -> Array:
        sizes = row_sizes(design := entries(matrix))
        return least_l1(design, np.linalg.lstsq(design / sizes[:, None], target / sizes)[0], solver).point

    plain = backends.as_conic_program(by_cvxpy) if radius else [exact_fit]
    fast = [by_products if min(matrix.shape) >= ITERATE_FROM else by_block_pivots, by_homotopy]
    methods = [*fast, by_graded_homotopy], [*plain, by_graded_homotopy]  # CVXPY cannot see faint columns
    data = scaling.matrix if isinstance(matrix, np.ndarray) else None
    return scale * climb("basis pursuit", solver, [(methods, lambda x: x if feasible(x) else None)], data)


def basic_minimiser(matrix: Matrix, target: Array, solver: str = "fast") -> Array:
    """Of the x with Ax = y and the least ℓ1 norm, one on independent columns, as a simplex method gives."""
    design = entries(matrix)
    sizes = row_sizes(design)
    design, target = design / sizes[:, None], target / sizes
    if not (scale := length(target)):
        return np.zeros(design.shape[1])
    target = target / scale

    def certified(fit: Array, dual: Array) -> Array | None:
        return fit if _optimal(design, target, 0.0, fit, dual, INTERIOR_POINT_GAP) else None

    def by_simplex() -> Array | None:
        import cvxpy as cp

        fit = cp.Variable(design.shape[1])
        link = design @ fit == target
        backends.solve_with_cvxpy(cp.Problem(cp.Minimize(cp.norm1(fit)), [link]), "SCIPY")
        return certified(fit.value, -link.dual_value)

    by_homotopy = [lambda: certified(*_follow_path(design, target, 0.0)[:2])]
    return scale * first_certified("basis pursuit", solver, by_homotopy, [by_simplex])


def shortest_if_optimal(
    matrix: Matrix,
    target: Array,
    radius: float,
    fit: Array,
    dual: Array,
    support: Array | list[int],
    gap: float = ACTIVE_SET_GAP,
) -> Array | None:
    """The shortest minimiser, if w proves x to be one. x lies on these independent columns, and ‖y‖ = 1."""
    if not _optimal(matrix, target, radius, fit, dual, gap):
        return None
    ties = np.abs(matrix.T @ dual) >= 1 - ACTIVE
    ties[support] = False
    return least_l1(Scaling(matrix).equations(), fit).point if ties.any() else fit


def _optimal(matrix: Matrix, target: Array, radius: float, fit: Array, dual: Array, gap: float) -> bool:
    upper = np.abs(fit).sum()
    lower = (dual.dot(target) - radius * length(dual)) / magnitude(matrix.T @ dual)
    return bool(length(matrix @ fit - target) <= radius + gap and upper - lower <= gap * upper)


def _primal_dual(matrix: Matrix, target: Array, radius: float) -> Iterator[tuple[Array, Array]]:
    """Pairs (x, w) of Chambolle and Pock's iteration, reflected and pulled toward an anchor as in Halpern's.

    Each restart moves the anchor, and balances the two steps by how far x and w have gone.
    """
    adjoint, probe = matrix.T, target + np.cos(np.arange(len(target)))
    for _ in range(_POWER_STEPS):
        probe = matrix @ (adjoint @ (probe / length(probe)))
    step, balance, age = _STEP_SHARE / math.sqrt(length(probe)), 1 / math.sqrt(len(target)), 0
    fit, dual = anchor = np.zeros(matrix.shape[1]), np.zeros(len(target))
    for turn in range(1, _ITERATIONS + 1):
        level, age = step * balance, age + 1
        x = fit + level * (adjoint @ dual)
        x -= x.clip(-level, level)
        w = dual + step / balance * (target - matrix @ (2 * x - fit))
        w *= max(0.0, 1 - step / balance * radius / (length(w) or 1.0))
        fit, dual = (
            (age * (2 * x - fit) + anchor[0]) / (age + 1),
            (age * (2 * w - dual) + anchor[1]) / (age + 1),
        )
        if turn % _CHECKED_EVERY == 0:
            yield x, w
            if 4 * age >= turn:
                moves = length(x - anchor[0]), length(w - anchor[1])
                balance = math.sqrt(balance * moves[0] / moves[1]) if all(moves) else balance
                fit, dual = anchor = x, w
                age = 0


def _follow_path(
    matrix: Matrix,
    target: Array,
    radius: float,
    first: Array | tuple[()] = (),
    first_signs: Array | tuple[()] = (),
    norms: Array | None = None,
) -> tuple[Array, Array, list[int]]:
    """x, w and the columns in use, where the minimiser of ½‖Ax − y‖² + λ‖x‖₁ has the residual ε.

    The homotopy is Osborne, Presnell and Turlach's (2000).
    On columns QR with signs s, and with z = R⁻ᵀs, it is R⁻¹(Qᵀy − λz), and its residual is
    (y − QQᵀy) + λQz. As λ falls, an entry leaves at zero, or a column enters as its product reaches λ.
    It starts at 0, or at the point of the path that has the `first` columns and their signs.
    With the columns' `norms`, it judges each product by its own column, and so sees faint ones.
    """
    rows, count = matrix.shape
    linalg, adjoint = scipy.linalg, matrix.T
    support, signs = list(first), list(first_signs)
    basis, triangle = linalg.qr(
        as_rows(matrix, support).T, overwrite_a=True, mode="economic", check_finite=False
    )
    floor: float | Array = RANK * magnitude(adjoint @ target)
    for _ in range(_STEPS_PER_ROW * min(rows, count)):
        coordinates = target @ basis
        pull = linalg.solve_triangular(triangle, signs, "T", check_finite=False)
        rest, turn = target - basis @ coordinates, basis @ pull
        if norms is not None:  # one projection leaves an error of y's size along the long columns
            rest -= basis @ (rest @ basis)
            floor = norms * (RANK * length(rest) if length(rest) > ROUND_OFF else np.inf)
        start, slope = (linalg.solve_triangular(triangle, v, check_finite=False) for v in (coordinates, pull))
        products, drift = adjoint @ rest, adjoint @ turn
        products[support] = 0.0
        sizes, sides = np.abs(products), np.sign(products)
        entering = np.divide(sizes, 1 - sides * drift, out=np.zeros(count), where=sizes > floor)
        crosses = start * signs < -RANK * largest(np.abs(start))
        leaving = np.divide(start, slope, out=np.zeros(len(start)), where=crosses)
        corner, room = max(largest(entering), largest(leaving)), radius**2 - rest.dot(rest)
        price = math.sqrt(room) / length(turn) if room > 0 else 0.0
        if price >= corner:
            fit = np.zeros(count)
            fit[support] = start - price * slope
            return fit, turn + rest / price if price and len(support) < rows else turn, support
        if largest(leaving) == corner:
            place = int(leaving.argmax())
            basis, triangle = linalg.qr_delete(basis, triangle, place, which="col", check_finite=False)
            del support[place], signs[place]
            basis, triangle = basis[:, : len(support)], triangle[: len(support)]
        else:
            best, place = int(entering.argmax()), len(support)
            check_matrix_size(rows, place + 1, "the basis of the chosen columns")
            atom = column(matrix, best)
            basis, triangle = (
                linalg.qr_insert(basis, triangle, atom, place, "col", check_finite=False)
                if place
                else np.linalg.qr(atom[:, None])
            )
            support.append(best)
            signs.append(sides[best])
    raise RuntimeError("the homotopy cycles")
