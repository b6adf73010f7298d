"""One matrix, as each writer saves it."""

import io
import re
import tarfile
from pathlib import Path

import h5py
import numpy as np
import openpyxl

from rdr_cli.readers.data_file import DataFile
from rdr_cli.readers.matrix import as_matrix, parse
from rdr_cli.readers.source import Source

SAVED = Path(__file__).parent / "readers" / "saved"  # by the Octave and R scripts there
MATRIX = np.array([[1, -2.5, 0], [4e-3, 5, 6]])
CSV = "1,-2.5,0\n4e-3,5,6\n"


def read(name):
    return DataFile.read(Path(name)).matrix


def advice(message):
    """The file, with its options, that a message or a note says to write."""
    return re.findall(r"\S+:(?:header|without)=\S+", str(message))[0]


def parsed(data, **options):
    return parse(data, Source(Path("m.txt"), **options), as_matrix).content


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def hdf5(**arrays):
    def write(stream):
        with h5py.File(stream, "w") as file:
            file.update(arrays)

    return saved(write)


def matlab_73(**variables):
    """The layout that MATLAB writes with -v7.3: transposes, classes, and a header of 512 bytes."""

    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field, inner in value.items():
                put(item, field, inner)
        elif isinstance(value, list):
            refs = group.file["#refs#"]
            cells = [put(refs, f"{name}_{place}", cell).ref for place, cell in enumerate(value)]
            item, kind = group.create_dataset(name, data=np.array([cells], h5py.ref_dtype).T), "cell"
        elif isinstance(value, str):
            item, kind = group.create_dataset(name, data=np.array([list(map(ord, value))], "u2").T), "char"
        elif hasattr(value, "tocsc"):
            item, kind, value = group.create_group(name), "double", value.tocsc()
            item.update(data=value.data, ir=value.indices.astype("u8"), jc=value.indptr.astype("u8"))
            item.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
        else:
            item, kind = group.create_dataset(name, data=value.T, compression="gzip"), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    def write(stream):
        with h5py.File(stream, "w", userblock_size=512) as file:
            file["#refs#/a"] = np.ones((2, 2))
            for name, value in variables.items():
                put(file, name, value)

    return (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM").ljust(512, b"\0") + saved(write)[512:]


def workbook(**sheets):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    return saved(book.save)


def tar(members):
    def write(stream):
        with tarfile.open(fileobj=stream, mode="w") as archive:
            for name, data in members.items():
                member = tarfile.TarInfo(name)
                member.size = len(data)
                archive.addfile(member, io.BytesIO(data))

    return saved(write)
