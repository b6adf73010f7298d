"""`--solver cvxpy` decides each set's draws by other code than the fast methods."""

from collections import Counter

import clarabel
import cvxpy as cp
import daqp
import numpy as np
import pytest
import scipy.optimize

import rdr_cli
from rdr_cli.api.case import find_case
from rdr_cli.catalog import catalog, read_plugins

STEPS = np.triu(np.ones((16, 16)))
POINT = np.arange(16) < 2


@rdr_cli.descent_cone()
def own_polyhedral(ambient_dim):
    return cp.norm1, POINT


@rdr_cli.descent_cone()
def own_curved(ambient_dim):
    return lambda x: cp.mixed_norm(cp.reshape(x, (8, 2), order="C"), 2, 1), POINT


@rdr_cli.descent_cone()
def own_semidefinite(ambient_dim):
    return lambda x: cp.normNuc(cp.reshape(x, (4, 4), order="C")), POINT


@rdr_cli.point_set(cone=True)
def own_cone(ambient_dim):
    return STEPS


@rdr_cli.point_set()
def own_hull(ambient_dim):
    return STEPS


OWN = [own_polyhedral, own_curved, own_semidefinite, own_cone, own_hull]
KNOWN = catalog(read_plugins(OWN))
VALUES = {"sparsity": 2, "group_size": 2, "active_groups": 2, "saturated": 14, "jumps": 2, "radius": 0.7}
VALUES |= {"side": 4, "rank": 1, "points": STEPS, "ambient_dim": 16}
PAIRS = [
    (problem, name)
    for problem in ("embedding", "min_singular_value", "l1_min_singular_value")
    for name in KNOWN.sets_for(KNOWN.problems[problem])
    if name != "subspace"  # a factorisation decides it, with no program to solve
]


@pytest.mark.parametrize(("problem", "name"), PAIRS)
def test_every_set_reaches_cvxpy_and_no_fast_method_and_the_answers_agree(problem, name, monkeypatch):
    params = {p.name: VALUES[p.name] for p in KNOWN.pair(problem, name).parameters if p.name in VALUES}
    config = {"problem": problem, "set": name, "ensembles": "gaussian", "params": params, "trials": 1}
    config["sweep"] = {"embedding_dim": [2, 5, 8, 11, 14]}
    calls = Counter()

    def count(patch, owner, method):
        real = getattr(owner, method)
        patch.setattr(owner, method, lambda *a, **k: calls.update([method]) or real(*a, **k))

    for rows in config["sweep"]["embedding_dim"]:
        fast, plain = (
            find_case(config, 0, None, {"embedding_dim": rows}, OWN, {}, None, solver)
            for solver in ("fast", "cvxpy")
        )
        plain.problem.measure(plain.instance.alone())  # a set finds its own lines once, whatever the solver
        with monkeypatch.context() as patch:
            count(patch, cp.Problem, "get_problem_data")
            count(patch, clarabel, "DefaultSolver")
            count(patch, daqp, "solve")
            count(patch, scipy.optimize, "nnls")
            found = plain.problem.measure(plain.instance).values
        assert found == pytest.approx(fast.problem.measure(fast.instance).values, abs=1e-5)
    assert calls["get_problem_data"] >= max(1, calls["DefaultSolver"])
    assert calls["solve"] == calls["nnls"] == 0
