"""What a run would cost, measured on a sample of its cells.

Costs differ most between ensembles, algorithms and sizes of matrix. So each combination of these is a
stratum with a sample of its own, which is spread evenly over the stratum's cells.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import psutil

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import RdrError
from rdr_cli.runner.find import Finder
from rdr_cli.runner.job import Job, Route, Task
from rdr_cli.runner.search import groups
from rdr_cli.runner.trials import Work
from rdr_cli.runner.worker import one_thread
from rdr_cli.store.result import FAILED, Result

T = TypeVar("T")

_BUDGET_SECONDS = 3.0  # shared among the strata; each takes one step at least, and finishes it
_MATRIX_COPIES = 8  # that a solver holds at its peak
_GOLDEN_RATIO = (1 + 5**0.5) / 2


@dataclass(frozen=True)
class Estimate:
    cpu_seconds: float
    worker_bytes: int


def estimate(job: Job, result: Result, units: Array, among: Array | None = None) -> Estimate:
    """For the cells that the result lacks in these (ensemble, trial) pairs; or for those `among` them."""
    experiment, plan = job.experiment, job.plan
    methods = [name for name, kind in experiment.varying.items() if kind not in (int, float)]
    apart = {*methods, *experiment.reshaping, *experiment.problem.same_data}
    strata, among = [], plan.cells if among is None else among
    for ensemble in np.unique(units[:, 0]).tolist():
        own = units[units[:, 0] == ensemble]
        lacking = _lacking(job, result, own)
        for cells in _alike(job, among[lacking[among] > 0], apart):
            points, first = np.unique(plan.points(cells), return_index=True)
            strata.append((own, cells, int(lacking[cells[first]].sum()), points[0]))
    seconds, warm = 0.0, set()
    with one_thread():
        for own, cells, count, point in strata:
            if (method := tuple(plan.cell(point)[name] for name in methods)) not in warm:
                warm.add(method)
                _seconds_a_point(
                    job, result, own, cells, 0.0
                )  # one step, untimed, since it imports the solver
            seconds += count * _seconds_a_point(job, result, own, cells, _BUDGET_SECONDS / len(strata))
    solver_bytes = 8 * _MATRIX_COPIES * experiment.entries
    return Estimate(seconds, psutil.Process().memory_info().rss + solver_bytes)


def estimate_find(job: Job, result: Result, finder: Finder) -> Estimate:
    """For one more solve on each line that has not ended, at places that are spread evenly."""
    result.enlarge((fresh := result.capacity) + 1)
    costs = []
    for ensemble, lines in finder.open.items():
        runs = [finder.tracks.runs[line] for line in lines]
        cells = np.sort(
            [own[int(len(own) * ((0.5 + _GOLDEN_RATIO * k) % 1))][0] for k, own in enumerate(runs)]
        )
        costs += [estimate(job, result, np.array([[ensemble, fresh]]), cells)] if lines else []
    return Estimate(sum(cost.cpu_seconds for cost in costs), max(cost.worker_bytes for cost in costs))


def _lacking(job: Job, result: Result, units: Array) -> Array:
    """For each flat cell, the number of these trials that lack it."""
    begun = units[result.done_counts[tuple(units.T)] > 0]
    counts = np.full(job.plan.size, len(units) - len(begun))
    for ensemble, trial in begun.tolist():
        counts += ~result.done(ensemble, trial)
    return counts


def _alike(job: Job, cells: Array, names: set[str]) -> list[Array]:
    """The cells, in groups within which these parameters are fixed."""
    experiment = job.experiment
    values = [experiment.coordinates(name).flat[cells] for name in experiment.varying if name in names]
    return [cells[group] for group in groups(np.column_stack([0 * cells, *values]))]


def _seconds_a_point(job: Job, result: Result, units: Array, cells: Array, budget: float) -> float:
    """Over as many trials, or as much of one, as fit in the budget."""
    start, solving, drawing, points = time.perf_counter(), 0.0, 0.0, 0
    for task, route in _sample(job, result, units, cells):
        work, done, began = Work(job, task), result.done(*task.unit), time.perf_counter()
        trial, drawn = work.draw(route), time.perf_counter()
        if trial is not None:
            any(time.perf_counter() - start >= budget for _ in work.follow(route, trial))
        if len(failed := np.flatnonzero(work.status == FAILED)):
            raise RdrError(f"{job.experiment.name}: a trial failed: {work.reasons[failed.item(0)]}")
        solving += time.perf_counter() - drawn
        points += (settled := int(np.count_nonzero(work.status)))
        # All the points that the trial lacks of this matrix share its cost, whatever their stratum.
        sharing = job.plan.cell_of[route.draw.points]
        drawing += (drawn - began) * settled / (len(route.points) if result.find else (~done[sharing]).sum())
        if time.perf_counter() - start >= budget:
            break
    return float((solving + drawing) / points)


def _sample(job: Job, result: Result, units: Array, cells: Array) -> Iterator[tuple[Task, Route]]:
    """The work on these cells, in an order whose every start is typical, as that of a search is."""
    for ensemble, trial in units:
        task = Task((int(ensemble), int(trial)), cells[~result.done(ensemble, trial)[cells]])
        for route in _spread(job.routes(task)):
            lines = [piece for line in route.lines for piece in job.pieces(line)]
            yield task, replace(route, boundaries=_spread(route.boundaries), lines=_spread(lines))


def _spread(items: Sequence[T]) -> list[T]:
    """The items from the middle on, each far from those before it.

    >>> _spread(range(7))
    [3, 0, 5, 2, 6, 4, 1]
    """
    places = (0.5 + _GOLDEN_RATIO * np.arange(len(items))) % 1
    return [items[rank] for rank in places.argsort().argsort().tolist()]
