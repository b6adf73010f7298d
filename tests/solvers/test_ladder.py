"""A method that fails or lies hands over to the next, and the last one's failure is an error."""

import signal
import subprocess
import sys
from contextlib import nullcontext

import cvxpy as cp
import daqp
import numpy as np
import pytest
import scipy.optimize
import scs

from rdr_cli.core.errors import SolverError
from rdr_cli.norms.l1 import L1
from rdr_cli.solvers import backends
from rdr_cli.solvers.hulls import wolfe
from rdr_cli.solvers.hulls.cone import embeds_cone
from rdr_cli.solvers.hulls.hull import nearest_point
from rdr_cli.solvers.hulls.lasso import lasso
from rdr_cli.solvers.l1.basis_pursuit import least_l1
from rdr_cli.solvers.l1.decoding import decodes
from rdr_cli.solvers.l1.l1_recovery import recovers
from rdr_cli.solvers.l1.nested_recovery import NestedRecovery
from rdr_cli.solvers.ladder import first_certified

MATRIX = np.random.default_rng(0).standard_normal((12, 16))
PROBLEMS = {
    "orthant, few rows": lambda: embeds_cone(MATRIX[:4]).success,
    "orthant, many rows": lambda: embeds_cone(MATRIX).success,
    "simplex": lambda: nearest_point(MATRIX).value,
    "recovery, sparse": lambda: recovers(MATRIX, np.arange(16) < 4).success,
    "recovery, dense": lambda: recovers(MATRIX, np.arange(16) < 11).success,
    "nested, row space": lambda: NestedRecovery(MATRIX).succeeds(10, L1(np.arange(16) < 2)),
    "nested, null space": lambda: NestedRecovery(MATRIX).succeeds(12, L1(np.arange(16) < 11)),
    "decoding": lambda: decodes(MATRIX[:8].T, np.arange(16) < 4).success,
    "lasso": lambda: lasso(MATRIX, MATRIX[:, :4].sum(axis=1), 2).value,
    "basis pursuit": lambda: least_l1(MATRIX, np.ones(16)).value,
}
each_problem = pytest.mark.parametrize("solve", PROBLEMS.values(), ids=PROBLEMS)


def spoil_fast_methods(monkeypatch, exit_flag):
    """DAQP returns noise with this flag, and nonnegative least squares reaches its limit."""
    noise = np.random.default_rng(1).standard_normal

    def spoilt(hessian, cost, rows, upper, *_, **__):
        return noise(rows.shape[1]), 0.0, exit_flag, {"lam": noise(len(upper))}

    def exhausted(*_, **__):
        raise RuntimeError("Maximum number of iterations reached.")

    monkeypatch.setattr(daqp, "solve", spoilt)
    monkeypatch.setattr(scipy.optimize, "nnls", exhausted)


@each_problem
@pytest.mark.parametrize("exit_flag", [1, -2])
def test_cvxpy_takes_over_whatever_status_daqp_claims(solve, exit_flag, monkeypatch):
    expected = solve()
    spoil_fast_methods(monkeypatch, exit_flag)
    assert solve() == pytest.approx(expected)


@each_problem
def test_when_every_method_fails_there_is_no_outcome(solve, monkeypatch):
    def broken(*_, **__):
        raise cp.SolverError

    spoil_fast_methods(monkeypatch, -4)
    monkeypatch.setattr(cp.Problem, "get_problem_data", broken)
    monkeypatch.setattr(wolfe, "square_fits", lambda _: False)
    with pytest.raises(SolverError):
        solve()


def test_the_ladder_skips_what_fails_and_cvxpy_skips_the_fast_methods():
    def singular():
        raise np.linalg.LinAlgError("singular")

    fast, plain = [lambda: None, singular, lambda: "fast"], [lambda: "plain"]
    assert first_certified("it", "fast", fast, plain) == "fast"
    assert first_certified("it", "cvxpy", fast, plain) == "plain"
    with pytest.raises(SolverError, match="it: singular"):
        first_certified("it", "fast", fast[:2], [])


def test_infeasible_programs_are_errors():
    with pytest.raises(SolverError, match="exit flag -1"):
        backends.quadratic_program(np.ones((2, 1)), np.array([0.0, 2.0]), np.array([1.0, 3.0]))
    x = cp.Variable()
    with pytest.raises(SolverError, match="infeasible"):
        backends.solve_with_cvxpy(cp.Problem(cp.Minimize(x), [x >= 1, x <= 0]))


@pytest.mark.parametrize("ignored", [False, True])
def test_ctrl_c_inside_scs_reaches_the_processs_handler(ignored, monkeypatch):
    solve, statuses = scs.solve, [-5, 1]

    def interrupted_once(*arguments, **options):
        found = solve(*arguments, **options)
        found["info"]["status_val"] = statuses.pop(0)
        return found

    monkeypatch.setattr(scs, "solve", interrupted_once)
    x = cp.Variable()
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN if ignored else signal.default_int_handler)
    try:
        with nullcontext() if ignored else pytest.raises(KeyboardInterrupt):
            backends.solve_with_cvxpy(cp.Problem(cp.Minimize(x), [x >= 1]), "SCS")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert x.value == (pytest.approx(1) if ignored else None)


def test_the_fast_path_imports_no_other_optimiser():
    script = """
import sys
import numpy as np
from rdr_cli.solvers import ball_l1
from rdr_cli.solvers.hulls import cone
from rdr_cli.solvers.l1 import decoding
from rdr_cli.solvers.hulls import hull
from rdr_cli.solvers.l1 import l1_recovery
from rdr_cli.solvers.hulls import lasso
for matrix in np.random.default_rng(0).choice([-1.0, 1.0, *[0.0] * 8], (3, 64, 64)):
    for rows in range(1, 65):
        cone.embeds_cone(matrix[:rows])
        hull.nearest_point(matrix[:rows])
        ball_l1.l1_min_on_ball(matrix[:rows], 0.5)
        l1_recovery.recovers(matrix[:rows], np.arange(64) <= rows // 3)
        decoding.decodes(matrix[:rows].T, np.arange(64) < 8)
    lasso.lasso(matrix[:40], matrix[:40, :16].sum(axis=1) + np.cos(np.arange(40)), 16)
print(sorted({"cvxpy", "scipy.optimize"} & set(sys.modules)))
"""
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
        == "[]\n"
    )
