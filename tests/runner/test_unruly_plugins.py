"""Plug-ins that change folder, print, stop in a debugger, or end their process."""

import os
import threading
from pathlib import Path

import numpy as np
import pytest
from support import SMALL, assert_same_trials, config_file, process, rdr, run

import rdr_cli
from rdr_cli import load

OWN = SMALL | {"problem": "own", "set": None, "ensembles": "gaussian", "trials": 2}
OWN |= {"sweep": {"embedding_dim": "1:2"}}


def plugin(body="pass", top="", result="matrix[0, 0]"):
    Path("own.py").write_text(
        f"import os, rdr_cli\n{top}\n@rdr_cli.problem()\ndef own(matrix, rng):\n"
        f"    {body}\n    return {result}\n"
    )
    return "--plugin", "own.py"


@pytest.fixture
def elsewhere():
    """Another experiment's folder, with files of the same names. None of them may change."""
    run(out="other/results", name="first")
    np.save("other/rows.npy", np.zeros((2, 8)))
    np.save("rows.npy", np.ones((2, 8)))

    def contents():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    folder = Path("other").absolute()
    before = contents()
    yield f"os.chdir({str(folder)!r})"
    assert contents() == before


@pytest.mark.parametrize("when", ["body", "top"])
def test_the_command_keeps_its_paths(elsewhere, when):
    own = plugin(**{when: elsewhere})
    config_file("first.yaml", OWN)
    config_file("second.yaml", OWN, ensembles={"name": "rows_of", "file": "rows.npy"})
    assert process("run", "first.yaml", "second.yaml", *own, "-j", 1).stdout.startswith("results/first.npz")
    assert load("results/first.npz").complete
    assert load("results/second.npz").values().tolist() == [[1, 1]] * 2
    process("replay", "results/first.npz", *own, "--at", "embedding_dim=1", "--out", "case.npz")
    assert np.load("case.npz")["own"] == load("results/first.npz").values()[0, 0]
    assert "own: 1\n" in process("solve", "own", "--matrix", "rows.npy", *own).stdout


@pytest.mark.parametrize("when", ["body", "top"])
def test_python_keeps_its_paths_and_its_folder(elsewhere, when):
    plugin(**{when: elsewhere})
    home, rows = Path.cwd(), {"name": "rows_of", "file": "rows.npy"}
    run(OWN, "results", name="first", plugins="own.py", ensembles=rows)
    assert Path.cwd() == home
    assert load("results/first.npz").values().tolist() == [[1, 1]] * 2


def test_a_plugin_reads_from_the_folder_that_it_moved_to(elsewhere):
    own = plugin(top="import numpy; os.chdir('other')", result="numpy.load('rows.npy').sum()")
    process("run", config_file(base=OWN), *own, "-j", 1)
    for result in (load("results/small.npz"), run(OWN, plugins="own.py")):
        assert result.values().tolist() == [[0, 0]] * 2


@pytest.mark.parametrize("end", ["os._exit(0)", "os.kill(os.getpid(), 9)"])
def test_a_plugin_that_ends_its_process_fails_one_cell_with_one_job(end):
    own = plugin(f"len(matrix) == 1 and {end}")
    said = process("run", config_file(base=OWN, trials=1), *own, "-j", 1, code=1)
    assert "its worker died" in said.stdout and said.stderr.count("a worker died") == 1
    result = load("results/small.npz")
    assert [place for _, _, place, _ in result.failed_cells()] == [{"embedding_dim": 1}]
    assert result.cell_counts() == (2, 1, 1)


def test_with_one_job_a_plugin_can_print_and_stop_in_the_debugger():
    own = plugin("len(matrix) == 2 and breakpoint(); print('rows:', len(matrix))")
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    path = config_file(base=OWN, trials=1)
    said = process("run", path, *own, "-j", 1, input="p matrix.shape\nc\n", env=buffered).stdout
    assert "(2, 8)" in said and "rows: 1" in said


def test_one_job_from_python_needs_no_pickle():
    lock = threading.Lock()

    @rdr_cli.problem()
    def own(matrix, rng):
        with lock:
            return os.getpid()

    assert (run(OWN, plugins=own).values() == os.getpid()).all()


def test_one_job_of_built_ins_starts_no_worker(monkeypatch):
    monkeypatch.delattr("rdr_cli.runner.choose.LocalPool")
    rdr("run", config_file(), "-j", 1)
    assert_same_trials(load("results/small.npz"), run())
