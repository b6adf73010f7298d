"""A user's matrix, from a file of any format or from Python."""

import hashlib
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.errors import InputError
from rdr_cli.readers.arrays import as_numbers, checked_sparse
from rdr_cli.readers.columns import choose_columns, dropped_variant
from rdr_cli.readers.formats import damaged, open_data
from rdr_cli.readers.frame import read_frame
from rdr_cli.readers.sizes import BINARY_BYTES
from rdr_cli.readers.source import Found, Source
from rdr_cli.readers.table import Table
from rdr_cli.readers.text import Bytes, read_bytes

Interpreter = Callable[[Found, Source], Found]


def read_file(source: Source, interpret: Interpreter) -> tuple[Found, str]:
    """What the file holds, and the hash that identifies it."""
    data = read_bytes(source.path, BINARY_BYTES)
    digest = hashlib.sha256(data).hexdigest()
    if source.labels and source.labels.sha256 != digest:
        source = replace(source, labels=None)
    found = parse(data, source, interpret)
    if found.choice:
        found = replace(found, choice=found.choice._replace(sha256=digest))
    if found.variant:
        digest = hashlib.sha256(f"{digest} {found.variant}".encode()).hexdigest()
    return found, digest


def parse(data: Bytes, source: Source, interpret: Interpreter) -> Found:
    try:
        with warnings.catch_warnings(action="ignore"):
            found = open_data(data, source)
            if not isinstance(found.content, Table) and (source.header or source.index):
                raise InputError("`header` and `index` are for tables, in text or a workbook")
            return interpret(choose_columns(found, source), source)
    except ValueError as error:
        message = str(error if isinstance(error, InputError) else damaged(error, "data"))
        raise InputError(f"{source.path}{',' if message.startswith('line ') else ':'} {message}") from None


def as_matrix(found: Found, source: Source) -> Found:
    if isinstance(found.content, Table):
        found = read_frame(found, source)
    variant = " ".join([found.variant, *dropped_variant(found.dropped)]).strip()
    return replace(found, content=real_matrix(found.content), variant=variant)


def real_matrix(given: Any) -> Any:
    """Finite doubles in two dimensions: an array by rows, or a sparse array in canonical CSR form."""
    sparse = scipy.sparse.issparse(given)
    matrix: Any = given if sparse else np.atleast_2d(as_numbers(given))
    if matrix.dtype.kind not in "biufc":
        raise InputError(f"the array holds {matrix.dtype}, not numbers")
    if matrix.ndim > 2 or 0 in matrix.shape:
        raise InputError(f"expected a matrix, not an array of shape {matrix.shape}")
    if sparse:
        matrix = checked_sparse(matrix).astype(
            np.result_type(matrix.dtype, float)
        )  # before duplicates are added
        matrix = scipy.sparse.csr_array(matrix.reshape(1, -1) if matrix.ndim == 1 else matrix)
        matrix.sum_duplicates()
    elif matrix.dtype.kind != "c":
        matrix = np.ascontiguousarray(matrix, float)
    entries = matrix.data if sparse else matrix
    if entries.dtype.kind == "c" or not np.isfinite([entries.min(initial=0), entries.max(initial=0)]).all():
        for faulty, fault in ((~np.isfinite(entries), "not a finite number"), (entries.imag != 0, "complex")):
            if faulty.any():
                first = faulty.argmax()
                places = [axis[first] for axis in matrix.tocoo().coords] if sparse else None
                row, column = places or np.unravel_index(first, matrix.shape)
                raise InputError(f"row {row + 1}, column {column + 1}: {entries.flat[first]} is {fault}")
    return (
        (matrix if matrix.dtype == float else matrix.real.astype(float))
        if sparse
        else np.ascontiguousarray(matrix.real, float)
    )
