"""Choosing a column, leaving columns out, and points whose labels are in the same table."""

import gzip
import hashlib
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy
from numpy.testing import assert_array_equal
from saved_files import SAVED, advice, read, tar, workbook

from rdr_cli import InputError
from rdr_cli.core.parameters import read_assignments, with_defaults
from rdr_cli.readers.data_file import DataFile, LabelFile
from rdr_cli.readers.labelled import LABELS, POINTS

FEATURES = np.array([[5.5, 3.25, 1.5], [6.5, 2.75, 4.5], [4.5, 3.5, 1.75], [6.25, 3.75, 4.25]])
KINDS = {"numbers": ("0", "1", "0", "1"), "text": ("low", "high", "low", "high")}


def labelled(points, labels):
    given = read_assignments((POINTS, LABELS), [("points", points), ("labels", labels)])
    return with_defaults((POINTS, LABELS), given, "a problem").values()


def table(kind, place=3, columns="abc"):
    frame = pd.DataFrame(FEATURES, columns=columns and list(columns))
    frame.insert(place, "target", [int(name) if name.isdigit() else name for name in KINDS[kind]])
    return frame


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("place", [0, 1, 3])
@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize(("name", "columns"), [("t.csv", "abc"), ("t.csv", None), ("t.xlsx", "abc")])
def test_labels_are_left_out_of_the_points(name, columns, index, place, kind, caplog):
    frame = table(kind, place, columns)
    (frame.to_excel if name == "t.xlsx" else frame.to_csv)(name, index=index)
    for choice in ["target", *[f"column={place + index + 1}", f"column={place - 4}"] * bool(columns)]:
        points, labels = labelled(name, f"{name}:{choice}")
        assert_array_equal(points.matrix, FEATURES)
        assert labels.labels == KINDS[kind]
        assert points == DataFile.read(Path(f"{name}:without=target"))
    assert "column 'target' holds the labels" in caplog.text


def test_labels_in_a_matrix_a_member_or_a_sheet():
    whole, text = table("numbers").to_numpy(), table("numbers").to_csv(index=False).encode()
    np.save("t.npy", whole)
    scipy.sparse.save_npz("t.npz", scipy.sparse.coo_array(whole))
    scipy.io.savemat("t.mat", {"A": whole, "B": FEATURES})
    Path("t.gz").write_bytes(gzip.compress(text))
    Path("t.tar").write_bytes(tar({"a.csv": text, "b.csv": b"1"}))
    Path("t.xlsx").write_bytes(workbook(A=whole, B=FEATURES))
    for name in ("t.npy", "t.npz", "t.mat:A", "t.gz", "t.tar:a.csv", "t.xlsx:A"):
        points, labels = labelled(name, f"{name}:column=-1")
        assert_array_equal(points.matrix, FEATURES, name)
        assert labels.labels == KINDS["numbers"]
    for name in ("t.mat", "t.xlsx"):  # another part of the same file keeps its last column
        assert_array_equal(next(iter(labelled(f"{name}:B", f"{name}:A:column=-1"))).matrix, FEATURES)


@pytest.mark.parametrize("kind", KINDS)
def test_labels_in_a_data_frame(kind):
    frame = table(kind, 1)
    assert_array_equal(next(iter(labelled(frame, frame["target"]))).matrix, FEATURES)
    assert "target" in frame


def test_a_copy_of_the_labels_gets_advice(caplog):
    table("numbers", 1).to_csv("t.csv")
    np.savetxt("y.txt", [0, 1, 0, 1])
    assert next(iter(labelled("t.csv", "y.txt"))).shape == (4, 4)
    assert_array_equal(read(advice(caplog.records[-1].getMessage())), FEATURES)
    labelled(table("numbers").to_numpy(), [0, 1, 0, 1])
    assert "points: column 4 equals the labels" in caplog.text


def test_the_hash_changes_only_where_the_labels_used_to_leak():
    table("numbers").to_csv("last.csv", index=False)
    points, _ = labelled("last.csv", "last.csv:target")
    assert points.sha256 != hashlib.sha256(Path("last.csv").read_bytes()).hexdigest()
    for kind, choice in (("text", ""), ("numbers", ":index=true")):
        table(kind, 0).to_csv("first.csv", index=False)
        digest = hashlib.sha256(Path("first.csv").read_bytes()).hexdigest()
        points, labels = labelled(f"first.csv{choice}", "first.csv:target")
        assert_array_equal(points.matrix, FEATURES)
        assert points.sha256 == hashlib.sha256(f"{digest} index".encode()).hexdigest()
        assert labels.sha256 == hashlib.sha256(f"{digest} target header".encode()).hexdigest()


