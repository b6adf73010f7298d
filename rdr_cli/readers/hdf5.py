"""HDF5 files, among them MATLAB's version 7.3, through h5py."""

import contextlib
import importlib
import io
import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.errors import InputError
from rdr_cli.readers.matlab import OBJECT
from rdr_cli.readers.numerals import number
from rdr_cli.readers.pandas_hdf5 import read_pandas
from rdr_cli.readers.sizes import BINARY_BYTES, check_dense, check_sparse, check_unpacked
from rdr_cli.readers.source import Found, Source
from rdr_cli.readers.text import Bytes

_MATLAB_NUMBERS = ("double", "single", "logical", "int", "uint")
_SCIPY_LAYOUTS = {"csr_matrix": "csr_array", "csc_matrix": "csc_array"}  # as AnnData names them
_MISSING_MARKS = ("_FillValue", "missing_value")  # the attributes of netCDF and the CF conventions
_ANY_MATRIX = (2, 2)  # a shape that makes a part count as a matrix
_LZO = 305  # the one filter of PyTables that hdf5plugin lacks


def read_hdf5(data: Bytes, source: Source) -> Found:
    import h5py

    with h5py.File(io.BytesIO(data)) as file:
        items: dict[str, Any] = {}
        file.visititems(items.__setitem__)
        if any("OCTAVE_NEW_FORMAT" in item.attrs for item in items.values()):
            raise InputError("rdr does not read what Octave saves with -hdf5; save with -v7")
        items = {name: item for name, item in items.items() if not name.startswith(("#", "__"))}
        plain = _shapes(items)
        frames = {name: item for name, item in items.items() if "pandas_type" in item.attrs}
        cells = dict(pair for name, item in items.items() for pair in _cells(name, item))
        matrices = [name for name, shape in plain.items() if shape is not None and math.prod(shape) > 1]
        # The parts of a frame and the coordinates of netCDF are read only by name.
        hidden = [
            name
            for name in plain
            if name.rpartition("/")[0] in frames or _attribute(items[name], "CLASS") == "DIMENSION_SCALE"
        ]
        shapes = plain | dict.fromkeys(hidden) | dict.fromkeys(frames, _ANY_MATRIX) | _shapes(cells)
        shapes |= {name: None for name, item in items.items() if _holds_texts(item)}
        usual = "Problem/A" if "Problem/A" in plain or len(matrices) != 1 or frames else matrices[0]
        name = source.choose(shapes, usual, _unread(items))
        item, variant = (items | cells)[name], name if len(plain) > 1 or name not in plain else ""
        notes = source.remark(name, [each for each in shapes if each == name or each not in hidden])
        if name in frames:
            value, names = read_pandas(item, _attribute(item, "pandas_type"), _dense)
            return Found(value, variant, notes, names)
        if isinstance(item, h5py.Group):
            return Found(_sparse(item), variant, notes)
        if _holds_texts(item):
            return Found(np.array([_text(cell) for _, cell in _cells(name, item)]), variant, notes)
        value, doubts = _masked(_dense(item), item)
        return Found(value, variant, notes + doubts)


def _shapes(items: dict[str, Any]) -> dict[str, tuple[int, ...] | None]:
    """Those of the matrices, and None for an array of text."""
    import h5py

    shapes: dict[str, tuple[int, ...] | None] = {}
    for name, item in items.items():
        if name.rpartition("/")[0] in shapes:
            continue
        if shape := _sparse_shape(item):
            shapes[name] = shape
        elif isinstance(item, h5py.Dataset) and item.shape is not None and "MATLAB_empty" not in item.attrs:
            kind = _attribute(item, "MATLAB_class") or "double"
            if h5py.check_string_dtype(item.dtype):
                shapes[name] = None
            elif kind.startswith(_MATLAB_NUMBERS) and (item.dtype.kind in "biufc" or _is_complex(item)):
                shapes[name] = item.shape
    return shapes


def _unread(items: dict[str, Any]) -> dict[str, str]:
    records = "a table of records; save its columns of numbers as one array"
    return {
        name: OBJECT if "MATLAB_object_decode" in item.attrs else records
        for name, item in items.items()
        if "MATLAB_object_decode" in item.attrs or (hasattr(item, "dtype") and item.dtype.names)
    }


def _is_cell(item: Any) -> bool:
    return _attribute(item, "MATLAB_class") == "cell" and "MATLAB_empty" not in item.attrs


