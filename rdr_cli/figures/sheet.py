"""A figure in the making: its results, options and panels, and what its legend and caption will say."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rdr_cli.core.errors import InputError
from rdr_cli.core.records import Curve, Measure
from rdr_cli.figures.labels import axis_label, literal, setting, subject
from rdr_cli.store.result import Result

COST = "seconds"  # a measure of this name is drawn unasked, beside the first
_WIDTH = 7.0  # inches: the two columns of a journal


class Sheet:
    """`results` are by name. With `ax`, the figure is the caller's, and that is its only panel."""

    def __init__(
        self,
        results: Mapping[str, Result],
        options: Mapping[str, Any],
        figure: Figure,
        ax: Axes | None = None,
    ) -> None:
        self.names, self.results = list(results), list(results.values())
        self.options, self.figure, self.ax = options, figure, ax
        self.axes: list[Axes] = []
        self.keys: dict[str, Line2D] = {}  # the legend's, for what was measured
        self.theory_keys: dict[str, Line2D] = {}
        self.notes: list[str] = []
        self._ranks: dict[str, int] = {}

    @property
    def measures(self) -> list[Measure]:
        found: dict[str, Measure] = {}
        for result in self.results:
            usual = [result.main_measure.name, *[COST] * (COST in result.reports)]
            for name in self.options.get("measures") or result.config["plot"].get("measures", usual):
                if name in result.reports:
                    found.setdefault(name, result.measure(name))
        return list(found.values())

    @property
    def with_theory(self) -> bool:
        return self.options.get("theory", True)

    def with_bounds(self, measure: Measure) -> list[Measure]:
        """The measure, and those that stand in for it where it cannot be computed."""
        reports = {name: m for result in self.results for name, m in result.reports.items()}
        return [m for m in reports.values() if measure.name in (m.name, m.stands_for)]

    def ensembles(self, result: Result) -> list[int]:
        chosen = self.options.get("ensembles", result.ensembles)
        return list(dict.fromkeys(index for name in chosen for index in result.matching(name)))

    def rank(self, curve: Curve, solid: bool) -> int:
        """Which dashes the curve has. Rank 0, a solid line, is for a prediction and not for a bound."""
        if curve.measure is None:
            return 0
        first = 0 if solid and curve.kind in ("exact", "limit", "estimate") else 1
        free = next(rank for rank in itertools.count(first) if rank not in self._ranks.values())
        return self._ranks.setdefault(curve.title, free)

    def text(self, words: str) -> str:
        """The user's words, which hold mathematics only if they say so."""
        return words if self.options.get("math") else literal(words)

    def label(self, axis: str) -> str:
        return " / ".join(dict.fromkeys(axis_label(result, axis) for result in self.results))

    def note_intervals(self, text: str) -> None:
        if any(result.layout["random"] for result in self.results):
            self.notes.append(text)

    def panels(self, count: int, height: float | None = None, columns: int | None = None) -> list[Axes]:
        """`height` is that of one row, in inches, where the figure's size is free."""
        if self.ax is not None:
            if count > 1:
                raise InputError(
                    f"this figure has {count} panels, and `ax` is one; leave `ax` out, or make it one panel "
                    "with `measures`, `ensembles`, `series` or `kind`"
                )
            self.axes = [self.ax]
            return self.axes
        columns = columns or (count if count <= 3 else 2 if count == 4 else 3)
        rows = math.ceil(count / columns)
        natural = (5.6 if columns == 1 else _WIDTH, rows * (height or 3.6 - 0.45 * columns))
        self.figure.set_size_inches(self.options.get("size", natural))
        self.axes = [self.figure.add_subplot(rows, columns, position + 1) for position in range(count)]
        return self.axes

    def title(self) -> str:
        if "title" in self.options:
            return self.text(self.options["title"])
        titles = {self.text(result.config["title"]) or subject(result) for result in self.results}
        subjects = titles if len(titles) == 1 else set(map(subject, self.results))
        return subjects.pop() if len(subjects) == 1 else ""

    def differing(self) -> set[str]:
        """The parameters that one result fixes, and another fixes otherwise or sweeps."""
        return {
            name
            for result in self.results
            for name, value in result.config["params"].items()
            for other in self.results
            if name in other.sweep or other.config["params"].get(name, value) != value
        }

    def caption(self) -> list[str]:
        """Its sentences."""
        if not self.options.get("caption", True):
            return []
        differing = self.differing()
        fixed = {
            name: setting(result, name, value)
            for result in reversed(self.results)
            for name, value in result.config["params"].items()
            if value is not None and value is not False and name not in differing and not result.scenes
        }
        counts = {
            len(result.with_values(ensemble))
            for result in self.results
            for ensemble in self.ensembles(result)
            if result.layout["random"] and not result.find
        }
        partial = [result.progress().capitalize() for result in self.results if not result.complete]
        if any(result.failed_trials() for result in self.results):
            partial.append("Failed cells may bias the estimates; a probability's interval allows for them")
        trials = []
        if counts and not partial:
            trials = [f"{min(counts):,}{' or more' * (len(counts) > 1)} trial{'s' * (counts != {1})}"]
        trials += [result.progress() for result in self.results if result.find and result.complete]
        parts = [", ".join([*fixed.values(), *trials]), *partial, *dict.fromkeys(self.notes)]
        return [f"{part}." for part in parts if part]
