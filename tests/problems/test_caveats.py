"""The user is told where an answer rests on a tie, on the scale, or on entries at the level of rounding."""

import numpy as np
import pytest
import scipy
from support import rdr, run

import rdr_cli
from rdr_cli.core.maps import as_map
from rdr_cli.problems.caveats import rounding_level
from rdr_cli.store.merge import merge_files

TIES = {
    "problem": "recovery",
    "ensembles": ["countsketch", "gaussian"],
    "params": {"ambient_dim": 24, "embedding_dim": 12, "sparsity": 1},
    "sweep": {"algorithm": ["l1", "omp"]},
    "trials": 150,
}


@pytest.mark.parametrize("solver", ["fast", "cvxpy"])
def test_ties_are_told_and_can_be_scored_like_the_rest(solver, caplog):
    """The signal's column has Binomial(23, 1/12) twins, and a solver's pick among them is blind."""
    twins = scipy.stats.binom(23, 1 / 12)
    strict = run(TIES, solver=solver, trials=150)
    assert "countsketch, at algorithm=l1: l1 met ties" in caplog.text and "gaussian" not in caplog.text
    caplog.clear()
    scored = run(TIES, solver=solver, params=TIES["params"] | {"l1_ties": "estimate"})
    assert not caplog.text
    for result, chance in ((strict, twins.pmf(0)), (scored, twins.expect(lambda k: 1 / (1 + k)))):
        assert scipy.stats.binomtest(int(result.values(None, 0)[:, 0].sum()), 150, chance).pvalue > 1e-4
    np.testing.assert_array_equal(strict.values(None, 0)[:, 1], scored.values(None, 0)[:, 1])


def test_a_caveat_stays_with_its_cells_through_reruns_merges_and_changes(tmp_path, caplog):
    config = TIES | {"ensembles": "countsketch", "trials": 6}
    for shard in ("1/2", "2/2"):
        run(config, "parts", name="r", shard=shard)
    merge_files(sorted((tmp_path / "parts").glob("*.npz")), tmp_path / "r.npz")
    assert "l1 met ties" in rdr("export", "r.npz").stderr and "l1 met ties" in rdr("check", "r.npz").stdout
    for algorithms, told in ((["omp"], False), (["iht", "l1"], True)):
        caplog.clear()
        run(config, ".", name="r", sweep={"algorithm": algorithms})
        assert ("at algorithm=l1: l1 met ties" in caplog.text) == told


def test_solve_tells_a_tie_from_a_descent(caplog):
    for last, tie in ((0.6, False), (0.5, True)):
        found = rdr_cli.solve(
            "embedding", [[1, 0, last], [0, 1, last]], set="l1_descent_cone", signal=[1, 1, 0]
        )
        assert not found["success"] and ("Such a tie" in caplog.text) == tie


def unit_columns():
    matrix = np.random.default_rng(0).standard_normal((40, 60))
    return matrix / np.linalg.norm(matrix, axis=0)


def test_a_run_on_entries_of_another_scale_names_the_option_and_it_works(caplog):
    def success(noise, **options):
        caplog.clear()
        params = {"embedding_dim": 40, "sparsity": 2, "algorithm": "omp", "noise": noise, "tolerance": 0.2}
        ensemble = {"name": "rows_of", "file": unit_columns(), **options}
        return run({"problem": "recovery", "ensembles": [ensemble], "params": params, "trials": 20}).mean()

    assert success(0.05) < 0.5 and "far below 1" in caplog.text and "`scaled: true`" in caplog.text
    assert success(0.05, scaled=True) > 0.5 and not caplog.text
    assert success(0) > 0.5 and not caplog.text


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array, scipy.sparse.linalg.aslinearoperator])
def test_a_plug_in_of_another_scale_is_told_too(form, caplog):
    @rdr_cli.ensemble(rdr_cli.Parameter("size", float))
    def sized(rng, rows, columns, size):
        return form(size * rng.standard_normal((rows, columns)))

    config = {"problem": "subspace_distortion", "ensembles": {"name": "sized", "size": [1, 10]}, "trials": 2}
    run(config, params={"ambient_dim": 20, "embedding_dim": 10, "subspace_dim": 2}, plugins=[sized])
    assert "sized(size=10): the entries' mean square is far above 1" in caplog.text
    assert "sized(size=1)" not in caplog.text


