"""The first-order solver against the exact ones, and its evidence against the definitions."""

import cvxpy as cp
import exact
import numpy as np
import pytest
import scalings
import scipy
from support import assert_mean, study

import rdr_cli
from rdr_cli.catalog import catalog
from rdr_cli.core.errors import SolverError
from rdr_cli.core.instance import Workspace
from rdr_cli.core.maps import as_map
from rdr_cli.core.parameters import with_defaults
from rdr_cli.core.seeds import stream
from rdr_cli.core.trial import Symmetry, Trial
from rdr_cli.norms.group import Group
from rdr_cli.norms.l1 import L1
from rdr_cli.norms.nonnegative_l1 import NonnegativeL1
from rdr_cli.norms.schatten1 import Schatten1
from rdr_cli.solvers.any_norm import conic, first_order, krylov, tangent
from rdr_cli.solvers.any_norm.row_space import Iterative, row_spaces
from rdr_cli.solvers.l1.l1_recovery import recovers
from rdr_cli.solvers.recovery import RecoverySolver


def draw(name, rng, rows, columns):
    ensemble = catalog().ensembles[name]
    return ensemble.draw(with_defaults(ensemble.parameters, {}, name), rng, rows, columns)


def sparse(rng, length, count):
    return rng.permutation(np.arange(length) < count) * rng.choice([-1.0, 1.0], length)


def by_first_order(linear, norm):
    space = row_spaces(linear)(linear.shape[0])
    return space and first_order.verdict(space, norm)


def l1_verdict(linear, signal):
    return RecoverySolver(linear).verdict(linear.shape[0], L1(signal))


def assert_l1_evidence(linear, signal, verdict):
    on = signal != 0
    if verdict.success:
        subgradient = linear.adjoint(verdict.certificate)
        assert np.abs(subgradient - signal)[on].max() < 1e-9
        assert np.abs(subgradient[~on]).max(initial=0) < 1
    else:
        step = verdict.null_vector
        assert np.abs(linear.apply(step)).max() < 1e-12 * np.abs(step).sum()
        assert signal @ step + np.abs(step[~on]).sum() < 0


@pytest.mark.parametrize(
    "name", ["gaussian", "rademacher", "sparse_rademacher", "partial_hadamard", "srtt", "circulant"]
)
def test_l1_verdicts_near_the_boundary_are_those_of_the_exact_solver(name):
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(24):
        count, rows = [(4, 15), (16, 28), (29, 31)][rng.integers(3)]
        linear, signal = draw(name, rng, rows + rng.integers(-4, 2), 32), sparse(rng, 32, count)
        truth = recovers(linear.dense(), signal).success
        for verdict in by_first_order(linear, L1(signal)), first_order.verdict(Iterative(linear), L1(signal)):
            if verdict is not None:
                assert verdict.success == truth
                assert_l1_evidence(linear, signal, verdict)
                verdicts.append(truth)
    assert min(verdicts.count(True), verdicts.count(False)) >= 4


@pytest.mark.parametrize("name", ["gaussian", "rademacher", "partial_dct"])
def test_nonnegative_verdicts_are_those_of_the_exact_solver(name):
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(20):
        count, rows = [(4, 11), (16, 23), (32, 32)][rng.integers(3)]
        linear, signal = draw(name, rng, rows + rng.integers(-4, 1), 32), np.abs(sparse(rng, 32, count))
        space = row_spaces(linear)(linear.shape[0])
        if verdict := space and first_order.verdict(space, NonnegativeL1(signal)):
            assert verdict.success == recovers(linear.dense(), signal, True).success
            verdicts.append(verdict.success)
            if not verdict.success:
                step = verdict.null_vector
                assert max(np.abs(linear.apply(step)).max(), step.sum(), *-step[signal == 0]) < 1e-9
        else:
            assert name != "gaussian"  # the others have ties
    assert 0 < sum(verdicts) < len(verdicts)


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        ([[1, 0, 0.4999], [0, 1, 0.4999]], True),
        ([[1, 0, 0.5], [0, 1, 0.5]], None),
        ([[1, 0, 0.5001], [0, 1, 0.5001]], False),
        ([[1, 1, 0], [0, 0, 1]], None),  # it has a certificate, but loses a vector on the support
    ],
)
def test_a_tie_is_never_certified(matrix, expected):
    verdict = by_first_order(as_map(matrix), L1(np.array([1, 1, 0])))
    assert (verdict and verdict.success) == expected


