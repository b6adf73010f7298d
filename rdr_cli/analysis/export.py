"""A result as CSV. Rows run by ensemble (in the order of name and parameters), cell, measure and trial."""

import csv
import io
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from rdr_cli.analysis.intervals import Means
from rdr_cli.store.result import DONE, Result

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
    """Those with a finished trial, in an order that the config's own does not change."""
    started = [entry for entry in enumerate(result.ensembles) if (result.status[entry[0]] == DONE).any()]
    return sorted(started, key=lambda entry: result.entries[entry[0]]["key"])


def summary_csv(result: Result) -> Iterator[str]:
    yield _row(["ensemble", *result.sweep, "measure", "trials", "mean", "stderr", "low", "high", "theory"])
    theory = {name: result.theory(name).ravel() for name in result.measures}
    for ensemble, label in _ensembles(result):
        tables = {}
        for name in result.measures:
            means = Means(result, name, ensemble)
            interval = means.each()
            tables[name] = np.transpose(
                [means.point, means.stderr, interval.low, interval.high, theory[name]]
            )
        for cell, place in enumerate(itertools.product(*result.sweep.values())):
            for name, numbers in tables.items():
                if not math.isnan(numbers[cell, 0]):
                    yield _row([label, *place, name, means.trials, *numbers[cell].tolist()])


def per_trial_csv(result: Result) -> Iterator[str]:
    yield _row(["ensemble", *result.sweep, "measure", "trial", "value"])
    for ensemble, label in _ensembles(result):
        trials = np.flatnonzero(result.status[ensemble] == DONE).tolist()
        verdicts = np.array([[f"{trial},{value}\n" for trial in trials] for value in (0, 1)], object)
        stored = {name: result.finished(name, ensemble).reshape(len(trials), -1) for name in result.measures}
        for cell, place in enumerate(itertools.product(*result.sweep.values())):
            for name, values in stored.items():
                column = values[:, cell]
                if result.reports[name].binary:
                    tails = np.where(column == 1, verdicts[1], verdicts[0])[column >= 0].tolist()
                else:
                    tails = [
                        f"{t},{v!r}\n"
                        for t, v in zip(trials, column.tolist(), strict=True)
                        if not math.isnan(v)
                    ]
                yield _row([label, *place, name], end=",").join(["", *tails])
