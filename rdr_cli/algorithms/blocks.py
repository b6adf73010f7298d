"""An iteration on one signal, or on a block with one in each column, that gives each the same bits.

A block saves Python's overhead. Each signal still has its own BLAS calls, those that it would have
alone, since the rounding of a product of matrices depends on their shapes.
"""

from collections.abc import Callable

import numpy as np

from rdr_cli.algorithms.iteration import DIVERGED, SETTLED
from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import nonzero
from rdr_cli.solvers.columns import Matrix

Step = Callable[[Matrix, Array, Array, Array], tuple[Array, Array]]
"""From the matrix, the measurements, an estimate and its residual, the next estimate and residual."""

_STRIDE = 8  # steps between tests of whether to stop, which cost half a step; it divides a cap
_COARSE = 1e-4  # a relative step down to this is a thousand times the rounding of single precision


def times(matrix: Matrix, vectors: Array) -> Array:
    return matrix @ vectors if vectors.ndim == 1 else (matrix @ vectors.T[..., None])[..., 0].T


def lengths(vectors: Array) -> Array:
    return np.sqrt(vectors.dot(vectors) if vectors.ndim == 1 else np.vecdot(vectors.T, vectors.T))


def nonzeros(vectors: Array) -> Array:
    """Their count, in the vectors' precision."""
    if vectors.ndim == 1:
        return vectors.dtype.type(np.count_nonzero(vectors != 0))
    return np.vecdot(used := (vectors.T != 0).astype(vectors.dtype), used)


def limits(step: Step, matrix: Matrix, measurements: Array, cap: int) -> Array:
    """The estimate that settles, or the last that the cap allows; for a block, one in each row.

    One that diverges is NaN. The step must commute with a scaling of the measurements, and correct its
    own errors, since on an array it is taken in single precision until it becomes short. In most
    failures it never does.
    """
    block = np.asfortranarray(measurements.reshape(len(measurements), -1), float)
    scales = nonzero(np.array([lengths(each.copy()) for each in block.T]))
    block = block / scales
    estimates, residuals = np.zeros((matrix.shape[1], len(scales)), order="F"), block.copy("F")
    left = np.full(len(scales), cap)
    stages = [(matrix.astype(np.float32), _COARSE)] if isinstance(matrix, np.ndarray) else []
    for rounded, tolerance in (*stages, (matrix, SETTLED)):
        going, state = left.nonzero()[0], (block, estimates, residuals)
        together = len(going) > 1 and _is_as_alone(step, rounded, _columns(state, going, rounded))
        for group in [going] if together else going[:, None]:
            _advance(step, rounded, state, left, group, tolerance)
    return (estimates * scales).T.reshape(*measurements.shape[1:], -1)


def _columns(arrays: tuple[Array, ...], chosen: Array, like: Matrix) -> tuple[Array, ...]:
    """Contiguous copies in the matrix's precision. A lone column becomes a vector, which is faster."""
    return tuple(each.T[chosen if len(chosen) > 1 else chosen[0]].astype(like.dtype).T for each in arrays)


def _is_as_alone(step: Step, matrix: Matrix, state: tuple[Array, ...]) -> bool:
    """Whether a step gives each signal its own bits. A BLAS may round by where in memory a vector starts."""
    together = np.vstack(step(matrix, *state)).T
    alone = [np.hstack(step(matrix, *(each[:, k].copy() for each in state))) for k in range(len(together))]
    return np.array_equal(together, alone, equal_nan=True)


def _advance(
    step: Step, matrix: Matrix, state: tuple[Array, ...], left: Array, going: Array, tolerance: float
) -> None:
    """Update these signals' columns of the state, and the steps left to them, until each of them stops."""
    while len(going):
        measurements, estimate, residual = _columns(state, going, matrix)
        taken, most, stopped = 0, left[going].min(), np.array(False)
        while taken < most and not stopped.any():
            for _ in range(_STRIDE):
                previous, (estimate, residual) = estimate, step(matrix, measurements, estimate, residual)
            taken, size = taken + _STRIDE, lengths(estimate)
            diverged = ~(size <= DIVERGED)
            stopped = diverged | (lengths(estimate - previous) <= tolerance * size)
        state[1].T[going], state[2].T[going] = np.where(diverged, np.nan, estimate).T, residual.T
        left[going] = np.maximum(left[going] - taken, 0) * ~diverged
        going = going[~stopped & (left[going] > 0)]
