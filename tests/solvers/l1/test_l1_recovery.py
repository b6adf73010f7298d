import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from solver_cases import (
    assert_recovery_evidence,
    both_solvers,
    disguises,
    draw,
    examples,
    kinds,
    mixer,
    recovery_oracle,
    seeds,
    small,
    sparse_signs,
)

from rdr_cli.solvers import ladder
from rdr_cli.solvers.answers import WarmStart
from rdr_cli.solvers.l1 import elimination, l1_recovery
from rdr_cli.solvers.l1.l1_recovery import recovers


def problem(seed, kind, nonnegative=False):
    rng = np.random.default_rng(seed)
    matrix = small(rng, kind)
    signal = sparse_signs(rng, matrix.shape[1], rng.integers(1, len(matrix) // 2 + 2))
    return rng, matrix, np.abs(signal) if nonnegative else signal


@both_solvers
@pytest.mark.parametrize(
    ("c", "success"), [(0.4, True), (0.5 - 1e-7, True), (0.5, False), (0.5 + 1e-7, False), (0.6, False)]
)
def test_a_tie_is_a_failure_and_a_narrow_margin_is_not(c, success, solver):
    matrix, signal = np.array([[1, 0, c], [0, 1, c]]), np.array([3.0, 0.1, 0])
    verdict = recovers(matrix, signal, solver=solver)
    assert verdict.success == success
    assert_recovery_evidence(matrix, signal, verdict)


@both_solvers
@pytest.mark.parametrize(
    ("matrix", "signal", "success"),
    [
        (np.empty((0, 2)), [0, 0], True),
        (np.empty((0, 2)), [1, 0], False),
        (np.zeros((2, 2)), [1, 0], False),
        ([[1, 0]], [1, 0], True),
        ([[1, 0]], [0, 1], False),
        ([[1, 1]], [1, 0], False),
        ([[1, 2], [3, 4], [5, 6]], [1, -1], True),
    ],
)
def test_degenerate_shapes(matrix, signal, success, solver):
    matrix, signal = np.array(matrix), np.array(signal)
    verdict = recovers(matrix, signal, solver=solver)
    assert verdict.success == success
    assert_recovery_evidence(matrix, signal, verdict)


@examples(80)
@given(seeds, kinds, st.booleans())
def test_both_solvers_agree_with_the_definition(seed, kind, nonnegative):
    _, matrix, signal = problem(seed, kind, nonnegative)
    expected = recovery_oracle(matrix, signal, nonnegative)
    for solver in ("fast", "cvxpy"):
        verdict = recovers(matrix, signal, nonnegative, solver)
        assert verdict.success == expected
        assert_recovery_evidence(matrix, signal, verdict, nonnegative)


@examples(100)
@given(seeds, kinds, st.booleans())
def test_only_the_null_space_matters(seed, kind, nonnegative):
    rng, matrix, signal = problem(seed, kind, nonnegative)
    expected = recovers(matrix, signal, nonnegative).success
    for disguised in disguises(rng, matrix):
        verdict = recovers(disguised, signal, nonnegative)
        assert verdict.success == expected
        assert_recovery_evidence(disguised, signal, verdict, nonnegative)


@both_solvers
@examples(20)
@given(seeds)
def test_bad_conditioning_is_not_mistaken_for_a_null_vector(solver, seed):
    rng = np.random.default_rng(seed)
    matrix, signal = draw(rng, "gaussian", 12, 20), sparse_signs(rng, 20, 5)
    mixed = mixer(rng, 12, 1e10) @ matrix
    assert recovers(mixed, signal, solver=solver).success == recovers(matrix, signal).success


@examples(15)
@given(seeds, kinds)
def test_rows_never_hurt_and_support_never_helps_and_warmth_changes_nothing(seed, kind):
    matrix, warm = draw(np.random.default_rng(seed), kind, 10, 10), WarmStart()
    cells = [(matrix[:rows], np.arange(10) < count) for rows in range(11) for count in range(11)]
    cold = [recovers(*cell).success for cell in cells]
    assert [recovers(*cell, warm=warm).success for cell in cells] == cold
    grid = np.reshape(cold, (11, 11)).astype(int)
    assert np.diff(grid, axis=0).min() >= 0 >= np.diff(grid, axis=1).max()


def test_ties_of_a_sparse_ensemble_count_as_failures():
    """With s = 1 and entries 0, ±1, recovery fails whenever the first column is ± another."""
    rng = np.random.default_rng(0)
    for matrix in (draw(rng, "sparse", 6, 64) for _ in range(200)):
        shadowed = np.abs(matrix[:, 0] @ matrix[:, 1:]) == np.abs(matrix[:, 0]).sum()
        twin = np.abs(matrix[:, 1:]).sum(axis=0) == np.abs(matrix[:, 0]).sum()
        verdict = recovers(matrix, np.eye(64)[0])
        assert not (verdict.success and (shadowed & twin).any())
        assert_recovery_evidence(matrix, np.eye(64)[0], verdict)


def test_the_success_rate_matches_the_exact_gaussian_probability():
    rng, trials, exact = np.random.default_rng(0), 1000, 0.542001
    rate = np.mean(
        [recovers(draw(rng, "gaussian", 37, 64), np.arange(64) < 16).success for _ in range(trials)]
    )
    assert rate == pytest.approx(exact, abs=4 * (exact * (1 - exact) / trials) ** 0.5)


@pytest.mark.parametrize(("nonnegative", "method"), [(False, "daqp"), (True, "daqp"), (False, "first order")])
@pytest.mark.parametrize("kind", ["gaussian", "sparse", "cauchy"])
def test_large_problems_are_decided_by_elimination_alone(kind, nonnegative, method, monkeypatch):
    matrix = draw(np.random.default_rng(0), kind, 100, 170)
    monkeypatch.setattr(ladder, "conditioned", lambda _: pytest.fail("the first method gave no verdict"))
    monkeypatch.setattr(elimination, "_FIRST_ORDER_FROM", 1000 if method == "daqp" else 1)
    for count in [5, 35, 45, 55, 70, 100]:
        signal = 1.0 * (np.arange(170) < count)
        assert_recovery_evidence(matrix, signal, recovers(matrix, signal, nonnegative), nonnegative)


@examples(100)
@given(seeds, kinds, st.booleans(), st.sampled_from([1, 1000]))
def test_elimination_survives_degenerate_problems(seed, kind, nonnegative, first_order_from):
    _, matrix, signal = problem(seed, kind, nonnegative)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(l1_recovery, "_ELIMINATE_FROM", 0)
        patch.setattr(elimination, "_FIRST_ORDER_FROM", first_order_from)
        verdict = recovers(matrix, signal, nonnegative)
    assert verdict.success == recovery_oracle(matrix, signal, nonnegative)
    assert_recovery_evidence(matrix, signal, verdict, nonnegative)
