"""The Schatten-1 (nuclear) norm of a matrix that is flattened by rows.

With X⋆ = U·diag(σ, 0)·Vᵀ, T⊥ is the corner: the block that is orthogonal to both of X⋆'s subspaces.
"""

import math
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Size
from rdr_cli.norms.base import ConicNorm
from rdr_cli.theory.normal import root
from rdr_cli.theory.transition import Transition, cached_law

_NODES = 4096  # of the midpoint rule over a spectrum, which then errs by about 1e-10


class Schatten1(ConicNorm):
    def __init__(self, left: Array, right: Array, rank: int) -> None:
        """`left` and `right` are orthogonal; their first `rank` columns are X⋆'s singular vectors."""
        self.left, self.right, self.rank = left, right, rank
        self.signs = (left[:, :rank] @ right[:, :rank].T).ravel()

    def _corner(self, vector: Array) -> Array:
        return self.left[:, self.rank :].T @ vector.reshape(len(self.left), -1) @ self.right[:, self.rank :]

    def _from_corner(self, corner: Array) -> Array:
        return (self.left[:, self.rank :] @ corner @ self.right[:, self.rank :].T).ravel()

    def tangent(self, vector: Array) -> Array:
        return vector - self._from_corner(self._corner(vector))

    def sizes(self, vector: Array) -> Array:
        return np.linalg.svd(self._corner(vector), compute_uv=False)

    def clipped(self, vector: Array, radius: float) -> Array:
        corner = self._corner(vector)
        wide = corner if len(corner) <= corner.shape[1] else corner.T
        # Half the cost of an SVD, and as accurate for the large singular values, which are all that change.
        squares, axes = np.linalg.eigh(wide @ wide.T)
        wide -= axes * (1 - radius / np.sqrt(np.maximum(squares, radius**2))) @ (axes.T @ wide)
        return self._from_corner(corner)

    def axes(self) -> tuple[Array, Array]:
        rotation = np.kron(self.left, self.right)
        corner = np.outer(*(np.arange(len(side)) >= self.rank for side in (self.left, self.right))).ravel()
        return rotation[:, ~corner], rotation[:, corner]

    def dual_program(self, coordinates: Any) -> Any:
        import cvxpy as cp

        return cp.sigma_max(cp.reshape(coordinates, (len(self.left) - self.rank, -1), order="C"))

    def program(self, vector: Any) -> Any:
        import cvxpy as cp

        return cp.normNuc(cp.reshape(vector, (len(self.left), -1), order="C"))

    def face(self, subgradient: Array, gap: float) -> Array:
        """USVᵀ for symmetric S, where U and V hold the subgradient's singular vectors of value 1."""
        left, values, right = np.linalg.svd(subgradient.reshape(len(self.left), -1), full_matrices=False)
        count = int((values >= 1 - gap).sum())
        pairs = np.einsum("ai,jb->abij", left[:, :count], right[:count]).reshape(-1, count, count)
        sums = (pairs + pairs.swapaxes(1, 2))[:, *np.triu_indices(count)]
        return sums / np.linalg.norm(sums, axis=0)


class DiagonalSchatten1(Schatten1):
    """The norm at diag(1, …, 1, 0, …, 0), for projections. Any shape fits, as it has no bases."""

    def __init__(self, shape: Size, rank: int) -> None:
        self.shape, self.rank = shape, rank
        self.signs = (np.eye(*shape) * (np.arange(shape[1]) < rank)).ravel()

    def _corner(self, vector: Array) -> Array:
        return vector.reshape(self.shape)[self.rank :, self.rank :].copy()

    def _from_corner(self, corner: Array) -> Array:
        return np.pad(corner, (self.rank, 0)).ravel()


@cached_law
def schatten1_transition(side: int, rank: int, other_side: int | None = None) -> Transition:
    """‖Π_C G‖² is Σ(σ − τ)₊² over the corner's singular values, Σ(γ − τ)² on the rank, and a χ² for the rest.

    The corner is m × n with m ≤ n and y = m/n. Its σ²/n tend to 1 + y + 2√y·cos θ, by Marchenko and Pastur's
    law, and a sum of f(θ) = Σ aₖ cos kθ over them has variance ½ Σ k·aₖ².

    >>> [round(schatten1_transition(100, 10, side).centre / (100 * side), 6) for side in (100, 200)]
    [0.351144, 0.280865]
    """
    short, long = sorted((side - rank, (other_side or side) - rank))
    entries = side * (other_side or side)
    if short == 0:
        return Transition(entries, entries, 0.0)
    angles, y = (np.arange(_NODES) + 0.5) * np.pi / _NODES, short / long
    squares = 1 + y + 2 * math.sqrt(y) * np.cos(angles)
    counts, values = 2 * short / _NODES * np.sin(angles) ** 2 / squares, np.sqrt(long * squares)
    tau = root(lambda t: rank * t - counts @ np.maximum(values - t, 0), 0.0, values[0])
    terms = np.maximum(values - tau, 0) ** 2
    cosines = np.abs(np.fft.rfft(np.append(terms, terms[::-1]))) / _NODES
    free = entries - short * long
    mean = free + rank * tau**2 + counts @ terms
    spread = 2 * free + 4 * rank * tau**2 + np.arange(len(cosines)) @ cosines**2 / 2
    return Transition(entries, float(mean), float(spread - 2 * mean))