def _cells(name: str, item: Any) -> Iterator[tuple[str, Any]]:
    """What a MATLAB cell array refers to, at any depth, under the names by which MATLAB reaches it."""
    for place, reference in enumerate(item[()].flat if _is_cell(item) else (), start=1):
        cell, inner = item.file[reference], f"{name}{{{place}}}"
        fields = cell.items() if _attribute(cell, "MATLAB_class") == "struct" else ()
        for pair in [(inner, cell), *((f"{inner}/{key}", field) for key, field in fields)]:
            yield pair
            yield from _cells(*pair)


def _holds_texts(item: Any) -> bool:
    return _is_cell(item) and all(
        _attribute(item.file[reference], "MATLAB_class") == "char" for reference in item[()].flat
    )


def _text(item: Any) -> str:
    return "" if "MATLAB_empty" in item.attrs else _dense(item).astype("<u2").tobytes().decode("utf-16-le")


def _attribute(item: Any, key: str) -> str:
    value = item.attrs.get(key, "")
    return value.decode() if isinstance(value, bytes) else str(value)


def _is_complex(item: Any) -> bool:
    return item.dtype.names == ("real", "imag")


def _dense(item: Any) -> Any:
    check_dense(item.shape)
    check_unpacked(item.nbytes, BINARY_BYTES)
    if item.is_virtual or item.external:
        raise InputError(f"the data set {item.name} keeps its numbers in another file; name that one")
    if item.size and not item.id.get_storage_size():
        raise InputError(f"the data set {item.name} was declared, but never written")
    if packing := {"scale_factor", "add_offset"} & item.attrs.keys():
        raise InputError(
            f"the data set {item.name} is packed with {min(packing)}; save the numbers themselves"
        )
    _require_filters(item)
    if item.dtype.kind in "OS":
        return np.array(item.asstr("utf-8")[()], str)
    value = np.asarray(item[()])
    value = value["real"] + 1j * value["imag"] if _is_complex(item) else value
    return value.T if "MATLAB_class" in item.attrs else value  # MATLAB stores the transpose


def _require_filters(item: Any) -> None:
    """Compressors other than gzip and LZF come from hdf5plugin."""
    import h5py

    properties = item.id.get_create_plist()
    for code, _, _, name in map(properties.get_filter, range(properties.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            with contextlib.suppress(ImportError):
                importlib.import_module("hdf5plugin")
        if not h5py.h5z.filter_avail(code):
            method = (name.decode(errors="replace").split() or [f"filter {code}"])[0].rstrip(";")
            installed = "hdf5plugin" in sys.modules and sys.modules["hdf5plugin"]
            advice = "save it with gzip" if installed or code == _LZO else "pip install hdf5plugin"
            raise InputError(f"the data set {item.name} is compressed with {method}; {advice}")


def _masked(value: Any, item: Any) -> tuple[Any, tuple[str, ...]]:
    """The entries, masked where the file marks them as missing; and a note if it may do so."""
    if value.dtype.kind not in "iuf":
        return value, ()
    marks = [mark for key in _MISSING_MARKS for mark in np.ravel(item.attrs.get(key, []))]
    # HDF5's own fill value stands in what was never written. Outside netCDF it may be meant, as 0 is.
    fill = item.fillvalue
    if fill and "_NCProperties" in item.file.attrs and value.itemsize > 1:
        marks.append(fill)
    numbers = np.array([mark for mark in map(_as_number, marks) if mark is not None])
    # A mark may be a double beside entries in single precision.
    missing = np.isin(value, numbers.astype(value.dtype) if value.dtype.kind == "f" else numbers)
    if missing.any():
        return np.ma.masked_array(value, missing), ()
    if fill and (count := np.count_nonzero(value == fill)):
        return value, (
            f"the fill value {fill}, which may mark what is missing, is read as data ({count:,} times)",
        )
    return value, ()


def _as_number(mark: Any) -> Any:
    """Some writers give a mark as text."""
    return (
        number(mark.decode() if isinstance(mark, bytes) else mark) if isinstance(mark, bytes | str) else mark
    )


def _sparse_shape(item: Any) -> tuple[int, ...] | None:
    if "MATLAB_sparse" in item.attrs:
        return int(item.attrs["MATLAB_sparse"]), item["jc"].size - 1
    return (
        tuple(map(int, item.attrs["shape"])) if _attribute(item, "encoding-type") in _SCIPY_LAYOUTS else None
    )


def _sparse(group: Any) -> Any:
    check_sparse(shape := _sparse_shape(group) or ())
    layout = _SCIPY_LAYOUTS.get(_attribute(group, "encoding-type"))
    keys = ("data", "indices", "indptr") if layout else ("data", "ir", "jc")
    parts = [_dense(group[key]).ravel() if key in group else np.zeros(0, int) for key in keys]
    return getattr(scipy.sparse, layout or "csc_array")(tuple(parts), shape)
