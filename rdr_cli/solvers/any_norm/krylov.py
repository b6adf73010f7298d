"""Conjugate gradients for a positive semidefinite G that is known by its products."""

from collections.abc import Callable

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.tolerances import RIDGE

Product = Callable[[Array], Array]

_STEPS = 2000  # enough for a condition number of 10⁴ or so
_CHANCE = 1e-10  # about the probability, over the random vector, that `least_eigenvalue` is too high


def solve(gram: Product, target: Array, error: float) -> tuple[Array, float]:
    """x = q(G)·target for a polynomial q, with ‖Gx − target‖ ≤ error; and q(0), infinite if it fails."""
    solution, residual, direction = np.zeros_like(target), target.copy(), target.copy()
    size, at_zero, direction_at_zero = float(residual.dot(residual)), 0.0, 1.0
    for _ in range(_STEPS):
        if size <= error**2:
            return solution, at_zero
        image = gram(direction)
        curvature = float(direction.dot(image))
        if not curvature > RIDGE * float(direction.dot(direction)):
            break
        solution += size / curvature * direction
        residual -= size / curvature * image
        at_zero += size / curvature * direction_at_zero
        size, before = float(residual.dot(residual)), size
        direction = residual + size / before * direction
        direction_at_zero = 1 + size / before * direction_at_zero
    return solution, np.inf


def least_eigenvalue(gram: Product, gaussian: Array) -> float:
    """A lower bound, perhaps 0, on the subspace in which `gaussian` is a standard normal vector.

    The residual is p(G)·gaussian, where p(λ) = 1 − λq(λ) has positive roots, so that p(λ) ≥ 1 − λq(0)
    below them. An eigenvalue under 1/(2q(0)) would leave half of its component of `gaussian` in the
    residual, and that component is not below twice _CHANCE.
    """
    return 1 / (2 * solve(gram, gaussian, _CHANCE)[1] or 1.0)
