"""Where a probability crosses a level, usually ½, and how wide the crossing is.

Intervals come from resampling whole trials, so they hold however a trial's cells are correlated.
They also span every curve that could pass through the grid's points, and every way that
the failed cells could have gone. Where a probability turns back, only its first crossing counts.
Where `find` has chosen the cells, `found.py` gives the estimates.
"""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import scipy

from rdr_cli.analysis import theory
from rdr_cli.analysis.found import Located, Tracks
from rdr_cli.analysis.intervals import ALPHA, Interval, Known, Means, student
from rdr_cli.analysis.relapses import first_fall
from rdr_cli.core.arrays import Array
from rdr_cli.core.records import GOAL, Curve
from rdr_cli.store.result import Result

RESAMPLES = 400  # they give a standard error, to about 4%
_RESAMPLED_AT_ONCE = 2_000_000  # probabilities, to bound memory
_THEORY_TRIALS = 100  # a rise in a curve counts if this many trials would show it; rounded grids make ripples
_TINY = 1e-300  # keeps a logarithm finite
_FLAT = 1e-9  # a curve that rests on the level crosses it in the middle of the rest
_TAIL = 1.96  # standard errors to a normal law's quantile at ALPHA/2


def crossing(curves: Array, grid: Array, level: float) -> tuple[Array, Array]:
    """Where each rising curve (last axis) reaches `level`, by linear interpolation after sorting.

    Also returns −1 or +1 where that happens before or after the grid, whose end is then given.
    Cells that are NaN are no part of their curve's grid.
    """
    span, side = _Curves(curves, grid).cross(level)
    return span[0], side


class _Curves:
    """Sorted curves [..., position], each with the grid of the cells in which it is defined."""

    def __init__(self, curves: Array, grid: Array) -> None:
        self.values, self.grid = np.sort(curves, axis=-1), np.broadcast_to(grid, curves.shape)
        absent = np.isnan(curves)
        self.last = np.maximum((~absent).sum(axis=-1, keepdims=True) - 1, 0)
        if absent.any():
            self.grid = np.take_along_axis(self.grid, absent.argsort(axis=-1, kind="stable"), -1)

    def cross(self, level: float) -> tuple[Array, Array]:
        """The crossing with the least and the most that it could be, [3, ...]; and its side of the grid."""
        spans, sides = [], []
        for nudged in (level - _FLAT, level + _FLAT):
            below = (self.values < nudged).sum(axis=-1, keepdims=True)
            ends = np.maximum(below - 1, 0), np.minimum(below, self.last)
            start, end, left, right = (
                np.take_along_axis(each, index, -1)[..., 0]
                for each in (self.values, self.grid)
                for index in ends
            )
            # Between whole numbers in a row nothing is skipped, unless the whole transition is.
            complete = (self.grid.dtype.kind == "i") & (np.abs(right - left) == 1) & (end - start < 1)
            shares = _shares(start, end, level)
            points = left + np.where(complete, shares[0], shares) * (right - left)
            spans.append([points[0], points.min(axis=0), points.max(axis=0)])
            sides.append((end < nudged).astype(int) - (start >= nudged))
        return np.mean(spans, axis=0), np.where(sides[0] == sides[1], sides[0], 0)


def _shares(start: Array, end: Array, level: float) -> Array:
    """How far into a step from `start` to `end` the level is met, where p, ln p or −ln(1 − p) is straight.

    The last two enclose every curve for which p and 1 − p are log-concave: normal, binomial, logistic
    and exponential laws among them. From 0, or to 1, they reach the step's end.
    """

    def share(first: Array, last: Array, goal: Any) -> Array:
        return np.clip((goal - first) / np.where(last > first, last - first, 1.0), 0, 1)

    def log(p: Any) -> Any:
        return np.log(np.maximum(p, _TINY))

    late = np.where(start > 0, share(log(start), log(end), log(level)), 1.0)
    early = np.where(end < 1, share(-log(1 - start), -log(1 - end), -log(1 - level)), 0.0)
    return np.array([share(start, end, level), late, early])


