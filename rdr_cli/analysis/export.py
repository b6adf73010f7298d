"""A result as tables and CSV. Rows run by ensemble (by name and parameters), cell, measure and trial."""

import csv
import io
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rdr_cli.analysis import theory
from rdr_cli.analysis.intervals import Means
from rdr_cli.analysis.rows import transitions as transition_rows
from rdr_cli.analysis.transitions import main_lines
from rdr_cli.config.questions import LEVEL
from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError
from rdr_cli.core.notes import note
from rdr_cli.core.records import GOAL
from rdr_cli.store.cells import known
from rdr_cli.store.result import Result

_FORMULA = ("=", "+", "-", "@", "\t", "\r")  # a spreadsheet would run text that starts so
# Since the columns were released:
_ADDED = ("theory_kind", "yardstick", "yardstick_name", "failed", "remark", "level", "solves", "cells")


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


def _columns(names: Iterable[str], *last: str) -> list[str]:
    """The header. A swept name that is also one of rdr's columns becomes `swept_NAME`.

    A column that released exports lack gives way instead, as `rdr_NAME`, so that scripts read on.
    """
    names, own = list(names), ["ensemble", *last]
    taken = {*names, *own}

    def apart(name: str, prefix: str) -> str:
        while name in taken:
            name = prefix + name
        return name

    swept = [apart(name, "swept_") if name in own and name not in _ADDED else name for name in names]
    return ["ensemble", *swept, *(apart(c, "rdr_") if c in names and c in _ADDED else c for c in last)]


def _cell_columns(result: Result, *last: str) -> list[str]:
    return _columns([*result.sweep, *result.derived], "measure", *last)


def _places(result: Result) -> Iterator[tuple[int, list[Any]]]:
    """Each defined cell's flat index, with its swept values and those of the formulas."""
    kinds = [int if kind == "int" else float for kind in result.layout["derived"].values()]
    derived = [values.ravel() for values in result.derived.values()]
    cells = itertools.compress(enumerate(itertools.product(*result.sweep.values())), result.defined.flat)
    for cell, place in cells:
        yield cell, [*place, *(kind(values[cell]) for kind, values in zip(kinds, derived, strict=True))]


def summary(result: Result) -> Table:
    """`trials` counts a cell's values, and `failed` the trials in which it got none.

    `theory_kind` is there if some theory is no prediction of the mean, and the yardstick's columns if some
    cell has a yardstick in place of theory.
    """
    ensembles, plain, extra = _ensembles(result), {"exact", "limit", "estimate"}, []
    each = (theory.of_mean(result, name, e) for e, _ in ensembles for name in result.measures)
    needs = [({c.kind for c in r.theory.curves} - plain, np.isfinite(r.yardstick).any()) for r in each]
    extra += ["theory_kind"] * any(loose for loose, _ in needs)
    extra += ["yardstick", "yardstick_name"] * any(named for _, named in needs)

    def rows() -> Iterator[list[Any]]:
        for ensemble, label in ensembles:
            tables = {}
            for name in [*result.measures, *[GOAL] * bool(result.goal)]:
                means, beside = Means(result, name, ensemble), theory.of_mean(result, name, ensemble)
                interval = means.each()
                columns = [means.point, means.stderr, interval.low, interval.high, beside.theory.values]
                named = {"yardstick": beside.yardstick, "yardstick_name": beside.yardstick_names}
                columns += [beside.theory.kinds if key == "theory_kind" else named[key] for key in extra]
                tables[name] = [
                    np.ravel(column).tolist() for column in (means.counts, *columns, means.failed)
                ]
            for cell, place in _places(result):
                for name, table in tables.items():
                    if table[0][cell] or table[-1][cell]:
                        yield [label, *place, name, *(column[cell] for column in table)]

    columns = _cell_columns(result, "trials", "mean", "stderr", "low", "high", "theory", *extra, "failed")
    return Table(columns, rows())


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
    return Table(_cell_columns(result, "trial", "value"), rows)


def per_trial_csv(result: Result) -> Iterator[str]:
    """`per_trial(result).csv()`, but quick enough for many millions of rows."""
    yield _row(_cell_columns(result, "trial", "value"))
    verdicts = np.array([[f"{t},{value}\n" for t in range(result.capacity)] for value in (0, 1)], object)
    for start, trials, values in _series(result):
        if values.dtype == np.int8:
            tails = verdicts[values, trials].tolist()
        else:
            tails = [f"{t},{v!r}\n" for t, v in zip(trials.tolist(), values.tolist(), strict=True)]
        yield _row(start, end=",").join(["", *tails])


def transitions(result: Result, level: object = None) -> Table:
    """Each crossing, with its 95% interval, its 10–90% width, its theory or yardstick, and a remark.

    `level` is a column unless it is ½. Under `find`, `solves` and `cells` count the line's values.
    """
    lines = main_lines(result, level=None if level is None else LEVEL.read(str(level)))
    if lines is None:
        raise InputError(
            "the result has no transition: that needs a swept number, and a measure of 0 or 1 or a `goal`"
        )
    if rounding := lines.rounding_note():
        note(rounding)
    extra = ["level"] * (lines.level != LEVEL.default) + ["solves", "cells"] * bool(result.find)
    keys = {entry["label"]: entry["key"] for entry in result.config["ensembles"]}

    def rows() -> Iterator[list[Any]]:
        for row in sorted(transition_rows(result, lines.level), key=lambda row: keys[row["ensemble"]]):
            point, width = row["transition"], row["width"]["estimate"]
            numbers = [
                point["estimate"],
                point["low"],
                point["high"],
                width,
                point["theory"],
                point["yardstick"],
            ]
            yield [
                row["ensemble"],
                *row["at"].values(),
                lines.along,
                *(math.nan if number is None else number for number in numbers),
                *(point["yardstick_name"] or "", row["failed"], row["remark"]),
                *(row[key] for key in extra),
            ]

    others = [name for name in result.sweep if name != lines.along]
    last = ("transition", "low", "high", "width", "theory", "yardstick", "yardstick_name", "failed", "remark")
    return Table(_columns(others, "along", *last, *extra), rows())
