"""A real Dask scheduler and worker processes, on loopback."""

import json
import logging
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from distributed import Client
from fault_bench import RESULT
from support import COMMAND, ROOT, SMALL, assert_same_trials, config_file, process, rdr, run, wait_for

import rdr_cli
from rdr_cli import load

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


DASK = [sys.executable, "-m", "dask"]
NO_RDR = "import sys; sys.modules['rdr_cli'] = None"


def start_worker(bench, *more, **environment):
    options = ("--scheduler-file", "s.json", "--nthreads", 1, "--no-nanny", "--local-directory", ".")
    return bench.spawn([*DASK, "worker", *LOOPBACK, *options, *more], env=os.environ | environment, **QUIET)


def start_cluster(bench, count=2, **environment):
    """Its scheduler cannot import rdr, and need not."""
    options = ("--port", 0, "--scheduler-file", "s.json", "--preload", NO_RDR)
    scheduler = bench.spawn([*DASK, "scheduler", *LOOPBACK, *options], **QUIET)
    workers = [start_worker(bench, **environment) for _ in range(count)]
    with Client(scheduler_file="s.json", timeout=120, set_as_default=False) as client:
        client.wait_for_workers(count, timeout=120)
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


def test_workers_get_a_large_array_and_report_cells_within_a_trial(bench):
    address, *_ = start_cluster(bench, 1)
    config = SMALL | {"ensembles": {"name": "rows_of", "file": np.random.default_rng(0).random((40_000, 8))}}
    assert_same_trials(rdr_cli.run(config, None, scheduler=address, quiet=True), run(config))

    Path("own.py").write_text(
        "import time, rdr_cli\n"
        "@rdr_cli.problem()\n"
        "def own(matrix, rng):\n"
        "    time.sleep(600 * (len(matrix) == 1))\n"
        "    return 0\n"
    )
    path = config_file(problem="own", set=None, ensembles="gaussian", trials=1)
    bench.spawn([*COMMAND, "run", path, "--plugin", "own.py", "--scheduler", address], **QUIET)
    stored = Path("results/small.npz")
    wait_for(lambda: stored.exists() and load(stored).cell_counts() == (8, 7, 0))


def test_a_callers_client_works_and_nothing_is_left_changed(bench, caplog):
    address, *_ = start_cluster(bench, 1, OPENBLAS_NUM_THREADS="2")
    caplog.set_level(logging.INFO, "distributed")

    def left(dask_scheduler):
        topics = [name for name in dask_scheduler.get_events() if name.startswith("rdr")]
        return [*topics, *dask_scheduler.extensions["queues"].queues, *dask_scheduler.tasks]

    def threads():
        import scipy.linalg  # noqa: F401
        from threadpoolctl import threadpool_info

        return {library["num_threads"] for library in threadpool_info()}

    @rdr_cli.problem()
    def own(matrix, rng):
        time.sleep(1.5 * (len(matrix) == 1))  # long enough for a report
        return max(threads())

    config = SMALL | {"problem": "own", "set": None, "ensembles": "gaussian", "trials": 1}
    with Client(address, set_as_default=False) as client:
        before = client.run(threads)
        for scheduler in (client, address):
            assert (rdr_cli.run(config, None, scheduler=scheduler, plugins=own).values() == 1).all()
            assert logging.getLogger("distributed").level == logging.INFO
            wait_for(lambda: not client.run_on_scheduler(left), seconds=20)
            assert client.run(threads) == before
    with pytest.raises(rdr_cli.InputError, match="must be open"):
        rdr_cli.run(SMALL, None, scheduler=client)


def test_late_workers_all_get_work_and_a_crashing_trial_costs_three(bench):
    holds = [bench.mark("hold", trial) for trial in range(24)]
    bench.mark("poison", 20)
    address, _, workers = start_cluster(bench, 1)
    job = bench.start("--scheduler", address)
    wait_for(Path("log").read_text)
    workers += [start_worker(bench, "--nthreads", 2) for _ in range(3)]
    wait_for(lambda: len(Path("log").read_text().splitlines()) == 7)
    for hold in holds:
        hold.unlink()
    assert job.wait(120) == 1
    assert sum(worker.poll() is not None for worker in workers) == len(bench.visitors(20)) == 3
    assert [trial for _, trial, _ in load(RESULT).failures] == [20]
    assert load(RESULT).values().tolist() == np.delete(bench.expected.values(), 20).tolist()


def test_a_worker_with_another_rdr_or_none_is_refused(bench):
    shutil.copytree(ROOT / "rdr_cli", "other/rdr_cli")
    with Path("other/rdr_cli/ensembles/independent.py").open("a") as file:
        file.write("CHANGED = True\n")
    address, *_ = start_cluster(bench, 1, PYTHONPATH=str(Path("other").absolute()))
    arguments = ("run", config_file(), "--scheduler", address)
    said = rdr(*arguments, code=1).stderr
    assert "need the same rdr" in said and "differs" in said and said.count("\n") == 1
    with Client(address, set_as_default=False) as client:
        client.run(exec, "import sys; sys.modules['rdr_cli.runner.cluster'] = None", {})
    said = rdr(*arguments, code=1).stderr
    assert "need the same rdr" in said and "ModuleNotFoundError" in said and said.count("\n") == 1
    assert not load("results/small.npz").status.any()


def test_a_lost_scheduler_ends_the_run_with_its_trials_saved(bench):
    address, scheduler, _ = start_cluster(bench, 1)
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
        said = rdr("run", config_file(), "--scheduler", address.replace("tcp", "tls"), code=2).stderr
        assert "certificates" in said and said.count("\n") == 1
    assert not Path("results").exists()
