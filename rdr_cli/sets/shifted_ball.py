"""A Euclidean ball that misses the origin."""

import math

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.instance import Instance
from rdr_cli.core.linear import length
from rdr_cli.core.parameters import Parameter
from rdr_cli.core.records import Curve, Theory
from rdr_cli.sets.abilities import (
    Embeds,
    Excess,
    MaxNorm,
    MinL1Norm,
    MinNorm,
    Projects,
    Supports,
)
from rdr_cli.solvers import ball
from rdr_cli.solvers.answers import Optimum, Verdict, WarmStart
from rdr_cli.solvers.ball_l1 import l1_min_on_ball
from rdr_cli.theory import cones
from rdr_cli.theory.singular_values import ball_extreme
from rdr_cli.theory.transition import Transition


class ShiftedBall(Embeds, MinNorm, MinL1Norm, MaxNorm, Projects, Supports, Excess):
    """The ball of the given radius around the first coordinate vector."""

    name = "shifted_ball"
    parameters = (Parameter("radius", float, "Radius α", above=0, below=1),)
    monotone = {"radius": -1}

    def embeds(self, instance: Instance) -> Verdict:
        return ball.embeds_ball(instance.matrix, instance.cell["radius"], instance.solver)

    def min_norm(self, instance: Instance) -> Optimum:
        return ball.min_on_ball(instance.matrix, instance.cell["radius"], instance.solver)

    def min_l1_norm(self, instance: Instance) -> Optimum:
        cell = instance.cell
        return l1_min_on_ball(
            instance.matrix,
            cell["radius"],
            instance.solver,
            instance.workspace.keep(cell["radius"], WarmStart),
        )

    def max_norm(self, instance: Instance) -> Optimum:
        return ball.max_on_ball(instance.matrix, instance.cell["radius"])

    def projection(self, vector: Array, cell: Cell) -> float:
        """The ball generates the circular cone of half-angle arcsin α."""
        outside = math.atan2(length(vector[1:]), vector[0]) - math.asin(cell["radius"])
        return (length(vector) * math.cos(min(max(outside, 0), math.pi / 2))) ** 2

    def support(self, vector: Array, cell: Cell) -> float:
        return float(vector[0]) + cell["radius"] * length(vector)

    def excess(self, vector: Array, cell: Cell) -> float:
        return ball_extreme(cell["embedding_dim"], cell["radius"], vector[0], length(vector[1:]))

    def formula(self, cell: Cell) -> Transition:
        return cones.ball(cell["ambient_dim"], cell["radius"])

    def min_norm_theory(self, cell: Cell, measure: str) -> Theory:
        return {
            Curve("limit", "Excess width", "limit", measure): max(self._extreme(cell, largest=False), 0.0)
        }

    def max_norm_theory(self, cell: Cell, measure: str) -> Theory:
        return {Curve("limit", "Gaussian mean", "limit", measure): self._extreme(cell, largest=True)}

    def _extreme(self, cell: Cell, largest: bool) -> float:
        return ball_extreme(
            cell["embedding_dim"], cell["radius"], 0.0, math.sqrt(cell["ambient_dim"]), largest
        )
