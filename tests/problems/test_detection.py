"""The detector itself, simulated, against the measures and their law."""

import numpy as np
import pytest
import scipy.sparse
from scipy.integrate import quad
from scipy.stats import beta, norm
from solver_cases import answer
from support import assert_mean, solve, study

from rdr_cli.problems import detection
from rdr_cli.theory.detection import gaussian_errors


def simulated(rng, matrix, template, snr, false_alarm, count):
    """Columns of 0 or 1: a false alarm, a detection, and the confusion of 0 with the template."""
    sigma = np.linalg.norm(template) / np.sqrt(snr)
    image = matrix @ template
    weights = np.linalg.pinv(matrix @ matrix.T) @ image  # whiten, then match
    absent, present = (
        (mean + sigma * rng.standard_normal((count, len(template)))) @ matrix.T @ weights
        for mean in (0, template)
    )
    bar = norm.isf(false_alarm) * sigma * np.linalg.norm(weights @ matrix)
    return np.column_stack([absent > bar, present > bar, present < weights @ image / 2]).astype(float)


def test_the_measures_are_those_of_the_detector():
    rng = np.random.default_rng(0)
    matrix, template = rng.standard_normal((6, 12)) * rng.uniform(0.1, 10, 12), rng.standard_normal(12)
    matrix[3], matrix[1] = matrix[0] - matrix[2], 0
    found = solve("detection", matrix, signal=template, snr=12, false_alarm=0.1)
    expected = [0.1, found["detection_probability"], found["classification_error"]]
    assert_mean(simulated(rng, matrix, template, 12, 0.1, 100_000), expected)


def test_the_law_is_that_of_the_detector_under_gaussian_maps():
    rng, (miss, confusion) = np.random.default_rng(0), gaussian_errors(8, 2, 20, 0.05)
    runs = [
        simulated(rng, rng.standard_normal((2, 8)), np.ones(8), 20, 0.05, 20).mean(0) for _ in range(1500)
    ]
    assert_mean(np.array(runs), [0.05, 1 - miss, confusion])


@pytest.mark.parametrize(("size", "rows", "snr"), [(2, 1, 9), (50, 1, 1e6), (50, 49, 4), (10**6, 1000, 9000)])
def test_the_law_against_adaptive_quadrature(size, rows, snr):
    law = beta(rows / 2, (size - rows) / 2)
    expected = quad(lambda u: norm.cdf(-np.sqrt(snr * law.ppf(u)) / 2), 0, 1, points=[0.01, 0.1], epsrel=1e-6)
    assert gaussian_errors(size, rows, snr, 0.05)[1] == pytest.approx(expected[0], rel=1e-5)


def test_trials_follow_the_law():
    sweep = {"embedding_dim": [1, 5, 20, 25], "snr": [0, 16]}
    result = study("detection", {"ambient_dim": 20, "sparsity": 3}, 300, sweep=sweep)
    assert len(result.curves) == 2
    for curve, values in result.curves.items():
        assert_mean(result.values(curve.measure), values)


def test_products_alone_give_the_same_share(monkeypatch):
    matrix = scipy.sparse.random_array((30, 60), density=0.03, rng=0)
    cell = {"ambient_dim": 60, "sparsity": None, "snr": 1.0, "false_alarm": 0.05}
    expected = np.sum((np.linalg.pinv(matrix.toarray()) @ matrix.sum(axis=1)) ** 2) / 60
    for size in (10**6, 0):
        monkeypatch.setattr(detection, "_FACTORED", size)
        found = answer(detection.Detection(), matrix, cell | {"embedding_dim": 30})
        assert found.evidence["energy_kept"] == pytest.approx(expected)
