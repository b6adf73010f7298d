"""The one rule that picks a cell's theory among a result's curves, and says which curve it is."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.records import Curve
from rdr_cli.store.result import Result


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


def of_mean(result: Result, measure: str | None = None) -> Prediction:
    """The theory of a measure's mean in each cell, [*grid]."""
    return best(curves_of(result, measure), result.shape)
