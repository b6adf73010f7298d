"""Means over two swept parameters, with a panel for each ensemble."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from rdr_cli.analysis import theory
from rdr_cli.analysis.intervals import proportion
from rdr_cli.analysis.transitions import main_lines
from rdr_cli.core.arrays import Array
from rdr_cli.core.records import GOAL, Measure
from rdr_cli.figures.crossings import Transitions
from rdr_cli.figures.marks import curve_title
from rdr_cli.figures.scales import apply_options, swept_axis
from rdr_cli.figures.sheet import Sheet
from rdr_cli.figures.style import colour_map, ink, stroke
from rdr_cli.figures.traces import Trace, split

_HALF, _FLANK = "#D7301F", "#7F0000"  # the measured 50% line, and the other levels
_FLANKS: list[Any] = [(0, (1, 1)), (0, (4, 1, 1, 1)), (0, (2.5, 1)), (0, (6, 1, 1, 1, 1, 1))]
_CONTOURS = 3  # at most, of a real measure and of its theory


def draw_heatmaps(sheet: Sheet, x: str, y: str) -> None:
    (result,), slices = sheet.results, split(sheet, x, y)
    measures = [shown for measure in sheet.measures for shown in sheet.with_bounds(measure)]
    order = [(title, trace) for title, traces in slices.items() for trace in traces]
    count, each = len(measures) * len(order), len(order) // len(slices)
    # Slices across and ensembles down, or else the reverse, so that rows and columns compare.
    columns = len(slices) if 1 < len(slices) <= 3 else each if 1 < each <= 3 else None
    if 1 < len(slices) <= 3:
        order.sort(key=lambda panel: slices[panel[0]].index(panel[1]))
    panels = iter(sheet.panels(count, {1: 3.9, 2: 3.2, 3: 2.5, 4: 2.8}.get(count, 2.2), columns))
    for measure in measures:
        means = {ensemble: result.mean(measure.name, ensemble) for ensemble in sheet.ensembles(result)}
        finite = np.concatenate([values[np.isfinite(values)] for values in means.values()])
        low, high = (0, 1) if measure.binary or finite.size == 0 else (finite.min(), finite.max())
        own = []
        for title, trace in order:
            own.append(axes := next(panels))
            axes.set_title(("\n" if count > 2 else ", ").join(filter(None, [trace.legend, title])))
            axes.grid(False)
            swept_axis(sheet, axes, "x", x)
            swept_axis(sheet, axes, "y", y)
            edges = (_edges(trace.grid(x), axes.get_xscale()), _edges(trace.grid(y), axes.get_yscale()))
            plane = _plane(trace, means[trace.ensemble], x, y)
            mesh = axes.pcolormesh(*edges, plane, cmap=colour_map(), vmin=low, vmax=high, rasterized=True)
            if result.find:
                axes.set_facecolor(ink(0.12))
                sheet.notes.append("Grey cells were not solved, and most others have few trials")
                _draw_crossings(sheet, axes, trace, x, y)
            elif np.isnan(plane).any():
                sheet.notes.append(f"Blank cells {'are undefined' if result.complete else 'have no value'}")
            _mark_failures(sheet, axes, trace, x, y)
            if min(plane.shape) > 1:
                _draw_lines(sheet, axes, trace, measure, plane, x, y)
            apply_options(sheet, axes)
        rows = 1 + (len(own) - 1) // (columns or 3)
        own[0].figure.colorbar(mesh, ax=own, label=measure.label, aspect=25 * rows, pad=0.02)
        if measure.binary and result.complete and not result.find:
            trials = min(len(result.with_values(ensemble)) for ensemble in means)
            margin = proportion(trials // 2, trials).high - (trials // 2) / trials
            sheet.note_intervals(f"A cell's 95% interval is about ±{margin:.2f} at most")


def _draw_crossings(sheet: Sheet, axes: Axes, trace: Trace, x: str, y: str) -> None:
    """The crossings that `find` has located, in place of contours."""
    lines = main_lines(trace.result)
    if lines is None or lines.along not in (x, y):
        return
    order = 1 if lines.along == y else -1
    style: dict[str, Any] = {"color": _HALF, "linewidth": stroke(1.2), "marker": "o", "markersize": 2}
    for crossings, side in Transitions({trace.result: lines}).measured([trace], "transition").values():
        points = [trace.grid((x, y)[::order][0]), np.where(side == 0, crossings.point, np.nan)]
        axes.plot(*points[::order], scalex=False, scaley=False, **style)
        sheet.keys[f"Measured {100 * lines.level:g}%"] = Line2D([], [], **style)


def _mark_failures(sheet: Sheet, axes: Axes, trace: Trace, x: str, y: str) -> None:
    if trace.result.failed:
        failed = trace.result.tally(trace.ensemble)[1].reshape(trace.result.shape)
        rows, columns = np.nonzero(_plane(trace, failed, x, y))
        style: dict[str, Any] = {"color": _HALF, "marker": "x", "markersize": 2.5, "linestyle": ""}
        axes.plot(trace.grid(x)[columns], trace.grid(y)[rows], scalex=False, scaley=False, **style)
        if len(rows):
            sheet.keys["Some trials gave no value"] = Line2D([], [], **style)


def _plane(trace: Trace, values: Array, x: str, y: str) -> Array:
    """The trace's part of the grid, as [y, x]."""
    names = list(trace.result.sweep)
    return values[trace.index].T if names.index(x) < names.index(y) else values[trace.index]


