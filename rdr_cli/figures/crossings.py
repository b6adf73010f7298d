"""The crossings of each trace, for the figures that draw them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rdr_cli.analysis.intervals import Interval
from rdr_cli.analysis.transitions import Lines
from rdr_cli.core.arrays import Array
from rdr_cli.figures.marks import Predictions
from rdr_cli.figures.sheet import Sheet
from rdr_cli.figures.traces import Trace
from rdr_cli.store.result import Result


class Transitions:
    """The crossings of each trace."""

    def __init__(self, lines: Mapping[Result, Lines]) -> None:
        self.lines = lines
        self.percent = f"{100 * next(iter(lines.values())).level:g}%"

    def chosen(self, trace: Trace) -> Array:
        """The numbers of the trace's lines."""
        axis, shape = self.lines[trace.result].axis, trace.result.shape
        others = shape[:axis] + shape[axis + 1 :]
        return np.arange(np.prod(others, dtype=int)).reshape(others)[
            trace.index[:axis] + trace.index[axis + 1 :]
        ]

    def measured(self, traces: Sequence[Trace], quantity: str) -> dict[Trace, tuple[Interval, Array]]:
        """Estimates, and the side on which each is off the grid."""
        found = {t: self.lines[t.result].estimates(t.ensemble)[quantity] for t in traces if started(t)}
        measured = {}
        for trace, crossings in found.items():
            # Failed cells may be why an estimate is off the grid. Then only its interval is known.
            unknown = (crossings.side != 0) & (self.lines[trace.result].failed(trace.ensemble) > 0)
            values, chosen = _open_if_unknown(crossings.each()), self.chosen(trace)
            values = replace(values, point=np.where(unknown, np.nan, values.point))
            measured[trace] = values[chosen], np.where(unknown, 0, crossings.side)[chosen]
        return measured

    def note_relapses(self, sheet: Sheet, traces: Sequence[Trace]) -> None:
        for trace in traces:
            remarks = np.array(self.lines[trace.result].remarks(trace.ensemble))[self.chosen(trace)]
            if any(" again" in remark for remark in remarks.flat):
                sheet.notes.append(f"{trace.legend} is not monotone, and its first crossing is shown")
            if any("not fit" in remark for remark in remarks.flat):
                sheet.notes.append(f"A smooth curve does not fit every line of {trace.legend}")

    def theory(self, traces: Sequence[Trace], quantity: str) -> Predictions:
        return {
            t: {
                curve: values[self.chosen(t)]
                for curve, values in self.lines[t.result].predictions(quantity).items()
            }
            for t in traces
        }


def _open_if_unknown(values: Interval) -> Interval:
    """A point without a bar would pass for exact."""
    unknown = np.isfinite(values.point) & np.isnan([values.low, values.high]).any(axis=0)
    return Interval(
        values.point, np.where(unknown, -np.inf, values.low), np.where(unknown, np.inf, values.high)
    )


def started(trace: Trace) -> bool:
    return len(trace.result.with_values(trace.ensemble)) > 1
