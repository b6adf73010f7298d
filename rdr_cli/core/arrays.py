"""Type names shared by all numerical code."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

Cell = Mapping[str, Any]
"""One point of a grid: the value of every parameter, swept or fixed."""

Size = tuple[int, int]
"""The numbers of a matrix's rows and columns."""


def is_array(value: object) -> bool:
    """Whether it is data that may stand for a file: an array, a sparse array, a DataFrame or a Series."""
    return hasattr(value, "shape") and len(value.shape) > 0
