"""The transitions of the simplest cones. Those of descent cones are with their norms, in `norms/`."""

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.theory.transition import Transition, cached_law


@cached_law
def orthant(ambient_dim: int, constrained: int) -> Transition:
    """An orthant in `constrained` coordinates times a subspace in the rest, by Wendel's formula."""

    def exact() -> Array:
        spare = np.arange(ambient_dim + 1) - (ambient_dim - constrained) - 1
        return np.where(spare < 0, 0.0, scipy.special.bdtr(np.maximum(spare, 0), constrained - 1, 0.5))

    return Transition(ambient_dim, ambient_dim - constrained / 2, constrained / 4, exact)


@cached_law
def ball(ambient_dim: int, radius: float) -> Transition:
    """The ball around e₁: success has probability P(Beta(d/2, (D − d)/2) > α²)."""

    def exact() -> Array:
        rows = np.arange(1, ambient_dim)
        inner = scipy.special.betaincc(rows / 2, (ambient_dim - rows) / 2, radius**2)
        return np.concatenate([[0.0], inner, [1.0]])

    centre = radius**2 * ambient_dim
    return Transition(ambient_dim, centre, 2 * centre * (1 - radius**2), exact)


def subspace(ambient_dim: int, dimension: int) -> Transition:
    return Transition(ambient_dim, dimension, subspace=True)
