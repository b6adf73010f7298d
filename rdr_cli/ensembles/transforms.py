"""Chosen rows of a square matrix that has a fast product. Single precision stays single."""

import copy
import math
from abc import abstractmethod
from functools import cache
from typing import Self

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.maps import LinearMap, padded
from rdr_cli.core.tolerances import ROUNDING

_HADAMARD_BLOCK = 32  # a product with a block this small is faster than its five butterfly passes


class Transform(LinearMap):
    """The rows `chosen` of a matrix of side `size`. With `signs`, its first columns times those signs."""

    orthogonal = True  # with rows of length √size

    def __init__(self, size: int, chosen: Array, signs: Array | None = None) -> None:
        self.size, self.chosen = size, chosen
        self.signs = None if signs is None else signs.astype(np.float32)
        self.shape = (len(chosen), size if signs is None else len(signs))
        if self.orthogonal and self.shape[1] == size:
            self.row_norm = math.sqrt(size)

    @abstractmethod
    def forward(self, vectors: Array) -> Array: ...

    def backward(self, vectors: Array) -> Array:
        """The product with the transpose."""
        return self.forward(vectors)

    @abstractmethod
    def entry(self, row: Array, column: Array) -> Array:
        """By formula, so that the ties of a discrete matrix stay exact."""

    @abstractmethod
    def column_squares(self, rows: Array) -> Array:
        """In each column, the sum of the squared entries of the rows that `rows` marks with 1."""

    def column_norms(self) -> Array:
        squares = self.column_squares(np.bincount(self.chosen, minlength=self.size))[: self.shape[1]]
        return np.sqrt(squares * (squares > ROUNDING * squares.max()))

    def apply(self, vectors: Array) -> Array:
        vectors = self._signed(vectors)
        return self.forward(vectors if len(vectors) == self.size else padded(vectors, self.size))[self.chosen]

    def adjoint(self, vectors: Array) -> Array:
        spread = padded(vectors[:0], self.size)
        spread[self.chosen] = vectors
        return self._signed(self.backward(spread)[: self.shape[1]])

    def _signed(self, vectors: Array) -> Array:
        return vectors if self.signs is None else (vectors.T * self.signs).T

    def _first(self, rows: int) -> Self:
        fewer = copy.copy(self)
        vars(fewer).pop("_dense", None)
        fewer.chosen, fewer.shape = self.chosen[:rows], (rows, self.shape[1])
        return fewer

    def _entries(self) -> Array:
        return self._signed(self.entry(self.chosen[:, None], np.arange(self.shape[1])).T).T


class Identity(Transform):
    def forward(self, vectors: Array) -> Array:
        return math.sqrt(self.size) * vectors

    def entry(self, row: Array, column: Array) -> Array:
        return math.sqrt(self.size) * (row == column)

    def column_squares(self, rows: Array) -> Array:
        return float(self.size) * rows


class Cosine(Transform):
    """The DCT-II."""

    def forward(self, vectors: Array) -> Array:
        return math.sqrt(self.size) * scipy.fft.dct(vectors, axis=0, norm="ortho")

    def backward(self, vectors: Array) -> Array:
        return math.sqrt(self.size) * scipy.fft.idct(vectors, axis=0, norm="ortho")

    def entry(self, row: Array, column: Array) -> Array:
        cosines = np.cos(np.pi * (row * (2 * column + 1) % (4 * self.size)) / (2 * self.size))
        return np.where(row == 0, 1.0, np.sqrt(2)) * cosines

    def column_squares(self, rows: Array) -> Array:
        """2cos²θ is 1 + cos 2θ, and those cosines sum to a Fourier transform. Row 0 has none."""
        twisted = rows * np.exp(1j * np.pi * np.arange(self.size) / self.size)
        return rows.sum() - rows[0] + scipy.fft.ifft(twisted, norm="forward").real


class Hadamard(Transform):
    """Sylvester's matrix, which is a Kronecker product of smaller ones."""

    def forward(self, vectors: Array) -> Array:
        # Each pass transforms the leading digit of the index, and moves it to the end.
        result, left = vectors, self.size
        while left > 1:
            side = min(left, _HADAMARD_BLOCK)
            result = result.reshape(side, -1).T @ _sylvester(side)
            left //= side
        return result.reshape(vectors.shape[::-1]).T

    def entry(self, row: Array, column: Array) -> Array:
        return np.where(np.bitwise_count(row & column) % 2, -1.0, 1.0)

    def column_squares(self, rows: Array) -> Array:
        return np.full(self.size, float(rows.sum()))


@cache
def _sylvester(side: int) -> Array:
    return scipy.linalg.hadamard(side, np.float32)


class Circulant(Transform):
    """Cyclic shifts of one row."""

    orthogonal = False

    def __init__(self, top: Array, chosen: Array) -> None:
        super().__init__(len(top), chosen)
        self.top, self.spectrum = top, np.fft.rfft(top)

    def forward(self, vectors: Array) -> Array:
        return self._filtered(vectors, self.spectrum.conj())

    def backward(self, vectors: Array) -> Array:
        return self._filtered(vectors, self.spectrum)

    def _filtered(self, vectors: Array, gains: Array) -> Array:
        spectra = scipy.fft.rfft(vectors.T)
        spectra *= gains
        return scipy.fft.irfft(spectra, self.size).T

    def entry(self, row: Array, column: Array) -> Array:
        return self.top[(column - row) % self.size]

    def column_squares(self, rows: Array) -> Array:
        return self._filtered(rows.astype(float), np.fft.rfft(self.top**2))
