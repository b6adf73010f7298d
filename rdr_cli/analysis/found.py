"""The lines of a result whose cells `find` has chosen, and their crossings."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from rdr_cli.analysis.crossing import ABSENT, LOST, Line
from rdr_cli.analysis.design import Stop, next_step
from rdr_cli.analysis.intervals import ALPHA, Gaps, Interval, Known
from rdr_cli.config.formulas import Formula
from rdr_cli.core.arrays import Array
from rdr_cli.core.records import GOAL
from rdr_cli.store.result import Result


@dataclass(frozen=True)
class Track:
    """A line of the grid, as `find` sees it. Cells that rounding makes equal are one."""

    line: Line
    cells: list[Array]  # the flat indices behind each of the line's cells
    rising: bool = False

    def reversed(self) -> "Track":
        return Track(self.line.reversed(), self.cells[::-1], not self.rising)

    def swept(self, found: Interval) -> Interval:
        """From the line's positions to swept values."""
        return Interval(-found.point, -found.high, -found.low) if self.rising else found


class Tracks:
    """The lines along one axis, in the order of `Lines`."""

    def __init__(self, result: Result, measure: str, along: str, level: float) -> None:
        self.result, self.measure, self.along, self.level = result, measure, along, level
        axis = list(result.sweep).index(along)
        self.trend = 0 if measure == GOAL else result.layout["trend"].get(along, 0)
        grid = np.array(result.sweep[along], float)
        numbers = np.moveaxis(np.arange(result.defined.size).reshape(result.shape), axis, -1)
        self.runs: list[list[Array]] = []
        self.positions: list[Array] = []
        for cells in numbers.reshape(-1, len(grid)):
            defined = result.defined.flat[cells]
            runs, positions = self._distinct(cells[defined], grid[defined])
            self.runs.append(runs)
            self.positions.append(positions)

    def _distinct(self, cells: Array, swept: Array) -> tuple[list[Array], Array]:
        """The runs of equal cells, and where each stands.

        With s = ρ·d rounded, a cell stands at ρ = s/d. So rounding adds no error to the crossing.
        """
        result = self.result
        moving = [name for name, values in result.derived.items() if len(np.unique(values.flat[cells])) > 1]
        if result.layout["labels"][self.along] != self.along or not result.derived or len(cells) < 2:
            return list(cells[:, None]), swept
        values = np.array([each.flat[cells] for each in result.derived.values()])
        starts = np.r_[0, 1 + np.flatnonzero((np.diff(values) != 0).any(axis=0))]
        lengths = np.diff(starts, append=len(cells))
        positions = np.add.reduceat(swept, starts) / lengths
        if len(moving) == 1:
            with contextlib.suppress(KeyError, TypeError), np.errstate(all="ignore"):  # a set implies a name
                exact = np.array(list(self._unrounded(moving[0], cells)))
                errors = result.derived[moving[0]].flat[cells] - exact
                shifts = np.add.reduceat(errors / np.gradient(exact, swept), starts) / lengths
                positions = positions + shifts if (np.diff(positions + shifts) > 0).all() else positions
        return np.split(cells, starts[1:]), positions

    def _unrounded(self, name: str, cells: Array) -> Iterator[float]:
        result = self.result
        formula = Formula.parse(result.config["params"][name])
        for cell in cells.tolist():
            derived = {other: values.item(cell) for other, values in result.derived.items()}
            yield formula.value(result.config["params"] | result.place(cell) | derived)

    def of(self, ensemble: int, lines: list[int] | None = None) -> dict[int, Track]:
        """These lines with the values that are stored now; by default, all that have a cell."""
        result = self.result
        values = np.array(result.rows(self.measure, ensemble, np.arange(result.capacity)))
        for (owner, trial), failures in result.failed.items():
            for cells in failures.values() if owner == ensemble else ():
                values[trial, cells] = LOST
        values[~result.in_use()[ensemble]] = ABSENT
        found = {}
        for number in range(len(self.runs)) if lines is None else lines:
            if runs := self.runs[number]:
                track = Track(Line(self.positions[number], values[:, [r[0] for r in runs]], self.level), runs)
                rises = self.trend > 0 if self.trend else track.line.seems_to_rise()
                found[number] = track.reversed() if rises else track
        return found

    def located(self, ensemble: int, rising: bool) -> "Located":
        """The crossings. Where a flat line has no declared direction, `rising` gives it one."""
        tracks = self.of(ensemble)
        for number, track in tracks.items():
            if not self.trend and track.rising != rising and track.line.side and not track.line.dips.size:
                tracks[number] = track.reversed() if track.line.reversed().side else track
        return Located([tracks.get(number) for number in range(len(self.runs))])

    def remark(self, track: Track) -> str:
        """What a reader must know about the track's crossing."""
        line, parts = track.line, []
        if line.stretch.start or line.above[line.stretch.stop :].any():
            low, high = sorted(track.swept(Interval(0, *line.positions[line.stretch][[0, -1]])).ends)
            turn = "rises" if (line.stretch.start == 0) != track.rising else "falls"
            parts.append(f"{self.measure} {turn} again, so only {self.along} {low:.4g} to {high:.4g} is used")
        if line.fit and not line.fit.fits:
            parts.append("a smooth curve does not fit its cells, so the interval may not cover")
        return "; ".join(filter(None, [*parts, self.shortfall(track)]))

    def shortfall(self, track: Track) -> str:
        """Why the crossing is not located as `find` asks, unless it is off the grid."""
        find, most = self.result.find, self.result.config["trials"]
        assert find is not None
        if (find.measure, find.along, find.level) != (self.measure, self.along, self.level):
            return (
                f"the cells were chosen for the {100 * find.level:g}% point of {find.measure} in {find.along}"
            )
        goal = f"±{find.within:g}"
        return {
            None: f"not yet within {goal}",
            Stop.COARSE_GRID: f"the grid is too coarse for {goal}",
            Stop.FLAT: f"the curve is too flat at the level for {goal}",
            Stop.FAILURES: f"failed cells keep it from {goal}",
            Stop.TRIALS: f"trials: {most} is too few for {goal}",
        }.get(next_step(track.line, find.within, most).stop, "")


