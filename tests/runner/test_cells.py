"""A cell is pending, done or failed by itself."""

import shlex
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import COMMAND, config_file, process, rdr, rdr_json, run, table, wait_for

import rdr_cli
from rdr_cli import InputError, load
from rdr_cli.core.errors import SolverError
from rdr_cli.problems.embedding import Embedding

PLUGIN = """
import os
import time
from pathlib import Path

import numpy as np
import rdr_cli
from rdr_cli.algorithms.omp import omp


@rdr_cli.algorithm()
def fragile(matrix, measurements, sparsity):
    estimate = omp(matrix, measurements, sparsity)
    if np.linalg.norm(matrix @ estimate - measurements) > 1e-6:
        raise ValueError("no exact fit")
    return estimate


@rdr_cli.algorithm()
def stalling(matrix, measurements, sparsity):
    while sparsity == 8 and Path("stall").exists():
        time.sleep(0.05)
    return omp(matrix, measurements, sparsity)


@rdr_cli.algorithm()
def crashing(matrix, measurements, sparsity):
    if sparsity == 5:
        os._exit(3)
    return omp(matrix, measurements, sparsity)
"""
RACE = {
    "problem": "recovery",
    "ensembles": "gaussian",
    "params": {"ambient_dim": 40, "embedding_dim": 20},
    "sweep": {"sparsity": [1, 5, 8], "algorithm": ["fragile", "omp"]},
    "trials": 40,
}


@pytest.fixture(autouse=True)
def _plugin():
    Path("own.py").write_text(PLUGIN)


def race(*algorithms, **changes):
    return RACE | {"sweep": RACE["sweep"] | {"algorithm": list(algorithms)}} | changes


def test_an_exception_leaves_the_rivals_alone():
    """`fragile` raises exactly where OMP fails, so dropping those trials would give OMP a perfect score."""
    result, alone = run(RACE, out=".", name="r", plugins=["own.py"]), run(race("omp")).values()[..., 0]
    fragile, omp = np.moveaxis(result.values(), -1, 0)
    np.testing.assert_array_equal(omp, alone)
    np.testing.assert_array_equal(fragile, np.where(alone == 1, 1, np.nan))
    assert 0 < alone[:, 1].mean() < 1 and not result.complete
    failed = int((alone == 0).sum())
    assert len(list(result.failed_cells())) == failed
    assert rdr_json("status", "r.npz")["results"][0]["cells_failed"] == failed
    for command in ("status", "export"):
        assert f"{240 - failed} of 240 cell values stored, {failed} failed" in rdr(command, "r.npz").output

    rows = [row for row in table("r.npz") if row["algorithm"] == "fragile" and row["measure"] == "success"]
    for row, wins in zip(rows, alone.sum(axis=0).astype(int), strict=True):
        assert (int(row["trials"]), int(row["failed"])) == (wins, 40 - wins)
        assert float(row["low"]) == pytest.approx(stats.binomtest(wins, 40).proportion_ci().low, abs=1e-9)
        assert float(row["high"]) == 1


def test_the_message_names_the_cell_and_its_command_replays_it():
    output = rdr("run", config_file("r.yaml", RACE), "--plugin", "own.py", "-j", 1, code=1).stdout
    _, trial, place, _ = next(load("results/r.npz").failed_cells())
    assert f"trial {trial}: " in output and f"(at sparsity={place['sparsity']}, algorithm=fragile" in output
    for said in (output, rdr("check", "results", code=1).stdout):
        command = shlex.split(said.split("To replay the first: ")[1].splitlines()[0])
        assert 'raise ValueError("no exact fit")' in rdr(*command[1:], code=1).stderr


