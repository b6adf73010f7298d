"""Descent cones of the ℓ1 norm. Embedding one is recovering its sparse vector."""

from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import InputError
from rdr_cli.core.parameters import SPARSITY
from rdr_cli.core.trial import Trial
from rdr_cli.norms.l1 import L1, l1_transition
from rdr_cli.norms.nonnegative_l1 import NonnegativeL1, nonnegative_l1_transition
from rdr_cli.sets.norm_cone import NormCone
from rdr_cli.theory.transition import Transition


class L1DescentCone(NormCone):
    """The directions in which the ℓ1 norm does not grow at a sparse vector."""

    name = "l1_descent_cone"
    parameters = (SPARSITY,)
    monotone = {"sparsity": -1}
    nonnegative = False

    def read_signal(self, signal: Array) -> dict[str, Any]:
        if self.nonnegative and signal.min() < 0:
            raise InputError(
                f"entry {signal.argmin() + 1} of the signal is negative, which {self.name} forbids"
            )
        return {"sparsity": np.count_nonzero(signal)}

    def signal(self, cell: Cell, trial: Trial) -> Array:
        return trial.sparse_signal(cell["ambient_dim"], cell["sparsity"], signed=not self.nonnegative)

    def norm(self, signal: Array, cell: Cell) -> L1:
        return (NonnegativeL1 if self.nonnegative else L1)(signal)

    def typical_norm(self, cell: Cell) -> L1:
        return self.norm(np.arange(cell["ambient_dim"]) < cell["sparsity"], cell)

    def formula(self, cell: Cell) -> Transition:
        law = nonnegative_l1_transition if self.nonnegative else l1_transition
        return law(cell["ambient_dim"], cell["sparsity"])


class NonnegativeL1DescentCone(L1DescentCone):
    """The same, for a nonnegative vector that must stay nonnegative."""

    name = "nonnegative_l1_descent_cone"
    nonnegative = True
