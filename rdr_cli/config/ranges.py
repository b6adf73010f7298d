"""The values of a swept parameter: a list, a range, or a list of both."""

import math
from fractions import Fraction
from typing import Any

from rdr_cli.config.formulas import tidy
from rdr_cli.config.nodes import Node
from rdr_cli.core.errors import quoted
from rdr_cli.core.limits import GRID_CELLS
from rdr_cli.core.parameters import Parameter, count

_STEP = Parameter("step", float, "", above=0)
_COUNT = count("count", "")
_SCALE = Parameter("scale", str, "", choices=("linear", "log"))
_DIGITS = 12  # to which a step must reach the range's end


def read_values(node: Node, parameter: Parameter) -> list[Any]:
    """The distinct values, in the order given."""
    values: list[Any] = []
    for item in [node] if node.is_data(parameter) else node.items():
        numeric = parameter.kind in (int, float)
        if numeric and item.is_mapping:
            values += _mapping_range(item, parameter)
        elif numeric and ":" in item.text(parameter.name):
            values += _colon_range(item, parameter)
        else:
            values.append(item.value(parameter))
        _check_length(node, parameter, len(values))
    if not values:
        raise node.error(f"the list for {parameter.name} is empty; each value is {parameter.allowed()}")
    return list(dict.fromkeys(values))


def _colon_range(node: Node, parameter: Parameter) -> list[Any]:
    text = node.text(parameter.name)
    parts = [part.strip() for part in text.split(":")]
    if len(parts) > 2:
        a, b, c = parts[:3]
        raise node.error(
            f"{parameter.name}: {quoted(text)} is ambiguous; write {{from: {a}, to: {c}, step: {b}}} "
            f"for MATLAB's order, or {{from: {a}, to: {b}, step: {c}}} for Python's"
        )
    with node.blamed():
        first, last = map(parameter.read, parts)
    return _stepped(node, parameter, first, last, None)


def _mapping_range(node: Node, parameter: Parameter) -> list[Any]:
    keys = node.mapping(parameter.name, ("from", "to", "step", "count", "scale"))
    if not {"from", "to"} <= keys.keys() or {"step", "count"} <= keys.keys():
        raise node.error(
            f"a range of {parameter.name} has `from` and `to`, and at most one of `step` and `count`"
        )
    first, last = keys["from"].value(parameter), keys["to"].value(parameter)
    logarithmic = "scale" in keys and keys["scale"].value(_SCALE) == "log"
    if logarithmic and ("count" not in keys or first <= 0):
        raise node.error(f"a log range of {parameter.name} needs `count` and positive ends")
    if "count" not in keys:
        return _stepped(node, parameter, first, last, keys["step"].value(_STEP) if "step" in keys else None)
    number = keys["count"].value(_COUNT)
    _check_order(node, parameter, first, last)
    _check_length(node, parameter, number)
    if (number == 1) != (first == last) or (parameter.kind is int and number > last - first + 1):
        raise node.error(
            f"{parameter.name} cannot take {number} values from {first:g} to {last:g}, both included"
        )
    shares = [index / max(number - 1, 1) for index in range(number)]
    values = [first ** (1 - t) * last**t if logarithmic else first * (1 - t) + last * t for t in shares]
    with node.blamed():
        return [parameter.accept(round(v) if parameter.kind is int else tidy(v)) for v in values]


def _stepped(node: Node, parameter: Parameter, first: float, last: float, step: float | None) -> list[Any]:
    """Steps are added as decimals, so the ninth value of 0.1, 0.2, … is exactly 0.9."""
    _check_order(node, parameter, first, last)
    start, span, stride = (
        Fraction(str(first)),
        Fraction(str(last)) - Fraction(str(first)),
        Fraction(str(step or 1)),
    )
    if step is None and span.denominator != 1:
        raise node.error(f"the range of {parameter.name} needs a `step` or a `count`")
    if parameter.kind is int and stride.denominator != 1:
        raise node.error(f"the step of {parameter.name} must be a whole number, not {step:g}")
    steps = math.floor(span / stride + Fraction(1, 10**_DIGITS))  # 1/3 is read as a rounded number
    _check_length(node, parameter, steps + 1)
    if parameter.kind is int:
        return list(range(int(first), int(last) + 1, int(stride)))
    values = [float(start + index * stride) for index in range(steps + 1)]
    return [*values[:-1], last] if math.isclose(values[-1], last, rel_tol=10**-_DIGITS) else values


def _check_order(node: Node, parameter: Parameter, first: float, last: float) -> None:
    if first > last:
        raise node.error(
            f"the range of {parameter.name} from {first:g} to {last:g} is empty; "
            f"`from` must be at most `to`, and each is {parameter.allowed()}"
        )


def _check_length(node: Node, parameter: Parameter, length: int) -> None:
    if length > GRID_CELLS:
        raise node.error(f"{parameter.name} has too many values; the limit is {GRID_CELLS:,} cells in a grid")
