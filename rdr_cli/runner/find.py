"""The rounds of `find`: which cells of which trials to solve next.

A round is chosen from the stored values once the round before is whole, and is stored before it begins.
So neither workers nor a kill can change what is solved.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from rdr_cli.analysis.design import Stop, choose_trials, next_step
from rdr_cli.analysis.found import Track, Tracks
from rdr_cli.core.arrays import Array
from rdr_cli.core.notes import note
from rdr_cli.store.cells import Unit
from rdr_cli.store.result import Result

Round = dict[Unit, Array]
"""The flat cells to solve in each trial."""


class Finder:
    """Chooses the rounds of one run. `plan` stores each."""

    def __init__(self, name: str, result: Result, plan: Callable[[Mapping[Unit, Array]], object]) -> None:
        assert result.find is not None
        self.name, self.result, self.find, self.plan = name, result, result.find, plan
        self.tracks = Tracks(result, self.find.measure, self.find.along, self.find.level)
        self.lines = [number for number, runs in enumerate(self.tracks.runs) if runs]
        self.open = dict.fromkeys(range(len(result.ensembles)), self.lines)  # those that need solves
        self.total, self.margins = len(self.lines) * len(self.open), list[float]()
        self._told: set[Stop] = {Stop.REACHED}

    def progress(self) -> tuple[int, float, str]:
        """The number of ended lines, the sum of the shares of the others' solves, and their precision."""
        ended = self.total - sum(map(len, self.open.values()))
        margins = np.array([margin for margin in self.margins if np.isfinite(margin)])
        if len(margins) == 0:
            return ended, 0.0, "looking for the crossings"
        text = f"±{margins.max():.2g} so far, for ±{self.find.within:g}"
        if open_ended := len(self.margins) - len(margins):
            text += f", and {open_ended:,} not located"
        return ended, (np.minimum(self.find.within / margins, 1) ** 2).sum(), text

    def solves(self) -> int:
        """The number of stored values. Cells that rounding makes equal count as one."""
        distinct = [run[0] for runs in self.tracks.runs for run in runs]
        return sum(int(self.result.tally(ensemble)[0][distinct].sum()) for ensemble in self.open)

    def rounds(self) -> Iterator[Round]:
        """Each must be settled before the next is asked for.

        Cells that failed in an earlier run are tried again last, or time-outs could use up every budget.
        """
        result = self.result
        failed = {unit: np.concatenate(list(result.failed[unit].values())) for unit in result.failed_trials()}
        begun = {
            (e, t): np.setdiff1d(cells, failed.get((e, t), [])) for e, t, cells in result.meta["round"] or []
        }
        if failed:
            self._told.add(Stop.FAILURES)  # not before they have been tried again
        yield from self._search(begun)
        if failed:
            self._told.remove(Stop.FAILURES)
            yield from self._search(failed)
        self.plan({})

    def _search(self, first: Round) -> Iterator[Round]:
        """What is lacking of these cells, and then rounds until every line has ended."""
        self.open = dict.fromkeys(self.open, self.lines)
        if lacking := self._lacking(first):
            yield lacking
        while chosen := self.choose():
            self.plan(chosen)
            yield chosen

    def choose(self) -> Round:
        """The next round; an empty one if every line has ended."""
        most, chosen, margins = self.result.config["trials"], defaultdict[Unit, list[int]](list), []
        for ensemble, lines in self.open.items():
            self.open[ensemble] = []
            for number, track in self.tracks.of(ensemble, lines).items() if lines else ():
                step = next_step(track.line, self.find.within, most)
                if step.stop:
                    self._tell(step.stop, ensemble, track)
                    continue
                self.open[ensemble].append(number)
                margins.append(track.line.estimate.margin)
                for cell, trials in choose_trials(track.line, step.wanted, most).items():
                    for trial in trials.tolist():
                        chosen[ensemble, trial] += track.cells[cell].tolist()
        self.margins = margins
        return self._lacking(chosen)

    def _lacking(self, cells: Mapping[Unit, list[int] | Array]) -> Round:
        """By trial, so that a stopped round has advanced every line and ensemble alike."""
        found = {}
        for unit in sorted(cells, key=lambda unit: unit[::-1]):
            own = np.unique(cells[unit])
            if len(own := own[~self.result.done(*unit)[own]] if unit[1] < self.result.capacity else own):
                found[unit] = own
        return found

    def _tell(self, stop: Stop, ensemble: int, track: Track) -> None:
        """Say at once that a line falls short, for the first line that does so for each reason."""
        if stop not in self._told:
            self._told.add(stop)
            place = self.result.place(track.cells[0].item(0))
            where = "".join(f", {name}={value}" for name, value in place.items() if name != self.find.along)
            why = self.tracks.shortfall(track) or f"the crossing is off the grid of {self.find.along}"
            note(f"{self.name}: {self.result.ensembles[ensemble]}{where}: {why}.")