def test_on_error_counts_exceptions_as_failures_and_continues_a_stored_run(caplog):
    run(RACE, out=".", name="r", plugins=["own.py"])
    counted = run(
        RACE, out=".", name="r", plugins=["own.py"], params=RACE["params"] | {"on_error": "failure"}
    )
    assert counted.complete and caplog.text.count("ValueError: no exact fit") == 1
    trial = int(np.argmin(counted.values()[:, 2, 0]))
    case = rdr_cli.replay(counted, trial, at={"sparsity": 8, "algorithm": "fragile"}, plugins=["own.py"])
    assert not case["success"] and "estimate" not in case and "raise ValueError" in case["exception"]
    np.testing.assert_array_equal(*np.moveaxis(counted.values(), -1, 0))
    with pytest.raises(InputError, match="on_error is failure there"):
        run(RACE, out=".", name="r", plugins=["own.py"])


def test_a_claim_goes_by_its_own_cells():
    claim = {"kind": "near", "value": 0.5, "tolerance": 1}
    claims = [claim | {"where": {"algorithm": [name]}} for name in ("omp", "fragile")]
    run(RACE, out=".", name="r", plugins=["own.py"], claims=claims)
    report = rdr_json("check", "r.npz", code=1)["results"][0]
    assert [each["verdict"] for each in report["claims"]] == ["pass", "inconclusive"]
    (finding,) = report["claims"][1]["findings"]
    assert finding["estimate"] is None and "of its 120 cell values failed" in finding["remark"]


def test_a_line_that_failures_hide_is_unknown_and_not_beyond_the_grid():
    output = rdr("run", config_file("r.yaml", RACE), "--plugin", "own.py", "-j", 1, code=1).stdout
    (line,) = (line for line in output.splitlines() if line.split()[:2] == ["gaussian", "fragile"])
    assert "unknown [" in line and "off the grid" not in line and line.endswith("cell values failed")
    hidden, known = load("results/r.npz").transitions()
    assert np.isnan(hidden["transition"]) and hidden["low"] <= known["transition"]
    figure = load("results/r.npz").plot(kind="transitions")
    assert "Beyond the grid" not in [text.get_text() for legend in figure.legends for text in legend.texts]


def test_a_search_goes_round_a_cell_that_raises(monkeypatch):
    config = {"problem": "embedding", "set": "orthant", "ensembles": "gaussian", "trials": 30}
    config |= {"params": {"ambient_dim": 16}, "sweep": {"embedding_dim": "1:16"}}
    truth, measure = run(config).values(), Embedding.measure

    def failing(problem, instance):
        if instance.cell["embedding_dim"] == 8:
            raise SolverError("no answer")
        return measure(problem, instance)

    monkeypatch.setattr(Embedding, "measure", failing)
    undecided = truth[:, 6] != truth[:, 8]  # elsewhere a neighbour implies the verdict
    assert 0 < undecided.sum() < 30
    truth[undecided, 7] = np.nan
    np.testing.assert_array_equal(run(config).values(), truth)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_kill_within_one_long_trial_keeps_its_finished_cells(jobs):
    config, path = race("stalling", trials=1), Path("results/r.npz")
    arguments = ["run", str(config_file("r.yaml", config)), "--plugin", "own.py", "-j", str(jobs)]
    Path("stall").touch()
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.DEVNULL) as running:
        try:
            wait_for(lambda: path.exists() and load(path).cell_counts() == (3, 2, 0))
        finally:
            running.send_signal(signal.SIGKILL)
    Path("stall").unlink()
    assert "each over 1 cells" in rdr(*arguments, "--dry-run").stdout
    process(*arguments)
    np.testing.assert_array_equal(load(path).values(), run(race("omp", trials=1)).values())


def test_a_crash_costs_one_cell():
    config = race("crashing", "omp", trials=1)
    result = rdr_cli.run(config, None, jobs=2, quiet=True, plugins=["own.py"])
    ((_, _, place, reason),) = result.failed_cells()
    assert place == {"sparsity": 5, "algorithm": "crashing"} and "worker died" in reason
    assert result.cell_counts() == (6, 5, 1)
