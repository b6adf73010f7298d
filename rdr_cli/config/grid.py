"""The `params` and `sweep` blocks: fixed values, axes and formulas."""

import graphlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rdr_cli.config.formulas import Formula, nearest, tidy
from rdr_cli.config.nodes import Node
from rdr_cli.config.ranges import read_values
from rdr_cli.config.variants import Variant, read_variants
from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import InputError, unknown
from rdr_cli.core.limits import GRID_CELLS, SWEPT_NAMES
from rdr_cli.core.numbers import parse_number
from rdr_cli.core.parameters import FileValue, Parameter, ParameterError, with_defaults
from rdr_cli.problems.base import Problem

_NUMERIC = (int, float)


@dataclass(frozen=True)
class Grid:
    params: Cell  # the fixed values, defaults included
    sweep: Mapping[str, Sequence[Any]]  # parameters in the problem's order, then variables by name
    formulas: Mapping[str, str] = field(default_factory=dict)  # of the parameters that vary through them
    derived: Mapping[str, Array] = field(default_factory=dict, compare=False)  # NaN where out of range
    variants: Mapping[str, Mapping[str, Variant]] = field(default_factory=dict)  # by axis and label

    def variant(self, axis: str, value: Any) -> Variant:
        """What a value on an axis stands for: itself, unless it is a label."""
        return self.variants.get(axis, {}).get(value) or Variant(value, {})

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.sweep.values()))


def variable(name: str) -> Parameter:
    """A swept name that is no parameter."""
    return Parameter(name, float)


def read_grid(
    problem: Problem, fixed: dict[str, Node], swept: dict[str, Node], root: Node, implied: Cell
) -> Grid:
    """`implied` has values for parameters that the config may leave out."""
    declared = {parameter.name: parameter for parameter in problem.parameters}
    params = {name: value for name, value in implied.items() if name not in fixed | swept}
    formulas: dict[str, Formula] = {}
    for name, node in fixed.items():
        if name not in declared:
            raise node.error(unknown("parameter", name, declared))
        if name in swept:
            raise swept[name].error(f"{name} is both swept and fixed (line {node.line})")
        if declared[name].listed and node.is_list:
            params[name] = ", ".join(item.text(name) for item in node.items())
            continue
        several = not node.is_data(declared[name]) and node.is_list
        if several or (node.is_mapping and not issubclass(declared[name].kind, FileValue)):
            entry = node.is_mapping and declared[name].kind is str
            what = "parameters of its own" if entry else "several values"
            raise node.error(f"{name} has {what}, so it belongs under `sweep`")
        if formula := read_formula(node, declared[name]):
            formulas[name] = formula
        else:
            params[name] = node.value(declared[name])

    variables = sorted(swept.keys() - declared.keys())
    numbers = [*(name for name, parameter in declared.items() if parameter.kind in _NUMERIC), *variables]
    for name, formula in formulas.items():
        for other in sorted(formula.names - set(numbers)):
            raise fixed[name].error(
                f"{name}: expected a number or a formula; {unknown('name', other, numbers)}"
            )
    for name in variables:
        if not any(name in formula.names for formula in formulas.values()):
            raise swept[name].error(
                f"{unknown('parameter', name, declared)} (a swept variable must appear in a formula)"
            )

    if len(swept) > SWEPT_NAMES:
        extra = list(swept.values())[SWEPT_NAMES]
        raise extra.error(f"{len(swept)} names are swept; the limit is {SWEPT_NAMES}")

    sweep, variants = {}, {}
    for parameter in [*(p for p in declared.values() if p.name in swept), *map(variable, variables)]:
        name = parameter.name
        if issubclass(parameter.kind, FileValue):
            raise swept[name].error(f"{name} is a file, which cannot be swept; put it under `params`")
        owns = any(axis == name for axis, _ in problem.owners.values())
        if owns and any(item.is_mapping for item in swept[name].items()):
            entries = read_variants(swept[name], parameter, problem)
            sweep[name] = tuple(sorted(entries))
            variants[name] = {label: entries[label] for label in sweep[name] if label != entries[label].name}
        else:
            sweep[name] = tuple(sorted(read_values(swept[name], parameter)))
        if (cells := math.prod(map(len, sweep.values()))) > GRID_CELLS:
            raise swept[name].error(f"the grid has {cells:,} cells or more; the limit is {GRID_CELLS:,}")
    plain = [p for p in declared.values() if p.name not in sweep | formulas]
    try:
        grid = Grid(with_defaults(plain, params, problem.name), sweep, variants=variants)
    except ParameterError as error:
        raise fixed.get(error.name, root).error(str(error)) from None
    return _with_formulas(grid, problem, formulas, fixed) if formulas else grid


