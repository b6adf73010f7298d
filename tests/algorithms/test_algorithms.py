"""Each algorithm against an independent oracle, on arrays and on operators."""

from itertools import islice

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.sparse.linalg import aslinearoperator
from scipy.stats import norm
from support import assert_mean

from rdr_cli.algorithms import amp, cosamp, iht, iteration, omp
from rdr_cli.algorithms.iteration import limit
from rdr_cli.catalog import catalog
from rdr_cli.solvers.columns import least_squares, norms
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
        errors.append([np.sum((x - signal) ** 2) for x in islice(amp.iterates(matrix, measurements), steps)])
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


def test_no_step_of_iht_raises_the_residual(monkeypatch):
    """Halving is what promises it. Coherent columns make the first step too long."""
    seen = []
    monkeypatch.setattr(iteration, "limit", lambda steps, cap: seen.append(list(islice(steps, 25))) or 0)
    for seed in range(20):
        matrix, signal, _ = instance(seed, 12, 40, 4)
        matrix = matrix + matrix[:, :1]
        matrix /= np.linalg.norm(matrix, axis=0)
        iht.iht(matrix, matrix @ signal, 4)
        assert (np.diff(np.linalg.norm((seen[-1] - signal) @ matrix.T, axis=1)) <= 1e-12).all()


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
            expected = np.linalg.pinv(matrix[:, support]) @ target
            np.testing.assert_allclose(least_squares(given, support, target)[support], expected, atol=1e-8)
