"""Means over trials, with confidence intervals."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.store.cells import blocks, known
from rdr_cli.store.result import Result

ALPHA = 0.05
_LARGEST_EXPONENT = 100  # keeps a margin finite where the trials are very few


@dataclass(frozen=True)
class Interval:
    """An estimate with its confidence limits: three numbers, or three arrays of one shape."""

    point: Any
    low: Any
    high: Any

    @property
    def ends(self) -> tuple[Any, Any]:
        return self.low, self.high

    @property
    def margin(self) -> Any:
        """How far it reaches on its longer side."""
        return np.maximum(self.point - self.low, self.high - self.point)

    def minus(self, other: "Interval", correlation: Any = 0.0) -> "Interval":
        """The difference of two estimates. Independent margins add in squares, side by side."""

        def margin(first: Any, second: Any) -> Any:
            if not np.any(correlation):
                return np.hypot(first, second)
            return np.sqrt(first**2 + second**2 - 2 * correlation * first * second)

        gap = self.point - other.point
        return Interval(
            gap,
            gap - margin(self.point - self.low, other.high - other.point),
            gap + margin(self.high - self.point, other.point - other.low),
        )

    def times(self, factor: Any) -> "Interval":
        return Interval(self.point * factor, self.low * factor, self.high * factor)

    def __getitem__(self, index: Any) -> "Interval":
        return Interval(self.point[index], self.low[index], self.high[index])


def proportion(successes: Any, trials: Any, alpha: float = ALPHA) -> Interval:
    """The exact interval of Clopper and Pearson. Both counts may be arrays."""
    shape = np.broadcast_shapes(np.shape(successes), np.shape(trials))
    pairs, positions = np.unique(successes + 1j * np.asarray(trials), return_inverse=True)  # few are distinct
    counts, rest = pairs.real, pairs.imag - pairs.real
    low = np.where(counts > 0, scipy.special.betaincinv(np.maximum(counts, 1), rest + 1, alpha / 2), 0.0)
    high = np.where(rest > 0, 1 - scipy.special.betaincinv(np.maximum(rest, 1), counts + 1, alpha / 2), 1.0)
    return Interval(counts / _positive(pairs.imag), low, high)[positions.reshape(shape)]


def student(point: Any, stderr: Any, trials: Any, alpha: float = ALPHA) -> Interval:
    distinct, positions = np.unique(trials, return_inverse=True)
    margin = scipy.special.stdtrit(distinct - 1, 1 - alpha / 2)[positions.reshape(np.shape(trials))] * stderr
    return Interval(point, point - margin, point + margin)


def _positive(counts: Any) -> Any:
    """As a divisor: NaN in place of a count that is too small."""
    return np.where(counts > 0, counts, np.nan)


class Known:
    """Numbers without sampling error, such as a theory curve."""

    def __init__(self, point: Array) -> None:
        self.point = np.ravel(point)

    def each(self, alpha: float = ALPHA) -> Interval:
        return Interval(self.point, self.point, self.point)

    def average(self, items: Array, weights: Array) -> Interval:
        mean = self.point[items] @ weights
        return Interval(mean, mean, mean)


class Gaps(Known):
    """The differences between two independent estimates."""

    def __init__(self, first: Known, second: Known) -> None:
        super().__init__(first.point - second.point)
        self.first, self.second = first, second

    def each(self, alpha: float = ALPHA) -> Interval:
        return self.first.each(alpha).minus(self.second.each(alpha))

    def average(self, items: Array, weights: Array) -> Interval:
        return self.first.average(items, weights).minus(self.second.average(items, weights))


class Means(Known):
    """One ensemble's mean in each cell, flattened; NaN where the cell has no value.

    Cells may have different numbers of values. A mean is that of the values that exist. A probability's
    interval holds whichever way the failed cells would have gone; a real measure has no such bound.
    """

    least = 0  # that a trial can give, where the measure is binary

    def __init__(self, result: Result, measure: str, ensemble: int) -> None:
        super().__init__(result.mean(measure, ensemble))
        self.binary, self.random = result.measure(measure).binary, result.layout["random"]
        indices = np.flatnonzero(result.in_use()[ensemble])  # of the trials
        self.values = result.rows(measure, ensemble, indices)  # [trial, cell]
        self.trials, self.blocks = len(indices), blocks(*self.values.shape)
        self.whole = bool((result.done_counts[ensemble, indices] == result.size).all())
        self.counts = np.where(np.isnan(self.point), 0, self.trials) if self.whole else self._count()
        self.failures: dict[int, Array] = {}  # the failed cells, by row of `values`
        self.failed = np.zeros(len(self.point), int)
        if trials := [trial for owner, trial in result.failed_trials() if owner == ensemble]:
            # Where other measures have values and this one has none, it is undefined, and has not failed.
            undefined = (self.counts == 0) & (result.tally(ensemble)[0] > 0)
            for trial in trials:
                cells = np.concatenate(list(result.failed[ensemble, trial].values()))
                self.failures[int(np.searchsorted(indices, trial))] = cells = cells[~undefined[cells]]
                self.failed[cells] += 1

    def present(self, block: slice) -> Array:
        """Which values of these trials exist."""
        return known(self.values[block])

    def lost(self, block: slice) -> Array:
        """Which have failed."""
        flags = np.zeros(self.values[block].shape, bool)
        for row in self.failures.keys() & range(block.start, block.stop):
            flags[row - block.start, self.failures[row]] = True
        return flags

    def _count(self) -> Array:
        return sum((self.present(block).sum(axis=0) for block in self.blocks), np.zeros(len(self.point), int))

    def _deviations(self, block: slice) -> Array:
        """From the mean; 0 where there is no value."""
        gaps = self.values[block] - self.point
        return gaps if self.whole else np.where(self.present(block), gaps, 0.0)

    def _moment(self, power: int) -> Array:
        parts = ((self._deviations(block) ** power).sum(axis=0) for block in self.blocks)
        return np.asarray(sum(parts)) / _positive(self.counts)

    @property
    def stderr(self) -> Array:
        if not self.random:
            return self.point * 0.0
        variance = self.point * (1 - self.point) if self.binary else self._moment(2)
        return np.sqrt(variance / _positive(self.counts - 1))

    def each(self, alpha: float = ALPHA) -> Interval:
        if not self.random:
            return super().each()
        return self._shares(alpha) if self.binary else student(self.point, self.stderr, self.counts, alpha)

    def _shares(self, alpha: float) -> Interval:
        successes, tried = np.rint(np.nan_to_num(self.point) * self.counts), self.counts + self.failed
        least = proportion(successes, tried, alpha)
        most = proportion(successes + self.failed, tried, alpha) if self.failures else least
        return Interval(self.point, least.low, most.high).times(np.where(tried > 0, 1.0, np.nan))

    def far(self, alpha: float) -> Interval:
        """`each` for a tiny alpha, at which Student's interval is too short on a skewed measure's long side.

        With a = skewness/√n, the quantile t is off by about a·t²/3. A sample that misses the tail also
        understates its skewness, so each margin grows by exp(a·t), with a raised by its standard error.
        """
        usual, counts = self.each(alpha), _positive(self.counts)
        if self.binary or not self.random:
            return usual
        cube = self._moment(2) ** 1.5
        skewness = self._moment(3) / np.where(cube > 0, cube, 1.0)
        quantile = student(0.0, counts**-0.5, self.counts, alpha).high
        low, high = (
            (usual.high - self.point) * np.exp(np.minimum(quantile * skew, _LARGEST_EXPONENT))
            for skew in np.maximum([-skewness, skewness], 0) + np.sqrt(6 / counts)
        )
        return Interval(self.point, self.point - low, self.point + high)

    def average(self, items: Array, weights: Array) -> Interval:
        """Each trial is averaged over the cells first, so their correlation does no harm.

        Where a cell has values in n of the N trials, each deviation from its mean counts N/n times.
        """
        if not self.random:
            return super().average(items, weights)
        if self.binary and len(items) == 1:
            return self.each()[items[0]].times(weights[0])
        counts, mean = self.counts[items], self.point[items] @ weights
        if (counts == self.trials).all():
            totals = np.concatenate([self.values[block][:, items] @ weights for block in self.blocks])
        else:
            scaled = weights * self.trials / counts
            totals = mean + np.concatenate([self._deviations(b)[:, items] @ scaled for b in self.blocks])
        if self.binary and np.ptp(totals) == 0:  # no spread yet: allow for a kind of trial not seen so far
            unseen = proportion(0, counts.min()).high
            return Interval(mean, *(mean + unseen * (end * weights.sum() - mean) for end in (self.least, 1)))
        spread = totals.std(ddof=1) if self.trials > 1 else np.nan
        return student(totals.mean(), spread / np.sqrt(self.trials), counts.min())

    def paired(self, partners: Array) -> "Means":
        """Each cell less its partner, in the trials that have both."""
        return _PairedMeans(self, partners)


class _PairedMeans(Means):
    least = -1

    def __init__(self, means: Means, partners: Array) -> None:
        vars(self).update(vars(means))
        self._means, self._partners = means, partners
        self.values, self.counts = means.values - means.values[:, partners], self._count()
        self.point = means.point - means.point[partners]
        if not self.whole:
            sums = self.values.sum(axis=0, where=self.present(slice(None)), dtype=float)
            self.point = sums / _positive(self.counts)

    def present(self, block: slice) -> Array:
        own = self._means.present(block)
        return own & own[:, self._partners]

    def _shares(self, alpha: float) -> Interval:
        """Only the trials in which the two cells disagree count, and the two ways exclude each other."""
        present, least = self.present(slice(None)), _positive(self.counts) ** -2.0
        won, lost = (proportion(((self.values == s) & present).sum(0), self.counts, alpha) for s in (1, -1))
        odds = won.point * lost.point / np.maximum((1 - won.point) * (1 - lost.point), least)
        return won.minus(lost, -np.sqrt(odds))


def fit_scaling(shape: Array, means: Array) -> Array:
    """The multiple of `shape` that is nearest to `means` in least squares."""
    both = np.isfinite(shape) & np.isfinite(means)
    size = shape[both] @ shape[both]
    return shape * (shape[both] @ means[both] / size if size else np.nan)
