"""Finding a monotone boundary with few solves."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from rdr_cli.core.arrays import Array

_NARROW = 6  # candidates; among so few, bisecting beats walking out from the prediction
_KEPT_LINES = 256


def middle_first(length: int) -> list[int]:
    """0..length−1, each one between its nearest forerunners.

    >>> middle_first(7)
    [3, 1, 5, 0, 2, 4, 6]
    """
    return sorted(range(length), key=lambda index: -((index + 1) & -(index + 1)))


def groups(keys: Array, within: Array | None = None) -> list[Array]:
    """The positions of equal rows of `keys`, each group in the order of `within`."""
    order = np.lexsort([np.arange(len(keys)) if within is None else within, *keys.T[::-1]])
    return np.split(order, np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1)


def probes(
    succeeds: Callable[[int], bool | None], candidates: range, guess: int | None = None
) -> Iterator[tuple[int, bool]]:
    """The verdicts that locate the first success. From a guess, it steps outward, then bisects.

    A candidate for which `succeeds` has no answer is passed over.
    """
    left, step = list(candidates), 2
    low, high, guess = 0, len(left), None if guess is None else guess - candidates.start
    while low < high:
        galloping = guess is not None and low <= guess < high and high - low > _NARROW
        probe = guess if guess is not None and galloping else (low + high) // 2
        if (success := succeeds(left[probe])) is None:
            del left[probe]
            high -= 1
            continue
        yield left[probe], success
        if success:
            high, guess = probe, probe - step if galloping else None
        else:
            low, guess = probe + 1, probe + step if galloping else None
        step *= 2


class Boundary:
    """Distinct points, among which success never turns to failure as any coordinate grows.

    They need not fill a grid. A line is the points that differ in the last coordinate alone.
    """

    def __init__(self, points: Array, expected: Array | None = None) -> None:
        self.lines = groups(points[:, :-1], points[:, -1])
        self.places = points[[line[0] for line in self.lines], :-1]
        self.positions = [points[line, -1].tolist() for line in self.lines]
        self.guesses = [
            None if expected is None else min(len(line) - int(expected[line].sum()), len(line) - 1)
            for line in self.lines
        ]
        self._beside = lru_cache(maxsize=_KEPT_LINES)(self._compare)

    def _compare(self, index: int) -> tuple[Array, Array]:
        """Which lines are nowhere above this one, and which are nowhere below."""
        gaps = self.places - self.places[index]
        return (gaps <= 0).all(axis=1), (gaps >= 0).all(axis=1)

    def search(
        self, succeeds: Callable[[int], bool | None], settle: Callable[[Array, bool], object]
    ) -> Iterator[Array]:
        """Call `settle` with points and their verdict as soon as it is known, and yield each finished line.

        Each line's boundary narrows the lines on either side of it, so taking the middle lines first
        leaves many with nothing to solve.
        """
        failing, succeeding = np.full(len(self.lines), -np.inf), np.full(len(self.lines), np.inf)
        for index in middle_first(len(self.lines)):
            line, positions = self.lines[index], self.positions[index]
            start = low = bisect_right(positions, failing.item(index))
            stop = high = bisect_left(positions, succeeding.item(index))
            settle(line[:low], False)
            settle(line[high:], True)
            ask = lambda i: succeeds(line.item(i))  # noqa: B023, E731
            for probe, success in probes(ask, range(low, high), self.guesses[index]):
                settle(line[probe:high] if success else line[low : probe + 1], success)
                low, high = (low, probe) if success else (probe + 1, high)
            if low > start:
                np.maximum(failing, positions[low - 1], out=failing, where=self._beside(index)[0])
            if high < stop:
                np.minimum(succeeding, positions[high], out=succeeding, where=self._beside(index)[1])
            yield line
