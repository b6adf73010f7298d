"""Results of one experiment on other grids, or with other measures: which of their cells serve this one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.store.cells import NO_CELLS, Failures, Outcome, blocks
from rdr_cli.store.result import Result


def _axes(result: Result) -> list[list[tuple[object, str | None]]]:
    """Each axis's values. An algorithm goes by its name and the hash of its code, and never by its label."""
    code = result.meta["code"]
    return [
        [(result.variant(axis, value)["name"], code.get(axis, {}).get(value)) for value in values]
        for axis, values in result.sweep.items()
    ]


def changed_code(first: Result, second: Result) -> list[str]:
    """The swept values that both have, for different code."""
    own, theirs = (
        {
            (axis, v): key
            for (axis, vs), keys in zip(r.sweep.items(), _axes(r), strict=True)
            for v, key in zip(vs, keys, strict=True)
        }
        for r in (first, second)
    )
    return [str(place[1]) for place, key in own.items() if theirs.get(place, key) != key]


def lacking_measures(source: Result, result: Result) -> list[str]:
    """The measures that the result asks for, and the source did not."""
    own, theirs = result.layout, source.layout
    return sorted({*theirs["omitted"]} - {*own["omitted"]} | {*own["added"]} - {*theirs["added"]})


def same_grid(first: Result, second: Result) -> bool:
    """Whether whole trials of the one can stand in the other."""
    if lacking_measures(first, second) or lacking_measures(second, first):
        return False
    apart = {entry["key"]: entry["apart"] for entry in first.entries}
    return _axes(first) == _axes(second) and all(
        apart.get(entry["key"], entry["apart"]) == entry["apart"] for entry in second.entries
    )


def same_draws(old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Whether an ensemble gives a cell the same matrices in two grids."""
    if old["apart"] != new["apart"]:
        return False
    if old["heights"] is None or new["heights"] is None:
        return True
    return bool(old["heights"]) and all(
        new["heights"].get(key, rows) == rows for key, rows in old["heights"].items()
    )


@dataclass(frozen=True)
class Overlap:
    """The cells and ensembles that a source shares with a result."""

    result: Result
    source: Result
    here: Array  # the shared cells' flat indices in the result
    there: Array  # and in the source
    ensembles: dict[int, int]  # the source's position for each of the result's that it can serve

    @classmethod
    def of(cls, result: Result, source: Result) -> "Overlap":
        here, there = np.zeros((2, 1), np.intp)
        for own, theirs in zip(_axes(result), _axes(source), strict=True):
            places = {value: place for place, value in enumerate(theirs)}
            shared = np.array([(i, places[v]) for i, v in enumerate(own) if v in places], np.intp).reshape(
                -1, 2
            )
            here = np.add.outer(here * len(own), shared[:, 0]).ravel()
            there = np.add.outer(there * len(theirs), shared[:, 1]).ravel()
        stored = {entry["key"]: position for position, entry in enumerate(source.entries)}
        alike = same_grid(result, source)
        if lacking_measures(source, result):  # a cell with any value counts as done
            stored = {}
        ensembles = {
            position: stored[entry["key"]]
            for position, entry in enumerate(result.entries)
            if entry["key"] in stored and (alike or same_draws(source.entries[stored[entry["key"]]], entry))
        }
        return cls(result, source, here, there, ensembles)

    def copy(self) -> None:
        """Enter in the result the shared values that it lacks, and the failures of its pending cells."""
        result, source = self.result, self.source
        trials, size = min(result.capacity, source.capacity), max(result.defined.size, source.defined.size)
        whole = len(self.here) == size and np.array_equal(self.here, self.there)
        here, there = (slice(None), slice(None)) if whole else (self.here, self.there)  # slices copy nothing
        for own, theirs in self.ensembles.items():
            for block in blocks(trials, size):
                new = source.done(theirs, block)[:, there] & ~result.done(own, block)[:, here]
                for name in result.arrays.keys() & source.arrays.keys() if new.any() else ():
                    target, stored = result.flat(name)[own, block], source.flat(name)[theirs, block]
                    target[:, here] = np.where(new, stored[:, there], target[:, here])
        result.recount()
        self._copy_failures(trials)
        for own, theirs in self.ensembles.items():
            result.add_caveats(own, self._moved(source.caveats.get(theirs, {})))

    @cached_property
    def _places(self) -> Array:
        """For each of the source's cells, its index in the result, or −1."""
        places = np.full(self.source.defined.size, -1)
        places[self.there] = self.here
        return places

    def _moved(self, listed: Failures) -> Failures:
        moved = {text: self._places[cells] for text, cells in listed.items()}
        return {text: np.sort(cells[cells >= 0]) for text, cells in moved.items()}

    def _copy_failures(self, trials: int) -> None:
        result, positions = self.result, {theirs: own for own, theirs in self.ensembles.items()}
        own, result.failed = result.failed, {}
        for (ensemble, trial), failures in self.source.failed.items():
            if ensemble in positions and trial < trials:
                result.record(Outcome((positions[ensemble], trial), NO_CELLS, {}, self._moved(failures)))
        for unit, failures in own.items():  # last, so that they stand where both have a reason
            result.record(Outcome(unit, NO_CELLS, {}, failures))

    @property
    def exhausts_source(self) -> bool:
        """Whether every value of the source has a place in the result."""
        counts = self.source.done_counts
        served = counts[list(self.ensembles.values()), : self.result.capacity]
        whole = len(self.there) == self.source.defined.size and not lacking_measures(self.result, self.source)
        return bool(counts.sum() == (served.sum() if whole else 0))
