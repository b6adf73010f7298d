"""What a figure shows of a result whose cells `find` has chosen: which were solved, and how often."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from rdr_cli.analysis.intervals import Interval
from rdr_cli.core.arrays import Array
from rdr_cli.figures.sheet import Sheet
from rdr_cli.figures.style import ink, stroke
from rdr_cli.figures.traces import Trace

_AREAS = 3.0, 60.0  # square points: of a cell with one trial, and of the one with most
_DODGE = 1.1 / 72  # inches between the columns of two traces


def counts_of(trace: Trace) -> Array:
    """The number of values in each of the trace's cells."""
    return trace.result.tally(trace.ensemble)[0].reshape(trace.result.shape)[trace.index]


def mark_solved(sheet: Sheet, axes: Axes, traces: Sequence[Trace], x: str, y: str) -> None:
    """A faint dot for each solved cell, behind the curves. The dots do not widen the frame."""
    chosen = [trace for trace in traces if trace.result.find]
    style: dict[str, Any] = {"linestyle": "", "marker": "o", "markeredgewidth": 0}
    for rank, trace in enumerate(chosen):
        names, counts = list(trace.result.sweep), counts_of(trace)
        columns, rows = np.nonzero(counts if names.index(x) < names.index(y) else counts.T)
        shift = ScaledTranslation(_DODGE * (rank - (len(chosen) - 1) / 2), 0, sheet.figure.dpi_scale_trans)
        dots = Line2D(trace.grid(x)[columns], trace.grid(y)[rows], markersize=1, alpha=0.5, **style)
        dots.set(color=trace.style.colour, zorder=1.6, transform=axes.transData + shift)
        axes.add_artist(dots)
        sheet.theory_keys["Solved cells"] = Line2D([], [], color=ink(0.6), markersize=2, **style)


def draw_solved(sheet: Sheet, axes: Axes, means: dict[Trace, Interval], x: str) -> None:
    """The solved cells' means. Their trials differ too much for a line, so a marker's area shows them."""
    counts = {trace: counts_of(trace) for trace in means}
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
