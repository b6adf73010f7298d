"""Convex hulls of finitely many points."""

import math

from rdr_cli.arrays import Array, Cell
from rdr_cli.sets.base import Set
from rdr_cli.solvers import hull
from rdr_cli.solvers.certified import Optimum, Verdict, WarmStart
from rdr_cli.solvers.cone import Cone, cone_of, embeds_cone
from rdr_cli.solvers.linear import column_norms
from rdr_cli.solvers.projection import least_excess, project_on_cone
from rdr_cli.trial import Trial


class Polytope(Set):
    """The convex hull of the rows of `points(cell)`."""

    def points(self, cell: Cell) -> Array:
        raise NotImplementedError

    def _points(self, cell: Cell) -> Array:
        return self.keep("points", cell, lambda: self.points(cell))

    def _cone(self, cell: Cell) -> Cone:
        return self.keep("cone", cell, lambda: cone_of(self._points(cell)))

    def images(self, matrix: Array, cell: Cell) -> Array:
        return matrix @ self._points(cell).T

    def combine(self, weights: Array, cell: Cell) -> Array:
        return weights @ self._points(cell)

    def embeds(self, matrix: Array, cell: Cell, trial: Trial) -> Verdict:
        origin = self.keep("origin", cell, lambda: hull.nearest_point(self._points(cell).T))
        if origin.value == 0:  # every null space meets a set that holds the origin
            return Verdict(False, null_vector=0 * self._points(cell)[0])
        return embeds_cone(matrix, self._cone(cell), trial.solver)

    def min_norm(self, matrix: Array, cell: Cell, trial: Trial) -> Optimum:
        best = hull.nearest_point(self.images(matrix, cell), trial.solver, trial.keep("warm", WarmStart))
        return Optimum(best.value, self.combine(best.point, cell), best.certificate)

    def min_l1_norm(self, matrix: Array, cell: Cell, trial: Trial) -> Optimum:
        best = hull.nearest_point_in_l1(self.images(matrix, cell))
        return Optimum(best.value, self.combine(best.point, cell), best.certificate)

    def max_norm(self, matrix: Array, cell: Cell, trial: Trial) -> Optimum:
        """A norm is convex, so it is largest at a vertex."""
        norms = column_norms(self.images(matrix, cell))
        vertex = 0 * norms
        vertex[norms.argmax()] = 1
        return Optimum(float(norms.max()), self.combine(vertex, cell))

    def projection(self, vector: Array, cell: Cell) -> float:
        return project_on_cone(vector, self._cone(cell))

    def support(self, vector: Array, cell: Cell) -> float:
        return float((self._points(cell) @ vector).max())

    def excess(self, vector: Array, cell: Cell) -> float:
        return least_excess(self._points(cell), vector, math.sqrt(cell["embedding_dim"]))
