"""Sets of very many, or very long, points. Memory is counted as NumPy allocates it."""

import contextlib
import itertools
import tracemalloc

import numpy as np
import pytest
import scipy
from support import run

import rdr_cli
from rdr_cli.problems import lengths
from rdr_cli.sets import finite
from rdr_cli.solvers.hulls.cone import cone_of
from rdr_cli.solvers.hulls.projection import face_of_projection, project_on_cone


@contextlib.contextmanager
def within(size):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < size
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("lines", [0, 4, 10])
def test_a_cone_of_many_points_takes_memory_in_proportion(lines):
    """The first 3,000 points fill a subspace, and the others lie to one side of it."""
    points = np.random.default_rng(0).standard_normal((6000, 10))
    points[:, lines:] = np.abs(points[:, lines:]) * (np.arange(6000) >= 3000)[:, None]
    with within(30 * points.nbytes):  # a square of their number takes 600 times as much
        cone = cone_of(points)
    assert np.linalg.matrix_rank(np.vstack([cone.lineality.T, 0 * points[:1]])) == lines
    assert cone.lineality.shape[1] == lines and not cone.lineality[lines:].any()
    assert cone.generators.shape[1] == (3000 if lines < 10 else 0)


def test_a_cone_of_long_points_takes_memory_in_proportion():
    points = np.random.default_rng(0).random((12, 5000))
    points[:6] -= points[:6].mean(axis=0)  # so that they sum to zero, and span five lines
    with within(30 * points.nbytes):
        cone = cone_of(points)
    assert np.linalg.matrix_rank(cone.lineality) == cone.lineality.shape[1] == 5
    np.testing.assert_array_equal(cone.generators.T, points[6:])


def test_the_projection_on_many_generators_is_that_on_the_extreme_ones():
    rng = np.random.default_rng(0)
    orthant = cone_of(np.vstack([rng.random((3000, 12)), np.eye(12)]))
    for vector in [*rng.standard_normal((20, 12)), -np.ones(12)]:
        assert project_on_cone(vector, orthant) == pytest.approx(np.sum(vector.clip(0) ** 2), abs=1e-12)
        assert face_of_projection(vector, orthant) == np.count_nonzero(vector > 0)


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_array])
def test_distances_from_products_keep_their_digits_for_close_points(form, monkeypatch):
    monkeypatch.setattr(lengths, "_PAIR_WORK", 0)
    rng = np.random.default_rng(0)
    points = rng.standard_normal((600, 5))
    points[:300] = 1e3 + 1e-7 * points[:300]
    expected = scipy.spatial.distance.pdist(points)
    np.testing.assert_allclose(lengths.pair_distances(form(points)), expected, rtol=1e-12)


def documents(count, words, each):
    return scipy.sparse.random_array((count, words), density=each / words, rng=0, format="csr")


def test_jl_distortion_takes_sparse_documents_as_they_are():
    points, matrix = documents(743, 21_457, 50), np.random.default_rng(0).standard_normal((8, 21_457))
    rdr_cli.solve("jl_distortion", np.eye(2), set="points", points=np.eye(2))  # for its imports
    with within(743 * 21_457 * 8 / 4):
        found = rdr_cli.solve("jl_distortion", matrix, set="points", points=points)
    images, ratios = points @ matrix.T / np.sqrt(8), []
    for row in range(1, 743):
        lengths_before = scipy.sparse.linalg.norm(points[:row] - points[[row] * row], axis=1)
        ratios += list(np.linalg.norm(images[:row] - images[row], axis=1) / lengths_before)
    assert (found["smallest_ratio"], found["largest_ratio"]) == pytest.approx((min(ratios), max(ratios)))


@pytest.mark.parametrize(
    ("problem", "params"),
    [
        ("jl_distortion", {"embedding_dim": 5}),
        ("deviation", {"embedding_dim": 5}),
        ("gaussian_width", {}),
        ("robust_jl", {"rows": 10, "erasure_ratio": 0.2}),
    ],
)
def test_sparse_points_give_the_values_of_dense_ones(problem, params, monkeypatch):
    """With a repeated point, and a column whose offset would swamp the differences."""
    points = documents(12, 30, 6).toarray()
    points[1] = points[0]
    points[:, 0] = 1e12
    config = {"problem": problem, "set": "points", "ensembles": "gaussian", "trials": 2}
    dense = run(config, params=params | {"points": points})
    monkeypatch.setattr(finite, "_DENSE_ENTRIES", 20)
    sparse = run(config, params=params | {"points": scipy.sparse.csr_array(points)})
    assert dense.complete and sparse.complete
    pairs = itertools.chain(
        zip(dense.arrays.values(), sparse.arrays.values(), strict=True),
        zip(dense.predictions, sparse.predictions, strict=True),
    )
    for expected, found in pairs:
        np.testing.assert_allclose(found, expected, rtol=1e-9)
