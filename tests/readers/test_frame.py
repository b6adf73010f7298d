"""Headers, indices and labels."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy
from numpy.testing import assert_array_equal
from saved_files import CSV, MATRIX, SAVED, advice, hdf5, read, workbook

from rdr_cli import InputError
from rdr_cli.readers.data_file import DataFile, LabelFile

FRAMES = {
    "default": pd.DataFrame(MATRIX),
    "named": pd.DataFrame(MATRIX, columns=list("abc")),
    "subset": pd.DataFrame(MATRIX, index=[7, 3]),
    "words": pd.DataFrame(MATRIX, index=["one", "two"], columns=list("abc")),
    "genes": pd.DataFrame(MATRIX, pd.Index(["g1", "g2"], name="gene"), list("abc")),
    "from 1": pd.DataFrame(MATRIX, columns=[1, 2, 3]),
    "reset": pd.DataFrame(MATRIX).reset_index(),
}


@pytest.mark.parametrize("kind", FRAMES)
@pytest.mark.parametrize("name", ["m.csv", "m.tsv", "m.xlsx", "m.csv.gz"])
def test_a_frames_index_is_dropped_with_a_note(kind, name, caplog):
    if name == "m.xlsx":
        FRAMES[kind].to_excel(name)
    else:
        FRAMES[kind].to_csv(name, sep="\t" if name == "m.tsv" else ",")
    assert_array_equal(read(name), MATRIX)
    assert "left out as an index" in caplog.text


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("shape", [(3, 1), (2, 2), (2, 3), (4, 5)])
@pytest.mark.parametrize("whole", [False, True])
def test_nothing_is_misread_in_silence_and_the_options_settle_it(whole, shape, header, index, caplog):
    matrix = np.random.default_rng(1).integers(5, 99, shape) * (1 if whole else 0.25)
    pd.DataFrame(matrix).to_csv("m.csv", header=header, index=index)
    assert_array_equal(read(f"m.csv:header={header}:index={index}"), matrix)
    assert not caplog.text
    try:
        right = np.array_equal(read("m.csv"), matrix)
    except InputError as error:
        assert "m.csv:header=true" in str(error)
    else:
        # Nothing tells whole numbers from a header of one 0, or from an index of two rows.
        blind = whole and (header, index, shape[0]) in ((True, False, 3), (False, True, 2))
        assert right or blind or "=true" in caplog.text


def test_a_printed_frame():
    Path("m.txt").write_text(FRAMES["default"].to_string())
    assert_array_equal(read("m.txt"), MATRIX)


@pytest.mark.parametrize("name", ["X", "index", "id", "rownames"])
def test_a_column_that_counts(name, caplog):
    Path("m.csv").write_text(f"{name},a\n1,0.5\n2,0.25\n")
    assert_array_equal(read("m.csv"), [[0.5], [0.25]])
    assert "m.csv:index=false" in caplog.text
    assert_array_equal(read("m.csv:index=false"), [[1, 0.5], [2, 0.25]])


@pytest.mark.parametrize(
    ("text", "expected", "remark"),
    [
        ("1,2,3\n4,5,6\n", [[1, 2, 3], [4, 5, 6]], "header=true"),
        ("x,y\n1,5\n2,7\n", [[1, 5], [2, 7]], "index=true"),
        ("2x\n5\n7\n", [[5], [7]], "line 1 is not all numbers"),
        ("2 2 3\n1 1 4\n2 1 5\n2 2 6\n", [[2, 2, 3], [1, 1, 4], [2, 1, 5], [2, 2, 6]], "Matrix Market"),
        ("My matrix\n" + CSV.replace(",", " "), MATRIX, None),
        ("a,b,c\n1,2,3\n7,5,6\n", [[1, 2, 3], [7, 5, 6]], None),
    ],
)
def test_data_that_may_be_something_else(text, expected, remark, caplog):
    Path("m.csv").write_text(text)
    assert_array_equal(read("m.csv"), expected)
    assert remark in caplog.text if remark else not caplog.text


def test_a_column_by_its_name():
    FRAMES["named"].assign(kind=["big cat", "dog"], place="here").to_csv("m.csv")
    assert_array_equal(read("m.csv:b"), MATRIX[:, [1]])
    assert_array_equal(read(f"{SAVED / 'r_table.txt'}:V2"), MATRIX[:, [1]])
    assert labels("m.csv:kind") == ("big cat", "dog")
    with pytest.raises(InputError, match="a, b, c, kind"):
        read("m.csv:z")
    with pytest.raises(InputError, match=r"m\.csv:NAME"):
        labels("m.csv")


def labels(name):
    return LabelFile.read(Path(name)).labels


def test_labels_from_each_writer():
    kinds = ("cat", "dog", "cat")
    series = pd.Series(kinds, name="kind")
    series.to_csv("index.csv")
    series.to_csv("header.csv", index=False)
    series.to_csv("bare.csv", index=False, header=False)
    series.rename(None).to_csv("unnamed.csv")
    series.to_excel("sheet.xlsx")
    np.save("text.npy", kinds)
    scipy.io.savemat("chars.mat", {"kinds": np.array(kinds)})
    Path("row.txt").write_text("cat dog cat")
    Path("strings.h5").write_bytes(hdf5(kinds=list(kinds)))
    Path("two.xlsx").write_bytes(workbook(a=MATRIX, b=[[kind] for kind in kinds]))
    written = [path.name.replace("two.xlsx", "two.xlsx:b") for path in Path().iterdir()]
    for name in [*written, SAVED / "r_labels.csv", f"{SAVED / 'octave_all.mat'}:kinds"]:
        assert labels(name) == kinds, name


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("+1\n-1.0\n1e0\n", "", ("1", "-1", "1")),
        ("y\n0\n1\n", "", ("0", "1")),
        ("0\n0\n1\n", ":header=true", ("0", "1")),
        ("cat\ndog\ndog\n", ":header=false", ("cat", "dog", "dog")),
        ("Iris setosa\nother\nIris setosa\n", "", ("Iris setosa", "other", "Iris setosa")),
        ("1 star\n2 stars\n1 star\n", "", ("1 star", "2 stars", "1 star")),
        ('"x"\n"1" "a b"\n"2" "c"\n', "", ("a b", "c")),
    ],
)
def test_labels_in_text(text, options, expected):
    Path("y.txt").write_text(text)
    assert labels(f"y.txt{options}") == expected


def test_faults_in_labels():
    np.save("square.npy", np.eye(2))
    np.save("gap.npy", [1, np.nan])
    for name, message in (("square.npy", "one row or one column"), ("gap.npy", "label 2 is missing")):
        with pytest.raises(InputError, match=message):
            labels(name)


LEVELS = {
    "flat": list("abcd"),
    "numbers below": pd.MultiIndex.from_product([["u", "v"], [1, 2]]),
    "words": pd.MultiIndex.from_product([["u", "v"], ["a", "b"]]),
    "numbers above": pd.MultiIndex.from_product([[10, 20], ["a", "b"]]),
    "three": pd.MultiIndex.from_product([["u"], [2019, 2020], [1, 2]]),
    "named": pd.MultiIndex.from_product([["u", "v"], [1, 2]], names=["first", "second"]),
}
INDICES = {
    "default": None,
    "words": pd.Index(list("xyz"), name="gene"),
    "two levels": pd.MultiIndex.from_tuples([("x", 1), ("x", 2), ("y", 1)]),
}
FRACTIONS = np.arange(12).reshape(3, 4) + 0.25


@pytest.mark.parametrize("columns", LEVELS)
@pytest.mark.parametrize("index", INDICES)
@pytest.mark.parametrize("name", ["m.csv", "m.xlsx"])
def test_names_of_several_levels(name, index, columns):
    frame = pd.DataFrame(FRACTIONS, INDICES[index], LEVELS[columns])
    (frame.to_csv if name == "m.csv" else frame.to_excel)(name)
    assert_array_equal(read(name), FRACTIONS)


@pytest.mark.parametrize(
    ("columns", "index"),
    [("numbers below", None), ("three", None), ("numbers above", None), ("numbers above", [7, 3, 9])],
)
def test_a_doubtful_level_gets_advice(columns, index):
    pd.DataFrame(FRACTIONS, index, LEVELS[columns]).to_csv("m.csv", index=bool(index))
    with pytest.raises(InputError, match="header=") as caught:
        read("m.csv")
    assert_array_equal(read(advice(caught.value)), FRACTIONS)


def test_a_number_of_header_rows_settles_it(caplog):
    Path("m.csv").write_text("u,u,v\n1,2,1\n0.5,1.5,2.5\n")
    assert_array_equal(read("m.csv:header=1"), [[1, 2, 1], [0.5, 1.5, 2.5]])
    assert_array_equal(read("m.csv:header=2"), [[0.5, 1.5, 2.5]])
    assert labels("m.csv:v:header=2") == ("2.5",)
    assert not caplog.text


@pytest.mark.parametrize(
    "text", ["a,b,c\n,1,2\n0,3,4\n1,5,6\n", ",1,2\n,3,4\n5,6,7\n", ",a,b\nx,1,2\ny,,\nz,3,4\n"]
)
def test_a_missing_entry_is_no_level(text):
    Path("m.csv").write_text(text)
    with pytest.raises(InputError, match="the cell is empty"):
        read("m.csv")


@pytest.mark.parametrize("choice", ["", ":header=true"])
def test_a_line_of_sizes_costs_no_column(choice):
    Path("m.txt").write_text("2 3\n" + CSV.replace(",", " "))
    assert_array_equal(read(f"m.txt{choice}"), MATRIX)


def test_a_row_that_starts_as_a_comment_gets_advice(caplog):
    text = ",a,b\ncats,1,2\n{},3,4\ndogs,5,6\n"
    Path("m.csv").write_text(text.format("#2 birds"))
    assert_array_equal(read("m.csv"), [[1, 2], [5, 6]])
    assert "line 3 is left out as a comment; if it is a row, put its name in quotes" in caplog.text
    Path("m.csv").write_text(text.format('"#2 birds"'))
    assert_array_equal(read("m.csv"), [[1, 2], [3, 4], [5, 6]])


def test_nullable_and_masked_data():
    frame = pd.DataFrame(MATRIX).convert_dtypes()
    assert_array_equal(DataFile.of(frame).matrix, MATRIX)
    assert_array_equal(DataFile.of(np.ma.masked_equal(MATRIX, -9999)).matrix, MATRIX)
    for given in (frame.mask(frame == 6), np.ma.masked_equal(MATRIX, 6)):
        with pytest.raises(InputError, match="row 2 has a missing value in column 3"):
            DataFile.of(given)


def test_a_level_with_a_gap_costs_no_column():
    Path("m.csv").write_text(",u,u,v\n,,2,1\n0,1,-2.5,0\n1,4e-3,5,6\n")
    assert_array_equal(read("m.csv"), MATRIX)


def test_years_above_named_rows_are_questioned_and_the_advice_works():
    Path("years.csv").write_text("country,2001,2002,2005\nFR,0.5,-0.5,0.1\nDE,0.2,0.5,-0.5\n")
    with pytest.raises(InputError, match=r"write years\.csv:header=true"):
        DataFile.read(Path("years.csv"))
    assert DataFile.read(Path("years.csv:header=true")).shape == (2, 3)
    assert DataFile.read(Path("years.csv:header=false")).shape == (3, 3)


def test_years_above_rows_with_whole_numbers_get_a_note(caplog):
    Path("years.csv").write_text("country,2001,2002,2003\nFR,0.5,-0.5,0\nDE,0,0.5,-0.5\n")
    assert DataFile.read(Path("years.csv")).shape == (3, 3) and "years.csv:header=true" in caplog.text


def test_an_inner_level_of_the_index_gets_a_note_whose_advice_works(caplog):
    Path("t.csv").write_text("g,rep,a\nx,1,0.5\nx,2,0.25\ny,1,1.5\ny,2,2.5\n")
    assert DataFile.read(Path("t.csv")).shape == (4, 2) and "t.csv:without=2 leaves it out" in caplog.text
    assert DataFile.read(Path("t.csv:without=2")).matrix.ravel().tolist() == [0.5, 0.25, 1.5, 2.5]


def test_a_row_that_cannot_tell_repeated_names_apart_is_data():
    Path("t.csv").write_text("ctrl,ctrl,drug,drug\n1,1,1,1\n0.5,0.25,1.5,2.5\n")
    assert DataFile.read(Path("t.csv")).shape == (2, 4)


def test_named_levels_of_numbers_get_advice_that_works():
    columns = pd.MultiIndex.from_arrays([[1, 1, 2, 2], [1, 2, 1, 2]], names=["p", "q"])
    pd.DataFrame(FRACTIONS, columns=columns).to_csv("m.csv")
    with pytest.raises(InputError, match="header=2") as caught:
        read("m.csv")
    assert_array_equal(read(advice(caught.value)), FRACTIONS)


def test_a_matrix_as_r_prints_it_is_named():
    Path("m.txt").write_text("     [,1] [,2]\n[1,] 0.5 1.5\n[2,] 2.5 3.5\n")
    with pytest.raises(InputError, match="as R prints it"):
        read("m.txt")


def test_a_row_of_totals_gets_a_note(caplog):
    Path("m.csv").write_text(",a,b\nx,0.5,1.5\ny,1,2\nTotal,1.5,3.5\n")
    assert read("m.csv").shape == (3, 2) and "line 4, 'Total', is read as data" in caplog.text
