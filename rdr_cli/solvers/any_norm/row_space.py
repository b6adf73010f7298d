"""The row space W of a map, with the quickest way to it that the map allows.

Π̂ is the map with its rows scaled to about unit length, and P the projection on W.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, reduce
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import column_norms, length, nonzero, row_sizes
from rdr_cli.core.maps import Dense, LinearMap, padded
from rdr_cli.core.tolerances import ROUNDING
from rdr_cli.solvers.any_norm import krylov

_FACTORED_UP_TO = 1_000_000  # entries of a sparse map or operator; beyond this, its own products are faster

# Where Π̂ has a singular value below this, rounding can tilt the computed W by a hundredth of WELL_POSED.
_INDEPENDENT = 1e-7

# Random vectors whose images measure the rows. A row is over √8 times its measure once in 10⁹.
_PROBES, _UNDERESTIMATE = 32, 8


class RowSpace(ABC):
    linear: LinearMap
    row_norms: Array | float  # that make Π̂
    least: float  # a lower bound on the singular values of Π̂, less its zero rows
    gain = 1.0  # an upper bound on the norm of K

    @abstractmethod
    def pull(self, vector: Array) -> Array:
        """Kv, for a positive semidefinite K whose range is W; P where that is quick. Keeps the precision."""

    @abstractmethod
    def weights(self, vector: Array) -> Array:
        """A y with Πᵀy = Pv, in double precision."""

    def project(self, vector: Array) -> Array:
        return self.pull(vector)

    def distance_to_null_space(self, vector: Array) -> float:
        """An upper bound on ‖Pv‖, from the map's own product."""
        image = length(self.linear.apply(vector) / self.row_norms) + ROUNDING * length(vector)
        return image / self.least if self.least else math.inf


class Orthogonal(RowSpace):
    """For orthogonal rows of one length, P is two products."""

    least = 1.0

    def __init__(self, linear: LinearMap, row_norm: float) -> None:
        self.linear, self.row_norms = linear, row_norm

    def pull(self, vector: Array) -> Array:
        return self.linear.adjoint(self.weights(vector))

    def weights(self, vector: Array) -> Array:
        return self.linear.apply(vector) / self.row_norms**2


class Iterative(RowSpace):
    """K = Π̂ᵀΠ̂, and P by conjugate gradients."""

    row_norms: Array

    def __init__(self, linear: LinearMap) -> None:
        rows, columns = linear.shape
        rng = np.random.default_rng(0)
        images = (linear.apply(rng.standard_normal(columns)) for _ in range(_PROBES))
        norms = reduce(np.hypot, images) / math.sqrt(_PROBES)
        self.linear, self.row_norms, self.gain = linear, nonzero(norms), _UNDERESTIMATE * rows
        self._gaussian = rng.standard_normal(rows) * (norms > 0)

    def _apply(self, vector: Array) -> Array:
        return self.linear.apply(vector.astype(float, copy=False)) / self.row_norms

    def _gram(self, weights: Array) -> Array:
        return self._apply(self.linear.adjoint(weights / self.row_norms))

    @cached_property
    def least(self) -> float:  # type: ignore[override]
        return math.sqrt(krylov.least_eigenvalue(self._gram, self._gaussian))

    def pull(self, vector: Array) -> Array:
        return self.linear.adjoint(self._apply(vector) / self.row_norms).astype(vector.dtype, copy=False)

    def weights(self, vector: Array) -> Array:
        error = 10 * float(np.finfo(vector.dtype).eps) * length(vector)
        return krylov.solve(self._gram, self._apply(vector), error)[0] / self.row_norms

    def project(self, vector: Array) -> Array:
        return self.linear.adjoint(self.weights(vector)).astype(vector.dtype, copy=False)


def leading_inverse(triangle: Array, floor: float) -> tuple[Array, Array]:
    """R⁻¹, and a lower bound on the singular values of each leading block of R, while that is above `floor`.

    Pivots can hide a small singular value. But a leading block of R⁻¹ inverts that of R.
    """
    count = np.count_nonzero(np.minimum.accumulate(np.abs(triangle.diagonal())) > floor)
    inverse = scipy.linalg.lapack.dtrtri(triangle[:count, :count])[0] if count else np.eye(0)
    with np.errstate(over="ignore", invalid="ignore"):
        bounds = np.cumsum(column_norms(inverse) ** 2) ** -0.5
    return inverse, bounds[bounds > floor]


class Factorisation:
    """Π̂ᵀ = QR for a dense map. Each prefix of Q spans the row space of a prefix of the rows."""

    def __init__(self, entries: Array) -> None:
        rows, columns = entries.shape
        sizes = row_sizes(entries)
        unit = entries / sizes[:, None]
        lengths = nonzero(column_norms(unit.T))
        unit /= lengths[:, None]
        self.entries, self.row_norms = entries, sizes * lengths
        mode = "full" if 2 * rows > columns else "economic"
        basis, triangle = scipy.linalg.qr(unit[:columns].T, True, mode=mode, check_finite=False)
        self.bases = {np.dtype(kind): np.ascontiguousarray(basis.T, kind) for kind in (np.float32, float)}
        self.inverse, self.least = leading_inverse(triangle, _INDEPENDENT)

    def first(self, rows: int) -> RowSpace | None:
        """None where those rows are too near to dependent."""
        rank = min(rows, self.entries.shape[1])
        return Factored(self, rows, rank) if rank <= len(self.least) else None


class Prefixes:
    """A search that starts low in a tall grid seldom climbs far, so the first QR may cover only its reach."""

    def __init__(self, entries: Array) -> None:
        self.entries = entries
        self.factors: Factorisation | None = None

    def first(self, rows: int) -> RowSpace | None:
        if self.factors is None or rows > len(self.factors.entries):
            low = self.factors is None and 2 * rows <= len(self.entries)
            self.factors = None  # before the next is made
            self.factors = Factorisation(self.entries[: rows + rows // 2] if low else self.entries)
        return self.factors.first(rows)


class Factored(RowSpace):
    """P from an orthonormal basis of W or of the null space, whichever is smaller."""

    def __init__(self, whole: Factorisation, rows: int, rank: int) -> None:
        self.whole, self.rank, self.least = whole, rank, whole.least.item(rank - 1)
        self.linear, self.row_norms = Dense(whole.entries[:rows]), whole.row_norms[:rows]
        self.few_rows = 2 * rank <= self.linear.shape[1]

    def basis(self, precision: np.dtype[Any]) -> Array:
        """Its vectors, in rows: those of W if there are `few_rows`."""
        whole = self.whole.bases[precision]
        return whole[: self.rank] if self.few_rows else whole[self.rank :]

    def pull(self, vector: Array) -> Array:
        basis = self.basis(vector.dtype)
        projected = basis.dot(vector).dot(basis)
        return projected if self.few_rows else vector - projected

    def weights(self, vector: Array) -> Array:
        rank, coordinates = self.rank, self.whole.bases[vector.dtype][: self.rank] @ vector
        return padded(self.whole.inverse[:rank, :rank] @ coordinates, self.linear.shape[0]) / self.row_norms


def row_spaces(linear: LinearMap) -> Callable[[int], RowSpace | None]:
    """The row space of the first rows, as a function of their number."""
    if row_norm := linear.row_norm:
        return lambda rows: Orthogonal(linear.first(rows), row_norm)
    if isinstance(linear, Dense) or math.prod(linear.shape) <= _FACTORED_UP_TO:
        return Prefixes(linear.dense()).first
    return lambda rows: Iterative(linear.first(rows))
