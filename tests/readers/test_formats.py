"""Each format, from the program that writes it."""

import bz2
import gzip
import io
import lzma
import os
import re
import struct
import sys
import zipfile
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy
from numpy.testing import assert_array_equal
from saved_files import CSV, MATRIX, SAVED, hdf5, matlab_73, parsed, read, saved, tar, workbook
from scipy.sparse import csc_array, csr_array

from rdr_cli import InputError
from rdr_cli.readers import formats, matlab, sizes
from rdr_cli.readers.data_file import DataFile
from rdr_cli.readers.isolated import isolated

VECTOR = np.array([[1.0], [0], [-2]])
MARKET = saved(lambda file: scipy.io.mmwrite(file, csr_array(MATRIX)))


def mat(**variables):
    return saved(lambda file: scipy.io.savemat(file, variables, do_compression=True))


def zipped(**members):
    def write(stream):
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in members.items():
                archive.writestr(name, data)

    return saved(write)


def with_workspace():
    """MATLAB keeps the workspace of its function handles in a variable with no name."""
    data = saved(lambda file: scipy.io.savemat(file, {"A": MATRIX, "w": np.ones((1, 9), "u1")}))
    data = data.replace(b"\x01\0\x01\0w\0\0\0", b"\x01\0\0\0\0\0\0\0")
    assert "__function_workspace__" in scipy.io.loadmat(io.BytesIO(data))
    return data


def with_string():
    """MATLAB saves a `string` as an object, which has a name, a type system and a class, but no sizes."""
    texts = [
        struct.pack("<2I", 1, len(text)) + text.ljust(8, b"\0") for text in (b"note", b"MCOS", b"string")
    ]
    inner = saved(lambda file: scipy.io.savemat(file, {"w": np.ones((6, 1), "u4")}))[128:]
    body = struct.pack("<4I", 6, 8, 17, 0) + b"".join(texts) + inner
    return mat(A=MATRIX) + struct.pack("<2I", 14, len(body)) + body


DENSE = {
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(saved(lambda file: np.save(file, MATRIX.astype(">f8")))),
    "zip": zipped(**{"a.csv": CSV, "__MACOSX/._a.csv": "x"}),
    "struct": mat(s={"inner": {"A": MATRIX}, "n": 3, "title": "words"}, n=4),
    "workspace": with_workspace(),
    "string": with_string(),
    "hdf5": hdf5(**{"group/A": MATRIX, "n": 3, "title": "words"}),
    "7.3": matlab_73(A=MATRIX, title="words"),
    "xlsx with notes": workbook(notes=[["Read me"]], data=MATRIX),
    "xlsx": workbook(data=[["My matrix"], [], *([None, *row] for row in [list("abc"), *MATRIX])]),
}
SPARSE = {
    "market": MARKET,
    "market.gz": gzip.compress(MARKET),
    "collection .mat": mat(Problem={"name": "a/b", "A": csc_array(MATRIX), "b": VECTOR, "id": 7}),
    "collection 7.3": matlab_73(Problem={"name": "a/b", "A": csc_array(MATRIX), "b": VECTOR}),
    "collection .tar.gz": gzip.compress(tar({"ash/ash_b.mtx": b"", "ash/ash.mtx": MARKET})),
} | {
    layout: saved(partial(scipy.sparse.save_npz, matrix=csr_array(MATRIX).asformat(layout)))
    for layout in ("csr", "csc", "coo", "bsr", "dia")
}
SEVERAL = {
    "mat": mat(A=MATRIX, x=VECTOR),
    "struct": mat(s={"A": MATRIX}, x=VECTOR),
    "npz": saved(lambda file: np.savez(file, A=MATRIX, x=VECTOR)),
    "hdf5": hdf5(**{"group/A": MATRIX, "x": VECTOR}),
    "7.3": matlab_73(A=MATRIX, x=VECTOR),
    "xlsx": workbook(A=MATRIX, x=VECTOR),
    "octave": (SAVED / "octave_all.txt").read_bytes(),
}


@pytest.mark.parametrize("kind", [*DENSE, *SPARSE])
def test_the_content_tells_the_format(kind):
    Path("m.dat").write_bytes((DENSE | SPARSE)[kind])
    file = DataFile.read(Path("m.dat"))
    assert_array_equal(file.matrix, MATRIX)
    assert scipy.sparse.issparse(file.stored) == (kind in SPARSE)


@pytest.mark.parametrize("kind", SEVERAL)
def test_a_name_chooses(kind):
    Path("m.dat").write_bytes(SEVERAL[kind])
    assert_array_equal(read("m.dat:A"), MATRIX)
    assert_array_equal(read("m.dat:x"), VECTOR)
    assert DataFile.read(Path("m.dat:A")) != DataFile.read(Path("m.dat:x"))
    with pytest.raises(InputError, match=r"A, .*x.*choose one, as in m\.dat:"):
        read("m.dat")
    with pytest.raises(InputError, match=r"no matrix 'y'; it has .*A"):
        read("m.dat:y")


