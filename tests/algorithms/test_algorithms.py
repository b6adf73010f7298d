"""Each algorithm against an independent oracle, on arrays and on operators."""

import os
import subprocess
import sys
from itertools import islice

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.sparse.linalg import aslinearoperator
from scipy.stats import norm
from support import assert_mean

from rdr_cli.algorithms import amp, blocks, cosamp, iht, omp
from rdr_cli.algorithms.iteration import limit
from rdr_cli.catalog import catalog
from rdr_cli.solvers.columns import UnitColumns, norms
from rdr_cli.theory.state_evolution import minimax_threshold, thresholded

NAMES = ["l1", "omp", "cosamp", "iht", "amp"]


def instance(seed, rows, columns, sparsity, noise=0.0):
    rng = np.random.default_rng(seed)
    matrix, signal = rng.standard_normal((rows, columns)) / np.sqrt(rows), np.zeros(columns)
    signal[rng.permutation(columns)[:sparsity]] = rng.choice([-1.0, 1.0], sparsity)
    return matrix, signal, matrix @ signal + noise * rng.standard_normal(rows)


def estimate(name, matrix, measurements, sparsity):
    algorithm = catalog().algorithms[name]
    offered = {"noise_norm": 0.0, "column_norms": norms(matrix)}
    return algorithm.run(matrix, measurements, sparsity, **{key: offered[key] for key in algorithm.asks})[0]


@pytest.mark.parametrize("name", NAMES)
def test_an_array_and_an_operator_give_the_signal(name):
    matrix, signal, measurements = instance(0, 150, 300, 12)
    for given in (matrix, aslinearoperator(matrix)):
        np.testing.assert_allclose(estimate(name, given, measurements, 12), signal, atol=1e-7)


@pytest.mark.parametrize("name", NAMES)
def test_degenerate_matrices_give_an_estimate(name):
    """Zero and repeated columns and rows, more nonzeros than rows, and more rows than columns."""
    rng = np.random.default_rng(0)
    for rows, sparsity, density in [(1, 1, 1), (2, 6, 1), (4, 2, 0), (4, 2, 0.3), (5, 3, 1), (9, 6, 1)] * 3:
        matrix = rng.choice([-1.0, 1.0], (rows, 6)) * (rng.random((rows, 6)) < density)
        for given in (matrix, aslinearoperator(matrix)):
            found = estimate(name, given, matrix[:, :sparsity].sum(axis=1), sparsity)
            assert name == "amp" or np.isfinite(found).all()


def test_omp_is_scikit_learns_draw_by_draw():
    from sklearn.linear_model import orthogonal_mp

    recovered = set()
    for seed in range(40):
        matrix, signal, measurements = instance(
            seed, 40, 90, sparsity := 3 + seed // 3, noise=seed % 2 * 0.01
        )
        sizes = np.linalg.norm(matrix, axis=0)
        expected = orthogonal_mp(matrix / sizes, measurements, n_nonzero_coefs=sparsity) / sizes
        np.testing.assert_allclose(omp.omp(matrix, measurements, sparsity), expected, atol=1e-9)
        recovered.add(np.allclose(expected, signal))
    assert recovered == {True, False}


def soft_risk(size, level, tau):
    def loss(z):
        seen = size + level * z
        return (np.sign(seen) * max(abs(seen) - tau * level, 0) - size) ** 2 * np.exp(-z * z / 2)

    kinks = np.clip([tau - size / level, -tau - size / level], -9, 9)
    return quad(loss, -10, 10, points=kinks)[0] / np.sqrt(2 * np.pi)


def test_amp_follows_its_state_evolution():
    """By quadrature, at the published threshold. Without the Onsager term the error leaves it at step 2."""
    rows, columns, sparsity, steps = 400, 800, 100, 5
    errors = []
    for seed in range(24):
        matrix, signal, measurements = instance(seed, rows, columns, sparsity)
        found, residual = np.zeros(columns), measurements
        errors.append([])
        for _ in range(steps):
            found, residual = amp.step(minimax_threshold(0.5), rows, matrix, measurements, found, residual)
            errors[-1].append(np.sum((found - signal) ** 2))
    predicted = [sparsity]
    for _ in range(steps):
        level = np.sqrt(predicted[-1] / rows)
        predicted.append(
            sparsity * soft_risk(1, level, 0.877) + (columns - sparsity) * soft_risk(0, level, 0.877)
        )
        assert thresholded(np.ones(sparsity), columns, level, 0.877)[0] == pytest.approx(predicted[-1])
    assert_mean(np.array(errors), predicted[1:])


