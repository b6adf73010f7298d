"""A panel's scales, limits, ticks and labels: as the data suggest, unless the plot keys say otherwise."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator
from matplotlib.transforms import Bbox, TransformedBbox

from rdr_cli.core.arrays import Array
from rdr_cli.figures.sheet import Sheet

_LOG_RANGE = 1000  # positive means that differ by more than this factor get a log axis
_ROUNDED_ZERO = 1e-13  # a mean this small is not positive
_MARKER_REACH = 0.9  # of a marker's size, from its centre: a diamond's corner, its outline and a gap


def swept_axis(sheet: Sheet, axes: Axes, which: str, name: str) -> None:
    """A grid that grows by factors gets a log scale, and whole numbers get whole ticks."""
    grids = [np.array(result.sweep[name], float) for result in sheet.results]
    grid, axis = np.unique(np.concatenate(grids)), axes.xaxis if which == "x" else axes.yaxis
    axis.set_label_text(sheet.label(name))
    geometric = grid[0] > 0 and any(map(_is_geometric, grids))
    if sheet.options.get(f"{which}scale", "log" if geometric else "linear") == "log":
        axes.set(**{f"{which}scale": "log"})
        few = len(grid) <= 8 and grid[0] >= 0.1 and f"{which}lim" not in sheet.options
        if few and np.diff(np.log(grid)).min(initial=9) > np.ptp(np.log(grid)) / 9:
            axis.set_ticks(grid)
            axis.set_major_formatter("{x:g}")
            axis.set_minor_locator(NullLocator())
    elif (grid == np.round(grid)).all():
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if f"{which}lim" in sheet.options:
        axes.set(**{f"{which}lim": sheet.options[f"{which}lim"]})


def _is_geometric(grid: Array) -> bool:
    """Whether its ratios are more even than its steps, as they are not in a grid that was refined."""
    steps, ratios = np.diff(grid), np.diff(np.log(grid))
    if len(grid) < 3 or grid[-1] < 8 * grid[0] or steps.max() < 4 * steps.min():
        return False
    return ratios.std() / ratios.mean() < steps.std() / steps.mean()


def spans_decades(means: Sequence[Array]) -> bool:
    values = np.concatenate([[], *(each[np.isfinite(each)] for each in means)])
    return values.size > 0 and _ROUNDED_ZERO < values.min() < values.max() / _LOG_RANGE


def apply_options(sheet: Sheet, axes: Axes, which: str = "xy") -> None:
    """The last word, once the panel is drawn."""
    options = sheet.options
    for letter in which:
        axis = axes.xaxis if letter == "x" else axes.yaxis
        if options.get(f"{letter}scale", axis.get_scale()) != axis.get_scale():
            axes.set(**{f"{letter}scale": options[f"{letter}scale"]})
        if f"{letter}lim" in options:
            axes.set(**{f"{letter}lim": options[f"{letter}lim"]})
        if f"{letter}label" in options and axis.get_label_text():
            axis.set_label_text(sheet.text(options[f"{letter}label"]))
    for axis, (low, high) in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
        if isinstance(axis.get_major_locator(), LogLocator) and 1e-3 < low < high < min(100 * low, 1e4):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 3 * low else "all"))
            axis.set_major_formatter("{x:g}")  # 20, not 2 × 10¹
            axis.set_minor_formatter(NullFormatter())


def show_whole_markers(axes: Axes) -> None:
    """Widen a panel whose margins are too narrow for its markers. Limits that were set stay, and clip none.

    Margins are shares of the panel, but markers, and the steps that set them side by side, are in points.
    """
    axes.get_xlim(), axes.get_ylim()  # these apply any scaling that is pending
    frame, left, right = axes.bbox.padded(1e-6), 0.0, 0.0  # by how many pixels markers stand out
    on_frame = (axes.get_xaxis_transform(), axes.get_yaxis_transform(), axes.transAxes)
    for line in axes.lines:
        if line.get_marker() in ("None", "") or any(line.get_transform() is each for each in on_frame):
            continue
        points = np.asarray(line.get_xydata())
        points = points[np.isfinite(points).all(axis=1)]
        inside = np.array([frame.contains(*place) for place in axes.transData.transform(points)], bool)
        if inside.any():
            radius = _MARKER_REACH * line.get_markersize() * axes.figure.dpi / 72
            across = line.get_transform().transform(points[inside])[:, 0]
            left = max(left, frame.x0 - across.min() + radius)
            right = max(right, across.max() + radius - frame.x1)
            line.set(clip_on=not inside.all(), in_layout=not axes.get_autoscalex_on())
    if not 0 < left + right < frame.width / 2:
        return
    if axes.get_autoscalex_on():
        stretch = frame.width / (frame.width - left - right)
        ends = [(frame.x0 - stretch * left, frame.y0), (frame.x1 + stretch * right, frame.y0)]
        axes.set_xlim(*axes.transData.inverted().transform(ends)[:, 0], auto=True)
        return
    wider = Bbox.from_extents(-left / frame.width, 0, 1 + right / frame.width, 1)
    for bars in axes.collections:  # they go with their markers
        if type(bars) is LineCollection:
            bars.set(clip_box=TransformedBbox(wider, axes.transAxes), in_layout=False)
