"""A race's ℓ1 minimisers under scaled rows and columns, against exact arithmetic."""

import exact
import numpy as np
import pytest
from solver_cases import drawn

from rdr_cli.catalog import catalog
from rdr_cli.core.errors import RdrError, SolverError
from rdr_cli.core.maps import as_map
from rdr_cli.solvers.l1 import denoising, scaling
from rdr_cli.solvers.l1.denoising import least_l1_within

CELL = {"algorithm": "l1", "coefficients": "signs", "tolerance": 1e-4, "timed": False, "l1_ties": "failure"}


def scaled(seed, rows, columns, law=np.positive):
    """A 7 × 10 matrix, with these many bits of scaling either way."""
    rng = np.random.default_rng(seed)
    matrix = law(rng.standard_normal((7, 10))) * 2.0 ** rng.integers(-columns, columns + 1, 10)
    return matrix * 2.0 ** rng.integers(-rows, rows + 1, (7, 1))


def race(matrix, noise=0.0, solver="fast", form=as_map, **changes):
    """The cell's instance and answer."""
    cell = CELL | {"embedding_dim": 7, "ambient_dim": 10, "sparsity": 5, "noise": noise} | changes
    problem = catalog().pair("recovery", None)
    instance = drawn(problem, form(matrix), cell, solver=solver)
    return instance, problem.measure(instance)


def minimiser(matrix, instance):
    noise = instance.noise * len(matrix) ** 0.5
    target = exact.rational(matrix) @ exact.rational(instance.signal) + exact.rational(noise)
    return exact.least_l1(matrix, target, np.linalg.norm(noise))


@pytest.mark.parametrize(
    ("noise", "rows", "columns"),
    [
        (0, 0, 18),
        (0, 0, 24),
        (0, 30, 0),
        (0, 18, 18),
        (1e-2, 0, 24),
        (1e-6, 0, 12),
        (1e-6, 12, 0),
        (1e-2, 9, 9),
    ],
)
def test_every_route_gives_the_exact_minimiser(noise, rows, columns, monkeypatch):
    for seed in range(4):
        matrix = scaled(seed, rows, columns)
        instance, answer = race(matrix, noise)
        answers = [answer, race(matrix, noise, "cvxpy")[1]]
        with monkeypatch.context() as patch:  # as for a large operator
            patch.setattr(denoising, "ITERATE_FROM", 0)
            patch.setattr(denoising, "_ITERATIONS", 500)
            patch.setattr("rdr_cli.problems.recovery._SMALL", 0)
            answers.append(race(matrix, noise, form=lambda a: as_map(a).operator(), timed=True)[1])
        truth = minimiser(matrix, instance)
        for found, tolerance in zip(answers, (1e-4, 1e-3, 1e-4), strict=True):
            error = np.linalg.norm(found.evidence["estimate"] - truth)
            assert error <= tolerance * np.linalg.norm(instance.signal)


@pytest.mark.parametrize("ties", ["failure", "estimate"])
def test_a_sign_matrix_gets_the_least_norm(ties):
    for seed in range(6):
        matrix = scaled(seed, 0, 24, np.sign)
        instance, answer = race(matrix, l1_ties=ties)
        nudges = exact.rational(1 + 1e-10 * np.cos(np.arange(10)))  # these break the ties
        given = exact.rational(matrix)
        least = exact.least_l1(given * nudges, given @ exact.rational(instance.signal))
        assert np.abs(answer.evidence["estimate"]).sum() == pytest.approx(np.abs(least).sum(), rel=1e-6)


def test_what_the_measurements_rounded_away_is_refused():
    matrix = np.array([[1.0, 1e-18, 0.0], [1.0, 0.0, 2e-18]])
    with pytest.raises(SolverError, match="orders of magnitude"):
        least_l1_within(1e18 * matrix * [1, 1e3, 1e3], 1e18 * matrix @ [1, 1e3, 1e3], 0.0)
    with pytest.raises(RdrError, match="orders of magnitude"):
        race(scaled(0, 0, 40), 1e-9, sparsity=10)


@pytest.mark.parametrize("noise", [0, 1e-15, 1e-2])
def test_heavy_tails_need_no_elimination(noise, monkeypatch):
    monkeypatch.setattr(scaling, "echelon", None)
    for seed in range(5):
        race(np.random.default_rng(seed).standard_cauchy((7, 10)), noise, timed=True)
