"""Separation from files to verdicts, margins and theory, and its messages."""

from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator
from scipy.stats import binom
from support import assert_same_trials, experiment, run, solve

import rdr_cli
from rdr_cli import InputError
from rdr_cli.core.errors import SolverError

PARAMS = {"points": "points.csv", "labels": "labels.txt"}
CONFIG = {
    "problem": "separation",
    "ensembles": "gaussian",
    "params": PARAMS,
    "sweep": {"embedding_dim": "1:8"},
}
SQUARE = [[0, 0], [0, 1], [3, 0], [3, 1]]


def write(points, labels):
    np.savetxt("points.csv", points, delimiter=",")
    Path("labels.txt").write_text("\n".join(map(str, labels)))


def test_margin_and_evidence_by_hand():
    write(np.add(SQUARE, 1e9), ["cat", "cat", "dog", "dog"])
    found = solve("separation", np.array([[1.0, 1.0]]), **PARAMS)  # the images are [0, 1] and [3, 4]
    assert (found["success"], found["margin"], found["certificate"]) == (True, pytest.approx(2 / 3), [-1])
    assert solve("separation", np.sqrt(2) * np.eye(2), **PARAMS)["margin"] == pytest.approx(1)
    touching = solve("separation", np.array([[0.1, 0.3]]), **PARAMS)
    assert (touching["success"], touching["margin"]) == (False, 0)
    assert touching["null_vector"] == pytest.approx([-3, 1])


def test_rounding_error_is_no_feature():
    write([[0, 0, 0], [1, 1, 1]], "ab")
    for more in ({}, {"with_margin": False}):
        assert not solve("separation", np.array([[0.1, 0.2, -0.3]]), **PARAMS, **more)["success"]


def test_the_orthant_follows_wendel():
    """The basis vectors against the origin: their differences span the orthant, in a larger space."""
    write(np.eye(9, 20) * (np.arange(9) < 8)[:, None], [1] * 8 + [-1])
    result, wendel = run(CONFIG, trials=150), binom.cdf(np.arange(8), 7, 0.5)
    successes = result.values("success").sum(axis=0)
    assert (binom.ppf(1e-5, 150, wendel) <= successes).all() and (
        successes <= binom.isf(1e-5, 150, wendel)
    ).all()
    probability, threshold = result.curves.values()
    np.testing.assert_allclose(probability, wendel, atol=4 * 0.5 / np.sqrt(200))
    np.testing.assert_allclose(np.arange(1, 9) - threshold, 4, atol=4 * np.sqrt(2 / 400))


def test_the_search_and_cvxpy_give_the_same_trials():
    rng = np.random.default_rng(0)
    write(rng.integers(0, 3, (10, 8)) + np.repeat([[0], [1]], 5, axis=0), "aaaaabbbbb")
    config = CONFIG | {"ensembles": ["gaussian", {"name": "sparse_rademacher", "density": 0.25}], "trials": 3}
    config["sweep"] = {"embedding_dim": [1, 2, 5]}
    whole, plain = run(config), run(config, solver="cvxpy", trials=1)
    assert whole.complete and plain.complete
    np.testing.assert_allclose(whole.arrays["margin"][:, :1], plain.arrays["margin"], rtol=1e-5)
    np.testing.assert_array_equal(whole.arrays["margin"] > 0, whole.arrays["success"])
    assert_same_trials(run(config, params=PARAMS | {"with_margin": False}), whole)


@pytest.mark.parametrize("classes", ["1.0, b, c", "b, c,+1"])
def test_two_of_several_classes(classes):
    write([*SQUARE, [1, 0]], [1, 1, "b, c", "b, c", 2])
    assert solve("separation", np.array([[1.0, 1.0]]), **PARAMS, classes=classes)["margin"] == pytest.approx(
        2 / 3
    )


def test_classes_as_a_list():
    write([*SQUARE, [1, 0]], [3, 3, 8, 8, 5])
    assert run(CONFIG, params=PARAMS | {"classes": [8, 3]}, trials=2).values("success")[:, 1:].all()


