"""An experiment's curves over its grid. Sampling them can take minutes, so they wait for the trials."""

import contextlib
import math
import threading
import time
from collections.abc import Callable

import numpy as np

from rdr_cli.config.experiment import Experiment
from rdr_cli.core.arrays import Array
from rdr_cli.core.records import Curve
from rdr_cli.core.seeds import stream
from rdr_cli.runner.plan import Plan
from rdr_cli.runner.progress import Progress

_ORDER = ("exact", "limit", "estimate")  # the best prediction of a measure comes first
# After its first second, a run gives the theory this share of its time, so that a partial result has it too.
_HEAD_START, _SHARE = 1.0, 0.25
# Under a budget it goes first, for up to the second share of the time. The first shows whether that will do.
_TRIAL_SHARE, _BUDGET_SHARE = 0.1, 0.5
_SAMPLE_SECONDS = 1.5  # of an estimate; a line that has begun is finished
_FEW_CELLS = 10
_NOTICEABLE = 2.0  # seconds, after which a log says why the run goes on after its last trial

Curves = dict[Curve, Array]


class TheoryWork:
    """Works through the cells in instalments, and hands the curves to `store` after the last."""

    def __init__(self, experiment: Experiment, store: Callable[[Curves], object]) -> None:
        self.experiment, self.store = experiment, store
        self.done, self.total = 0, int(experiment.mask.sum())
        self._indices, self._curves = experiment.indices(), Curves()
        self._start, self._spent, self._thread = time.monotonic(), 0.0, threading.current_thread()

    def step(self) -> None:
        """Do one cell."""
        index = next(self._indices)
        for curve, value in self.experiment.problem.theory(self.experiment.cell(index)).items():
            if curve not in self._curves:
                self._curves[curve] = np.full(self.experiment.shape, np.nan)
            self._curves[curve][index] = value
        self.done += 1
        if self.done == self.total:
            defined = [curve for curve, values in self._curves.items() if np.isfinite(values).any()]
            defined.sort(key=lambda curve: (*_ORDER, curve.kind).index(curve.kind))
            self.store({curve: self._curves[curve] for curve in defined})

    def catch_up(self) -> None:
        """Take its share of the time so far. Another thread would share the problem with a trial."""
        allowed = _SHARE * (time.monotonic() - self._start - _HEAD_START)
        while self.done < self.total and self._spent < allowed and threading.current_thread() is self._thread:
            start = time.monotonic()
            self.step()
            self._spent += time.monotonic() - start

    def lead(self, quiet: bool, deadline: float) -> None:
        """Go before trials that a deadline may end, unless too little time would be left for them."""
        if (budget := deadline - (start := time.monotonic())) < math.inf:
            self.finish(quiet, start + _TRIAL_SHARE * budget)
            # The first cell pays for imports, so a small sample is no reason to give up.
            if (time.monotonic() - start) * self.total <= budget * self.done or self.done < _FEW_CELLS:
                self.finish(quiet, start + _BUDGET_SHARE * budget)
            self._spent = math.inf  # it takes no more from the trials

    def finish(self, quiet: bool = True, deadline: float = math.inf) -> bool:
        """Do the rest, but begin no cell after the deadline. Returns whether all are done."""
        name, quiet = f"{self.experiment.name}, theory", quiet or self.done == self.total
        with contextlib.closing(Progress(name, self.total, quiet, "cells", _NOTICEABLE)) as progress:
            while self.done < self.total and time.monotonic() < deadline:
                self.step()
                progress.update(self.done, 0.0)
        return self.done == self.total


def theory_seconds(experiment: Experiment) -> float:
    """What the theory would take, from a sample of the grid's lines. A line's cells share one law."""
    plan = Plan(experiment)
    lines = plan.lines(np.arange(len(plan.cell_of)), [experiment.problem.rows])
    start, done = time.perf_counter(), 0
    for line in stream("theory").permutation(len(lines)):
        for point in lines[line]:
            experiment.problem.theory(plan.cell(point))
        done += 1
        if time.perf_counter() - start >= _SAMPLE_SECONDS:
            break
    return (time.perf_counter() - start) * len(lines) / done


def expected_successes(experiment: Experiment, curves: Curves) -> Array | None:
    """Where a boundary search should expect success: by the stored threshold, or else by a formula."""
    if margins := [values for curve, values in curves.items() if curve.measure is None]:
        return margins[0] >= 0
    problem, margin = experiment.problem, np.full(experiment.shape, math.nan)
    if len(experiment.measures) == 1 and problem.monotone:
        margin[experiment.mask] = [problem.margin(cell) for cell in experiment.cells()]
    return None if np.isnan(margin).all() else margin >= 0
