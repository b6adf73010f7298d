"""An iteration on one signal, or on a block with one in each column, that gives each the same bits.

A block saves Python's overhead. Each signal still has its own BLAS calls, those that it would have
alone, since a BLAS may round by the shapes of its arguments, and even by their alignment in memory.
"""

from collections.abc import Callable

import numpy as np

from rdr_cli.algorithms.iteration import DIVERGED, SETTLED
from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import nonzero
from rdr_cli.core.maps import padded
from rdr_cli.solvers.columns import Matrix

Step = Callable[[Matrix, Array, Array, Array], tuple[Array, Array]]
"""From the matrix, the measurements, an estimate and its residual, the next estimate and residual."""

_ALIGNED = 8  # entries; vectors of a multiple of this length are all aligned as a new array is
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

    One that diverges is NaN. The step must commute with a scaling of the measurements, and ignore added
    rows and columns of zeros. It must also correct its own errors, since on an array it is taken in
    single precision until it becomes short. In most failures it never does.
    """
    columns, stages = matrix.shape[1], [(matrix, SETTLED)]
    if isinstance(matrix, np.ndarray):
        whole = np.zeros([size + -size % _ALIGNED for size in matrix.shape])
        whole[: len(matrix), :columns] = matrix
        matrix, stages = whole, [(whole.astype(np.float32), _COARSE), (whole, SETTLED)]
    block = np.asfortranarray(padded(measurements.reshape(len(measurements), -1), matrix.shape[0]), float)
    block /= (scales := nonzero(lengths(block)))
    estimates, left = np.zeros((matrix.shape[1], len(scales)), order="F"), np.full(len(scales), cap)
    state = block, estimates, block.copy("F")
    for rounded, tolerance in stages:
        _advance(step, rounded, state, left, tolerance)
    return (estimates[:columns] * scales).T.reshape(*measurements.shape[1:], columns)


def _advance(step: Step, matrix: Matrix, state: tuple[Array, ...], left: Array, tolerance: float) -> None:
    """Update each signal's column of the state, and the steps that are left to it, until it stops."""
    going = left.nonzero()[0]
    while len(going):
        chosen = going if len(going) > 1 else going[0]  # NumPy is faster on a plain vector
        measurements, estimate, residual = (each.T[chosen].astype(matrix.dtype).T for each in state)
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
