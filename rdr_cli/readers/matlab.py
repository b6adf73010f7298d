"""MATLAB's formats up to version 7, through SciPy."""

import contextlib
import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.errors import InputError
from rdr_cli.readers.sizes import BINARY_BYTES, check_unpacked
from rdr_cli.readers.source import Found, Source
from rdr_cli.readers.text import Bytes

_HEADER_BYTES, _COMPRESSED = 128, 15
_NO_NUMBERS = ("char", "cell", "struct", "object", "function")
OBJECT = "a MATLAB object, such as a string or a table; convert it with cellstr or table2array, and save that"
_STEP_BYTES = 16_384  # which unpack to 17 MB at most


def is_matlab(head: Bytes) -> bool:
    """Version 5 marks its byte order. Version 4 starts with a type, two sizes, a flag and a name's length."""
    if head[124:_HEADER_BYTES] in (b"\0\1IM", b"\1\0MI"):
        return True
    heads = [struct.unpack_from(f"{order}5I", head) for order in "<>" if len(head) > 20]
    return any(kind < 1053 and flag < 2 and 1 < length < 256 for kind, _, _, flag, length in heads)


def unpacked_size(data: Bytes) -> int:
    """The bytes that the variables take, found without keeping them."""
    order = {b"IM": "<", b"MI": ">"}.get(bytes(data[126:_HEADER_BYTES]))
    size, start = len(data), _HEADER_BYTES
    while order and start < len(data):
        kind, length = struct.unpack_from(f"{order}2I", data, start)
        if (end := start + 8 + length) > len(data):
            raise InputError("the file holds less than it declares; it may have been cut short")
        if kind == _COMPRESSED:
            stream, size = zlib.decompressobj(), size - length
            for place in range(start + 8, end, _STEP_BYTES):
                size += len(stream.decompress(data[place : min(place + _STEP_BYTES, end)]))
                check_unpacked(size, BINARY_BYTES)
        start = end
    return size


def read_matlab(data: Bytes, source: Source) -> Found:
    found: dict[str, Any] = {}
    shapes: dict[str, tuple[int, ...] | None] = {}
    top, objects = dict[str, tuple[int, ...]](), dict[str, str]()
    for name, stream in _variables(data):
        shape: tuple[int, ...] = ()
        with contextlib.suppress(TypeError):  # which `whosmat` raises for an object
            shape, kind = next((shape, kind) for key, shape, kind in scipy.io.whosmat(stream) if key == name)
            top |= {} if kind in _NO_NUMBERS else {name: shape}
        try:
            value = scipy.io.loadmat(stream, variable_names=[name]).get(name)
            parts = dict(_inside(name, value))
        except Exception as error:  # which matters only if this variable is chosen
            found[name], shapes[name] = error, shape
            continue
        if isinstance(
            value, scipy.io.matlab.MatlabOpaque
        ):  # SciPy may call it None, and keep its name inside
            objects[value["s0"].item().decode() if "s0" in value.dtype.names else name] = OBJECT
        found |= parts
        shapes |= {key: part.shape if _is_numeric(part) else None for key, part in parts.items()}
    name = source.choose(shapes, "Problem.A", objects)  # the form of the SuiteSparse collection
    if isinstance(found[name], Exception):
        raise found[name]
    plain = ([key for key, shape in top.items() if math.prod(shape) > 1] or list(top)) == [name]
    return Found(found[name], "" if plain else name, source.remark(name, shapes))


def _variables(data: Bytes) -> list[tuple[str, io.BytesIO]]:
    """Each in a file of its own, so that one which SciPy cannot list does not hide the others."""
    stream = io.BytesIO(data)
    if scipy.io.matlab.matfile_version(stream)[0] == 0:  # version 4, which has only matrices
        return [(name, stream) for name, *_ in scipy.io.whosmat(stream)]
    variables = scipy.io.matlab.varmats_from_mat(stream)
    return [(name, file) for name, file in variables if name and not name.startswith("__")]


def _is_numeric(value: Any) -> bool:
    return value.dtype.kind in "biufc"


def _inside(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays in a variable, under the names by which MATLAB reaches them."""
    opaque = scipy.io.matlab.MatlabOpaque | scipy.io.matlab.MatlabFunction
    if isinstance(value, opaque) or not hasattr(value, "dtype"):
        return
    if _is_numeric(value) or (value.dtype.kind == "U" and value.size > 1):
        yield name, value
    elif value.dtype.names:
        for place, record in enumerate(value.ravel("F"), start=1):
            for field in value.dtype.names:
                yield from _inside(f"{name}{f'({place})' * (value.size > 1)}.{field}", record[field])
    elif value.dtype == object:
        cells = value.ravel("F")
        if all(isinstance(cell, np.ndarray) and cell.dtype.kind == "U" for cell in cells):
            yield name, np.array(["".join(cell) for cell in cells], str).reshape(value.shape, order="F")
        for place, cell in enumerate(cells, start=1):
            yield from _inside(f"{name}{{{place}}}", cell)
