"""Cones and hulls of the user's points, from a file or from a plug-in's function."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.declared import Declared
from rdr_cli.core.errors import InputError
from rdr_cli.core.instance import Instance
from rdr_cli.core.parameters import Parameter
from rdr_cli.core.trial import Trial
from rdr_cli.readers.data_file import DataFile
from rdr_cli.sets.abilities import (
    ConeSet,
)
from rdr_cli.sets.base import Set
from rdr_cli.sets.own import OwnSet, own_set
from rdr_cli.sets.polytope import Polytope
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.hulls.cone import Cone, cone_of, embeds_cone
from rdr_cli.solvers.hulls.projection import face_of_projection, project_on_cone


class FinitelyGenerated(ConeSet):
    """The nonnegative combinations of the rows of `points(cell)`."""

    def points(self, cell: Cell) -> Array:
        raise NotImplementedError

    def _cone(self, cell: Cell) -> Cone:
        return self.keep("cone", cell, lambda: cone_of(self.keep("points", cell, lambda: self.points(cell))))

    def embeds(self, instance: Instance) -> Verdict:
        return embeds_cone(instance.matrix, self._cone(instance.cell), instance.solver)

    def projection(self, vector: Array, cell: Cell) -> float:
        return project_on_cone(vector, self._cone(cell))

    def face(self, vector: Array, cell: Cell) -> int:
        return face_of_projection(vector, self._cone(cell))


class FromFile(Set):
    """Takes its points from the rows of a file."""

    parameters = (Parameter("points", DataFile, "Points, one a row"),)

    def dimension(self, cell: Cell) -> int:
        return cell["points"].shape[1]

    def check(self, cell: Cell) -> None:
        points = self.points(cell)
        if not self.keep("nonzero", cell, lambda: points.max() or points.min()):
            raise InputError(f"{cell['points'].path.name}: every point is zero")

    def points(self, cell: Cell) -> Array:
        return cell["points"].matrix

    def arrays(self, cell: Cell, trial: Trial) -> dict[str, Array]:
        return {"points": self.points(cell)}


class ConeOf(FromFile, FinitelyGenerated):
    """The nonnegative combinations of the points in a file."""

    name = "cone_of"


class HullOf(FromFile, Polytope):
    """The convex hull of the points in a file."""

    name = "hull_of"


class OwnPoints(OwnSet):
    """Takes its points from a plug-in's function."""

    def points(self, cell: Cell) -> Array:
        rows = np.asarray(self.build(cell), float)
        if rows.ndim != 2 or rows.shape[1] != cell["ambient_dim"] or not np.isfinite(rows).all():
            raise InputError(f"{self.name} must return finite rows of length ambient_dim, not {rows.shape}")
        return rows

    def arrays(self, cell: Cell, trial: Trial) -> dict[str, Array]:
        return {"points": self.keep("points", cell, lambda: self.points(cell))}


class _OwnCone(OwnPoints, FinitelyGenerated):
    pass


class _OwnHull(OwnPoints, Polytope):
    pass


def point_set(
    *parameters: Parameter, cone: bool = False, name: str | None = None
) -> Callable[[Callable[..., Any]], Declared]:
    """Make `function(ambient_dim, **parameters)`, which returns points in rows, a set named after it.

    The set is their convex hull, or their cone. If it has an argument `rng`, each trial draws them afresh.
    `name` replaces the function's own.
    """
    return own_set(_OwnCone if cone else _OwnHull, parameters, name)
