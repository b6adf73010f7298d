"""Moments of the standard normal variable γ, and the root finder that the formulas share."""

import math
from collections.abc import Callable

_ROOT_TOLERANCE = 1e-14  # near rounding, so that nested roots keep ten digits


def density(t: float) -> float:
    return math.exp(-t * t / 2) / math.sqrt(2 * math.pi)


def tail(t: float) -> float:
    """P(γ > t)."""
    return math.erfc(t / math.sqrt(2)) / 2


def excess_mean(t: float) -> float:
    """E(γ − t)₊."""
    return density(t) - t * tail(t)


def excess_square(t: float) -> float:
    """q(t) = E(γ − t)₊²."""
    return (1 + t * t) * tail(t) - t * density(t)


def excess_fourth(t: float) -> float:
    """E(γ − t)₊⁴."""
    return (t**4 + 6 * t * t + 3) * tail(t) - (t**3 + 5 * t) * density(t)


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """The root between two points where `function` has opposite signs, by Ridders' method.

    Importing scipy.optimize for this would double the time that `rdr predict` takes.
    """
    at_low, at_high = function(low), function(high)
    if min(at_low, at_high) > 0 or max(at_low, at_high) < 0:
        raise ValueError("the interval does not bracket a root")
    guess, moved = low, math.inf
    while at_low and at_high and min(moved, abs(high - low)) > _ROOT_TOLERANCE * max(abs(guess), 1e-3):
        middle = (low + high) / 2
        at_middle = function(middle)
        spread = math.hypot(at_middle, math.sqrt(abs(at_low)) * math.sqrt(abs(at_high)))
        previous, guess = guess, middle + (middle - low) * math.copysign(1, at_low) * at_middle / spread
        moved = abs(guess - previous) if moved < math.inf else abs(high - low)
        for point, value in ((middle, at_middle), (guess, function(guess))):
            if (value > 0) == (at_low > 0):
                low, at_low = point, value
            else:
                high, at_high = point, value
    return low if abs(at_low) <= abs(at_high) else high
