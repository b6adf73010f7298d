"""One trial under way: drawing its matrices, and measuring them in each cell of a task."""

import contextlib
import math
import re
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import RdrError
from rdr_cli.core.records import Answer
from rdr_cli.core.trial import Trial
from rdr_cli.ensembles.rows_of import rows_of
from rdr_cli.plugins import Plugin
from rdr_cli.problems.caveats import FAINT_LINES, has_faint_lines, mean_square, scale_caveat
from rdr_cli.runner.job import Job, Route, Task
from rdr_cli.runner.search import Boundary
from rdr_cli.store.cells import NO_CELLS, Outcome, missing
from rdr_cli.store.result import DONE, FAILED, PENDING

_FOLDERS = re.compile(r"(?<![\w.])(?:~|[A-Za-z]:)?(?:[/\\][^/\\\s'\"]+)+[/\\]")
_LONGEST_REASON = 300
_SCALE_EVERY = 20  # trials; a look at each would, in a long run, find one that is off by chance

Solve = tuple[int, int, int, float]
"""An ensemble, a trial, a point (−1 for a draw or a batch of points), and its start by `time.monotonic`."""

Began = Callable[[Solve], object]


class _OutOfTime(BaseException):
    """The budget is spent. It is no `Exception`, since it fails no point."""


def reason(error: BaseException, plugins: Iterable[Plugin] = ()) -> str:
    """Why a cell failed, without folders, since results hold no paths."""
    text = str(error)
    if not isinstance(error, RdrError):
        blamed = (plugin.blame(error) for plugin in plugins)
        text = str(next(filter(None, blamed), f"{type(error).__name__}: {error}"))
    return _without_folders(text)[:_LONGEST_REASON]


def _without_folders(text: str) -> str:
    return " ".join(_FOLDERS.sub("", text).split())


