"""What an ensemble declares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.declared import named
from rdr_cli.core.errors import InputError, RdrError
from rdr_cli.core.maps import LinearMap, as_map
from rdr_cli.core.parameters import Parameter, check_declaration, check_signature
from rdr_cli.core.trial import Symmetry

Sampler = Callable[..., object]
"""Called with a generator, the numbers of rows and columns, and the parameters by name.

It returns what `as_map` takes.
"""

DENSITY = Parameter("density", float, "Share of nonzero entries", default=1.0, above=0, high=1)


@dataclass(frozen=True)
class Ensemble:
    """A law of random matrices. See `ensemble` for the flags."""

    name: str
    title: str
    summary: str
    sample: Sampler
    parameters: tuple[Parameter, ...] = ()
    nestable: bool = False
    exchangeable: bool = False
    wide: bool = False
    exchangeable_rows: bool = False
    symmetric_rows: bool = False
    check: Callable[[int, int, Cell], None] | None = None  # raises InputError for a shape it cannot draw
    remark: Callable[[Cell], str] | None = None  # what the label must add for these parameters
    columns: Callable[[Cell], int] | None = None  # their number, where the parameters fix it
    stored: Callable[[int, int, Cell], int] | None = None  # the numbers that a draw holds, if it is not dense

    @property
    def __name__(self) -> str:
        return self.name

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        """Call the decorated function."""
        return self.sample(*arguments, **options)

    def flips(self, rows: int, columns: int) -> bool:
        """Whether this shape is drawn as the transpose of a wide matrix."""
        return self.wide and rows > columns

    def symmetry(self, rows: int, columns: int) -> Symmetry:
        if self.flips(rows, columns):
            return Symmetry(
                self.exchangeable_rows and self.symmetric_rows, self.exchangeable, self.exchangeable
            )
        return Symmetry(self.exchangeable, self.exchangeable_rows, self.symmetric_rows)

    def draw(self, params: Cell, rng: np.random.Generator, rows: int, columns: int) -> LinearMap:
        flipped = self.flips(rows, columns)
        shape = (columns, rows) if flipped else (rows, columns)
        sample = self.sample(rng, *shape, **params)
        try:
            drawn = as_map(sample)
            if drawn.shape != shape:
                raise InputError(f"it gave the shape {drawn.shape}")
        except InputError as error:
            raise RdrError(
                f"{self.name} must draw finite real entries in the shape {shape}; {error}"
            ) from None
        return drawn.transposed() if flipped else drawn


def ensemble(
    *parameters: Parameter,
    title: str | None = None,
    nestable: bool = False,
    exchangeable: bool = False,
    wide: bool = False,
    exchangeable_rows: bool = False,
    symmetric_rows: bool = False,
    name: str | None = None,
    **hooks: Any,
) -> Callable[[Sampler], Ensemble]:
    """Make `function(rng, rows, columns, **parameters)` an ensemble named after it or by `name`.

    nestable: the first d rows of a taller draw have the law of a d-row draw.
    exchangeable: permuting columns and flipping their signs keeps the law.
    wide: there cannot be more rows than columns.
    exchangeable_rows: permuting rows keeps the law.
    symmetric_rows: flipping the sign of any row keeps the law.
    """
    check_declaration(parameters)

    def declare(sample: Sampler) -> Ensemble:
        sample = named(sample, name)
        check_signature(sample, ("rng", "rows", "columns"), parameters)
        shown = title or sample.__name__.replace("_", " ").capitalize()
        summary = (sample.__doc__ or "").strip().split("\n")[0]
        flags = (nestable, exchangeable, wide, exchangeable_rows, symmetric_rows)
        return Ensemble(sample.__name__, shown, summary, sample, parameters, *flags, **hooks)

    return declare


def independent_entries(
    *parameters: Parameter, symmetric: bool = True, **options: Any
) -> Callable[[Callable[..., Array]], Ensemble]:
    """An ensemble of independent entries, which `density` thins while keeping their variance."""

    def declare(entries: Callable[..., Array]) -> Ensemble:
        def sample(rng: np.random.Generator, rows: int, columns: int, density: float, **others: Any) -> Array:
            matrix = entries(rng, (rows, columns), **others)
            if density == 1:
                return matrix
            # A stream of its own, so that a row's zeros do not depend on how many rows follow.
            kept = rng.spawn(1)[0].random((rows, columns)) < density
            return np.where(kept, matrix / np.sqrt(density), 0.0)

        own: Sequence[Parameter] = parameters
        if all(parameter.name != DENSITY.name for parameter in parameters):
            own = [*parameters, DENSITY]
        sample.__name__, sample.__doc__ = entries.__name__, entries.__doc__
        return ensemble(
            *own,
            nestable=True,
            exchangeable=symmetric,
            exchangeable_rows=True,
            symmetric_rows=symmetric,
            **options,
        )(sample)

    return declare


def signs(rng: np.random.Generator, shape: int | tuple[int, ...]) -> Array:
    return np.where(rng.random(shape) < 0.5, -1.0, 1.0)
