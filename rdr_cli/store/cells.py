"""Values by cell. A cell is done once it holds a value, and is pending unless it is done or has failed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array

_BLOCK_VALUES = 4_000_000  # trials are taken in blocks of this many values, to bound memory

Unit = tuple[int, int]
"""The positions of an ensemble and a trial."""

Failures = Mapping[str, Array]
"""The failed cells of one trial, as sorted flat indices, by the reason why they failed."""

NO_CELLS = np.empty(0, np.intp)


@dataclass(frozen=True, slots=True)
class Outcome:
    """What some cells of one trial came to."""

    unit: Unit
    cells: Array | None = None  # the flat indices of those that are done; None if every defined cell is
    values: Mapping[str, Array] = field(default_factory=dict)  # by measure, for `cells` or for the flat grid
    failures: Failures = field(default_factory=dict)
    caveats: Mapping[str, Array] = field(default_factory=dict)  # the done cells that each concerns

    @classmethod
    def failure(cls, unit: Unit, cells: Array, reason: str) -> "Outcome":
        return cls(unit, NO_CELLS, {}, {reason: cells})


def missing(binary: bool, shape: tuple[int, ...]) -> Array:
    """An array with no value in it: −1 for a measure that is 0 or 1, else NaN."""
    return np.full(shape, -1, np.int8) if binary else np.full(shape, np.nan)


def known(values: Array) -> Array:
    """Where the stored values of one measure exist."""
    return values >= 0 if values.dtype == np.int8 else ~np.isnan(values)


def any_known(measures: Iterable[Array]) -> Array:
    """Which cells are done, from the same part of each measure's array. A cell may lack some measures."""
    first, *others = measures
    done = known(first)
    for values in others:
        done |= known(values)
    return done


def as_floats(values: Array) -> Array:
    return np.where(values < 0, np.nan, values) if values.dtype == np.int8 else np.array(values)


def blocks(trials: int, cells: int) -> list[slice]:
    """Slices of the trials, each small enough to hold as doubles."""
    size = max(_BLOCK_VALUES // max(cells, 1), 1)
    return [slice(start, min(start + size, trials)) for start in range(0, trials, size)]


def as_ranges(failures: Failures) -> list[list[Any]]:
    """For JSON: each reason, with its cells as [start, stop) ranges. Most failures come in runs.

    >>> as_ranges({"no solver": np.array([2, 3, 4, 9])})
    [['no solver', [[2, 5], [9, 10]]]]
    """
    listed = []
    for reason, cells in sorted(failures.items()):
        breaks = np.flatnonzero(np.diff(cells) != 1)
        ranges = np.column_stack([cells[np.r_[0, breaks + 1]], cells[np.r_[breaks, -1]] + 1])
        listed.append([reason, ranges.tolist()])
    return listed


def from_ranges(listed: Iterable[Sequence[Any]], size: int) -> Failures:
    """The inverse of `as_ranges`, on a grid of `size` cells."""
    failures = {}
    for reason, ranges in listed:
        if not all(0 <= start < stop <= size for start, stop in ranges):
            raise ValueError("a failed cell is off the grid")
        failures[str(reason)] = np.concatenate([np.arange(*each) for each in ranges])
    return failures