@pytest.mark.parametrize(
    "solve",
    [
        lambda matrix, signs: by_first_order(as_map(matrix), L1(signs)),
        lambda matrix, signs: first_order.verdict(Iterative(as_map(matrix)), L1(signs)),
        lambda matrix, signs: conic.verdict(matrix, Group(signs[:, None])),
    ],
    ids=["factored", "iterative", "conic"],
)
def test_any_scaling_of_rows_and_columns_gives_the_exact_verdict_or_none(solve):
    def case(rng, matrix, solver):
        signs = scalings.signal(rng, matrix)
        if (verdict := solve(matrix, signs)) is None:
            raise SolverError
        return verdict.success == exact.recovers(matrix, signs)

    assert scalings.tally(case, 30, 36)["wrong"] == 0
    # Only a tie, dependent rows or graded columns may leave it undecided, so here it must answer each time.
    rng = np.random.default_rng(0)
    for rows in [2, 3, 4, 5, 6, 7] * 6:
        assert case(rng, rng.standard_normal((rows, 8)) * 2.0 ** rng.integers(-30, 31, (rows, 1)), "fast")


def test_the_bound_on_the_least_eigenvalue_holds_and_is_of_use():
    rng = np.random.default_rng(0)
    for least in (0.1, 1e-3, 1e-8, 1e-16, 0):
        spectrum = np.r_[least, rng.uniform(0.1, 1, 200)]
        bound = krylov.least_eigenvalue(spectrum.__mul__, rng.standard_normal(201))
        assert (least / 100 if least > 1e-6 else 0) <= bound <= least


@pytest.mark.parametrize(("rows", "count"), [(8, 1), (15, 6), (16, 6), (27, 20)])
def test_imposed_equations_are_those_of_the_projection_matrix(rows, count):
    rng = np.random.default_rng(0)
    matrix, signal, vector = rng.standard_normal((rows, 30)), sparse(rng, 30, count), rng.standard_normal(30)
    imposed, on = tangent.Imposed(row_spaces(as_map(matrix))(rows), L1(signal)), signal != 0
    projection, lost = (
        np.linalg.pinv(matrix) @ matrix,
        np.vstack([scipy.linalg.null_space(matrix).T, np.eye(30)[on]]),
    )
    sine = np.linalg.eigvalsh(projection[np.ix_(on, on)])[0] ** 0.5
    assert sine / 8 < imposed.sine() < sine
    assert imposed.start(projection @ vector)[on] == pytest.approx(signal[on])
    assert imposed.pull(vector) == pytest.approx(vector - np.linalg.pinv(lost) @ lost @ vector, abs=1e-10)
    assert projection @ imposed.completed(vector) == pytest.approx(imposed.pull(vector), abs=1e-10)


@pytest.mark.parametrize("name", ["partial_dct", "sparse_stack"])
def test_a_map_past_the_limit_of_entries_is_decided_on_both_sides(name):
    rng = np.random.default_rng(0)
    signal = sparse(rng, 2**15, 1000)
    for rows, success in [(3100, False), (7000, True)]:  # the statistical dimension is 4,700
        linear = draw(name, rng, rows, 2**15)
        verdict = l1_verdict(linear, signal)
        assert verdict.success == success
        assert_l1_evidence(linear, signal, verdict)


def test_a_tie_goes_to_the_exact_solver_where_it_fits_and_is_otherwise_refused():
    def twins(rows):
        return as_map(scipy.sparse.hstack([scipy.sparse.eye_array(rows)] * 2))

    assert not l1_verdict(twins(200), np.eye(1, 400)[0]).success
    with pytest.raises(SolverError, match="too large for the exact solvers"):
        l1_verdict(twins(8000), np.eye(1, 16_000)[0])


def group_case(rng):
    signal = sparse(rng, 8, 2)[:, None] * rng.standard_normal((8, 3))
    return signal, Group(signal), lambda x: cp.sum(cp.norm(x, axis=1))


def low_rank_case(rng):
    signal = rng.standard_normal((6, 1)) @ rng.standard_normal((1, 4))
    signal = signal.T if rng.random() < 0.5 else signal
    left, _, right = np.linalg.svd(signal)
    return signal, Schatten1(left, right.T, 1), cp.normNuc


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize(("case", "middle"), [(group_case, 12), (low_rank_case, 15)])
def test_curved_norms_agree_with_minimising_them(case, middle):
    rng, verdicts = np.random.default_rng(0), []
    for name in ["gaussian", "rademacher", "srtt"] * 6:
        signal, norm, objective = case(rng)
        linear, x = draw(name, rng, middle + rng.integers(-3, 4), 24), cp.Variable(signal.shape)
        measured = linear.dense() @ cp.vec(x - signal, order="C") == 0
        cp.Problem(cp.Minimize(objective(x)), [measured]).solve(cp.CLARABEL)
        verdicts.append(np.abs(x.value - signal).max() < 1e-4)
        assert (
            by_first_order(linear, norm).success
            == conic.verdict(linear.dense(), norm).success
            == verdicts[-1]
        )
    assert 3 < sum(verdicts) < 15


