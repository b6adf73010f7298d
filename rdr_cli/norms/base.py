"""A norm, seen from the signal.

There is a subspace T (the support, or the tangent space) and a vector E in it (the signs, or UVᵀ), such
that the subdifferential is E plus the dual norm's unit ball in T⊥. Recovery is sharp exactly when no null
vector lies in T, and some w in the row space equals E on T and has dual norm below 1 in T⊥.
Otherwise the norm's slope is at most 0 along some null vector. If it is just 0, a curved norm may still rise.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import largest
from rdr_cli.core.tolerances import INTERIOR_POINT_GAP


class Norm(ABC):
    """Each method takes a whole vector, and keeps its precision."""

    signs: Array  # E
    least_margin = 2 * INTERIOR_POINT_GAP  # of a success; the exact solver might take less for a tie
    nonnegative = False  # whether x ≥ 0 is imposed, so that a step may not be negative in T⊥

    @abstractmethod
    def tangent(self, vector: Array) -> Array:
        """The projection on T."""

    @abstractmethod
    def sizes(self, vector: Array) -> Array:
        """Numbers whose sum is the norm of the part in T⊥, and whose largest is its dual norm."""

    @abstractmethod
    def clipped(self, vector: Array, radius: float) -> Array:
        """The projection on the dual norm's ball in T⊥."""

    def excess(self, radius: float) -> Callable[[Array], Array]:
        """What a vector has beyond its projection on E plus that ball."""
        return lambda vector: vector - self.signs - self.clipped(vector, radius)

    def dual(self, vector: Array) -> float:
        """The dual norm of the part in T⊥."""
        return largest(self.sizes(vector))

    def slope(self, vector: Array) -> float:
        """The norm's derivative at the signal, along the vector."""
        return float(self.signs.dot(vector) + self.sizes(vector).sum())

    def projection(self, vector: Array) -> float:
        """The squared length of the vector's projection on the descent cone.

        It is the squared distance to the nearest multiple τ ≥ 0 of the subdifferential, which is
        ‖(part in T) − τE‖² + ‖(sizes − τ)₊‖². The best τ is a weighted mean of ⟨E, vector⟩/‖E‖² and of the
        sizes above it, and is the largest such mean.
        """
        sizes = self.sizes(vector)
        totals = self.signs @ vector + np.cumsum(np.append(0.0, np.sort(sizes)[::-1]))
        tau = max((totals / (self.signs @ self.signs + np.arange(len(totals)))).max(), 0.0)
        inside, outside = self.tangent(vector) - tau * self.signs, np.maximum(sizes - tau, 0)
        return float(inside @ inside + outside @ outside)

    def single(self) -> Self:
        """A copy that works in single precision."""
        twin = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray) and value.dtype == float:
                setattr(twin, name, value.astype(np.float32))
        return twin


class ConicNorm(Norm):
    """A norm whose exact solver is a conic program."""

    @abstractmethod
    def axes(self) -> tuple[Array, Array]:
        """Orthonormal columns that span T, and others that span T⊥."""

    @abstractmethod
    def dual_program(self, coordinates: Any) -> Any:
        """The dual norm of a CVXPY vector of coordinates in T⊥."""

    @abstractmethod
    def program(self, vector: Any) -> Any:
        """The norm itself, of a CVXPY vector."""

    @abstractmethod
    def face(self, subgradient: Array, gap: float) -> Array:
        """Orthonormal columns that span every x with ‖x‖ = ⟨subgradient, x⟩.

        A size in T⊥ within `gap` of 1 counts as 1.
        """
