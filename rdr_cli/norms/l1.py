"""The ℓ1 norm. T holds the vectors on the signal's support."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.tolerances import TIE
from rdr_cli.norms.base import Norm
from rdr_cli.theory.l1_limit import psi, volume_variance
from rdr_cli.theory.l1_volumes import l1_volumes
from rdr_cli.theory.transition import Transition, cached_law, from_volumes


class L1(Norm):
    least_margin = 100 * TIE

    def __init__(self, signal: Array) -> None:
        self.signs = np.sign(signal, dtype=float)
        self.on = np.abs(self.signs)
        self.off = 1 - self.on

    def tangent(self, vector: Array) -> Array:
        return vector * self.on

    def sizes(self, vector: Array) -> Array:
        return np.abs(vector) * self.off

    def clipped(self, vector: Array, radius: float) -> Array:
        return vector.clip(-radius, radius) * self.off

    def excess(self, radius: float) -> Callable[[Array], Array]:
        upper = self.signs + radius * self.off
        lower = np.where(self.off, -np.inf if self.nonnegative else -radius, self.signs)
        return lambda vector: vector - np.maximum(np.minimum(vector, upper), lower)


@cached_law
def l1_transition(ambient_dim: int, *sparsities: int) -> Transition:
    """The ℓ1 descent cone, or a product of them, whose intrinsic volumes convolve."""
    fractions = [sparsity / ambient_dim for sparsity in sparsities]
    return Transition(
        ambient_dim * len(sparsities),
        ambient_dim * sum(map(psi, fractions)),
        ambient_dim * sum(map(volume_variance, fractions)),
        lambda: from_volumes(reduce(np.convolve, [l1_volumes(ambient_dim, s) for s in sparsities])),
    )
