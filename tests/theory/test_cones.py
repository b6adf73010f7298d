import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from rdr_cli.norms.group import group_transition
from rdr_cli.norms.l1 import l1_transition
from rdr_cli.norms.nonnegative_l1 import nonnegative_l1_transition
from rdr_cli.norms.schatten1 import schatten1_transition
from rdr_cli.theory import cones
from rdr_cli.theory import l1_volumes as angles
from rdr_cli.theory.l1_limit import psi, psi_inverse
from rdr_cli.theory.l1_volumes import l1_volumes
from rdr_cli.theory.normal import root


def test_psi_matches_monajemis_tables():
    assert psi(0.1) == pytest.approx(0.3287935055, abs=1e-10)
    assert psi(0.25) == pytest.approx(0.5828576144, abs=1e-10)
    assert psi_inverse(0.5) == pytest.approx(0.1928448, abs=1e-7)
    assert (psi(0), psi(1), psi_inverse(0), psi_inverse(1)) == (0, 1, 0, 1)
    assert psi(0.1, nonnegative=True) == pytest.approx(0.265304, abs=1e-6)


def test_psi_is_concave():
    assert (np.diff([psi(k / 50) for k in range(51)], 2) < 0).all()


@pytest.mark.parametrize("r", [0.02, 0.1, 0.5, 0.9])
def test_schatten_share_matches_quadrature(r):
    def objective(tau):
        tail = integrate.quad(lambda u: (u - tau) ** 2 * math.sqrt(4 - u * u) / math.pi, tau, 2)[0]
        return r + (1 - r) * (r * (1 + tau**2) + (1 - r) * tail)

    assert schatten1_transition(100, round(100 * r)).centre / 100**2 == pytest.approx(
        optimize.minimize_scalar(objective, bounds=(0, 2)).fun, abs=1e-8
    )


@pytest.mark.parametrize("dimension", [1, 2, 64, 2000])
def test_orthant_is_wendels_formula(dimension):
    law = cones.orthant(dimension, dimension)
    for rows in {1, dimension // 3 + 1, dimension // 2 + 1, dimension}:
        exact = sum(math.comb(dimension - 1, k) for k in range(rows)) / 2 ** (dimension - 1)
        assert law.probability(rows) == pytest.approx(exact, rel=1e-9)
    assert law.statistical_dimension == pytest.approx(dimension / 2)


def test_reference_values_at_64():
    assert cones.orthant(64, 64).probability(28) == pytest.approx(0.1567515, abs=1e-7)
    assert cones.orthant(64, 64).least_dimension(0.5) == 32
    law = l1_transition(64, 16)
    assert law.statistical_dimension == pytest.approx(36.639119, abs=1e-6)
    assert law.centre == pytest.approx(37.302887, abs=1e-6)
    assert law.probability(37) == pytest.approx(0.542001, abs=1e-6)
    assert law.least_dimension(0.95) == 44
    assert l1_transition(100, 11).probability(36) == pytest.approx(0.637333, abs=1e-6)


def test_planar_cones():
    """At e₁ the ℓ1 descent cone is a quadrant, or half of one, and the ball's spans 2·arcsin α."""
    assert l1_volumes(2, 1) == pytest.approx([0.25, 0.5, 0.25])
    assert l1_volumes(2, 1, True) == pytest.approx([3 / 8, 1 / 2, 1 / 8])
    assert cones.ball(2, 0.3).probability(1) == pytest.approx(1 - 2 * math.asin(0.3) / math.pi)


@pytest.mark.parametrize("sparsity", [1, 2, 30, 700, 1999, 2000])
def test_l1_volumes_are_stable_at_2000(sparsity):
    volumes, law = l1_volumes(2000, sparsity), l1_transition(2000, sparsity)
    assert volumes[1::2].sum() == pytest.approx(0.5, abs=1e-10)  # Gauss–Bonnet; only the even sum is imposed
    assert 0 <= law.centre - law.statistical_dimension < 1
    assert np.diff(law.probabilities).min() > -1e-11
    variance = volumes @ (np.arange(2001) - law.statistical_dimension) ** 2
    assert law.variance == pytest.approx(variance, abs=0.6)


@pytest.mark.parametrize(("dimension", "sparsity"), [(2, 1), (64, 16), (2000, 1), (2000, 700), (2000, 2000)])
def test_nonnegative_volumes_obey_gauss_bonnet_and_near_their_limit(dimension, sparsity):
    volumes, law = l1_volumes(dimension, sparsity, True), nonnegative_l1_transition(dimension, sparsity)
    assert [volumes[::2].sum(), volumes[1::2].sum()] == pytest.approx([0.5, 0.5], abs=1e-10)
    assert 0 <= law.centre - law.statistical_dimension < 1
    variance = volumes @ (np.arange(dimension + 1) - law.statistical_dimension) ** 2
    assert law.variance == pytest.approx(variance, abs=0.6)


def test_groups_of_one_are_l1_and_larger_ones_match_monajemis_tables():
    single, l1 = group_transition(1000, 1, 100), l1_transition(1000, 100)
    assert (single.centre, single.variance) == pytest.approx((l1.centre, l1.variance))
    for size, share in [(2, 0.4577), (4, 0.5101), (8, 0.5440)]:
        law = group_transition(20_000 * size, size, round(10_000 * share))
        assert law.centre / law.ambient_dim == pytest.approx(0.5, abs=3e-4)


def test_a_product_of_half_spaces_is_an_orthant_times_a_subspace():
    assert l1_transition(3, 3, 3).probabilities == pytest.approx(cones.orthant(6, 2).probabilities, abs=1e-12)


def test_beyond_2000_the_limit_continues_the_exact_law():
    for exact, limit in [
        (l1_transition(2000, 200), l1_transition(2001, 200)),
        (cones.ball(2000, 0.5), cones.ball(2001, 0.5)),
    ]:
        assert (exact.kind, limit.kind) == ("exact", "limit")
        assert abs(exact.least_dimension(0.99) - limit.least_dimension(0.99)) <= 2


def test_ball_is_a_beta_tail():
    assert cones.ball(64, 0.5).probability(20) == pytest.approx(stats.beta(10, 22).sf(0.25))


def test_root():
    assert root(math.cos, 0, 3) == pytest.approx(math.pi / 2, abs=1e-13)
    assert root(lambda x: x**9 - 1e-9, 0, 40) == pytest.approx(0.1)
    with pytest.raises(ValueError):
        root(math.cos, 0, 1)


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize(("dimension", "sparsity"), [(100, 1), (800, 2), (800, 150), (2000, 1), (2000, 500)])
def test_interpolated_angles_are_the_integrated_ones(dimension, sparsity, nonnegative, monkeypatch):
    volumes = l1_volumes(dimension, sparsity, nonnegative)
    monkeypatch.setattr(angles, "_KNOTS", dimension)
    monkeypatch.setattr(angles, "_log_internal", angles._log_internal.__wrapped__)
    integrated = l1_volumes.__wrapped__(dimension, sparsity, nonnegative)
    assert volumes[:-1] == pytest.approx(integrated[:-1], rel=1e-10, abs=1e-300)
