"""Transition points and widths: by trace, or against a second swept parameter."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from rdr_cli.analysis.intervals import Interval, Means
from rdr_cli.analysis.transitions import Lines
from rdr_cli.core.records import Measure
from rdr_cli.figures.crossings import Transitions, started
from rdr_cli.figures.dots import dot_panels, draw_rows
from rdr_cli.figures.labels import symbol
from rdr_cli.figures.marks import Estimates, draw_estimates, draw_theory
from rdr_cli.figures.scales import apply_options, swept_axis
from rdr_cli.figures.sheet import COST, Sheet
from rdr_cli.figures.solved import mark_solved
from rdr_cli.figures.style import ink
from rdr_cli.figures.traces import Trace, split
from rdr_cli.store.result import Result


def draw_transitions(sheet: Sheet, lines: Mapping[Result, Lines], along: str, x: str | None) -> None:
    found, slices = Transitions(lines), split(sheet, along, *([x] if x else []))
    names = {"transition": f"{found.percent} point", "width": "Width from 10% to 90%"}
    if all(result.find for result in lines):
        del names["width"]
    each = len(names)
    panels = iter(sheet.panels(each * len(slices), columns=each) if x else dot_panels(sheet, slices, each))
    unit = sheet.label(along)
    for title, traces in slices.items():
        for quantity, name in names.items():
            axes, label = next(panels), f"{name}\n({unit[:1].lower()}{unit[1:]})"
            if x:
                axes.set(title=title, ylabel=label)
                _against(sheet, axes, found, traces, quantity, x)
            else:
                axes.set(title=title, xlabel=label)
                _by_row(sheet, axes, found, traces, quantity)


def draw_boundaries(sheet: Sheet, lines: Mapping[Result, Lines], along: str, x: str) -> None:
    """The crossings in the plane of two swept numbers. Other measures are averaged over the vertical one."""
    found, slices = Transitions(lines), split(sheet, along, x)
    others = [measure for measure in sheet.measures if not measure.binary]
    count = len(slices) * (1 + len(others))
    panels = iter(sheet.panels(count, 3.9 if count == 1 else None, 1 + len(others) if others else None))
    for title, traces in slices.items():
        axes = next(panels)
        axes.set(title=title)
        swept_axis(sheet, axes, "y", along)
        axes.set_ylabel(f"{sheet.label(along)} at {found.percent}")
        _against(sheet, axes, found, traces, "transition", x)
        mark_solved(sheet, axes, found, traces, x)
        for measure in others:
            axes = next(panels)
            swept_axis(sheet, axes, "x", x)
            label = f"{measure.label}, mean over {symbol(sheet.results[0], along)}"
            if any(result.find for result in lines):
                label = f"{measure.label}, at the crossing"
            axes.set(title=title, ylabel=label, yscale="log" if measure.name == COST else "linear")
            axes.grid(True)
            having = [trace for trace in traces if measure.name in trace.result.reports and started(trace)]
            draw_estimates(
                sheet, axes, [Estimates(t, t.grid(x), _averages(found, t, measure)) for t in having]
            )
            apply_options(sheet, axes, "x")


def _averages(found: Transitions, trace: Trace, measure: Measure) -> Interval:
    """The mean over the defined cells of each of the trace's lines; under `find`, its most solved cell's."""
    means = Means(trace.result, measure.name, trace.ensemble)
    cells = found.lines[trace.result].arrange(np.arange(means.point.size).reshape(trace.result.shape))
    parts = np.full((3, len(found.chosen(trace))), np.nan)
    for position, line in enumerate(cells[found.chosen(trace)]):
        if len(items := line[np.isfinite(means.point[line])]):
            items = items[[means.counts[items].argmax()]] if trace.result.find else items
            mean = means.average(items, np.full(len(items), 1 / len(items)))
            parts[:, position] = mean.point, mean.low, mean.high
    return Interval(*parts)


def _against(
    sheet: Sheet, axes: Axes, found: Transitions, traces: Sequence[Trace], quantity: str, x: str
) -> None:
    swept_axis(sheet, axes, "x", x)
    if sheet.options.get("yscale", axes.get_yscale()) != axes.get_yscale():
        axes.set_yscale(sheet.options["yscale"])
    axes.grid(True)
    found.note_relapses(sheet, traces)
    curves = []
    for trace, (values, side) in found.measured(traces, quantity).items():
        curves.append(Estimates(trace, trace.grid(x), values.times(np.where(side == 0, 1.0, np.nan))))
        if not np.isfinite(curves[-1].y.point).all():
            cause = "the grid does" if trace.result.complete else "the stored values do"
            sheet.notes.append(f"Points that {cause} not locate are left out")
    draw_estimates(sheet, axes, curves)
    draw_theory(sheet, axes, found.theory(traces, quantity), x)
    axes.autoscale_view()
    apply_options(sheet, axes)


def _by_row(sheet: Sheet, axes: Axes, found: Transitions, traces: Sequence[Trace], quantity: str) -> None:
    found.note_relapses(sheet, traces)
    measured = found.measured(traces, quantity)
    inside = {trace: value for trace, (value, side) in measured.items() if side == 0}
    draw_rows(sheet, axes, traces, inside, found.theory(traces, quantity))
    if not np.isfinite(axes.dataLim.intervalx).all():
        axes.set_xticks([])
    for trace, (_, side) in measured.items():
        if side:
            arrow, edge = (r"$\rightarrow$", 0.96) if side > 0 else (r"$\leftarrow$", 0.04)
            where, colour = axes.get_yaxis_transform(), trace.style.colour
            axes.plot(edge, traces.index(trace), color=colour, marker=arrow, markersize=9, transform=where)
            key = Line2D([], [], color=ink(0.6), marker=arrow, markersize=9, linestyle="")
            sheet.keys["Beyond the grid"] = key
