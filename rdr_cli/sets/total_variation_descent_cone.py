"""The descent cone of total variation. Embedding it is recovering a piecewise constant signal."""

from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.instance import Instance
from rdr_cli.core.parameters import ParameterError, count
from rdr_cli.core.trial import Trial
from rdr_cli.norms.l1 import L1
from rdr_cli.sets.abilities import ConeSet
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.l1.total_variation import project_on_steps, recovers_steps


class TotalVariationDescentCone(ConeSet):
    """The directions in which total variation does not grow at a square wave with evenly spaced jumps."""

    name = "total_variation_descent_cone"
    parameters = (count("jumps", "Jumps k", low=0),)

    def check(self, cell: Cell) -> None:
        if cell["jumps"] >= (length := cell["ambient_dim"]):
            message = f"jumps must be from 0 to ambient_dim − 1 = {length - 1}, not {cell['jumps']}"
            raise ParameterError("jumps", message)

    def read_signal(self, signal: Array) -> dict[str, Any]:
        return {"jumps": np.count_nonzero(np.diff(signal))}

    def fixed_axes(self, cell: Cell) -> bool:
        return True

    def signal(self, cell: Cell, trial: Trial | None = None) -> Array:
        return np.arange(cell["ambient_dim"]) * (cell["jumps"] + 1) // cell["ambient_dim"] % 2.0

    def embeds(self, instance: Instance) -> Verdict:
        norm = L1(np.diff(instance.signal))
        verdict = recovers_steps(instance.matrix, norm.signs, instance.solver)
        return (
            verdict.with_tie(lambda step: norm.slope(np.diff(step))) if instance.workspace.read else verdict
        )

    def projection(self, vector: Array, cell: Cell) -> float:
        return project_on_steps(vector, np.diff(self.signal(cell)))[0]

    def face(self, vector: Array, cell: Cell) -> int:
        return project_on_steps(vector, np.diff(self.signal(cell)))[1]
