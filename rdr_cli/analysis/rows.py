"""Estimates beside their theory, as the plain rows that summaries, exports and JSON share."""

import itertools
import math
from typing import Any

import numpy as np

from rdr_cli.analysis import theory
from rdr_cli.analysis.found import Located
from rdr_cli.analysis.intervals import Interval
from rdr_cli.analysis.transitions import main_lines
from rdr_cli.store.result import Result

OFF_THE_GRID, HIDDEN = "off the grid", "failed cells may hide it"


def numbers(interval: Interval | None) -> dict[str, float | None]:
    """JSON has no infinity, so an open end is null."""
    values = (interval.point, interval.low, interval.high) if interval else (math.nan,) * 3
    keys = ("estimate", "low", "high")
    return {
        key: float(value) if math.isfinite(value) else None for key, value in zip(keys, values, strict=True)
    }


def beside(result: Result, reference: theory.Reference, item: int, ensemble: int) -> dict[str, Any]:
    """The theory of a cell or line, or else its yardstick."""
    curve, name = reference.theory.sources.flat[item], reference.yardstick_names.flat[item]
    return {
        "theory": curve and reference.theory.values.item(item),
        "theory_kind": curve and curve.kind,
        "theory_of": theory.GAUSSIAN if curve and theory.borrowed(result, curve, ensemble) else None,
        "yardstick": reference.yardstick.item(item) if name else None,
        "yardstick_name": name or None,
    }


def transitions(result: Result, level: float | None = None) -> list[dict[str, Any]]:
    """Each ensemble's crossing of the level, and its 10–90% width, on every line that has a defined cell."""
    lines = main_lines(result, level=level)
    if lines is None:
        return []
    defined, rows = np.ravel(lines.arrange(result.defined).any(axis=-1)), []
    rounding = lines.rounding_note()
    for ensemble, label in enumerate(result.ensembles):
        estimates = lines.estimates(ensemble) if result.find or len(result.with_values(ensemble)) > 1 else {}
        intervals = {name: found.each() for name, found in estimates.items()}
        references = {name: lines.reference(name, ensemble) for name in ("transition", "width")}
        failed, remarks = lines.failed(ensemble).tolist(), lines.remarks(ensemble)
        for line, place in itertools.compress(enumerate(lines.places()), defined):
            row: dict[str, Any] = {
                "ensemble": label,
                "measure": lines.measure,
                "along": lines.along,
                "level": lines.level,
                "at": place,
                "failed": failed[line],
                "remark": remarks[line],
                "note": rounding,
            }
            if isinstance(located := estimates.get("transition"), Located) and (
                track := located.tracks[line]
            ):
                row |= {
                    "solves": int(track.line.counts.sum()),
                    "cells": int(np.count_nonzero(track.line.counts)),
                }
            for name, reference in references.items():
                row[name] = numbers(intervals[name][line] if estimates else None)
                if estimates and estimates[name].side[line]:
                    row[name]["estimate"] = None
                row[name] |= beside(result, reference, line, ensemble)
            if row["transition"]["estimate"] is None and not row["remark"]:
                row["remark"] = HIDDEN if failed[line] else OFF_THE_GRID
            rows.append(row)
    return rows
