"""What a figure shows of a result whose cells `find` has chosen: which were solved, and how often."""

from collections.abc import Sequence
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
_DODGE = 1.1 / 72  # inches between the columns of two traces


def _counts(trace: Trace) -> Array:
    """The number of values in each of the trace's cells."""
    return trace.result.tally(trace.ensemble)[0].reshape(trace.result.shape)[trace.index]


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
        across, up, counts = np.reshape(dots, (-1, 3)).T
        shift = ScaledTranslation(_DODGE * (rank - (len(chosen) - 1) / 2), 0, sheet.figure.dpi_scale_trans)
        drawn = axes.scatter(across, up, np.minimum(0.5 * np.sqrt(counts), 6), alpha=0.4, linewidths=0)
        drawn.set(color=trace.style.colour, zorder=1.6, offset_transform=axes.transData + shift)
        key = Line2D([], [], color=ink(0.5), marker="o", markersize=1.5, linestyle="")
        sheet.theory_keys["Solved cells, larger with more trials"] = key
        axes.axis(limits)


def draw_solved(sheet: Sheet, axes: Axes, means: dict[Trace, Interval], x: str) -> None:
    """The solved cells' means. Their trials differ too much for a line, so a marker's area shows them."""
    counts = {trace: _counts(trace) for trace in means}
    most = max((int(each.max()) for each in counts.values()), default=0)
    for trace, values in means.items():
        solved, marks = np.isfinite(values.point), trace.style.marks()
        areas = np.interp(counts[trace][solved], [1, max(most, 2)], _AREAS)
        look: dict[str, Any] = {
            "color": trace.style.colour,
            "marker": marks["marker"],
            "alpha": 0.7,
            "linewidths": 0,
        }
        axes.scatter(trace.grid(x)[solved], values.point[solved], areas, zorder=3, **look)
        sheet.keys[trace.legend] = Line2D([], [], linestyle="", **marks)
    if most:
        sheet.notes.append(f"A marker is a solved cell; its area grows with its trials, up to {most:,}")


def draw_crossing(sheet: Sheet, axes: Axes, trace: Trace, crossing: Interval, level: float) -> None:
    """The 95% interval of a line's crossing, at its level."""
    style: dict[str, Any] = {"marker": "|", "markersize": 6, "linewidth": stroke(1.0)}
    if np.isfinite(crossing.ends).all():
        axes.plot(crossing.ends, [level, level], zorder=4, color=ink(0.5, trace.style.colour), **style)
        sheet.theory_keys[f"{100 * level:g}% point, 95% interval"] = Line2D([], [], color=ink(1.0), **style)
