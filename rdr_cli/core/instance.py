"""What a trial drew in one cell, as a value. `rdr run`, `rdr replay` and `rdr solve` all measure one."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.maps import LinearMap
from rdr_cli.core.seeds import stream

T = TypeVar("T")


@dataclass
class Workspace:
    """What the cells of one drawn matrix share: factorisations and warm starts. It only saves time."""

    map: LinearMap  # all the rows; a cell sees the first few
    solver: str = "fast"
    nested: bool = False  # whether cells see different numbers of its rows
    read: bool = False  # whether a person reads each answer, and so is told of each tie
    unwanted: frozenset[str] = frozenset()  # measures that nobody asked for, which an answer may lack
    optional: frozenset[str] = frozenset()  # those that it holds only because they were asked for
    _kept: dict[Hashable, Any] = field(default_factory=dict)

    def keep(self, name: Hashable, make: Callable[[], T]) -> T:
        """`make()`, computed once for this matrix."""
        if name not in self._kept:
            self._kept[name] = make()
        return self._kept[name]

    def clear(self) -> None:
        """Forget it all, since an exception may have left something half updated."""
        self._kept.clear()


@dataclass(slots=True)
class Instance:
    """All that a problem measures in one cell. Nothing changes it once it is drawn."""

    cell: Cell
    map: LinearMap
    key: tuple[Any, ...]  # seeds a method that is itself random
    workspace: Workspace
    signal: Any = None  # an array, where the problem has one
    noise: Any = None  # likewise, with an entry for each row
    arrays: Mapping[str, Array] = field(default_factory=dict)  # others, such as a subspace's basis
    set: Any = None  # of a problem on a set: the one that this trial sees

    @property
    def matrix(self) -> Array:
        """The map's entries, read-only."""
        return self.workspace.map.first_entries(self.map.shape[0])

    @property
    def solver(self) -> str:
        return self.workspace.solver

    def wants(self, measure: str) -> bool:
        """Whether the answer must hold this measure. If not, work that only it needs can be skipped."""
        return measure not in self.workspace.unwanted

    def rng(self, purpose: str) -> np.random.Generator:
        """A stream for a random method, such as a user's algorithm. It starts afresh at each call."""
        return stream(*self.key, purpose)

    def alone(self) -> "Instance":
        """The same instance, sharing no work with other cells. Its answer then comes with full evidence."""
        return replace(
            self, workspace=Workspace(self.map, self.solver, read=True, optional=self.workspace.optional)
        )