@pytest.mark.parametrize(("share", "published"), [(0.25, 0.2674), (0.5, 0.3857), (0.75, 0.5337)])
def test_the_minimax_threshold_reaches_the_donoho_tanner_curve(share, published):
    tau = minimax_threshold(share)
    zero = 2 * ((1 + tau**2) * norm.sf(tau) - tau * norm.pdf(tau))
    assert (1 - zero / share) / (1 + tau**2 - zero) == pytest.approx(published, abs=1e-4)


def test_cosamp_is_the_papers_loop():
    for seed, sparsity in enumerate([4, 8, 12, 16]):
        matrix, _, measurements = instance(seed, 40, 80, sparsity, noise=0.05)
        matrix, found = matrix / np.linalg.norm(matrix, axis=0), np.zeros(80)
        for _ in range(100):
            proxy = np.argsort(-np.abs(matrix.T @ (measurements - matrix @ found)))[: 2 * sparsity]
            merged, found = sorted({*proxy, *np.flatnonzero(found)}), np.zeros(80)
            found[merged] = np.linalg.pinv(matrix[:, merged]) @ measurements
            found[np.argsort(-np.abs(found))[sparsity:]] = 0
        np.testing.assert_allclose(cosamp.cosamp(matrix, measurements, sparsity), found, atol=1e-7)


def test_iht_needs_no_step_size_and_ends_at_a_least_squares_fit():
    for seed, sparsity in enumerate([4, 12, 20]):
        matrix, _, measurements = instance(seed, 40, 80, sparsity, noise=0.05)
        found = iht.iht(matrix, measurements, sparsity)
        support = np.flatnonzero(found)
        assert len(support) == sparsity
        np.testing.assert_allclose(
            found[support], np.linalg.lstsq(matrix[:, support], measurements)[0], atol=1e-6
        )
        np.testing.assert_allclose(1024 * iht.iht(1024 * matrix, measurements, sparsity), found)


def test_no_step_of_iht_raises_the_residual():
    """Halving is what promises it. Coherent columns make the first step too long."""
    for seed in range(20):
        matrix, signal, _ = instance(seed, 12, 40, 4)
        matrix = matrix + matrix[:, :1]
        matrix /= np.linalg.norm(matrix, axis=0)
        seen = list(islice(iht.iterates(UnitColumns(matrix, np.ones(40)), matrix @ signal, 4), 25))
        assert (np.diff(np.linalg.norm((seen - signal) @ matrix.T, axis=1)) <= 1e-12).all()


@pytest.mark.parametrize("name", NAMES[1:])
def test_the_lengths_of_the_columns_change_no_estimate(name):
    matrix, signal, measurements = instance(0, 60, 100, 4)
    sizes = 2.0 ** np.random.default_rng(0).integers(-8, 8, 100)
    for given in (matrix * sizes, aslinearoperator(matrix * sizes)):
        np.testing.assert_allclose(estimate(name, given, measurements, 4) * sizes, signal, atol=1e-7)


def test_an_iteration_settles_diverges_or_meets_its_cap():
    def powers(base):
        return (np.array([1 + base**k]) for k in range(10**6))

    assert limit(powers(0.5), 1000) == pytest.approx(1, abs=1e-9)
    assert np.isnan(limit(powers(2.0), 1000))
    assert limit(powers(0.5), 3) == 1.25


def test_columns_of_an_operator(monkeypatch):
    monkeypatch.setattr("rdr_cli.core.maps._BLOCK", 50)
    matrix, _, target = instance(0, 7, 20, 3)
    matrix[:, 1] = matrix[:, 0]
    for given in (matrix, aslinearoperator(matrix)):
        np.testing.assert_allclose(norms(given), np.linalg.norm(matrix, axis=0))
        for support in (np.arange(4), np.arange(1, 5), np.arange(12)):
            expected = np.linalg.pinv((matrix / norms(matrix))[:, support]) @ target
            fit = UnitColumns(given, norms(given)).least_squares(target)
            np.testing.assert_allclose(fit(support)[support], expected, atol=1e-8)