def _edges(grid: Array, scale: str) -> Array:
    """Midway between the points, as the axis shows them. Those of a positive grid stay positive."""
    if scale == "log" and grid[0] > 0:
        return np.exp(_midway(np.log(grid)))
    edges = _midway(grid)
    edges[0] = max(edges[0], grid[0] / 2) if grid[0] > 0 else edges[0]
    return edges


def _midway(grid: Array) -> Array:
    if len(grid) == 1:
        return grid + np.array([-0.5, 0.5])
    padded = np.concatenate([[2 * grid[0] - grid[1]], grid, [2 * grid[-1] - grid[-2]]])
    return (padded[1:] + padded[:-1]) / 2


def _resolved(points: Array, chances: Array, xs: Array, ys: Array) -> Array:
    """A contour's points, less those interpolated along an axis that is far too coarse.

    Between a chance near 0 and one near 1 they all fall midway, which would make the line a staircase.
    """
    places = np.array([np.interp(points[:, k], grid, range(len(grid))) for k, grid in ((1, ys), (0, xs))])
    before, after = np.floor(places + 1e-9).astype(int), np.ceil(places - 1e-9).astype(int)
    jumps = np.abs(chances[*after] - chances[*before])
    for coarse in after > before:
        others = jumps[~coarse]
        if coarse.any() and len(others) > 1 and np.median(jumps[coarse]) > max(0.5, 2 * np.median(others)):
            return points[~coarse]
    return points


def _draw_lines(
    sheet: Sheet, axes: Axes, trace: Trace, measure: Measure, means: Array, x: str, y: str
) -> None:
    """The measured contours, and over them the theory: thin and broken, so that they show through."""
    thresholds = {curve: values for curve, values in trace.result.curves.items() if curve.measure is None}
    thresholds = {curve: values for curve, values in thresholds.items() if measure.name != GOAL}

    def contour(values: Array, level: float, keys: dict[str, Line2D], label: str, **style: Any) -> None:
        if (values < level).any() and (values > level).any():
            found = axes.contour(trace.grid(x), trace.grid(y), values, [level])
            for points in map(np.asarray, found.allsegs[0]):
                if level and measure.binary:  # only a probability levels off
                    points = _resolved(points, values, trace.grid(x), trace.grid(y))
                axes.plot(*points.T, scalex=False, scaley=False, **style)
            if not (measure.binary or thresholds) and len(longest := max(found.allsegs[0], key=len)):
                box = {"boxstyle": "square,pad=0.1", "facecolor": "white", "linewidth": 0, "alpha": 0.8}
                words = {"color": style["color"], "fontsize": "x-small", "ha": "center", "va": "center"}
                axes.annotate(f"{level:g}", tuple(longest[len(longest) // 2]), bbox=box, **words)
            found.remove()
            keys[label] = Line2D([], [], **style)

    levels = (
        sorted(set(sheet.options.get("contours", [0.5]))) if measure.binary and not trace.result.find else []
    )
    flanks = [level for level in levels if level != 0.5]
    for level in levels:
        style: dict[str, Any] = {"color": _HALF, "linestyle": "-", "linewidth": stroke(1.5)}
        if level in flanks:
            dashes = _FLANKS[flanks.index(level) % len(_FLANKS)]
            style = {"color": _FLANK, "linestyle": dashes, "linewidth": stroke(0.9)}
        contour(means, level, sheet.keys, f"Measured {100 * level:g}%", **style)
    if not sheet.with_theory:
        return
    thin: dict[str, Any] = {"color": "black", "linewidth": stroke(0.5)}
    predicted = theory.best(theory.curves_of(trace.result, measure.name), trace.result.shape)
    for curve in predicted.curves[:1]:
        plane, title = _plane(trace, trace.result.curves[curve], x, y), curve_title(sheet, curve)
        dashed = {"linestyle": (0, (4, 4)), **thin}
        if measure.binary:
            if curve.kind == "exact" or not thresholds:  # any other says no more than its threshold
                level = trace.result.find.level if trace.result.find else 0.5
                contour(plane, level, sheet.theory_keys, f"{100 * level:g}%, {title}", **dashed)
        elif not (thresholds or trace.result.find) and np.isfinite(means).any():
            low, high = np.nanmin(means), np.nanmax(means)
            heights = [h for h in MaxNLocator(_CONTOURS + 1).tick_values(low, high) if low < h < high]
            for height in heights:
                contour(means, height, sheet.keys, "Measured", color=_HALF, linewidth=stroke(1.2))
                contour(plane, height, sheet.theory_keys, title, **dashed)
    for curve, values in thresholds.items():
        plane, title = _plane(trace, values, x, y), curve_title(sheet, curve)
        contour(plane, 0.0, sheet.theory_keys, title, linestyle="-", **thin)
