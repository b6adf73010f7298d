"""What a figure shows of a result whose cells `find` has chosen: which were solved, and how often."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from rdr_cli.analysis.intervals import Interval
from rdr_cli.core.arrays import Array
from rdr_cli.figures.crossings import Transitions
from rdr_cli.figures.sheet import Sheet
from rdr_cli.figures.style import ink, stroke
from rdr_cli.figures.traces import Trace

_AREAS = 3.0, 60.0  # square points: of a cell with one trial, and of the one with most
_STACK = 4.5 / 72  # inches between two intervals
_DODGE = 1.1 / 72  # inches between the columns of two traces


def _counts(trace: Trace, x: str) -> Array:
    """The number of values in each of the trace's cells. Of a run that rounding makes equal, the middle's."""
    result = trace.result
    counts = result.tally(trace.ensemble)[0].reshape(result.shape)[trace.index]
    if not result.derived or result.layout["labels"][x] != x:  # only a variable has no label
        return counts
    cells = np.column_stack([counts, *(values[trace.index] for values in result.derived.values())])
    starts = np.flatnonzero(np.r_[True, (np.diff(cells, axis=0) != 0).any(axis=1)])
    middles = (starts + np.r_[starts[1:], len(counts)] - 1) // 2
    return counts * np.isin(np.arange(len(counts)), middles)


def mark_solved(sheet: Sheet, axes: Axes, found: Transitions, traces: Sequence[Trace], x: str) -> None:
    """A faint dot for each solved cell, behind the crossings. The dots do not widen the frame."""
    chosen = [(trace, tracks) for trace in traces if (tracks := found.lines[trace.result].tracks)]
    limits = axes.axis()
    for rank, (trace, tracks) in enumerate(chosen):
        own = tracks.of(trace.ensemble, found.chosen(trace).tolist())
        dots = [
            (across, -position if own[number].rising else position, count)
            for across, number in zip(trace.grid(x), found.chosen(trace).tolist(), strict=True)
            if number in own
            for position, count in zip(own[number].line.positions, own[number].line.counts, strict=True)
            if count
        ]
        if not dots:
            continue
        across, up, counts = np.reshape(dots, (-1, 3)).T
        shift = ScaledTranslation(_DODGE * (rank - (len(chosen) - 1) / 2), 0, sheet.figure.dpi_scale_trans)
        drawn = axes.scatter(across, up, np.minimum(0.5 * np.sqrt(counts), 6), alpha=0.4, linewidths=0)
        drawn.set(color=trace.style.colour, zorder=1.6, offset_transform=axes.transData + shift)
        key = Line2D([], [], color=ink(0.5), marker="o", markersize=1.5, linestyle="")
        sheet.theory_keys["Solved cells, larger with more trials"] = key
        axes.axis(limits)


def draw_solved(sheet: Sheet, axes: Axes, means: dict[Trace, Interval], x: str) -> None:
    """The solved cells' means. Their trials differ too much for a line, so a marker's area shows them."""
    counts = {trace: _counts(trace, x) for trace in means}
    most = max([2, *(trace.result.tally(trace.ensemble)[0].max() for trace in means)])
    for trace, values in means.items():
        solved, marks = np.isfinite(values.point) & (counts[trace] > 0), trace.style.marks()
        if solved.any():
            areas = np.interp(counts[trace][solved], [1, most], _AREAS)
            drawn = axes.scatter(trace.grid(x)[solved], values.point[solved], areas, marker=marks["marker"])
            drawn.set(color=trace.style.colour, alpha=0.7, linewidth=0, zorder=3)
            sheet.keys[trace.legend] = Line2D([], [], linestyle="", **marks)
            sheet.notes.append("A marker is a solved cell, and is larger with more trials")


def draw_crossings(sheet: Sheet, axes: Axes, crossings: Mapping[Trace, Interval], level: float) -> None:
    """The 95% interval of each line's crossing, at the level. Those that overlap are stacked."""
    style: dict[str, Any] = {"marker": "|", "markersize": 4, "linewidth": stroke(1.2), "zorder": 4}
    drawn: list[tuple[int, Interval]] = []
    for trace, found in crossings.items():
        if not np.isfinite(found.ends).all():
            sheet.notes.append(f"The crossing of {trace.legend} is not located")
            continue
        taken = {row for row, other in drawn if other.low <= found.high and found.low <= other.high}
        under = min({*range(len(drawn) + 1)} - taken)
        rise = _STACK * ((under + 1) // 2) * (-1) ** under
        moved = axes.transData + ScaledTranslation(0, rise, sheet.figure.dpi_scale_trans)
        axes.plot(found.ends, [level, level], color=ink(0.2, trace.style.colour), transform=moved, **style)
        sheet.theory_keys[f"{100 * level:g}% point, 95% interval"] = Line2D([], [], color=ink(1.0), **style)
        drawn.append((under, found))