class Located(Known):
    """The crossing of each track, with the interface of `Crossings`. None has no crossing."""

    def __init__(self, tracks: list[Track | None]) -> None:
        self.tracks = tracks
        self.side = np.array([t.line.side * (-1 if t.rising else 1) if t else 0 for t in tracks])
        found = [t.swept(t.line.estimate) if t else Interval(*[np.nan] * 3) for t in tracks]
        point, self.low, self.high = np.array([[each.point, *each.ends] for each in found]).T
        # With an open end, the point is only a guess. Off the grid, it is the nearest that it could be.
        edge = np.where(self.side > 0, self.low, np.where(self.side < 0, self.high, np.nan))
        super().__init__(np.where(np.isfinite(self.high - self.low), point, edge))

    def each(self, alpha: float = ALPHA) -> Interval:
        """For another alpha, the margins grow as a normal law's do."""
        if alpha == ALPHA:
            return Interval(self.point, self.low, self.high)
        factor = scipy.special.ndtri(alpha / 2) / scipy.special.ndtri(ALPHA / 2)
        return Interval(
            self.point, *(self.point + factor * (end - self.point) for end in (self.low, self.high))
        )

    def average(self, items: Array, weights: Array) -> Interval:
        """Lines share trials, so their errors may all point one way: the ends are averaged too."""
        found = self.each()[items]
        return Interval(found.point @ weights, found.low @ weights, found.high @ weights)

    def paired(self, partners: Array) -> Known:
        """Each line less its partner. Lines that share trials err together, so this is on the safe side."""
        return Gaps(self, Located([self.tracks[partner] for partner in partners]))