def read_formula(node: Node, parameter: Parameter) -> Formula | None:
    """None for a plain value, and for a mistyped number, which has a better message."""
    if parameter.kind not in _NUMERIC:
        return None
    text = node.text(parameter.name)
    try:
        parse_number(text)
    except InputError:
        if any(sign.isalpha() or sign in "*+(^" for sign in text) or text.count("/") > 1 or "-" in text[1:]:
            try:
                return Formula.parse(text)
            except InputError as error:
                raise node.error(f"{parameter.name}: expected a number or a formula; {error}") from None
    return None


def _with_formulas(
    grid: Grid, problem: Problem, formulas: dict[str, Formula], nodes: dict[str, Node]
) -> Grid:
    """A formula of fixed values gives a fixed value; the others are worked out in every cell."""
    declared = {parameter.name: parameter for parameter in problem.parameters}
    params = dict(grid.params)
    derived: dict[str, Array] = {}
    for name in _in_order(formulas, nodes, unset={name for name, value in params.items() if value is None}):
        formula, parameter = formulas[name], declared[name]
        with nodes[name].blamed():
            inputs = {other: _over_grid(other, params, grid, derived, problem) for other in formula.names}
            arrays = np.broadcast_arrays(np.zeros(()), *inputs.values())
            values = np.full(arrays[0].shape, np.nan)
            for index in np.ndindex(values.shape):
                cell = {other: array[index] for other, array in zip(inputs, arrays[1:], strict=True)}
                if not any(map(math.isnan, cell.values())):
                    number = (nearest if parameter.kind is int else tidy)(formula.value(cell))
                    values[index] = number if values.ndim == 0 or parameter.admits(number) else np.nan
            if values.ndim == 0:
                params[name] = parameter.accept(float(values))
            elif np.isnan(values).all():
                raise InputError(f"{name} must be {parameter.allowed()}, and its formula is so in no cell")
            else:
                derived[name] = values
    return Grid(
        {name: params[name] for name in declared if name in params},
        grid.sweep,
        {name: formulas[name].text for name in declared if name in derived},
        {name: np.broadcast_to(derived[name], grid.shape) for name in declared if name in derived},
        grid.variants,
    )


def _in_order(formulas: dict[str, Formula], nodes: dict[str, Node], unset: set[str]) -> list[str]:
    """Each after those that it uses. A value that the set implies comes as late as it can."""
    try:
        order = list(
            graphlib.TopologicalSorter({n: sorted(f.names) for n, f in formulas.items()}).static_order()
        )
    except graphlib.CycleError as error:
        cycle = error.args[1]
        raise nodes[cycle[0]].error(f"the formulas form a cycle: {' → '.join(cycle)}") from None
    late = set(unset)
    for name in order:
        if name in formulas and formulas[name].names & late:
            late.add(name)
    return sorted((name for name in order if name in formulas), key=late.__contains__)


def _over_grid(name: str, params: Cell, grid: Grid, derived: dict[str, Array], problem: Problem) -> Array:
    """A name's values, in an array that broadcasts over the grid; of no dimension if they are fixed."""
    if name in derived:
        return derived[name]
    if name in grid.sweep:
        return np.reshape(grid.sweep[name], [-1 if axis == name else 1 for axis in grid.sweep])
    if params[name] is not None:
        return np.array(params[name], float)

    def implied(cell: Cell) -> float:
        try:
            return float(problem.complete(cell)[name])
        except (KeyError, TypeError):
            raise InputError(f"the formula uses {name}, which has no value; give it under `params`") from None

    try:
        return np.array(implied(params))
    except InputError:
        values = np.empty(grid.shape)
        for index in np.ndindex(grid.shape):
            cell = {axis: grid.sweep[axis][i] for axis, i in zip(grid.sweep, index, strict=True)}
            cell |= {other: np.broadcast_to(array, grid.shape)[index] for other, array in derived.items()}
            values[index] = implied({**params, **cell})
        return values
