"""The solution of Xβ = y with the least ℓ1 norm."""

from collections.abc import Callable

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import length, magnitude, product, row_space
from rdr_cli.core.tolerances import ACTIVE, ACTIVE_SET_GAP, INTERIOR_POINT_GAP, ROUND_OFF
from rdr_cli.solvers import backends
from rdr_cli.solvers.answers import Optimum
from rdr_cli.solvers.evidence import brackets
from rdr_cli.solvers.ladder import Methods, climb
from rdr_cli.solvers.preconditioning import Preconditioned, conditioned, without_rounded_zeros


def least_l1(
    design: Array,
    solution: Array,
    solver: str = "fast",
    confirm: Callable[[Array], Array | None] = np.asarray,
) -> Optimum:
    """Among the β with Xβ = X·solution, the one of least ℓ1 norm; among several, the shortest.

    That choice is unique, so it does not depend on the method. The dual is max yᵀw, ‖Xᵀw‖∞ ≤ 1.
    `confirm` is the caller's own check of β: it returns β, a cleaner copy, or None.
    """

    def check(fit: Array) -> Optimum | None:
        found = confirm(fit)
        return None if found is None else Optimum(float(np.abs(found).sum()), found)

    forms = conditioned(without_rounded_zeros(design))
    return climb("basis pursuit", solver, ((_methods(form, solution), check) for form in forms), design)


def _methods(form: Preconditioned, solution: Array) -> Methods:
    if len(form.rows) == len(solution) or not product(form.matrix, solution).any():
        plainly = [lambda: solution if len(form.rows) == len(solution) else np.zeros(len(solution))]
        return plainly, plainly
    rows = form.rows / magnitude(form.rows)
    scale = length(rows @ solution)
    if scale == 0:
        return [], []
    target = rows @ solution / scale

    def judge(fit: Array, dual: Array, gap: float) -> Array | None:
        """The bound on the norm comes from the design as given."""
        given, products = form.dual(dual), dual @ rows
        shadow, errors = given @ form.matrix, ROUND_OFF * np.abs(given) @ np.abs(form.matrix)
        lower = (shadow @ solution - errors @ np.abs(solution)) / magnitude(np.abs(shadow) + errors)
        upper = scale * np.abs(fit).sum()
        tight = np.abs(fit).sum() - dual @ target / magnitude(products) <= gap * np.abs(fit).sum()
        if length(rows @ fit - target) > gap or not tight or not brackets(upper, lower, gap, upper):
            return None
        return scale * _shortest_on_face(rows, fit, products / magnitude(products))

    def by_daqp() -> Array | None:
        ones = np.ones(len(solution))
        dual, fit = backends.quadratic_program(rows.T, -ones, ones, cost=-target)
        return judge(fit, dual, ACTIVE_SET_GAP)

    def by_cvxpy(backend: str) -> Array | None:
        import cvxpy as cp

        fit = cp.Variable(len(solution))
        link = rows @ fit == target
        backends.solve_with_cvxpy(cp.Problem(cp.Minimize(cp.norm1(fit)), [link]), backend)
        return judge(fit.value, -link.dual_value, INTERIOR_POINT_GAP)

    return [by_daqp], backends.as_linear_program(by_cvxpy)


def _shortest_on_face(rows: Array, fit: Array, products: Array) -> Array:
    """The shortest β with the same image, supported where |Xᵀw| = 1 and with those signs."""
    face = np.abs(products) >= 1 - ACTIVE
    signs = np.sign(products[face])
    directions = row_space(rows[:, face] * (np.abs(rows[:, face]).max(axis=1) > ACTIVE)[:, None])[1]
    if len(directions) == 0:
        return fit
    sizes = np.maximum(signs * fit[face], 0.0)
    moves = (directions * signs).T
    moves[np.abs(moves).max(axis=1) < ACTIVE] = 0.0  # DAQP would scale rounding errors up into constraints
    step, _ = backends.quadratic_program(
        moves,
        -sizes,
        np.full(len(sizes), backends.UNBOUNDED),
        hessian=np.eye(len(directions)),
        cost=sizes @ moves,
    )
    shortest = np.zeros(len(fit))
    shortest[face] = signs * (sizes + moves @ step)
    return shortest
