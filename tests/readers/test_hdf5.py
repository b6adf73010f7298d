"""What HDF5 files hold beside plain arrays: marks of missing entries, frames, cells and compressors."""

import hashlib
import sys
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from saved_files import MATRIX, SAVED, matlab_73, read

from rdr_cli import InputError
from rdr_cli.readers.data_file import DataFile, LabelFile


def write(data=MATRIX, attributes=(), **options):
    with h5py.File("m.h5", "w") as file:
        file.create_dataset("A", data=data, **options).attrs.update(attributes)


@pytest.mark.parametrize("key", ["_FillValue", "missing_value"])
@pytest.mark.parametrize(
    ("mark", "kind"), [(-9999.0, "f8"), ([7, -9999], "i2"), (1e20, "f4"), ("-9999", "f8")]
)
def test_a_missing_entry_is_named(key, mark, kind):
    data = np.array([[1, 2, 3], [4, 5, 1e20 if kind == "f4" else -9999]], kind)
    write(data, {key: mark})
    with pytest.raises(InputError, match="row 2 has a missing value in column 3"):
        read("m.h5")
    assert_array_equal(read("m.h5:without=3"), [[1, 2], [4, 5]])
    write(data[:1], {key: mark})
    assert_array_equal(read("m.h5"), [[1, 2, 3]])


def test_a_fill_value_may_be_meant(caplog):
    write(fillvalue=5)
    assert_array_equal(read("m.h5"), MATRIX)
    assert "the fill value 5.0" in caplog.text


def test_netcdf():
    assert_array_equal(read(f"{SAVED / 'netcdf.nc'}:A"), MATRIX)
    with pytest.raises(InputError, match="holds A, unfinished; choose"):
        read(SAVED / "netcdf.nc")
    with pytest.raises(InputError, match="row 2 has a missing value in column 1"):
        read(f"{SAVED / 'netcdf.nc'}:unfinished")


def test_what_pandas_saves():
    file = SAVED / "pandas.h5.gz"
    assert_array_equal(read(f"{file}:plain"), MATRIX)
    assert_array_equal(read(f"{file}:plain/block0_values"), MATRIX)
    assert_array_equal(read(f"{file}:mixed"), [[1, -2.5, 0, 0], [4e-3, 5, 1, 6]])
    assert_array_equal(read(f"{file}:mixed:without=target"), MATRIX)
    assert_array_equal(read(f"{file}:series"), MATRIX[:1])
    for name, message in (("text", "text.*to_csv"), ("dates", "dates.*to_csv"), ("table", "format='fixed'")):
        with pytest.raises(InputError, match=message):
            read(f"{file}:{name}")
    with pytest.raises(InputError, match=r"holds dates, mixed, plain, series, table, text; choose"):
        read(file)


def test_cells_of_matlab():
    Path("m.mat").write_bytes(matlab_73(c=[MATRIX, ["words", {"B": 2 * MATRIX}]], kinds=["cat", "café"]))
    assert_array_equal(read("m.mat:c{1}"), MATRIX)
    assert_array_equal(read("m.mat:c{2}{2}.B"), 2 * MATRIX)
    assert LabelFile.read(Path("m.mat:kinds")).labels == ("cat", "café")
    Path("m.mat").write_bytes(matlab_73(c=["words", MATRIX]))
    assert_array_equal(read("m.mat"), MATRIX)


def test_a_matrix_beside_cells_keeps_its_hash():
    Path("m.mat").write_bytes(data := matlab_73(A=MATRIX, c=[2 * MATRIX]))
    file = DataFile.read(Path("m.mat"))
    assert_array_equal(file.matrix, MATRIX)
    assert file.sha256 == hashlib.sha256(data).hexdigest() != DataFile.read(Path("m.mat:c{1}")).sha256


def test_what_is_no_matrix_is_called_by_its_name():
    write(np.zeros(3, [("a", float), ("b", int)]))
    with pytest.raises(InputError, match="A is a table of records"):
        read("m.h5")
    write(np.ones((1, 6), "u4"), {"MATLAB_class": np.bytes_("string"), "MATLAB_object_decode": 3})
    with pytest.raises(InputError, match="A is a MATLAB object"):
        read("m.h5:A")


@pytest.mark.parametrize("compressor", [hdf5plugin.Blosc, hdf5plugin.Zstd])
def test_compressors(compressor, monkeypatch):
    write(matrix := np.tile(MATRIX, (50, 50)), **compressor())
    monkeypatch.delattr("os.fork", raising=False)  # a fresh child, which has not loaded the compressors
    assert_array_equal(read("m.h5"), matrix)


def test_a_compressor_without_its_extra(monkeypatch):
    write(np.tile(MATRIX, (50, 50)), **hdf5plugin.Blosc())
    Path("hidden").mkdir()
    Path("hidden/hdf5plugin.py").write_text("raise ImportError")
    monkeypatch.setattr(sys, "path", [str(Path("hidden").absolute()), *sys.path])
    monkeypatch.delattr("os.fork", raising=False)
    with pytest.raises(InputError, match="compressed with blosc; pip install hdf5plugin"):
        read("m.h5")