def awkward(kind, rng, rows, columns):
    """A matrix with unit or zero columns."""
    matrix = rng.choice([-1.0, 1.0], (rows, columns)) if kind == "signs" else rng.normal(size=(rows, columns))
    if kind == "sparse":
        matrix *= rng.random(matrix.shape) < 0.15
    if kind == "graded":
        matrix *= 2.0 ** rng.integers(-6, 6, (rows, 1))
    if kind == "twin rows":
        matrix[1] = matrix[0]
    if kind == "twin columns":
        matrix[:, 1::2] = (
            matrix[:, ::2] + rng.choice([0, 1e-5, 1e-4, 1e-2, 1], columns // 2) * matrix[:, 1::2]
        )
    return matrix / np.where(norms(matrix), norms(matrix), 1)


@pytest.mark.parametrize("kind", ["normal", "signs", "sparse", "graded", "twin rows", "twin columns"])
def test_least_squares_is_the_pseudoinverse_with_and_without_the_shared_factors(kind):
    """The normal equations lose the square of the condition number, so the bound has it too."""
    rng = np.random.default_rng(0)
    for rows in (4, 10, 15, 22):
        matrix, target = awkward(kind, rng, rows, 20), rng.standard_normal(rows)
        columns = UnitColumns(matrix, np.ones(20))
        fit = columns.least_squares(target)
        for size in rng.integers(1, 21, 150):
            support = np.sort(rng.permutation(20)[:size])
            left, values, right = np.linalg.svd(matrix[:, support], full_matrices=False)
            kept = values > 1e-13 * values[0]
            expected = (target @ left[:, kept] / values[kept]) @ right[kept]
            condition = values[0] / values[kept].min(initial=1.0)
            bound = (1e-9 + 1e-14 * min(condition, 1e5) * condition) * np.linalg.norm(expected)
            assert np.linalg.norm(fit(support)[support] - expected) <= bound
        assert "_gram" in vars(columns)


def plain_iht(matrix, measurements, sparsity):
    def kept(vector):
        return vector * (np.abs(vector) >= np.sort(np.abs(vector))[-sparsity])

    found, support = np.zeros(matrix.shape[1]), kept(measurements @ matrix) != 0
    for _ in range(1000):
        gradient = (measurements - matrix @ found) @ matrix
        rate = np.sum(gradient[support] ** 2) / (np.sum((matrix[:, support] @ gradient[support]) ** 2) or 1)
        while True:
            step = kept(found + rate * gradient) - found
            same = np.array_equal(found + step != 0, support)
            if same or rate * np.sum((matrix @ step) ** 2) <= 0.99 * step @ step:
                break
            rate /= 2
        found, support = found + step, found + step != 0
        if np.linalg.norm(step) <= 1e-10 * np.linalg.norm(found):
            break
    return found


@pytest.mark.parametrize("kind", ["normal", "signs", "sparse", "graded"])
def test_iht_is_the_papers_loop_up_to_its_cap(kind):
    """The densest signals change their support late, and reach the cap far from a least-squares fit.

    There the loop itself can amplify rounding, so the bound follows what one unit of it in y does.
    """
    rng = np.random.default_rng(0)
    for sparsity in (2, 6, 12, 20, 26, 29, 33):
        matrix = awkward(kind, rng, 30, 60)
        measurements = matrix[:, :sparsity] @ rng.normal(size=sparsity) + 0.01 * rng.normal(size=30)
        expected = plain_iht(matrix, measurements, sparsity)
        rounding = np.abs(plain_iht(matrix, np.nextafter(measurements, 9), sparsity) - expected).max()
        np.testing.assert_allclose(
            iht.iht(matrix, measurements, sparsity), expected, atol=1e-8 + 100 * rounding
        )


def test_amp_in_single_precision_ends_where_it_does_in_double():
    """An operator's steps are all in double precision. Neither a tiny scale nor a tiny nonzero is lost."""
    for seed, noise in enumerate([0, 0, 1e-6, 0.01]):
        matrix, signal, measurements = instance(seed, 150, 300, 12, noise)
        measurements += 1e-7 * matrix[:, np.abs(signal).argmin()]
        expected = amp.amp(aslinearoperator(matrix), measurements, 12)
        for scale in (1, 1e-60, 1e60):
            np.testing.assert_allclose(amp.amp(matrix, scale * measurements, 12) / scale, expected, atol=1e-8)


def test_each_signal_of_a_block_settles_diverges_or_meets_its_cap():
    def step(matrix, measurements, estimate, residual):
        """The first measurement over the second is the ratio of a geometric series."""
        return (matrix[0] + (measurements[0] / measurements[1] * estimate).T).T, residual

    block = np.array([[0.5, 2, 1, 0], [1, 1, 1, 1]])
    found = blocks.limits(step, np.ones((2, 1)), block, 80) / np.hypot(*block)[:, None]
    np.testing.assert_allclose(found, [[2], [np.nan], [80], [1]])


def test_a_block_keeps_each_signals_bits_under_a_blas_that_rounds_by_alignment():
    """OpenBLAS's oldest x86 kernels do. Any other BLAS ignores the variable."""
    program = """
import numpy as np
from rdr_cli.algorithms.amp import amp
rng = np.random.default_rng(0)
matrix, block = rng.normal(size=(21, 43)), rng.normal(size=(21, 9))
np.testing.assert_array_equal(amp(matrix, block, 0), [amp(matrix, each, 0) for each in block.T])
"""
    subprocess.run(
        [sys.executable, "-c", program], env=os.environ | {"OPENBLAS_CORETYPE": "Prescott"}, check=True
    )
