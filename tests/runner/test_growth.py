"""Grids that grow, narrow and merge give the values of a fresh run, and lose none."""

from pathlib import Path

import numpy as np
import pytest
from support import assert_same_trials, config_file, rdr, run

from rdr_cli import InputError, load
from rdr_cli.catalog import catalog
from rdr_cli.core.parameters import REQUIRED
from rdr_cli.runner.trials import Work

L1 = {
    "problem": "embedding",
    "set": "l1_descent_cone",
    "ensembles": "gaussian",
    "params": {"ambient_dim": 16},
    "trials": 3,
}
COARSE, FINE = (
    {"embedding_dim": [8, 10, 12], "sparsity": [3]},
    {"embedding_dim": "8:16", "sparsity": [2, 3, 6]},
)
BUILT_IN = [
    name for name, e in catalog().ensembles.items() if all(p.default is not REQUIRED for p in e.parameters)
]
PLUGIN = """
from rdr_cli import ensemble

@ensemble(nestable=True)
def by_rows(rng, rows, columns):
    return rng.standard_normal((rows, columns))

@ensemble(nestable=True)
def by_columns(rng, rows, columns):
    return rng.standard_normal((columns, rows)).T
"""


@pytest.fixture
def solved(monkeypatch):
    """The cells that were solved since the last call."""
    cells, original = [], Work._answer

    def answer(work, point, trial):
        cells.append(work.job.question(point)[0])
        return original(work, point, trial)

    def since():
        found, cells[:] = cells[:], []
        return found

    monkeypatch.setattr(Work, "_answer", answer)
    return since


def grow(config=L1, **changes):
    return run(config, out=".", name="r", **changes)


def assert_close(first, second):
    assert first.complete and first.sweep == second.sweep
    for name, values in second.arrays.items():
        np.testing.assert_allclose(first.arrays[name], values, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("sampling", [{}, {"sampling": "independent"}])
@pytest.mark.parametrize("change", [{}, {"problem": "max_singular_value"}])
def test_every_ensemble_keeps_its_cells(solved, sampling, change):
    config, coarse, fine, axis = (
        L1 | sampling | {"ensembles": BUILT_IN, "trials": 2},
        COARSE,
        FINE,
        "sparsity",
    )
    if change:
        config, axis = config | change | {"set": "subspace"}, "subspace_dim"
        coarse, fine = ({"embedding_dim": g["embedding_dim"], axis: g["sparsity"]} for g in (COARSE, FINE))
    grow(config, sweep=coarse)
    solved()
    grown = grow(config, sweep=fine)
    cells = [(cell["embedding_dim"], cell[axis]) for cell in solved()]
    assert cells and not {(8, 3), (10, 3), (12, 3)} & set(cells)
    assert not change or len(cells) == len(BUILT_IN) * 2 * (27 - 3)
    assert_close(load("r.npz"), run(config, sweep=fine))
    assert grown.shelf == []


def test_narrowing_deletes_nothing(solved):
    grow(sweep=FINE)
    whole = Path("r.npz").read_bytes()
    solved()
    narrow = grow(sweep=COARSE)
    grow(sweep={"embedding_dim": [9], "sparsity": [6]}, ensembles="gaussian", trials=2)
    grow(sweep=FINE)
    assert solved() == []
    assert Path("r.npz").read_bytes() == whole
    assert_same_trials(narrow, run(L1, sweep=COARSE))


def test_a_variable_grows(solved):
    config = L1 | {
        "params": {"ambient_dim": 16, "embedding_dim": "delta * 16", "sparsity": "rho * embedding_dim"}
    }
    rho = {"from": 0.05, "to": 0.95, "step": 0.1}
    grow(config, sweep={"delta": [0.5], "rho": rho})
    solved()
    grow(config, sweep={"delta": [0.25, 0.5, 0.75], "rho": rho})
    assert {cell["embedding_dim"] for cell in solved()} == {4, 12}
    assert_same_trials(load("r.npz"), run(config, sweep={"delta": [0.25, 0.5, 0.75], "rho": rho}))
    with pytest.raises(InputError, match=r"embedding_dim is delta\*16 there and delta\*15 here"):
        grow(
            config,
            params=config["params"] | {"embedding_dim": "delta * 15"},
            sweep={"delta": [0.5], "rho": rho},
        )


def test_rows_that_depend_on_their_count_are_computed_anew(solved, caplog):
    Path("own.py").write_text(PLUGIN)
    config = L1 | {"problem": "max_singular_value", "set": "simplex", "ensembles": ["by_rows", "by_columns"]}
    for rows, solves in (([2, 6], 12), ([2, 4, 6], 6), ([2, 4, 6, 8], 3 + 12), ([2, 4, 6], 0)):
        grown = grow(config, sweep={"embedding_dim": rows}, plugins=["own.py"])
        assert len(solved()) == solves
        assert_close(grown, run(config, sweep={"embedding_dim": rows}, plugins=["own.py"]))
        solved()
    assert "by_columns is computed anew, since its first rows depend" in caplog.text
    assert "by_rows" not in caplog.text


def test_a_second_dimension_changes_the_seeds_and_says_so(caplog):
    config = L1 | {"problem": "max_singular_value", "set": "simplex", "params": {"embedding_dim": 3}}
    grow(config, sweep={"ambient_dim": [8]})
    assert_close(grow(config, sweep={"ambient_dim": [8, 9]}), run(config, sweep={"ambient_dim": [8, 9]}))
    assert "its seeds now depend on ambient_dim" in caplog.text


def test_a_stop_in_the_middle_loses_nothing(solved, monkeypatch):
    grow(sweep=COARSE)
    original = Work.steps

    def stopping(work):
        if work.task.unit[1] == 1:
            Path("killed.npz").write_bytes(Path("r.npz").read_bytes())  # what SIGKILL would leave
            raise KeyboardInterrupt
        return original(work)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Work, "steps", stopping)
        grow(sweep=FINE)
    fresh = [run(L1, sweep=sweep) for sweep in (COARSE, FINE)]
    for name in ("r", "killed"):
        assert not load(f"{name}.npz").complete
        solved()
        assert_same_trials(run(L1, ".", name=name, sweep=COARSE), fresh[0])
        assert solved() == []
        assert_same_trials(run(L1, ".", name=name, sweep=FINE), fresh[1])


