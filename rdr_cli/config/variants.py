"""A swept choice whose entries may bring parameters of their own, as in `{name: mine, power: [0.2, 0.6]}`."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

from rdr_cli.config.nodes import Node
from rdr_cli.config.ranges import read_values
from rdr_cli.core.arrays import Cell
from rdr_cli.core.errors import quoted
from rdr_cli.core.limits import VARIANTS
from rdr_cli.core.parameters import FileValue, Parameter
from rdr_cli.problems.base import Problem


@dataclass(frozen=True)
class Variant:
    """A choice, such as an algorithm, with values that replace those of `params` in its cells."""

    name: str
    params: Cell


def read_variants(node: Node, parameter: Parameter, problem: Problem) -> dict[str, Variant]:
    """Each entry by its label. A list of values gives one for each."""
    found: dict[str, Variant] = {}
    for item in node.items():
        for label, variant in _read_entry(item, parameter, problem):
            if found.get(label, variant) != variant or (label != variant.name and label in parameter.choices):
                raise item.error(
                    f"{quoted(label)} names another {parameter.name}; give this one another `label`"
                )
            if label not in found and variant in found.values():
                raise item.error(
                    f"the {parameter.name} {variant.name} is given twice, with the same parameters"
                )
            found[label] = variant
            if len(found) > VARIANTS:
                raise item.error(f"{parameter.name} has too many entries; the limit is {VARIANTS}")
    return found


def _read_entry(node: Node, parameter: Parameter, problem: Problem) -> list[tuple[str, Variant]]:
    keys = node.mapping(parameter.name) if node.is_mapping else {"name": node}
    if "name" not in keys:
        raise node.error(
            f"an entry of {parameter.name} needs a `name`, as in {{name: {parameter.choices[0]}}}"
        )
    name = keys["name"].value(parameter)
    own = {
        p.name: p
        for p in problem.parameters
        if (owner := problem.owners.get(p.name)) and owner[0] == parameter.name and name in owner[1]
    }
    if node.is_mapping:
        node.mapping(name, ["name", "label", *own], f"{name} key")
    given = {
        key: read_values(keys[key], own[key]) for key in own if key in keys and key not in ("name", "label")
    }
    for key in (key for key in given if issubclass(own[key].kind, FileValue)):
        raise keys[key].error(f"{key} is a file, which cannot be swept; put it under `params`")
    if math.prod(map(len, given.values())) > VARIANTS:
        raise node.error(f"{parameter.name} has too many entries; the limit is {VARIANTS}")
    label = keys["label"].text("label") if "label" in keys else ""
    shown = [key for key, values in given.items() if len(values) > 1 or not label]
    entries = []
    for values in itertools.product(*given.values()):
        params = dict(zip(given, values, strict=True))
        details = " ".join(f"{key}={value_text(params[key])}" for key in shown)
        entries.append(((label or name) + (f"({details})" if details else ""), Variant(name, params)))
    return entries


def value_text(value: Any) -> str:
    """A parameter's value, as a label shows it."""
    if isinstance(value, FileValue):
        return value.name
    return f"{value:.10g}" if isinstance(value, float) else str(value).lower()
