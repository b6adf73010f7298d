"""The `claims` block."""

from typing import Any

from rdr_cli.config.experiment import Experiment
from rdr_cli.config.nodes import Node
from rdr_cli.config.ranges import read_values
from rdr_cli.core.errors import canonical, unknown
from rdr_cli.core.parameters import Parameter
from rdr_cli.core.records import CURVE_NAMES, Claim

_AGAINST_THEORY = ("curve", "value")
_KEYS = {
    "exact": ("curve",),
    "transition": (*_AGAINST_THEORY, "over", "along", "relative"),
    "near": (*_AGAINST_THEORY, "of", "over", "along", "relative"),
    "agree": ("reference", "between", "of", "over", "along", "relative"),
    "differ": ("reference", "between", "direction", "of", "over", "along", "relative"),
    "bound": (*_AGAINST_THEORY, "side", "over", "relative"),
}
_COMMON = ("kind", "statement", "reason", "tolerance", "ensembles", "measure", "where")


def read_claim(node: Node, experiment: Experiment) -> Claim:
    every_key = dict.fromkeys([*_COMMON, *(key for keys in _KEYS.values() for key in keys)])
    keys = node.mapping("a claim", every_key)
    if "kind" not in keys:
        raise node.error(f"a claim needs a `kind`: {', '.join(_KEYS)}")
    kind = keys["kind"].value(_choice("kind", *_KEYS))
    for key in keys.keys() - {*_COMMON, *_KEYS[kind]}:
        raise keys[key].error(f"a claim of kind {kind} takes no `{key}`")
    if "tolerance" not in keys and kind not in ("differ", "bound"):
        raise node.error(f"a claim of kind {kind} needs a `tolerance`")
    if "value" in keys and ("curve" in keys or (kind == "bound" and "side" not in keys)):
        raise keys["value"].error("`value` stands in place of `curve`, and a bound on it needs a `side`")
    if "along" in keys and not experiment.numeric_axes:
        raise keys["along"].error("`along` names a swept number, and there is none")
    if "between" in keys and not experiment.sweep:
        raise keys["between"].error("`between` names something swept, and there is no `sweep`")
    if "direction" in keys and "reference" not in keys:
        raise keys["direction"].error("`direction` needs a `reference` to lie above or below")

    simple = (
        Parameter("tolerance", float, "", low=0),
        Parameter("relative", bool, ""),
        Parameter("statement", str, ""),
        Parameter("reason", str, ""),
        _choice("measure", *(measure.name for measure in experiment.reports)),
        _choice("of", "mean", "transition", "width"),
        _choice("over", "each", "average", *(["trials"] if kind == "bound" else [])),
        _choice("curve", *CURVE_NAMES),
        _choice("side", "upper", "lower"),
        _choice("along", *experiment.numeric_axes),
        _choice("between", *experiment.sweep),
        _choice("direction", "above", "below"),
    )
    fields: dict[str, Any] = {p.name: keys[p.name].value(p) for p in simple if p.name in keys}
    if kind == "transition":
        fields["of"] = "transition"
    if "ensembles" in keys:
        fields["ensembles"] = [_ensemble(item, experiment) for item in keys["ensembles"].items()]
    if "value" in keys:
        values = [item.value(Parameter("value", float, "")) for item in keys["value"].items()]
        fields["value"] = values[0] if len(values) == 1 else values
    if "reference" in keys and "between" in keys:
        fields["reference"] = keys["reference"].value(_parameters(experiment)[fields["between"]])
    elif "reference" in keys:
        fields["reference"] = _ensemble(keys["reference"], experiment)
    if "where" in keys:
        fields["where"] = _where(keys["where"], experiment)
    if fields.get("of", "mean") != "mean":
        _check_transition(node, fields, experiment)
    claim = Claim(kind, **fields)
    if isinstance(claim.value, list) and len(claim.listed()) != 1:
        raise keys["value"].error(f"{len(claim.value)} values need one list of that length under `where`")
    if claim.of != "mean" and claim.along and claim.along in (claim.between, *claim.listed()):
        raise keys["along"].error(f"a {claim.of} along {claim.along} has no value at each {claim.along}")
    return claim


def _choice(name: str, *choices: str) -> Parameter:
    return Parameter(name, str, "", choices=choices)


def _ensemble(node: Node, experiment: Experiment) -> str:
    """A label or a name. One that the config leaves out is let through, and makes the claim inconclusive."""
    text = node.text("an ensemble")
    labels = [choice.label for choice in experiment.ensembles]
    if text in labels:
        return text
    names = list(experiment.catalog.ensembles)
    if canonical(text) in names:
        return canonical(text)
    if text.split("(")[0] in names:
        return text
    raise node.error(unknown("ensemble", text, [*labels, *names]))


def _parameters(experiment: Experiment) -> dict[str, Parameter]:
    """What a claim can select by: variables, and the parameters that are not files."""
    declared = (*experiment.problem.parameters, *experiment.axes)
    return {p.name: p for p in declared if p.kind in (int, float, str, bool)}


def _where(node: Node, experiment: Experiment) -> dict[str, Any]:
    parameters = _parameters(experiment)
    where: dict[str, Any] = {}
    for name, entry in node.mapping("where", parameters, "parameter").items():
        if entry.is_mapping and parameters[name].kind in (int, float):
            ends = entry.mapping(name, ("from", "to"))
            where[name] = {end: bound.value(parameters[name]) for end, bound in ends.items()}
        else:
            variants = experiment.grid.variants.get(name, {})
            where[name] = [  # a name that is not itself on the axis stands for its variants
                each
                for value in read_values(entry, parameters[name])
                for each in [k for k, v in variants.items() if v.name == value not in experiment.sweep[name]]
                or [value]
            ]
    return where


def _check_transition(node: Node, fields: dict[str, Any], experiment: Experiment) -> None:
    binary = [measure.name for measure in experiment.reports if measure.binary]
    if experiment.find:
        fields.setdefault("measure", experiment.find.measure)
    if not binary or fields.setdefault("measure", binary[0]) not in binary:
        raise node.error(
            f"a {fields['of']} needs a measure that is 0 or 1; here: {', '.join(binary) or 'none'}"
        )
