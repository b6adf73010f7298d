"""Running a config again computes only what is missing."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from support import SMALL, assert_same_trials, config_file, rdr, run

from rdr_cli import load
from rdr_cli.core.errors import SolverError
from rdr_cli.runner.trials import Work
from rdr_cli.sets import polytope

RESULT = Path("results/small.npz")


@pytest.fixture
def count(monkeypatch):
    """Runs the command, and returns how many trials it computed."""
    computed, original = [], Work.steps
    monkeypatch.setattr(Work, "steps", lambda work: computed.append(work.task) or original(work))

    def command(*arguments, code=0):
        computed.clear()
        command.output = rdr("run", *arguments, "-j", 1, code=code).output
        return len(computed)

    return command


def test_only_new_work_is_computed(count):
    assert count(config_file()) == 12
    stamp = RESULT.stat().st_mtime_ns
    assert count(config_file(base=dict(reversed(SMALL.items())))) == 0
    assert RESULT.stat().st_mtime_ns == stamp
    assert count(config_file(), "--trials", 8) == 4
    more = {"trials": 8, "ensembles": ["haar", *SMALL["ensembles"]]}
    assert count(config_file(**more)) == 8
    assert_same_trials(load(RESULT), run(**more))
    assert [path.name for path in RESULT.parent.iterdir()] == ["small.npz"]


def test_a_new_title_claim_or_plot_is_stored_without_solving(count):
    count(config_file())
    assert (
        count(config_file(title="New", claims=[{"kind": "near", "tolerance": 1}], plot={"ylim": [0, 2]})) == 0
    )
    config = load(RESULT).config
    assert (config["title"], len(config["claims"]), config["plot"]) == ("New", 1, {"ylim": [0, 2]})


def test_asking_for_less_loses_nothing(count):
    count(config_file())
    assert count(config_file(ensembles="rademacher", trials=2)) == 0
    assert load(RESULT).ensembles == ["rademacher"]
    assert count(config_file()) == 0
    assert_same_trials(load(RESULT), run())


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seed": 1}, "seed is 0 there and 1 here"),
        ({"params": {"ambient_dim": 9}}, "ambient_dim is 8 there and 9 here"),
        (
            {"params": {"embedding_dim": 3}, "sweep": {"ambient_dim": [8]}},
            "embedding_dim is swept there and 3 here",
        ),
        ({"sampling": "independent"}, "sampling"),
        ({"problem": "max_singular_value"}, "problem"),
    ],
)
def test_a_different_experiment_is_refused_and_fresh_keeps_it(count, change, named):
    count(config_file())
    before = RESULT.read_bytes()
    assert count(config_file("first.yaml"), config_file(**change), code=2) == 0
    assert named in count.output
    assert RESULT.read_bytes() == before
    assert count("small.yaml", "--fresh") == count("small.yaml", "--fresh") == 12
    assert Path("results/small.npz.1.bak").read_bytes() == before
    assert Path("results/small.npz.bak").read_bytes() == RESULT.read_bytes()


@pytest.mark.parametrize(
    "change",
    [
        {"ensembles": [{"name": "rows_of", "file": "m.csv"}, "gaussian"]},
        {"set": "hull_of", "params": {"points": "m.csv"}},
    ],
)
def test_a_moved_folder_computes_nothing_and_a_changed_file_is_noticed(count, change, tmp_path):
    config_file("a/small.yaml", **change)
    np.savetxt("a/m.csv", np.eye(8))
    assert count("a/small.yaml", "--out", "a") == 12
    shutil.move("a", "b")
    assert count("b/small.yaml", "--out", "b") == 0
    assert str(tmp_path) not in str(np.load("b/small.npz")["meta"])
    np.savetxt("b/m.csv", 2 * np.eye(8))
    count("b/small.yaml", "--out", "b", code=2)
    assert "m.csv has changed" in count.output


def test_a_solvers_failure_is_no_outcome_and_is_retried(count, monkeypatch):
    def failing(points, **options):
        if len(points) == 7 and set(points.flat) == {-1, 1}:
            raise SolverError("no answer passed its check")
        return original(points, **options)

    original = polytope.nearest_point
    with monkeypatch.context() as patch:
        patch.setattr(polytope, "nearest_point", failing)
        count(config_file(), code=1)
    assert "6 failed" in count.output
    result = load(RESULT)
    reason = "no answer passed its check"
    assert result.failures == [("rademacher", t, f"{reason} (at embedding_dim=7)") for t in range(6)]
    assert list(result.failed_cells()) == [("rademacher", t, {"embedding_dim": 7}, reason) for t in range(6)]
    assert np.isnan(result.values(ensemble="rademacher")).tolist() == [[d == 7 for d in range(1, 9)]] * 6
    assert count("small.yaml") == 6
    assert load(RESULT).complete
    np.testing.assert_allclose(load(RESULT).arrays["sigma_min"], run().arrays["sigma_min"], atol=1e-9)


def test_a_dry_run_writes_nothing():
    output = rdr("run", config_file(), "--dry-run", "--trials", 50).stdout
    assert all(part in output for part in ("100 of 100 trials", "8 cells", "7.2 kB", "time"))
    assert not Path("results").exists()
