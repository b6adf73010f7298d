"""What the iterative algorithms share: when to stop, and hard thresholding."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import length

# A relative step or residual below this ends an iteration. It leaves an error far below any useful tolerance.
SETTLED = 1e-10
DIVERGED = 1e8  # an iterate this many times longer than the first will not come back


def limit(iterates: Iterator[Array], cap: int) -> Array:
    """The iterate that settles, or the last that the cap allows. One that diverges is NaN."""
    estimate = next(iterates)
    reach = DIVERGED * length(estimate) or np.inf
    for following in islice(iterates, cap - 1):
        step, estimate = length(following - estimate), following
        if not length(estimate) <= reach:
            return estimate * np.nan
        if step <= SETTLED * length(estimate):
            break
    return estimate


def largest_entries(vector: Array, count: int) -> Array:
    """The positions of the `count` entries of largest size."""
    return np.abs(vector).argpartition(-min(count, len(vector)))[-count:]


def pruned(vector: Array, count: int) -> Array:
    """The nearest vector with `count` nonzeros."""
    kept, nearest = largest_entries(vector, count), np.zeros(len(vector))
    nearest[kept] = vector[kept]
    return nearest
