"""Means against one swept parameter, with a panel for each measure and each setting of the others."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from rdr_cli.analysis.intervals import Interval, Means, fit_scaling
from rdr_cli.analysis.transitions import crossing, main_lines
from rdr_cli.core.arrays import Array
from rdr_cli.core.records import GOAL, Curve, Measure
from rdr_cli.figures.crossings import Transitions
from rdr_cli.figures.marks import Estimates, Predictions, draw_estimates, draw_theory, styled
from rdr_cli.figures.scales import apply_options, spans_decades, swept_axis
from rdr_cli.figures.sheet import COST, Sheet
from rdr_cli.figures.solved import draw_crossings, draw_solved
from rdr_cli.figures.style import Style, ink
from rdr_cli.figures.traces import Trace, split


def means_of(panels: Mapping[str, Sequence[Trace]], measure: Measure) -> dict[Trace, Interval]:
    """For each trace whose result has the measure."""
    traces = [trace for panel in panels.values() for trace in panel if measure.name in trace.result.reports]
    grids = {}
    for result, ensemble in {(trace.result, trace.ensemble) for trace in traces}:
        means = Means(result, measure.name, ensemble).each()
        parts = (part.reshape(result.shape) for part in (means.point, means.low, means.high))
        grids[result, ensemble] = Interval(*parts)
    return {trace: grids[trace.result, trace.ensemble][trace.index] for trace in traces}


def theory_of(sheet: Sheet, traces: Sequence[Trace], measure: Measure) -> Predictions:
    """The curves to draw with a measure. A scaling law is fitted to the first ensemble."""
    found: dict[Trace, dict[Curve, Array]] = {}
    for trace in traces if sheet.with_theory else ():
        result = trace.result
        for curve, values in result.curves.items():
            if measure.follows(curve) and measure.name in result.reports:
                if curve.kind == "scaling":
                    values = fit_scaling(values, result.mean(measure.name, 0))
                    fitted = sheet.text(result.config["ensembles"][0]["legend"])
                    sheet.notes.append(f"The scaling is fitted to {fitted}")
                found.setdefault(trace, {})[curve] = values[trace.index]
    return found


def draw_curves(sheet: Sheet, x: str) -> None:
    slices, measures = split(sheet, x), sheet.measures
    columns = len(slices) if len(measures) > 1 and 1 < len(slices) <= 3 else None
    panels = iter(sheet.panels(len(slices) * len(measures), columns=columns))
    for measure in measures:
        means = {shown: means_of(slices, shown) for shown in sheet.with_bounds(measure)}
        points = [values.point for values in means[measure].values()] if measure in means else []
        wide = measure.name == COST or (not measure.binary and spans_decades(points))
        own = [next(panels) for _ in slices]
        for axes, (title, traces) in zip(own, slices.items(), strict=True):
            swept_axis(sheet, axes, "x", x)
            axes.set(title=title, ylabel=measure.label)
            axes.set_yscale(sheet.options.get("yscale", "log" if wide else "linear"))
            axes.grid(True)
            curves = [
                Estimates(trace, trace.grid(x), found[trace], hollow=shown.stands_for is not None)
                for shown, found in means.items()
                for trace in traces
                if trace in found and not trace.result.find
            ]
            draw_estimates(sheet, axes, curves)
            _draw_found(sheet, axes, {t: m for t, m in means[measure].items() if t in traces}, measure, x)
            for bound in (shown for shown in means if shown.stands_for):
                hollow = Line2D([], [], linestyle="", **Style(ink(0.6), "o").marks(hollow=True))
                sheet.theory_keys[f"Open markers: {bound.label.rpartition(', ')[2]}, by search"] = hollow
            data, theory = axes.dataLim.intervaly.copy(), theory_of(sheet, traces, measure)
            draw_theory(sheet, axes, theory, x)
            if measure.name not in (COST, GOAL):
                _thresholds(
                    sheet, axes, [trace for trace in traces if measure.name in trace.result.reports], x
                )
            _limits(axes, measure, data, [values for each in theory.values() for values in each.values()])
            # Beside another measure, the cost keeps its own vertical axis.
            apply_options(sheet, axes, "x" if measure.name == COST and len(measures) > 1 else "xy")
        _share_limits(own)


def _draw_found(sheet: Sheet, axes: Axes, means: Mapping[Trace, Interval], measure: Measure, x: str) -> None:
    """The traces whose cells `find` has chosen, with their crossings."""
    means = {trace: values for trace, values in means.items() if trace.result.find}
    draw_solved(sheet, axes, means, x)
    for result in dict.fromkeys(trace.result for trace in means):
        if measure == result.main_measure and x == result.layout["along"] and (lines := main_lines(result)):
            own = [trace for trace in means if trace.result is result]
            found = Transitions({result: lines}).measured(own, "transition")
            draw_crossings(sheet, axes, {trace: each for trace, (each, _) in found.items()}, lines.level)


def _share_limits(panels: Sequence[Axes]) -> None:
    """Panels of one measure get one scale, so that they compare, unless that flattens one of them."""
    ends = np.array([axes.get_ylim() for axes in panels])
    if panels[0].get_yscale() == "linear" and np.ptp(ends, axis=1).min() > np.ptp(ends) / 2:
        for axes in panels:
            axes.set_ylim(ends.min(), ends.max())


def _thresholds(sheet: Sheet, axes: Axes, traces: Sequence[Trace], x: str) -> None:
    points = {
        trace: {
            curve: _zeros(trace.grid(x), margins[trace.index])
            for curve, margins in trace.result.curves.items()
            if curve.measure is None
        }
        for trace in traces
    }
    for _, zeros, style in styled(sheet, points):
        for point in zeros.tolist():
            axes.axvline(point, zorder=1.8, **style)


def _zeros(grid: Array, margin: Array) -> Array:
    """Each place where the margin changes sign."""
    grid, margin = grid[np.isfinite(margin)], margin[np.isfinite(margin)]
    if (np.diff(margin) >= 0).all() or (np.diff(margin) <= 0).all():
        return np.array([_zero(grid, margin)])
    steps = np.flatnonzero(np.diff(margin > 0))
    return grid[steps] - margin[steps] * np.diff(grid)[steps] / np.diff(margin)[steps]


def _zero(grid: Array, margin: Array) -> float:
    """The same for a monotone margin; NaN if that is nowhere near the grid."""
    if len(grid) < 2:
        return np.nan
    order = 1 if margin[-1] >= margin[0] else -1
    point, side = map(float, crossing(margin, grid[::order], 0.0))
    if side == 0:
        return point
    # Just off the grid, as where a curve blows up at it, it is worth showing.
    ends = [0, 1] if (side < 0) == (order > 0) else [-1, -2]
    slope = np.diff(margin[ends])[0] / np.diff(grid[ends])[0]
    point = grid[ends[0]] - margin[ends[0]] / slope if slope else np.inf
    return point if abs(point - grid[ends[0]]) <= 0.1 * np.ptp(grid) and point > 0 else np.nan


def _limits(axes: Axes, measure: Measure, data: Array, theory: list[Array]) -> None:
    """The data set the scale: a bound that blows up may leave the frame, but not wholly."""
    axes.autoscale_view()
    if axes.get_yscale() == "log":
        return
    if measure.binary:
        axes.set_ylim(-0.04, 1.04)
        axes.locator_params(axis="y", steps=[1, 2, 5, 10])
    elif np.isfinite(data).all() and (span := max(data[1] - data[0], 0.5 * np.abs(data).max())) > 0:
        low, high = axes.get_ylim()
        lowest = [1.08 * np.nanmin(values) for values in theory if np.isfinite(values).any()]
        axes.set_ylim(low, min(high, max([data[1] + 1.5 * span, *lowest])))
