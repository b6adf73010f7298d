"""What pandas saves with `to_hdf`, through h5py. pandas' own reader would unpickle parts of the file."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rdr_cli.core.errors import InputError

_INSTEAD = "save it with to_csv"


def read_pandas(group: Any, kind: str, dense: Callable[[Any], Any]) -> tuple[Any, tuple[str, ...]]:
    """The values and the columns' names. A frame is stored as one block of columns for each type."""
    name = group.name.lstrip("/")
    if kind not in ("frame", "series"):
        raise InputError(f"{name} is in pandas' format='table'; {_INSTEAD}, or with format='fixed'")

    def values(key: str) -> Any:
        item = group[key]
        if item.dtype.kind not in "biufc" or "value_type" in item.attrs:
            raise InputError(f"{name} has text, which pandas pickles, or dates, or no entries; {_INSTEAD}")
        return dense(item)

    def names(key: str) -> list[str]:
        if key not in group or group[key].dtype.kind not in "iufS":
            raise InputError(f"the columns of {name} have names of several levels or types; {_INSTEAD}")
        return list(map(str, dense(group[key]).tolist()))

    if kind == "series":
        return values("values"), ()
    blocks = [f"block{i}" for i in range(int(group.attrs["nblocks"]))]
    if any(not hasattr(group.get(f"{block}_values"), "dtype") for block in blocks):
        raise InputError(f"{name} has columns that are no plain numbers; {_INSTEAD}")
    matrix = np.column_stack([values(f"{block}_values") for block in blocks])
    stored, order = [each for block in blocks for each in names(f"{block}_items")], names("axis0")
    places = {each: place for place, each in enumerate(stored)}
    if len(stored) != matrix.shape[1] or not (stored == order or len(places) == len(order) == len(stored)):
        raise InputError(f"the columns of {name} cannot be told apart; {_INSTEAD}")
    return (matrix if stored == order else matrix[:, [places[each] for each in order]]), tuple(order)
