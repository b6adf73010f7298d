"""The validated experiment."""

import itertools
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from rdr_cli.catalog import Catalog, catalog
from rdr_cli.config.grid import Grid, variable
from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.parameters import FileValue, Parameter
from rdr_cli.core.records import Claim, Find, Goal, Measure
from rdr_cli.plugins import Plugin
from rdr_cli.problems.base import Problem


@dataclass(frozen=True)
class EnsembleChoice:
    """An ensemble with values for its parameters."""

    name: str
    params: Cell
    stream: str  # name and parameters, which seed its trials
    label: str  # in exports and messages
    legend: str  # in figures


NO_ENSEMBLE = EnsembleChoice("none", {}, "none", "none", "Computed")  # for a problem with nothing random


@dataclass(frozen=True)
class Experiment:
    name: str
    problem_name: str
    set_name: str | None
    ensembles: tuple[EnsembleChoice, ...]
    grid: Grid
    trials: int
    seed: int
    sampling: str
    plugins: tuple[Plugin, ...] = ()
    measures: tuple[Measure, ...] = ()  # those that are recorded
    unwanted: frozenset[str] = frozenset()  # the problem's other measures
    goal: Goal | None = None
    find: Find | None = None
    defined: Array | None = None  # the cells whose formulas stay in range; None if all do
    reshaping: tuple[str, ...] = ()  # the parameters that change the matrix otherwise than by adding rows
    transposed: bool = False  # whether wide ensembles are transposed in some cell
    shapes: tuple[Size, Size] = ((0, 0), (0, 0))  # of the smallest and the largest matrix
    entries: int = 0  # the most numbers that one draw holds
    source: str = ""  # its config, as a command would name it; no result keeps this
    title: str = ""
    claims: tuple[Claim, ...] = ()
    plot: Mapping[str, Any] = field(default_factory=dict)

    @property
    def catalog(self) -> Catalog:
        return catalog(self.plugins)

    @cached_property
    def problem(self) -> Problem:
        return self.catalog.pair(self.problem_name, self.set_name)

    def __getstate__(self) -> dict[str, Any]:
        """A worker builds its own problem, whose class may come from a plug-in."""
        return {name: value for name, value in vars(self).items() if name != "problem"}

    @cached_property
    def optional(self) -> frozenset[str]:
        """The names of the optional measures that are recorded."""
        return frozenset(measure.name for measure in self.problem.optional) - self.unwanted

    @property
    def reports(self) -> tuple[Measure, ...]:
        """What claims and figures can speak of: whether the goal is met, and the recorded measures."""
        return (*([self.goal.probability] if self.goal else []), *self.measures)

    @property
    def params(self) -> Cell:
        return self.grid.params

    @property
    def sweep(self) -> Mapping[str, Sequence[Any]]:
        return self.grid.sweep

    @property
    def shape(self) -> tuple[int, ...]:
        return self.grid.shape

    @property
    def mask(self) -> Array:
        """Which cells are defined."""
        return np.ones(self.shape, bool) if self.defined is None else self.defined

    @property
    def axes(self) -> tuple[Parameter, ...]:
        """The swept parameters and variables. The labels of variants are among their choices."""
        declared = {parameter.name: parameter for parameter in self.problem.parameters}
        for name, labels in self.grid.variants.items():
            declared[name] = replace(declared[name], choices=(*labels, *declared[name].choices))
        return tuple(declared.get(name) or variable(name) for name in self.sweep)

    @property
    def numeric_axes(self) -> tuple[str, ...]:
        return tuple(axis.name for axis in self.axes if axis.kind in (int, float))

    @cached_property
    def varying(self) -> dict[str, type]:
        """The parameters that are swept or that a formula varies, with their kinds."""
        names = {*self.sweep, *self.grid.derived}
        return {p.name: p.kind for p in self.problem.parameters if p.name in names}

    def coordinates(self, name: str) -> Array:
        """A varying parameter over the grid, as numbers; text counts by its place in the sweep."""
        if name in self.grid.derived:
            return self.grid.derived[name]
        values = self.sweep[name] if self.varying[name] in (int, float) else range(len(self.sweep[name]))
        line = np.reshape(np.array(values, float), [-1 if axis == name else 1 for axis in self.sweep])
        return np.broadcast_to(line, self.shape)

    def cell(self, index: Sequence[int]) -> Cell:
        """The parameters in a cell that is defined."""
        cell = {**self.params}
        for (name, values), i in zip(self.sweep.items(), index, strict=True):
            if name in self.varying:
                cell[name] = values[i]
        for name, array in self.grid.derived.items():
            cell[name] = self.varying[name](array[tuple(index)])
        for name in self.grid.variants:
            variant = self.grid.variant(name, cell[name])
            cell |= {**variant.params, name: variant.name}
        return self.problem.complete(cell)

    def indices(self) -> Iterator[tuple[int, ...]]:
        """Those of the cells that are defined."""
        return itertools.compress(itertools.product(*map(range, self.shape)), self.mask.flat)

    def cells(self) -> Iterator[Cell]:
        return map(self.cell, self.indices())

    def nests(self, choice: EnsembleChoice) -> bool:
        """Whether cells with fewer rows may use the first rows of this ensemble's draw."""
        ensemble = self.catalog.ensembles.find(choice.name)
        return ensemble.nestable and not (ensemble.wide and self.transposed)

    def apart(self, choice: EnsembleChoice) -> tuple[str, ...]:
        """The varying parameters of which each value has a matrix of its own."""
        own = (
            {*self.reshaping, *(() if self.nests(choice) else (self.problem.rows,))}
            if self.problem.random
            else {*self.varying}
        )
        if self.sampling == "independent":
            own |= self.varying.keys() - self.problem.same_data
        return tuple(name for name in self.varying if name in own)


def identifying_values(parameters: Sequence[Parameter], values: Cell) -> dict[str, Any]:
    """The values that identify trials: a file by its contents, and nothing that is at its default.

    Leaving defaults out lets a later release add a parameter without changing any stream.
    """
    given = {p.name: values[p.name] for p in parameters if p.name in values and values[p.name] != p.default}
    return {name: value.sha256 if isinstance(value, FileValue) else value for name, value in given.items()}


def stream_name(name: str, parameters: Sequence[Parameter], values: Cell) -> str:
    return f"{name} {json.dumps(identifying_values(parameters, values), sort_keys=True)}"
