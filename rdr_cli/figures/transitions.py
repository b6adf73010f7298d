"""Transition points and widths: by ensemble, or against a second swept parameter."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from rdr_cli.analysis.intervals import Interval
from rdr_cli.analysis.transitions import Crossings, Lines
from rdr_cli.figures.dots import dot, dot_panels, theory_lines
from rdr_cli.figures.marks import scale_axis, series
from rdr_cli.figures.sheet import Sheet
from rdr_cli.figures.style import FAINT, axis_label, curve_style
from rdr_cli.store.result import DONE

_NAMES = {"transition": "50% point", "width": "Width from 10% to 90%"}


def draw_transitions(sheet: Sheet, lines: Lines, x: str | None) -> None:
    result = sheet.result
    started = [e for e in range(len(sheet.legends)) if (result.status[e] == DONE).sum() > 1]
    estimates = {ensemble: lines.estimates(ensemble) for ensemble in started}
    numbers = np.arange(len(lines.places())).reshape(
        [n for i, n in enumerate(result.shape) if i != lines.axis]
    )
    slices = sheet.slices(lines.along, *([x] if x else []))
    panels = iter(sheet.panels(2 * len(slices), columns=2) if x else dot_panels(sheet, 2 * len(slices)))
    for index, title in slices:
        chosen = numbers[index[: lines.axis] + index[lines.axis + 1 :]]
        for quantity, name in _NAMES.items():
            axes = next(panels)
            theory = (
                {c: v[chosen] for c, v in lines.predictions(quantity).items()} if sheet.with_theory else {}
            )
            label = f"{name}\n({_lower(axis_label(result, lines.along))})"
            if x is None:
                for ensemble, found in estimates.items():
                    _dot_or_arrow(sheet, axes, ensemble, found[quantity], int(chosen))
                theory_lines(sheet, axes, theory)
                axes.set(title=title, xlabel=label)
                if not np.isfinite(axes.dataLim.intervalx).all():
                    axes.set_xticks([])
                continue
            grid = np.array(result.sweep[x], float)
            for ensemble, found in estimates.items():
                on_grid = np.where(found[quantity].side[chosen] == 0, 1.0, np.nan)
                series(sheet, axes, ensemble, grid, found[quantity].each()[chosen].times(on_grid))
                if np.isnan(on_grid).any():
                    sheet.notes.append("Points beyond the grid are left out")
            for rank, (curve, values) in enumerate(theory.items()):
                (sheet.keys[curve.title],) = axes.plot(grid, values, zorder=4, **curve_style(curve, rank))
            axes.set(title=title, xlabel=axis_label(result, x), ylabel=label)
            axes.grid(True)
            axes.autoscale_view()
            sheet.apply_options(axes)
            scale_axis(axes, "x", grid, sheet.options.get("xscale"))


def _lower(label: str) -> str:
    return label[:1].lower() + label[1:]


def _dot_or_arrow(sheet: Sheet, axes: Axes, ensemble: int, found: Crossings, line: int) -> None:
    value: Interval = found.each()[line]
    if found.side[line] == 0:
        dot(sheet, axes, ensemble, value)
        return
    arrow = r"$\rightarrow$" if found.side[line] > 0 else r"$\leftarrow$"
    edge = 0.96 if found.side[line] > 0 else 0.04
    colour = sheet.styles[ensemble].colour
    axes.plot(edge, ensemble, color=colour, marker=arrow, markersize=9, transform=axes.get_yaxis_transform())
    sheet.keys["Beyond the grid"] = Line2D([], [], color=FAINT, marker=arrow, markersize=9, linestyle="")
