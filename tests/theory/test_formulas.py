import math

import numpy as np
import pytest
from scipy import stats

from rdr_cli.theory import erasure, lasso, nerf, singular_values, testers, widths


def test_simplex():
    assert singular_values.simplex_excess_width(1) == pytest.approx(0.4706554, abs=1e-7)
    assert singular_values.simplex_excess_width(0.5) == pytest.approx(0, abs=1e-12)
    for rows in (1, 7, 5000):
        assert singular_values.largest_column_norm(rows, 1) == pytest.approx(stats.chi(rows).mean())


def test_the_balls_excess_width_vanishes_at_its_statistical_dimension():
    assert singular_values.ball_extreme(16, 0.5, 0, 8) == pytest.approx(0, abs=1e-9)
    assert singular_values.ball_extreme(16, 0.5, 0, 0, largest=True) == pytest.approx(6)


def test_lasso():
    assert lasso.finite_noise_error(64, 40, 16, 1) == pytest.approx(7.72, abs=0.005)
    assert lasso.error_bound(64, 40, 16) == pytest.approx(14.83, abs=0.005)
    assert lasso.finite_noise_error(64, 50, 16, 1e-6) == pytest.approx(lasso.error_bound(64, 50, 16))
    assert math.isnan(lasso.error_bound(64, 37, 16))
    assert math.isnan(lasso.finite_noise_error(64, 20, 16, 1))


def test_widths():
    assert widths.cube_width(100) == pytest.approx(79.78846, abs=1e-5)
    assert widths.largest_normal(100, True) == pytest.approx(2.74696, abs=1e-5)
    assert widths.largest_normal(1000, False) == pytest.approx(3.2414, abs=1e-4)
    assert widths.sparse_width(20, 3) == pytest.approx(3.196, abs=0.012)  # four standard errors
    assert widths.sparse_width(200, 5) == pytest.approx(5.741, abs=0.025)


@pytest.mark.parametrize(
    ("share", "expected"), [(0.1, (0.56071, 1, 0.62302, 1.11053)), (0.5, (0.07133, 1, 0.14265, 1.85735))]
)
def test_erasure_limits(share, expected):
    assert erasure.gaussian_limits(share) == pytest.approx(expected, abs=1e-5)


def test_erasure_guarantees():
    assert erasure.tolerated_share(0.1, kept=False) == pytest.approx(0.012410, abs=1e-6)
    assert erasure.tolerated_share(0.1, kept=True) == pytest.approx(0.014555, abs=1e-6)
    assert erasure.guaranteed_share(0.1) == pytest.approx(0.000581, abs=1e-6)
    assert not math.isnan(erasure.guaranteed_levels(0.00492, 10**9, 1)[0])
    assert math.isnan(erasure.guaranteed_levels(0.00493, 10**9, 1)[0])


NERF = {
    0.1: ([2.7740, 3.0032, 3.3754, 3.9654, 4.8733], [6.261e-9, 4.814e-5, 4.312e-3, 0.04848, 0.2028]),
    0.5: ([3.0670, 3.3637, 3.7898, 4.4190, 5.3646], [1.232e-16, 3.486e-9, 1.703e-5, 1.412e-3, 0.01638]),
    0.9: ([3.1865, 3.4504, 3.7671, 4.1541, 4.6590], [2.585e-91, 4.855e-47, 2.353e-25, 1.966e-14, 9.196e-9]),
}


@pytest.mark.parametrize("share", NERF)
def test_nerf_constants(share):
    found = np.transpose([nerf.constants(r, share * r, 0.1) for r in (1 / 5, 1 / 3, 1 / 2, 2 / 3, 4 / 5)])
    np.testing.assert_allclose(found[:2], NERF[share], rtol=5e-4)
    np.testing.assert_allclose(found[2], np.divide(*NERF[share]), rtol=5e-4)


@pytest.mark.parametrize("share", [0.5, 0.9])
def test_the_later_tables_print_the_first_tables_p(share):
    for r in (1 / 5, 1 / 3, 1 / 2, 2 / 3, 4 / 5):
        assert nerf.printed(r, share * r, 0.1)[1] == pytest.approx(
            nerf.constants(r, r / 10, 0.1)[1], rel=5e-4
        )


def test_tester_constants():
    assert testers.sparse_threshold(5, 200) == pytest.approx(29.75, abs=0.005)
    queries, error = testers.norm_queries(0.2, 100, 0.1), 0.2 / 2.8

    def outside(q):
        return stats.chi(q).cdf((1 - error) * q**0.5) + stats.chi(q).sf((1 + error) * q**0.5)

    assert outside(queries) <= 0.1 / 200 < outside(queries - 1)
