"""Arrays go wherever files do, and decorated functions stay functions."""

from pathlib import Path

import numpy as np
import own_objects
import pandas
import pytest
import scipy
from support import SMALL, assert_same_trials, run

import rdr_cli
from rdr_cli import InputError

RNG = np.random.default_rng(0)
POINTS, LABELS = RNG.standard_normal((30, 8)) + np.repeat([0, 3], 15)[:, None], np.repeat([4, 7], 15)
SEPARATION = {
    "problem": "separation",
    "ensembles": "gaussian",
    "sweep": {"embedding_dim": "1:8"},
    "trials": 6,
}


def own_matrix(data):
    return SMALL | {"ensembles": {"name": "rows_of", "file": data}}


@pytest.mark.parametrize("form", [np.array, np.asfortranarray, pandas.DataFrame])
def test_an_array_has_the_hash_and_so_the_trials_of_its_file(form):
    np.save("a.npy", POINTS)
    np.save("b.npy", LABELS)
    from_file, given = (
        run(own_matrix("a.npy"), out=".", name="r"),
        run(own_matrix(form(POINTS)), ".", name="r"),
    )
    np.testing.assert_array_equal(from_file.values(), given.values())
    assert given.meta["shelved"] == []  # it continued the file's run
    files, arrays = {"points": "a.npy", "labels": "b.npy"}, {"points": form(POINTS), "labels": LABELS}
    assert run(SEPARATION, params=files).fingerprint == run(SEPARATION, params=arrays).fingerprint


def test_other_numbers_are_another_experiment():
    changed = POINTS.copy()
    changed[17, 3] += 1e-12
    run(SEPARATION, ".", name="r", params={"points": POINTS, "labels": LABELS})
    with pytest.raises(InputError, match="different experiment"):
        run(SEPARATION, ".", name="r", params={"points": changed, "labels": LABELS})


def test_sparse_arrays_text_labels_and_overrides():
    expected = run(SEPARATION, params={"points": POINTS, "labels": LABELS})
    words = pandas.Series(np.where(LABELS == 4, "cat", "dog"))
    for points in (
        scipy.sparse.coo_array(POINTS),
        scipy.sparse.csc_matrix(POINTS),
        scipy.sparse.dok_array(POINTS),
    ):
        given = {"points": points, "labels": words}
        assert_same_trials(rdr_cli.run(SEPARATION, None, params=given, jobs=1, quiet=True), expected)
    found = rdr_cli.solve("separation", pandas.DataFrame(np.eye(8)), points=POINTS, labels=words.tolist())
    assert found["success"]


def test_a_large_array_reaches_the_workers():
    config = own_matrix(np.random.default_rng(1).standard_normal((40_000, 8)))
    assert_same_trials(rdr_cli.run(config, None, jobs=2, quiet=True), run(config))


def test_a_vector_is_still_a_list_of_swept_values():
    assert run(sweep={"embedding_dim": np.arange(2, 5)}).sweep == {"embedding_dim": [2, 3, 4]}
    for given in (np.arange(2, 5), [2, 3, 4]):
        rdr_cli.run("fig1_2", "out", params={"embedding_dim": given}, trials=1, jobs=1, quiet=True)
    assert len(list(Path("out").glob("*.npz"))) == 1


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"points": pandas.DataFrame(POINTS).assign(kind="a")}, "points: the column 'kind' holds text"),
        ({"points": np.where(POINTS > 4, np.nan, POINTS)}, "not a finite number"),
        ({"points": np.ma.masked_greater(POINTS, 4)}, "masked"),
        ({"labels": pandas.Series(["a", None] * 15)}, "row 2 has a missing value"),
        ({"labels": POINTS}, "one row or one column"),
        ({"with_margin": POINTS}, "takes one value, not an array"),
    ],
)
def test_bad_arrays(params, message):
    with pytest.raises(InputError, match=message):
        run(SEPARATION, params={"points": POINTS, "labels": LABELS} | params)


def test_decorated_functions_can_be_called():
    def double(first, second=None, third=None):
        return 2 * first

    assert rdr_cli.ensemble()(double)(4, 0, 0) == 8
    assert rdr_cli.algorithm()(double)(4, 0, 0) == 8
    assert [each.__name__ for each in own_objects.ALL[:3]] == ["triangular", "jittered", "probe"]
    rng = np.random.default_rng(0)
    assert own_objects.probe(np.zeros((2, 3)), rng, power=0) == 2
    assert own_objects.cloud(3, rng).shape == (4, 3)
    assert np.count_nonzero(own_objects.random_sparse(5, rng)[1]) == 2
