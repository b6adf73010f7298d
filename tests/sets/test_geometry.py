import math
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
from support import ROOT, assert_mean, solve, study

from rdr_cli.catalog import catalog
from rdr_cli.readers.data_file import DataFile
from rdr_cli.sets.base import sample
from rdr_cli.theory.singular_values import simplex_excess_width


def make(name):
    return catalog().sets.find(name)()


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("orthant", {}),
        ("simplex", {}),
        ("shifted_ball", {"radius": 0.6}),
        ("l1_descent_cone", {"sparsity": 3}),
        ("l1_descent_cone", {"sparsity": 12}),
        ("nonnegative_l1_descent_cone", {"sparsity": 3}),
        ("linf_descent_cone", {"saturated": 5}),
        ("subspace", {"subspace_dim": 4, "orientation": "generic"}),
    ],
)
def test_projections_average_to_the_exact_statistical_dimension(name, cell):
    set_, cell = make(name), cell | {"ambient_dim": 12}
    assert_mean(sample(set_.projection, cell, 4000), set_.formula(cell).statistical_dimension)


def test_projections_against_cvxpy():
    vector, step = np.random.default_rng(0).standard_normal(9), cp.Variable(9)
    square = cp.reshape(step, (3, 3), order="C")
    cases = {
        "nonnegative_l1_descent_cone": ({"sparsity": 2}, [cp.sum(step) <= 0, step[2:] >= 0]),
        "schatten1_descent_cone": ({"side": 3, "rank": 1}, [square[0, 0] + cp.normNuc(square[1:, 1:]) <= 0]),
    }
    for name, (cell, constraints) in cases.items():
        cp.Problem(cp.Minimize(cp.sum_squares(step - vector)), constraints).solve(cp.CLARABEL)
        assert make(name).projection(vector, cell | {"ambient_dim": 9}) == pytest.approx(
            step.value @ step.value, abs=1e-4
        )


def test_excess_against_cvxpy():
    vector, point = np.random.default_rng(1).standard_normal(6), cp.Variable(6)
    np.savetxt("axes.csv", np.eye(6))
    simplex = [point >= 0, cp.sum(point) == 1]
    cases = [
        ("simplex", {}, simplex),
        ("hull_of", {"points": DataFile.read(Path("axes.csv"))}, simplex),
        ("shifted_ball", {"radius": 0.7}, [cp.norm(point - np.eye(6)[0]) <= 0.7]),
    ]
    for name, cell, constraints in cases:
        expected = cp.Problem(cp.Minimize(2 * cp.norm(point) + vector @ point), constraints).solve(
            cp.CLARABEL
        )
        assert make(name).excess(vector, cell | {"ambient_dim": 6, "embedding_dim": 4}) == pytest.approx(
            expected, abs=1e-6
        )


def test_the_simplexs_excess_width_tends_to_its_limit():
    values = sample(make("simplex").excess, {"ambient_dim": 4000, "embedding_dim": 3000}, 100)
    assert_mean(values, simplex_excess_width(0.75))


def test_the_monotone_cone_from_a_file_has_half_a_harmonic_number():
    cell = {"ambient_dim": 24, "points": DataFile.read(ROOT / "experiments/data/steps.csv")}
    assert_mean(sample(make("cone_of").projection, cell, 3000), sum(1 / k for k in range(1, 25)) / 2)


@pytest.mark.parametrize(
    ("problem", "own", "builtin"),
    [
        ("embedding", "cone_of", "orthant"),
        ("embedding", "hull_of", "simplex"),
        ("min_singular_value", "hull_of", "simplex"),
        ("max_singular_value", "hull_of", "simplex"),
    ],
)
def test_a_file_of_axes_gives_the_builtin_set(problem, own, builtin):
    np.savetxt("axes.csv", np.eye(7))
    common = {"ensembles": "sparse_rademacher", "sweep": {"embedding_dim": "1:7"}}
    from_file = study(problem, {"points": "axes.csv"}, 15, set=own, **common)
    expected = study(problem, {"ambient_dim": 7}, 15, set=builtin, **common)
    np.testing.assert_allclose(from_file.values(), expected.values(), atol=1e-9)


def test_points_around_the_origin():
    """Their cone holds a line, which a map can embed; their hull holds the origin, which none can."""
    np.savetxt("line.csv", [[1, 0], [-1, 0]])
    assert solve("embedding", [[1, 5]], "--set", "cone_of", points="line.csv")["success"]
    assert not solve("embedding", [[0, 5]], "--set", "cone_of", points="line.csv")["success"]
    assert not solve("embedding", np.eye(2), "--set", "hull_of", points="line.csv")["success"]


def test_the_whole_space_gives_the_singular_values():
    matrix = np.random.default_rng(2).standard_normal((7, 4))
    values = np.linalg.svd(matrix, compute_uv=False)
    for name, expected in (("min", values[-1]), ("max", values[0])):
        found = solve(f"{name}_singular_value", matrix, "--set", "subspace", subspace_dim=4)
        assert math.isclose(found[f"sigma_{name}"], expected)
    assert solve("min_singular_value", matrix[:3], "--set", "subspace", subspace_dim=4)["sigma_min"] == 0
