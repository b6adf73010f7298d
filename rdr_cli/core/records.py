"""Plain descriptions that travel from a problem, through the result file, to analysis and figures."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import RdrError

Kind = Literal["exact", "limit", "bound", "estimate", "guide", "scaling", "printed"]
CURVE_NAMES = (*get_args(Kind), "threshold")  # by which a claim picks a curve


@dataclass(frozen=True)
class Measure:
    """A quantity recorded in each cell of each trial."""

    name: str
    label: str
    binary: bool = False
    stands_for: str | None = None  # the measure that this one bounds, where that one cannot be computed

    def follows(self, curve: "Curve") -> bool:
        """Whether the curve predicts this measure, or the one that it stands for."""
        return curve.measure == (self.stands_for or self.name)

    def lower_bound(self) -> "Measure":
        return Measure(f"{self.name}_lower_bound", f"{self.label}, lower bound", stands_for=self.name)

    def upper_bound(self) -> "Measure":
        return Measure(f"{self.name}_upper_bound", f"{self.label}, upper bound", stands_for=self.name)


@dataclass(frozen=True)
class Curve:
    """A prediction over the grid.

    With a `measure`, it predicts that measure's mean. Without one it is a threshold: its
    value is a margin that changes sign where the transition is predicted. A `scaling`
    curve is known only up to a constant, which is fitted to the data.
    """

    name: str
    label: str
    kind: Kind
    measure: str | None = None
    side: Literal["upper", "lower"] = "upper"  # of a bound
    yardstick: str = ""  # what it is about, such as "ℓ1", if that is not the cell that it stands beside
    gaussian: bool = True  # whether it is derived for Gaussian maps; if not, its label says what it assumes

    @property
    def title(self) -> str:
        return f"{self.label} ({'fitted scaling' if self.kind == 'scaling' else self.kind})"


Theory = dict[Curve, float]
"""The predictions at one cell, best first."""


@dataclass(frozen=True)
class Answer:
    """The measures at one cell, and what supports them."""

    values: dict[str, float]
    evidence: dict[str, Any] = field(default_factory=dict)
    caveats: tuple[str, ...] = ()  # what the user must be told; they hold no number of this one trial

    def check(self, measures: Sequence[Measure]) -> None:
        """Nothing but a finite number, or a 0 or 1 where one is promised, becomes an outcome."""
        if self.values.keys() != {measure.name for measure in measures}:
            raise RdrError(f"expected the measures {[m.name for m in measures]}, not {list(self.values)}")
        for measure in measures:
            value = float(self.values[measure.name])
            if not (value in (0, 1) if measure.binary else math.isfinite(value)):
                raise RdrError(f"{measure.name} came out as {value}")


@dataclass(frozen=True)
class Shape:
    """One element of a planar diagram."""

    kind: Literal["region", "set", "line", "guide", "image", "span", "dot", "text"]
    points: list[list[float]]
    text: str = ""


@dataclass(frozen=True)
class Scene:
    """A planar diagram of one cell."""

    title: str
    shapes: list[Shape]


@dataclass(frozen=True)
class Claim:
    """A statement about a result, which `rdr check` tests. docs/claims.md explains the keys."""

    kind: str
    tolerance: float = 0.0
    statement: str = ""
    reason: str = ""
    ensembles: Sequence[str] = ()  # names or labels; all if empty
    reference: Any = None  # an ensemble, or a value of `between`
    measure: str | None = None
    of: str = "mean"
    over: str = "each"
    relative: bool = False
    curve: str | None = None
    value: float | Sequence[float] | None = None  # several go with the `where` list of their length
    side: str | None = None
    along: str | None = None
    where: Mapping[str, Any] = field(default_factory=dict)  # a list of values, or {"from": a, "to": b}
    between: str | None = None  # the swept name whose values are compared, in place of ensembles
    direction: str | None = None

    def listed(self) -> list[str]:
        """The names in `where` that list as many values as `value` does."""
        count = len(self.value) if isinstance(self.value, Sequence) else None
        return [name for name, rule in self.where.items() if isinstance(rule, list) and len(rule) == count]


@dataclass(frozen=True)
class Goal:
    """A bound on a measure. Whether a trial meets it is one more measure, which is not stored."""

    measure: str
    at_least: float | None = None
    at_most: float | None = None

    def verdicts(self, values: Array) -> Array:
        """1 where the values meet the goal, 0 where they do not, and −1 where they are NaN."""
        low = -math.inf if self.at_least is None else self.at_least
        met = (values >= low) & (values <= (math.inf if self.at_most is None else self.at_most))
        return np.where(np.isnan(values), np.int8(-1), met)

    def __str__(self) -> str:
        """Such as "distortion ≤ 0.2"."""
        if self.at_most is None:
            return f"{self.measure} ≥ {self.at_least:g}"
        return (
            "" if self.at_least is None else f"{self.at_least:g} ≤ "
        ) + f"{self.measure} ≤ {self.at_most:g}"

    @property
    def probability(self) -> Measure:
        return Measure(GOAL, f"Probability that {str(self).replace('_', ' ')}", binary=True)


@dataclass(frozen=True)
class Find:
    """A request to locate where a measure's probability crosses `level` along an axis, to ±`within`."""

    along: str
    within: float
    level: float
    measure: str


GOAL = "goal"
SUCCESS = Measure("success", "Probability of success", binary=True)
