"""Finite sets of points."""

import math

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import InputError
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.linear import column_norms, orthonormal_rows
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


class Finite(Supports, Deviates, Distinct):
    """The rows of `points(cell)`."""

    def points(self, cell: Cell) -> Array:
        raise NotImplementedError

    def members(self, cell: Cell) -> Array:
        return self.keep("members", cell, lambda: self.points(cell))

    def arrays(self, cell: Cell, trial: Trial) -> dict[str, Array]:
        return {"points": self.members(cell)}

    def distinct(self, cell: Cell) -> Array:
        """The points without repeats, centred so that their differences lose no digits under a map.

        Points within TIE of the set's radius are one: rounding would swamp their difference's image.
        """

        def make() -> Array:
            points = np.unique(self.members(cell), axis=0)
            if len(points) < 2:
                raise InputError("distances need at least two distinct points")
            points = points - points.mean(axis=0)
            # Along a generic direction, such points are neighbours.
            points = points[np.argsort(points @ stream("direction").standard_normal(points.shape[1]))]
            apart = column_norms(np.diff(points, axis=0).T) > TIE * column_norms(points.T).max()
            return points[np.append(True, apart)]

        return self.keep("distinct", cell, make)

    def support(self, vector: Array, cell: Cell) -> float:
        return float((self.members(cell) @ vector).max())

    def complexity(self, cell: Cell) -> float:
        points = self.members(cell)

        def sample() -> float:
            return widths.sampled_width(
                lambda g: np.abs(g @ points.T).max(axis=1), points.shape[1], len(points)
            )

        return self.keep("complexity", cell, sample)

    def width_theory(self, cell: Cell, measure: str, absolute: bool) -> Theory:
        points = self.members(cell)
        rank = self.keep("rank", cell, lambda: int(np.linalg.matrix_rank(points)))
        bound = widths.finite_width_bound(len(points) * (1 + absolute), column_norms(points.T).max(), rank)
        return {Curve("bound", "From the count and the rank", "bound", measure): bound}

    def deviation(self, matrix: Array, cell: Cell) -> Optimum:
        points = self.members(cell)
        gaps = np.abs(column_norms(matrix @ points.T) - math.sqrt(len(matrix)) * column_norms(points.T))
        return Optimum(float(gaps.max()), points[gaps.argmax()])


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
