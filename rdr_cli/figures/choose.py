"""From plot keys and a grid to a kind of figure and its axes."""

from collections.abc import Mapping, Sequence
from typing import Any

from rdr_cli.analysis.transitions import main_lines
from rdr_cli.config.plot import BY_ENSEMBLE, Subject, check_plot
from rdr_cli.core.errors import InputError
from rdr_cli.figures.curves import draw_curves
from rdr_cli.figures.dots import draw_dots
from rdr_cli.figures.heatmap import draw_heatmaps
from rdr_cli.figures.scenes import draw_scenes
from rdr_cli.figures.sheet import Sheet
from rdr_cli.figures.transitions import draw_boundaries, draw_transitions
from rdr_cli.store.result import Result

_USUAL_SERIES = "algorithm"
_FEWEST_FOR_A_MAP = 4  # values on each side; a narrower grid reads better as panels of curves


def _shared_numbers(results: Sequence[Result]) -> list[str]:
    """The swept numbers that the results share."""
    own = [axis for axis, values in results[0].sweep.items() if type(values[0]) in (int, float)]
    return [axis for axis in own if all(axis in result.sweep for result in results)]


def options_for(named: Mapping[str, Result], keys: Mapping[str, Any]) -> dict[str, Any]:
    """`keys` over the plot keys on which the results agree."""
    results = list(named.values())
    blocks = [result.config["plot"] for result in results]
    stored = {key: value for key, value in blocks[0].items() if all(b.get(key) == value for b in blocks)}
    entries = [entry for result in results for entry in result.config["ensembles"]]
    subject = Subject(
        list(dict.fromkeys(axis for result in results for axis in result.sweep)),
        _shared_numbers(results),
        [measure for result in results for measure in result.reports.values()],
        [entry[part] for entry in entries for part in ("label", "name")],
        [results[0].config["title"], *(entry["legend"] for entry in entries)],
    )
    if len(results) > 1:
        if not subject.numeric:
            sweeps = "; ".join(
                f"{name} sweeps {', '.join(r.sweep) or 'nothing'}" for name, r in named.items()
            )
            raise InputError(f"the results share no swept number to put on an axis: {sweeps}")
        if any(result.scenes for result in results) or keys.get("kind") == "heatmap":
            raise InputError("diagrams and heat maps cannot be overlaid")
        stored = {
            key: value
            for key, value in stored.items()
            if key != "contours" and (key, value) != ("kind", "heatmap")
        }
    given = {key: value for key, value in {**stored, **keys}.items() if value is not None}
    options = check_plot(given, subject)
    if options.get("contours") and len(results) == 1:
        options.setdefault("kind", "heatmap")
    if _USUAL_SERIES in subject.swept and _USUAL_SERIES not in (options.get("x"), options.get("y")):
        options.setdefault("series", _USUAL_SERIES)
    return options


def fill(sheet: Sheet) -> None:
    """Draw the panels."""
    results = sheet.results
    binary = next((measure.name for measure in sheet.measures if measure.binary), None)
    kind, x, y = _kind_and_axes(sheet, binary)
    lines = {
        result: found
        for result in (results if kind in ("transitions", "boundaries") else ())
        if (found := main_lines(result, y, binary if binary in result.reports else None))
    }
    if len({found.level for found in lines.values()}) > 1:
        raise InputError("the results were run for crossings of different levels, so they do not compare")
    if results[0].scenes:
        draw_scenes(sheet)
    elif kind == "transitions" and y and len(lines) == len(results):
        draw_transitions(sheet, lines, y, None if x == y else x)
    elif kind == "boundaries":
        if not (x and y and len(lines) == len(results)):
            raise InputError(f"boundaries need a measured probability, at two values or more of {y}")
        draw_boundaries(sheet, lines, y, x)
    elif kind == "heatmap" and x and y:
        draw_heatmaps(sheet, x, y)
    elif kind == "curves" and x:
        draw_curves(sheet, x)
    else:
        draw_dots(sheet)


def _kind_and_axes(sheet: Sheet, binary: str | None) -> tuple[str, str | None, str | None]:
    """Those that the keys ask for, or else those that suit the grid."""
    results, overlay = sheet.results, len(sheet.results) > 1
    kind, x, y = (sheet.options.get(key) for key in ("kind", "x", "y"))
    series = sheet.options.get("series", BY_ENSEMBLE)
    lengths = {a: min(len(r.sweep[a]) for r in results) for a in _shared_numbers(results) if a != series}
    ranked = sorted(lengths, key=lambda axis: (axis != results[0].layout["along"], -lengths[axis]))
    long = [axis for axis in ranked if lengths[axis] > 1] or (ranked if overlay else [])
    if kind is None:
        mapped = len(long) > 1 and min(lengths[axis] for axis in long[:2]) >= _FEWEST_FOR_A_MAP
        located = all(binary in result.reports and result.layout["random"] for result in results)
        if not (mapped or (len(ranked) > 1 and y)):
            kind = "curves"
        elif located and (overlay or series != BY_ENSEMBLE):
            kind = "boundaries"
        else:
            kind = "curves" if overlay else "heatmap"
    if kind != "curves":  # the main axis goes up, or is the one that transitions are measured along
        y = y or next((axis for axis in ranked if axis != x), x)
    candidates = ranked if kind in ("heatmap", "boundaries") else long
    return kind, x or next((axis for axis in candidates if axis != y or kind == "curves"), None), y
