"""Means from the whole pipeline, against closed forms and independently computed values."""

import numpy as np
import pytest
from support import assert_mean, study

SPARSE = "sparse_rademacher"
BALL = {"radius": 0.5, "embedding_dim": 64}
CODE = {"message_length": 64, "code_length": 100, "errors": 11}
LASSO = {"predictors": 64, "sparsity": 16}


@pytest.mark.parametrize(
    ("problem", "set_", "params", "ensemble", "mean", "error"),
    [
        ("embedding", "orthant", {"embedding_dim": 36}, "gaussian", 0.8432485, 0),
        ("embedding", "orthant", {"embedding_dim": 36}, SPARSE, 0.819, 0.007),
        ("min_singular_value", "simplex", {"embedding_dim": 48}, "gaussian", 0.2674, 0.0018),
        ("min_singular_value", "simplex", {"embedding_dim": 48}, SPARSE, 0.2598, 0.0018),
        ("l1_min_singular_value", "shifted_ball", BALL, "gaussian", 16.59, 0.13),
        ("l1_min_singular_value", "shifted_ball", BALL, SPARSE, 12.61, 0.16),
        ("max_singular_value", "simplex", {"embedding_dim": 32}, "gaussian", 7.32895, 0),
        ("max_singular_value", "simplex", {"embedding_dim": 32}, SPARSE, 7.76073, 0),
        ("embedding", "l1_descent_cone", {"sparsity": 16, "embedding_dim": 37}, "gaussian", 0.542001, 0),
        ("embedding", "l1_descent_cone", {"sparsity": 16, "embedding_dim": 37}, SPARSE, 0.485, 0.009),
        ("embedding", "l1_descent_cone", {"sparsity": 1, "embedding_dim": 6}, SPARSE, 0.24, 0.01),  # ties
        ("decoding", None, CODE, "gaussian", 0.637333, 0),
        ("decoding", None, CODE, SPARSE, 0.62, 0.02),
        ("lasso", None, LASSO | {"samples": 64}, "gaussian", 2.48, 0.02),
        ("lasso", None, LASSO | {"samples": 64}, SPARSE, 2.54, 0.02),
        ("lasso", None, LASSO | {"samples": 40}, "gaussian", 7.69, 0.08),
    ],
)
def test_means_at_64(problem, set_, params, ensemble, mean, error):
    params = params | {"ambient_dim": 64} if set_ else params
    assert_mean(study(problem, params, 500, ensemble, set=set_).values(), mean, error)


@pytest.mark.parametrize(
    ("problem", "set_", "params", "sweep"),
    [
        ("embedding", "orthant", {"ambient_dim": 8}, {"embedding_dim": "2:6"}),
        ("embedding", "shifted_ball", {"ambient_dim": 8}, {"radius": [0.5, 0.7], "embedding_dim": "1:4"}),
        ("embedding", "l1_descent_cone", {"ambient_dim": 8}, {"sparsity": [2, 3], "embedding_dim": "4:6"}),
        ("embedding", "linf_descent_cone", {"ambient_dim": 8}, {"saturated": [5, 6], "embedding_dim": "4:6"}),
        (
            "demixing",
            None,
            {"ambient_dim": 5, "sparsity_0": 1},
            {"sparsity_1": [1, 2], "embedding_dim": "4:7"},
        ),
        ("decoding", None, {"message_length": 3}, {"code_length": "7:9", "errors": [2, 3]}),
        ("sketched_least_squares", None, {"ambient_dim": 9, "variables": 3}, {"embedding_dim": [15, 30]}),
    ],
)
def test_gaussian_trials_follow_the_exact_curve(problem, set_, params, sweep):
    result = study(problem, params, 500, set=set_, sweep=sweep)
    assert next(iter(result.curves)).kind == "exact"
    assert_mean(result.values(), result.theory())


def test_a_nonnegative_vector_at_d_2():
    """At e₁ the cone is a wedge of 45°, which a random line meets with probability ¼."""
    params = {"ambient_dim": 2, "embedding_dim": 1, "sparsity": 1}
    assert_mean(study("embedding", params, 600, set="nonnegative_l1_descent_cone").values(), 0.75)


def test_decoding_without_errors_needs_only_full_rank():
    result = study("decoding", {"message_length": 4, "errors": 0}, 3, sweep={"code_length": "2:6"})
    assert result.mean().tolist() == result.theory().tolist() == [0, 0, 1, 1, 1]


def test_exact_fits_of_the_lasso_are_recorded():
    result = study("lasso", LASSO, 300, sweep={"samples": [20, 40, 80]})
    fits = result.values("exact_fit")
    assert_mean(fits[:, 1], 0.05, 0.01)
    assert fits[:, 0].mean() > 0.9
    assert not fits[:, 2].any()


@pytest.mark.parametrize("dof", [None, 8])
def test_the_lassos_noise_has_the_stated_variance(dof):
    """With one predictor and n rows of signs, half the errors are clipped, so MSEP/σ² is 1 + 1/(2n)."""
    params = {"predictors": 1, "sparsity": 1, "samples": 4, "noise": 0.01} | (
        {"noise_dof": dof} if dof else {}
    )
    result = study("lasso", params, 1500, "rademacher")
    assert_mean(result.values("relative_msep"), 1.125)
    np.testing.assert_allclose(result.values("msep"), 1e-4 * result.values("relative_msep"))
