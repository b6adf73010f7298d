"""Trials come first. The theory follows, once, and a long run has it before its end."""

from pathlib import Path

import numpy as np
import pytest
from support import config_file, experiment, rdr, run

import rdr_cli
from rdr_cli.runner import theory
from rdr_cli.runner.describe import describe

PLUGIN = """
import os
import rdr_cli

def log(letter):
    with open("calls", "a") as calls:
        calls.write(letter)

def predicted(ambient_dim, embedding_dim):
    if os.path.exists("stop"):
        raise KeyboardInterrupt
    log("T")
    return embedding_dim

@rdr_cli.problem(theory=predicted)
def height(matrix, rng):
    log("m")
    return len(matrix)
"""
CONFIG = {"problem": "height", "ensembles": "gaussian", "params": {"ambient_dim": 4}, "trials": 2}
CONFIG["sweep"] = {"embedding_dim": [1, 2]}


def calls(**changes):
    Path("own.py").write_text(PLUGIN)
    Path("calls").write_text("")
    result = run(CONFIG, "results", name="r", plugins=["own.py"], **changes)
    assert result.theory().tolist() == result.sweep["embedding_dim"]
    return Path("calls").read_text()


def test_theory_follows_the_trials_and_is_computed_once(monkeypatch):
    monkeypatch.setattr(theory, "_HEAD_START", np.inf)
    assert [calls(), calls(), calls(trials=3)] == ["mmmmTT", "", "mm"]
    assert calls(trials=3, sweep={"embedding_dim": [1, 2, 3]}).endswith("mTTT")


def test_a_long_run_has_its_theory_before_its_last_trial(monkeypatch):
    monkeypatch.setattr(theory, "_HEAD_START", -np.inf)
    order = calls(trials=6)
    assert order.startswith("mm") and order.endswith("mm") and order.count("T") == 2


def test_a_stop_in_the_theory_keeps_the_trials(monkeypatch):
    monkeypatch.setattr(theory, "_HEAD_START", np.inf)
    Path("stop").touch()
    with pytest.raises(KeyboardInterrupt):
        calls()
    assert rdr_cli.load("results/r.npz").complete
    assert "the theory is not computed yet" in rdr("export", "results/r.npz").stderr
    Path("stop").unlink()
    assert calls() == "TT"


@pytest.mark.parametrize(
    "config",
    [
        {"problem": "embedding", "set": "l1_descent_cone", "params": {"ambient_dim": 20, "sparsity": 3}},
        {"problem": "demixing", "params": {"ambient_dim": 10, "sparsity_0": 1, "sparsity_1": 2}},
    ],
)
def test_a_search_starts_at_the_threshold_before_the_theory_is_known(config):
    found = experiment(config, ensembles="gaussian", sweep={"embedding_dim": "1:20"})
    expected = theory.expected_successes(found, {})
    assert 0 < expected.sum() < 20
    np.testing.assert_array_equal(expected, theory.expected_successes(found, describe(found).curves))


def test_the_estimate_counts_the_theory_that_is_still_to_come(monkeypatch):
    monkeypatch.setattr(theory, "theory_seconds", lambda experiment: 90.0)
    assert "90 s of it for the theory" in rdr("run", config_file(), "--dry-run").stdout
    rdr("run", "small.yaml", "-j", 1)
    assert "theory" not in rdr("run", "small.yaml", "--dry-run", "--trials", 7).stdout


def test_the_estimate_scales_a_sample_of_lines_to_the_grid(monkeypatch):
    clock, found = [0.0], experiment(params={}, sweep={"ambient_dim": "8:17", "embedding_dim": "1:4"})
    monkeypatch.setattr("time.perf_counter", lambda: clock[0])
    monkeypatch.setattr(found.problem, "theory", lambda cell: clock.__setitem__(0, clock[0] + 0.25))
    assert theory.theory_seconds(found) == 10 and clock[0] == 2


def test_a_merge_takes_the_theory_from_the_shard_that_has_it(monkeypatch):
    with monkeypatch.context() as stopped:
        stopped.setattr(theory.TheoryWork, "step", lambda self: setattr(self, "done", self.total))
        run(out="parts", name="r", shard="1/2")
    run(out="parts", name="r", shard="2/2")
    rdr("merge", *sorted(Path("parts").glob("*.npz")), "--out", "r.npz")
    np.testing.assert_array_equal(rdr_cli.load("r.npz").theory(), run().theory())
