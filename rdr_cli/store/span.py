"""The smallest grid that holds two others, for a merge."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError
from rdr_cli.core.limits import GRID_CELLS
from rdr_cli.core.records import Curve
from rdr_cli.store.result import Result
from rdr_cli.store.shelf import Overlap


def spanning(meta: dict[str, Any], first: Result, second: Result) -> Result:
    """Widen `meta`, a copy of the first's, and return its grid. A cell of neither has no theory yet."""
    sweep = {axis: sorted({*values, *second.sweep[axis]}) for axis, values in first.sweep.items()}
    if (cells := math.prod(map(len, sweep.values()))) > GRID_CELLS:
        raise InputError(f"the united grid would have {cells:,} cells; the limit is {GRID_CELLS:,}")
    meta["config"]["sweep"], layout = sweep, meta["layout"]
    for axis, hashes in second.meta["code"].items():
        meta["code"][axis] = meta["code"].get(axis, {}) | hashes
    for axis, variants in second.config.get("variants", {}).items():
        meta["config"].setdefault("variants", {}).setdefault(axis, {}).update(variants)
    theirs = {entry["key"]: entry for entry in second.entries}
    for own in meta["config"]["ensembles"]:
        other = theirs.get(own["key"], own)
        own["apart"] = max(own["apart"], other["apart"], key=len)
        for place, rows in (other["heights"] or {}).items():
            own["heights"] = (own["heights"] or {}) | {place: max(rows, (own["heights"] or {}).get(place, 0))}
    for key in ("measures", "curves"):
        layout[key] += [entry for entry in second.layout[key] if entry not in layout[key]]
    for name, owners in second.layout["owners"].items():
        for axis, values in owners.items():
            known = layout["owners"].setdefault(name, {}).get(axis, [])
            layout["owners"][name][axis] = sorted({*known, *values})
    layout["theory_by"] = layout["theory_by"] and second.layout["theory_by"] and "a merge"
    for key in ("monotone", "trend"):
        layout[key] = {a: sign for a, sign in layout[key].items() if second.layout[key].get(a) == sign}
    meta["identity"] |= sweep | {"the list of measures": [entry["name"] for entry in layout["measures"]]}

    frame = Result.blank(meta, [], 0)
    overlaps = [Overlap.of(frame, source) for source in (first, second)]

    def spread(absent: float, *arrays: Array | None) -> Array:
        whole = np.full(frame.shape, absent)
        for overlap, array in zip(overlaps, arrays, strict=True):
            if array is not None:
                whole.flat[overlap.here] = array.flat[overlap.there]
        return whole

    curves = [Curve(**entry) for entry in layout["curves"]]
    undefined = spread(False, first.undefined, second.undefined)
    return replace(
        frame,
        predictions=[spread(np.nan, first.curves.get(curve), second.curves.get(curve)) for curve in curves],
        derived={name: spread(np.nan, array, second.derived[name]) for name, array in first.derived.items()},
        undefined=undefined if undefined.any() else None,
    )
