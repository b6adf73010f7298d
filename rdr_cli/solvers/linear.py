"""Scaling, rank and null vectors."""

import numpy as np

from rdr_cli.arrays import Array
from rdr_cli.solvers.tolerances import RANK, RIDGE, SUSPECT_PIVOT, TIE


def length(vector: Array) -> float:
    """The Euclidean norm; a quarter of the cost of `np.linalg.norm` on short vectors."""
    return float(vector @ vector) ** 0.5


def column_norms(matrix: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->j", matrix, matrix))


def nonzero(sizes: Array) -> Array:
    """`sizes` made safe to divide by: whatever has size zero stays zero."""
    return sizes + (sizes == 0)


def magnitude(matrix: Array) -> float:
    """The largest entry in size, or 1 for a zero matrix."""
    return float(np.abs(matrix).max(initial=0.0)) or 1.0


def row_sizes(matrix: Array) -> Array:
    return nonzero(np.abs(matrix).max(axis=1, initial=0.0))


def whitening(matrix: Array) -> Array:
    """T such that T·matrix has the same null space and independent, well-conditioned rows.

    Multiplying by T, unlike taking the SVD's own basis, keeps zero and repeated columns exact.
    """
    rows = row_sizes(matrix)
    balanced = matrix / rows[:, None]
    left, values, _ = np.linalg.svd(balanced / nonzero(column_norms(balanced)), full_matrices=False)
    kept = values > RANK * values.max(initial=0.0)
    return (left[:, kept] / values[kept]).T / rows


def row_space(matrix: Array) -> tuple[Array, Array]:
    """Orthonormal rows that span the row space, and others that span the null space."""
    _, values, right = np.linalg.svd(matrix / row_sizes(matrix)[:, None], len(matrix) < matrix.shape[1])
    rank = int((values > RANK * values.max(initial=0.0)).sum())
    return right[:rank], right[rank:]


def dependence(columns: Array) -> Array | None:
    """A unit x with columns·x ≈ 0, or None if they are independent. No column is much longer than 1."""
    rows, count = columns.shape
    if count == 0:
        return None
    if count <= rows:
        try:
            if np.linalg.cholesky(columns.T @ columns).diagonal().min() > SUSPECT_PIVOT:
                return None
        except np.linalg.LinAlgError:
            pass
    _, values, right = np.linalg.svd(columns, full_matrices=count > rows)
    return right[-1] if count > rows or values[-1] <= TIE else None


def toward_null_space(columns: Array, vector: Array) -> Array:
    """A positive multiple of the part of `vector` in the null space, by one inverse iteration."""
    gram = columns.T @ columns
    gram.flat[:: len(gram) + 1] += RIDGE * (gram.diagonal().max() or 1.0)
    return np.linalg.solve(gram, vector)


def orthonormal_rows(gaussian: Array) -> Array:
    """Gram–Schmidt on the rows, so that a prefix depends only on a prefix; Haar for Gaussian input."""
    basis, triangle = np.linalg.qr(gaussian.T)
    return (basis * np.sign(triangle.diagonal())).T
