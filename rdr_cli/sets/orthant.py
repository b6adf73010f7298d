"""The nonnegative orthant."""

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.instance import Instance
from rdr_cli.sets.abilities import (
    ConeSet,
)
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.hulls.cone import embeds_cone
from rdr_cli.theory import cones
from rdr_cli.theory.transition import Transition


class Orthant(ConeSet):
    """The vectors with no negative entry."""

    name = "orthant"

    def embeds(self, instance: Instance) -> Verdict:
        return embeds_cone(instance.matrix, None, instance.solver)

    def projection(self, vector: Array, cell: Cell) -> float:
        return float((np.maximum(vector, 0) ** 2).sum())

    def formula(self, cell: Cell) -> Transition:
        return cones.orthant(cell["ambient_dim"], cell["ambient_dim"])
