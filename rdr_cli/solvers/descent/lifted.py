"""A cone of the h for which some u puts S·(h, u) in a product K of simple cones.

Where h = 0, only u = 0 does so. A matrix therefore embeds the cone exactly when S is injective on its
null space, and the image there misses K but for the origin; that is, by Stiemke's theorem, when some
y in the interior of K is orthogonal to the image.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.linear import column_norms, dependence, largest, length, magnitude, nonzero, product
from rdr_cli.core.tolerances import INTERIOR_POINT_GAP, RANK, SAMPLED_GAP, TIE
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.backends import conic_program, conic_program_by_cvxpy
from rdr_cli.solvers.hulls.cone import Cone, embeds_cone
from rdr_cli.solvers.preconditioning import Preconditioned, echelon

_MOST_EXACT = 600  # rows and unknowns; beyond this, a sparse conic program is much the faster


class Lifted:
    """`blocks` are kinds of cone, with their sparse rows. A descent keeps the `strict` rows positive."""

    def __init__(self, dimension: int, blocks: list[tuple[Any, Any]], strict: Array) -> None:
        self.dimension, self.cones = dimension, [(kind, rows.shape[0]) for kind, rows in blocks]
        self.rows = scipy.sparse.vstack([rows for _, rows in blocks], "csr")
        self.equal = np.repeat([kind == "zero" for kind, _ in blocks], [size for _, size in self.cones])
        self.strict = 1.0 * strict
        check_matrix_size(self.rows.shape[0], self.rows.shape[1], "the descent cone's description")
        flat = all(kind in ("zero", "nonnegative") for kind, _ in blocks)
        self.exact = flat and sum(self.rows.shape) <= _MOST_EXACT  # whether the solver for cones decides it
        self.centre = np.zeros(len(strict))  # a point in the interior of K
        for kind, part in self._parts(self.centre):
            if kind == "semidefinite":
                part[np.cumsum(np.arange(_side(part)) + 1) - 1] = 1
            else:
                part[: 1 if kind == "norm" else None] = 1

    def verdict(self, matrix: Array, solver: str = "fast") -> Verdict:
        """The certificate w has Πᵀw positive on the cone, off its lines, on which Π is injective."""
        if not self.exact:
            return self._by_conic_program(matrix, solver)
        (count, width), slack = self.rows.shape, -np.eye(len(self.equal))[:, ~self.equal]
        system = np.vstack([np.hstack([self.rows.toarray(), slack]), _padded(matrix, width + slack.shape[1])])
        axes = np.eye(system.shape[1])
        found = embeds_cone(system, Cone(axes[:, width:], axes[:, :width]), solver, rounded=False)
        if found.certificate is not None:
            return Verdict(True, certificate=found.certificate[count:])
        return self._failure(found.evidence()["null_vector"])

    def descent(self, matrix: Array, solver: str = "fast") -> Array | None:
        """A unit null vector that keeps the strict rows clearly positive, if there is one."""
        form, _, into = self._null_space(matrix)
        unit = -scipy.sparse.eye_array(self.dimension + 1, self.rows.shape[1], k=-1)
        step, depth, _ = self._deepest(form, self.strict, unit, "norm", solver)
        if depth <= INTERIOR_POINT_GAP:
            return None
        step = into(step)
        if self._depth(self.rows @ step - depth / 2 * self.strict) < -INTERIOR_POINT_GAP / 4 * length(step):
            raise SolverError("descent cone: a descent direction failed its check")
        return step[: self.dimension]

    def _by_conic_program(self, matrix: Array, solver: str) -> Verdict:
        form, pivots, into = self._null_space(matrix)
        basis = into(np.eye(self.rows.shape[1])[:, np.setdiff1d(np.arange(self.rows.shape[1]), pivots)])
        sizes = nonzero(column_norms(abs(self.rows) @ np.abs(basis)))
        images = self.rows @ basis / sizes
        if (lost := dependence(images)) is not None:
            return self._failure(product(basis, lost / sizes))
        span, factor = np.linalg.qr(images)

        def judge(step: Array, dual: Array) -> Verdict | None:
            dual = dual - span @ (span.T @ dual)
            if self._depth(dual) > TIE * magnitude(dual) and length(dual) > TIE:
                weights = form.dual((dual @ self.rows)[pivots])
                return Verdict(True, certificate=weights[len(weights) - len(matrix) :])
            image = self.rows @ step
            inside = image.any() and self._depth(image) >= -INTERIOR_POINT_GAP * magnitude(image)
            return self._failure(step) if inside else None

        # The centre's two parts settle the cases in which the program below has no solution.
        along = basis @ (np.linalg.solve(factor, span.T @ self.centre) / sizes)
        if (found := judge(into(along), self.centre)) is None:
            step, depth, dual = self._deepest(
                form, self.centre, (self.centre @ self.rows)[None], "zero", solver
            )
            found = judge(into(step), dual - depth * self.centre)
        if found is None:
            raise SolverError("descent cone: no answer passed its check")
        return found

    def _null_space(self, matrix: Array) -> tuple[Preconditioned, list[int], Any]:
        """The echelon form of the equations, its pivots, and a map that makes a nearly null vector null."""
        equations = self.rows[np.flatnonzero(self.equal)].toarray()
        form, pivots = echelon(np.vstack([equations, _padded(matrix, self.rows.shape[1])]))

        def into(vector: Array) -> Array:
            vector = vector.copy()
            vector[pivots] = 0
            vector[pivots] = -product(form.rows, vector)
            return vector

        return form, pivots, into

    def _deepest(
        self, form: Preconditioned, push: Array, scale: Any, kind: str, solver: str
    ) -> tuple[Array, float, Array]:
        """A null z, the largest t with Sz − t·push in K, and the dual; e₁ − scale·z is in a `kind` cone."""
        kept, sparse = np.flatnonzero(~self.equal), scipy.sparse.csr_array
        rows = scipy.sparse.block_array(
            [[-self.rows[kept], sparse(push[kept, None])], [sparse(form.rows), None], [sparse(scale), None]]
        )
        cones = [
            *(c for c in self.cones if c[0] != "zero"),
            ("zero", len(form.rows)),
            (kind, scale.shape[0]),
        ]
        offsets = np.eye(1, rows.shape[0], rows.shape[0] - scale.shape[0])[0]
        hessian, cost = (
            scipy.sparse.csc_array((rows.shape[1],) * 2),
            -np.eye(1, rows.shape[1], rows.shape[1] - 1)[0],
        )
        if solver == "cvxpy":
            solution, multipliers = conic_program_by_cvxpy(cost, rows.tocsr(), offsets, cones)
        else:
            solution, _, multipliers = conic_program(hessian, cost, rows.tocsc(), offsets, cones)
        dual = np.zeros(len(push))
        dual[kept] = multipliers[: len(kept)]
        return solution[:-1], solution[-1], dual

    @cached_property
    def _program(self) -> tuple[Any, Any]:
        on_h = 1.0 * (np.arange(self.rows.shape[1]) < self.dimension)
        return scipy.sparse.diags_array(on_h, format="csc"), -self.rows.tocsc()

    def project(self, vector: Array) -> tuple[Array, Array]:
        """The projection on the cone, and the rows that hold it there."""
        hessian, rows = self._program
        cost = np.zeros(rows.shape[1])
        cost[: self.dimension] = -vector
        solution, slack, dual = conic_program(hessian, cost, rows, np.zeros(len(self.equal)), self.cones)
        nearest = solution[: self.dimension]
        if abs(nearest @ (vector - nearest)) > SAMPLED_GAP * (vector @ vector):
            raise SolverError("the projection on a descent cone failed its check")
        return nearest, self.equal | (dual > slack)

    def face(self, vector: Array) -> int | None:
        """The dimension of the face that a generic vector projects on, for a small polyhedral cone."""
        if not self.exact:
            return None
        held = self.rows.toarray()[self.project(vector)[1]]
        return self.dimension - _rank(held) + _rank(held[:, self.dimension :])

    def _failure(self, step: Array) -> Verdict:
        if not step[: self.dimension].any():
            raise SolverError("descent cone: its description has a slack that no direction bounds")
        return Verdict(False, null_vector=step[: self.dimension])

    def _depth(self, vector: Array) -> float:
        """The largest t for which vector − t·centre lies in K."""
        depths = [np.inf]
        for kind, part in self._parts(vector):
            if kind == "semidefinite":
                square = np.zeros((_side(part),) * 2)
                square[np.tril_indices(len(square))] = part / 2**0.5
                depths.append(np.linalg.eigvalsh(square + np.diag(square.diagonal()) * (2**0.5 - 1))[0])
            else:
                depths.append(part[0] - length(part[1:]) if kind == "norm" else part.min())
        return float(min(depths))

    def _parts(self, vector: Array) -> Iterator[tuple[str, Array]]:
        """Views of the vector's part in each cone that has an interior."""
        parts = np.split(vector, np.cumsum([size for _, size in self.cones])[:-1])
        return ((kind, part) for (kind, _), part in zip(self.cones, parts, strict=True) if kind != "zero")


def _rank(matrix: Array) -> int:
    """By a pivoted QR factorisation, which is several times quicker than the SVD."""
    pivots = np.abs(scipy.linalg.lapack.dgeqp3(matrix)[0].diagonal()) if matrix.size else np.zeros(0)
    return int(np.count_nonzero(pivots > RANK * largest(pivots)))


def _side(packed: Array) -> int:
    return math.isqrt(2 * len(packed))


def _padded(matrix: Array, width: int) -> Array:
    return np.pad(matrix, ((0, 0), (0, width - matrix.shape[1])))
