"""What `find` solves next on a line. It follows from the line's stored values, and from nothing else.

A scan surveys the line, more finely before the crossing, and any dip is tried until it is explained. Then
each round solves cells on both sides of the estimate: near ones for its place, and far ones for the slope.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from rdr_cli.analysis.crossing import ABSENT, Line
from rdr_cli.core.arrays import Array

_COARSE = 4  # one in so many of the scan's cells is solved first
_SCAN_TRIALS, _END_TRIALS = 2, 4  # the ends say which way the line runs
_JUST_BEFORE = 8  # of the scan's cells, where an island's dip would be; earlier ones get one trial
# A dip that so many trials leave in doubt is about as high as the level. It gets more before a sure peak.
_DIP_TRIALS, _MOST_DIP_TRIALS = 32, 512
# A curve is flat if it shows no slope after this information (values inside the interval, times p(1 − p)),
# and its margin is still so many times the aim.
_FLAT_INFORMATION, _FLAT_MARGIN = 600, 3.0
_SMALLEST_ROUND = 12
_GROWTH = 0.5  # a round adds at most this share to the values around the crossing
_APPROACH = 0.7  # and this share of those that seem to be missing, so as not to overshoot
_NEAR = 0.7  # of the margin that is aimed for, so that a steep curve is bracketed in time
_FAR_SCALES, _FAR_MARGINS = 1.4, 8.0  # the lesser of the two
_FAR_SHARE = 0.3
_REUSE = 0.25  # a cell with values is preferred to a new one, within this share of its distance
_FINEST = 0.25  # of the step between two cells; a finer interval would rest on interpolation alone
_HOPELESS = 0.85  # of the margin; if endless trials would leave more, no number of them is worth trying
_CLOSE_ENOUGH = 1.5  # times the best margin to be had, where that is short of the aim
_ENOUGH = 12  # values in a cell, or lost ones around the crossing, to conclude that more will not help
_ROUNDING = 1e-9  # so that a step of 0.01 between two decimals is within 0.01


class Stop(Enum):
    """Why a line needs no more solves."""

    REACHED = auto()
    OFF_THE_GRID = auto()
    COARSE_GRID = auto()
    FLAT = auto()
    FAILURES = auto()
    TRIALS = auto()


@dataclass(frozen=True)
class Step:
    """The number of new values for some cells; or, if there are none, why."""

    wanted: dict[int, int] = field(default_factory=dict)
    stop: Stop | None = None


def next_step(line: Line, within: float, most: int) -> Step:
    """`most` is the number of trials that a cell may get."""
    if wanted := _survey(line, most):
        return Step(wanted)
    if len(line.solved) == 0 or len(line.positions) < 2:
        return Step(stop=Stop.COARSE_GRID if len(line.solved) else Stop.FAILURES)
    if line.side:
        return Step(stop=Stop.OFF_THE_GRID)
    if (margin := float(line.estimate.margin) * (1 - _ROUNDING)) <= within:
        return Step(stop=Stop.REACHED)

    after = int(np.clip(np.searchsorted(line.positions, line.centre), 1, len(line.positions) - 1))
    step = (line.positions[after] - line.positions[after - 1]) * (1 - _ROUNDING)
    aim = step / 2 if within < _FINEST * step else within
    cells = _around(line, aim)
    around = np.s_[min(after - 1, *cells) : max(after, *cells) + 1]
    least = min(line.least_margin(), margin)
    hopeless, lost = least > _HOPELESS * aim, line.lost[around].sum()
    first, last = line.positions[line.usable][[0, -1]]
    if line.estimate.low >= last or line.estimate.high <= first:
        return Step(stop=Stop.FAILURES)
    lost_in_vain = lost > line.counts[around].sum() or margin < _CLOSE_ENOUGH * line.least_margin() < math.inf
    if hopeless and lost >= _ENOUGH and lost_in_vain:
        return Step(stop=Stop.FAILURES)
    inside = line.counts[(line.positions > line.estimate.low) & (line.positions < line.estimate.high)].sum()
    slopeless = line.levels_off or margin > np.ptp(line.positions) / 10
    if (
        slopeless
        and margin > _FLAT_MARGIN * aim
        and inside * line.level * (1 - line.level) > _FLAT_INFORMATION
    ):
        return Step(stop=Stop.FAILURES if lost >= _ENOUGH else Stop.FLAT)
    settled = line.counts[[after - 1, after]].min() >= _ENOUGH and margin < _CLOSE_ENOUGH * min(least, step)
    if margin <= aim or (hopeless and settled and within < step):
        return Step(stop=Stop.COARSE_GRID)

    missing = math.inf if hopeless else (margin**2 - aim**2) / (aim**2 - least**2)  # as a share of the values
    size = max(line.counts[around].sum() * min(_APPROACH * missing, _GROWTH), _SMALLEST_ROUND)
    wanted = _allowed(line, {cell: math.ceil(size * share) for cell, share in cells.items()}, most)
    return Step(wanted, None if wanted else Stop.TRIALS)


def _allowed(line: Line, wanted: Mapping[int, int], most: int) -> dict[int, int]:
    cut = {cell: min(count, most - line.tried.item(cell)) for cell, count in wanted.items()}
    return {cell: count for cell, count in cut.items() if count > 0}


def _survey(line: Line, most: int) -> dict[int, int]:
    """The values that the first unfinished part of the survey lacks."""
    for totals in _survey_parts(line):
        if wanted := _allowed(line, {c: total - line.tried.item(c) for c, total in totals.items()}, most):
            return wanted
    return {}


def _survey_parts(line: Line) -> Iterator[dict[int, int]]:
    """The number of trials that some cells should have: the coarse scan, any doubts, and the fine scan."""

    def each(cells: Array, trials: int) -> dict[int, int]:
        return dict.fromkeys(cells.tolist(), trials)

    yield each(line.scan[::_COARSE], _SCAN_TRIALS) | each(line.scan[[0, -1]], _END_TRIALS)
    high, sure = line.landmarks[0], line.above | line.below
    peak = np.flatnonzero(line.above[: line.stretch.stop]).max(initial=0)
    start, island = high[(high == 0) & (len(line.dips) > 0)], high[high >= line.stretch.stop][:1]
    for cell in (*start, *line.dips[line.dips < line.stretch.stop], *island):
        if not sure[cell]:
            most = _MOST_DIP_TRIALS if cell < peak and cell not in high else _DIP_TRIALS
            yield {int(cell): min(2 * line.tried.item(cell), most)}
    if len(line.solved) and len(line.positions) > 1:
        before = line.scan[(line.scan >= line.usable.start) & (line.positions[line.scan] < line.centre)]
        before = before[before < line.usable.stop]
        yield each(before, 1) | each(before[-_JUST_BEFORE:], _SCAN_TRIALS)


def _around(line: Line, aim: float) -> dict[int, float]:
    """Each cell's share of a round: a near pair and a far pair, each of them balanced about the centre."""
    first, shares = line.logistic, defaultdict[int, float](float)
    near = max(_NEAR * aim, first.spread / 2)
    far = max(min(_FAR_SCALES * first.scale, _FAR_MARGINS * aim), near, first.spread)
    for distance, share in ((near, 1 - _FAR_SHARE), (far, _FAR_SHARE)):
        pair = [_cell_at(line, offset) for offset in (-distance, distance)]
        arms = np.abs(line.positions[pair] - line.centre) + distance / 10  # neither goes without
        for cell, weight in zip(pair, arms[::-1] / arms.sum(), strict=True):
            shares[cell] += share * weight
    return shares


