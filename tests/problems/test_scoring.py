"""ℓ1's cells in a race share work and skip work, and their values do not show it."""

import itertools

import numpy as np
import pytest
from support import run

from rdr_cli.catalog import catalog
from rdr_cli.core.instance import Workspace
from rdr_cli.core.maps import as_map
from rdr_cli.core.trial import Trial
from rdr_cli.problems.recovery import Recovery
from rdr_cli.solvers.l1.simplex import Simplex
from rdr_cli.solvers.recovery import RecoverySolver

CELL = {
    "ambient_dim": 16,
    "algorithm": "l1",
    "coefficients": "signs",
    "noise": 0.0,
    "tolerance": 1e-4,
    "timed": False,
    "l1_ties": "failure",
}
GRID = list(itertools.product([3, 6, 9, 12], range(1, 10)))
LAWS = {"gaussian": np.positive, "signs": np.sign, "sparse": lambda a: np.sign(a) * (np.abs(a) > 1)}


def answers(law, grid=GRID, unwanted=(), **changes):
    matrix = LAWS[law](np.random.default_rng(0).standard_normal((12, 16)))
    trial = Trial((0,), Workspace(as_map(matrix), nested=True, unwanted=frozenset(unwanted)))
    problem = catalog().pair("recovery", None)
    cells = {(d, s): CELL | {"embedding_dim": d, "sparsity": s} | changes for d, s in grid}
    return {place: problem.measure(problem.draw(cell, trial)) for place, cell in cells.items()}


@pytest.mark.parametrize("changes", [{}, {"tolerance": 0.7}, {"l1_ties": "estimate"}])
@pytest.mark.parametrize("law", LAWS)
def test_a_cell_has_the_values_of_a_timed_one_whatever_else_is_solved(law, changes):
    expected = answers(law, timed=True, **changes)
    shuffled = np.random.default_rng(0).permutation(GRID).tolist()
    for grid, unwanted in itertools.product([GRID, GRID[::-1], shuffled], [[], ["relative_error"]]):
        for place, answer in answers(law, grid, unwanted, **changes).items():
            assert answer.caveats == expected[place].caveats
            for name in {"success", "relative_error"} - set(unwanted):
                assert answer.values[name] == pytest.approx(expected[place].values[name], abs=1e-8)
    if law != "gaussian" and not changes:
        assert any(answer.caveats for answer in expected.values())


def test_a_timed_cell_shares_and_skips_nothing(monkeypatch):
    monkeypatch.setattr(Simplex, "minimiser", None)
    for answer in answers("gaussian", unwanted=["relative_error"], timed=True).values():
        assert answer.values["seconds"] > 0
        assert answer.evidence.keys() & {"certificate", "null_vector"}


def test_verdicts_need_no_minimiser_and_imply_each_other(monkeypatch):
    solved, verdict = [], RecoverySolver.verdict
    monkeypatch.setattr(RecoverySolver, "verdict", lambda *given: solved.append(given) or verdict(*given))
    monkeypatch.setattr(Recovery, "_estimate", None)
    answers("gaussian")
    assert len(solved) < len(GRID) / 2
    monkeypatch.setattr(Simplex, "minimiser", None)
    answers("gaussian", unwanted=["relative_error"])


def test_the_homotopy_stands_behind_the_simplex_method(monkeypatch):
    expected = answers("gaussian")
    monkeypatch.setattr("rdr_cli.solvers.l1.simplex._PIVOTS_PER_ROW", 0)
    for place, answer in answers("gaussian").items():
        assert answer.values == pytest.approx(expected[place].values, abs=1e-8)


def test_the_boundary_search_finds_the_verdict_of_every_cell():
    """Countsketch draws a matrix for each height, and the others are nested."""
    params = {"ambient_dim": 16, "algorithm": "l1", "coefficients": "normal"}
    config = {
        "problem": "recovery",
        "ensembles": ["gaussian", "rademacher", "partial_hadamard", "countsketch"],
        "sweep": {"embedding_dim": [4, 8, 11, 14], "sparsity": "1:8"},
        "trials": 3,
    }
    searched, every = (
        run(config, params=params, measures=["success"]),
        run(config, params=params | {"timed": True}),
    )
    assert searched.complete and every.complete
    for ensemble in range(4):
        np.testing.assert_array_equal(searched.values("success", ensemble), every.values("success", ensemble))
