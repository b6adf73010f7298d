"""Independent columns of equal norm. Their rows depend on how many there are, so they cannot be nested."""

from functools import partial
from typing import Any

import numpy as np
import scipy
from numpy.random import Generator

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import InputError
from rdr_cli.core.linear import column_norms
from rdr_cli.core.parameters import count
from rdr_cli.ensembles.base import ensemble, signs

_NONZEROS = count("nonzeros", "Nonzeros in a column", default=8)


@ensemble(exchangeable=True, exchangeable_rows=True, symmetric_rows=True)
def uniform_spherical(rng: Generator, rows: int, columns: int) -> Array:
    """Columns uniform on the sphere of radius √d."""
    matrix = rng.standard_normal((rows, columns))
    return np.sqrt(rows) * matrix / column_norms(matrix)


def _enough_rows(name: str, rows: int, columns: int, parameters: Cell) -> None:
    if rows < parameters["nonzeros"]:
        raise InputError(f"{name} with nonzeros = {parameters['nonzeros']} needs that many rows, not {rows}")


@ensemble(
    _NONZEROS,
    exchangeable=True,
    exchangeable_rows=True,
    symmetric_rows=True,
    check=partial(_enough_rows, "sparse_sign"),
)
def sparse_sign(rng: Generator, rows: int, columns: int, nonzeros: int) -> Array:
    """A fixed count of entries ±√(d/nonzeros) in each column."""
    kept = rng.permuted(np.tile(np.arange(rows)[:, None] < nonzeros, columns), axis=0)
    return np.where(kept, np.sqrt(rows / nonzeros) * signs(rng, (rows, columns)), 0.0)


@ensemble(
    _NONZEROS,
    exchangeable=True,
    symmetric_rows=True,
    check=partial(_enough_rows, "sparse_stack"),
    stored=lambda rows, columns, parameters: parameters["nonzeros"] * columns,
)
def sparse_stack(rng: Generator, rows: int, columns: int, nonzeros: int) -> Any:
    """Blocks of rows, each a CountSketch; their heights differ by at most one."""
    heights = (rows + np.arange(nonzeros, dtype=np.int32)) // nonzeros
    places = np.empty((columns, nonzeros), np.int32)
    for block, height in enumerate(heights):
        places[:, block] = rng.integers(2 * height, size=columns, dtype=np.int32)  # the last bit is the sign
    values = (1 - 2 * (places & 1)) * np.sqrt(heights)
    places >>= 1
    places += heights.cumsum(dtype=np.int32) - heights
    starts = np.arange(0, places.size + 1, nonzeros, dtype=np.int32)
    return scipy.sparse.csc_array((values.ravel(), places.ravel(), starts), (rows, columns))


@ensemble(
    title="CountSketch",
    exchangeable=True,
    exchangeable_rows=True,
    symmetric_rows=True,
    stored=lambda rows, columns, parameters: columns,
)
def countsketch(rng: Generator, rows: int, columns: int) -> Any:
    """One entry ±√d in each column."""
    return sparse_stack.sample(rng, rows, columns, nonzeros=1)
