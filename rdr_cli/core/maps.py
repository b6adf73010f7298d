"""A linear map is its product and its adjoint. Only a problem that needs the entries asks for them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError
from rdr_cli.core.limits import MATRIX_ENTRIES, check_matrix_size
from rdr_cli.core.linear import column_norms

_BLOCK = 2**21  # entries of an operator that are formed at once
_ADJOINT_ERROR = 1e-10  # in the dot-product test; single precision fails it, as it would every certificate


class LinearMap(ABC):
    """A real d × D map. Products take a vector, or a matrix of vectors in its columns."""

    shape: tuple[int, int]
    # The rows' common length, if they are orthogonal: ΠᵀΠ over its square then projects on their span.
    row_norm: float | None = None

    @abstractmethod
    def apply(self, vectors: Array) -> Array: ...

    @abstractmethod
    def adjoint(self, vectors: Array) -> Array: ...

    def first(self, rows: int) -> "LinearMap":
        """The map of the first rows."""
        return self if rows >= self.shape[0] else self._first(rows)

    def _first(self, rows: int) -> "LinearMap":
        def adjoint(vectors: Array) -> Array:
            return self.adjoint(padded(vectors, self.shape[0]))

        return Operator((rows, self.shape[1]), lambda vectors: self.apply(vectors)[:rows], adjoint)

    def transposed(self) -> "LinearMap":
        return Operator(self.shape[::-1], self.adjoint, self.apply, lambda: self.dense().T)

    def operator(self) -> Any:
        """The same map as a SciPy `LinearOperator`."""
        return scipy.sparse.linalg.LinearOperator(
            self.shape, self.apply, self.adjoint, self.apply, float, self.adjoint
        )

    def dense(self) -> Array:
        """The entries, read-only; refused past the size limit."""
        return self._dense.entries

    def columns(self, chosen: Array) -> Array:
        """The entries of these columns."""
        return np.column_stack([self.apply(np.eye(1, self.shape[1], index)[0]) for index in chosen])

    def column_norms(self) -> Array:
        """The columns' lengths. Unless the map knows better, they cost one product for each row."""
        rows, step = self.shape[0], max(1, _BLOCK // max(self.shape))
        blocks = (
            self.adjoint(np.eye(rows, min(step, rows - first), -first)) for first in range(0, rows, step)
        )
        return np.sqrt(sum((block**2).sum(axis=1) for block in blocks))

    def first_entries(self, rows: int) -> Array:
        """Those of the first rows. If all fit, they are formed once and shared."""
        fits = self.shape[0] * self.shape[1] <= MATRIX_ENTRIES
        return self.dense()[:rows] if fits else self.first(rows).dense()

    @cached_property
    def _dense(self) -> "Dense":
        check_matrix_size(*self.shape)
        return Dense(self._entries())

    def _entries(self) -> Array:
        rows, columns = self.shape
        return self.adjoint(np.eye(rows)).T if rows < columns else self.apply(np.eye(columns))


class Dense(LinearMap):
    def __init__(self, entries: Array) -> None:
        self.entries = np.ascontiguousarray(entries, float)
        if self.entries.flags.writeable:
            self.entries = self.entries.view()
            self.entries.setflags(write=False)
        self.shape = entries.shape

    def apply(self, vectors: Array) -> Array:
        return self.entries @ vectors

    def adjoint(self, vectors: Array) -> Array:
        return self.entries.T @ vectors

    def columns(self, chosen: Array) -> Array:
        return self.entries[:, chosen]

    def column_norms(self) -> Array:
        return column_norms(self.entries)

    def _first(self, rows: int) -> "Dense":
        return Dense(self.entries[:rows])

    def transposed(self) -> "Dense":
        return Dense(self.entries.T)

    def dense(self) -> Array:
        return self.entries


class Sparse(LinearMap):
    """A SciPy sparse array, compressed by rows or by columns."""

    def __init__(self, entries: Any) -> None:
        self.entries, self.shape = entries, (int(entries.shape[0]), int(entries.shape[1]))

    def apply(self, vectors: Array) -> Array:
        return self.entries @ vectors

    def adjoint(self, vectors: Array) -> Array:
        return self.entries.T @ vectors

    def column_norms(self) -> Array:
        return np.sqrt((self.entries**2).sum(axis=0))

    def _first(self, rows: int) -> "Sparse":
        return Sparse(self.entries[:rows])

    def transposed(self) -> "Sparse":
        return Sparse(self.entries.T)

    def _entries(self) -> Array:
        return self.entries.toarray()


class Operator(LinearMap):
    """Two functions, and perhaps a third that gives the entries exactly."""

    def __init__(
        self,
        shape: tuple[int, int],
        product: Callable[[Array], Array],
        adjoint: Callable[[Array], Array],
        entries: Callable[[], Array] | None = None,
    ) -> None:
        self.shape, self._product, self._adjoint, self._exact = shape, product, adjoint, entries

    def apply(self, vectors: Array) -> Array:
        return self._product(vectors)

    def adjoint(self, vectors: Array) -> Array:
        return self._adjoint(vectors)

    def _entries(self) -> Array:
        return self._exact() if self._exact else super()._entries()


def padded(vectors: Array, length: int) -> Array:
    """The vectors, with zeros after their entries."""
    longer = np.zeros((length, *vectors.shape[1:]), np.result_type(vectors, np.float32))
    longer[: len(vectors)] = vectors
    return longer


def as_map(matrix: Any) -> LinearMap:
    """The map that an array, a SciPy sparse array or a `LinearOperator` stands for."""
    if isinstance(matrix, LinearMap):
        return matrix
    if not isinstance(matrix, np.ndarray):
        if scipy.sparse.issparse(matrix):
            kind = scipy.sparse.csc_array if matrix.format == "csc" else scipy.sparse.csr_array
            _require_real(matrix, (matrix := kind(matrix)).data)
            return Sparse(matrix.astype(float, copy=False))
        if hasattr(matrix, "matvec"):
            return _from_operator(scipy.sparse.linalg.aslinearoperator(matrix))
    entries = np.asarray(matrix)
    _require_real(entries, entries)
    return Dense(entries)


def _require_real(matrix: Any, values: Array) -> None:
    if matrix.ndim != 2 or values.dtype.kind not in "biuf":
        raise InputError(
            f"expected a matrix of finite real entries, not {values.dtype} in the shape {matrix.shape}"
        )
    if not np.isfinite(values).all():
        raise InputError(f"expected a matrix of finite real entries, not {values[~np.isfinite(values)][0]}")


def _from_operator(given: Any) -> LinearMap:
    """Certificates rest on the adjoint, so it must pass the dot-product test."""

    def checked(operator: Any) -> Callable[[Array], Array]:
        def product(vectors: Array) -> Array:
            # A column at a time: SciPy would hand a user's `matvec` arrays of shape (n, 1).
            if vectors.ndim == 2:
                return np.column_stack([product(vector) for vector in vectors.T])
            image = np.asarray(operator(np.array(vectors, float)))
            if image.dtype.kind not in "biuf" or not np.isfinite(image).all():
                raise InputError("the operator's products must be finite and real")
            return image.astype(float)

        return product

    rows, columns = map(int, given.shape)
    linear = Operator((rows, columns), checked(given.matvec), checked(given.rmatvec))
    x, y = np.split(np.random.default_rng(0).standard_normal(columns + rows), [columns])
    try:
        image, back = linear.apply(x), linear.adjoint(y)
    except NotImplementedError:
        raise InputError("the operator needs its adjoint, `rmatvec`") from None
    except ValueError as error:
        if not str(error).startswith("cannot reshape"):  # SciPy's words for a product of the wrong length
            raise
        raise InputError(
            f"the operator's `matvec` must give {rows} numbers and its `rmatvec` {columns}: {error}"
        ) from None
    size = np.linalg.norm(image * y) + np.linalg.norm(x * back)
    if abs(image @ y - x @ back) > _ADJOINT_ERROR * size:
        raise InputError("the operator's `rmatvec` is not the adjoint of its `matvec`, in double precision")
    return linear