@pytest.mark.parametrize(
    ("labels", "more", "message"),
    [
        ("aab", {}, "labels.txt has 3 labels, but points.csv has 4 points"),
        ("aaabb", {}, "header=true"),
        ("aa", {}, "may be in columns"),
        ("aaaa", {}, "a single class, 'a'"),
        ("abba", {}, "'a' and 'b' overlap before any reduction.*1, 2, 3, 4"),
        ("ccab", {}, r"3 classes: a, b, c. Choose two, as in `classes: \[a, b\]`"),
        ("ccab", {"classes": "a, d"}, "unknown class 'd'"),
        ("ccab", {"classes": "a, a"}, "two different labels"),
        ("ccab", {"classes": "a"}, "two different labels"),
        ("aabb", {"ambient_dim": 3}, "makes ambient_dim 2"),
    ],
)
def test_messages(labels, more, message):
    write(SQUARE, labels)
    with pytest.raises(InputError, match=message):
        experiment(CONFIG, params=PARAMS | more)


def test_an_offset_of_the_points_changes_nothing():
    write(np.add(SQUARE, 1e12), "aabb")
    found = solve("separation", np.array([[0.7, 0.1]]), **PARAMS)  # the images are [0, 0.1] and [2.1, 2.2]
    assert (found["success"], found["margin"]) == (True, pytest.approx(2 / 3, rel=1e-9))
    assert solve("separation", np.array([[1.0, -1.0]]), **PARAMS, with_margin=False)["success"]


@pytest.mark.parametrize("with_margin", [False, True])
def test_a_faint_feature_under_an_operator(with_margin):
    write([[1e7, 1e-7], [-1e7, -1e-7]], "ab")
    params = PARAMS | {"with_margin": with_margin}
    result = run(CONFIG, ensembles="coordinates", params=params, sweep={"embedding_dim": [1]}, trials=12)
    assert result.values("success").all()
    found = rdr_cli.solve("separation", aslinearoperator(np.array([[0.0, 1.0]])), **params)
    assert found["success"] and found.get("margin", 1e-14) == pytest.approx(1e-14, abs=0, rel=1e-6)


def test_an_operators_rounded_zero_is_no_feature():
    write([[1, 0], [-1, 0]], "ab")
    assert not rdr_cli.solve("separation", aslinearoperator(np.array([[6e-17, 1]])), **PARAMS)["success"]
    faint = np.array([[1e-14, 1]])
    with pytest.raises(SolverError, match="give the map as an array"):
        rdr_cli.solve("separation", aslinearoperator(faint), **PARAMS)
    assert rdr_cli.solve("separation", faint, **PARAMS)["success"]


@pytest.mark.parametrize("form", [np.asarray, aslinearoperator])
def test_rounding_does_not_part_classes_that_touch(form):
    """Under (0.1, −0.1) the last two points have the same image, but one comes from terms of 1e8."""
    far = -(2**30)
    write([[far + 1, far + 2], [far, far + 2], [-2, 0]], "aba")
    try:
        success = rdr_cli.solve("separation", form(np.array([[0.1, -0.1]])), **PARAMS)["success"]
    except SolverError as error:
        assert "may touch" in str(error)
    else:
        assert not success


def test_noise_is_not_separable_by_its_own_labels():
    Path("t.csv").write_text("a,b,target\n0,0,0\n0,1,1\n3,0,1\n3,1,0\n")
    with pytest.raises(InputError, match="overlap before any reduction"):
        experiment(CONFIG, params={"points": "t.csv", "labels": "t.csv:target"})
    Path("t.csv").write_text("a,b,target\n0,0,no\n0,1,no\n3,0,yes\n3,1,yes\n")
    found = solve("separation", np.array([[1.0, 1.0]]), points="t.csv", labels="t.csv:target")
    assert found["margin"] == pytest.approx(2 / 3)
