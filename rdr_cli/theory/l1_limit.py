"""The ℓ1 descent cone in the limit of large size."""

from functools import lru_cache

from rdr_cli.theory.normal import excess_fourth, excess_mean, excess_square, root

_LARGEST_THRESHOLD = 40.0  # the normal tail underflows just below this


@lru_cache(maxsize=65_536)
def _threshold(fraction: float, sides: int) -> float:
    """The τ that minimises ρ(1 + τ²) + sides·(1 − ρ)q(τ)."""
    return root(lambda t: fraction * t - sides * (1 - fraction) * excess_mean(t), 0.0, _LARGEST_THRESHOLD)


def psi(fraction: float, nonnegative: bool = False) -> float:
    """ψ(ρ): the statistical dimension over D, at a vector with ρD nonzeros.

    >>> round(psi(0.1), 10)
    0.3287935055
    """
    if fraction == 0:
        return 0.0
    sides = 1 if nonnegative else 2
    tau = _threshold(fraction, sides)
    return fraction * (1 + tau**2) + sides * (1 - fraction) * excess_square(tau)


@lru_cache(maxsize=65_536)
def psi_inverse(share: float) -> float:
    """The ρ with ψ(ρ) = share."""
    return root(lambda fraction: psi(fraction) - share, 0.0, 1.0) if share > 0 else 0.0


def volume_variance(fraction: float, nonnegative: bool = False) -> float:
    """The variance of the intrinsic volumes over D: Var‖Πg‖² − 2δ, with Π the projector on the cone.

    To first order ‖Πg‖² is a sum of independent terms: (γ − τ)² on the support, (|γ| − τ)₊² off it.
    """
    sides = 1 if nonnegative else 2
    tau = _threshold(fraction, sides)
    off_support = sides * excess_fourth(tau) - (sides * excess_square(tau)) ** 2
    return fraction * (2 + 4 * tau**2) + (1 - fraction) * off_support - 2 * psi(fraction, nonnegative)
