"""What a set can do: one protocol for each ability.

A set inherits those that it has, and a problem names the one that it takes, as in `SetProblem[Embeds]`.
mypy holds both to the protocol, and the catalog pairs them by it. A cone stands for its unit vectors
wherever size matters.
"""

import math
from abc import abstractmethod
from functools import partial
from typing import ClassVar, Protocol, runtime_checkable

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.instance import Instance
from rdr_cli.core.records import Theory
from rdr_cli.sets.base import Set
from rdr_cli.solvers.answers import Optimum, Verdict
from rdr_cli.theory.sampling import sampled_transition
from rdr_cli.theory.transition import Transition


class Embeds(Set, Protocol):
    needs_entries: ClassVar[bool] = True  # False if products with the map are enough

    @abstractmethod
    def embeds(self, instance: Instance) -> Verdict:
        """Whether the null space misses the set; of a cone, all but its apex."""

    def check_size(self, cell: Cell) -> None:
        """Refuse a size that its solvers cannot hold. Theory alone has no such limit."""
        return None


class MinNorm(Set, Protocol):
    @abstractmethod
    def min_norm(self, instance: Instance) -> Optimum:
        """The least ‖Πt‖₂ over the set."""

    def min_norm_theory(self, cell: Cell, measure: str) -> Theory:
        return {}


class MinL1Norm(Set, Protocol):
    @abstractmethod
    def min_l1_norm(self, instance: Instance) -> Optimum:
        """The least ‖Πt‖₁ over the set."""


class MaxNorm(Set, Protocol):
    @abstractmethod
    def max_norm(self, instance: Instance) -> Optimum:
        """The largest ‖Πt‖₂ over the set."""

    def max_norm_theory(self, cell: Cell, measure: str) -> Theory:
        return {}


@runtime_checkable
class Projects(Set, Protocol):
    @abstractmethod
    def projection(self, vector: Array, cell: Cell) -> float:
        """The squared norm of the vector's projection on the cone that the set generates."""

    def face(self, vector: Array, cell: Cell) -> int | None:
        """For a polyhedral cone, the dimension of the face that the projection lands in."""
        return None

    def transition(self, cell: Cell) -> Transition | None:
        return self.keep("transition", cell, lambda: self.estimate(cell))

    def estimate(self, cell: Cell, samples: int | None = None, seed: int = 0) -> Transition | None:
        """The formula, with what it lacks from projections: this many, or as many as the error asks for."""
        cones = [(partial(s.projection, cell=cell), partial(s.face, cell=cell)) for s in self.specimens()]
        return sampled_transition(self.formula(cell), cones, cell["ambient_dim"], samples, seed)


@runtime_checkable
class Supports(Set, Protocol):
    rotated: ClassVar[bool] = False  # whether its width is taken in axes that each trial draws

    @abstractmethod
    def support(self, vector: Array, cell: Cell) -> float:
        """The supremum of ⟨vector, t⟩."""

    def aligned(self, vector: Array, instance: Instance) -> Array:
        """The vector in the axes of `support`, which differ if the set is `rotated`."""
        return vector

    def width_theory(self, cell: Cell, measure: str, absolute: bool) -> Theory:
        return {}


@runtime_checkable
class Excess(Set, Protocol):
    @abstractmethod
    def excess(self, vector: Array, cell: Cell) -> float:
        """The infimum of √d‖t‖ + ⟨vector, t⟩."""


class Deviates(Set, Protocol):
    @abstractmethod
    def deviation(self, matrix: Array, cell: Cell) -> Optimum:
        """The largest |‖Πt‖ − √d‖t‖| over the set."""

    @abstractmethod
    def complexity(self, cell: Cell) -> float:
        """The Gaussian width with absolute values."""

    def check_deviation(self, cell: Cell) -> None:
        """Refuse a size at which `deviation` is out of reach."""
        return None


class Distinct(Set, Protocol):
    @abstractmethod
    def distinct(self, cell: Cell) -> Array:
        """The points of a finite set, in rows, without repeats."""


class ConeSet(Embeds, Projects, Supports, Excess):
    """A convex cone. Its widths follow from projections, since ‖Πg‖ is the supremum on cone ∩ ball."""

    def support(self, vector: Array, cell: Cell) -> float:
        return math.sqrt(self.projection(vector, cell))

    def excess(self, vector: Array, cell: Cell) -> float:
        return math.sqrt(cell["embedding_dim"]) - self.support(-vector, cell)
