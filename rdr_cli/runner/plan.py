"""Which cells share a matrix, and in what order to take them. It goes by parameters, never by variables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rdr_cli.config.experiment import EnsembleChoice, Experiment
from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.instance import Workspace
from rdr_cli.core.maps import as_map
from rdr_cli.core.seeds import stream
from rdr_cli.core.trial import Trial
from rdr_cli.ensembles.base import Ensemble
from rdr_cli.runner.search import Boundary, groups


@dataclass(frozen=True)
class Draw:
    """One matrix of each trial, and the points that it serves, from most rows to fewest."""

    place: Cell  # the values of the parameters that are drawn apart
    shape: Size
    nested: bool  # whether its points see different numbers of rows
    points: Array


def draw_trial(
    ensemble: Ensemble | None, choice: EnsembleChoice, seed: int, index: int, draw: Draw, solver: str = "fast"
) -> Trial:
    """Draw one matrix of one trial. Here alone is it said what seeds a trial."""
    key = (seed, choice.stream, index, draw.place)
    if ensemble is None:  # the problem has nothing random
        return Trial(key, Workspace(as_map(np.empty((0, 0))), solver, draw.nested))
    linear = ensemble.draw(choice.params, stream(*key), *draw.shape)
    return Trial(key, Workspace(linear, solver, draw.nested), ensemble.symmetry(*draw.shape))


class Plan:
    """A point is a distinct setting of the parameters. Rounding can give several cells the same one."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.cells, self.size = np.flatnonzero(experiment.mask), experiment.mask.size
        self._names = list(experiment.varying)
        table = np.reshape(
            [experiment.coordinates(name)[experiment.mask] for name in self._names],
            (len(self._names), len(self.cells)),
        ).T
        if experiment.grid.derived:
            self._table, first, inverse = np.unique(table, return_index=True, return_inverse=True, axis=0)
        else:
            self._table, first, inverse = table, np.arange(len(table)), np.arange(len(table))
        self.point_of = inverse.ravel()  # for each of `cells`
        self.cell_of = self.cells[first]  # for each point

    def cell(self, point: int) -> Cell:
        index: Array = np.array(np.unravel_index(self.cell_of[point], self.experiment.shape), int)
        return self.experiment.cell(index.tolist())

    def ensemble(self, choice: EnsembleChoice) -> Ensemble | None:
        return self.experiment.catalog.ensembles.find(choice.name) if self.experiment.problem.random else None

    def trial(self, choice: EnsembleChoice, index: int, draw: Draw, solver: str = "fast") -> Trial:
        trial = draw_trial(self.ensemble(choice), choice, self.experiment.seed, index, draw, solver)
        trial.workspace.unwanted, trial.workspace.optional = (
            self.experiment.unwanted,
            self.experiment.optional,
        )
        return trial

    def points(self, cells: Array | None) -> Array:
        """The point of each of these flat cells; of each defined cell, for None."""
        return self.point_of if cells is None else self.point_of[np.searchsorted(self.cells, cells)]

    def _columns(self, points: Array, names: Sequence[str]) -> Array:
        return self._table[points][:, [self._names.index(name) for name in names]]

    def draws(self, choice: EnsembleChoice) -> list[Draw]:
        problem, apart = self.experiment.problem, self.experiment.apart(choice)
        every = np.arange(len(self._table))
        nested = problem.rows in self._names and problem.rows not in apart
        heights = self._columns(every, [problem.rows])[:, 0] if nested else every
        found = []
        for points in groups(self._columns(every, apart), -heights if nested else heights):
            tallest = self.cell(points[0])
            shape = problem.shape(tallest) if problem.random else (0, 0)
            found.append(Draw({name: tallest[name] for name in apart}, shape, nested, points))
        return found

    def lines(self, points: Array, along: Sequence[str]) -> list[Array]:
        """The points, in their order, in groups within which only the parameters `along` differ."""
        others = [name for name in self._names if name not in along]
        return [points[group] for group in groups(self._columns(points, others))]

    def boundaries(
        self, points: Array, directions: dict[str, int], expected: Array | None
    ) -> list[tuple[Array, Boundary]]:
        """A search for each group of points within which only monotone parameters differ."""
        names = list(directions)
        if self.experiment.grid.derived:  # search along the parameter that leaves the fewest lines
            names.sort(key=lambda name: len(self.lines(points, [name])))
        names = [*names[1:], names[0]]
        signs = [directions[name] for name in names]
        return [
            (
                group,
                Boundary(
                    self._columns(group, names) * signs,
                    None if expected is None else expected.flat[self.cell_of[group]],
                ),
            )
            for group in self.lines(points, names)
        ]
