"""What `find` solves next on a line. It follows from the line's stored values, and from nothing else.

A scan surveys the line, and any dip in it is tried until it is explained. Then each round solves cells on
both sides of the estimate: near ones for the crossing's place, and further ones for the slope.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from rdr_cli.analysis.crossing import ABSENT, Line
from rdr_cli.core.arrays import Array

_SCAN_TRIALS, _END_TRIALS = 2, 4  # the ends say which way the line runs
_DIP_TRIALS = 32  # a dip that so many leave in doubt is about as high as the level
_GROWTH, _SMALLEST_ROUND = 0.5, 8  # a round adds at most this share to a line's values, and at least so many
_NEAR = 0.8  # of `within`, so that a steep curve is bracketed in time
_FAR_SCALES, _FAR_WITHINS = 1.7, 8.0  # the lesser of the two
_FAR_SHARE = 0.25
_CLOSE = 0.3
_EVEN = 0.1
_REUSE = 0.25  # a cell with values is preferred to a new one, within this share of its distance
_FINEST = 0.25  # of the step between two cells; a finer interval would rest on interpolation alone
_HOPELESS = 0.85  # of `within`; with an allowance above this, trials would hardly close the rest
_ENOUGH = 12  # values in a cell, or lost ones on a line, from which to conclude that more will not help


class Stop(Enum):
    """Why a line needs no more solves."""

    REACHED = "reached"
    OFF_THE_GRID = "off the grid"
    COARSE_GRID = "the grid is too coarse"
    FAILURES = "failed cells hide it"
    TRIALS = "`trials` allows no more"


@dataclass(frozen=True)
class Step:
    """More values for some cells; or, if there are none, why."""

    wanted: dict[int, int] = field(default_factory=dict)
    stop: Stop | None = None


def next_step(line: Line, within: float, most: int) -> Step:
    """`most` is the number of trials that a cell may get."""
    tried = line.counts + line.lost

    def allowed(wanted: dict[int, int]) -> dict[int, int]:
        cut = {cell: min(count, most - tried.item(cell)) for cell, count in wanted.items()}
        return {cell: count for cell, count in cut.items() if count > 0}

    ends = line.scan[[0, -1]]
    scan = {c: (_END_TRIALS if c in ends else _SCAN_TRIALS) - tried.item(c) for c in line.scan.tolist()}
    if wanted := allowed(scan):
        return Step(wanted)
    doubtful = line.dips[~line.sure()[1][line.dips] & (line.dips < line.stretch.stop)]
    for cell in doubtful.tolist():
        if wanted := allowed({cell: min(tried.item(cell), _DIP_TRIALS - tried.item(cell))}):
            return Step(wanted)
    if len(line.solved) == 0:
        return Step(stop=Stop.FAILURES)
    if len(line.positions) < 2:
        return Step(stop=Stop.COARSE_GRID)
    if line.side:
        return Step(stop=Stop.OFF_THE_GRID)
    found = line.interval()
    if (margin := float(found.margin)) <= within:
        return Step(stop=Stop.REACHED)
    after = int(np.clip(np.searchsorted(line.positions, found.point), 1, len(line.positions) - 1))
    step = line.positions[after] - line.positions[after - 1]
    aim = step / 2 if within < _FINEST * step else within
    least = min(line.least_margin(), margin)
    hopeless = least > _HOPELESS * aim
    if line.lost[line.stretch].sum() >= _ENOUGH and hopeless and _lost_nearby(line, found.point):
        return Step(stop=Stop.FAILURES)
    settled = line.counts[after - 1 : after + 1].min() >= _ENOUGH and margin < min(1.5 * least, 1.5 * step)
    if margin <= aim or (hopeless and settled):
        return Step(stop=Stop.COARSE_GRID)
    size = line.counts[line.stretch].sum()
    needed = math.inf if hopeless else size * (margin**2 - aim**2) / (aim**2 - least**2)
    size = max(min(0.7 * needed, _GROWTH * size), _SMALLEST_ROUND)
    wanted = allowed(_around(line, found.point, aim, size))
    return Step(wanted, None if wanted else Stop.TRIALS)


def _lost_nearby(line: Line, centre: float) -> bool:
    """Whether the lost values are where the search is, and not in a tail."""
    reach = 2 * max(line.logistic.scale, line.logistic.spread)
    near = np.abs(np.clip(centre, *line.positions[[0, -1]]) - line.positions) <= reach
    return bool(line.lost[near].sum() >= _ENOUGH)


def _around(line: Line, centre: float, aim: float, size: float) -> dict[int, int]:
    """About `size` values, at two distances from the centre. Each pair of cells is balanced about it."""
    first = line.logistic
    near = max((_NEAR if aim > first.scale else _CLOSE) * aim, first.spread / 2)
    far = max(min(_FAR_SCALES * first.scale, _FAR_WITHINS * aim), _NEAR * aim, first.spread)
    wanted: Counter[int] = Counter()
    for distance, share in ((near, 1 - _FAR_SHARE), (far, _FAR_SHARE)):
        cells = [_cell_at(line, centre, sign * distance) for sign in (-1, 1)]
        arms = np.abs(line.positions[cells] - centre) + _EVEN * distance
        for cell, weight in zip(cells, arms[::-1] / arms.sum(), strict=True):
            wanted[cell] += math.ceil(size * share * weight)
    return wanted


def _cell_at(line: Line, centre: float, offset: float) -> int:
    """The furthest cell within the offset, on its side of the centre; or else the first on that side."""
    distances = (line.positions[line.stretch] - centre) / offset
    inside = np.flatnonzero((distances > 0) & (distances <= 1))
    if len(inside) == 0:
        beyond = distances > 0
        return line.stretch.start + int(
            np.where(beyond, distances, np.inf).argmin() if beyond.any() else distances.argmax()
        )
    counts = np.where(distances[inside] > 1 - _REUSE, line.counts[line.stretch][inside], 0)
    return line.stretch.start + int(inside[np.argmax(counts + distances[inside] / 2)])


def choose_trials(line: Line, wanted: dict[int, int], most: int) -> dict[int, Array]:
    """For each cell, the trials that it lacks and that the line has used least.

    Cells of one draw are correlated, so a fresh draw tells more than another cell of an old one.
    """
    absent = np.ones((most, len(line.positions)), bool)
    absent[: len(line.values)] = line.values[:most] == ABSENT
    used, chosen = np.count_nonzero(~absent, axis=1), {}
    for cell, count in wanted.items():
        free = np.flatnonzero(absent[:, cell])
        chosen[cell] = np.sort(free[np.argsort(used[free], kind="stable")[:count]])
        used[chosen[cell]] += 1
    return chosen
