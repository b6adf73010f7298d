"""The general descent cone, and the Schatten-1 cone's own solver."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from solver_cases import (
    KINDS,
    assert_null,
    disguises,
    draw,
    examples,
    kinds,
    orthogonal,
    recovery_oracle,
    seeds,
    small,
    sparse_signs,
)

from rdr_cli.core.errors import InputError, SolverError
from rdr_cli.norms.schatten1 import Schatten1
from rdr_cli.solvers.any_norm import conic
from rdr_cli.solvers.descent.verdict import Descent
from rdr_cli.solvers.hulls.cone import Cone, embeds_cone
from rdr_cli.solvers.l1.l1_recovery import recovers
from rdr_cli.solvers.l1.total_variation import project_on_steps


def recovers_low_rank(matrix, left, right, rank):
    return conic.verdict(matrix, Schatten1(left, right, rank))


def schatten1(side):
    return lambda vector: cp.normNuc(cp.reshape(vector, (side, side), order="C"))


@examples(40)
@given(seeds, kinds)
def test_the_general_verdict_agrees_with_l1_recovery_ties_included(seed, kind):
    rng = np.random.default_rng(seed)
    matrix = small(rng, kind)
    signal = sparse_signs(rng, matrix.shape[1], rng.integers(1, 4))
    verdict = Descent(cp.norm1, 1e-5 * signal).verdict(1e10 * matrix)
    assert verdict.success == recovery_oracle(matrix, signal)
    if not verdict.success:
        assert_null(matrix, verdict.null_vector)


@pytest.mark.parametrize(
    "function", [lambda x: -cp.norm1(x), cp.abs, lambda x: 3, lambda x: -cp.sum(cp.log(x))]
)
def test_an_unfit_function_is_refused(function):
    with pytest.raises(InputError, match="descent cone"):
        Descent(function, np.array([1.0, -1.0]))


def nonnegative_l1(x):
    return cp.sum(x) + cp.transforms.indicator([x >= 0])


def twins(signs):
    """Each function, its point, and the built-in solver of the same cone."""
    axes, saturated = np.eye(len(signs)), signs != 0
    orthant = Cone(-(axes * signs)[:, saturated], axes[:, ~saturated])
    ranged = np.geomspace(1, 1e-6, len(signs))
    return {
        "l1": (cp.norm1, signs * ranged, lambda matrix: recovers(matrix, signs)),
        "nonnegative": (nonnegative_l1, saturated * ranged, lambda matrix: recovers(matrix, saturated, True)),
        "linf": (cp.norm_inf, signs + ~saturated * (1 - ranged), lambda matrix: embeds_cone(matrix, orthant)),
    }


@pytest.mark.parametrize("name", ["l1", "nonnegative", "linf"])
@pytest.mark.parametrize(("scale", "offset", "multiple"), [(1e-3, 0, 1e3), (1e3, 0, 1e-3), (1, 2**10, 1e6)])
def test_twins_agree_with_the_builtin_cones_draw_by_draw(name, scale, offset, multiple):
    """The entries span six decades, and so do the scales and the multiples."""
    rng = np.random.default_rng(0)
    function, point, builtin = twins(sparse_signs(rng, 12, 8 if name == "linf" else 3))[name]
    twin = Descent(lambda x: multiple * function(x - offset), scale * point + offset)
    matrices = [draw(rng, kind, rows, 12) for kind in KINDS for rows in range(4, 12)]
    expected = [builtin(matrix).success for matrix in matrices]
    assert [twin.verdict(matrix).success for matrix in matrices] == expected
    assert 4 < sum(expected) < 28


@pytest.mark.parametrize("level", [0, 1000, 1e9])
def test_a_constant_does_not_change_the_cone_of_total_variation(level):
    wave = np.arange(32) * 4 // 32 % 2
    cone = Descent(cp.tv, level + wave).closure
    for vector in np.random.default_rng(0).standard_normal((20, 32)):
        squared, face = project_on_steps(vector, np.sign(np.diff(wave)))
        assert np.sum(cone.project(vector)[0] ** 2) == pytest.approx(squared, abs=1e-6)
        assert cone.face(vector) == face


def grouped(x):
    return cp.reshape(x, (3, 2), order="C")


def symmetric(x):
    return cp.bmat([[x[0], x[1], x[2]], [x[1], x[3], x[4]], [x[2], x[4], x[5]]])


STEPS, FIRST = np.array([2.0, 2, 0, 0, -1, 2]), np.eye(6)[0]
FUNCTIONS = {
    "groups": (lambda x: cp.mixed_norm(grouped(x), 2, 1), STEPS),
    "largest in columns": (lambda x: cp.sum(cp.norm_inf(grouped(x), axis=0)), STEPS),
    "isotropic variation": (lambda x: cp.tv(grouped(x)), np.array([1.0, 1, 1, 3, 0, 0])),
    "elastic net": (lambda x: cp.norm1(x) + cp.sum_squares(x) / 4, STEPS),
    "hinge": (lambda x: cp.sum(cp.pos(x - 2)) - cp.min(x) - cp.sum(cp.minimum(x, 0, x[0])), STEPS),
    "largest four": (lambda x: cp.sum_largest(cp.abs(x), 2) + cp.sum_largest(x, 4), STEPS),
    "sorted": (lambda x: cp.dotsort(cp.abs(x), np.arange(1, 7)), STEPS),
    "smooth": (lambda x: cp.log_sum_exp(x) + cp.sum(cp.huber(x)) - cp.log(x[0]) + cp.pnorm(x, 3), STEPS),
    "nuclear": (lambda x: cp.normNuc(grouped(x)), np.outer([1, 2, -1], [1, 3.0]).ravel()),
    "spectral": (lambda x: cp.sigma_max(grouped(x)), np.array([0.6, 0.8, -0.8, 0.6, 0, 0])),
    "trace": (
        lambda x: cp.trace(symmetric(x)) + cp.transforms.indicator([cp.lambda_min(symmetric(x)) >= 0]),
        FIRST,
    ),
    "simplex": (
        lambda x: cp.max(x) + cp.transforms.indicator([x >= 0, cp.sum(x) == 1]),
        (STEPS > 0) / 3,
    ),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_cone_is_the_limit_of_the_sublevel_set(name):
    function, point = FUNCTIONS[name]
    rng, descent, step, target = (
        np.random.default_rng(0),
        Descent(function, point),
        cp.Variable(6),
        cp.Parameter(6),
    )
    near = [function(point + 1e-3 * step) <= function(cp.Constant(point)).value]
    problem = cp.Problem(cp.Minimize(cp.sum_squares(step - target)), near)
    for target.value in rng.standard_normal((3, 6)):
        problem.solve(cp.CLARABEL)
        assert descent.closure.project(target.value)[0] == pytest.approx(step.value, abs=0.02)
    for rows in (1, 3, 4, 5):
        matrix = rng.standard_normal((rows, 6))
        problem = cp.Problem(cp.Minimize(function(point + step)), [matrix @ step == 0, cp.norm(step) <= 1])
        gain = function(cp.Constant(point)).value - problem.solve(cp.CLARABEL)
        assert descent.verdict(matrix).success == (gain < 1e-6)


def test_a_semidefinite_constraint_bounds_the_least_eigenvalue():
    direct = Descent(lambda x: cp.trace(symmetric(x)) + cp.transforms.indicator([symmetric(x) >> 0]), FIRST)
    vector = np.array([1.0, 2, -1, -2, 3, 1])
    expected = Descent(*FUNCTIONS["trace"]).closure.project(vector)[0]
    assert direct.closure.project(vector)[0] == pytest.approx(expected, abs=1e-4)


def test_a_success_has_a_certificate_that_is_positive_on_the_cone():
    rng = np.random.default_rng(0)
    for function in (cp.norm1, FUNCTIONS["groups"][0]):
        descent, matrix = Descent(function, FIRST), rng.standard_normal((5, 6))
        normal = descent.verdict(matrix).certificate @ matrix
        assert descent.closure.project(-normal)[0] == pytest.approx(0, abs=1e-4 * np.abs(normal).max())


def test_a_slope_of_zero_is_a_tie_only_where_the_function_is_flat():
    """Equal columns within a group are told apart by its norm; equal groups are not."""
    descent = Descent(lambda x: cp.norm(x[:2]) + cp.norm(x[2:]), np.array([1.0, 1, 0, 0]))
    assert descent.verdict(np.array([[1.0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])).success
    assert not descent.verdict(np.array([[1.0, 0, 1, 0], [0, 1, 0, 1]])).success


def test_at_a_minimiser_the_cone_is_where_the_function_is_flat():
    descent = Descent(lambda x: cp.sum_squares(cp.diff(x)), np.full(4, 0.3))
    assert descent.closure.face(np.cos(np.arange(4))) == 1
    assert [descent.verdict(np.array([row])).success for row in ([1.0, 1, 0, 0], [1.0, -1, 0, 0])] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("function", "point", "cause"),
    [
        (cp.tv, 1e12 + np.arange(3), "within rounding of a kink"),
        (cp.tv, 1e15 + np.arange(3), "within rounding of a kink"),
        (lambda x: cp.sum(cp.cummax(x)), np.ones(3), "kinks of cummax"),
        (lambda x: -cp.sum(cp.sqrt(x)), np.arange(3.0), "no gradient"),
        (lambda x: cp.norm1(x + cp.Variable(3)), np.ones(3), "no variable but"),
    ],
)
def test_a_cone_that_cannot_be_resolved_is_refused(function, point, cause):
    with pytest.raises(InputError, match=cause):
        Descent(function, point)


@examples(25)
@given(seeds, kinds)
def test_low_rank_recovery_agrees_with_the_general_verdict_for_generic_singular_vectors(seed, kind):
    rng = np.random.default_rng(seed)
    matrix, left, right = draw(rng, kind, rng.integers(4, 10), 9), orthogonal(rng, 3), orthogonal(rng, 3)
    signal = np.outer(left[:, 0], right[:, 0])
    verdict = recovers_low_rank(matrix, left, right, 1)
    assert verdict.success == Descent(schatten1(3), signal.ravel()).verdict(matrix).success
    if verdict.success:
        rotated = left.T @ (verdict.certificate @ matrix).reshape(3, 3) @ right
        assert [*rotated[0], *rotated[1:, 0]] == pytest.approx([1, 0, 0, 0, 0], abs=1e-7)
        assert np.linalg.norm(rotated[1:, 1:], 2) < 1
    else:
        assert_null(matrix, verdict.null_vector)
        step = 1e-6 * verdict.null_vector.reshape(3, 3) / np.linalg.norm(verdict.null_vector)
        assert np.linalg.norm(signal + step, "nuc") <= 1 + 1e-10


@pytest.mark.parametrize(
    ("rows", "rank", "success"), [(0, 1, False), (4, 1, False), (9, 1, True), (8, 3, False), (9, 3, True)]
)
def test_low_rank_recovery_at_the_extremes_and_at_any_scale(rows, rank, success):
    rng = np.random.default_rng(0)
    left, right = orthogonal(rng, 3), orthogonal(rng, 3)
    for matrix in disguises(rng, draw(rng, "gaussian", rows, 9)):
        verdict = recovers_low_rank(matrix, left, right, rank)
        assert verdict.success == success
        if success:
            subgradient = left.T @ (verdict.certificate @ matrix).reshape(3, 3) @ right
            assert subgradient[:rank] == pytest.approx(np.eye(3)[:rank], abs=1e-7)


def test_uniqueness_by_curvature_alone_is_decided_by_the_low_rank_solver_and_refused_in_general():
    """Along the unmeasured entry, ‖[[1, t], [0, 0]]‖ = √(1 + t²) is least at 0 but has slope 0 there."""
    matrix = np.eye(4)[[0, 2, 3]]
    assert recovers_low_rank(matrix, np.eye(2), np.eye(2), 1).success
    with pytest.raises(SolverError, match="only the curvature"):
        Descent(schatten1(2), np.eye(4)[0]).verdict(matrix)
