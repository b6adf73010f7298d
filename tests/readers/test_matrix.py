"""Matrices and signals as people save them."""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st
from saved_files import CSV, MATRIX, parsed, read, saved
from scipy.sparse import csr_array, save_npz
from support import rdr, rdr_json


def written(write, matrix):
    text = io.StringIO()
    write(text, matrix)
    return text.getvalue().encode()


BINARY = [
    ("m.npy", saved(lambda file: np.save(file, MATRIX))),
    ("m.NPY", saved(lambda file: np.save(file, np.asfortranarray(MATRIX, complex)))),
    ("m.npz", saved(lambda file: np.savez(file, a=MATRIX))),
    ("m.mat", saved(lambda file: scipy.io.savemat(file, {"A": MATRIX, "note": "text", "n": 3}))),
    ("m.mat", saved(lambda file: scipy.io.savemat(file, {"A": scipy.sparse.csc_array(MATRIX)}))),
    ("m.mtx", saved(lambda file: scipy.io.mmwrite(file, MATRIX))),
    ("m.mtx", saved(lambda file: scipy.io.mmwrite(file, scipy.sparse.coo_array(MATRIX)))),
]
TEXTS = [
    CSV,
    CSV.replace(",", "\t"),
    CSV.replace(",", "   "),
    CSV.replace(",", ", "),
    CSV.replace(",", ";").replace(".", ","),
    CSV.replace(",", "\t").replace(".", ","),
    CSV.replace("\n", "\r\n"),
    " 1.0D+00 -2.5d0 0.0D+00\n 4.0D-03 5.0D+00 0.6D+01\n",
    CSV.replace("1,", "True,").replace(",0", ",FALSE"),
    CSV.replace("\n", "\t\n"),
    CSV.replace("\n", ",\n"),
    CSV.replace("-", "−").replace("4e−3", "0.004"),
    "\n\n" + CSV.replace("\n", "\n\n"),
    CSV.replace(",", " ") + "\f\n",
    "a,b,c\n" + CSV,
    "Mesures, été 2024\n\nx1,x2,x3\n" + CSV,
    "2024-01-01\n" + CSV,
    "######\n" + CSV,
    "# saved by NumPy\n" + CSV,
    '"1","-2.5","0"\n"4e-3","5","6"',
]
ENCODED = [("é\n" + CSV).encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")]


@pytest.mark.parametrize(
    ("name", "data"),
    BINARY + [("m.csv", data) for data in [*map(str.encode, TEXTS), *ENCODED]],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_same_matrix(name, data):
    Path(name).write_bytes(data)
    np.testing.assert_array_equal(read(name), MATRIX)


@pytest.mark.parametrize(
    ("name", "data", "expected"),
    [
        ("m.csv", b"1,2,3\n4,5\n", "row 2, column 3"),
        ("m.csv", b"1,2,3\n4,,6\n", "row 2, column 2: the cell is empty"),
        ("m.csv", b"1,NaN,3\n4,5,6\n", "row 1, column 2"),
        ("m.csv", b"1,oops,3\n4,5,6\n", "row 1, column 2"),
        ("m.csv", b"title\n1,2,3\n4,5,6+2i\n", "row 2, column 3: '6+2i' is complex"),
        ("m.csv", b"1\t1,234\n2\t5,678\n", "decimal or group thousands"),
        ("m.csv", b"id,a,b\n17,1.5,2\n4,3,4\n", "m.csv:index=true"),
        ("m.csv", b"a,b\n2024-01-01,1.5\n2024-01-02,3\n", "m.csv:index=true"),
        ("m.csv", b"x,0.5,1\n4,5,6\n", "m.csv:header=true"),
        ("m.csv", b"1,2\n3,2x\n", "line 2: row 2, column 2: '2x'"),
        ("m.csv", b"1,2\n3,1_0\n", "'1_0'"),
        ("m.csv", b"1/3,1/3,2/3\n1,0,0.5\n", "row 1, column 1: '1/3'"),
        ("m.csv", b"######,-2,3\n1,0,0.5\n", "row 1, column 1"),
        ("m.txt", b"[[1 2]\n [3 4]]\n", "'[[1'"),
        ("m.csv", b"0\n-1,5\n0\n", "row 2, column 2"),
        ("m.csv", b"a,b,c\n1,2,\n3,4,\n", "row 1, column 3: the cell is empty"),
        ("m.csv", b"|", "no numbers"),
        ("m.csv", b"", "no numbers"),
        ("m.npy", saved(lambda file: np.save(file, [[1, 2], [np.nan, 3]])), "row 2, column 1"),
        ("m.npy", saved(lambda file: np.save(file, [[1, 2j]])), "row 1, column 2"),
        ("m.npy", saved(lambda file: np.save(file, np.array([{}]))), "not numbers"),
        (
            "m.npy",
            BINARY[0][1].replace(b"(2, 3), }          ", b"(99999, 999999), } "),
            "limit is 100,000,000",
        ),
        ("m.mat", saved(lambda file: scipy.io.savemat(file, {"A": MATRIX, "B": MATRIX})), "A, B"),
        ("m.mtx", b"%%MatrixMarket matrix coordinate real general\n999999 999999 1\n1 1 1\n", "limit is"),
        ("m.npy", BINARY[0][1][:-8], "cut short"),
        ("m.mat", BINARY[3][1][:-8], "cut short"),
        ("m.nc", b"CDF\x01\0\0\0\0", "netCDF-4"),
        ("m.xls", b"\xd0\xcf\x11\xe0\xa1", "CSV"),
        ("m.npy", saved(lambda file: pickle.dump(MATRIX, file)), "pickle"),
        ("m.npz", saved(lambda file: save_npz(file, csr_array([[0, 1], [0, np.inf]]))), "row 2, column 2"),
        ("m.rua", written(scipy.io.hb_write, scipy.sparse.csc_array(MATRIX)), "Rutherford-Boeing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_message_with_the_place(name, data, expected):
    Path(name).write_bytes(data)
    message = rdr("solve", "embedding", "--set", "orthant", "--matrix", name, code=2).stderr
    assert name in message
    assert expected in message


@pytest.mark.parametrize("text", ["0,-1.5,0", "x\r\n0\r\n-1.5\r\n0\r\n", "0;-1,5;0", "\ufeff0 -1.5 0\t"])
def test_signals(text):
    Path("m.csv").write_text("1,2,0\n")
    Path("x.csv").write_text(text, encoding="utf-8")
    found = rdr_json(
        "solve", "embedding", "--set", "l1_descent_cone", "--matrix", "m.csv", "--signal", "x.csv"
    )
    assert found == {"success": True, "certificate": [pytest.approx(-0.5)]}


@given(
    st.integers(0, 999),
    st.integers(1, 4),
    st.integers(2, 4),
    st.sampled_from([",", ";", "\t", " "]),
    st.booleans(),
)
def test_round_trips(seed, rows, columns, delimiter, decimal_comma):
    matrix = np.random.default_rng(seed).standard_normal((rows, columns)) * 10.0 ** (seed % 21 - 10)
    text = "\n".join(delimiter.join(map(repr, row)) for row in matrix.tolist())
    text = text.replace(".", ",") if decimal_comma and delimiter != "," else text
    np.testing.assert_array_equal(parsed(text.encode()), matrix)
