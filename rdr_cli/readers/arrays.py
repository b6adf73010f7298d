"""Data from Python that stands for a file: an array, a SciPy sparse array, a DataFrame or a Series."""

import hashlib
from types import SimpleNamespace
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.errors import InputError, quoted


def as_array(given: Any) -> Any:
    """An array or a sparse array. A DataFrame's index and column names are no part of its data."""
    if scipy.sparse.issparse(given):
        return given
    if np.ma.is_masked(given):
        raise InputError("some entries are masked; fill them, or leave their rows out")
    if hasattr(given, "isna") and np.any(absent := np.asarray(given.isna())):
        raise InputError(f"row {np.argwhere(absent)[0, 0] + 1} has a missing value")
    return np.asarray(given)


def as_numbers(given: Any) -> Any:
    """The same, where numbers are wanted: a DataFrame whose columns differ in type holds them as objects."""
    array = as_array(given)
    if array.dtype != object or array.ndim == 0:
        return array
    for name, column in zip(getattr(given, "columns", ()), array.T, strict=False):
        if any(isinstance(entry, str) for entry in column):
            raise InputError(f"the column {quoted(name)} holds text, not numbers")
    try:
        return array if any(isinstance(entry, str) for entry in array.flat) else array.astype(float)
    except (TypeError, ValueError):
        return array


def array_hash(array: Any) -> str:
    """The SHA-256 of the file that `numpy.save` writes in row order; of a sparse array, of its parts."""
    parts = [array]
    if scipy.sparse.issparse(array):
        rows = scipy.sparse.csr_array(array, copy=True)
        rows.sum_duplicates()
        parts = [*(np.array(part, np.int64) for part in (rows.shape, rows.indptr, rows.indices)), rows.data]
    digest = hashlib.sha256()
    for part in parts:
        plain = np.ascontiguousarray(part.astype(str) if part.dtype == object else part)
        np.lib.format.write_array(SimpleNamespace(write=digest.update), plain)
    return digest.hexdigest()


def array_name(sha256: str) -> str:
    """What labels and results call it."""
    return f"array-{sha256[:8]}"
