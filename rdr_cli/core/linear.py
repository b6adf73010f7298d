"""Scaling, rank and null vectors."""

import math

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.tolerances import RANK, RIDGE, ROUNDING, TIE, WELL_POSED


def length(vector: Array) -> float:
    """The Euclidean norm; a quarter of the cost of `np.linalg.norm` on short vectors."""
    return float(vector.dot(vector)) ** 0.5


def largest(array: Array) -> float:
    """The maximum, or 0 of an empty array; a third of the cost of `max` on a small one."""
    return array.item(array.argmax()) if array.size else 0.0


def column_norms(matrix: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->j", matrix, matrix))


def nonzero(sizes: Array) -> Array:
    """`sizes` made safe to divide by: whatever has size zero stays zero."""
    return sizes if np.count_nonzero(sizes) == sizes.size else sizes + (sizes == 0)


def magnitude(matrix: Array) -> float:
    """The largest entry in size, or 1 for a zero matrix."""
    return float(largest(np.abs(matrix).ravel("K"))) or 1.0


def product(left: Array, right: Array) -> Array:
    """left·right, with 0 where the terms cancel to within rounding."""
    result = left @ right
    return result * (np.abs(result) > ROUNDING * (np.abs(left) @ np.abs(right)))


def row_sizes(matrix: Array) -> Array:
    return nonzero(np.abs(matrix).max(axis=1, initial=0.0))


def balance(matrix: Array) -> Array:
    """Sizes r of the rows such that the nonzero entries are nearest to some rᵢ·cⱼ, in logarithms.

    Unlike `row_sizes`, it finds the same rows whatever the columns' scale (Curtis and Reid's scaling).
    """
    pattern = (matrix != 0).astype(float)
    logs = np.log(nonzero(np.abs(matrix)))
    if len(matrix) > matrix.shape[1]:  # the smaller system is that of the columns
        return np.exp(((logs - np.log(balance(matrix.T))) * pattern).sum(1) / nonzero(pattern.sum(1)))
    shares = pattern / nonzero(pattern.sum(axis=0))
    laplacian = np.diag(pattern.sum(axis=1)) - shares @ pattern.T
    return np.exp(np.linalg.lstsq(laplacian, logs.sum(axis=1) - shares @ logs.sum(axis=0), TIE)[0])


def whitening(matrix: Array, rows: Array | None = None) -> Array:
    """T such that T·matrix has the same null space and independent, well-conditioned rows.

    Multiplying by T, unlike taking the SVD's own basis, keeps zero and repeated columns exact.
    `rows` are the sizes by which to divide the rows first.
    """
    rows = row_sizes(matrix) if rows is None else rows
    balanced = matrix / rows[:, None]
    left, values, _ = np.linalg.svd(balanced / nonzero(column_norms(balanced)), full_matrices=False)
    kept = values > RANK * values.max(initial=0.0)
    return (left[:, kept] / values[kept]).T / rows


def row_space(matrix: Array) -> tuple[Array, Array]:
    """Orthonormal rows that span the row space, and others that span the null space."""
    _, values, right = np.linalg.svd(matrix / row_sizes(matrix)[:, None], len(matrix) < matrix.shape[1])
    rank = int((values > RANK * values.max(initial=0.0)).sum())
    return right[:rank], right[rank:]


def graded_svd(matrix: Array) -> tuple[Array, Array, Array]:
    """The thin SVD by Jacobi's method, whose small singular values survive a scaling of rows and columns."""
    if len(matrix) < matrix.shape[1]:
        left, values, right = graded_svd(matrix.T)
        return right.T, values, left.T
    values, left, right, work, _, fault = scipy.linalg.lapack.dgejsv(matrix, joba=2, jobr=0, jobp=0)
    if fault:
        raise np.linalg.LinAlgError("Jacobi's SVD did not converge")
    return left, values * work[0] / work[1], right.T


def plainly_independent(columns: Array) -> bool:
    """Whether the least singular value exceeds WELL_POSED. No column is much longer than 1."""
    if columns.shape[1] > len(columns):
        return False
    # Small pivots can be missing from a nearly singular matrix, but a shifted one cannot factor.
    gram = _shifted(columns.T.dot(columns), -(WELL_POSED**2))
    factor, fault = scipy.linalg.lapack.dpotrf(gram.T, lower=True, clean=False, overwrite_a=True)
    return not (fault or (factor.size and math.isnan(factor[-1, -1])))


def dependence(columns: Array) -> Array | None:
    """A unit x with columns·x ≈ 0, or None if they are independent. No column is much longer than 1."""
    rows, count = columns.shape
    if count > rows:
        # One column more than there are rows is enough, and inverse iteration is cheaper than an SVD.
        lost = np.zeros(count)
        start = toward_null_space(columns[:, : rows + 1], np.cos(np.arange(rows + 1)))
        lost[: rows + 1] = toward_null_space(columns[:, : rows + 1], start)
        lost /= length(lost)
        if length(columns @ lost) <= ROUNDING:
            return _without_noise(lost)
    elif plainly_independent(columns):
        return None
    _, values, right = np.linalg.svd(columns, full_matrices=count > rows)
    return _without_noise(right[-1]) if count > rows or values[-1] <= TIE else None


def _without_noise(unit: Array) -> Array:
    """Undoing the columns' scaling could make an entry that is only rounding error the largest."""
    return unit * (np.abs(unit) > ROUNDING)


def toward_null_space(columns: Array, vector: Array) -> Array:
    """A positive multiple of the part of `vector` in the null space, by one inverse iteration."""
    gram = columns.T @ columns
    return solve_ridged(gram, vector, RIDGE * (largest(gram.diagonal()) or 1.0))


def solve_ridged(gram: Array, target: Array, ridge: float | Array) -> Array:
    """(gram + diag(ridge))⁻¹·target. May overwrite `gram`."""
    return solve_gram(_shifted(gram, ridge), target)


def solve_gram(gram: Array, target: Array) -> Array:
    """gram⁻¹·target, by Cholesky's method where that works, at half the cost of `np.linalg.solve`."""
    if gram.size:
        _, solution, fault = scipy.linalg.lapack.dposv(gram.T, target, lower=True)
        if not fault:
            return solution
    return np.linalg.solve(gram, target)


def _shifted(square: Array, shift: float | Array) -> Array:
    square = np.ascontiguousarray(square)
    square.ravel()[:: len(square) + 1] += shift
    return square


def orthonormal_rows(gaussian: Array) -> Array:
    """Gram–Schmidt on the rows, so that a prefix depends only on a prefix; Haar for Gaussian input."""
    basis, triangle = np.linalg.qr(gaussian.T)
    return (basis * np.sign(triangle.diagonal())).T


def folded(matrix: Array) -> Array:
    """A matrix with no more rows than columns that gives every vector the same image norm."""
    return np.asarray(np.linalg.qr(matrix, mode="r")) if len(matrix) > matrix.shape[1] else matrix
