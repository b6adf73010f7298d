"""Right or refused, at any scaling of rows and columns."""

import numpy as np
import pytest
from scalings import CASES, VERDICTS, tally

from rdr_cli.solvers.evidence import dual_holds, null_weights, within_orthant
from rdr_cli.solvers.hulls.cone import cone_of, embeds_cone
from rdr_cli.solvers.preconditioning import Preconditioned, without_rounded_zeros


@pytest.mark.parametrize("case", CASES)
def test_units_up_to_a_million_get_the_exact_answer(case):
    assert tally(case, 10, 12) == {"right": 12}


@pytest.mark.parametrize("case", CASES)
def test_no_scaling_gets_a_wrong_answer(case):
    count = 36 if case in VERDICTS else 12
    outcomes = tally(case, 40, count)
    assert outcomes["wrong"] == 0 and outcomes["right"] >= count / 2


def test_a_vector_must_be_null_in_its_small_rows_too():
    vector = np.array([1.0, 0, 1])
    assert null_weights(np.array([[-1, 0, 1], [1, 1e20, 1]]), vector, within_orthant) is None
    assert null_weights(np.array([[-1, 0, 1], [1e-20, 1, -1e-20]]), vector, within_orthant) is not None


def test_a_term_that_rounding_hides_makes_no_tie():
    matrix = np.array([[1, -1, 1e-20], [1, -1, 0]])
    assert null_weights(matrix, np.ones(3), within_orthant)[2] == 0
    assert null_weights(matrix, np.ones(3), lambda weights: weights if weights.all() else None) is None


def test_a_certificate_must_outlast_the_correction_of_its_equations():
    """The dual misses its equation by 1e-6, and mending that moves the other product by 1."""
    form, fixed = Preconditioned.scaled(np.array([[1, 1e6], [0, 1]])), np.array([0])
    for miss, holds in [(0, True), (1e-6, False)]:
        dual = np.array([1 + miss, -1e6 * (1 + miss)])
        assert dual_holds(form, dual, fixed, 1.0, lambda products: 1 - np.abs(products)) == holds


def test_rounded_zeros_are_found_and_small_entries_kept():
    cosines = np.cos(np.pi * np.outer([1, 5, 8], 2 * np.arange(24) + 1) / 48)
    assert np.array_equal(without_rounded_zeros(cosines) == 0, np.abs(cosines) < 1e-10)
    assert np.count_nonzero(np.abs(cosines) < 1e-10) == 8
    scaled = np.outer([1e-20, 1, 1e20], 10.0 ** np.arange(-12, 12)) * np.round(cosines, 3)
    assert np.array_equal(without_rounded_zeros(scaled), scaled)


def test_a_tie_among_rounded_zeros_is_a_failure():
    assert not embeds_cone(np.array([[1, -1, 0, 1], [np.cos(np.pi / 2), 0, 1, 1]])).success


def test_a_narrow_wedge_is_no_line():
    assert cone_of(np.array([[1, 1e-12], [-1, 1e-12]])).lineality.size == 0
