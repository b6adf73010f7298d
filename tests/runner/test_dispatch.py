import contextlib
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from support import experiment, wait_for

from rdr_cli import RdrError
from rdr_cli.runner import progress, worker
from rdr_cli.runner.dispatch import HOPELESS, Dispatcher
from rdr_cli.runner.job import Job, Task
from rdr_cli.runner.pool import Pool
from rdr_cli.runner.streams import fingerprints
from rdr_cli.runner.trials import Work
from rdr_cli.runner.worker import Batch
from rdr_cli.store.cells import Outcome

RACE = {
    "problem": "recovery",
    "ensembles": "gaussian",
    "params": {"ambient_dim": 20, "embedding_dim": 10},
    "sweep": {"sparsity": "1:6", "algorithm": ["omp", "iht"]},
}
JOB = Job(experiment(RACE))


class Fragile(Pool):
    """Ends batches in a random order. A poisoned (trial, cell) takes all that are in flight with it."""

    workers, depth = 3, 2

    def __init__(self, poisoned=(), seed=0, seconds=0.001):
        self.poisoned, self.rng, self.seconds = set(poisoned), np.random.default_rng(seed), seconds
        self.held, self.submitted, self.deaths = [], [], 0

    def working(self, job, report):
        self.report = report
        return contextlib.nullcontext()

    def submit(self, tasks):
        self.held.append(tasks)
        self.submitted += tasks

    def collect(self, seconds):
        tasks = self.held.pop(self.rng.integers(len(self.held)))
        cells = [JOB.cells(task) for task in tasks]
        if {
            (task.unit[1], cell) for task, own in zip(tasks, cells, strict=True) for cell in own
        } & self.poisoned:
            if (tasks[0].unit[1], cells[0][0]) not in self.poisoned and self.rng.random() < 0.5:
                self.report([Outcome(tasks[0].unit, cells[0][:1])])  # its last news
            self.deaths += 1
            lost, self.held = [tasks, *self.held], []
            return [(each, None) for each in lost]
        outcomes = [Outcome(task.unit, task.cells) for task in tasks[: self.rng.integers(len(tasks)) + 1]]
        return [(tasks, Batch(outcomes, self.seconds, {"numpy": str(tasks[0].unit[1] % 2)}))]


def dispatch(pool, trials=300, **callbacks):
    """The (trial, cell) pairs that were recorded as done, and the reasons of those that failed."""
    done, failed = [], {}

    def record(outcome):
        trial = outcome.unit[1]
        done.extend((trial, cell) for cell in (range(12) if outcome.cells is None else outcome.cells))
        failed.update({(trial, cell): text for text, cells in outcome.failures.items() for cell in cells})

    units = np.array([(0, trial) for trial in range(trials)])
    Dispatcher(JOB, pool, units, lambda unit: None, record, **callbacks).run()
    return done, failed


@pytest.mark.parametrize(
    "poisoned", [set(), {(0, 0)}, {(150, 11)}, {(7, 3), (7, 4), (8, 0), (200, 5), (299, 6)}]
)
def test_each_cell_is_recorded_once_and_only_the_guilty_fail(poisoned):
    for seed in range(10):
        counts = []
        done, failed = dispatch(pool := Fragile(poisoned, seed), on_progress=lambda *c: counts.append(c))  # noqa: B023
        assert sorted([*done, *failed]) == list(np.ndindex(300, 12))
        assert failed.keys() == poisoned
        assert pool.deaths <= 4 * len(poisoned)
        assert counts[-1] == (300, 0)


def test_a_trial_that_kills_a_worker_in_every_cell_is_given_up():
    done, failed = dispatch(pool := Fragile((5, cell) for cell in range(12)))
    assert len(done) == 299 * 12
    assert sorted(text[:9] for text in failed.values()) == ["its worke"] * HOPELESS + ["not tried"] * 4
    assert pool.deaths == 3 + HOPELESS


def test_a_few_long_trials_are_shared_among_all_workers():
    dispatch(pool := Fragile(seconds=100), trials=1)
    assert [len(task.cells) for task in pool.submitted] == [4, 4, 4]
    dispatch(pool := Fragile(seconds=100), trials=20)
    assert [task.cells is None for task in pool.submitted[:16]] == [True] * 15 + [False]


@pytest.mark.parametrize(
    ("config", "lines"),
    [
        ({"problem": "min_singular_value", "set": "subspace"}, "subspace_dim"),
        ({"problem": "embedding", "set": "l1_descent_cone"}, "sparsity"),
    ],
)
def test_a_warm_started_or_searched_line_stays_whole(config, lines):
    sweep = {"embedding_dim": "1:8", lines: "1:3"}
    job = Job(experiment(config | {"ensembles": "gaussian", "params": {"ambient_dim": 8}, "sweep": sweep}))
    shares = job.split(Task((0, 0)), 5)
    assert sorted(cells.tolist() for cells in shares) == np.arange(24).reshape(8, 3).T.tolist()
    assert len(job.split(Task((0, 0)))) == 24


def test_each_set_of_versions_is_reported_once():
    seen = []
    dispatch(Fragile(), on_versions=seen.append)
    assert sorted(each["numpy"] for each in seen) == ["0", "1"]


def test_finished_cells_are_reported_while_the_next_is_under_way(monkeypatch):
    monkeypatch.setattr(worker, "_REPORT_SECONDS", 0.01)
    shares, versions, answer, asked, heard = [], [], Work._answer, [], threading.Event()

    def slow_fourth(*arguments):
        asked.append(arguments)
        assert len(asked) != 4 or heard.wait(120)
        return answer(*arguments)

    def on_progress(*share):
        shares.append(share)
        if share == (0, 0.25):
            heard.set()

    monkeypatch.setattr(Work, "_answer", slow_fourth)
    Dispatcher(
        JOB, Pool(), np.array([(0, 0)]), lambda _: None, lambda _: None, versions.append, on_progress
    ).run()
    assert heard.is_set() and shares[-1] == (1, 0)
    assert versions[0]["numpy"] == np.__version__
    assert sys.version.startswith(versions[0]["python"])


def test_progress_is_shown_while_no_trial_ends(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_LINE_SECONDS", 0.01)
    with contextlib.closing(progress.Progress("long", 2, quiet=False)) as shown:
        wait_for(lambda: "long: 0 of 2 trials, " in capsys.readouterr().err)
        shown.update(0, 0.5)
        wait_for(lambda: "long: 0 of 2 trials (25% of the work), about" in capsys.readouterr().err)


def test_a_worker_keeps_its_job_but_its_threads_share_none():
    payload = pickle.dumps(JOB)
    with ThreadPoolExecutor(1) as other:
        assert other.submit(worker._unpack, "a", payload).result() is not worker._unpack("a", payload)
    assert worker._unpack("a", payload) is worker._unpack("a", None)
    assert worker._unpack("another", None) is None


def test_a_worker_with_other_streams_is_refused():
    streams = {key: value + 1 for key, value in fingerprints(JOB.experiment).items()}
    with pytest.raises(RdrError, match="other random numbers"):
        worker.run_local_batch("other", pickle.dumps(replace(JOB, streams=streams)), [Task((0, 0))], 0)
