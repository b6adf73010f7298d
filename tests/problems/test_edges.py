"""Rounding, ties and lopsided shapes, where a plausible wrong number is easily had."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats
from support import ROOT, assert_mean, rdr_json, solve, study

from rdr_cli.core.errors import RdrError, SolverError
from rdr_cli.core.records import Answer
from rdr_cli.solvers import backends
from rdr_cli.solvers.descent.verdict import Descent
from rdr_cli.solvers.hulls.lasso import lasso
from rdr_cli.theory.singular_values import ball_extreme

MINIMA = ("min_singular_value", "l1_min_singular_value")


def test_points_that_differ_by_rounding_are_one():
    """Unit vectors of rank 1 are ±u, so the distortion is that of one direction."""
    params = {"ambient_dim": 100, "embedding_dim": 50, "count": 30, "rank": 1}
    values = study("jl_distortion", params, 200, set="random_points").values()
    assert_mean(values, stats.chi(50).expect(lambda norm: abs(norm / 50**0.5 - 1)))
    Path("near.csv").write_text("0.3,1,2\n0.30000000000000004,1,2\n5,-3,1\n")
    found = solve("jl_distortion", 3**0.5 * np.eye(3), "--set", "points", points="near.csv")
    assert found["distortion"] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("problem", MINIMA)
def test_a_point_lost_to_cancellation_has_minimum_zero(problem):
    Path("p.csv").write_text("0.1,0.2,0.3\n")
    assert not solve(problem, [[1, 1, -1]], "--set", "hull_of", points="p.csv")["embeds"]


@pytest.mark.parametrize("problem", MINIMA)
def test_rows_of_unlike_scale_give_no_false_zero(problem):
    assert "20 orders" in solve(problem, [[1e10, -1e10], [1e-10, 1e-10]], "--set", "simplex", code=1)


def test_columns_of_unlike_scale_give_no_false_null_vector():
    matrix = [[-1, 0, 1], [1, 1e10, 1]]
    assert solve("embedding", matrix, "--set", "orthant")["success"]
    found = solve("min_singular_value", matrix, "--set", "simplex")
    assert [found["sigma_min"], *found["point"]] == pytest.approx([1, 0.5, 0, 0.5])


def test_a_point_whose_image_is_a_rounded_zero():
    """All but the first row of a DCT sum to zero, and the last of the steps is constant."""
    params = {"points": str(ROOT / "experiments/data/steps.csv")}
    common = {"set": "hull_of", "sweep": {"embedding_dim": [4, 10, 14]}, "seed": 7}
    minima = study("min_singular_value", params, 3, "partial_dct", **common)
    assert minima.complete
    assert np.array_equal(
        minima.values("embeds"), study("embedding", params, 3, "partial_dct", **common).values()
    )


def test_a_hull_that_holds_the_origin_has_no_transition():
    np.savetxt("p.csv", np.eye(3, 6, -1))
    assert "embedding_dim" not in rdr_json("predict", "--set", "hull_of", "-p", "points=p.csv")
    result = study("embedding", {"points": "p.csv", "embedding_dim": 6}, 2, set="hull_of")
    assert result.mean() == 0 and np.isnan(result.theory())


def test_a_width_depends_on_the_orientation():
    sweep = {"orientation": ["coordinate", "generic"]}
    params = {"ambient_dim": 400, "subspace_dim": 1}
    values = study("gaussian_width", params, 400, "rademacher", set="subspace", sweep=sweep).values()
    assert_mean(values, [1, math.sqrt(2 / math.pi)])


def test_a_norm_at_the_end_of_its_range_is_within_it():
    result = study("erasure_tolerance", {"ambient_dim": 2, "rows": 20, "distortion": 0.1}, 1000, "rademacher")
    assert_mean(result.values("within"), stats.binom.pmf([9, 10, 11], 20, 0.5).sum())
    sweep = {"distortion": {"from": 0.1, "to": 0.9, "step": 0.1}}
    result = study("erasure_tolerance", {"ambient_dim": 1, "rows": 10}, 1, "rademacher", sweep=sweep)
    assert result.mean() == pytest.approx(result.sweep["distortion"])


def test_a_better_point_close_by_breaks_recovery():
    import cvxpy as cp

    assert (
        not Descent(cp.norm1, np.array([1, 0.0005, 0])).verdict(np.array([[1.0, 0, 0], [0, 1, 10]])).success
    )


@pytest.mark.parametrize("solver", ["fast", "cvxpy"])
def test_a_faint_design_is_fitted_at_its_best_vertex(solver):
    design, response = 1e-10 * np.array([[1.0, 0, 2], [0, 3, 1], [1, 1, 1]]), np.array([1.0, -2, 0.5])
    assert lasso(design, response, 2, solver).point == pytest.approx([0, -2, 0])


def test_the_balls_excess_is_its_global_minimum():
    angles = np.linspace(0, np.pi, 20_001)
    for along, across, radius in np.random.default_rng(0).uniform([-3, 0, 0.1], [3, 1, 0.99], (300, 3)):
        x, y = 1 + radius * np.cos(angles), radius * np.sin(angles)
        expected = (2 * np.hypot(x, y) + along * x - across * y).min()
        assert ball_extreme(4, radius, along, across) == pytest.approx(expected, abs=1e-5)


def test_daqp_is_not_given_more_unknowns_than_it_can_index():
    with pytest.raises(SolverError, match="too many"):
        backends.quadratic_program(np.ones((1, 47_000)), np.zeros(1), np.ones(1))


def test_very_tall_matrices():
    tall = np.random.default_rng(0).standard_normal((47_000, 3))
    triangle = np.linalg.qr(tall, "r")
    assert solve("embedding", tall, "--set", "orthant")["success"]
    found, expected = (solve("min_singular_value", m, "--set", "simplex") for m in (tall, triangle))
    assert found["sigma_min"] == pytest.approx(expected["sigma_min"])


@pytest.mark.parametrize("errors", [1000, 1480])
def test_a_long_code_against_least_absolute_deviations(errors, monkeypatch):
    monkeypatch.setattr(backends, "solve_with_cvxpy", None)  # which would take minutes for a longer one
    codebook, error = np.random.default_rng(0).standard_normal((1500, 3)), np.arange(1500) < errors
    fit = optimize.linprog(-1.0 * error, A_eq=codebook.T, b_eq=np.zeros(3), bounds=(-1, 1)).eqlin.marginals
    assert solve("decoding", codebook, errors=errors)["success"] == np.allclose(fit, 0)


def test_very_wide_matrices_are_solved_or_refused():
    wide = np.random.default_rng(0).standard_normal((3, 40_000))
    expected = np.linalg.norm(wide, 2) - 3**0.5
    assert solve("deviation", wide, "--set", "sphere")["deviation"] == pytest.approx(expected)
    assert "limit" in solve("deviation", wide, "--set", "sparse_vectors", sparsity=1, code=2)
    assert not solve("embedding", wide, "--set", "schatten1_descent_cone", side=200, rank=1)["success"]


def test_an_answer_is_checked_even_where_a_cell_has_no_measures():
    with pytest.raises(RdrError, match=r"expected the measures \[\], not \['success'\]"):
        Answer({"success": 1}).check(())
