"""The prediction error of the constrained LASSO, over the noise variance."""

import math

from rdr_cli.theory.l1_limit import psi
from rdr_cli.theory.normal import density, excess_mean, root, tail


def error_bound(predictors: int, samples: int, sparsity: int) -> float:
    """Oymak and Tropp's n/(n − pψ(s/p)), reached as the noise vanishes; NaN below the transition."""
    spare = samples - predictors * psi(sparsity / predictors)
    return samples / spare if spare > 0 else math.nan


def finite_noise_error(predictors: int, samples: int, sparsity: int, noise: float) -> float:
    """The large-size prediction for unit coefficients; NaN where the fit would be exact.

    The estimate behaves as β⋆ + τγ, soft-thresholded at aτ. The threshold makes its mean ℓ1 norm
    that of β⋆, and τ² = (σ² + e)/n with e its mean squared error. Then MSEP = σ² + e = nτ².
    """
    zeros = predictors - sparsity

    def threshold(mean: float) -> float:
        """The a for coefficients of size `mean` = 1/τ; written so that nothing cancels for small τ."""

        def surplus(a: float) -> float:
            return sparsity * (excess_mean(mean - a) + excess_mean(mean + a) - a) + 2 * zeros * excess_mean(a)

        return root(surplus, 0.0, 40.0)

    def balance(log_relative: float) -> float:
        relative = math.exp(log_relative)
        mean = math.sqrt(samples / relative) / noise
        a = threshold(mean)
        return 1 - 1 / relative - (sparsity * _risk(mean, a) + zeros * _risk(0.0, a)) / samples

    # The error cannot exceed the squared diameter of the ℓ1 ball.
    relative = math.exp(root(balance, 0.0, math.log(2 + (2 * sparsity / noise) ** 2)))
    mean = math.sqrt(samples / relative) / noise
    a = threshold(mean)
    nonzeros = sparsity * (tail(a - mean) + tail(a + mean)) + 2 * zeros * tail(a)
    return relative if nonzeros < samples else math.nan


def _risk(mean: float, a: float) -> float:
    """E(soft(mean + γ; a) − mean)²."""
    dead = tail(mean - a) - tail(mean + a)
    edges = (a - mean) * density(a + mean) + (a + mean) * density(a - mean)
    return 1 + a * a + (mean * mean - a * a - 1) * dead - edges
