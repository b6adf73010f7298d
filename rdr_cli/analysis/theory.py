"""The one rule that picks a cell's theory among a result's curves, and says which curve it is.

A curve is a cell's theory only if it predicts that cell. Any other is a yardstick, and has a name: "ℓ1" for
the ℓ1 threshold beside another algorithm, or "Gaussian" beside a map that Gaussian theory does not cover.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.records import SUCCESS, Curve
from rdr_cli.store.result import Result
from rdr_cli.theory.universality import in_universality_class, is_gaussian, shares_transition

GAUSSIAN = "Gaussian"


@dataclass(frozen=True)
class Prediction:
    """A value for each cell or line, with the curve that it comes from."""

    values: Array  # NaN where there is none
    sources: Array  # the curve for each value, or None
    curves: list[Curve]  # those that give a value, best first

    @property
    def kinds(self) -> Array:
        """The kind of each value's curve, as text; empty where there is no value."""
        kinds = [curve.kind if curve else "" for curve in self.sources.flat]
        return np.reshape(kinds, self.values.shape)


def predicts(curve: Curve) -> bool:
    """A scaling law lacks its constant, and a printed formula is shown only to be compared."""
    return curve.kind not in ("scaling", "printed")


def best(curves: Mapping[Curve, Array], shape: tuple[int, ...]) -> Prediction:
    """The first curve that predicts, with its gaps filled by exact laws and limits of the same measure.

    A bound, a guide or a threshold fills no gap, since one column would then mix two meanings.
    """
    values, sources, used = np.full(shape, np.nan), np.full(shape, None), list[Curve]()
    for curve, own in curves.items():
        fills = curve.measure is not None and curve.kind in ("exact", "limit")
        gaps = np.isnan(values) & ~np.isnan(own)
        if predicts(curve) and (fills or not used) and gaps.any():
            values[gaps], sources[gaps] = own[gaps], curve
            used.append(curve)
    return Prediction(values, sources, used)


def curves_of(result: Result, measure: str | None = None) -> dict[Curve, Array]:
    """The curves of a measure's mean, best first."""
    return {
        curve: values for curve, values in result.curves.items() if result.measure(measure).follows(curve)
    }


def borrowed(result: Result, curve: Curve, ensemble: int) -> bool:
    """Whether the curve is one of Gaussian maps, and the ensemble is another."""
    if not result.layout["random"] or "problem sha256" in result.meta["identity"]:  # a plug-in's own theory
        return False
    if not (curve.gaussian and predicts(curve)):
        return False
    return not is_gaussian(*_law(result, ensemble))


def _law(result: Result, ensemble: int) -> tuple[str, Cell]:
    """An ensemble's name and parameters. A plug-in may take a built-in's name, so it is given none."""
    entry = result.entries[ensemble]
    built_in = entry["key"].split(" revision ")[0].endswith("}")  # a plug-in's key ends with its hash
    return entry["name"] if built_in else "", entry["params"]


def yardstick_name(result: Result, curve: Curve, ensemble: int | None) -> str:
    """Empty if the curve predicts the ensemble's cells. None stands for a Gaussian map."""
    if curve.yardstick or ensemble is None or not borrowed(result, curve, ensemble):
        return curve.yardstick
    (name, params), config = _law(result, ensemble), result.config
    if curve.measure in (None, SUCCESS.name) and shares_transition(name, config["problem"], config["set"]):
        return ""
    return "" if result.layout["universal"] and in_universality_class(name, params) else GAUSSIAN


def title(result: Result, curve: Curve, ensembles: Iterable[int]) -> str:
    """What a legend calls the curve, beside these ensembles."""
    if GAUSSIAN not in curve.label and any(yardstick_name(result, curve, e) == GAUSSIAN for e in ensembles):
        return f"{curve.label} ({GAUSSIAN} {curve.kind})"
    return curve.title


@dataclass(frozen=True)
class Reference:
    """What stands beside one ensemble in each cell or line: its theory, or else a yardstick."""

    theory: Prediction
    yardstick: Array  # NaN where there is theory, or nothing at all
    yardstick_names: Array  # empty there


def reference(
    result: Result, curves: Mapping[Curve, Array], shape: tuple[int, ...], ensemble: int | None
) -> Reference:
    """Sort the curves into the ensemble's theory and its yardsticks."""
    names = {curve: yardstick_name(result, curve, ensemble) for curve in curves}
    own = best({curve: values for curve, values in curves.items() if not names[curve]}, shape)
    values, named = np.full(shape, np.nan), np.full(shape, "", object)
    for name in filter(None, dict.fromkeys(names.values())):
        found = best({curve: each for curve, each in curves.items() if names[curve] == name}, shape).values
        gaps = np.isnan(own.values) & np.isnan(values) & ~np.isnan(found)
        values[gaps], named[gaps] = found[gaps], name
    return Reference(own, values, named)


def of_mean(result: Result, measure: str | None = None, ensemble: int | None = None) -> Reference:
    """The reference for a measure's mean in each cell, [*grid]."""
    return reference(result, curves_of(result, measure), result.shape, ensemble)
