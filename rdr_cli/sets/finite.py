"""Finite sets of points."""

import math
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import InputError
from rdr_cli.core.limits import MATRIX_ENTRIES, check_matrix_size
from rdr_cli.core.linear import column_norms, orthonormal_rows
from rdr_cli.core.maps import as_map
from rdr_cli.core.parameters import Parameter, count
from rdr_cli.core.records import Curve, Theory
from rdr_cli.core.seeds import stream
from rdr_cli.core.tolerances import TIE
from rdr_cli.core.trial import Trial
from rdr_cli.sets.abilities import (
    Deviates,
    Distinct,
    Supports,
)
from rdr_cli.sets.own_points import FromFile
from rdr_cli.solvers.answers import Optimum
from rdr_cli.theory import widths

_DENSE_ENTRIES = 4_000_000  # a larger sparse file stays sparse


def squared_norms(points: Any) -> Array:
    """Of the rows of an array or a sparse array."""
    if scipy.sparse.issparse(points):
        return points.multiply(points).sum(axis=1)
    return np.einsum("ij,ij->i", points, points)


def _centred(points: Any) -> Any:
    if not scipy.sparse.issparse(points):
        points = np.unique(points, axis=0)
        points -= points.mean(axis=0)
        return points
    # Only a column that is mostly nonzero can have a mean beyond its spread, so the others stay sparse.
    full = 2 * np.bincount(points.indices, minlength=points.shape[1]) > points.shape[0]
    centre = scipy.sparse.csr_array(np.where(full, points.mean(axis=0), 0.0)[None])
    return points - centre[np.zeros(points.shape[0], int)]


def _without_repeats(points: Any) -> Any:
    """Points within TIE of the set's radius are one: rounding would swamp their difference's image."""
    # Along a generic direction, such points are neighbours.
    order = np.argsort(points @ stream("direction").standard_normal(points.shape[1]))
    steps = points[order[1:]]
    steps -= points[order[:-1]]
    kept = order[np.append(True, squared_norms(steps) > TIE**2 * squared_norms(points).max())]
    if len(kept) < 2:
        raise InputError("distances need at least two distinct points")
    del steps
    return points[kept]


def _rank(points: Any) -> int:
    """Or an upper bound, where the points are too many to be held densely."""
    if math.prod(points.shape) > MATRIX_ENTRIES:
        return int(min(points.shape))
    return int(np.linalg.matrix_rank(as_map(points).dense()))


class Finite(Supports, Deviates, Distinct):
    """The rows of `points(cell)`, which is an array or a sparse array."""

    def points(self, cell: Cell) -> Array:
        raise NotImplementedError

    def members(self, cell: Cell) -> Array:
        return self.keep("members", cell, lambda: self.points(cell))

    def arrays(self, cell: Cell, trial: Trial) -> dict[str, Array]:
        return {"points": self.members(cell)}

    def distinct(self, cell: Cell) -> Array:
        """The points without repeats, centred so that their differences lose no digits under a map."""

        return self.keep("distinct", cell, lambda: _without_repeats(_centred(self.members(cell))))

    def support(self, vector: Array, cell: Cell) -> float:
        return float((self.members(cell) @ vector).max())

    def complexity(self, cell: Cell) -> float:
        points = self.members(cell)

        def sample() -> float:
            return widths.sampled_width(
                lambda g: np.abs(g @ points.T).max(axis=1), points.shape[1], points.shape[0]
            )

        return self.keep("complexity", cell, sample)

    def width_theory(self, cell: Cell, measure: str, absolute: bool) -> Theory:
        points = self.members(cell)
        rank, radius = self.keep("rank", cell, lambda: _rank(points)), squared_norms(points).max() ** 0.5
        bound = widths.finite_width_bound(points.shape[0] * (1 + absolute), radius, rank)
        return {Curve("bound", "From the count and the rank", "bound", measure): bound}

    def deviation(self, matrix: Array, cell: Cell) -> Optimum:
        points = self.members(cell)
        step = max(_DENSE_ENTRIES // len(matrix), 1)  # so that the images are never all held at once
        blocks = (points[first : first + step] for first in range(0, points.shape[0], step))
        lengths = np.concatenate([column_norms(matrix @ block.T) for block in blocks])
        gaps = np.abs(lengths - math.sqrt(len(matrix)) * np.sqrt(squared_norms(points)))
        return Optimum(float(gaps.max()), as_map(points[[gaps.argmax()]]).dense()[0])


class BasisVectors(Finite):
    """The coordinate vectors."""

    name = "basis_vectors"

    def check(self, cell: Cell) -> None:
        check_matrix_size(cell["ambient_dim"], cell["ambient_dim"], "the set")

    def points(self, cell: Cell) -> Array:
        return np.eye(cell["ambient_dim"])

    def complexity(self, cell: Cell) -> float:
        return widths.largest_normal(cell["ambient_dim"], absolute=True)

    def width_theory(self, cell: Cell, measure: str, absolute: bool) -> Theory:
        return {
            Curve("exact", "Gaussian", "exact", measure): widths.largest_normal(cell["ambient_dim"], absolute)
        }


class RandomPoints(Finite):
    """Random unit vectors, the same in every trial: of full rank, of low rank, or sparse."""

    name = "random_points"
    parameters = (
        count("count", "Number of points N", default=100),
        count("rank", "Rank r", default=None, at_most="ambient_dim"),
        count("nonzeros", "Nonzeros in a point", default=None, at_most="ambient_dim"),
        Parameter("norm", float, "Norm of a point", default=1.0, above=0, high=1e10),
        Parameter("noise", float, "Norm of the noise on a point", default=0.0, low=0, high=1e10),
    )

    def check(self, cell: Cell) -> None:
        check_matrix_size(cell["count"], cell["ambient_dim"], "the set")
        if cell["rank"] and cell["nonzeros"]:
            raise InputError("random points have a `rank` or `nonzeros`, not both")

    def points(self, cell: Cell) -> Array:
        rng, shape = stream("points"), (cell["count"], cell["ambient_dim"])
        points, noise = rng.standard_normal((2, *shape))
        if rank := cell["rank"]:
            points = points[:, :rank] @ orthonormal_rows(rng.standard_normal((rank, shape[1])))
        if cell["nonzeros"]:
            points = points * (rng.random(shape).argsort(axis=1) < cell["nonzeros"])
        return (
            cell["norm"] * points.T / column_norms(points.T) + cell["noise"] * noise.T / column_norms(noise.T)
        ).T


class Points(FromFile, Finite):
    """The points in a file."""

    name = "points"

    def points(self, cell: Cell) -> Any:
        """A large sparse file gives a sparse array."""
        file = cell["points"]
        return file.stored if math.prod(file.shape) > _DENSE_ENTRIES else file.matrix
