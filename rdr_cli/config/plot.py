"""The `plot` block, and the same keys where a command or a script gives them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rdr_cli.config.experiment import Experiment
from rdr_cli.config.nodes import Node
from rdr_cli.core.errors import InputError, canonical, quoted, unknown
from rdr_cli.core.parameters import Parameter, ParameterError
from rdr_cli.core.records import Measure

BY_ENSEMBLE = "ensemble"  # as `series`, it leaves every swept name to the panels
_AXES_NEEDED = {"curves": 1, "heatmap": 2, "transitions": 1, "boundaries": 2, "dots": 0}
LISTS = ("measures", "ensembles", "contours", "xlim", "ylim", "size")


@dataclass(frozen=True)
class Subject:
    """What plot keys can refer to."""

    swept: Sequence[str]
    numeric: Sequence[str]
    measures: Sequence[Measure]
    ensembles: Sequence[str]  # names and labels
    texts: Sequence[str]  # the title and the legends, which `math` applies to


def read_plot(node: Node, experiment: Experiment) -> dict[str, Any]:
    subject = Subject(
        list(experiment.sweep),
        experiment.numeric_axes,
        experiment.reports,
        [name for choice in experiment.ensembles for name in (choice.label, choice.name)],
        [experiment.title, *(choice.legend for choice in experiment.ensembles)],
    )
    nodes = node.mapping("plot")
    keys = {k: [item.text(k) for item in v.items()] if v.is_list else v.text(k) for k, v in nodes.items()}
    try:
        return check_plot(keys, subject)
    except ParameterError as error:
        raise nodes[error.name].error(str(error)) from None


def check_plot(keys: Mapping[str, Any], subject: Subject) -> dict[str, Any]:
    """The keys' values, from text or from Python's own types. An error carries the key's name."""
    known, plot = _parameters(subject), {}
    for key, given in keys.items():
        try:
            if key not in known:
                raise InputError(unknown("key", key, known))
            plot[key] = _read(key, given, known[key], subject)
        except InputError as error:
            raise ParameterError(key, str(error)) from None
    _check_together(plot, subject)
    if plot.get("math"):
        for key in ("title", "xlabel", "ylabel"):
            _check_math(key, plot.get(key, ""))
        for text in subject.texts["title" in plot :]:
            _check_math("math", text)
    return plot


def _parameters(subject: Subject) -> dict[str, Parameter]:
    """Each key's value, or each item of its list."""
    limit = Parameter("a limit", float, low=-1e100, high=1e100)
    simple = (
        Parameter("kind", str, choices=tuple(_AXES_NEEDED)),
        Parameter("series", str, choices=(*subject.swept, BY_ENSEMBLE)),
        Parameter("size", float, low=1, high=40),
        *(Parameter(name, str, choices=tuple(subject.numeric)) for name in "xy"),
        *(Parameter(name, str) for name in ("title", "xlabel", "ylabel", "ensembles")),
        *(Parameter(name, str, choices=("linear", "log")) for name in ("xscale", "yscale")),
        *(Parameter(name, bool) for name in ("theory", "caption", "math")),
    )
    return {parameter.name: parameter for parameter in simple} | {
        "measures": Parameter("measure", str, choices=tuple(m.name for m in subject.measures)),
        "contours": Parameter("contour", float, above=0, below=1),
        "xlim": limit,
        "ylim": limit,
    }


def _read(key: str, given: Any, parameter: Parameter, subject: Subject) -> Any:
    if key == "size" and isinstance(given, str):
        given = re.split("[xX×,]", given)
    several = hasattr(given, "__len__") and not isinstance(given, str)
    if several and key not in LISTS:
        raise InputError(f"{key} takes one value, not a list")
    if key in ("x", "y") and not subject.numeric:
        raise InputError(f"`{key}` names a swept number, and there is none")
    texts = [str(item).strip() for item in (given if several else [given])]
    if key == "size" and (len(texts) != 2 or not all(texts)):
        raise InputError("size is a width and a height in inches, such as 3.3x2.4")
    if key in ("measures", "ensembles") and not texts:
        raise InputError(f"{key} is empty")
    values = [parameter.read(text) for text in texts]
    if key == "ensembles":
        values = [name if name in subject.ensembles else canonical(name) for name in values]
        for name in set(values) - set(subject.ensembles):
            raise InputError(unknown("ensemble", name, dict.fromkeys(subject.ensembles)))
    return values if key in LISTS else values[0]


def _check_together(plot: Mapping[str, Any], subject: Subject) -> None:
    for axis in "xy":
        ends = plot.get(name := f"{axis}lim", [1, 2])
        if len(ends) != 2 or ends[0] >= ends[1] or (plot.get(f"{axis}scale") == "log" and ends[0] <= 0):
            raise ParameterError(name, f"{name} must be [low, high], and positive on a log scale")
    for first, second in (("x", "y"), ("x", "series"), ("y", "series")):
        if first in plot and plot[first] == plot.get(second):
            raise ParameterError(second, f"{first} and {second} must be different parameters")
    free = len([name for name in subject.numeric if name != plot.get("series")])
    besides = " besides the series" if free < len(subject.numeric) else ""
    kind = plot.get("kind", "dots")
    if free < _AXES_NEEDED[kind]:
        raise ParameterError(
            "kind", f"a plot of kind {kind} needs {_AXES_NEEDED[kind]} swept numbers{besides}, not {free}"
        )
    if kind in ("transitions", "boundaries") and not any(measure.binary for measure in subject.measures):
        raise ParameterError("kind", f"a plot of {kind} needs a measure that is 0 or 1")
    drawn = plot.get("measures", [measure.name for measure in subject.measures[:1]])
    probability = any(measure.binary for measure in subject.measures if measure.name in drawn)
    if plot.get("contours") and not (len(subject.numeric) > 1 and probability):
        raise ParameterError("contours", "contours need two swept numbers, and a measure that is 0 or 1")


def _check_math(key: str, text: str) -> None:
    if "$" not in text:
        return
    from matplotlib.mathtext import MathTextParser

    for line in text.split("\n"):
        try:
            if (line.count("$") - line.count(r"\$")) % 2:
                raise ValueError(r"a $ is not closed; write \$ for the sign itself")
            MathTextParser("path").parse(line)
        except (ValueError, RecursionError) as error:
            reason = re.sub(r"^\w+Exception: |\s*\(at char.*", "", str(error).strip().split("\n")[-1])
            raise ParameterError(key, f"the mathematics in {quoted(line)} does not parse: {reason}") from None
