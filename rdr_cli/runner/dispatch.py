"""Cutting trials into tasks and batches, and seeing each to its end although workers die."""

import math
import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.notes import note
from rdr_cli.runner.job import Job, Task
from rdr_cli.runner.pool import Pool
from rdr_cli.runner.worker import Batch
from rdr_cli.store.cells import Outcome, Unit

BATCH_SECONDS = 0.4  # long enough to hide the cost of sending it
DEATHS = 3  # that a task may cause: in its batch, as a batch of its own, and with nothing else running
HOPELESS = 8  # points of a trial that each kill a worker, with none that does not; the rest are not tried
# Under a deadline, a warm-started line is stored only in whole, unless it takes this share of the time or a
# minute. A line that no budget could finish must still advance.
_PATIENCE, _MOST_PATIENCE = 0.25, 60.0
_DIED = "its worker died each time it was tried: a crash, an exit, a kill or too little memory"
_NOT_TRIED = f"not tried, since a worker died in each of {HOPELESS} other cells of this trial"


@dataclass
class _Open:
    """A trial that is begun."""

    asked: int  # the number of cells that it lacked
    left: Array  # those that are not settled yet
    survived: bool = False  # whether a worker has settled any


class Dispatcher:
    """Runs `units`, an array of (ensemble, trial) rows, and hands each outcome to `record`.

    `lacking` gives the cells to compute in a trial; None for all.
    `on_versions` gets the versions of each kind of process, before its first batch is recorded.
    `on_progress` gets the number of finished trials, and the sum of the finished shares of the others.
    `deadline` is by `time.monotonic`. Units with the same trial should then be neighbours.
    """

    def __init__(
        self,
        job: Job,
        pool: Pool,
        units: Array,
        lacking: Callable[[Unit], Array | None],
        record: Callable[[Outcome], None],
        on_versions: Callable[[dict[str, str]], object] = lambda versions: None,
        on_progress: Callable[[int, float], object] = lambda trials, shares: None,
        deadline: float = math.inf,
    ) -> None:
        self.job, self.units, self.lacking, self.record = job, units, lacking, record
        self.pool, self.deadline = pool, deadline
        self.patience = min(_PATIENCE * self._left(), _MOST_PATIENCE) if deadline < math.inf else 0.0
        self.on_versions, self.on_progress = on_versions, on_progress
        self.open: dict[Unit, _Open] = {}
        self.waiting: deque[list[Task]] = deque()
        self.suspects: deque[Task] = deque()  # each has one try left
        self.fatal: Counter[Unit] = Counter()  # the points of each trial that have used theirs
        self.versions: list[dict[str, str]] = []
        self.size, self.in_flight, self.finished = 1, 0, 0
        self.short = False  # whether trials have been seen to take less than a batch
        self.died = False  # whether a worker has

    def _left(self) -> float:
        return self.deadline - time.monotonic()

    def run(self) -> bool:
        """Returns whether every cell was settled. Those that the deadline cuts off are not recorded."""
        if self._left() <= 0:
            return len(self.units) == 0
        self.pool = self.pool.serving(self.job)
        with self.pool.working(self.job, self._enter):
            while (len(self.units) or self.waiting or self.suspects or self.in_flight) and self._left() > 0:
                while self.in_flight < self.pool.depth * self.pool.workers and (tasks := self._next()):
                    self.in_flight += 1
                    if self.patience:
                        tasks = [replace(t, seconds=self._left(), patience=self.patience) for t in tasks]
                    self.pool.submit(tasks)
                for tasks, batch in self.pool.collect(max(self._left(), 0.0)):
                    self.in_flight -= 1
                    if batch:
                        self._accept(tasks, batch)
                    else:
                        self._retry(tasks)
            if self.in_flight:
                if stuck := self.pool.long_solve(self.patience):
                    advice = "If that is a hang, give a --timeout below the budget"
                    note(f"{self.job.experiment.name}: at the budget's end, {stuck}. {advice}.")
                self.pool.abandon()
        return not (len(self.units) or self.open)

    def _next(self) -> list[Task]:
        if len(self.units) and not self.waiting:
            self._begin()
        if self.waiting:
            return self.waiting.popleft()
        return [self.suspects.popleft()] if self.suspects and not self.in_flight else []

    def _begin(self) -> None:
        """Batches shrink toward the end, and the last long trials are shared, so workers end together."""
        workers, remaining = self.pool.workers, len(self.units)
        size = max(min(self.size, remaining // (3 * workers)), 1)
        tasks = self._take(size)
        if self.patience and self._may_be_cut(tasks[0]):
            self._spread(tasks)
            return
        parts = 1 if self.short else min(-(-2 * workers // remaining), workers)
        if parts > 1 and len(shares := self.job.split(tasks[0], parts)) > 1:
            self.waiting.extend([replace(tasks[0], cells=cells)] for cells in shares)
        else:
            self.waiting.append(tasks)

    def _take(self, count: int) -> list[Task]:
        first, self.units = self.units[:count], self.units[count:]
        tasks = [Task(unit, self.lacking(unit)) for unit in map(tuple, first.tolist())]
        for task in tasks:
            cells = self.job.cells(task)
            self.open[task.unit] = _Open(len(cells), cells)
        return tasks

    def _may_be_cut(self, task: Task) -> bool:
        """Whether the deadline could come before every ensemble has had such a task. At first it could."""
        pace, turns = self.job.pace, len(self.job.experiment.ensembles) + self.pool.depth
        return pace.seconds * len(self.job.cells(task)) * turns >= pace.cells * self._left()

    def _spread(self, tasks: list[Task]) -> None:
        """These tasks, and the other ensembles' for the same trial, advance together by small shares."""
        while len(self.units) and self.units[0, 1] == tasks[-1].unit[1]:
            tasks += self._take(1)
        turns = []
        for task in tasks:
            shares = self.job.spread(task, self.pool.depth * self.pool.workers)
            before = np.cumsum([0, *map(len, shares)]) / sum(map(len, shares))
            turns += [(done, replace(task, cells=cells)) for done, cells in zip(before, shares, strict=False)]
        self.waiting.extend([task] for _, task in sorted(turns, key=lambda turn: turn[0]))

    def _enter(self, outcomes: list[Outcome], by_worker: bool = True) -> None:
        for outcome in outcomes:
            self.record(outcome)
            if trial := self.open.get(outcome.unit):
                trial.survived |= by_worker
                if outcome.cells is not None:
                    settled = np.concatenate([outcome.cells, *outcome.failures.values()])
                    trial.left = np.setdiff1d(trial.left, settled, assume_unique=True)
                if outcome.cells is None or len(trial.left) == 0:
                    del self.open[outcome.unit]
                    self.finished += 1
        self.on_progress(self.finished, sum(1 - len(each.left) / each.asked for each in self.open.values()))

    def _accept(self, tasks: list[Task], batch: Batch) -> None:
        cells = sum(len(self.job.cells(task)) for task in tasks[: len(batch.outcomes)])
        self.job.pace.seconds += batch.seconds
        self.job.pace.cells += cells
        trials: float = len(batch.outcomes)
        if self.patience and (trial := self.open.get(tasks[0].unit)):  # it may have been a small share
            trials = min(trials, cells / trial.asked)
        fitting = int(BATCH_SECONDS * trials / max(batch.seconds, 1e-6))
        self.size, self.short = max(min(fitting, 8 * self.size), 1), fitting > self.pool.workers
        rest = tasks[len(batch.outcomes) :]
        self.waiting.extend(rest[start : start + self.size] for start in range(0, len(rest), self.size))
        if batch.versions not in self.versions:
            self.versions.append(batch.versions)
            self.on_versions(dict(batch.versions))
        self._enter(batch.outcomes)

    def _retry(self, tasks: list[Task]) -> None:
        """What a dead worker had not reported is tried in ever smaller company, until one point is left."""
        if not self.died:  # said at once, since finding the cell can take many new workers
            note(f"{self.job.experiment.name}: a worker died, and what it held is tried again.")
        self.died = True
        for task in (task for task in tasks if task.unit in self.open):
            cells = np.intersect1d(self.job.cells(task), self.open[task.unit].left, assume_unique=True)
            again = Task(task.unit, cells, task.deaths + 1)
            if len(cells) == 0:
                continue
            if again.deaths < DEATHS - 1:
                self.waiting.append([again])
            elif again.deaths < DEATHS:
                self.suspects.append(again)
            elif len(points := self.job.split(again)) > 1:
                self.suspects.extendleft(Task(task.unit, each, DEATHS - 1) for each in points)
            else:
                self._give_up(again, cells)

    def _give_up(self, task: Task, cells: Array) -> None:
        """Each death costs a new set of workers, which is too much for every cell of a draw that crashes."""
        unit, trial = task.unit, self.open[task.unit]
        self._enter([Outcome.failure(unit, cells, _DIED)], by_worker=False)
        self.fatal[unit] += 1
        if self.fatal[unit] == HOPELESS and not trial.survived and len(trial.left):
            self.suspects = deque(each for each in self.suspects if each.unit != unit)
            self._enter([Outcome.failure(unit, trial.left, _NOT_TRIED)], by_worker=False)
