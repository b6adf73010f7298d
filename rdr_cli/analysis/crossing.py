"""Where one line's probability crosses a level, from cells with very different numbers of trials.

Two arguments each give an interval, and the crossing lies in both.

- The bracket assumes no shape. It runs from the last cell that is surely above the level to the first
  that is surely below.
- The fit of `local_fit.py` is shorter for a smooth curve. It is not made for one that levels off near the
  level, as a curve with many lapses does.

A logistic curve with lapses is fitted first, by Bayes's rule on a grid, as in QUEST+. It says
where to look and what "near" means, and gives no interval.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from rdr_cli.analysis.intervals import Interval
from rdr_cli.analysis.local_fit import LocalFit
from rdr_cli.core.arrays import Array

_SCAN_CELLS = 49  # evenly spread over a line; a dip that falls between two of them may go unseen
ABSENT, LOST = -1, 2  # a value that was not computed, and one whose solver failed
_SURE, _FEW = 0.005, 16  # the error rate of a cell's test, up to so many trials at a level of ½
_LAPSES = 0.04  # share of the way from 0 or 1 to the level, at which the first fit's tails end
_CENTRES, _SCALES = 8, 16  # of the first fit: centres between two solved cells, and scales in all
_TAIL = 1.1  # by which a tail's log-odds must differ from the level's, one scale out
_LEVELS_OFF = 0.3  # the error rate of that test; a false alarm only costs a few more solves


@dataclass(frozen=True)
class Logistic:
    """The first fit. Over one `scale`, the log-odds fall by 1."""

    centre: float
    scale: float
    spread: float  # the centre's standard error


@dataclass(frozen=True)
class Line:
    """The distinct cells of a line, in the order in which the probability falls."""

    positions: Array  # ascending: the swept values, negated if the probability rises with them
    values: Array  # [trial, cell]: 0, 1, ABSENT or LOST
    level: float

    @cached_property
    def successes(self) -> Array:
        return np.count_nonzero(self.values == 1, axis=0)

    @cached_property
    def counts(self) -> Array:
        return self.successes + np.count_nonzero(self.values == 0, axis=0)

    @cached_property
    def lost(self) -> Array:
        return np.count_nonzero(self.values == LOST, axis=0)

    @cached_property
    def tried(self) -> Array:
        return self.counts + self.lost

    @cached_property
    def scan(self) -> Array:
        """The cells that survey the whole line. On a short line, some come more than once."""
        return np.rint(np.linspace(0, len(self.positions) - 1, _SCAN_CELLS)).astype(int)

    def reversed(self) -> "Line":
        return Line(-self.positions[::-1], self.values[:, ::-1], self.level)

    def seems_to_rise(self) -> bool:
        """Whether it ends higher than it starts, and starts at or below the level."""
        known = np.flatnonzero(self.counts)
        if len(known) < 2:
            return False
        first, last = (self.successes / np.maximum(self.counts, 1))[known[[0, -1]]]
        early = known[known <= known[0] + len(self.positions) // 4]  # they speak for a first cell in doubt
        low = self.successes[early].sum() <= self.level * self.counts[early].sum()
        return bool(last > first and (first <= self.level or (low and not self.above[known[0]])))

    @cached_property
    def above(self) -> Array:
        """Which cells are surely above the level, however the lost values went."""
        return scipy.special.bdtr(self.tried - self.successes, self.tried, 1 - self.level) < self._risks

    @cached_property
    def below(self) -> Array:
        """Which are surely below it."""
        return scipy.special.bdtr(self.successes + self.lost, self.tried, self.level) < self._risks

    @property
    def _risks(self) -> Array:
        """Each cell's error rate. One with many trials has been tested many times, as have its neighbours."""
        information = 4 * self.level * (1 - self.level) * self.tried
        return _SURE / np.sqrt(np.maximum(information / _FEW, 1))

    @cached_property
    def landmarks(self) -> tuple[Array, Array]:
        """The cells that are above the level, and the others, among the scan's and those that are sure."""
        marked, high = self.above | self.below, self.successes > self.level * self.counts
        # At a level of 0.99, two successes do not suggest that a cell is above it.
        marked[self.scan] |= (self.counts * np.where(high, 1 - self.level, self.level) >= 0.5)[self.scan]
        return np.flatnonzero(marked & high), np.flatnonzero(marked & ~high)

    @cached_property
    def dips(self) -> Array:
        """The low landmarks that come before a high one."""
        high, low = self.landmarks
        return low[low < high.max(initial=0)]

    @cached_property
    def stretch(self) -> slice:
        """The cells of the first fall through the level. Only a sure dip sets others apart from it."""
        (high, low), start = self.landmarks, 0
        for dip in self.dips[self.below[self.dips]].tolist():
            if dip > high[0]:
                return slice(start, low[low < high[high > dip][0]][-1] + 1)
            start = dip + 1
        return slice(start, len(self.positions))

    @cached_property
    def solved(self) -> Array:
        """The cells of that stretch that have a value."""
        return self.stretch.start + np.flatnonzero(self.counts[self.stretch])

    @cached_property
    def usable(self) -> slice:
        """The stretch, short of any cells at its ends that have lost every value."""
        barren = self.stretch.start + np.flatnonzero((self.lost * (self.counts == 0))[self.stretch])
        start = barren[barren < self.solved[0]].max(initial=self.stretch.start - 1) + 1
        return slice(start, barren[barren > self.solved[-1]].min(initial=self.stretch.stop))

    @cached_property
    def logistic(self) -> Logistic:
        """The posterior's summary. A priori, the centre is as likely at each cell, or off the line.

        Lost cells at the ends count as past the crossing or short of it, which keeps the search from them.
        """
        cells = self.stretch.start + np.flatnonzero(self.tried[self.stretch])
        x, size = self.positions[cells], len(self.positions)
        extent = np.ptp(self.positions)
        places = np.r_[-0.5 * size, cells, 1.5 * size]
        knots = np.r_[self.positions[0] - extent / 2, x, self.positions[-1] + extent / 2]
        edges = np.interp(np.arange(_CENTRES * (len(x) + 1) + 1) / _CENTRES, np.arange(len(knots)), knots)
        centres = (edges[1:] + edges[:-1]) / 2
        scales = np.geomspace(np.diff(self.positions).min() / 16, extent / 2, _SCALES)
        shape = scipy.special.expit(
            scipy.special.logit(self.level) - (x - centres[:, None]) / scales[:, None, None]
        )
        chances = (1 - _LAPSES) * shape + _LAPSES * self.level
        wins = self.successes[cells] + self.lost[cells] * (cells < self.usable.start)
        losses = (self.counts - self.successes)[cells] + self.lost[cells] * (cells >= self.usable.stop)
        likelihood = np.log(chances) @ wins + np.log1p(-chances) @ losses
        posterior = np.exp(likelihood - likelihood.max()) * np.repeat(np.diff(places), _CENTRES)
        posterior /= posterior.sum()
        low, centre, high = np.interp([0.16, 0.5, 0.84], np.r_[0, posterior.sum(axis=0).cumsum()], edges)
        return Logistic(centre, math.exp(posterior.sum(axis=1) @ np.log(scales)), (high - low) / 2)

    @cached_property
    def levels_off(self) -> bool:
        """Whether a tail seems to stay near the level, as with many lapses. No slope can be trusted then.

        A tail is what lies over a scale out, or else the outer third of that side.
        """
        u = (self.positions[self.solved] - self.logistic.centre) / self.logistic.scale
        for side, wins in ((-1, self.successes), (1, self.counts - self.successes)):
            distances = side * u
            start = min(1.0, distances.max() * 2 / 3)
            tail = self.solved[distances >= start]
            chance = scipy.special.expit(_TAIL * start - side * scipy.special.logit(self.level))
            as_few = scipy.special.bdtr(wins[tail].sum(), self.counts[tail].sum(), chance)
            if start > 0 and as_few < _LEVELS_OFF:
                return True
        return False

    @cached_property
    def side(self) -> int:
        """−1 or +1 if the crossing is surely before or after the stretch; otherwise 0."""
        if len(self.solved) == 0:
            return 0
        found, (first, last) = self.estimate, self.positions[self.stretch][[0, -1]]
        return int(found.low >= last) - int(found.high <= first)

    @cached_property
    def fit(self) -> LocalFit | None:
        return None if len(self.solved) < 2 or self.levels_off else self._fit(self.logistic.centre)

    def _fit(self, centre: float, lost: int = LOST) -> LocalFit | None:
        values = self.values[:, self.solved]
        values[values == LOST] = lost
        return LocalFit.of(self.positions[self.solved], values, self.level, centre, self.logistic.scale)

    @cached_property
    def _extremes(self) -> list[LocalFit | None]:
        """The fit, had every lost value been 0, and had every one been 1."""
        if self.fit is None or not self.lost.any():
            return [self.fit]
        return [self._fit(self.fit.crossing, lost) for lost in (0, 1)]

    @cached_property
    def estimate(self) -> Interval:
        """The crossing, with 95% limits that hold whichever way the lost values would have gone."""
        if len(self.solved) == 0 or len(self.positions) < 2:
            return Interval(math.nan, -math.inf, math.inf)
        positions = self.positions[self.stretch]
        low = positions[self.above[self.stretch]].max(initial=-np.inf)
        high = positions[self.below[self.stretch]].min(initial=np.inf)
        ends = np.array([fit.limits() if fit else (-np.inf, np.inf) for fit in self._extremes])
        if ends.min() < high and ends.max() > low:  # otherwise the fit is wrong, and the bracket stands
            low, high = max(low, ends.min()), min(high, ends.max())
        point = self.fit.crossing if self.fit and np.isfinite(ends).all() else math.nan
        if not (low < point < high or math.isfinite(high - low)):
            point = float(np.clip(self.logistic.centre, low, high))
        elif not low < point < high:
            point = (low + high) / 2
        return Interval(float(point), float(low), float(high))

    @cached_property
    def centre(self) -> float:
        """Where to look next. Unless the curve levels off, the first fit guesses better than the bracket."""
        if self.levels_off or (self.fit and self.estimate.point == self.fit.crossing):
            return self.estimate.point
        return float(np.clip(self.logistic.centre, *self.estimate.ends))

    def least_margin(self) -> float:
        """How far the fit's interval would reach with endless trials in the same cells, at the same rates."""
        if self.fit is None or not all(self._extremes):
            return math.inf
        return max(abs(fit.crossing - self.fit.crossing) + fit.allowance for fit in self._extremes if fit)
