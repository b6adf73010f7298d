"""Rows of an orthogonal or circulant matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import InputError
from rdr_cli.core.linear import orthonormal_rows
from rdr_cli.ensembles.base import Ensemble, Sampler, ensemble, signs
from rdr_cli.ensembles.transforms import Circulant, Cosine, Hadamard, Identity, Transform

_VECTORS = 4  # that a transform holds or works in


@ensemble(nestable=True, exchangeable=True, wide=True, exchangeable_rows=True, symmetric_rows=True)
def haar(rng: Generator, rows: int, columns: int) -> Array:
    """√D times rows of a uniformly random orthogonal matrix."""
    return np.sqrt(columns) * orthonormal_rows(rng.standard_normal((rows, columns)))


def _random_rows(**options: Any) -> Callable[[Sampler], Ensemble]:
    """An ensemble of the rows of a transform, in random order."""

    def stored(rows: int, columns: int, parameters: Cell) -> int:
        return _VECTORS * max(rows, columns)

    return ensemble(nestable=True, wide=True, exchangeable_rows=True, stored=stored, **options)


@_random_rows(title="Partial DCT")
def partial_dct(rng: Generator, rows: int, columns: int) -> Transform:
    """√D times random rows of the orthonormal DCT-II."""
    return Cosine(columns, rng.permutation(columns)[:rows])


def _power_of_two(rows: int, columns: int, parameters: Cell) -> None:
    if columns & (columns - 1):
        raise InputError(f"partial_hadamard needs a dimension that is a power of two, not {columns}")


@_random_rows(title="Partial Hadamard", check=_power_of_two)
def partial_hadamard(rng: Generator, rows: int, columns: int) -> Transform:
    """Random rows of Sylvester's Hadamard matrix; the dimension is a power of two."""
    return Hadamard(columns, rng.permutation(columns)[:rows])


@_random_rows()
def circulant(rng: Generator, rows: int, columns: int) -> Transform:
    """Random cyclic shifts of one Gaussian row."""
    return Circulant(rng.standard_normal(columns), rng.permutation(columns)[:rows])


@_random_rows(title="SRTT")
def srtt(rng: Generator, rows: int, columns: int) -> Transform:
    """Random signs, then √D times random rows of the orthonormal DCT-II."""
    return Cosine(columns, rng.permutation(columns)[:rows], signs(rng, columns))


@_random_rows(title="SRHT")
def srht(rng: Generator, rows: int, columns: int) -> Transform:
    """Random signs, zeros up to a power of two, then random rows of the Hadamard matrix."""
    size = 1 << (columns - 1).bit_length()
    return Hadamard(size, rng.permutation(size)[:rows], signs(rng, columns))


@_random_rows()
def coordinates(rng: Generator, rows: int, columns: int) -> Transform:
    """√D times distinct random rows of the identity; with Schatten-1, this is matrix completion."""
    return Identity(columns, rng.permutation(columns)[:rows])
