"""Bounded sets that are symmetric about the origin. They have widths, but no null space can miss them."""

import math

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.linear import length
from rdr_cli.core.parameters import SPARSITY, ParameterError
from rdr_cli.core.records import Curve, Theory
from rdr_cli.sets.abilities import Deviates, Supports
from rdr_cli.solvers.answers import Optimum
from rdr_cli.solvers.enumeration import count_subsets, enumerable
from rdr_cli.solvers.sparse_eigenvalues import exact_extremes
from rdr_cli.theory import widths


class Symmetric(Supports):
    """With t in the set, so is −t; so its width is the same with and without absolute values."""

    def complexity(self, cell: Cell) -> float:
        raise NotImplementedError

    def width_theory(self, cell: Cell, measure: str, absolute: bool) -> Theory:
        return {Curve("exact", "Gaussian", "exact", measure): self.complexity(cell)}


def _farthest(matrix: Array, unit_vectors: list[Array]) -> Optimum:
    gaps = [abs(length(matrix @ vector) - math.sqrt(len(matrix))) for vector in unit_vectors]
    return Optimum(max(gaps), unit_vectors[int(np.argmax(gaps))])


class Sphere(Symmetric, Deviates):
    """The unit vectors."""

    name = "sphere"

    def support(self, vector: Array, cell: Cell) -> float:
        return length(vector)

    def complexity(self, cell: Cell) -> float:
        return widths.sphere_width(cell["ambient_dim"])

    def deviation(self, matrix: Array, cell: Cell) -> Optimum:
        rows, columns = matrix.shape
        largest, smallest = np.linalg.svd(matrix, full_matrices=False)[2][[0, -1]]
        if rows < columns:  # one column more than there are rows holds a null vector
            smallest = np.pad(np.linalg.svd(matrix[:, : rows + 1])[2][-1], (0, columns - rows - 1))
        return _farthest(matrix, [largest, smallest])


class Cube(Symmetric):
    """The vectors with entries in [−1, 1]."""

    name = "cube"

    def support(self, vector: Array, cell: Cell) -> float:
        return float(np.abs(vector).sum())

    def complexity(self, cell: Cell) -> float:
        return widths.cube_width(cell["ambient_dim"])


class L1Ball(Symmetric):
    """The vectors of ℓ1 norm at most 1."""

    name = "l1_ball"

    def support(self, vector: Array, cell: Cell) -> float:
        return float(np.abs(vector).max())

    def complexity(self, cell: Cell) -> float:
        return widths.largest_normal(cell["ambient_dim"], absolute=True)


class SparseVectors(Symmetric, Deviates):
    """The unit vectors with at most `sparsity` nonzeros."""

    name = "sparse_vectors"
    parameters = (SPARSITY,)

    def support(self, vector: Array, cell: Cell) -> float:
        return float(widths.largest_entries(vector, cell["sparsity"]))

    def complexity(self, cell: Cell) -> float:
        return widths.sparse_width(cell["ambient_dim"], cell["sparsity"])

    def width_theory(self, cell: Cell, measure: str, absolute: bool) -> Theory:
        dimension, sparsity = cell["ambient_dim"], cell["sparsity"]
        bound = 2 * math.sqrt(3 * sparsity * math.log(dimension / sparsity))
        return {
            Curve("estimate", "Gaussian", "estimate", measure): self.complexity(cell),
            Curve("bound", "$2\\sqrt{3s\\,\\ln(D/s)}$", "bound", measure): (
                bound if 4 <= sparsity < dimension / 2 else math.nan
            ),
        }

    def check_deviation(self, cell: Cell) -> None:
        check_matrix_size(cell["ambient_dim"], cell["ambient_dim"], "the Gram matrix")
        if not enumerable(count_subsets(cell["ambient_dim"], cell["sparsity"]), cell["sparsity"]):
            message = (
                "at this sparsity there are too many supports to enumerate; rip_constant gives a lower bound"
            )
            raise ParameterError("sparsity", message)

    def deviation(self, matrix: Array, cell: Cell) -> Optimum:
        return _farthest(
            matrix, [found.point for found in exact_extremes(matrix.T @ matrix, cell["sparsity"])]
        )
