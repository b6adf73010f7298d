"""The probability simplex."""

import math

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.instance import Instance
from rdr_cli.core.linear import length
from rdr_cli.core.records import Curve, Theory
from rdr_cli.sets.orthant import Orthant
from rdr_cli.sets.polytope import Polytope
from rdr_cli.solvers.answers import Optimum, Verdict
from rdr_cli.theory.normal import root
from rdr_cli.theory.singular_values import largest_column_norm, simplex_excess_width
from rdr_cli.theory.transition import Transition

_CONE = Orthant()


class Simplex(Polytope):
    """The nonnegative vectors whose entries sum to 1."""

    name = "simplex"

    def images(self, matrix: Array, cell: Cell) -> Array:
        return matrix

    def combine(self, weights: Array, cell: Cell) -> Array:
        return weights

    def extent(self, cell: Cell) -> float:
        return 1.0

    def _blur(self, matrix: Array, best: Optimum, cell: Cell) -> float:
        return 0.0  # the images are the matrix itself

    def _within(self, ray: Array, cell: Cell) -> Array:
        return ray

    def embeds(self, instance: Instance) -> Verdict:
        verdict = _CONE.embeds(instance)
        if verdict.null_vector is None:
            return verdict
        return Verdict(False, null_vector=verdict.null_vector / verdict.null_vector.sum())

    def projection(self, vector: Array, cell: Cell) -> float:
        return _CONE.projection(vector, cell)

    def support(self, vector: Array, cell: Cell) -> float:
        return float(vector.max())

    def excess(self, vector: Array, cell: Cell) -> float:
        """By duality, the level μ at which ‖(μ − g)₊‖ = √d."""
        reach, low = math.sqrt(cell["embedding_dim"]), float(vector.min())
        return root(lambda level: length(np.maximum(level - vector, 0)) - reach, low, low + reach + 1)

    def formula(self, cell: Cell) -> Transition:
        return _CONE.formula(cell)

    def min_norm_theory(self, cell: Cell, measure: str) -> Theory:
        width = simplex_excess_width(cell["embedding_dim"] / cell["ambient_dim"])
        return {Curve("limit", "Excess width", "limit", measure): max(width, 0.0)}

    def max_norm_theory(self, cell: Cell, measure: str) -> Theory:
        rows = cell["embedding_dim"]
        return {
            Curve("exact", "Gaussian mean", "exact", measure): largest_column_norm(rows, cell["ambient_dim"]),
            Curve("bound", "$\\sqrt{d}$", "bound", measure, side="lower", gaussian=False): math.sqrt(rows),
        }