def test_solve_names_both_options_for_a_normalised_map_and_they_work(caplog):
    def distortion(**options):
        caplog.clear()
        return rdr_cli.solve("jl_distortion", unit_columns(), set="basis_vectors", **options)["distortion"]

    assert distortion() > 0.8 and "--scale-matrix" in caplog.text and "`divisor: one`" in caplog.text
    scaled = distortion(scale_matrix=True)
    assert scaled < 0.4 and not caplog.text
    assert distortion(divisor="one") == pytest.approx(scaled) and not caplog.text
    assert distortion(divisor="one", scale_matrix=True) > 4 and "Leave it out" in caplog.text


def real_rows(size, frequencies):
    rows = scipy.linalg.dft(size)[frequencies]
    return np.vstack([rows.real, rows.imag])


def recovers(matrix, signal, **options):
    return rdr_cli.solve("embedding", matrix, set="l1_descent_cone", signal=signal, **options)["success"]


def test_the_rounding_in_a_fourier_row_is_taken_as_zero_and_told(caplog):
    """The Nyquist row is ±1, so every column has a twin, and no signal is recovered."""
    nyquist, signal = real_rows(8, [4]), -np.eye(8)[7]
    assert not recovers(nyquist, signal) and "level of rounding. They are taken as zeros" in caplog.text
    assert recovers(nyquist, signal, matrix_tolerance=0)


def test_partial_fourier_verdicts_are_those_of_the_exact_rows():
    rng = np.random.default_rng(0)
    for _ in range(30):
        frequencies, signal = [32, *rng.choice(np.arange(1, 32), 6, replace=False)], np.zeros(64)
        signal[rng.choice(64, 3, replace=False)] = rng.choice([-1, 1], 3)
        computed = real_rows(64, frequencies)
        assert recovers(computed, signal) == recovers(np.delete(computed, 7, axis=0), signal)


def test_a_tiny_row_of_another_matrix_counts_and_is_told(caplog):
    matrix = np.random.default_rng(0).standard_normal((4, 4)) * [[1], [1], [1], [1e-15]]
    assert recovers(matrix, np.ones(4)) and "--matrix-tolerance 1e-13 takes them as zeros" in caplog.text
    assert not recovers(matrix, np.ones(4), matrix_tolerance=1e-13)


def test_a_run_tells_of_a_row_at_the_level_of_rounding(caplog):
    for frequencies, told in (([1, 3], False), ([1, 4], True)):
        np.save("rows.npy", real_rows(8, frequencies))
        config = {
            "problem": "embedding",
            "set": "l1_descent_cone",
            "params": {"embedding_dim": 4, "sparsity": 1},
        }
        run(config, ensembles={"name": "rows_of", "file": "rows.npy"}, trials=2)
        assert ("a row or column at the level of rounding" in caplog.text) == told


def test_sparsity_is_a_budget_for_a_signal_that_is_only_compressible(caplog):
    matrix, signal = np.random.default_rng(0).standard_normal((60, 100)), 0.5 ** np.arange(100)
    options = {"signal": signal, "signal_tolerance": 0}
    for name in ("cosamp", "iht", "omp"):
        found = rdr_cli.solve("recovery", matrix, algorithm=name, sparsity=10, **options)
        assert 0.5**10 <= found["relative_error"] < 3 * 0.5**10  # the first is the tail's share
    assert not caplog.text
    rdr_cli.solve("recovery", matrix, algorithm="iht", **options)
    assert "give a smaller `sparsity`" in caplog.text