class Lines:
    """A result's grid, seen as lines along one swept parameter."""

    def __init__(self, result: Result, measure: str, along: str, level: float = 0.5) -> None:
        self.result, self.measure, self.along, self.level = result, measure, along, level
        self.levels = {"transition": (level,), "width": (0.1, 0.9)}
        self.monotone = 0 if measure == GOAL else result.layout["monotone"].get(along, 0)
        self.tracks = Tracks(result, measure, along, level) if result.find else None
        self.grid = np.array(result.sweep[along])
        self.axis = list(result.sweep).index(along)
        self.rising = self._direction() > 0
        positions, self.rounding = self._positions()
        self.uphill = positions[..., :: 1 if self.rising else -1]
        self.predictions, self.remarks = cache(self._predictions), cache(self._remarks)
        self.estimates = cache(self._found if self.tracks else self._estimates)

    def _positions(self) -> tuple[Array, Any]:
        """Where each cell stands on its line, and how far rounding may have moved it.

        Several values of a variable, which has no label, can round to one cell. It stands at their middle.
        """
        layout = self.result.layout
        if self.tracks:
            positions = np.full(self.result.defined.size, np.nan)
            for runs, places in zip(self.tracks.runs, self.tracks.positions, strict=True):
                for cells, place in zip(runs, places, strict=True):
                    positions[cells] = place
            return self.arrange(positions.reshape(self.result.shape)), 0.0
        if not self.result.derived or layout["labels"][self.along] != self.along or len(self.grid) < 2:
            return self.grid, 0.0
        derived = self.arrange(np.array(list(self.result.derived.values())))
        changes = (np.diff(derived) != 0).any(axis=0)
        starts, ends = (np.pad(changes, [(0, 0), side], constant_values=True) for side in ((1, 0), (0, 1)))
        first = np.maximum.accumulate(np.where(starts, self.grid, -np.inf), axis=-1)
        last = np.minimum.accumulate(np.where(ends, self.grid, np.inf)[:, ::-1], axis=-1)[:, ::-1]
        # The error is half of the least step of the variable that moves a whole number by 1.
        whole = derived[[layout["derived"][name] == "int" for name in self.result.derived]]
        slopes = np.fmax.reduce(np.abs(np.diff(whole)) / np.diff(self.grid), axis=(0, 2), initial=0.0)
        return (first + last) / 2, np.where(slopes > 0, 0.5, 0.0) / np.maximum(slopes, _TINY)

    def _direction(self) -> float:
        """As the problem declares it, or else as the data and the theory lean."""
        if declared := self.monotone or (self.tracks and self.tracks.trend):
            return declared
        curves = [self.result.mean(self.measure, e) for e in range(len(self.result.ensembles))]
        predicted = theory.best(theory.curves_of(self.result, self.measure), self.result.shape)
        lines = self.arrange(np.array([*curves, predicted.values]))
        known = np.isfinite(lines)
        first = np.take_along_axis(lines, known.argmax(axis=-1, keepdims=True), -1)
        middle = (known @ self.grid / np.maximum(known.sum(axis=-1), 1))[..., None]
        return float(np.nansum((lines - first) * (self.grid - middle)) or 1.0)

    def arrange(self, values: Array) -> Array:
        """From [..., *grid] to [..., line, position]."""
        lead = values.ndim - len(self.result.shape)
        return np.moveaxis(values, lead + self.axis, -1).reshape(*values.shape[:lead], -1, len(self.grid))

    def places(self) -> list[dict[str, Any]]:
        """The other swept parameters, for each line."""
        others = {name: values for name, values in self.result.sweep.items() if name != self.along}
        return [dict(zip(others, values, strict=True)) for values in itertools.product(*others.values())]

    def _first_falls(self, chances: Array, trials: Any) -> Array:
        """The cells that locate each line's transition, [line, position]."""
        lines, order = self.arrange(chances), np.s_[:: -1 if self.rising else 1]
        if self.monotone:
            return np.ones(lines.shape, bool)
        counts = self.arrange(np.broadcast_to(trials, chances.shape))
        pairs = zip(lines[:, order], counts[:, order], strict=True)
        return np.array([first_fall(p, n, self.level)[order] for p, n in pairs])

    def _curves(self, values: Array, kept: Array | bool = True) -> _Curves:
        """The `kept` cells of the lines, all rising."""
        lines = self.arrange(values) if np.all(kept) else np.where(kept, self.arrange(values), np.nan)
        return _Curves(lines[..., :: 1 if self.rising else -1], self.uphill)

    def _locate(self, versions: Sequence[_Curves], levels: tuple[float, ...]) -> tuple[Array, Array]:
        """The crossing of one level or the distance between two, and the side where the grid cuts it off.

        The first is [3, ..., line]: the first version's estimate, and the least and the most that the grid
        allows in any version. The second is [version, ..., line].
        """
        found = []
        for level in levels:
            spans, sides = map(np.array, zip(*(curves.cross(level) for curves in versions), strict=True))
            found.append((np.array([spans[0, 0], spans[:, 1].min(axis=0), spans[:, 2].max(axis=0)]), sides))
        span, side = found[0][0], found[0][1] * (1 if self.rising else -1)
        if len(levels) == 2:
            first, last = (found[0][0], found[1][0])[:: 1 if self.rising else -1]
            span, side = last - first[[0, 2, 1]], np.abs(found[0][1]) | np.abs(found[1][1])
        span = span + len(levels) * self.rounding * np.reshape([0, -1, 1], (3,) + (1,) * (span.ndim - 1))
        return np.where(versions[0].last[..., 0] > 0, span, np.nan), side

    def _predictions(self, quantity: str) -> dict[Curve, Array]:
        """Each curve's transition or width on each line, best first; NaN where it is off the grid."""
        found = {}
        for curve, values in sorted(self.result.curves.items(), key=lambda item: item[0].measure is None):
            # A threshold is the 50% point of the problem's own verdict, so it predicts no goal.
            halfway = self.levels[quantity] == (0.5,) and (self.measure != GOAL or curve.yardstick)
            if curve.measure == self.measure or (curve.measure is None and halfway):
                levels = self.levels[quantity] if curve.measure else (0.0,)
                chances = values if curve.measure else scipy.special.expit(values)
                kept = self._first_falls(chances, _THEORY_TRIALS)
                span, (side,) = self._locate([self._curves(values, kept)], levels)
                found[curve] = np.where(side == 0, span[0], np.nan)
        return {curve: points for curve, points in found.items() if np.isfinite(points).any()}

    def reference(self, quantity: str, ensemble: int) -> theory.Reference:
        """The ensemble's theory on each line, or else a yardstick."""
        return theory.reference(self.result, self.predictions(quantity), (len(self.places()),), ensemble)

    def failed(self, ensemble: int) -> Array:
        """The number of failed values on each line."""
        if not self.result.failed:
            return np.zeros(len(self.places()), int)
        return self.arrange(self.result.tally(ensemble)[1].reshape(self.result.shape)).sum(axis=-1)

    def _found(self, ensemble: int) -> dict[str, "Crossings | Located"]:
        """The cells that `find` chooses say little of the tails, so there is no width."""
        assert self.tracks is not None
        located = self.tracks.located(ensemble, self.rising)
        return {"transition": located, "width": Located([None] * len(located.tracks))}

    def _estimates(self, ensemble: int) -> dict[str, "Crossings | Located"]:
        """The ensemble's transition and width. It needs two trials."""
        means, shape = Means(self.result, self.measure, ensemble), self.result.shape
        kept = self._first_falls(means.point.reshape(shape), means.counts.reshape(shape))
        located: dict[str, list[tuple[Array, Array]]] = {name: [] for name in self.levels}
        for versions in _resamples(means):
            curves = [self._curves(each.reshape(-1, *shape), kept) for each in versions]
            for name, levels in self.levels.items():
                located[name].append(self._locate(curves, levels))
        successes = np.rint(np.nan_to_num(means.point) * means.counts)
        observed = [
            means.point,
            *(_extremes(successes, means.counts, means.failed) if means.failures else []),
        ]
        curves = [self._curves(each.reshape(shape), kept) for each in observed]
        tried = means.counts + means.failed  # the extremes, which give the limits, count both
        fewest = self.arrange(np.where(tried > 0, tried, means.trials).reshape(shape)).min(axis=-1)
        found: dict[str, Crossings | Located] = {}
        for name, levels in self.levels.items():
            span, side = self._locate(curves, levels)
            spans, sides = (np.concatenate(part, axis=-2) for part in zip(*located[name], strict=True))
            cut = np.array([((side == s) | ((sides == s).mean(1) > ALPHA / 2)).any(0) for s in (-1, 1)])
            tail = min(levels[0], 1 - levels[0])  # a crossing there rests on the trials in that tail
            informative = np.maximum(np.rint(2 * tail * fewest), 2)
            floor = 0.0 if name == "width" else -np.inf
            found[name] = Crossings(span, spans, side[0], cut | (fewest < 2), informative, floor)
        return found

    def _remarks(self, ensemble: int) -> list[str]:
        """For each line, what a reader must know about its transition, such as why there is none."""
        result, measure = self.result, self.measure
        if self.tracks:
            tracks = self.tracks.of(ensemble)
            return [self.tracks.remark(tracks[n]) if n in tracks else "" for n in range(len(self.places()))]
        if len(result.with_values(ensemble)) < 2:
            return ["fewer than two trials are done"] * len(self.places())
        means = Means(result, measure, ensemble)
        chances, counts = (each.reshape(result.shape) for each in (means.point, means.counts))
        found = []
        falls = self._first_falls(chances, counts)
        for line, kept in zip(self.arrange(chances), falls, strict=True):
            used = self.grid[np.isfinite(line) & kept]
            if np.isfinite(line).sum() < 2:
                found.append("fewer than two cells have a value")
            elif len(used) < 2:
                way = "falls" if self.rising else "rises"
                found.append(f"{measure} {way} with {self.along} here, unlike the rest")
            elif kept.all():
                found.append("")
            else:
                early = not kept[-1 if self.rising else 0]  # before the crossing, from where it is high
                turn = "falls again" if early and kept[0 if self.rising else -1] else "rises again"
                found.append(f"{measure} {turn}, so only {self.along} {used[0]:g} to {used[-1]:g} is used")
        return found

    def rounding_note(self) -> str:
        """Which value of a variable a transition means, if a formula rounds it to one side."""
        formulas = {name: str(self.result.config["params"][name]) for name in self.result.derived}
        for name, text in formulas.items():
            if (way := re.search(r"\b(floor|ceil)\b", text)) and re.search(rf"\b{self.along}\b", text):
                side = "lower" if way[1] == "floor" else "higher"
                return (
                    f"transitions are in {self.along} as it is swept, before {name} = {text} rounds it. "
                    f"In the {self.along} that {name} stands for, they are {side} by about half a step of "
                    f"{name}. Without `{way[1]}`, rdr rounds to the nearest, and the two agree."
                )
        return ""


