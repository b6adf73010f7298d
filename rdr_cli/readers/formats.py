"""Telling a file's format by its content, and unpacking it on the way."""

import importlib
import io
import math
import re
import tarfile
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import IO, Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError, quoted
from rdr_cli.core.limits import TEXT_MATRIX_BYTES, size_text
from rdr_cli.readers.hdf5 import read_hdf5
from rdr_cli.readers.isolated import isolated
from rdr_cli.readers.libsvm import is_libsvm, read_libsvm
from rdr_cli.readers.market import BANNER, read_market
from rdr_cli.readers.matlab import is_matlab, read_matlab, unpacked_size
from rdr_cli.readers.octave import VARIABLE, read_octave
from rdr_cli.readers.sizes import BINARY_BYTES, check_dense, check_sparse, check_table, check_unpacked
from rdr_cli.readers.source import Found, Source
from rdr_cli.readers.table import split_table
from rdr_cli.readers.text import Bytes, decode, read_up_to
from rdr_cli.readers.word_vectors import read_word_vectors
from rdr_cli.readers.workbook import read_workbook

_HEAD_BYTES = 65_536
_DEEPEST = 4  # packings, one inside another
_SECONDS, _BYTES_A_SECOND = 20, 50_000  # a parser's allowance, far beyond what a sound file needs
_GROWTH = 40  # in memory, from a file's bytes: MATLAB stores small whole doubles in one byte each

_PACKINGS = {rb"\x1f\x8b": "gzip", rb"BZh\d(1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ\0": "lzma"}
_FORMATS = _PACKINGS | {
    rb"\x93NUMPY": ".npy",
    rb"PK(\x03\x04|\x05\x06)": "zip",
    rb"(|.{512}|.{1024}|.{2048}|.{4096})\x89HDF\r\n\x1a\n": "HDF5",
    rb".{257}ustar( +)?\0": "tar",
}
_NOT_READ = {
    rb"\xd0\xcf\x11\xe0": "an .xls or encrypted workbook; save the sheet as .xlsx or CSV",
    rb"PK\x03\x04.{26}mimetype": "an OpenDocument file; save the sheet as .xlsx or CSV",
    rb"Octave-1-[LB]": "in Octave's binary format; save with -v7",
    rb"(RDX\d\n)?X\n\0\0\0": "in R's own format; use write.csv or Matrix::writeMM",
    rb"\x80[\x02-\x05]": "a pickle, which could run code; use numpy.save",
    rb"PAR1\x15|ARROW1\0": "a Parquet or Arrow file; save it as CSV or .npy",
    rb"CDF[\x01\x02\x05]": "in the classic format of netCDF; save it as netCDF-4",
    rb"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it, or use gzip",
    rb"([^\n]*\n){2}(?i:[rcpi][suhzr][ae]) {11}[ \d]{56}": "a Rutherford-Boeing file; take the .mtx instead",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the data with `git lfs pull`",
}


