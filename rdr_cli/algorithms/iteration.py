"""What the iterative algorithms share: unit columns, when to stop, and hard thresholding."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import length
from rdr_cli.solvers.columns import Matrix, UnitColumns

# A relative step or residual below this ends an iteration. It leaves an error far below any useful tolerance.
SETTLED = 1e-10
DIVERGED = 1e8  # an iterate this many times longer than the first will not come back


def on_unit_columns(find: Callable[[UnitColumns], Array], matrix: Matrix, column_norms: Array) -> Array:
    """What is found on the normalised columns, as an estimate for the matrix. It may come normalised."""
    columns = matrix if isinstance(matrix, UnitColumns) else UnitColumns(matrix, column_norms)
    return find(columns) / columns.sizes


def limit(iterates: Iterator[Array], cap: int) -> Array:
    """The iterate that settles, or the last that the cap allows. One that diverges is NaN."""
    estimate = next(iterates)
    reach = DIVERGED * length(estimate) or np.inf
    for following in islice(iterates, cap - 1):
        step, size, estimate = length(following - estimate), length(following), following
        if not size <= reach:
            return estimate * np.nan
        if step <= SETTLED * size:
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