def test_repeated_rows_change_nothing_and_unresolvable_columns_are_refused():
    rng = np.random.default_rng(0)
    matrix, norm = rng.standard_normal((20, 24)), group_case(rng)[1]
    for rows, success in [(7, False), (20, True)]:
        assert (
            RecoverySolver(as_map(np.tile(matrix[:rows], (2, 1)))).verdict(2 * rows, norm).success == success
        )
    with pytest.raises(SolverError, match="badly conditioned"):
        RecoverySolver(as_map(matrix * 2.0 ** (-45 * (np.arange(24) > 4)))).verdict(20, norm)


def test_solve_takes_groups_rectangles_and_operators():
    rng = np.random.default_rng(0)
    matrix = rng.standard_normal((22, 24))
    for name, case in [("group_descent_cone", group_case), ("schatten1_descent_cone", low_rank_case)]:
        signal, norm, objective = case(rng)
        operator = scipy.sparse.linalg.aslinearoperator(matrix)
        subgradient = rdr_cli.solve("embedding", operator, set=name, signal=signal)["certificate"] @ matrix
        assert subgradient @ signal.ravel() == pytest.approx(objective(signal).value)
        step = rdr_cli.solve("embedding", scipy.sparse.csr_array(matrix[:5]), set=name, signal=signal)[
            "null_vector"
        ]
        assert norm.slope(np.array(step)) < 0


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("group_descent_cone", {"ambient_dim": 24, "group_size": 3, "active_groups": 2}),
        ("schatten1_descent_cone", {"side": 3, "other_side": 7, "rank": 1}),
    ],
)
def test_the_mean_threshold_is_the_statistical_dimension(name, params):
    """The solver knows nothing of `projection`, from which the prediction is sampled."""
    result = study("embedding", params, 50, set=name, sweep={"embedding_dim": "1:24"})
    predicted = rdr_cli.predict(name, **params)["statistical_dimension"]
    assert_mean((result.values() == 0).sum(axis=1) + 0.5, predicted, 0.1)


def test_a_search_that_climbs_past_its_first_factorisation_gets_the_right_row_spaces():
    matrix, vector = np.random.default_rng(0).standard_normal((2, 40, 60))
    spaces = row_spaces(as_map(matrix))
    for rows in (8, 12, 13, 40, 5):
        expected = np.linalg.pinv(matrix[:rows]) @ matrix[:rows] @ vector[0]
        np.testing.assert_allclose(spaces(rows).project(vector[0]), expected, atol=1e-12)


def test_a_margin_just_short_of_the_one_aimed_at_is_decided():
    """It is 0.0023, where the solver first aims at 0.0031. No exact solver could take over at this size."""
    key = (0, "partial_dct {}", 77, {"ambient_dim": 65536})
    linear = draw("partial_dct", stream(*key), 32768, 65536).first(24969)
    signal = Trial(key, Workspace(linear), symmetry=Symmetry(signed_columns=False)).sparse_signal(65536, 8192)
    verdict = first_order.verdict(row_spaces(linear)(24969), L1(signal), patience=3000)
    assert verdict.success
    assert_l1_evidence(linear, signal, verdict)


@pytest.mark.parametrize("norm", [L1, NonnegativeL1])
@pytest.mark.parametrize("name", ["gaussian", "rademacher"])
def test_lone_and_nested_cells_get_the_verdict_of_a_plain_linear_program(name, norm):
    linear, verdicts = draw(name, np.random.default_rng(0), 324, 360), []
    shared = RecoverySolver(linear)
    for rows, count in [(126, 30), (126, 62), (200, 66), (200, 132)]:
        signal, matrix = 1.0 * (np.arange(360) < count), linear.dense()[:rows]
        columns = matrix if norm.nonnegative else np.hstack([matrix, -matrix])
        least = scipy.optimize.linprog(np.ones(columns.shape[1]), A_eq=columns, b_eq=matrix @ signal).fun
        verdicts.append(least > count - 1e-6)
        assert RecoverySolver(linear.first(rows)).verdict(rows, norm(signal)).success == verdicts[-1]
        assert shared.verdict(rows, norm(signal), evidence=False).success == verdicts[-1]
    assert any(verdicts) and not all(verdicts)
