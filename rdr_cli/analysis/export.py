"""A result as tables and CSV. Rows run by ensemble (by name and parameters), cell, measure and trial."""

import csv
import io
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rdr_cli.analysis import report, theory
from rdr_cli.analysis.intervals import Means
from rdr_cli.analysis.transitions import main_lines
from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError
from rdr_cli.store.cells import known
from rdr_cli.store.result import Result

_FORMULA = ("=", "+", "-", "@", "\t", "\r")  # a spreadsheet would run text that starts so


def _field(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA) else value
    if isinstance(value, bool):
        return str(value).lower()
    return "" if isinstance(value, float) and not math.isfinite(value) else value


def _row(values: Iterable[Any], end: str = "\n") -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(_field, values))
    return line.getvalue().removesuffix("\r\n") + end


def _ensembles(result: Result) -> list[tuple[int, str]]:
    """Those that are begun, in an order that the config's own does not change."""
    started = [entry for entry in enumerate(result.ensembles) if result.in_use()[entry[0]].any()]
    return sorted(started, key=lambda entry: result.entries[entry[0]]["key"])


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: Iterator[list[Any]]

    def csv(self) -> Iterator[str]:
        return map(_row, itertools.chain([self.columns], self.rows))


def _columns(result: Result, *last: str) -> list[str]:
    return ["ensemble", *result.sweep, *result.derived, "measure", *last]


def _places(result: Result) -> Iterator[tuple[int, list[Any]]]:
    """Each defined cell's flat index, with its swept values and those of the formulas."""
    kinds = [int if kind == "int" else float for kind in result.layout["derived"].values()]
    derived = [values.ravel() for values in result.derived.values()]
    cells = itertools.compress(enumerate(itertools.product(*result.sweep.values())), result.defined.flat)
    for cell, place in cells:
        yield cell, [*place, *(kind(values[cell]) for kind, values in zip(kinds, derived, strict=True))]


def summary(result: Result) -> Table:
    """`trials` counts a cell's values, and `failed` the trials in which it got none."""

    def rows() -> Iterator[list[Any]]:
        predicted = {name: theory.of_mean(result, name).values.ravel() for name in result.measures}
        for ensemble, label in _ensembles(result):
            tables = {}
            for name in result.measures:
                means = Means(result, name, ensemble)
                interval = means.each()
                numbers = np.transpose(
                    [means.point, means.stderr, interval.low, interval.high, predicted[name]]
                )
                tables[name] = means.counts.tolist(), numbers, means.failed.tolist()
            for cell, place in _places(result):
                for name, (counts, numbers, failed) in tables.items():
                    if counts[cell] or failed[cell]:
                        yield [label, *place, name, counts[cell], *numbers[cell].tolist(), failed[cell]]

    return Table(_columns(result, "trials", "mean", "stderr", "low", "high", "theory", "failed"), rows())


def _series(result: Result) -> Iterator[tuple[list[Any], Array, Array]]:
    """The start of a row, with the trials and values that share it."""
    for ensemble, label in _ensembles(result):
        trials = result.with_values(ensemble)
        stored = {name: result.rows(name, ensemble, trials) for name in result.measures}
        for cell, place in _places(result):
            for name, values in stored.items():
                present = known(column := values[:, cell])
                yield [label, *place, name], trials[present], column[present]


def per_trial(result: Result) -> Table:
    rows = (
        [*start, *pair]
        for start, trials, values in _series(result)
        for pair in zip(trials.tolist(), values.tolist(), strict=True)
    )
    return Table(_columns(result, "trial", "value"), rows)


def per_trial_csv(result: Result) -> Iterator[str]:
    """`per_trial(result).csv()`, but quick enough for many millions of rows."""
    yield _row(_columns(result, "trial", "value"))
    verdicts = np.array([[f"{t},{value}\n" for t in range(result.capacity)] for value in (0, 1)], object)
    for start, trials, values in _series(result):
        if values.dtype == np.int8:
            tails = verdicts[values, trials].tolist()
        else:
            tails = [f"{t},{v!r}\n" for t, v in zip(trials.tolist(), values.tolist(), strict=True)]
        yield _row(start, end=",").join(["", *tails])


def transitions(result: Result) -> Table:
    """Each 50% point, with its 95% interval, its 10–90% width and its theory."""
    lines = main_lines(result)
    if lines is None:
        raise InputError("the result has no transition: that needs a swept number and a measure of 0 or 1")
    order = [label for _, label in _ensembles(result)]

    def rows() -> Iterator[list[Any]]:
        for row in sorted(report.transitions(result), key=lambda row: order.index(row["ensemble"])):
            point = row["transition"]
            numbers = [
                point["estimate"],
                point["low"],
                point["high"],
                row["width"]["estimate"],
                point["theory"],
            ]
            yield [
                row["ensemble"],
                *row["at"].values(),
                lines.along,
                *(math.nan if n is None else n for n in numbers),
            ]

    others = [name for name in result.sweep if name != lines.along]
    return Table(["ensemble", *others, "along", "transition", "low", "high", "width", "theory"], rows())
