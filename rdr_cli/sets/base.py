"""What a set declares, and the estimates that follow from its geometry."""

import math
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from rdr_cli.arrays import Array, Cell
from rdr_cli.parameters import Parameter
from rdr_cli.records import Theory
from rdr_cli.theory.transition import Transition
from rdr_cli.trial import Trial, stream

SAMPLES = 400  # Gaussian vectors behind an estimated curve: δ to about a tenth of the transition's width


class Set:
    """A subset of R^D, for the `ambient_dim` and the set's own parameters in a cell.

    Its abilities are optional methods. These take (matrix, cell, trial):
      embeds       a Verdict: whether the null space misses the set (a cone: all but its apex)
      min_norm, min_l1_norm, max_norm      an Optimum of ‖Πt‖ over the set
    And these take (vector, cell):
      projection   the squared norm of the vector's projection on the cone that the set generates
      support      the supremum of ⟨vector, t⟩
      excess       the infimum of √d‖t‖ + ⟨vector, t⟩
    And these serve the companion problems:
      deviation(matrix, cell), with complexity(cell), the width with absolute values
      distinct(cell), the points of a finite set
    A cone stands for its unit vectors wherever size matters.
    """

    name: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    monotone: ClassVar[dict[str, int]] = {}  # −1 where the set grows with the parameter, +1 where it shrinks

    def __init__(self) -> None:
        self._kept: dict[Any, Any] = {}

    def dimension(self, cell: Cell) -> int | None:
        """The ambient dimension, where the set's own parameters fix it."""
        return None

    def check(self, cell: Cell) -> None:
        """Raise ParameterError for values that do not go together."""

    def check_size(self, cell: Cell) -> None:
        """Refuse a size that its solvers cannot hold. Theory alone has no such limit."""

    def read_signal(self, signal: Array) -> dict[str, Any] | None:
        """The parameters that the user's signal implies; None if the set is not built on a signal."""
        return None

    def aligned(self, vector: Array, cell: Cell, trial: Trial) -> Array:
        """The vector in the axes of `projection` and `support`, for a set that each trial rotates afresh."""
        return vector

    def keep(self, name: str, cell: Cell, make: Callable[[], Any]) -> Any:
        """`make()`, computed once for this dimension and these parameters."""
        key = (name, cell["ambient_dim"], *(cell[parameter.name] for parameter in self.parameters))
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]

    def sample(self, ability: str, cell: Cell, samples: int = SAMPLES, seed: int = 0) -> Array:
        """The values of `projection`, `support` or `excess` at standard normal vectors."""
        rng, method = stream("sample", seed), getattr(self, ability)
        return np.array([method(rng.standard_normal(cell["ambient_dim"]), cell) for _ in range(samples)])

    def formula(self, cell: Cell) -> Transition | None:
        """The Gaussian theory of embedding, where it is known."""
        return None

    def estimated(self, cell: Cell, statistical_dimension: float) -> Transition | None:
        return Transition(
            cell["ambient_dim"], min(statistical_dimension, cell["ambient_dim"]), estimated=True
        )

    def transition(self, cell: Cell) -> Transition | None:
        """The formula, or else an estimate from projections."""
        if (known := self.formula(cell)) or not hasattr(self, "projection"):
            return known
        return self.keep(
            "transition", cell, lambda: self.estimated(cell, self.sample("projection", cell).mean())
        )

    def width_theory(self, cell: Cell, measure: str, absolute: bool) -> Theory:
        return {}

    def min_norm_theory(self, cell: Cell, measure: str) -> Theory:
        return {}

    def max_norm_theory(self, cell: Cell, measure: str) -> Theory:
        return {}


class ConeSet(Set):
    """A convex cone. Its widths follow from projections, since ‖Πg‖ is the supremum on cone ∩ ball."""

    def projection(self, vector: Array, cell: Cell) -> float:
        raise NotImplementedError

    def support(self, vector: Array, cell: Cell) -> float:
        return math.sqrt(self.projection(vector, cell))

    def excess(self, vector: Array, cell: Cell) -> float:
        return math.sqrt(cell["embedding_dim"]) - self.support(-vector, cell)
