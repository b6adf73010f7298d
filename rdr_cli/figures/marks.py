"""Estimates with their intervals, and theory beside them, drawn so that none hides another."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from rdr_cli.analysis.intervals import Interval
from rdr_cli.analysis.theory import title
from rdr_cli.core.arrays import Array
from rdr_cli.core.records import Curve
from rdr_cli.figures.sheet import Sheet
from rdr_cli.figures.style import curve_style, ink, stroke
from rdr_cli.figures.traces import Trace

Predictions = Mapping[Trace, Mapping[Curve, Array]]

_SHORT = 14  # points; up to here a lone curve has a marker and a bar at each
_FEWEST_STAGGERED = 6  # points, for curves that hide one another to take turns with their markers
_FAR = 100  # times the largest value
_DEEPEST = 3  # times below its mean, to which a bar may stretch a log axis
_SPACING = 6  # markers' widths between the markers of one curve
_CLEARANCE = 1.2  # and between any two markers
_BAR_WIDTH = 0.3  # and between two bars
_DODGE = 0.8  # and between curves that are set side by side, with three times that in all


@dataclass(frozen=True)
class Estimates:
    trace: Trace
    x: Array
    y: Interval
    hollow: bool = False


def draw_estimates(sheet: Sheet, axes: Axes, curves: Sequence[Estimates]) -> None:
    """A lone long curve gets a band. Bands would blend, so several get bars, at markers that take turns."""
    for trace in (curve.trace for curve in curves if not np.isfinite(curve.y.point).any()):
        if trace.result.failed_trials():
            sheet.notes.append(f"{trace.legend} has no point to draw")
    curves = [curve for curve in curves if np.isfinite(curve.y.point).any()]
    traces = list(dict.fromkeys(curve.trace for curve in curves))
    for curve in curves:
        low = curve.y.low
        if axes.get_yscale() == "log":  # an interval that nearly reaches zero would flatten the rest
            low = np.maximum(low, curve.y.point / _DEEPEST)
        for y in (curve.y.point, low, curve.y.high):
            axes.update_datalim(np.column_stack([curve.x, y])[np.isfinite(y)])
    limits = axes.dataLim.frozen()
    axes.autoscale_view()
    points = max((np.isfinite(curve.y.point).sum() for curve in curves), default=0)
    crowds = _crowds(axes, curves) if points <= _SHORT else {}
    most = max(map(len, crowds.values()), default=0)
    long = points > _SHORT or (most > 1 and points >= max(2 * most, _FEWEST_STAGGERED))
    marked = _staggered(axes, curves) if long else [list(range(len(curve.x))) for curve in curves]
    for curve, chosen in zip(curves, marked, strict=True):
        x, y, style = curve.x, with_open_ends(sheet, curve.y), curve.trace.style
        sheet.keys[curve.trace.legend] = Line2D([], [], **style.marks())
        # The line is never shifted, or its slope would mislead.
        axes.plot(x, y.point, color=style.colour, linestyle="-", linewidth=stroke(0.9 if long else 0.65))
        shift = 0.0 if long else _dodge(curve.trace, [t for t in traces if t in crowds[curve.trace]])
        moved = axes.transData + ScaledTranslation(shift, 0, sheet.figure.dpi_scale_trans)
        if long and len(traces) == 1:
            axes.fill_between(x, y.low, y.high, color=style.colour, alpha=0.18, linewidth=0)
            sheet.note_intervals("Bands are 95% intervals")
        else:
            bars = (x[chosen], y.low[chosen], y.high[chosen])
            axes.vlines(*bars, color=style.colour, linewidth=stroke(0.7), transform=moved)
            sheet.note_intervals("Bars are 95% intervals")
        if shift:
            sheet.notes.append("Markers are set side by side")
        marks = style.marks(curve.hollow)
        axes.plot(x[chosen], y.point[chosen], transform=moved, linestyle="", zorder=3, **marks)
    axes.dataLim.set(limits)


def _marker_inches() -> float:
    return Line2D([], []).get_markersize() / 72


def _places(axes: Axes, curve: Estimates) -> Array:
    """Each point's x and y, and the ends of its bar, in markers' widths from the figure's corner."""
    ends = (np.where(np.isfinite(end), end, curve.y.point) for end in (curve.y.low, curve.y.high))
    point, low, high = (
        axes.transData.transform(np.column_stack([curve.x, y])) for y in (curve.y.point, *ends)
    )
    return np.column_stack([point, low[:, 1], high[:, 1]]) / (_marker_inches() * axes.figure.dpi)


def _collide(first: Array, second: Array) -> Array:
    """Whether markers at these places touch, or their bars run into each other."""
    across, up = (np.abs(first[..., axis] - second[..., axis]) for axis in (0, 1))
    overlap = np.maximum(first[..., 2], second[..., 2]) < np.minimum(first[..., 3], second[..., 3])
    return (np.hypot(across, up) < _CLEARANCE) | (overlap & (across < _BAR_WIDTH))


