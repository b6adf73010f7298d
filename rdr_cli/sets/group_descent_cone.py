"""The descent cone of the group norm: the sum of the lengths of consecutive groups of entries."""

from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import InputError
from rdr_cli.core.parameters import ParameterError, count
from rdr_cli.core.trial import Trial
from rdr_cli.norms.group import Group, group_transition
from rdr_cli.sets.base import folded_signal
from rdr_cli.sets.norm_cone import NormCone
from rdr_cli.theory.transition import Transition


class GroupDescentCone(NormCone):
    """The directions in which the sum of the groups' lengths does not grow at a group-sparse vector."""

    name = "group_descent_cone"
    parameters = (
        count("group_size", "Group size g", at_most="ambient_dim"),
        count("active_groups", "Active groups", at_most="ambient_dim"),
    )
    monotone = {"active_groups": -1}

    def check(self, cell: Cell) -> None:
        size, active, dimension = cell["group_size"], cell["active_groups"], cell["ambient_dim"]
        if dimension % size:
            raise ParameterError(
                "group_size", f"group_size must divide ambient_dim = {dimension}, not be {size}"
            )
        if active > dimension // size:
            message = (
                f"active_groups must be at most ambient_dim / group_size = {dimension // size}, not {active}"
            )
            raise ParameterError("active_groups", message)

    def read_signal(self, signal: Array) -> dict[str, Any]:
        """A matrix with one group in each row."""
        if signal.ndim != 2:
            raise InputError(f"{self.name} needs group_size, or a signal with one group in each row")
        return {"group_size": signal.shape[1], "active_groups": np.count_nonzero(signal.any(axis=1))}

    def fold_signal(self, signal: Array, given: Cell, order: Any) -> Array:
        if "group_size" in given:
            return folded_signal(signal.ravel(order or "C"), -1, given["group_size"], "C")
        return signal.T if order == "F" else signal

    def signal(self, cell: Cell, trial: Trial) -> Array:
        shape = (cell["ambient_dim"] // cell["group_size"], cell["group_size"])
        active = trial.sparse_signal(shape[0], cell["active_groups"])
        return (active[:, None] * trial.rng("directions").standard_normal(shape)).ravel()

    def norm(self, signal: Array, cell: Cell) -> Group:
        return Group(signal.reshape(-1, cell["group_size"]))

    def typical_norm(self, cell: Cell) -> Group:
        """The signal lies along the first axis of each of the first groups."""
        active = np.arange(cell["ambient_dim"] // cell["group_size"]) < cell["active_groups"]
        return Group(np.outer(active, np.eye(1, cell["group_size"])))

    def formula(self, cell: Cell) -> Transition:
        return group_transition(cell["ambient_dim"], cell["group_size"], cell["active_groups"])
