"""Calls to DAQP, Clarabel and CVXPY, with their statuses turned into answers or errors."""

import math
import signal
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import daqp
import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.limits import square_fits
from rdr_cli.core.tolerances import FEASIBILITY, FIXED_POINT

T = TypeVar("T")

UNBOUNDED = 1e30  # DAQP's infinity
ACTIVE, AT_LOWER, EQUALITY = 1, 2, 5  # DAQP's constraint flags, which add
_FLAG_BY_SIGN = np.array([0, ACTIVE, ACTIVE + AT_LOWER], np.intc)
_SCS_INTERRUPTED = -5
_ELIMINATE_FROM = 128  # variables; below this, eliminating equalities costs more than it saves

_SETTINGS: dict[str, dict[str, Any]] = {
    "CLARABEL": {
        "tol_gap_abs": FEASIBILITY,
        "tol_gap_rel": FEASIBILITY,
        "tol_feas": FEASIBILITY,
        "max_threads": 1,  # its pool is its own, beyond the reach of BLAS limits
    },
    "SCIPY": {},
    # SCS takes 100,000 iterations by default, and many seconds, where it cannot reach this accuracy.
    "SCS": {"eps_abs": FEASIBILITY, "eps_rel": FEASIBILITY, "max_iters": 5000},
}


def quadratic_program(
    rows: Array,
    lower: Array,
    upper: Array,
    flags: Array | None = None,
    hessian: Array | None = None,
    cost: Array | None = None,
) -> tuple[Array, Array]:
    """Minimise ½xᵀHx + costᵀx with lower ≤ rows·x ≤ upper; returns x and the multipliers.

    With neither Hessian nor cost, DAQP finds the shortest feasible x; with a cost alone it
    solves the linear program. Bounds beyond the number of rows come first and apply to x itself.
    Unless it reports an optimum, its outputs are uninitialised memory: an infeasible program
    yields no certificate, so callers pose programs that are always feasible.
    """
    if not square_fits(rows.shape[1]):  # DAQP holds one, and crashes where its size overflows 32 bits
        raise SolverError("too many unknowns for DAQP")
    solution, _, flag, details = daqp.solve(
        hessian,
        cost,
        np.ascontiguousarray(rows),
        upper,
        lower,
        np.zeros(len(upper), np.intc) if flags is None else flags,
        primal_tol=FEASIBILITY,
        eta_prox=FIXED_POINT,
        iter_limit=1000 + 20 * len(upper),
        eq_reduction=0 if rows.shape[1] >= _ELIMINATE_FROM else -1,
    )
    if flag != 1:
        raise SolverError(f"DAQP ended with exit flag {flag}")
    return solution, details["lam"]


def active_flags(multipliers: Array) -> Array:
    """Flags that start DAQP from the constraints that have these multipliers."""
    return _FLAG_BY_SIGN[np.sign(multipliers).astype(np.intp)]


def conic_program(
    hessian: Any, cost: Array, rows: Any, offsets: Array, cones: Sequence[tuple[str, int]]
) -> tuple[Array, Array, Array]:
    """Minimise ½xᵀHx + costᵀx with offsets − rows·x in the cones; returns x, that slack, and the multipliers.

    The matrices are sparse, by columns. It calls Clarabel directly, as CVXPY takes longer than the solve.
    """
    import clarabel  # type: ignore[import-untyped, unused-ignore]

    kinds = {
        "zero": clarabel.ZeroConeT,
        "nonnegative": clarabel.NonnegativeConeT,
        "norm": clarabel.SecondOrderConeT,
        "semidefinite": lambda size: clarabel.PSDTriangleConeT(math.isqrt(2 * size)),
    }
    product = [kinds[kind](size) for kind, size in cones if size]
    for options in (_SETTINGS["CLARABEL"], {"max_threads": 1, "max_step_fraction": 0.9}):  # then more timidly
        settings = clarabel.DefaultSettings()
        for name, value in (options | {"verbose": False}).items():
            setattr(settings, name, value)
        found = clarabel.DefaultSolver(hessian, cost, rows, offsets, product, settings).solve()
        if str(found.status) in ("Solved", "AlmostSolved"):
            return np.array(found.x), np.array(found.s), np.array(found.z)
    raise SolverError(f"Clarabel ended as {found.status}")


def triangle(side: int) -> Array:
    """From a flattened matrix to its symmetric part's upper triangle, in Clarabel's order and scale."""
    column, row = np.tril_indices(side)
    axes = np.eye(side * side)
    return (axes[row + side * column] + axes[column + side * row]) / np.where(row == column, 2, 2**0.5)[
        :, None
    ]


def conic_program_by_cvxpy(
    cost: Array, rows: Any, offsets: Array, cones: Sequence[tuple[str, int]]
) -> tuple[Array, Array]:
    """`conic_program` with no Hessian, posed through CVXPY; returns x and the multipliers."""
    import cvxpy as cp

    x, start = cp.Variable(len(cost)), 0
    links, memberships = [], []
    for kind, size in (cone for cone in cones if cone[1]):
        if kind == "semidefinite":
            side = math.isqrt(2 * size)
            slack = triangle(side) @ cp.vec(cp.Variable((side, side), PSD=True), order="F")
        else:
            slack = np.zeros(size) if kind == "zero" else cp.Variable(size, nonneg=kind == "nonnegative")
        if kind == "norm":
            memberships.append(cp.SOC(slack[0], slack[1:]) if size > 1 else slack >= 0)
        links.append(rows[start : start + size] @ x + slack == offsets[start : start + size])
        start += size
    solve_with_cvxpy(cp.Problem(cp.Minimize(cost @ x), links + memberships))
    return np.asarray(x.value), np.hstack([link.dual_value for link in links])


def solve_with_cvxpy(problem: Any, backend: str = "CLARABEL") -> None:
    """Solve in place. An inaccurate status is let through, because the caller checks the answer."""
    import cvxpy as cp

    settings = dict(_SETTINGS[backend])
    if backend == "SCIPY":
        tolerances = {"primal_feasibility_tolerance": FEASIBILITY, "dual_feasibility_tolerance": FEASIBILITY}
        settings["scipy_options"] = {"method": "highs-ds", **tolerances}
    try:
        with warnings.catch_warnings(action="ignore"):
            if backend == "SCS":
                _solve_with_scs(problem, settings)
            else:
                problem.solve(solver=backend, warm_start=False, **settings)
    except cp.SolverError as error:
        raise SolverError(f"{backend} failed") from error
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolverError(f"{backend} ended as {problem.status}")


def _solve_with_scs(problem: Any, settings: dict[str, Any]) -> None:
    """SCS catches Ctrl-C, and CVXPY reports that as a failure, so the signal is passed on to our handler."""
    data, chain, inverse = problem.get_problem_data("SCS", solver_opts=settings)
    while True:
        found = chain.solve_via_data(problem, data, solver_opts=dict(settings))
        if found["info"]["status_val"] != _SCS_INTERRUPTED:
            return problem.unpack_results(found, chain, inverse)
        signal.raise_signal(signal.SIGINT)  # if that is ignored, as in a worker, the solve starts again


def as_linear_program(method: Callable[[str], T]) -> list[Callable[[], T]]:
    """`method` on HiGHS, which ends on a vertex, then on Clarabel, which keeps tiny coefficients."""
    return [partial(method, "SCIPY"), partial(method, "CLARABEL")]


def as_conic_program(method: Callable[[str], T]) -> list[Callable[[], T]]:
    """`method` on Clarabel, then on SCS."""
    return [partial(method, "CLARABEL"), partial(method, "SCS")]