def _crowds(axes: Axes, curves: Sequence[Estimates]) -> dict[Trace, set[Trace]]:
    """Each trace's crowd: curves that hide one another at more than one point."""
    crowds = {curve.trace: {curve.trace} for curve in curves}
    for (a, first), (b, second) in itertools.combinations([(c.trace, _places(axes, c)) for c in curves], 2):
        if _collide(first[:, None], second).sum() > (len(first) > 2):
            crowds |= dict.fromkeys(united := crowds[a] | crowds[b], united)
    return crowds


def _dodge(trace: Trace, crowd: Sequence[Trace]) -> float:
    """Inches to the right."""
    step = _marker_inches() * _DODGE * min(1, 3 / max(len(crowd) - 1, 1))
    return step * (crowd.index(trace) - (len(crowd) - 1) / 2)


def _staggered(axes: Axes, curves: Sequence[Estimates]) -> list[list[int]]:
    """The points of each curve that get a marker: evenly along its length, and clear of the others'."""
    places = [_places(axes, curve) for curve in curves]
    steps = [np.nan_to_num(np.hypot(*np.diff(p, axis=0, prepend=p[:1]).T[:2]), nan=_SPACING) for p in places]
    columns: dict[float, list[tuple[int, int]]] = {}
    for rank, curve in enumerate(curves):
        for position in np.flatnonzero(np.isfinite(places[rank][:, 1])).tolist():
            columns.setdefault(curve.x[position], []).append((rank, position))
    since = np.full(len(curves), float(_SPACING))
    chosen: list[list[int]] = [[] for _ in curves]
    for _, column in sorted(columns.items()):
        taken = [places[rank][own[-1]] for rank, own in enumerate(chosen) if own]
        # Where markers are scarce, the curve that has waited longest comes first.
        for rank, position in sorted(column, key=lambda item: chosen[item[0]][-1:]):
            since[rank] += steps[rank][position]
            if since[rank] >= _SPACING:
                if not _collide(places[rank][position], np.reshape(taken, (-1, 4))).any():
                    chosen[rank].append(position)
                    since[rank] = 0
                taken.append(places[rank][position])
    last = (np.flatnonzero(np.isfinite(curve.y.point))[-1:].tolist() for curve in curves)
    return [own or fallback for own, fallback in zip(chosen, last, strict=True)]


def with_open_ends(sheet: Sheet, values: Interval) -> Interval:
    """Infinite ends as finite ones far outside the frame, since Matplotlib would draw nothing."""
    if np.isinf([values.low, values.high]).any():
        sheet.notes.append("An interval that leaves the frame is open")
    reach = _FAR * np.max(np.nan_to_num(np.abs(values.point)), initial=1.0)
    ends = (np.where(np.isinf(end), np.sign(end) * reach, end) for end in (values.low, values.high))
    return Interval(values.point, *ends)


def curve_title(sheet: Sheet, curve: Curve) -> str:
    """One for the whole figure, which says "Gaussian" if any of its ensembles needs that."""
    having = [result for result in sheet.results if curve in result.curves]
    return max((title(result, curve, sheet.ensembles(result)) for result in having), key=len)


def styled(
    sheet: Sheet, theory: Predictions, x: str | None = None
) -> Iterator[tuple[list[Trace], Array, dict[str, Any]]]:
    """Each distinct prediction, with the traces that it is for. Its key goes in the legend.

    Predictions that differ between traces take their colours, and dashes, so as not to pass for data.
    """
    found: dict[Curve, dict[bytes, list[Trace]]] = {}
    for trace, curves in theory.items() if sheet.with_theory else ():
        for curve, values in curves.items():
            if np.isfinite(values).any():
                identity = np.append(values, trace.grid(x) if x else []).astype(np.float32).tobytes()
                found.setdefault(curve, {}).setdefault(identity, []).append(trace)
    coloured = any(len(versions) > 1 for versions in found.values())
    if coloured:
        sheet.notes.append("Theory has the colour of its data")
    for curve, versions in found.items():
        style = curve_style(curve, sheet.rank(curve, solid=not coloured))
        sheet.theory_keys[curve_title(sheet, curve)] = Line2D([], [], **style)
        for traces in versions.values():
            own = (
                {"color": ink(0.3, traces[0].style.colour)} if coloured and len(traces) < len(theory) else {}
            )
            yield traces, theory[traces[0]][curve], style | own


def draw_theory(sheet: Sheet, axes: Axes, theory: Predictions, x: str) -> None:
    """Over the lines of the data, and under their markers."""
    for traces, values, style in styled(sheet, theory, x):
        if np.isfinite(values).sum() == 1:  # one point makes no line
            style = {"marker": "_", "markersize": 9} | style
        axes.plot(traces[0].grid(x), values, zorder=2.5, **style)