def test_merging_unites_grids(solved):
    for name, rows, sparsity in (("a", "8:11", [3]), ("b", "11:16", [3]), ("c", "8:10", [2])):
        run(L1, ".", name=name, sweep={"embedding_dim": rows, "sparsity": sparsity})
    rdr("merge", "a.npz", "b.npz", "--out", "r.npz")
    fresh = run(L1, sweep={"embedding_dim": "8:16", "sparsity": [3]})
    assert_same_trials(load("r.npz"), fresh)
    np.testing.assert_array_equal(load("r.npz").theory(), fresh.theory())
    assert "partial" in rdr("merge", "c.npz", "--out", "r.npz").stdout
    solved()
    whole = {"embedding_dim": "8:16", "sparsity": [2, 3]}
    grown = grow(sweep=whole)
    assert all(cell["sparsity"] == 2 and cell["embedding_dim"] > 10 for cell in solved())
    assert_same_trials(grown, run(L1, sweep=whole))


def test_shards_grow_a_grid_alike():
    for sweep in (COARSE, FINE):
        path = config_file(base=L1, sweep=sweep)
        for shard in ("1/2", "2/2"):
            rdr("run", path, "--shard", shard, "-j", 1)
    rdr("merge", "results", "--out", "r.npz")
    assert_same_trials(load("r.npz"), run(L1, sweep=FINE))


def test_an_algorithm_joins_a_finished_race_and_runs_again_when_it_changes(solved, caplog):
    source = """
from rdr_cli import Parameter, algorithm

@algorithm(Parameter("size", float))
def mine(matrix, y, sparsity, size):
    return size * matrix.T @ y
"""
    Path("own.py").write_text(source)
    config = L1 | {
        "problem": "recovery",
        "set": None,
        "params": {"ambient_dim": 16, "embedding_dim": 8, "sparsity": 2},
    }
    grow(config, sweep={"algorithm": ["omp", "l1"]})
    solved()
    for size, sign in ((1, "*"), (2, "*"), (2, "+")):
        Path("own.py").write_text(source.replace("size *", f"size {sign}"))
        race = {
            "params": config["params"] | {"size": size},
            "sweep": {"algorithm": ["omp", "mine", "l1"]},
            "plugins": ["own.py"],
        }
        grown = grow(config, **race)
        assert [cell["algorithm"] for cell in solved()] == ["mine"] * 3
        assert_same_trials(grown, run(config, **race))
        solved()
    assert caplog.text.count("mine is computed anew") == 2
