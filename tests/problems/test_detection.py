"""The detector itself, simulated, against the measures and their law."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from scipy.integrate import quad
from scipy.sparse.linalg import aslinearoperator
from scipy.stats import beta, norm
from solver_cases import answer
from support import assert_mean, solve, study

import rdr_cli
from rdr_cli.core.errors import SolverError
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


def kept(matrix, template):
    return rdr_cli.solve("detection", matrix, signal=template, snr=1)["energy_kept"]


def exactly_kept(matrix, template):
    """By Gram–Schmidt in rational numbers."""
    rows, basis = np.vectorize(Fraction, [object])([*matrix, template]), []
    for row in rows[:-1]:
        if (row := row - sum(b * (row @ b) / (b @ b) for b in basis)).any():
            basis.append(row)
    return float(sum((rows[-1] @ b) ** 2 / (b @ b) for b in basis) / (rows[-1] @ rows[-1]))


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array, aslinearoperator])
@pytest.mark.parametrize("factored", [10**6, 0])
def test_a_faint_column_counts(form, factored, monkeypatch):
    monkeypatch.setattr(detection, "_FACTORED", factored)
    for template in ([0, 1], [1, 1]):
        assert kept(form(np.array([[1, 1e-13], [1, -1e-13]])), template) == pytest.approx(1)


def test_graded_matrices_against_rational_arithmetic():
    rng = np.random.default_rng(0)
    for _ in range(100):
        rows, columns = rng.integers(1, 7, 2)
        scales = rng.choice([0, -20, -41], columns) + rng.choice([0, -50, 40], (rows, 1))
        matrix, template = rng.integers(-2, 3, (rows, columns)) * 2.0**scales, rng.uniform(1, 2, columns)
        assert kept(matrix, template) == pytest.approx(exactly_kept(matrix, template), abs=1e-9)


def test_what_rounding_decides_is_refused():
    with pytest.raises(SolverError, match="nearly dependent"):
        kept([[1, 1], [1, 1 + 1e-13]], [1, -1])
    with pytest.raises(SolverError, match="set them to zero"):
        kept([[1, np.sin(np.pi)], [1, np.sin(2 * np.pi)]], [1, 1])
    assert kept([[1, 0], [1, 0]], [1, 1]) == pytest.approx(0.5)


def test_a_product_of_low_rank_keeps_its_rank():
    rng = np.random.default_rng(0)
    rows, template = rng.standard_normal((40, 120)), rng.standard_normal(120)
    expected = np.sum((np.linalg.qr(rows.T)[0].T @ template) ** 2) / (template @ template)
    assert kept(rng.standard_normal((80, 40)) @ rows, template) == pytest.approx(expected)
