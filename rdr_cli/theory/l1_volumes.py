"""The intrinsic volumes of the ℓ1 descent cones at finite size.

With N = D − s and L = s + j, v[L − 1] = C(N, j)·A·B for j = 0..N, where A and B are an external
and an internal angle of the cross-polytope. For a nonnegative vector they are those of a simplex, which
has 2⁻ʲ as many such faces, and the faces along which the norm falls add C(N, j)·2⁻ᴺ·P to v[L].
All the work is in logarithms.
"""

from functools import lru_cache

import numpy as np
import scipy

from rdr_cli.core.arrays import Array

_PANEL, _NODES = 0.5, 10  # Gauss–Legendre panels; A's integrand is never narrower than about ¼
_STEP, _STEPS = 0.4, 48  # trapezoid for B in standard deviations; it converges geometrically
_NEWTON_STEPS = 8  # any contour gives the same integral, so the saddle point need not be exact
_KNOTS = 32  # of the interpolant of ln B; its error is then about that of rounding, up to D = 2,000
_ROOT_TWO = 2**0.5


@lru_cache(maxsize=256)
def l1_volumes(ambient_dim: int, sparsity: int, nonnegative: bool = False) -> Array:
    """v[0..D] at a vector with `sparsity` ≥ 1 nonzeros."""
    free = ambient_dim - sparsity
    j = np.arange(free + 1)
    log_gamma = scipy.special.gammaln
    log_faces = log_gamma(free + 1) - log_gamma(j + 1) - log_gamma(free - j + 1)
    count = 64 * (free // 64 + 1)  # rounded up to share the cache
    external = _log_external(ambient_dim, nonnegative)[sparsity - 1 :] - nonnegative * np.log(2) * j
    volumes = np.zeros(ambient_dim + 1)
    volumes[sparsity - 1 : -1] = np.exp(log_faces + external + _log_internal(sparsity, count)[: free + 1])
    if nonnegative:
        falling = _log_internal(sparsity, count, below=True)[: free + 1]
        volumes[sparsity:] += np.exp(log_faces - free * np.log(2) + falling)
    else:
        volumes[-1] = max(0.5 - volumes[ambient_dim % 2 :: 2].sum(), 0.0)
    return volumes


@lru_cache(maxsize=256)
def _log_external(ambient_dim: int, nonnegative: bool) -> Array:
    """ln A for L = 1..D, where A = ∫₀^∞ φ(x) erf(x/√(2L))^(D−L) dx, or with Φ(x/√L) in place of erf.

    The integrand peaks below √D.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    starts = np.arange(0, ambient_dim**0.5 + 9, _PANEL)
    x = (starts[:, None] + _PANEL * (nodes + 1) / 2).ravel()
    size = np.arange(1, ambient_dim + 1)[:, None]
    inside = scipy.special.erf(x / np.sqrt(2 * size))
    logs = (ambient_dim - size) * np.log((1 + inside) / 2 if nonnegative else inside) - x**2 / 2
    peak = logs.max(axis=1)
    integral = np.exp(logs - peak[:, None]) @ np.tile(weights * _PANEL / 2, len(starts))
    return peak + np.log(integral / np.sqrt(2 * np.pi))


@lru_cache(maxsize=256)
def _log_internal(sparsity: int, count: int, below: bool = False) -> Array:
    """ln B for j < count. Its integral is analytic in ln(1 + j), so a few real j determine the rest."""
    j = np.arange(count)
    if count <= 2 * _KNOTS:
        return _log_internal_at(sparsity, j, below)
    curve = np.polynomial.Chebyshev.interpolate(
        lambda log: _log_internal_at(sparsity, np.expm1(log), below), _KNOTS - 1, (0, np.log(count))
    )
    return np.asarray(curve(np.log1p(j)))


def _log_internal_at(sparsity: int, j: Array, below: bool) -> Array:
    """ln B, where B is √(2πL) times the density at 0 of a sum of s normals and j half-normals.

    The density is (1/π)∫₀^∞ Re exp K(c + it) dt, with K(z) = sz²/2 + j·ln erfcx(−z/√2) least at c.
    With `below`, ln P, the chance that the sum is negative: K gains −ln(−z), whose pole needs finer steps.
    """
    j = j[:, None]
    size, finer = sparsity + j, 2 if below else 1
    c = -(j + below) / np.sqrt(sparsity * size)
    for _ in range(_NEWTON_STEPS):
        mills = np.sqrt(2 / np.pi) / scipy.special.erfcx(-c / _ROOT_TWO)
        pole = -1 / c if below else 0
        curvature = size - j * mills * (c + mills) + pole**2
        c = c - (size * c + j * mills + pole) / curvature
    step = _STEP / finer / np.sqrt(curvature)
    z = c + 1j * step * np.arange(_STEPS * finer)
    cumulant = sparsity * z**2 / 2 + j * np.log(scipy.special.erfcx(-z / _ROOT_TWO))
    cumulant -= np.log(-z if below else 1 / np.sqrt(2 * np.pi * size))
    peak = cumulant[:, :1].real
    integral = step * (np.exp(cumulant - peak).real.sum(axis=1, keepdims=True) - 0.5) / np.pi
    return (peak + np.log(integral)).ravel()