@pytest.mark.parametrize(
    "name",
    [
        *(f"octave_{name}" for name in ("dense.txt", "ascii.mat", "v4.mat", "problem.mat")),
        *(f"r_{name}.csv" for name in ("write", "write2", "twice")),
        *(f"r_{name}.txt" for name in ("table", "no_names", "subset", "cities")),
        "r_sparse.mtx",
    ],
)
def test_what_octave_and_r_save(name):
    assert_array_equal(read(SAVED / name), MATRIX)


def test_logical_and_symmetric_matrices_from_r():
    assert_array_equal(read(SAVED / "r_logical.csv"), MATRIX > 0)
    assert_array_equal(read(SAVED / "r_symmetric.mtx"), [[1e5, 2], [2, 0]])


@pytest.mark.parametrize("file", ["octave_all.txt", "octave_all.mat"])
def test_octaves_types(file):
    expected = dict.fromkeys(["A", "S", "s.inner.A", "c{1}"], MATRIX) | {
        "L": MATRIX > 0,
        "I": [[1, -2, 0], [4, 5, 6]],
        "F": [[0.5, 2], [3, 4]],
        "D": [[2, 0, 0], [0, 3, 0]],
        "P": np.eye(3)[:, [1, 2, 0]],
        "R": [[1, 3, 5, 7]],
        "s.n": [[2]],
    }
    for name, matrix in expected.items():
        assert_array_equal(read(f"{SAVED / file}:{name}"), matrix, name)
    for name, message in (("Z", "complex"), ("T", r"shape \(2, 2, 2\)"), ("words", "no matrix")):
        with pytest.raises(InputError, match=message):
            read(f"{SAVED / file}:{name}")


def test_an_octave_file_that_is_cut_short():
    text = (SAVED / "octave_all.txt").read_bytes()
    with pytest.raises(InputError, match="declares 5 lines of entries, but holds 4"):
        parsed(text[: text.index(b"2 3 6")], name="S")


@pytest.mark.parametrize(
    ("name", "advice"), [("octave.h5", "-v7"), ("octave_binary.mat", "-v7"), ("r.rds", "write.csv")]
)
def test_other_formats_get_advice(name, advice):
    with pytest.raises(InputError, match=advice):
        read(SAVED / name)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(("symmetry", "sign"), [("general", 0), ("symmetric", 1), ("skew-symmetric", -1)])
@pytest.mark.parametrize("field", ["real", "integer", "complex"])
def test_matrix_market_as_scipy_writes_it(field, symmetry, sign, sparse):
    matrix = np.random.default_rng(0).integers(-2, 3, (4, 4))
    matrix = (matrix + sign * matrix.T) * {"real": 0.1, "integer": 1, "complex": 1 + 0j}[field]
    given = csr_array(matrix) if sparse else matrix
    found = parsed(saved(lambda file: scipy.io.mmwrite(file, given, field=field, symmetry=symmetry)))
    assert_array_equal(found.toarray() if sparse else found, matrix)


def market(text):
    found = parsed(f"  %%matrixmarket {text}".replace(";", "\r\n ").encode())
    return found.toarray() if hasattr(found, "toarray") else found


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("matrix coordinate real general;% a, b;1 2 1;1 2 2.5D-01", [[0, 0.25]]),
        ("matrix coordinate integer general;1 2 2;1 1 1e+05;1 2 0.75", [[1e5, 0.75]]),
        ("matrix coordinate pattern symmetric;2 2 1;2 1", [[0, 1], [1, 0]]),
        ("matrix coordinate real symmetric;2 2 3;1 1 2;2 1 3;1 2 3", [[2, 3], [3, 0]]),
        ("matrix coordinate real symmetric;2 2 1;1 2 3", [[0, 3], [3, 0]]),
        ("matrix coordinate real general;1 2 2;1 2 3;1 2 4", [[0, 7]]),
        ("matrix coordinate real general;1 2 0", [[0, 0]]),
        ("vector coordinate real general;3 1;2 5", [[0], [5], [0]]),
        ("vector array real general;2;4;5", [[4], [5]]),
    ],
)
def test_matrix_market_as_people_write_it(text, expected):
    assert_array_equal(market(text), expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("matrix coordinate real general;1 2 2;1 1 1;;1 2 1/3", "line 5: '1/3'"),
        ("matrix array integer general;1 1;2x", "line 3: '2x'"),
        ("matrix array real general;1 1;1,5", "decimal points"),
        ("matrix array real symmetric;2 2;1;2", "declares 3 lines of entries, but holds 2"),
        ("matrix array real general;1 1;1;2", "declares 1 lines of entries, but holds more"),
        ("matrix coordinate real general;2 2 1;1 1 1 7", "line 3: expected 3 numbers"),
        ("matrix coordinate real general;2 2 2;1 1 1;% a;0 1 1", r"line 5: .* no entry \(0, 1\)"),
        ("matrix coordinate real general;2 2 1;1.5 1 1", "no entry"),
        ("matrix coordinate real symmetric;2 2 2;2 1 3;1 2 4", "does not mirror"),
        ("matrix coordinate real symmetric;2 3 1;1 1 1", "cannot be 2 × 3"),
        ("matrix coordinate real skew-symmetric;2 2 1;1 1 1", "diagonal"),
        ("matrix coordinate complex general;1 1 1;1 1 1 2", "complex"),
        ("matrix coordinate real general;2 2", "rows and columns and entries"),
        ("matrix coordinate real general;999999999999 2 1;1 1 1", "limit"),
        ("matrix sparse real general;1 1 1;1 1 1", "coordinate or array"),
    ],
)
def test_faults_in_matrix_market(text, message):
    with pytest.raises(InputError, match=message):
        market(text)


