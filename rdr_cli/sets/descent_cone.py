"""The descent cone of a plug-in's convex function."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.declared import Declared
from rdr_cli.core.errors import InputError
from rdr_cli.core.instance import Instance
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.linear import length
from rdr_cli.core.parameters import Parameter
from rdr_cli.core.trial import Trial
from rdr_cli.sets.abilities import ConeSet
from rdr_cli.sets.own import OwnSet, own_set
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.descent.verdict import Descent


class DescentCone(OwnSet, ConeSet):
    revision = 1  # the first release probed the function with a step, which could pass its kinks

    def _built(self, cell: Cell) -> tuple[Any, Array]:
        def make() -> tuple[Any, Array]:
            function, point = self.build(cell)
            point = np.asarray(point, float)
            if point.shape != (cell["ambient_dim"],):
                raise InputError(
                    f"{self.name}'s point must have ambient_dim entries, not shape {point.shape}"
                )
            return function, point

        return self.keep("built", cell, make)

    def _descent(self, cell: Cell) -> Descent:
        return self.keep("descent", cell, lambda: Descent(*self._built(cell)))

    def signal(self, cell: Cell, trial: Trial) -> Array:
        return self._built(cell)[1]

    def check(self, cell: Cell) -> None:
        check_matrix_size(cell["ambient_dim"], cell["ambient_dim"], "a basis of the null space")
        self._descent(cell)

    def read_signal(self, signal: Array) -> dict[str, Any]:
        return {}

    def embeds(self, instance: Instance) -> Verdict:
        function, point = self._built(instance.cell)
        descent = (
            self._descent(instance.cell) if instance.signal is point else Descent(function, instance.signal)
        )
        return descent.verdict(instance.matrix, instance.solver)

    def projection(self, vector: Array, cell: Cell) -> float:
        return length(self._descent(cell).closure.project(vector)[0]) ** 2

    def face(self, vector: Array, cell: Cell) -> int | None:
        return self._descent(cell).closure.face(vector)


def descent_cone(*parameters: Parameter, name: str | None = None) -> Callable[[Callable[..., Any]], Declared]:
    """Make `function(ambient_dim, **parameters)` a set named after it or by `name`.

    It returns a convex function of a CVXPY vector, and the point at which to take its descent cone.
    If it has an argument `rng`, each trial draws them afresh.
    """
    return own_set(DescentCone, parameters, name)
