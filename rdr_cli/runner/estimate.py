"""What a run would cost, measured on a few of its trials."""

import time
from dataclasses import dataclass

import numpy as np
import psutil

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import RdrError
from rdr_cli.runner.job import Job, Task
from rdr_cli.runner.trials import Work
from rdr_cli.runner.worker import one_thread
from rdr_cli.store.result import FAILED, Result

_BUDGET_SECONDS = 1.5  # shared among the ensembles; a step that has begun is finished
_MATRIX_COPIES = 8  # that a solver holds at its peak


@dataclass(frozen=True)
class Estimate:
    cpu_seconds: float
    worker_bytes: int


def estimate(job: Job, result: Result, units: Array) -> Estimate:
    """For the cells that the result lacks in these (ensemble, trial) pairs."""
    groups = [units[units[:, 0] == ensemble] for ensemble in np.unique(units[:, 0])]
    with one_thread():
        _seconds_a_cell(job, result, units, 0.0)  # one step, untimed, since it imports the solver
        seconds = sum(
            int((result.size - result.done_counts[tuple(group.T)]).sum())
            * _seconds_a_cell(job, result, group, _BUDGET_SECONDS / len(groups))
            for group in groups
        )
    solver_bytes = 8 * _MATRIX_COPIES * job.experiment.entries
    return Estimate(seconds, psutil.Process().memory_info().rss + solver_bytes)


def _seconds_a_cell(job: Job, result: Result, units: Array, budget: float) -> float:
    """Over as many trials, or as much of one, as fit in the budget."""
    start, cells = time.perf_counter(), 0
    for ensemble, trial in units.tolist():
        work = Work(job, Task((ensemble, trial), result.lacking((ensemble, trial))))
        late = any(time.perf_counter() - start >= budget for _ in work.steps())
        if len(failed := np.flatnonzero(work.status == FAILED)):
            raise RdrError(f"{job.experiment.name}: a trial failed: {work.reasons[failed.item(0)]}")
        cells += int(np.count_nonzero(work.status[job.plan.points(work.task.cells)]))
        if late:
            break
    return (time.perf_counter() - start) / cells
