"""One trial: drawing its matrices, and measuring them over the grid."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache

import numpy as np

from rdr_cli.config.experiment import Experiment
from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import RdrError
from rdr_cli.core.instance import Workspace
from rdr_cli.core.maps import as_map
from rdr_cli.core.records import Answer, Measure
from rdr_cli.core.seeds import stream
from rdr_cli.core.trial import Symmetry, Trial
from rdr_cli.runner.plan import Draw, Plan
from rdr_cli.runner.search import Boundary
from rdr_cli.runner.streams import fingerprints
from rdr_cli.store.result import missing
from rdr_cli.store.streams import Streams, changed_streams

_KEPT_CELLS = 20_000


@dataclass(frozen=True)
class _Part:
    """A draw, with either the boundaries to search for or the lines whose every point is solved."""

    draw: Draw
    symmetry: Symmetry
    boundaries: list[tuple[Array, Boundary]]
    lines: list[Array]


@dataclass(frozen=True)
class Job:
    """All that a worker needs: seeds and settings, never matrices."""

    experiment: Experiment
    solver: str = "fast"
    expected: Array | None = None  # where theory predicts success; searches start at its edge
    wanted: Array | None = None  # the cells to compute, if the others are stored already
    streams: Streams = field(default_factory=dict)

    def check_streams(self) -> None:
        """Refuse to work where random draws differ from those of the process that made the job."""
        if changed := changed_streams(self.streams, fingerprints(self.experiment)):
            raise RdrError(
                f"a worker draws other random numbers than this machine, from {', '.join(changed)}"
            )

    @cached_property
    def _plan(self) -> Plan:
        return Plan(self.experiment)

    @cached_property
    def _weights(self) -> Array:
        """The number of wanted cells at each point."""
        plan = self._plan
        wanted = None if self.wanted is None else self.wanted.flat[plan.cells]
        return np.bincount(plan.point_of, wanted).astype(int)

    @property
    def size(self) -> int:
        """The number of cells that a trial settles."""
        return int(self._weights.sum())

    @cached_property
    def _question(self) -> Callable[[int], tuple[Cell, tuple[Measure, ...]]]:
        """A point's cell and measures. Every trial asks for much the same points, so they are kept."""

        @lru_cache(maxsize=_KEPT_CELLS)
        def question(point: int) -> tuple[Cell, tuple[Measure, ...]]:
            cell = self._plan.cell(point)
            return cell, self.experiment.problem.reported(cell)

        return question

    @cached_property
    def _parts(self) -> Callable[[int], list[_Part]]:
        return cache(lambda ensemble: list(self._arrange(ensemble)))

    def _arrange(self, position: int) -> Iterator[_Part]:
        experiment, plan = self.experiment, self._plan
        choice, problem = experiment.ensembles[position], experiment.problem
        ensemble = experiment.catalog.ensembles.find(choice.name) if problem.random else None
        verdicts = len(experiment.measures) == 1 and experiment.measures[0].binary
        for draw in plan.draws(choice):
            points = draw.points[self._weights[draw.points] > 0]
            symmetry = ensemble.symmetry(*draw.shape) if ensemble else Symmetry()
            directions = {
                n: sign
                for n, sign in problem.directions(symmetry).items()
                if n in experiment.varying and n not in draw.place
            }
            if len(points) == 1:
                yield _Part(draw, symmetry, [], [points])
            elif len(points) and verdicts and directions:
                yield _Part(draw, symmetry, plan.boundaries(points, directions, self.expected), [])
            elif len(points):
                yield _Part(draw, symmetry, [], plan.lines(points, [problem.rows]))

    def blank(self) -> dict[str, Array]:
        return {m.name: missing(m.binary, self.experiment.shape) for m in self.experiment.measures}

    def steps(self, ensemble: int, trial: int, values: dict[str, Array]) -> Iterator[int]:
        """Fill `values`, and yield the number of cells settled by each step."""
        experiment, plan = self.experiment, self._plan
        choice = experiment.ensembles[ensemble]
        found = {m.name: missing(m.binary, plan.cell_of.shape) for m in experiment.measures}
        for part in self._parts(ensemble):
            key = (experiment.seed, choice.stream, trial, part.draw.place)
            linear = as_map(np.empty((0, 0)))
            if experiment.problem.random:
                linear = experiment.catalog.ensembles.find(choice.name).draw(
                    choice.params, stream(*key), *part.draw.shape
                )
            surroundings = Trial(key, Workspace(linear, self.solver, part.draw.nested), part.symmetry)
            for points, boundary in part.boundaries:
                yield from self._search(points, boundary, surroundings, found)
            for line in part.lines:
                yield from self._visit(line, surroundings, found)
            del linear, surroundings  # before the next is drawn
        for name, array in found.items():
            values[name].flat[plan.cells] = array[plan.point_of]

    def _answer(self, point: int, trial: Trial) -> Answer:
        problem, (cell, measures) = self.experiment.problem, self._question(point)
        answer = problem.measure(problem.draw(cell, trial))
        answer.check(measures)
        return answer

    def _search(
        self, points: Array, boundary: Boundary, trial: Trial, found: Mapping[str, Array]
    ) -> Iterator[int]:
        ((name, verdicts),) = found.items()

        for line, failures in boundary.search(
            lambda i: bool(self._answer(points.item(i), trial).values[name])
        ):
            settled = points[line]
            verdicts[settled[:failures]], verdicts[settled[failures:]] = 0, 1
            yield int(self._weights[settled].sum())

    def _visit(self, line: Array, trial: Trial, found: Mapping[str, Array]) -> Iterator[int]:
        """Solve every point, from most rows to fewest: that suits warm starts, and a zero ends the line."""
        answer = None
        for point in line.tolist():
            if answer is None or not self.experiment.problem.holds_for_fewer_rows(answer):
                answer = self._answer(point, trial)
            for name, value in answer.values.items():
                found[name][point] = float(value)
            yield self._weights.item(point)
