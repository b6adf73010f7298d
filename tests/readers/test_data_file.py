"""Files in configs and runs: their names, their hashes, and their way to the workers."""

import hashlib
import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import scipy
from numpy.testing import assert_array_equal
from saved_files import CSV, MATRIX, SAVED, read, saved
from support import experiment, run

from rdr_cli import InputError
from rdr_cli.ensembles.rows_of import rows_of
from rdr_cli.readers.data_file import DataFile

BANNER = b"%%MatrixMarket matrix coordinate "


def test_paths_with_colons():
    Path("12:30").mkdir()
    Path("12:30/a:b.csv").write_text(CSV)
    assert_array_equal(read("12:30/a:b.csv"), MATRIX)
    assert_array_equal(read("12:30/a:b.csv:header=true"), MATRIX[1:])
    with pytest.raises(InputError, match="true or false"):
        read("12:30/a:b.csv:header=0")
    with pytest.raises(InputError, match=r"a\.mat:A: no such file"):
        read("a.mat:A")


def test_a_choice_that_cannot_apply_is_refused():
    np.save("m.npy", MATRIX)
    for choice, message in (("A", "chooses nothing"), ("header=true", "for tables")):
        with pytest.raises(InputError, match=message):
            read(f"m.npy:{choice}")


@pytest.mark.parametrize(
    ("name", "data", "kept"),
    [
        ("m.csv", b"a,b,c\n" + CSV.encode(), True),
        ("m.csv:header=true", b"a,b,c\n" + CSV.encode(), True),
        ("m.csv:header=false", b"0,1,2\n1.5,2.5,3.5\n", True),
        ("m.mat", saved(lambda file: scipy.io.savemat(file, {"A": MATRIX, "n": 3})), True),
        ("m.mat:A", saved(lambda file: scipy.io.savemat(file, {"A": MATRIX, "s": {"B": MATRIX}})), True),
        ("m.mtx", BANNER + b"real symmetric\n2 2 1\n2 1 2.5e-1\n", True),
        ("m.mtx", BANNER + b"real general\n2 2 1\n2 1 2.5D-1\n", False),
        ("m.mtx", BANNER + b"integer general\n2 2 1\n2 1 1e5\n", False),
        ("m.mtx", BANNER + b"real symmetric\n2 2 2\n2 1 1\n1 2 1\n", False),
        ("m.txt", BANNER + b"real general\n2 2 1\n2 1 1\n", False),
        ("m.mat", saved(lambda file: scipy.io.savemat(file, {"s": {"A": MATRIX}, "n": 3})), False),
        ("m.csv", b"rownames,a\n1,5\n2,6\n", False),
        ("m.csv", b"1D0,2D0\n1,1\n", False),
        ("m.csv", b"True,False\n1,1\n", True),
        ("m.csv:header=true", b"0,1,2\n1.5,2.5,3.5\n", False),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_the_hash_is_the_bytes_own_where_the_first_release_read_the_same_numbers(name, data, kept):
    Path(name.partition(":")[0]).write_bytes(data)
    assert (DataFile.read(Path(name)).sha256 == hashlib.sha256(data).hexdigest()) == kept


def test_a_file_in_a_config():
    Path("m.csv").write_text("0,1,2\n" + CSV)
    entries = ["m.csv:header=true", f"{SAVED / 'octave_all.txt'}:A", {"path": "m.csv", "header": True}]
    for entry in [*entries, {"path": str(SAVED / "octave_all.mat"), "name": "S"}]:
        config = {
            "ensembles": {"name": "rows_of", "file": entry},
            "params": {},
            "sweep": {"embedding_dim": 2},
        }
        found = experiment(**config)
        assert_array_equal(found.ensembles[0].params["file"].matrix, MATRIX)
        assert found.cell([0])["ambient_dim"] == 3
        points = experiment(set="hull_of", params={"points": entry}).params["points"]
        assert_array_equal(points.matrix, MATRIX)
    for entry, message in (({"header": True}, "needs a `path`"), ({"path": "m.csv", "heder": 1}, "'header'")):
        with pytest.raises(InputError, match=message):
            experiment(ensembles={"name": "rows_of", "file": entry})


def test_a_run_does_not_continue_on_other_numbers():
    Path("m.csv").write_text(CSV)
    run(set="hull_of", params={"points": "m.csv"}, out=".", name="a", trials=1)
    with pytest.raises(InputError, match="has changed"):
        run(set="hull_of", params={"points": "m.csv:header=true"}, out=".", name="a", trials=2)


def test_a_worker_reads_a_large_file_once_and_quietly(caplog):
    scipy.io.savemat("m.mat", {"A": np.ones((600, 600)), "n": 3})
    message = pickle.dumps(DataFile.read(Path("m.mat")))
    assert len(message) < 1000
    assert pickle.loads(message) is pickle.loads(message)
    assert len(caplog.records) == 1

    np.save("m.npy", np.ones((600, 600)))
    message = pickle.dumps(DataFile.read(Path("m.npy")))
    np.save("m.npy", np.zeros((600, 600)))
    with pytest.raises(InputError, match="changed during the run"):
        pickle.loads(message)


def test_an_npy_file_is_not_copied():
    np.save("m.npy", np.ones((100_000, 50)))
    tracemalloc.start()
    size = read("m.npy").nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * size


@pytest.mark.parametrize("scaled", [False, True])
def test_rows_of_a_sparse_file(scaled):
    matrix = scipy.sparse.random_array((40, 30), density=0.2, rng=0, format="csr")
    scipy.sparse.save_npz("m.npz", matrix)
    np.save("m.npy", dense := matrix.toarray())
    expected = dense[np.random.default_rng(1).permutation(40)[:9]] / (
        np.sqrt(np.mean(dense**2)) if scaled else 1
    )
    for name in ("m.npz", "m.npy"):
        file = DataFile.read(Path(name))
        drawn = rows_of.sample(np.random.default_rng(1), 9, 30, file, scaled)
        assert_array_equal(drawn.toarray() if name == "m.npz" else drawn, expected)
        assert_array_equal(file.matrix, dense)


def test_a_sparse_file_may_pass_the_dense_limit():
    scipy.sparse.save_npz("m.npz", 3 * scipy.sparse.eye_array(40_000, format="csr"))
    file = DataFile.read(Path("m.npz"))
    assert_array_equal(rows_of.sample(np.random.default_rng(0), 5, 40_000, file, True).data, 200)
    with pytest.raises(InputError, match=r"m\.npz, as a dense array, would have"):
        read("m.npz")
