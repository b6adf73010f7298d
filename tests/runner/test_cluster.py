"""A real Dask scheduler and two worker processes, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

from distributed import Client
from fault_bench import RESULT
from support import assert_same_trials, config_file, process, run, wait_for

from rdr_cli import load

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def start_cluster(bench):
    dask = [sys.executable, "-m", "dask"]
    scheduler = bench.spawn(
        [*dask, "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", "s.json"], **QUIET
    )
    options = ("--scheduler-file", "s.json", "--nthreads", 1, "--no-nanny", "--local-directory", ".")
    workers = [bench.spawn([*dask, "worker", *LOOPBACK, *options], **QUIET) for _ in range(2)]
    with Client(scheduler_file="s.json", timeout=120, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
    return json.loads(Path("s.json").read_text())["address"], scheduler, workers


def test_the_cluster_gives_the_local_values_although_a_worker_is_killed(bench):
    address, _, workers = start_cluster(bench)
    process("run", config_file(trials=20), "--scheduler", address)
    assert_same_trials(load("results/small.npz"), run(trials=20))

    hold = bench.mark("hold", 12)
    job = bench.start("--scheduler", address)
    os.kill(wait_for(lambda: bench.visitors(12))[0], signal.SIGKILL)
    hold.unlink()
    assert job.wait(120) == 0, job.stderr.read()
    assert sorted(bench.visitors(12)) == sorted(worker.pid for worker in workers)
    assert_same_trials(load(RESULT), bench.expected)


def test_a_lost_scheduler_ends_the_run_with_its_trials_saved(bench):
    address, scheduler, _ = start_cluster(bench)
    bench.mark("hold", 12)
    job = bench.start("--scheduler", address)
    wait_for(lambda: bench.visitors(12) and bench.stored())
    scheduler.kill()
    assert job.wait(120) == 1
    message = job.stderr.read()
    assert "lost the scheduler" in message
    assert "Traceback" not in message
    assert not load(RESULT).failures


def test_an_unreachable_scheduler():
    with socket.socket() as reserved:  # bound by this test, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert (
            f"cannot reach a Dask scheduler at {address}"
            in process("run", config_file(), "--scheduler", address, code=2).stderr
        )
    assert not Path("results").exists()
