"""The `ensembles` block."""

import itertools
import math

from rdr_cli.catalog import Catalog
from rdr_cli.config.experiment import EnsembleChoice, stream_name
from rdr_cli.config.nodes import Node
from rdr_cli.config.ranges import read_values
from rdr_cli.config.variants import value_text
from rdr_cli.core.arrays import Cell
from rdr_cli.core.errors import quoted
from rdr_cli.core.limits import ENSEMBLES
from rdr_cli.core.parameters import with_defaults
from rdr_cli.ensembles.base import DENSITY, Ensemble


def read_ensembles(node: Node, catalog: Catalog) -> dict[str, tuple[EnsembleChoice, Node]]:
    """Each ensemble, by label, with the entry that it came from."""
    found: dict[str, tuple[EnsembleChoice, Node]] = {}
    streams: set[str] = set()
    for item in node.items():
        for choice in _read_entry(item, catalog, ENSEMBLES - len(found)):
            if choice.stream in streams:
                raise item.error(f"the ensemble {quoted(choice.label)} is given twice")
            if choice.label in found:
                raise item.error(
                    f"two ensembles are labelled {quoted(choice.label)}; give one another `label`"
                )
            streams.add(choice.stream)
            found[choice.label] = choice, item
    if not found:
        raise node.error("ensembles is empty; name at least one, such as gaussian")
    return found


def _read_entry(node: Node, catalog: Catalog, room: int) -> list[EnsembleChoice]:
    keys = node.mapping("an ensemble") if node.is_mapping else {"name": node}
    if "name" not in keys:
        node.mapping("an ensemble", ["name", "label", *_all_parameters(catalog)])
        raise node.error("an ensemble needs a `name`, as in {name: student_t, dof: 5}")
    name = keys["name"].text("an ensemble's name")
    if "," in name:
        raise node.error(f"{quoted(name)} is not one name; a list goes in brackets")
    with keys["name"].blamed():
        ensemble: Ensemble = catalog.ensembles.find(name)
    if node.is_mapping:
        node.mapping(
            ensemble.name, ["name", "label", *(p.name for p in ensemble.parameters)], f"{ensemble.name} key"
        )
    given = {p.name: read_values(keys[p.name], p) for p in ensemble.parameters if p.name in keys}
    if math.prod(map(len, given.values())) > room:
        raise node.error(f"there are too many ensembles; the limit is {ENSEMBLES}")
    label = keys["label"].text("label") if "label" in keys else ""
    varied = [name for name, values in given.items() if len(values) > 1]
    choices = []
    for values in itertools.product(*given.values()):
        with node.blamed():
            params = with_defaults(ensemble.parameters, dict(zip(given, values, strict=True)), ensemble.name)
        choices.append(_choice(ensemble, params, label, varied))
    return choices


def _all_parameters(catalog: Catalog) -> set[str]:
    return {p.name for ensemble in catalog.ensembles.values() for p in ensemble.parameters}


def _choice(ensemble: Ensemble, params: Cell, label: str, varied: list[str]) -> EnsembleChoice:
    quiet = [p.name for p in ensemble.parameters if p is DENSITY or p.kind is bool or p.default is None]
    shown = [p.name for p in ensemble.parameters if p.name not in quiet or params[p.name] != p.default]
    details = [f"{name}={value_text(params[name])}" for name in (varied if label else shown)]
    if ensemble.remark and (remark := ensemble.remark(params)) and not label:
        details.append(remark)
    return EnsembleChoice(
        ensemble.name,
        params,
        stream_name(ensemble.name, ensemble.parameters, params),
        (label or ensemble.name) + (f"({' '.join(details)})" if details else ""),
        (label or ensemble.title) + (f" ({', '.join(details).replace('=', ' ')})" if details else ""),
    )