def test_a_worker_leaves_out_the_labels_too():
    np.save("t.npy", whole := np.random.default_rng(0).integers(0, 2, (600, 600)))
    message = pickle.dumps(next(iter(labelled("t.npy", "t.npy:column=7"))))
    assert len(message) < 1000
    assert_array_equal(pickle.loads(message).matrix, np.delete(whole, 6, axis=1))


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("places", [[3], [1], [1, 3], [0, 1, 2, 6]])
def test_columns_of_text_get_advice(places, header):
    frame = pd.DataFrame(FEATURES, columns=list("abc"))
    for place in places:
        frame.insert(place, f"text{place}", KINDS["text"])
    frame.to_csv("t.data", index=False, header=header)
    with pytest.raises(InputError, match="without=") as caught:
        read("t.data")
    assert_array_equal(read(advice(caught.value)), FEATURES)


def test_an_identifier_beside_the_labels():
    Path("t.data").write_text("842302,M,17.5,10\n842517,B,20.5,17\n843009,B,19.5,21\n")
    points, labels = labelled("t.data:without=1", "t.data:column=2:header=false")
    assert_array_equal(points.matrix, [[17.5, 10], [20.5, 17], [19.5, 21]])
    assert labels.labels == ("M", "B", "B")


def test_positions_count_the_row_names_of_r_and_no_margin():
    assert_array_equal(read(f"{SAVED / 'r_table.txt'}:without=3"), [[1, 0], [4e-3, 6]])
    assert_array_equal(read(f"{SAVED / 'r_table.txt'}:without=V1,V3"), [[-2.5], [5]])
    Path("t.csv").write_text("Title\n,a,b,c,\n,5,6,7,\n,8,9,4,\n")
    assert_array_equal(read("t.csv:column=1"), [[5], [8]])
    assert_array_equal(read("t.csv:without=-1:without=a"), [[6], [9]])


def test_a_number_in_the_data_names_no_column():
    Path("t.csv").write_text("5,2,7\n3,8,9\n6,1,4\n")
    for name, message in (("2", ":column=2 chooses"), ("8", "no one column"), ("3", ":column=3 chooses")):
        with pytest.raises(InputError, match=message):
            read(f"t.csv:{name}")
    assert_array_equal(read("t.csv:column=2"), [[2], [8], [1]])
    Path("t.csv").write_text("2020,2019\n3,8\n6,1\n")
    assert_array_equal(read("t.csv:2019"), [[8], [1]])


@pytest.mark.parametrize(
    ("text", "choice", "message"),
    [
        ("5,6\n7,8\n", "column=0", "counted from 1"),
        ("5,6\n7,8\n", "without=3", "no column 3"),
        ("5,6\n7,8\n", "without=1,2", "every column"),
        ("5,6\n7,8\n", "column=1:without=2", "not both"),
        ("5,6,7\n5,6\n7,8,9\n", "without=3", "line 2: the row has 2 entries"),
        ("5,6\n5,6,7\n7,8,9\n", "without=1", "entries"),
        ("5,6\n5,6,7,8\n7,8,9,4\n", "without=3,4", "line 1: the row has 2 entries"),
    ],
)
def test_faults(text, choice, message):
    Path("t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read(f"t.csv:{choice}")


def test_one_label_in_two_spellings():
    composed, decomposed = "caf\u00e9", "cafe\u0301"
    for first, merged in ((composed, True), (decomposed, False)):
        Path("y.txt").write_bytes(data := f"{first}\ntea\n{decomposed}\ntea\n".encode())
        file = LabelFile.read(Path("y.txt"))
        assert file.labels == (composed, "tea", composed, "tea")
        assert (file.sha256 != hashlib.sha256(data).hexdigest()) == merged
    assert set(LabelFile.of([composed, decomposed, "a\u00a0b", "a b"]).labels) == {composed, "a b"}
    Path("t.csv").write_bytes(f"a,{decomposed}\n5,6\n7,8\n".encode())
    assert_array_equal(read(f"t.csv:{composed}"), [[6], [8]])
