"""The ℓ1 norm on nonnegative vectors. Its dual ball is one-sided, and steps are ≥ 0 off the support."""

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.norms.l1 import L1
from rdr_cli.theory.l1_limit import psi, volume_variance
from rdr_cli.theory.l1_volumes import l1_volumes
from rdr_cli.theory.transition import Transition, cached_law, from_volumes


class NonnegativeL1(L1):
    nonnegative = True

    def sizes(self, vector: Array) -> Array:
        return vector * self.off

    def clipped(self, vector: Array, radius: float) -> Array:
        return np.minimum(vector, radius) * self.off


@cached_law
def nonnegative_l1_transition(ambient_dim: int, sparsity: int) -> Transition:
    fraction = sparsity / ambient_dim
    return Transition(
        ambient_dim,
        ambient_dim * psi(fraction, True),
        ambient_dim * volume_variance(fraction, True),
        lambda: from_volumes(l1_volumes(ambient_dim, sparsity, True)),
    )
