"""What every set declares."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, ClassVar, Protocol, Self, TypeVar, cast

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import InputError
from rdr_cli.core.parameters import Parameter
from rdr_cli.core.seeds import stream
from rdr_cli.core.trial import Trial
from rdr_cli.theory.transition import Transition

T = TypeVar("T")

SAMPLES = 400  # Gaussian vectors behind a sampled width


class Set(Protocol):
    """A subset of R^D, for the `ambient_dim` and the set's own parameters in a cell.

    What else it can do, it declares by inheriting the protocols in `abilities.py`.
    """

    name: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    monotone: ClassVar[dict[str, int]] = {}  # −1 where the set grows with the parameter, +1 where it shrinks
    revision: ClassVar[int] = 0  # raised when a correction changes what its stored trials mean
    has_support: ClassVar[bool] = True  # whether it matters which entries of its signal are exactly zero

    def dimension(self, cell: Cell) -> int | None:
        """The ambient dimension, where the set's own parameters fix it."""
        return None

    def check(self, cell: Cell) -> None:
        """Raise ParameterError for values that do not go together."""
        return None

    def read_signal(self, signal: Array) -> dict[str, Any] | None:
        """The parameters that the user's signal implies; None if the set is not built on a signal."""
        return None

    def fold_signal(self, signal: Array, given: Cell, order: Any) -> Array:
        """The user's vector or matrix in the shape that `read_signal` takes. `order` is C, F or None."""
        return signal.ravel(order or "C")

    def by_columns(self, given: Cell) -> Cell:
        """The parameters, if the map acts on a matrix that is flattened by columns."""
        return given

    def fixed_axes(self, cell: Cell) -> bool:
        """Whether it is one fixed object that a signed permutation of the coordinates would move.

        An ensemble whose columns are not exchangeable then measures this placement of it, and no other.
        """
        return False

    def drawn(self, trial: Trial) -> Self:
        """The set that this trial sees: itself, unless each trial draws its own."""
        return self

    def signal(self, cell: Cell, trial: Trial) -> Array | None:
        """The trial's signal, for a set that is built on one."""
        return None

    def arrays(self, cell: Cell, trial: Trial) -> dict[str, Array]:
        """What else describes the trial's set, such as its points."""
        return {}

    def specimens(self) -> list[Self]:
        """Draws of the set, over which its theory is averaged."""
        return [self]

    def formula(self, cell: Cell) -> Transition | None:
        """The Gaussian theory of embedding, where it is known."""
        return None

    def transition(self, cell: Cell) -> Transition | None:
        """The best theory of embedding that there is."""
        return self.formula(cell)

    @cached_property
    def _kept(self) -> dict[Hashable, object]:
        return {}

    def settings(self, cell: Cell) -> tuple[Any, ...]:
        """The values of its own parameters."""
        return tuple(cell[parameter.name] for parameter in self.parameters)

    def keep(self, name: str, cell: Cell, make: Callable[[], T]) -> T:
        """`make()`, computed once for this dimension and these parameters."""
        key = (name, cell["ambient_dim"], *self.settings(cell))
        if key not in self._kept:
            self._kept[key] = make()
        return cast(T, self._kept[key])


def sample(
    function: Callable[[Array, Cell], float], cell: Cell, samples: int = SAMPLES, seed: int = 0
) -> Array:
    """The values of a set's `projection`, `support` or `excess` at standard normal vectors."""
    rng = stream("sample", seed)
    dimension: int = cell["ambient_dim"]
    return np.array([function(rng.standard_normal(dimension), cell) for _ in range(samples)])


def folded_signal(vector: Array, rows: int, columns: int, order: Any) -> Array:
    """The user's vector as a matrix; one side may be −1."""
    try:
        return vector.reshape(rows, columns, order=order)
    except ValueError:
        shape = f"{rows} × {columns}".replace("-1", "n")
        raise InputError(f"the signal's {len(vector)} entries do not fill a {shape} matrix") from None
