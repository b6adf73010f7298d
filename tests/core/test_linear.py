import numpy as np
import pytest
from hypothesis import given
from solver_cases import disguises, examples, kinds, seeds, small

from rdr_cli.core.linear import dependence, orthonormal_rows, row_space, whitening


@examples(100)
@given(seeds, kinds)
def test_rank_is_found_at_any_scale(seed, kind):
    rng = np.random.default_rng(seed)
    matrix = small(rng, kind)
    columns = matrix.shape[1]
    rank = np.linalg.matrix_rank(np.vstack([matrix, np.zeros(columns)]))
    lost = dependence(matrix / 3)
    assert (lost is None) == (rank == columns)
    assert lost is None or (
        np.linalg.norm(lost) == pytest.approx(1) and np.linalg.norm(matrix @ lost) < 1e-12
    )
    for disguised in disguises(rng, matrix):
        rows, null = row_space(disguised)
        whitened = whitening(disguised) @ disguised
        assert len(whitened) == len(rows) == rank == columns - len(null)
        assert np.abs(np.vstack([matrix, whitened]) @ null.T).max(initial=0) < 1e-9


def test_dependence_that_no_pivot_reveals():
    bidiagonal = (np.eye(50) - 2 * np.eye(50, k=1)) / 5**0.5
    assert np.linalg.norm(bidiagonal @ dependence(bidiagonal)) < 1e-12


def test_a_prefix_of_orthonormal_rows_depends_only_on_a_prefix():
    gaussian = np.random.default_rng(0).standard_normal((6, 8))
    rows = orthonormal_rows(gaussian)
    assert rows @ rows.T == pytest.approx(np.eye(6))
    assert orthonormal_rows(gaussian[:3]) == pytest.approx(rows[:3])