def test_a_formula_with_no_value_is_no_empty_margin():
    with pytest.raises(InputError, match="line 1, column 3: the formula"):
        parsed(workbook(data=[[1, 3, "=A1+B1"], [3, 4, "=A2+B2"]]))


def test_a_matlab_object_is_called_one():
    with pytest.raises(InputError, match="note is a MATLAB object"):
        parsed(DENSE["string"], name="note")


@pytest.mark.parametrize(("asks", "value"), [(True, 0), (True, 4), (False, 0)])
def test_a_formula_that_awaits_calculation(asks, value):
    """XlsxWriter, and pandas through it, saves 0 unless it is told the value. Excel drops the flag."""
    book = zipfile.ZipFile(io.BytesIO(workbook(data=[[1, 3, "=A1+B1"]])))
    parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet2.xml"
    parts[sheet] = re.sub(rb"<v ?/>|<v></v>", b"<v>%d</v>" % value, parts[sheet])
    if not asks:
        parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b'fullCalcOnLoad="1"', b"")
    if asks and value == 0:
        with pytest.raises(InputError, match="line 1, column 3: the formula has not been calculated"):
            parsed(zipped(**parts))
    else:
        assert_array_equal(parsed(zipped(**parts)), [[1, 3, value]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shape": (3, 3)}, "never written"),
        ({"shape": (10**6, 10**6), "chunks": True}, "limit"),
        ({"shape": (2, 2), "external": "other.bin"}, "another file"),
    ],
)
def test_data_sets_that_hold_no_numbers(options, message):
    with h5py.File("m.h5", "w") as file:
        file.create_dataset("A", dtype=float, **options)
    with pytest.raises(InputError, match=message):
        read("m.h5")


@pytest.mark.parametrize(("library", "kind"), [("h5py", "hdf5"), ("openpyxl", "xlsx")])
def test_a_missing_extra(library, kind, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=f"pip install .*{library}"):
        parsed(DENSE[kind])


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: zipped(a=data),
        lambda data: mat(A=np.frombuffer(data, "u1")),
        lambda data: zipped(**{"xl/workbook.xml": data}),
    ],
)
def test_the_limit_applies_to_the_unpacked_stream(pack, monkeypatch):
    monkeypatch.setattr(formats, "TEXT_MATRIX_BYTES", 100_000)
    monkeypatch.setattr(matlab, "BINARY_BYTES", 100_000)
    with pytest.raises(InputError, match="too large once unpacked; the limit is 100 kB"):
        parsed(pack(b"0,0,0\n" * 20_000))


@pytest.mark.parametrize("separator", ", \n")
def test_a_table_is_counted_before_it_is_split(separator, monkeypatch):
    monkeypatch.setattr(sizes, "MATRIX_ENTRIES", 10)
    monkeypatch.setattr(sizes, "_TABLE_LINES", 10)
    assert parsed(separator.join(["0.5"] * 10).encode()).size == 10
    with pytest.raises(InputError, match=r"table .* 10\b"):
        parsed(separator.join(["0.5"] * 12).encode())


@pytest.mark.parametrize("forks", [True, False])
def test_a_parser_runs_apart(forks, monkeypatch):
    if not forks:
        monkeypatch.delattr(os, "fork")
        Path("pickle.py").write_text("raise SystemExit('the working folder was imported from')")
    assert_array_equal(parsed(DENSE["struct"]), MATRIX)
    with pytest.raises(ValueError, match="crashed"):
        isolated(os.abort, 60, 0)
    with pytest.raises(ZeroDivisionError):
        isolated(partial(divmod, 1, 0), 60, 0)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory")
def test_a_parser_cannot_run_away():
    with pytest.raises(MemoryError):
        isolated(partial(bytearray, 10**9), 60, 0)
    with pytest.raises(ValueError, match="stalled"):
        isolated(partial(sum, range(10**15)), 1, 0)
