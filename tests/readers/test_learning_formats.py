"""LIBSVM's labelled points, and word vectors."""

import sys
from pathlib import Path

import numpy as np
import pytest
import scipy
from numpy.testing import assert_array_equal
from saved_files import parsed, read
from sklearn.datasets import dump_svmlight_file

from rdr_cli import InputError
from rdr_cli.readers.data_file import DataFile, LabelFile

POINTS = np.array([[0.5, 0, -1, 0], [0, 0.25, 0, 1], [0, 0, 0, 0], [1, 1, 0, 0]])
TOKENS = ["the", ",", ".", '"', "#", "2010", "%", "nan", ";", ". . .", "\u00a0", "and"]
VECTORS = np.random.default_rng(0).standard_normal((len(TOKENS), 3)).round(4)


def test_libsvm_by_hand():
    Path("p.svm").write_text("# iris\r\n+1 1:0.5 3:-1 \r\n-1 2:0.25 4:1 # a remark\r\n2\r\n+1 1:1 2:1\r\n")
    file = DataFile.read(Path("p.svm"))
    assert scipy.sparse.issparse(file.stored)
    assert_array_equal(file.matrix, POINTS)
    assert LabelFile.read(Path("p.svm")).labels == ("1", "-1", "2", "1")


@pytest.mark.parametrize(
    ("first", "options"),
    [(1, {}), (0, {"zero_based": False}), (0, {"comment": "mine"}), (1, {"query_id": [1, 1, 2, 2]})],
)
def test_libsvm_as_scikit_learn_writes_it(first, options):
    points = POINTS * [first, 1, 1, 1]
    dump_svmlight_file(points, [1, 2.5, 1, 0], "p.svm", **options)
    assert_array_equal(read("p.svm"), points)
    assert LabelFile.read(Path("p.svm")).labels == ("1", "2.5", "1", "0")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2:1 1:3\n", "LIBSVM.*sorted"),
        ("1 1:2x\n", "LIBSVM.*2x"),
        ("1 1:1\n1 2:nan\n", "row 2, column 2"),
        ("1 999999999:1\n", "limit"),
        ("1 12:05\n2 12:30\n", "'12:05' is not"),
    ],
)
def test_faults_in_libsvm(text, message):
    with pytest.raises(InputError, match=message):
        parsed(text.encode())


def test_libsvm_without_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn", None)
    with pytest.raises(InputError, match="pip install scikit-learn"):
        parsed(b"1 1:2\n")


def lines(tokens, end=""):
    return "".join(
        f"{token} {' '.join(map(str, row))}{end}\n" for token, row in zip(tokens, VECTORS, strict=False)
    )


@pytest.mark.parametrize("options", [{}, {"header": False}, {"index": True}])
@pytest.mark.parametrize(
    ("sizes", "end"), [("", ""), (f"{len(TOKENS)} 3\n", ""), (f"{len(TOKENS)} 3\n", " ")]
)
def test_any_token_names_a_row(sizes, end, options):
    assert_array_equal(parsed((sizes + lines(TOKENS, end)).encode(), **options), VECTORS)


@pytest.mark.parametrize(
    "tokens", [["the", "of", "to", "and"], ["</s>", "7", "8", "9"], ["4", "5", "6", "7"]]
)
def test_the_sizes_of_word2vec_are_no_header(tokens):
    assert_array_equal(parsed(f"4 3\n{lines(tokens)}".encode(), header=True), VECTORS[:4])


def test_the_first_lines_of_a_longer_file(caplog):
    Path("w.vec").write_text(f"400000 3\n{lines(TOKENS[:5])}")
    assert_array_equal(read("w.vec"), VECTORS[:5])
    assert "declares 400,000 vectors, but the file holds 5" in caplog.text
    assert LabelFile.read(Path("w.vec:column=1")).labels == tuple(TOKENS[:5])


def test_a_header_of_numbers_above_names():
    assert_array_equal(parsed(b"gene 10 20\nA1 1 2\n7SK 3 4\n", header=True), [[1, 2], [3, 4]])


def test_a_row_that_is_too_long_is_no_token():
    with pytest.raises(InputError):
        parsed(b"the 1 2\n. 3 4 5\nof 6 7\n")
