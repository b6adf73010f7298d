"""A result in memory."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError, unknown
from rdr_cli.core.limits import check_result_size, result_bytes
from rdr_cli.core.records import GOAL, Claim, Curve, Find, Goal, Measure, Scene, Shape
from rdr_cli.store.cells import Failures, Outcome, Unit, any_known, as_floats, blocks, known, missing
from rdr_cli.version import __version__

FORMAT_VERSION = 3
PENDING, DONE, FAILED = 0, 1, 2


@dataclass(eq=False, repr=False)
class Result:
    """Every value of an experiment, by ensemble, trial and cell, with its config and theory."""

    meta: dict[str, Any]
    arrays: dict[str, Array]  # by measure: [ensemble, trial, *grid]; the config's ensembles, then the shelved
    predictions: list[Array]  # one for each curve: [*grid]
    failed: dict[Unit, Failures] = field(default_factory=dict)
    derived: dict[str, Array] = field(default_factory=dict)  # the parameters that formulas vary: [*grid]
    undefined: Array | None = None  # the cells where a formula leaves its range: [*grid]
    shelf: list["Result"] = field(default_factory=list)  # other grids, while they hold what this one lacks
    caveats: dict[int, dict[str, Array]] = field(
        default_factory=dict
    )  # by ensemble: their cells, in any trial

    @classmethod
    def blank(cls, meta: dict[str, Any], predictions: list[Array], trials: int) -> "Result":
        result = cls(meta, {}, predictions)
        counts = (len(result.entries), trials)
        binary = {name: result.reports[name].binary for name in result.measures}
        check_result_size(result_bytes(counts[0] * trials, result.shape, binary.values()))
        result.arrays = {name: missing(flag, counts + result.shape) for name, flag in binary.items()}
        return result

    def enlarge(self, trials: int) -> None:
        """Make room for that many trials."""
        if trials > self.capacity:
            larger = Result.blank(self.meta, [], trials).arrays
            for name, array in self.arrays.items():
                larger[name][:, : self.capacity] = array
            self.arrays = larger
            self.recount()

    def emptied(self, meta: dict[str, Any], trials: int) -> "Result":
        """This grid and its theory, with no trial done."""
        return replace(
            Result.blank(meta, self.predictions, trials), derived=self.derived, undefined=self.undefined
        )

    def __repr__(self) -> str:
        return f"<Result of {self.config['problem']}: {', '.join(self.ensembles)}; {self.progress()}>"

    @property
    def config(self) -> dict[str, Any]:
        """The config, with every default filled in."""
        return self.meta["config"]

    @property
    def ensembles(self) -> list[str]:
        """The ensembles' labels."""
        return [entry["label"] for entry in self.config["ensembles"]]

    @property
    def sweep(self) -> dict[str, list[Any]]:
        """The values on each axis of the arrays: parameters in the problem's order, then variables."""
        return self.config["sweep"]

    @property
    def measures(self) -> list[str]:
        """The names of the stored measures."""
        return [entry["name"] for entry in self.layout["measures"]]

    @cached_property
    def goal(self) -> Goal | None:
        return Goal(**self.config["goal"]) if self.config.get("goal") else None

    @cached_property
    def find(self) -> Find | None:
        return Find(**self.config["find"]) if self.config.get("find") else None

    @property
    def main_measure(self) -> Measure:
        """The one that summaries and figures speak of: `find`'s, the goal, or else the first."""
        return self.measure(self.find.measure if self.find else next(iter(self.reports)))

    @property
    def complete(self) -> bool:
        """Whether every cell of every trial that the config asks for is done, and none has failed.

        Under `find`, those are the ones that it has chosen, once it has ended.
        """
        ended = self.meta["round"] == [] if self.find else (self.asked == DONE).all()
        return bool(ended) and not self.failed_trials()

    @property
    def failures(self) -> list[tuple[str, int, str]]:
        """The ensemble, index and reason of each trial in which a cell failed.

        The reason names the first such cell, unless every cell of the trial failed alike.
        """
        labels = self.ensembles
        return [(labels[unit[0]], unit[1], self.failure(unit)[1]) for unit in self.failed_trials()]

    def failed_cells(self) -> Iterator[tuple[str, int, dict[str, Any], str]]:
        """The ensemble, trial, swept values and reason of each cell that failed."""
        labels = self.ensembles
        for ensemble, trial in self.failed_trials():
            reasons = self.failed[ensemble, trial].items()
            for cell, reason in sorted((cell, text) for text, cells in reasons for cell in cells.tolist()):
                yield labels[ensemble], trial, self.place(cell), reason

    def values(self, measure: str | None = None, ensemble: str | int | None = None) -> Array:
        """One ensemble's values as floats, [trial, *grid], in the trials that have any.

        NaN marks a cell that is pending or has failed, or in which the measure is undefined.
        """
        position = self.position(ensemble)
        values = self.rows(self.measure(measure).name, position, self.with_values(position))
        return as_floats(values).reshape(-1, *self.shape) if len(values) else np.empty((0, *self.shape))

    def mean(self, measure: str | None = None, ensemble: str | int | None = None) -> Array:
        """In each cell, the mean of the values that exist, [*grid]; NaN where there is none."""
        position = self.position(ensemble)
        trials = self.with_values(position)
        values = self.rows(self.measure(measure).name, position, trials)
        if len(trials) and (self.done_counts[position, trials] == self.size).all():
            return np.where(known(values[0]), values.mean(axis=0), np.nan).reshape(self.shape)
        sums, counts = np.zeros((2, values.shape[1]))
        for block in blocks(*values.shape):
            present = known(values[block])
            sums += values[block].sum(axis=0, where=present, dtype=float)
            counts += present.sum(axis=0)
        return (sums / np.where(counts > 0, counts, np.nan)).reshape(self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.sweep.values()))

    @property
    def defined(self) -> Array:
        return np.ones(self.shape, bool) if self.undefined is None else ~self.undefined

    @cached_property
    def size(self) -> int:
        """The number of defined cells."""
        return int(self.defined.sum())

    @property
    def layout(self) -> dict[str, Any]:
        return self.meta["layout"]

    @property
    def entries(self) -> list[dict[str, Any]]:
        return self.config["ensembles"] + self.meta["shelved"]

    @property
    def capacity(self) -> int:
        """The number of trials that the arrays have room for, which can pass the config's."""
        return next(iter(self.arrays.values())).shape[1]

    @cached_property
    def done_counts(self) -> Array:
        """The number of done cells, [ensemble, trial]. Whoever writes to `arrays` calls `recount`."""
        counts = np.zeros((len(self.entries), self.capacity), int)
        for ensemble in range(len(counts)):
            for block in blocks(self.capacity, self.defined.size):
                counts[ensemble, block] = np.count_nonzero(self.done(ensemble, block), axis=1)
        return counts

    def recount(self) -> None:
        vars(self).pop("done_counts", None)

    @property
    def failed_counts(self) -> Array:
        """The number of failed cells, [ensemble, trial]."""
        counts = np.zeros_like(self.done_counts)
        for unit, failures in self.failed.items():
            counts[unit] = sum(map(len, failures.values()))
        return counts

    @property
    def status(self) -> Array:
        """Of each trial, [ensemble, trial]: DONE if all its cells are, FAILED if any has, or else PENDING."""
        status = np.where(self.done_counts == self.size, np.int8(DONE), np.int8(PENDING))
        for unit in self.failed:
            status[unit] = FAILED
        status.flags.writeable = False
        return status

    @property
    def asked(self) -> Array:
        """The status of the trials that the config asks for."""
        return self.status[: len(self.config["ensembles"]), : self.config["trials"]]

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps(self.meta["identity"], sort_keys=True).encode()).hexdigest()

    @cached_property
    def reports(self) -> dict[str, Measure]:
        """Whether the goal is met, if there is one; then the stored measures."""
        stored = {entry["name"]: Measure(**entry) for entry in self.layout["measures"]}
        return ({GOAL: self.goal.probability} if self.goal else {}) | stored

    @cached_property
    def curves(self) -> dict[Curve, Array]:
        return dict(zip((Curve(**entry) for entry in self.layout["curves"]), self.predictions, strict=True))

    @property
    def has_current_theory(self) -> bool:
        """Whether this version of rdr computed the curves, for the whole grid."""
        return self.layout["theory_by"] == __version__

    def set_theory(self, curves: Mapping[Curve, Array], by: str | None = __version__) -> None:
        """Replace the curves. `by` is the version of rdr that computed them; None if none has yet."""
        self.layout.update(curves=[asdict(curve) for curve in curves], theory_by=by)
        self.predictions = list(curves.values())
        vars(self).pop("curves", None)

    @cached_property
    def claims(self) -> list[Claim]:
        return [Claim(**entry) for entry in self.config["claims"]]

    @cached_property
    def scenes(self) -> list[Scene]:
        return [Scene(s["title"], [Shape(**shape) for shape in s["shapes"]]) for s in self.layout["scenes"]]

    def measure(self, name: str | None = None) -> Measure:
        if name is not None and name not in self.reports:
            raise InputError(unknown("measure", name, self.reports))
        return self.reports[name or self.measures[0]]

    def matching(self, name: str) -> list[int]:
        """The ensemble with this label, or else those with this name."""
        if name in self.ensembles:
            return [self.ensembles.index(name)]
        return [index for index, entry in enumerate(self.config["ensembles"]) if entry["name"] == name]

    def position(self, ensemble: str | int | None) -> int:
        everyone = list(range(len(self.ensembles)))
        if isinstance(ensemble, int | np.integer):
            return everyone[ensemble]
        found = everyone if ensemble is None else self.matching(ensemble)
        if len(found) != 1:
            raise InputError(f"name one ensemble of: {', '.join(self.ensembles)}")
        return found[0]

    def place(self, cell: int) -> dict[str, Any]:
        """The swept values at a flat index."""
        index = np.unravel_index(cell, self.shape)
        return {name: values[i] for (name, values), i in zip(self.sweep.items(), index, strict=True)}

    def variant(self, axis: str, value: Any) -> dict[str, Any]:
        """The `name` and the `params` that a swept value stands for."""
        return self.config.get("variants", {}).get(axis, {}).get(value) or {"name": value, "params": {}}

    def flat(self, measure: str) -> Array:
        """A view of the measure's array as [ensemble, trial, cell]."""
        array = self.arrays[measure]
        return array.reshape(*array.shape[:2], math.prod(array.shape[2:]))

    def done(self, ensemble: int, trials: int | slice) -> Array:
        """Which cells of these trials are done, [..., cell]."""
        return any_known(self.flat(name)[ensemble, trials] for name in self.arrays)

    def lacking(self, unit: Unit) -> Array | None:
        """The flat indices of the trial's pending and failed cells; None for every defined cell."""
        return np.flatnonzero(self.defined.ravel() & ~self.done(*unit)) if self.done_counts[unit] else None

    def in_use(self) -> Array:
        """Which trials count, [the config's ensemble, trial].

        Those that the config asks for count once begun. Further ones count when no cell is pending,
        failures and all: to leave out the trials with a failure would bias the rest.
        """
        settled = (self.done_counts + self.failed_counts)[: len(self.ensembles)]
        return (settled == self.size) | (settled > 0) & (np.arange(self.capacity) < self.config["trials"])

    def with_values(self, ensemble: int) -> Array:
        """The indices of the ensemble's trials that count and have a value."""
        return np.flatnonzero(self.in_use()[ensemble] & (self.done_counts[ensemble] > 0))

    def rows(self, measure: str, ensemble: int, trials: Array) -> Array:
        """The stored values of these trials, [trial, cell]; a view, not a copy, if they are the first few."""
        if self.goal and measure == GOAL:
            return self.goal.verdicts(as_floats(self.rows(self.goal.measure, ensemble, trials)))
        first_few = len(trials) == 0 or trials[-1] == len(trials) - 1
        return self.flat(measure)[ensemble, slice(len(trials)) if first_few else trials]

    def tally(self, ensemble: int) -> tuple[Array, Array]:
        """In each flat cell, the numbers of done and of failed values among the trials that count."""
        used, (done, failed) = self.in_use()[ensemble], np.zeros((2, self.defined.size), int)
        for block in blocks(self.capacity, len(done)):
            done += self.done(ensemble, block)[used[block]].sum(axis=0)
        for unit in self.failed_trials():
            for cells in self.failed[unit].values() if unit[0] == ensemble else ():
                failed[cells] += 1
        return done, failed

    def failed_trials(self) -> list[Unit]:
        """Those that count and have a failed cell."""
        used = self.in_use() if self.failed else np.empty(0)
        return [unit for unit in sorted(self.failed) if unit[0] < len(used) and used[unit]]

    def failure(self, unit: Unit) -> tuple[dict[str, Any], str]:
        """The swept values of the trial's first failed cell; and its reason, as `failures` gives it."""
        cell, reason = min((int(cells[0]), reason) for reason, cells in self.failed[unit].items())
        place, others = self.place(cell), sum(map(len, self.failed[unit].values())) - 1
        named = ", ".join(f"{name}={value}" for name, value in place.items())
        more = f", and {others:,} more cell{'s' * (others > 1)}" if others else ""
        whole = len(self.failed[unit][reason]) == self.size
        return place, reason if whole else f"{reason} (at {named}{more})"

    def record(self, outcome: Outcome) -> None:
        """Enter an outcome. A value replaces a failure, and no failure replaces a value."""
        unit, cells = outcome.unit, outcome.cells
        self.add_caveats(unit[0], outcome.caveats)
        for name, values in outcome.values.items():
            self.flat(name)[unit][slice(None) if cells is None else cells] = values
        if cells is None:
            self.done_counts[unit] = self.size
            self.failed.pop(unit, None)
            return
        taken = self.done(*unit)
        self.done_counts[unit] = np.count_nonzero(taken)
        failures: dict[str, Array] = {}
        for reason, listed in (*outcome.failures.items(), *self.failed.get(unit, {}).items()):  # newest first
            if len(own := listed[~taken[listed]]):
                taken[own] = True
                failures[reason] = np.union1d(failures[reason], own) if reason in failures else own
        if failures:
            self.failed[unit] = failures
        else:
            self.failed.pop(unit, None)

    def plan_round(self, cells: Mapping[Unit, Array]) -> None:
        """Keep the cells that `find` has chosen next, so that a stopped run solves the same. None end it."""
        needed = max((trial + 1 for _, trial in cells), default=0)
        if needed > self.capacity:
            self.enlarge(min(max(needed, self.capacity * 5 // 4), self.config["trials"]))
        self.meta["round"] = [[*unit, own.tolist()] for unit, own in sorted(cells.items())]

    def add_caveats(self, ensemble: int, caveats: Mapping[str, Array]) -> None:
        for text, cells in caveats.items():
            if len(cells):
                own = self.caveats.setdefault(ensemble, {})
                own[text] = np.union1d(own.get(text, cells), cells)

    def caveat_notes(self) -> list[str]:
        """Each caveat, after its ensemble and, unless it concerns them all, its cells."""
        found = []
        for ensemble, label in enumerate(self.ensembles):
            for text, cells in sorted(self.caveats.get(ensemble, {}).items()):
                place = ", ".join(f"{name}={value}" for name, value in self.place(cells[0]).items())
                more = f" and {len(cells) - 1:,} more cell{'s' * (len(cells) > 2)}" * (len(cells) > 1)
                found.append(f"{label}{f', at {place}{more}' * (len(cells) < self.size)}: {text}")
        return found

    def cell_counts(self) -> tuple[int, int, int]:
        """Over the trials that the config asks for: all their cells, the done ones, and the failed ones."""
        asked = np.s_[: len(self.ensembles), : self.config["trials"]]
        done, failed = self.done_counts[asked], self.failed_counts[asked]
        return done.size * self.size, int(done.sum()), int(failed.sum())

    def work_done(self) -> tuple[str, int]:
        """How much is done, in words, and how many failed: trials, or cells if a trial is done in part."""
        asked, (cells, cells_done, cells_failed) = self.asked, self.cell_counts()
        if self.find:
            counts = np.array([self.tally(ensemble)[0] for ensemble in range(len(self.ensembles))])
            return f"{np.count_nonzero(counts):,} of {len(counts) * self.size:,} cells solved", cells_failed
        done = int((asked == DONE).sum())
        text = f"{done:,} of {asked.size:,} trials done"
        if cells_done > done * self.size:
            return f"{text}; {cells_done:,} of {cells:,} cell values stored", cells_failed
        return text, len(self.failed_trials())

    def progress(self) -> str:
        text, failed = self.work_done()
        text += f", {failed:,} failed" if failed else ""
        return text if self.complete else f"partial: {text}"
