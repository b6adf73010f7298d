"""The sum of the groups' Euclidean lengths. T holds the vectors on the signal's active groups."""

import math
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import column_norms, nonzero, row_sizes
from rdr_cli.norms.base import ConicNorm
from rdr_cli.theory.normal import root
from rdr_cli.theory.transition import Transition, cached_law

_FAR = 40.0  # standard deviations, where a normal tail underflows


class Group(ConicNorm):
    def __init__(self, signal: Array) -> None:
        """The signal has one group in each row."""
        balanced = signal / row_sizes(signal)[:, None]
        lengths = column_norms(balanced.T)
        self.size, self.signs = signal.shape[1], (balanced / nonzero(lengths)[:, None]).ravel()
        self.on, self.idle = np.repeat(1.0 * (lengths > 0), self.size), 1.0 * (lengths == 0)

    def tangent(self, vector: Array) -> Array:
        return vector * self.on

    def sizes(self, vector: Array) -> Array:
        return (
            np.sqrt((vector * vector).reshape(-1, self.size) @ np.ones(self.size, vector.dtype)) * self.idle
        )

    def clipped(self, vector: Array, radius: float) -> Array:
        return vector * np.repeat(radius * self.idle / np.maximum(self.sizes(vector), radius), self.size)

    def axes(self) -> tuple[Array, Array]:
        identity = np.eye(len(self.on))
        return identity[:, self.on == 1], identity[:, self.on == 0]

    def dual_program(self, coordinates: Any) -> Any:
        import cvxpy as cp

        return cp.max(cp.norm(cp.reshape(coordinates, (-1, self.size), order="C"), axis=1))

    def program(self, vector: Any) -> Any:
        import cvxpy as cp

        return cp.sum(cp.norm(cp.reshape(vector, (-1, self.size), order="C"), axis=1))

    def face(self, subgradient: Array, gap: float) -> Array:
        """In each group where the subgradient has length 1, its direction."""
        groups = subgradient.reshape(-1, self.size)
        lengths = column_norms(groups.T)
        kept = np.eye(len(groups))[:, lengths >= 1 - gap]
        return np.repeat(kept, self.size, axis=0) * (groups / nonzero(lengths)[:, None]).reshape(-1, 1)


@cached_law
def group_transition(ambient_dim: int, group_size: int, active_groups: int) -> Transition:
    """The sum of the groups' norms. ‖Π_C g‖² is ‖g − τ·sign‖² on an active one, else (χ − τ)₊², summed.

    >>> round(group_transition(4000, 4, 100).centre / 4000, 6)
    0.244816
    """
    idle, half = ambient_dim // group_size - active_groups, group_size / 2

    def excess(tau: float, power: int) -> float:
        """E(χ − τ)₊ to this power, by the binomial theorem."""
        k = np.arange(power + 1)
        beyond = (
            2 ** (k / 2) * scipy.special.poch(half, k / 2) * scipy.special.gammaincc(half + k / 2, tau**2 / 2)
        )
        return float((scipy.special.comb(power, k) * (-tau) ** (power - k)) @ beyond)

    tau = root(lambda t: active_groups * t - idle * excess(t, 1), 0.0, math.sqrt(group_size) + _FAR)
    mean = active_groups * (group_size + tau**2) + idle * excess(tau, 2)
    spread = active_groups * (2 * group_size + 4 * tau**2) + idle * (excess(tau, 4) - excess(tau, 2) ** 2)
    return Transition(ambient_dim, mean, max(spread - 2 * mean, 0.0))
