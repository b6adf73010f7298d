"""The equations w = E on T, for w in the row space. Their matrix is K on T, in row_space.py's notation."""

import math

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.norms.base import Norm
from rdr_cli.norms.l1 import L1
from rdr_cli.solvers.any_norm import krylov
from rdr_cli.solvers.any_norm.row_space import Factored, RowSpace

_INVERTED_UP_TO = 1500  # vectors of a basis; with more, the inverse costs more than the steps that it saves
_CLEAR_SINE = 1e-2  # below this, the inverse is too rough in single precision


class Penalised:
    """Steps range over the row space, so the equations hold only in the limit."""

    def __init__(self, space: RowSpace, norm: Norm) -> None:
        self.space, self.norm = space, norm

    def pull(self, residual: Array) -> Array:
        """The direction in which the residual's square grows fastest, among those of the steps."""
        return self.space.pull(residual)

    def start(self, point: Array) -> Array:
        """Where steps begin, given a point of the row space."""
        return point

    def completed(self, residual: Array) -> Array:
        """The residual as a candidate for a null vector."""
        return residual

    def solve(self, misfit: Array, error: float) -> Array | None:
        """The vector of T that K sends to within `error` of this one on T, if it can be found."""
        correction, effort = krylov.solve(self._product, misfit, error)
        return None if effort == math.inf else correction

    def sine(self) -> float:
        """A lower bound on the root of K's least eigenvalue on T over its largest anywhere."""
        gaussian = self.norm.tangent(np.random.default_rng(0).standard_normal(len(self.norm.signs)))
        return math.sqrt(krylov.least_eigenvalue(self._product, gaussian) / self.space.gain)

    def _product(self, vector: Array) -> Array:
        return self.norm.tangent(self.space.pull(vector))


class Imposed(Penalised):
    """Steps keep the equations on a support S, and so far fewer are needed.

    With a basis Q of the row space, K is G = Q_SᵀQ_S. With a basis N of the null space, K⁻¹ is
    I + N_SᵀG⁻¹N_S, where G is the Gram matrix of N off S. Either G has K's least eigenvalue.
    """

    space: Factored

    def __init__(self, space: Factored, norm: L1) -> None:
        super().__init__(space, norm)
        self.support, basis = norm.on.nonzero()[0], space.basis(np.dtype(float))
        columns = basis.take(self.support, axis=1) if space.few_rows else basis.compress(norm.off, axis=1).T
        factor, fault = scipy.linalg.lapack.dpotrf(columns.T @ columns)
        upper = np.full_like(factor, np.inf) if fault else scipy.linalg.lapack.dpotri(factor)[0]
        self.trace, inverse = float(upper.trace()), upper + np.triu(upper, 1).T
        parts = inverse, columns if space.few_rows else norm.off
        with np.errstate(over="ignore"):
            self._parts = {
                np.dtype(t): [part.astype(t, copy=False) for part in parts] for t in (np.float32, float)
            }

    def pull(self, residual: Array) -> Array:
        basis = self.space.basis(residual.dtype)
        if self.space.few_rows:
            (inverse, columns), weights = self._parts[residual.dtype], basis.dot(residual)
            return np.asarray((weights - columns.dot(inverse.dot(weights.dot(columns)))).dot(basis))
        inverse, off = self._parts[residual.dtype]
        return np.asarray((residual - inverse.dot(basis.dot(residual * off)).dot(basis)) * off)

    def start(self, point: Array) -> Array:
        return point + self.space.pull(self.solve((self.norm.signs - point).astype(point.dtype)))

    def completed(self, residual: Array) -> Array:
        return residual - self.solve(self.space.pull(residual))

    def solve(self, misfit: Array, error: float = 0.0) -> Array:
        inverse, vector = self._parts[misfit.dtype][0], np.zeros_like(misfit)
        if self.space.few_rows:
            vector[self.support] = inverse.dot(misfit[self.support])
        else:
            basis, vector[self.support] = self.space.basis(misfit.dtype), misfit[self.support]
            vector[self.support] += inverse.dot(basis.dot(vector)).dot(basis)[self.support]
        return vector

    def sine(self) -> float:
        return (2 * self.trace) ** -0.5  # the 2 covers the inverse's rounding many times over


def equations(space: RowSpace, norm: Norm) -> Penalised:
    """They are imposed where that is cheap and accurate."""
    if isinstance(space, Factored) and isinstance(norm, L1):
        size, count = len(space.basis(np.dtype(float))), np.count_nonzero(norm.signs)
        cheap = 0 < size <= _INVERTED_UP_TO and 0 < count < space.rank
        if cheap and (imposed := Imposed(space, norm)).sine() > _CLEAR_SINE:
            return imposed
    return Penalised(space, norm)