def test_a_row_of_rounding_errors_sees_no_energy(caplog):
    template, nyquist = np.arange(8.0), real_rows(8, [4])
    found, meant = (rdr_cli.solve("detection", m, signal=template, snr=9) for m in (nyquist, nyquist[:1]))
    assert found == pytest.approx(meant) and "They are taken as zeros" in caplog.text


def test_the_correction_of_separation_shelves_only_operators_on_graded_features(monkeypatch, caplog):
    for name, small in (("plain", 1.0), ("graded", 1e-7)):
        params = {
            "points": np.outer([1, -1], [1e7, small]),
            "labels": np.array(["a", "b"]),
            "embedding_dim": 1,
        }
        config = {
            "problem": "separation",
            "ensembles": ["gaussian", "coordinates"],
            "params": params,
            "trials": 2,
        }
        with monkeypatch.context() as before:
            before.setattr("rdr_cli.store.legacy._OPERATORS", ())
            run(config, "out", name=name)
        run(config, "out", name=name)
    (record,) = caplog.records
    assert "graded: coordinates is computed anew, since an operator no longer loses" in record.getMessage()


@pytest.mark.parametrize(
    ("problem", "set_name", "tie", "descent", "signal"),
    [
        ("decoding", None, [[1], [1]], [[2], [1]], [1, 0]),
        ("embedding", "linf_descent_cone", [[1, 0]], [[1, -1]], [1, 1]),
        (
            "embedding",
            "total_variation_descent_cone",
            [[1, 0, 0], [0, 0, 1]],
            [[1, 1, 1], [1, 0, 0]],
            [0, 0, 1],
        ),
        (
            "demixing",
            None,
            [[1, 0, 0, 0], [0, 1, 0, 0]],
            [[1, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]],
            [1, 0, 1, 0],
        ),
    ],
)
def test_every_built_in_norm_tells_of_a_tie(problem, set_name, tie, descent, signal, caplog):
    assert not rdr_cli.solve(problem, tie, set=set_name, signal=signal)["success"]
    assert "Such a tie" in caplog.text
    caplog.clear()
    assert not rdr_cli.solve(problem, descent, set=set_name, signal=signal)["success"] and not caplog.text


def test_the_change_of_message_fits_as_well():
    rng = np.random.default_rng(0)
    for _ in range(5):
        codebook, error = rng.standard_normal((12, 6)), np.append(rng.standard_normal(6), np.zeros(6))
        change = rdr_cli.solve("decoding", codebook, signal=error)["null_vector"]
        assert np.abs(error - codebook @ change).sum() < np.abs(error).sum()


def test_ties_under_noise_are_told_and_scored_too(caplog):
    params = TIES["params"] | {"noise": 1e-3, "tolerance": 0.1, "algorithm": "l1"}
    twins = scipy.stats.binom(23, 1 / 12)
    for ties, chance in (("failure", twins.pmf(0)), ("estimate", twins.expect(lambda k: 1 / (1 + k)))):
        caplog.clear()
        result = run(TIES, params=params | {"l1_ties": ties}, sweep={})
        assert scipy.stats.binomtest(int(result.values(None, 0).sum()), 150, chance).pvalue > 1e-4
        assert ("countsketch: l1 met ties" in caplog.text) == (
            ties == "failure"
        ) and "gaussian" not in caplog.text


def test_rounding_in_single_precision_is_seen_too(caplog):
    angles = np.float32(np.pi) * np.arange(8, dtype=np.float32)
    assert not recovers(np.array([np.cos(angles), -np.sin(angles)]), -np.eye(8)[7])
    assert "They are taken as zeros" in caplog.text


def test_small_random_entries_in_single_precision_are_no_rounding():
    matrix = np.random.default_rng(0).standard_normal((100, 200)).astype(np.float32)
    assert rounding_level(as_map(matrix)) < 1e-12
