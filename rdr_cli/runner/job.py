"""An experiment as workers get it, and the way through the cells that a trial lacks."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache

import numpy as np

from rdr_cli.config.experiment import Experiment
from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import RdrError
from rdr_cli.core.records import Measure
from rdr_cli.core.seeds import stream
from rdr_cli.core.trial import Symmetry
from rdr_cli.runner.plan import Draw, Plan
from rdr_cli.runner.search import Boundary, groups
from rdr_cli.runner.streams import fingerprints
from rdr_cli.store.cells import Unit
from rdr_cli.store.streams import Streams, changed_streams

_KEPT_CELLS = 20_000
_KEPT_ROUTES = 32
_GROWTH = 0.25  # a share of a spread task, beside all before it; lines advance evenly to about this much


@dataclass(frozen=True, eq=False, slots=True)
class Task:
    """Some cells of one trial."""

    unit: Unit
    cells: Array | None = None  # sorted flat indices; None for every defined cell
    deaths: int = 0  # of workers that held it
    seconds: float = math.inf  # after which its batch begins no further solve
    patience: float = 0.0  # seconds for which the cells of an unfinished warm-started line are held back


@dataclass
class Pace:
    """The work that a job has had so far."""

    seconds: float = 0.0
    cells: int = 0


@dataclass(frozen=True)
class Route:
    """A draw, with either the boundaries to search for or the lines whose every point is solved."""

    draw: Draw
    boundaries: list[tuple[Array, Boundary]]
    lines: list[Array]

    @property
    def points(self) -> Array:
        return np.concatenate([*self.lines, *(points for points, _ in self.boundaries)])


@dataclass(frozen=True)
class Job:
    """All that a worker needs: seeds and settings, never drawn matrices."""

    experiment: Experiment
    solver: str = "fast"
    expected: Array | None = None  # where theory predicts success; searches start at its edge
    streams: Streams = field(default_factory=dict)
    timeout: float | None = None  # the seconds that one solve, or one draw of a matrix, may take

    def __reduce__(self) -> tuple[object, ...]:
        """Without what it has worked out, which a worker works out for itself."""
        return Job, (self.experiment, self.solver, self.expected, self.streams, self.timeout)

    def check_streams(self) -> None:
        """Refuse to work where random draws differ from those of the process that made the job."""
        if changed := changed_streams(self.streams, fingerprints(self.experiment)):
            raise RdrError(
                f"a worker draws other random numbers than this machine, from {', '.join(changed)}"
            )

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.experiment)

    @cached_property
    def pace(self) -> Pace:
        return Pace()

    def cells(self, task: Task) -> Array:
        return self.plan.cells if task.cells is None else task.cells

    @cached_property
    def question(self) -> Callable[[int], tuple[Cell, tuple[Measure, ...]]]:
        """A point's cell and measures. Every trial asks for much the same points, so they are kept."""

        @lru_cache(maxsize=_KEPT_CELLS)
        def question(point: int) -> tuple[Cell, tuple[Measure, ...]]:
            cell, problem = self.plan.cell(point), self.experiment.problem
            offered = (*problem.reported(cell), *problem.optional)
            return cell, tuple(m for m in offered if m.name not in self.experiment.unwanted)

        return question

    def routes(self, task: Task) -> list[Route]:
        """One for each matrix that the task needs. Trials that lack the same cells share them."""
        return self._routes(
            task.unit[0], None if task.cells is None else task.cells.astype(np.intp).tobytes()
        )

    @cached_property
    def _routes(self) -> Callable[[int, bytes | None], list[Route]]:
        return lru_cache(maxsize=_KEPT_ROUTES)(lambda *key: list(self._arrange(*key)))

    @cached_property
    def _draws(self) -> Callable[[int], tuple[list[Draw], Array]]:
        """An ensemble's draws; and for each point, its draw and its place there."""

        def draws(ensemble: int) -> tuple[list[Draw], Array]:
            found = self.plan.draws(self.experiment.ensembles[ensemble])
            owners = np.repeat(np.arange(len(found)), [len(draw.points) for draw in found])
            places = np.argsort(np.concatenate([draw.points for draw in found]))
            return found, np.column_stack([owners[places], places])

        return cache(draws)

    def _arrange(self, position: int, cells: bytes | None) -> Iterator[Route]:
        experiment, plan, problem = self.experiment, self.plan, self.experiment.problem
        ensemble = plan.ensemble(experiment.ensembles[position])
        verdicts = len(experiment.measures) == 1 and experiment.measures[0].binary
        wanted = np.unique(plan.points(None if cells is None else np.frombuffer(cells, np.intp)))
        draws, places = self._draws(position)
        for own in groups(places[wanted, :1], places[wanted, 1]) if len(wanted) else ():
            points = wanted[own]
            draw = draws[places[points[0], 0]]
            if len(points) < 2:
                yield from [Route(draw, [], [points])] * len(points)
                continue
            symmetry = ensemble.symmetry(*draw.shape) if ensemble else Symmetry()
            directions = {
                n: sign
                for n, sign in problem.directions(symmetry).items()
                if n in experiment.varying and n not in draw.place
            }
            searched = np.zeros(len(places), bool)
            for group in plan.lines(points, list(directions)) if verdicts and directions else ():
                searched[group] = problem.is_monotone(self.question(group.item(0))[0])
            some, others = points[searched[points]], points[~searched[points]]
            yield Route(
                draw,
                plan.boundaries(some, directions, self.expected) if len(some) else [],
                plan.lines(others, [problem.line_axis or problem.rows]) if len(others) else [],
            )

    def pieces(self, line: Array) -> list[Array]:
        """The line whole if its points help each other, and otherwise point by point."""
        together = self.experiment.problem.shares_work(self.question(line.item(0))[0])
        return [line] if together else list(line[:, None])

    def split(self, task: Task, parts: int | None = None) -> list[Array]:
        """The task's cells in at most that many shares of like cost; for None, point by point.

        Points are dealt in a fixed random order, so that no share gets all of one slow algorithm.
        """
        pieces = self._pieces(task)
        if parts is None:
            pieces = list(np.concatenate(pieces)[:, None])
        turns = stream("shares").permutation(len(pieces)).argsort()
        return self._shares(task, pieces, turns % (parts or len(pieces)))

    def spread(self, task: Task, parts: int) -> list[Array]:
        """The task's cells in growing shares, so that the first few of them advance all lines alike.

        The first is one piece, since a piece may cost anything. None has more than a `parts`-th of them.
        """
        pieces, problem, rng = self._pieces(task), self.experiment.problem, stream("shares")
        firsts, times = np.array([piece[0] for piece in pieces]), np.zeros(len(self.plan.cell_of))
        for line in self.plan.lines(firsts, [problem.line_axis or problem.rows]):
            times[line] = (rng.permutation(len(line)) + rng.random()) / len(line)
        ends = [1]
        while ends[-1] < len(pieces):
            ends.append(ends[-1] + max(int(min(_GROWTH * ends[-1], len(pieces) / parts)), 1))
        return self._shares(task, pieces, np.searchsorted(ends, times[firsts].argsort().argsort(), "right"))

    def _pieces(self, task: Task) -> list[Array]:
        """The task's points one by one, except that a line stays whole if it is searched or shares work."""
        pieces: list[Array] = []
        for route in self.routes(task):
            pieces += [points[line] for points, boundary in route.boundaries for line in boundary.lines]
            pieces += [piece for line in route.lines for piece in self.pieces(line)]
        return pieces

    def _shares(self, task: Task, pieces: list[Array], numbers: Array) -> list[Array]:
        """The cells of each share, given the number of the share that each piece goes to."""
        share = np.zeros(len(self.plan.cell_of), int)
        share[np.concatenate(pieces)] = np.repeat(numbers, [len(piece) for piece in pieces])
        shares = share[self.plan.points(task.cells)]
        ordered = self.cells(task)[np.argsort(shares, kind="stable")]
        return np.split(ordered, np.cumsum(np.bincount(shares))[:-1])
