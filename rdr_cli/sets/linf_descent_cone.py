"""The descent cone of the ℓ∞ norm."""

from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.instance import Instance
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.parameters import count
from rdr_cli.core.trial import Trial
from rdr_cli.sets.abilities import (
    ConeSet,
)
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.hulls.cone import Cone, embeds_cone
from rdr_cli.theory import cones
from rdr_cli.theory.transition import Transition


def _saturation(signal: Array) -> Array:
    """The signs of the entries that are largest in size, and 0 for the others."""
    return np.sign(signal) * (np.abs(signal) == np.abs(signal).max())


class LinfDescentCone(ConeSet):
    """The directions in which the ℓ∞ norm does not grow, where `saturated` entries attain it."""

    name = "linf_descent_cone"
    parameters = (count("saturated", "Saturated entries k", at_most="ambient_dim"),)
    monotone = {"saturated": 1}

    def check_size(self, cell: Cell) -> None:
        check_matrix_size(cell["ambient_dim"], cell["ambient_dim"], "the cone's generators")

    def read_signal(self, signal: Array) -> dict[str, Any]:
        return {"saturated": np.count_nonzero(_saturation(signal))}

    def signal(self, cell: Cell, trial: Trial) -> Array:
        return trial.sparse_signal(cell["ambient_dim"], cell["saturated"])

    def embeds(self, instance: Instance) -> Verdict:
        signs = _saturation(instance.signal)
        axes = np.eye(len(signs))
        cone = Cone(-(axes * signs)[:, signs != 0], axes[:, signs == 0])
        verdict = embeds_cone(instance.matrix, cone, instance.solver)
        read = instance.workspace.read and signs.any()
        return verdict.with_tie(lambda step: (signs * step)[signs != 0].max()) if read else verdict

    def projection(self, vector: Array, cell: Cell) -> float:
        saturated, free = np.split(vector, [cell["saturated"]])
        return float((np.minimum(saturated, 0) ** 2).sum() + free @ free)

    def formula(self, cell: Cell) -> Transition:
        return cones.orthant(cell["ambient_dim"], cell["saturated"])
