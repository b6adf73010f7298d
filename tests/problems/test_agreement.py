"""Searches, warm starts and fast solvers against plain solves of the same draws."""

import numpy as np
import pytest
from scipy.optimize import linprog
from support import experiment, run, solve

from rdr_cli.core.instance import Workspace
from rdr_cli.core.maps import as_map
from rdr_cli.core.seeds import stream
from rdr_cli.core.trial import Trial
from rdr_cli.runner.job import Job, Task
from rdr_cli.runner.trials import Work

ENSEMBLES = ["gaussian", "rademacher", {"name": "sparse_rademacher", "density": 0.25}]
ROWS = {"embedding_dim": "1:9"}
GRIDS = {
    "orthant": ("embedding", "orthant", {"ambient_dim": 8}, ROWS),
    "l1": ("embedding", "l1_descent_cone", {"ambient_dim": 8}, ROWS | {"sparsity": [1, 2, 4, 8]}),
    "nonnegative": (
        "embedding",
        "nonnegative_l1_descent_cone",
        {"ambient_dim": 8},
        ROWS | {"sparsity": [1, 3]},
    ),
    "linf": ("embedding", "linf_descent_cone", {"ambient_dim": 8}, ROWS | {"saturated": [3, 8]}),
    "ball": ("embedding", "shifted_ball", {"ambient_dim": 8}, ROWS | {"radius": [0.3, 0.8]}),
    "subspace": (
        "embedding",
        "subspace",
        {"ambient_dim": 8},
        ROWS | {"subspace_dim": [2, 5], "orientation": ["generic", "coordinate"]},
    ),
    "simplex min": ("min_singular_value", "simplex", {"ambient_dim": 8}, ROWS),
    "ball min": ("min_singular_value", "shifted_ball", {"ambient_dim": 8, "radius": 0.45}, ROWS),
    "ball l1 min": ("l1_min_singular_value", "shifted_ball", {"ambient_dim": 8, "radius": 0.45}, ROWS),
    "decoding": ("decoding", None, {"message_length": 3}, {"code_length": "3:10", "errors": "0:3"}),
    "lasso": ("lasso", None, {"predictors": 8, "sparsity": 2}, {"samples": [3, 6, 12]}),
    "demixing": ("demixing", None, {"ambient_dim": 4}, ROWS | {"sparsity_0": [1, 2], "sparsity_1": [1, 3]}),
    "tester": (
        "known_design_tester",
        None,
        {"ambient_dim": 12, "sparsity": 1},
        {"sketch_size": "1:9", "input_sparsity": [1, 4]},
    ),
}


def config(name, ensembles=ENSEMBLES):
    problem, set_, params, sweep = GRIDS[name]
    return {
        "problem": problem,
        "set": set_,
        "params": params,
        "sweep": sweep,
        "ensembles": ensembles,
        "trials": 3,
    }


@pytest.mark.parametrize("name", GRIDS)
def test_cvxpy_gives_the_same_trials(name):
    fast, plain = run(config(name)), run(config(name), solver="cvxpy")
    assert fast.complete and plain.complete
    for measure in fast.measures:
        np.testing.assert_allclose(fast.arrays[measure], plain.arrays[measure], rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("name", GRIDS)
def test_a_nested_trial_equals_solving_every_cell_alone(name):
    plan = experiment(config(name, [*ENSEMBLES, "exponential"]))
    for position, choice in enumerate(plan.ensembles):
        ensemble, key = plan.catalog.ensembles.find(choice.name), (0, choice.stream, 1, {})
        whole = ensemble.draw(choice.params, stream(*key), *plan.shapes[1]).dense()
        outcome = Work(Job(plan), Task((position, 1))).run()
        found = {name: values.reshape(plan.shape) for name, values in outcome.values.items()}
        for index, cell in zip(np.ndindex(plan.shape), plan.cells(), strict=True):
            matrix = whole[: cell[plan.problem.rows]]
            work = Workspace(as_map(matrix), nested=name == "decoding")
            alone = plan.problem.draw(cell, Trial(key, work, ensemble.symmetry(*whole.shape)))
            for measure, value in plan.problem.measure(alone).values.items():
                assert found[measure][index] == pytest.approx(float(value), abs=1e-7), (choice.label, cell)


def test_demixing_against_the_papers_program():
    """Minimise max(‖x₀‖₁/s₀, ‖x₁‖₁/s₁); for continuous matrices the optimum is unique."""
    rng, truth, verdicts = np.random.default_rng(0), np.array([2, 0, 0, 0, 0, 1, -3, 0, 0, 0.0]), set()
    for _ in range(25):
        matrix = rng.standard_normal((6, 10))
        norms = np.kron(np.diag([1 / 2, 1 / 4]), np.ones(5))
        bounds = np.hstack([norms, norms, -np.ones((2, 1))])
        best = linprog(
            np.eye(21)[-1], bounds, [0, 0], np.hstack([matrix, -matrix, np.zeros((6, 1))]), matrix @ truth
        ).x
        expected = np.allclose(best[:10] - best[10:20], truth, atol=1e-7)
        assert solve("demixing", matrix, signal=truth)["success"] == expected
        verdicts.add(expected)
    assert verdicts == {True, False}


def test_schatten_against_the_nuclear_norm_program():
    import cvxpy as cp

    rng, verdicts = np.random.default_rng(0), set()
    for _ in range(12):
        truth, matrix = np.outer(*rng.standard_normal((2, 4))), rng.standard_normal((11, 16))
        estimate = cp.Variable((4, 4))
        cp.Problem(cp.Minimize(cp.normNuc(estimate)), [matrix @ cp.vec(estimate - truth, "C") == 0]).solve(
            cp.CLARABEL
        )
        expected = np.allclose(estimate.value, truth, atol=1e-4)
        assert (
            solve("embedding", matrix, "--set", "schatten1_descent_cone", signal=truth)["success"] == expected
        )
        verdicts.add(expected)
    assert verdicts == {True, False}


def test_sketched_least_squares_against_its_definition():
    sketch = np.random.default_rng(0).standard_normal((5, 7))
    design, response = np.eye(7, 2) @ [[1, 2], [3, 5]], np.array([4, -1, 3, 0, 0, 0, 0])
    best, sketched = (
        np.linalg.lstsq(design, response)[0],
        np.linalg.lstsq(sketch @ design, sketch @ response)[0],
    )
    expected = np.sum((design @ (sketched - best)) ** 2) / np.sum((design @ best - response) ** 2)
    found = solve("sketched_least_squares", sketch, variables=2, orientation="coordinate")
    assert found["excess_error"] == pytest.approx(expected)
