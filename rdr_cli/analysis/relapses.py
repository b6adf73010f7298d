"""Lines on which a probability does not move one way. Their transition is the first from the high end."""

import numpy as np
import scipy

from rdr_cli.analysis.intervals import ALPHA
from rdr_cli.core.arrays import Array


def first_fall(chances: Array, trials: Array, level: float = 0.5) -> Array:
    """Which cells of a line lie between the peak and the trough of its first fall through the level.

    A fall ends where the probability rises by more than chance explains. So a line that only falls, give or
    take its noise, keeps every cell. One that crosses only upward keeps none. NaN is no value.

    >>> first_fall(np.array([0.9, 0.7, 0.2, 0.1, 0.3, 0.6]), np.full(6, 70)).astype(int)
    array([1, 1, 1, 1, 0, 0])
    """
    cells = np.flatnonzero(np.isfinite(chances))
    p, n, kept = chances[cells], trials[cells], np.ones(len(chances), bool)
    if not (np.diff(p) > 0).any() or not p.max() >= level > p.min():
        return kept
    # Bonferroni's rule, over the pairs of cells that are not certain, with one certain cell at either end.
    uncertain = np.count_nonzero((p > 0) & (p < 1)) + 2
    needed = -scipy.special.ndtri(ALPHA / (uncertain * (uncertain - 1) / 2))
    start = trough = 0
    stop = len(p)
    for cell in range(1, len(p)):
        if p[cell] <= p[trough]:
            trough = cell
        elif _rise(p[[trough, cell]], n[[trough, cell]]) > needed:
            if p[start : trough + 1].max() >= level > p[trough]:
                stop = trough + 1
                break
            start = trough = cell
    if start:  # what is left of the rise
        start += int(p[start:stop].argmax())
    kept[cells[:start]] = kept[cells[stop:]] = False
    if not p[start:stop].max() >= level > p[start:stop].min():
        kept[cells] = False
    return kept


def _rise(chances: Array, trials: Array) -> float:
    """The second less the first, in standard errors."""
    pooled = chances @ trials / trials.sum()
    return float((chances[1] - chances[0]) / np.sqrt(pooled * (1 - pooled) * (1 / trials).sum()))