def _cell_at(line: Line, offset: float) -> int:
    """The furthest cell within this offset from the centre; or else the first beyond it, or the last."""
    distances = (line.positions[line.usable] - line.centre) / offset
    if (inside := (distances > 0) & (distances <= 1)).any():
        counts = np.where(distances > 1 - _REUSE, line.counts[line.usable], 0)
        merits = np.where(inside, counts + distances / 2, -np.inf)
    else:
        merits = np.where(distances > 0, 1 / np.maximum(distances, 1), distances)
    return line.usable.start + int(merits.argmax())


def choose_trials(line: Line, wanted: Mapping[int, int], most: int) -> dict[int, Array]:
    """For each cell, the trials that it lacks and that the line has used least.

    Cells of one draw are correlated, so a fresh draw tells more than another cell of an old one.
    """
    absent = line.values[:most] == ABSENT
    unused = min(most - len(absent), sum(wanted.values()))
    absent = np.vstack([absent, np.ones((unused, len(line.positions)), bool)])
    used, chosen = np.count_nonzero(~absent, axis=1), {}
    for cell, count in wanted.items():
        free = np.flatnonzero(absent[:, cell])
        chosen[cell] = np.sort(free[np.argsort(used[free], kind="stable")[:count]])
        used[chosen[cell]] += 1
    return chosen
