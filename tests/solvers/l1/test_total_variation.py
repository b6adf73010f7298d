"""Verdicts and projections against general solvers, and evidence against the matrix as given."""

from unittest.mock import Mock

import cvxpy as cp
import numpy as np
import pytest
from scipy.fft import dct
from scipy.optimize import linprog
from support import ROOT, rdr, solve

from rdr_cli.catalog import read_plugins
from rdr_cli.config.read import read_experiment
from rdr_cli.config.sources import from_mapping
from rdr_cli.core.errors import SolverError
from rdr_cli.runner.job import Job, Task
from rdr_cli.runner.trials import Work
from rdr_cli.solvers.l1 import total_variation
from rdr_cli.solvers.l1.total_variation import project_on_steps, recovers_steps

SET = "total_variation_descent_cone"


def unique(matrix, signs):
    """Whether no null vector in a box has a slope of at most 0: a generic tilt finds one if there is."""
    rows, size = matrix.shape
    differences, free = np.diff(np.eye(size), axis=0), np.eye(size - 1)
    slope = np.append(signs @ differences, signs == 0)
    bounds = np.vstack([np.hstack([differences, -free]), np.hstack([-differences, -free]), slope])
    null = np.hstack([matrix, np.zeros((rows, size - 1))])
    tilt = np.append(np.cos(np.arange(size) ** 2 + 1), np.zeros(size - 1))
    return all(
        linprog(side * tilt, bounds, np.zeros(len(bounds)), null, np.zeros(rows), (-2, 2)).fun > -1e-7
        for side in (1, -1)
    )


def draws(count):
    rng = np.random.default_rng(0)
    for index in range(count):
        normal = rng.standard_normal((rng.integers(1, 10), 9))
        sparse = np.sqrt(3) * np.sign(normal) * (np.abs(normal) > 0.8)
        cosines = dct(np.eye(9), axis=0, norm="ortho")[rng.permutation(9)[: len(normal)]]
        yield [normal, np.sign(normal), sparse, cosines][index % 4], rng.choice([-1.0, 1, 0, 0, 0, 0], 8)


@pytest.mark.parametrize("method", ["fast", "cvxpy", "generators"])
def test_verdicts_and_their_evidence(method, monkeypatch):
    if method == "generators":
        monkeypatch.setattr(total_variation, "_by_elimination", Mock(side_effect=SolverError))
    verdicts = set()
    for matrix, signs in draws(60 if method == "fast" else 16):
        verdict = recovers_steps(matrix, signs, "cvxpy" if method == "cvxpy" else "fast")
        assert verdict.success == unique(matrix, signs)
        verdicts.add(verdict.success)
        if verdict.success:
            total, *slopes = np.cumsum((verdict.certificate @ matrix)[::-1])[::-1]
            np.testing.assert_allclose([total, *(np.abs(signs) * slopes)], [0, *signs], atol=1e-9)
            assert (np.abs(slopes)[signs == 0] < 1).all()
        else:
            vector = verdict.null_vector / np.abs(verdict.null_vector).max()
            assert np.abs(matrix @ vector).max() < 1e-9
            assert np.where(signs, signs * np.diff(vector), np.abs(np.diff(vector))).sum() < 1e-8
    assert verdicts == {True, False}


def test_the_scale_of_a_row_changes_no_verdict():
    rng = np.random.default_rng(1)
    for matrix, signs in draws(100):
        scaled = matrix * 10.0 ** rng.uniform(-9, 9, (len(matrix), 1))
        assert recovers_steps(scaled, signs).success == recovers_steps(matrix, signs).success


def test_projections_and_faces():
    rng = np.random.default_rng(0)
    for size in [2, 3, 4, 7, 12, 30] * 3:
        signs, vector, h = (
            rng.choice([-1.0, 1, 0, 0, 0], size - 1),
            rng.standard_normal(size),
            cp.Variable(size),
        )
        slope = signs @ cp.diff(h) + cp.norm1(cp.multiply(signs == 0, cp.diff(h)))
        cp.Problem(cp.Minimize(cp.sum_squares(h - vector)), [slope <= 0]).solve(cp.DAQP)
        runs = 1 + np.count_nonzero((np.abs(np.diff(h.value)) > 1e-6) | (signs != 0))
        face = size if slope.value < -1e-6 else runs - signs.any()
        assert project_on_steps(vector, signs) == (pytest.approx(h.value @ h.value, abs=1e-6), face)


def test_the_plug_in_gives_the_same_trials():
    config = {"problem": "embedding", "ensembles": "rademacher", "sweep": {"embedding_dim": "1:12"}}
    config["params"] = {"ambient_dim": 12, "jumps": 2}
    plugins = read_plugins([ROOT / "experiments/plugins/total_variation.py"])
    ours, theirs = (
        Job(read_experiment(from_mapping(config | {"set": name}), "test", plugins))
        for name in (SET, "total_variation")
    )
    for trial in range(5):
        found, expected = (Work(job, Task((0, trial))).run().values for job in (ours, theirs))
        assert set(found["success"]) == {0, 1}
        np.testing.assert_array_equal(found["success"], expected["success"])


def test_the_users_signal_and_too_many_jumps():
    ends = np.eye(4)[[0, 3]]  # any monotone path between the ends ties
    assert not solve("embedding", ends, "--set", SET, signal=[5, 5, 7, 7])["success"]
    assert solve("embedding", ends, "--set", SET, signal=[5, 5, 5, 5])["success"]
    assert solve("embedding", np.eye(4)[1:3], "--set", SET, signal=[5, 5, 7, 7])["success"]
    refused = rdr("predict", "--set", SET, "-p", "ambient_dim=4", "-p", "jumps=4", code=2)
    assert "from 0 to ambient_dim − 1 = 3" in refused.stderr
