"""The checks that need every cell of a grid, and what they reveal."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np

from rdr_cli.config.experiment import EnsembleChoice, Experiment
from rdr_cli.config.nodes import Node
from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.errors import InputError, RdrError
from rdr_cli.core.limits import MATRIX_ENTRIES, check_matrix_size
from rdr_cli.core.maps import Dense, Sparse
from rdr_cli.core.parameters import ParameterError
from rdr_cli.core.records import Measure
from rdr_cli.core.seeds import stream
from rdr_cli.ensembles.base import Ensemble

_PROBE_ROWS = 16


def survey(
    experiment: Experiment, places: dict[str, Node], root: Node
) -> tuple[Experiment, dict[Size, bool]]:
    """The experiment with what its cells reveal; and its matrices' shapes, with which must be dense."""
    problem, derived = experiment.problem, experiment.grid.derived
    bounds = {parameter.name: parameter.at_most for parameter in problem.parameters}
    defined = np.ones(experiment.shape, bool)
    for values in derived.values():
        defined &= ~np.isnan(values)
    sizes = np.zeros((*experiment.shape, 2))
    measures: set[Measure] = set()
    shapes: dict[Size, bool] = {}
    indices = list(replace(experiment, defined=defined).indices())
    refusal = InputError("no cell of the grid has all its formulas in range")

    def blamed(error: InputError) -> InputError:
        name = error.name if isinstance(error, ParameterError) else problem.columns
        return places.get(name, root).error(str(error))

    # The last cell is the largest, so an impossible size is refused at once.
    for index, glance in [*((last, True) for last in indices[-1:]), *((each, False) for each in indices)]:
        try:
            cell = experiment.cell(index)
            shape = problem.shape(cell) if problem.random else (0, 0)
            dense = problem.needs_entries(cell)
            if dense:
                check_matrix_size(*shape)
            if glance:
                continue
            problem.check(cell)
        except InputError as error:
            if not (
                isinstance(error, ParameterError) and {error.name, bounds.get(error.name)} & derived.keys()
            ):
                raise blamed(error) from None
            defined[index], refusal = False, error
            continue
        sizes[index], shapes[shape] = shape, dense or shapes.get(shape, False)
        measures.update(problem.reported(cell))
    if not defined.any():
        raise blamed(refusal)

    order = [measure.name for measure in problem.reports]
    experiment = replace(
        experiment,
        measures=tuple(sorted(measures, key=lambda m: (order.index(m.stands_for or m.name), m.name))),
        defined=None if defined.all() else defined,
        transposed=problem.tall and any(rows > columns for rows, columns in shapes),
        shapes=(min(shapes, key=math.prod), max(shapes, key=math.prod)),
    )
    return replace(experiment, reshaping=_reshaping(experiment, sizes[defined])), shapes


def _reshaping(experiment: Experiment, sizes: Array) -> tuple[str, ...]:
    """The varying parameters that the shape depends on, the count of rows aside."""
    rows, mask = experiment.problem.rows, experiment.mask
    values = {name: experiment.coordinates(name)[mask] for name in experiment.varying}
    if rows in values:
        sizes[:, 0] -= values[rows]
    if not np.ptp(sizes, axis=0).any():
        return ()

    def kinds(*columns: Array) -> int:
        return len(np.unique(np.column_stack([np.zeros(len(sizes)), *columns]), axis=0))

    # Formulas can tie parameters together, and then any of them would do: keep the columns, or a swept one.
    needed = sorted(values, key=lambda name: (name == experiment.problem.columns, name in experiment.sweep))
    for name in list(needed):
        others = [values[other] for other in needed if other != name]
        if kinds(*others, sizes) == kinds(*others):
            needed.remove(name)
    return tuple(needed)


def check_ensemble(experiment: Experiment, choice: EnsembleChoice, shapes: dict[Size, bool]) -> int:
    """Refuse an ensemble that cannot draw some cell's matrix. Returns the most numbers that a draw holds."""
    ensemble, most = experiment.catalog.ensembles.find(choice.name), 0
    probe = cache(partial(_probe, ensemble, choice.params))
    for (rows, columns), dense in sorted(shapes.items(), reverse=True):
        if ensemble.flips(rows, columns):
            if not experiment.problem.tall:
                name = experiment.problem.rows or "the number of rows"
                raise InputError(
                    f"with {choice.name}, {name} must be from 1 to the {columns} columns, not {rows}"
                )
            rows, columns = columns, rows
        if ensemble.check:
            ensemble.check(rows, columns, choice.params)
        if not dense and ensemble.stored:
            most = max(most, ensemble.stored(rows, columns, choice.params))
        elif not dense and rows * columns > MATRIX_ENTRIES and (held := probe(columns)):
            most = max(most, held[0] + max(held[1] - held[0], 0) * rows // _PROBE_ROWS)
        else:
            check_matrix_size(rows, columns, f"a matrix of {choice.name}")
            most = max(most, rows * columns)
        check_matrix_size(most, 1, f"what {choice.name} stores")
    return most


def _probe(ensemble: Ensemble, params: Cell, columns: int) -> list[int]:
    """The numbers held by two short draws, the second twice as tall; none if they are dense."""
    if 2 * _PROBE_ROWS * columns > MATRIX_ENTRIES:
        return []
    held = []
    for rows in (_PROBE_ROWS, 2 * _PROBE_ROWS):
        try:
            linear = ensemble.draw(params, stream("probe"), rows, columns)
        except RdrError as error:  # a plug-in's own exception passes, and is given its line
            raise InputError(f"a short draw, made to learn what it stores, failed: {error}") from None
        if isinstance(linear, Dense):
            return []
        held.append(linear.entries.nnz if isinstance(linear, Sparse) else 4 * columns)
    return held
