"""Data from Python that stands for a file: an array, a SciPy sparse array, a DataFrame or a Series."""

import hashlib
from types import SimpleNamespace
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.errors import InputError, quoted
from rdr_cli.readers.sizes import check_sparse


def as_array(given: Any) -> Any:
    """An array or a sparse array. A DataFrame's index and column names are no part of its data."""
    if scipy.sparse.issparse(given):
        return given
    if np.ma.is_masked(given):
        place = tuple(np.argwhere(given.mask)[0])
        raise InputError(f"{_missing(place)}, masked as {given.data[place]}; fill it, or leave its row out")
    if hasattr(given, "isna") and np.any(absent := np.asarray(given.isna())):
        raise InputError(f"{_missing(np.argwhere(absent)[0])}; fill it, or leave its row out")
    return np.asarray(given)


def _missing(place: Any) -> str:
    column = f" in column {place[1] + 1}" if len(place) > 1 else ""
    return f"row {place[0] + 1} has a missing value{column}" if len(place) else "the value is missing"


def checked_sparse(matrix: Any) -> Any:
    """The same, if it is sound. SciPy would follow indices that are out of range without a check."""
    check_sparse(matrix.shape, matrix.nnz)
    if hasattr(matrix, "check_format"):
        matrix.check_format()
        if (np.diff(matrix.indptr) < 0).any():  # which SciPy passes if the last one is 0
            raise InputError("the sparse matrix is damaged: its pointers are out of order")
    return matrix


def as_numbers(given: Any) -> Any:
    """An array where numbers are wanted: a DataFrame whose columns differ in type holds them as objects."""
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