class Work:
    """What a task has found so far, by point. An exception fails the points that it concerns, and no other.

    A point's status is set last, so another thread may ask for the `news` at any moment.
    """

    def __init__(self, job: Job, task: Task, began: Began = lambda solve: None) -> None:
        self.job, self.task, points = job, task, job.plan.cell_of.shape
        self.values = {m.name: missing(m.binary, points) for m in job.experiment.measures}
        self.reasons: dict[int, str] = {}
        self.caveats: dict[int, tuple[str, ...]] = {}
        self.status = np.zeros(points, np.int8)
        self._told: Array | int = PENDING
        self._began, self._deadline = began, math.inf
        self._held = NO_CELLS, 0.0  # points that are not handed over yet, and until when

    def run(self, deadline: float = math.inf) -> Outcome:
        """What it has not begun by the deadline stays pending."""
        self._deadline = deadline
        with contextlib.suppress(_OutOfTime):
            for _ in self.steps():
                pass
        return self.outcome()

    def _begin(self, point: int) -> None:
        if (now := time.monotonic()) >= self._deadline:
            raise _OutOfTime
        self._began((*self.task.unit, point, now))

    def steps(self) -> Iterator[None]:
        """Do the work, pausing after each solved point or searched line."""
        for route in self.job.routes(self.task):
            if (trial := self.draw(route)) is not None:
                yield from self.follow(route, trial)
            del trial  # before the next is drawn

    def draw(self, route: Route) -> Trial | None:
        """The route's matrix. If it cannot be drawn, the route's points fail."""
        job, (ensemble, index) = self.job, self.task.unit
        self._begin(-1)
        try:
            trial = job.plan.trial(job.experiment.ensembles[ensemble], index, route.draw, job.solver)
            self._inspect(route, trial)
        except (Exception, SystemExit) as error:
            self._fail(route.points, error)
            return None
        return trial

    def follow(self, route: Route, trial: Trial) -> Iterator[None]:
        """The steps of one route."""
        for points, boundary in route.boundaries:
            yield from self._search(points, boundary, trial)
        for line in route.lines:
            yield from self._visit(line, trial)

    def _inspect(self, route: Route, trial: Trial) -> None:
        """Note what is amiss with a matrix of the user's own making."""
        experiment, (position, index) = self.job.experiment, self.task.unit
        choice, linear = experiment.ensembles[position], trial.workspace.map
        unscaled = choice.params.get("scaled") is False
        plugin = experiment.problem.random and experiment.catalog.ensembles.origin(choice.name)
        if not (plugin or unscaled or choice.name == rows_of.name):
            return
        faint = (FAINT_LINES,) if has_faint_lines(linear) else ()
        size = mean_square(linear) if index % _SCALE_EVERY == 0 and (plugin or unscaled) else None
        remedy = "Divide them by their root mean square" if plugin else "Give the ensemble `scaled: true`"
        for point in route.points.tolist() if faint or size else ():
            scale = size and scale_caveat(experiment.problem, self.job.question(point)[0], size, remedy)
            self.caveats[point] = faint + ((scale,) if scale else ())

    def _fail(self, points: Array, error: BaseException) -> None:
        self.reasons.update(dict.fromkeys(points.tolist(), reason(error, self.job.experiment.plugins)))
        self.status[points] = FAILED

    def _answer(self, point: int, trial: Trial, late: bool = False) -> Answer | None:
        """If the point's solve was `late`, what the problem makes of that."""
        self._begin(point)
        try:
            problem, cell = self.job.experiment.problem, self.job.question(point)[0]
            if late:
                answer = problem.timed_out(cell, trial, self.job.timeout or 0.0)
                return answer and self._checked(point, answer)
            return self._checked(point, problem.measure(problem.draw(cell, trial)))
        except (Exception, SystemExit) as error:
            trial.workspace.clear()
            self._fail(np.array([point]), error)
            return None

    def _batch(self, line: Array, trial: Trial) -> dict[int, Answer]:
        """The line's answers, if the problem finds them together. After an exception there are none."""
        problem, points = self.job.experiment.problem, line.tolist()
        if len(points) < 2 or not problem.batches(self.job.question(points[0])[0]):
            return {}
        self._begin(-1)
        try:
            answers = problem.measure_batch([problem.draw(self.job.question(p)[0], trial) for p in points])
            return {p: self._checked(p, answer) for p, answer in zip(points, answers, strict=True)}
        except Exception:  # it shows again in the cells that it concerns
            trial.workspace.clear()
            return {}

    def _checked(self, point: int, answer: Answer) -> Answer:
        """The answer with the wanted measures alone. Its caveats are kept."""
        if unwanted := self.job.experiment.unwanted:
            answer = replace(answer, values={k: v for k, v in answer.values.items() if k not in unwanted})
        answer.check(self.job.question(point)[1])
        if answer.caveats:
            self.caveats[point] = (*self.caveats.get(point, ()), *map(_without_folders, answer.caveats))
        return answer

    def _search(self, points: Array, boundary: Boundary, trial: Trial) -> Iterator[None]:
        """A point that raises still gets its verdict, if those of others on its line imply it."""
        ((name, verdicts),) = self.values.items()

        def succeeds(place: int) -> bool | None:
            answer = self._answer(points.item(place), trial)
            return None if answer is None else bool(answer.values[name])

        def settle(places: Array, success: bool) -> None:
            settled = points[places]
            verdicts[settled], self.status[settled] = success, DONE

        for _ in boundary.search(succeeds, settle):
            yield

    def _visit(self, line: Array, trial: Trial) -> Iterator[None]:
        """Solve every point, from most rows to fewest: that suits warm starts, and a zero ends the line."""
        answer, batch = None, self._batch(line, trial)
        if self.task.patience and self.job.experiment.problem.shares_work(self.job.question(line.item(0))[0]):
            # Continued from its middle, the line would have other last digits than in a plain run.
            self._held = line, time.monotonic() + self.task.patience
        for point in line.tolist():
            if answer is None or not self.job.experiment.problem.holds_for_fewer_rows(answer):
                answer = batch.get(point) or self._answer(point, trial)
            if answer is not None:
                for name, value in answer.values.items():
                    self.values[name][point] = float(value)
                self.status[point] = DONE
            yield
        self._held = NO_CELLS, 0.0

    def _settled(self) -> Array:
        status = self.status.copy()
        points, until = self._held
        if time.monotonic() < until:
            status[points] = PENDING
        return status

    def outcome(self) -> Outcome:
        """All that is settled."""
        plan = self.job.plan
        if self.task.cells is not None or (self.status != DONE).any() or self.caveats:
            return self._outcome(self._settled())
        values = {m.name: missing(m.binary, (plan.size,)) for m in self.job.experiment.measures}
        for name, array in self.values.items():
            values[name][plan.cells] = array[plan.point_of]
        return Outcome(self.task.unit, None, values)

    def news(self) -> list[Outcome]:
        """What has been settled since the last call, if anything has."""
        status, told = self._settled(), self._told
        self._told = status
        return [self._outcome(np.where(status == told, PENDING, status))] if (status != told).any() else []

    def _outcome(self, status: Array) -> Outcome:
        cells, points = self.job.cells(self.task), self.job.plan.points(self.task.cells)
        done, failed = (status[points] == each for each in (DONE, FAILED))
        failures, caveats = defaultdict(list), defaultdict(list)
        for cell, point in zip(cells[failed].tolist(), points[failed].tolist(), strict=True):
            failures[self.reasons[point]].append(cell)
        for cell, point in (
            zip(cells[done].tolist(), points[done].tolist(), strict=True) if self.caveats else ()
        ):
            for text in self.caveats.get(point, ()):
                caveats[text].append(cell)
        values = {name: array[points[done]] for name, array in self.values.items()}
        listed = ({text: np.array(own) for text, own in each.items()} for each in (failures, caveats))
        return Outcome(self.task.unit, cells[done], values, *listed)
