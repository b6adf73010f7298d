"""Faults in real processes, with real signals."""

import os
import resource
import signal
from pathlib import Path

import psutil
import pytest
from fault_bench import RESULT, wait_until_gone
from support import assert_same_trials, config_file, process, rdr, run, wait_for

from rdr_cli import load


@pytest.mark.parametrize(
    ("number", "jobs", "send"),
    [
        (signal.SIGINT, 2, os.killpg),  # Ctrl-C reaches the whole group
        (signal.SIGINT, 1, os.killpg),
        (signal.SIGTERM, 2, os.kill),
        (signal.SIGTERM, 2, os.killpg),
        (signal.SIGHUP, 2, os.killpg),  # a closed terminal
        (signal.SIGKILL, 2, os.kill),
    ],
)
def test_a_stopped_run_continues(bench, number, jobs, send):
    hold = bench.mark("hold", 15)
    job = bench.start("-j", jobs)
    wait_for(lambda: bench.visitors(15) and bench.stored() >= 5)  # saved while a trial is still going
    workers = psutil.Process(job.pid).children(recursive=True)
    assert workers
    send(job.pid, number)
    job.wait(60)
    wait_until_gone(workers)
    assert job.returncode == (-number if number == signal.SIGKILL else 128 + number)
    assert "Traceback" not in job.stderr.read()
    saved = bench.stored()
    assert 5 <= saved < 24
    assert not load(RESULT).failures
    hold.unlink()
    Path("log").write_text("")
    rdr(*bench.arguments, "-j", 1)
    assert len(Path("log").read_text().splitlines()) == 24 - saved
    assert_same_trials(load(RESULT), bench.expected)
    assert [path.name for path in RESULT.parent.iterdir()] == [RESULT.name]


def test_a_running_result_can_be_read_but_not_run_again_and_survives_a_killed_worker(bench):
    hold = bench.mark("hold", 15)
    job = bench.start("-j", 2)
    wait_for(lambda: bench.visitors(15) and bench.stored() >= 5)
    assert "another rdr run" in rdr(*bench.arguments, code=2).stderr
    assert "another rdr run" in rdr(*bench.arguments, "--fresh", code=2).stderr
    assert "partial" in rdr("export", RESULT).stderr
    assert "partial" in rdr("plot", RESULT, "--format", "png").stderr
    workers = psutil.Process(job.pid).children(recursive=True)
    os.kill(bench.visitors(15)[0], signal.SIGKILL)
    wait_for(lambda: len(bench.visitors(15)) == 2)
    workers += psutil.Process(job.pid).children(recursive=True)
    hold.unlink()
    assert job.wait(120) == 0
    wait_until_gone(workers)
    assert_same_trials(load(RESULT), bench.expected)


def test_a_trial_that_kills_every_worker_is_stored_as_failed(bench):
    bench.mark("poison", 9)
    outcome = process(*bench.arguments, "-j", 2, code=1)
    assert "trial 9: its worker died" in outcome.stdout
    result = load(RESULT)
    assert [trial for _, trial, _ in result.failures] == [9]
    assert result.values().tolist() == [v for trial, v in enumerate(bench.expected.values()) if trial != 9]
    assert len(bench.visitors(9)) == 3


def test_a_full_disk_leaves_the_stored_result():
    """A limit on file size makes writes fail partway, as a full disk does."""
    arguments = ("run", config_file(problem="max_singular_value"), "-j", 1)
    rdr(*arguments)
    limit = Path("results/small.npz").stat().st_size + 3000
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))}
    assert "cannot be written" in process(*arguments, "--trials", 200, code=1, **full).stderr
    assert len(load("results/small.npz").values(ensemble="gaussian")) >= 6
    assert os.listdir("results") == ["small.npz"]
    rdr(*arguments, "--trials", 200)
    assert_same_trials(load("results/small.npz"), run(problem="max_singular_value", trials=200))