def open_data(data: Bytes, source: Source, depth: int = 0) -> Found:
    """The array, sparse array or table that the source means."""
    if depth > _DEEPEST:
        raise InputError(f"the file is packed more than {_DEEPEST} times over")
    if reason := _match(_NOT_READ, data):
        raise InputError(f"this is {reason}")
    kind = _format(data)
    try:
        if kind in _PACKINGS.values():
            return open_data(_unpack(importlib.import_module(kind).open(io.BytesIO(data))), source, depth + 1)
        if kind == "zip":
            return _zip(data, source, depth)
        if kind == "tar":
            archive = tarfile.TarFile(fileobj=io.BytesIO(data))
            members = {
                member.name: partial(archive.extractfile, member) for member in archive if member.isfile()
            }
            return _member(members, source, depth)
        if kind == "HDF5":
            return _apart(read_hdf5, "h5py", data, source, max(len(data), BINARY_BYTES // 10))
        if kind == ".mat":
            return _apart(read_matlab, "scipy.io", data, source, unpacked_size(data))
        return _single(Found(_npy(data)), source) if kind == ".npy" else _text(data, source)
    except InputError:
        raise
    except Exception as error:  # the libraries raise many types for a damaged file
        raise damaged(error, kind) from None


def damaged(error: Exception, kind: str) -> InputError:
    cause = "it needs too much memory" if isinstance(error, MemoryError) else str(error)[:200]
    return InputError(f"not a readable {kind} file ({cause})")


def _match(patterns: Mapping[bytes, str], data: Bytes) -> str | None:
    head = data[:_HEAD_BYTES]
    return next((name for pattern, name in patterns.items() if re.match(pattern, head, re.DOTALL)), None)


def _format(data: Bytes) -> str:
    return _match(_FORMATS, data) or (".mat" if is_matlab(data) else "text")


def _unpack(stream: IO[bytes]) -> bytearray:
    head = stream.read(_HEAD_BYTES)
    limit = TEXT_MATRIX_BYTES if _format(head) == "text" else BINARY_BYTES
    check_unpacked(len(data := read_up_to(stream, limit, head)), limit)
    return data


def _single(found: Found, source: Source) -> Found:
    if source.name is not None:
        raise InputError(f"the file holds one matrix with no name, so {quoted(source.name)} chooses nothing")
    return found


def _require(library: str) -> None:
    try:
        importlib.import_module(library)
    except ImportError:
        package = "scikit-learn" if library == "sklearn" else library
        raise InputError(f"reading this format needs the extra `files`: pip install {package}") from None


def _apart(reader: Callable[..., Found], library: str, data: Bytes, source: Source, size: int) -> Found:
    _require(library)  # here, so that each child need not import it
    seconds = _SECONDS + (len(data) if reader is read_hdf5 else size) // _BYTES_A_SECOND
    return isolated(partial(reader, data, source), seconds, _GROWTH * size)


def _text(data: Bytes, source: Source) -> Found:
    if len(data) > TEXT_MATRIX_BYTES:
        raise InputError(f"the file is too large; the limit for text is {size_text(TEXT_MATRIX_BYTES)}")
    text = decode(data)
    if banner := BANNER.search(text, 0, _HEAD_BYTES):
        found = _single(read_market(text, banner), source)
        return found if source.path.suffix.lower() == ".mtx" else replace(found, variant="Matrix Market")
    if VARIABLE.search(text, 0, _HEAD_BYTES):
        return read_octave(text, source)
    check_table(text := text.replace("−", "-"))
    if is_libsvm(text):
        _require("sklearn")
        return _single(read_libsvm(text), source)
    found = read_word_vectors(text, source.header) or split_table(text, source.header)
    return replace(found, content=replace(found.content, name=source.name))


def _npy(data: Bytes) -> Array:
    """A view of the bytes, so that a large array is in memory once."""
    stream, header = io.BytesIO(data[:_HEAD_BYTES]), np.lib.format
    read = (
        header.read_array_header_1_0 if header.read_magic(stream) == (1, 0) else header.read_array_header_2_0
    )
    shape, by_columns, dtype = read(stream)
    if dtype.kind not in "biufcUS":
        raise InputError(f"the array holds {dtype}, not numbers")
    check_dense(shape)
    if len(data) - stream.tell() < math.prod(shape) * dtype.itemsize:
        raise InputError(f"the file declares an array of shape {shape}, but it has been cut short")
    values = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
    return values.reshape(shape, order="F" if by_columns else "C")


def _zip(data: Bytes, source: Source, depth: int) -> Found:
    archive = zipfile.ZipFile(io.BytesIO(data))
    sizes = {info.filename: info.file_size for info in archive.infolist() if not info.is_dir()}
    if "xl/workbook.xml" in sizes:
        check_unpacked(sum(sizes.values()), TEXT_MATRIX_BYTES)
        return _apart(read_workbook, "openpyxl", data, source, sum(sizes.values()))
    if {"format.npy", "shape.npy", "data.npy"} <= sizes.keys():  # from scipy.sparse.save_npz
        check_unpacked(sum(sizes.values()), 2 * BINARY_BYTES)
        parts = {name: _npy(_unpack(archive.open(name))) for name in sizes}
        check_sparse(tuple(parts["shape.npy"].tolist()))
        return _single(Found(scipy.sparse.load_npz(io.BytesIO(data))), source)
    return _member({name.removesuffix(".npy"): partial(archive.open, name) for name in sizes}, source, depth)


def _member(members: Mapping[str, Callable[[], Any]], source: Source, depth: int) -> Found:
    """One file of an archive. What follows a second colon chooses within it."""
    names = [name for name in members if not re.search(r"(^|/)(\.[^/]|__MACOSX)", name)]
    usual = next((name for name in names if re.fullmatch(r"([^/]+)/\1\.mtx", name)), "")  # SuiteSparse's
    outer, _, inner = (source.name or "").partition(":")
    shapes = dict.fromkeys(names, ())
    if len(names) == 1 and not inner and not names[0].endswith(outer):
        outer, inner = "", outer
    name = replace(source, name=outer or None).choose(shapes, usual)
    found = open_data(_unpack(members[name]()), replace(source, name=inner or None), depth + 1)
    variant = f"{name}:{found.variant}" if len(names) > 1 else found.variant
    return replace(found, variant=variant, notes=(*source.remark(name, shapes), *found.notes))