def _extremes(successes: Array, counts: Array, failed: Array) -> list[Array]:
    """The probabilities, had every failed cell come out as 0, and had every one come out as 1."""
    with np.errstate(invalid="ignore"):
        return [successes / (counts + failed), (successes + failed) / (counts + failed)]


def _resamples(means: Means) -> Iterator[list[Array]]:
    """Groups of resampled probabilities, [resample, cell], each with its extremes if any cell failed."""
    trials, cells = means.values.shape
    rng = np.random.default_rng(0)
    chances, draws = np.full(trials, 1 / trials), np.empty((RESAMPLES, trials), np.float32)
    for row in draws:
        row[:] = rng.multinomial(trials, chances)

    def total(weights: Array, flags: Callable[[slice], Array]) -> Array:
        return np.asarray(
            sum(weights[:, block] @ flags(block).astype(np.float32) for block in means.blocks), float
        )

    for weights in np.array_split(draws, -(-RESAMPLES * cells // _RESAMPLED_AT_ONCE)):
        successes = total(weights, lambda block: means.values[block] > 0)
        counts = means.counts if means.whole else total(weights, means.present)
        # A cell that no drawn trial has keeps its mean, so that all resamples share one grid.
        versions = [
            np.divide(successes, counts, out=np.tile(means.point, (len(weights), 1)), where=counts > 0)
        ]
        if means.failures:
            failed = total(weights, means.lost)
            versions += [np.where(np.isnan(p), means.point, p) for p in _extremes(successes, counts, failed)]
        del successes
        yield versions


@dataclass
class Crossings(Known):
    """A transition or width on each line. An interval is open where the grid may have cut it off."""

    span: Array  # [3, line]: the estimate, and the least and the most that the grid allows
    replicates: Array  # the same for each resample: [3, resample, line]
    side: Array  # −1 or +1 where the estimate is off the grid
    cut: Array  # [2, line]: whether the truth may be off the grid, below and above
    trials: Array  # [line]: those that set Student's degrees of freedom
    floor: float = -np.inf

    def __post_init__(self) -> None:
        self.point = self.span[0]

    def each(self, alpha: float = ALPHA) -> Interval:
        return self._interval(self.span, self.replicates, self.cut, self.trials, alpha)

    def average(self, items: Array, weights: Array) -> Interval:
        span, replicates = (part[..., items] @ weights for part in (self.span, self.replicates))
        cut = np.asarray(self.cut[:, items].any(axis=1))
        return self._interval(span, replicates, cut, self.trials[items].min(), ALPHA)

    def paired(self, partners: Array) -> "Crossings":
        """Each line less its partner, resample by resample."""
        span, replicates = (part - part[..., partners][[0, 2, 1]] for part in (self.span, self.replicates))
        cut = self.cut | self.cut[::-1, partners]
        trials = np.minimum(self.trials, self.trials[partners])
        return Crossings(span, replicates, np.sign(self.side - self.side[partners]), cut, trials)

    def _interval(self, span: Array, replicates: Array, cut: Array, trials: Any, alpha: float) -> Interval:
        """Each end has its own standard error, raised where its resamples have a long tail outward."""
        errors = replicates[1:].std(axis=1, ddof=1)
        tails = (
            span[1] - np.quantile(replicates[1], ALPHA / 2, axis=0),
            np.quantile(replicates[2], 1 - ALPHA / 2, axis=0) - span[2],
        )
        ends = student(span[1:], np.maximum(errors, np.array(tails) / _TAIL), trials, alpha)
        low, high = np.maximum(ends.low[0], self.floor), ends.high[1]
        return Interval(span[0], np.where(cut[0], -np.inf, low), np.where(cut[1], np.inf, high))


def main_lines(
    result: Result, along: str | None = None, measure: str | None = None, level: float | None = None
) -> Lines | None:
    """The lines on which the result has a transition, if it has one. The level is `find`'s, or else ½."""
    along, main = along or result.layout["along"], result.main_measure
    predicted = {curve.measure for curve in result.curves}
    binary = [m.name for m in result.reports.values() if m.binary and m.name in predicted]
    measure = measure or (main.name if main.binary else next(iter(binary), None))
    if not (measure and along and result.layout["random"]) or len(result.sweep[along]) < 2:
        return None
    return Lines(result, measure, along, level or (result.find.level if result.find else 0.5))
