"""The unit vectors of a subspace."""

import math

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import SolverError
from rdr_cli.core.instance import Instance
from rdr_cli.core.linear import folded, graded_svd, length, magnitude, orthonormal_rows
from rdr_cli.core.parameters import Parameter, count
from rdr_cli.core.records import Curve, Theory
from rdr_cli.core.tolerances import INTERIOR_POINT_GAP, ROUND_OFF, WELL_POSED
from rdr_cli.core.trial import Trial
from rdr_cli.sets.abilities import (
    ConeSet,
    MaxNorm,
    MinNorm,
)
from rdr_cli.solvers.answers import TOO_SMALL, Optimum, Verdict
from rdr_cli.solvers.hulls.cone import Cone, embeds_cone
from rdr_cli.theory import cones
from rdr_cli.theory.transition import Transition

ORIENTATION = Parameter(
    "orientation", str, "Orientation", default="generic", choices=("generic", "coordinate")
)


def basis(cell: Cell, dimension: int, trial: Trial) -> Array:
    """Orthonormal columns: the first coordinate axes, or Haar vectors drawn for this trial."""
    shape, generic = (dimension, cell["ambient_dim"]), cell["orientation"] == "generic"
    return trial.workspace.keep(
        ("basis", shape, generic),
        lambda: (
            (orthonormal_rows(trial.rng("subspace").standard_normal(shape)) if generic else np.eye(*shape)).T
        ),
    )


def _small_singular_pair(matrix: Array, axes: Array) -> Optimum:
    """The least one, where it is positive but may be lost beside the largest."""
    left, values, right = graded_svd(matrix @ axes)
    # To first order, an error in each term of the images moves the value by this much.
    blur = ROUND_OFF * np.abs(left[:, -1]) @ np.abs(matrix) @ (np.abs(axes) @ np.abs(right[-1]))
    if blur >= INTERIOR_POINT_GAP * values[-1]:
        raise SolverError(TOO_SMALL)
    return Optimum(float(values[-1]), axes @ right[-1])


class Subspace(ConeSet, MinNorm, MaxNorm):
    """The unit vectors of a random subspace, or of the span of the first coordinates."""

    name = "subspace"
    parameters = (count("subspace_dim", "Subspace dimension k", at_most="ambient_dim"), ORIENTATION)
    monotone = {"subspace_dim": -1}
    rotated = True

    def arrays(self, cell: Cell, trial: Trial) -> dict[str, Array]:
        return {"basis": basis(cell, cell["subspace_dim"], trial)}

    def embeds(self, instance: Instance) -> Verdict:
        axes = instance.arrays["basis"]
        return embeds_cone(instance.matrix, Cone(axes[:, :0], axes), instance.solver)

    def min_norm(self, instance: Instance) -> Optimum:
        matrix = instance.matrix
        least = self._singular_pair(instance, -1)
        if len(matrix) < instance.cell["subspace_dim"] or least.value <= WELL_POSED * magnitude(matrix):
            null_vector = self.embeds(instance).null_vector
            if null_vector is not None:
                return Optimum(0.0, null_vector / length(null_vector))
            return _small_singular_pair(matrix, instance.arrays["basis"])
        return least

    def max_norm(self, instance: Instance) -> Optimum:
        return self._singular_pair(instance, 0)

    def _singular_pair(self, instance: Instance, index: int) -> Optimum:
        axes = instance.arrays["basis"]
        _, values, right = np.linalg.svd(folded(instance.matrix @ axes), full_matrices=False)
        return Optimum(float(values[index]), axes @ right[index])

    def aligned(self, vector: Array, instance: Instance) -> Array:
        return vector @ instance.arrays["basis"]

    def projection(self, vector: Array, cell: Cell) -> float:
        return float((vector[: cell["subspace_dim"]] ** 2).sum())

    def formula(self, cell: Cell) -> Transition:
        return cones.subspace(cell["ambient_dim"], cell["subspace_dim"])

    def min_norm_theory(self, cell: Cell, measure: str) -> Theory:
        gap = math.sqrt(cell["embedding_dim"]) - math.sqrt(cell["subspace_dim"])
        return {Curve("limit", "$\\sqrt{d} - \\sqrt{k}$", "limit", measure): max(gap, 0.0)}

    def max_norm_theory(self, cell: Cell, measure: str) -> Theory:
        total = math.sqrt(cell["embedding_dim"]) + math.sqrt(cell["subspace_dim"])
        return {Curve("limit", "$\\sqrt{d} + \\sqrt{k}$", "limit", measure): total}
