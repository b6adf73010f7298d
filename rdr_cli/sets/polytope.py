"""Convex hulls of finitely many points."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import SolverError
from rdr_cli.core.instance import Instance
from rdr_cli.core.linear import column_norms, magnitude, product
from rdr_cli.core.tolerances import INTERIOR_POINT_GAP, ROUND_OFF, WELL_POSED
from rdr_cli.sets.abilities import (
    Embeds,
    Excess,
    MaxNorm,
    MinL1Norm,
    MinNorm,
    Projects,
    Supports,
)
from rdr_cli.solvers.answers import TOO_SMALL, Optimum, Verdict, WarmStart
from rdr_cli.solvers.hulls.cone import Cone, cone_of, embeds_cone
from rdr_cli.solvers.hulls.hull import nearest_point, nearest_point_in_l1
from rdr_cli.solvers.hulls.projection import face_of_projection, least_excess, project_on_cone
from rdr_cli.theory.transition import Transition


class Polytope(Embeds, MinNorm, MinL1Norm, MaxNorm, Projects, Supports, Excess):
    """The convex hull of the rows of `points(cell)`."""

    def points(self, cell: Cell) -> Array:
        raise NotImplementedError

    def _points(self, cell: Cell) -> Array:
        return self.keep("points", cell, lambda: self.points(cell))

    def _cone(self, cell: Cell) -> Cone:
        return self.keep("cone", cell, lambda: cone_of(self._points(cell)))

    def images(self, matrix: Array, cell: Cell) -> Array:
        return product(matrix, self._points(cell).T)

    def combine(self, weights: Array, cell: Cell) -> Array:
        return weights @ self._points(cell)

    def extent(self, cell: Cell) -> float:
        """The largest ℓ1 norm of a point."""
        return self.keep("extent", cell, lambda: np.abs(self._points(cell)).sum(axis=1).max())

    def _origin(self, cell: Cell) -> Array | None:
        """Weights that give the origin. If there are some, every null space meets the set."""
        return self.keep("origin", cell, lambda: embeds_cone(self._points(cell).T).null_vector)

    def estimate(self, cell: Cell, samples: int | None = None, seed: int = 0) -> Transition | None:
        if self.formula(cell) is None and any(each._origin(cell) is not None for each in self.specimens()):
            return None
        return super().estimate(cell, samples, seed)

    def embeds(self, instance: Instance) -> Verdict:
        matrix, cell = instance.matrix, instance.cell
        if self._origin(cell) is not None:
            return Verdict(False, null_vector=np.zeros(matrix.shape[1]))
        return embeds_cone(matrix, self._cone(cell), instance.solver)

    def min_norm(self, instance: Instance) -> Optimum:
        warm = instance.workspace.keep(("warm", *self.settings(instance.cell)), WarmStart)
        nearest = partial(nearest_point, solver=instance.solver, warm=warm)
        return self._minimum(nearest, instance)

    def min_l1_norm(self, instance: Instance) -> Optimum:
        return self._minimum(nearest_point_in_l1, instance)

    def _minimum(self, nearest: Callable[[Array], Optimum], instance: Instance) -> Optimum:
        """`embeds` says whether a small minimum is zero, since the images are not the data as given."""
        matrix, cell = instance.matrix, instance.cell
        try:
            best = nearest(self.images(matrix, cell))
        except SolverError:
            if (null_vector := self.embeds(instance).null_vector) is None:
                raise
            return Optimum(0.0, self._within(null_vector, cell))
        if best.value <= WELL_POSED * magnitude(matrix) * self.extent(cell):
            if (null_vector := self.embeds(instance).null_vector) is not None:
                point = self.combine(best.point, cell) if best.value == 0 else self._within(null_vector, cell)
                return Optimum(0.0, point)
            if (
                best.certificate is None
                or self._blur(matrix, best, cell) > 2 * INTERIOR_POINT_GAP * best.value
            ):
                raise SolverError(TOO_SMALL)
        return Optimum(best.value, self.combine(best.point, cell), best.certificate)

    def _blur(self, matrix: Array, best: Optimum, cell: Cell) -> float:
        """How far the least product with the certificate may lie below the value, on the points as given."""
        dual, points = best.evidence()["certificate"], self._points(cell).T
        errors = ROUND_OFF * np.abs(dual) @ np.abs(matrix) @ np.abs(points)
        return best.value - (dual @ matrix @ points - errors).min()

    def _within(self, ray: Array, cell: Cell) -> Array:
        """The multiple of a vector of the cone that lies in the hull."""
        if not ray.any():
            return ray
        points = self._points(cell).T
        return ray / scipy.optimize.nnls(points, ray, maxiter=30 * points.shape[1])[0].sum()

    def max_norm(self, instance: Instance) -> Optimum:
        """A norm is convex, so it is largest at a vertex."""
        cell = instance.cell
        norms = column_norms(self.images(instance.matrix, cell))
        weights, best = np.zeros(len(norms)), int(norms.argmax())
        weights[best] = 1.0
        return Optimum(norms.item(best), self.combine(weights, cell))

    def projection(self, vector: Array, cell: Cell) -> float:
        return project_on_cone(vector, self._cone(cell))

    def face(self, vector: Array, cell: Cell) -> int:
        return face_of_projection(vector, self._cone(cell))

    def support(self, vector: Array, cell: Cell) -> float:
        return float((self._points(cell) @ vector).max())

    def excess(self, vector: Array, cell: Cell) -> float:
        return least_excess(self._points(cell), vector, math.sqrt(cell["embedding_dim"]))
