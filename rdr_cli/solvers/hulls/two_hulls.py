"""The differences of two classes of points: their least length, and projections on their cone.

With the points as the rows of S, the second class negated, the cone is Sᵀα for the weights α ≥ 0 whose sums
in the two classes are equal. Along a direction u, the lowest difference is the sum of each class's least
entry of Su. So neither the primal nor the dual side needs a list of the differences.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.linear import column_norms, largest, length, magnitude, nonzero, plainly_independent
from rdr_cli.core.tolerances import ACTIVE_SET_GAP, INTERIOR_POINT_GAP, ROUNDING, TIE, WELL_POSED
from rdr_cli.solvers import backends
from rdr_cli.solvers.answers import TOO_SMALL, Optimum, Verdict
from rdr_cli.solvers.evidence import brackets
from rdr_cli.solvers.hulls import hull
from rdr_cli.solvers.hulls.cone import embeds_cone
from rdr_cli.solvers.ladder import Method, first_certified

T = TypeVar("T")
_ENTERING = 24  # points or pairs that join in one round; more are mostly dropped again
_PIVOT_ROUNDS = 40  # block pivoting settles in three from a neighbour and in ten from cold, but can cycle
_LIFT = 0.1  # height of the extra coordinate, beside points of length 1; near the usual distances


class TwoHulls:
    """Two classes of points in rows, near the origin. Each method may use only their first coordinates."""

    def __init__(self, first: Array, second: Array) -> None:
        signed, self.count = np.vstack([first, -second]), len(first)
        self.scale = magnitude(signed) * (largest(column_norms(signed.T / magnitude(signed))) or 1.0)
        self.signs = np.repeat([1.0, -1.0], [len(first), len(second)])
        # The nearest point to the first axis in the cone of these is a multiple of the shortest difference.
        self.lifted = np.column_stack([np.full(len(signed), _LIFT), signed / self.scale])
        self.signed = self.lifted[:, 1:]
        self.reach = np.sqrt(np.cumsum(self.signed**2, axis=1).max(axis=0))  # of the first coordinates
        self.weights: Array | None = None  # of the last distance, from which the next starts

    def lowest(self, heights: Array) -> float:
        return float(heights[: self.count].min() + heights[self.count :].min())

    def parts(self, normal: Array, errors: Array) -> bool:
        """Whether a hyperplane with this normal parts the classes, given the errors of their heights."""
        return self.lowest(self.signed[:, : len(normal)] @ normal - errors / self.scale) > 0

    def _on_hulls(self, weights: Array) -> Array:
        weights = np.maximum(weights, 0.0)
        sums = nonzero(np.add.reduceat(weights, [0, self.count]))
        return weights / np.where(self.signs > 0, *sums)

    def separable(self, dimension: int, solver: str = "fast") -> Verdict:
        """The certificate is the normal of a parting hyperplane; the null vector is α at a common point."""
        verdict = embeds_cone(np.vstack([self.signed[:, :dimension].T, self.signs]), None, solver)
        if verdict.certificate is not None:
            return Verdict(True, certificate=verdict.certificate[:-1])
        return Verdict(False, null_vector=self._on_hulls(verdict.evidence()["null_vector"]))

    def distance(self, dimension: int, solver: str = "fast") -> Optimum:
        """The distance between the hulls, with α and the unit normal. It is 0 only if they provably meet."""
        signed, reach = self.signed[:, :dimension], self.reach[dimension - 1]
        gap, rounding = ACTIVE_SET_GAP if solver == "fast" else INTERIOR_POINT_GAP, ROUNDING * reach

        def judge(weights: Array, direction: Array) -> Optimum | None:
            weights = self.weights = self._on_hulls(weights)
            used, unit = weights.nonzero()[0], direction / (length(direction) or 1.0)
            upper, lower = length(weights[used] @ signed[used]), self.lowest(signed @ unit)
            certified = lower > rounding and brackets(upper, lower, gap, rounding)
            return Optimum(self.scale * upper, weights, unit) if certified else None

        def nearest(differences: Array) -> tuple[Array, Array]:
            found = hull.nearest_point(differences, solver)
            if found.certificate is None:
                raise SolverError(TOO_SMALL)
            return found.point, found.certificate

        def by_hull_of_differences() -> Optimum | None:
            if (common := self.separable(dimension, solver).null_vector) is not None:
                return Optimum(0.0, common)
            return self._by_pairs(signed, self.weights, nearest, judge)

        def if_clear(weights: Array, residual: Array) -> Optimum | None:
            """`separable` says whether a small distance is zero: the coordinates' scales cannot fool it."""
            found = judge(weights, residual[1:])
            return found if found and found.value > WELL_POSED * self.scale * reach else None

        quick = self._quick(
            self.lifted[:, : dimension + 1], np.eye(1, dimension + 1)[0], self.weights, if_clear
        )
        return first_certified("distance between two hulls", solver, quick, [by_hull_of_differences])

    def project(self, vector: Array) -> tuple[float, int]:
        """The squared length of the projection on the cone, and the dimension of the face that holds it."""
        signed, unit = self.signed, vector / length(vector)

        def judge(weights: Array, _: Array) -> tuple[float, int] | None:
            weights = np.maximum(weights, 0.0)
            nearest = weights @ signed
            errors = -self.lowest(signed @ (nearest - unit)), (nearest - unit) @ nearest, weights @ self.signs
            if max(errors[0], *np.abs(errors[1:])) > ACTIVE_SET_GAP:
                return None
            # The face is the cone of the differences of the points in use.
            used = np.flatnonzero(weights > TIE * weights.max())
            points = signed[used] * self.signs[used, None]
            edges = points[1:] - points[:1]
            face = len(edges) if plainly_independent(edges.T) else int(np.linalg.matrix_rank(edges, TIE))
            return float(nearest @ nearest * (vector @ vector)), face

        def nearest(differences: Array) -> tuple[Array, Array]:
            sizes = nonzero(column_norms(differences))
            shares = scipy.optimize.nnls(differences / sizes, unit, maxiter=30 * len(sizes))[0] / sizes
            return shares, differences @ shares - unit

        methods = [
            *self._quick(signed, unit, None, judge),
            lambda: self._by_pairs(signed, None, nearest, judge),
        ]
        return first_certified("projection on the cone of differences", "fast", methods, [])

    def _quick(
        self, rows: Array, target: Array, start: Array | None, judge: hull.Judge[T]
    ) -> list[Method[T]]:
        """Two ways to the α that minimises ‖rowsᵀα − target‖. The judge gets it, and its residual."""

        def by_daqp() -> T | None:
            """The nearest w to the target with rows·w + signs·b ≤ 0 for some b."""
            flags = None if start is None else backends.active_flags(start)
            bounds = np.full(len(rows), -backends.UNBOUNDED), np.zeros(len(rows))
            hessian = np.diag(np.append(np.ones(len(target)), 0.0))
            polar, weights = backends.quadratic_program(
                np.column_stack([rows, self.signs]), *bounds, flags, hessian, np.append(-target, 0.0)
            )
            return judge(weights, -polar[:-1])

        return [lambda: self._by_pivoting(rows, target, start, judge), by_daqp]

    def _by_pivoting(self, rows: Array, target: Array, start: Array | None, judge: hull.Judge[T]) -> T | None:
        """Improve a guess of the points in use, changing many at once, and solve on it by its Gram matrix."""
        if start is None:
            heights = rows @ target
            used = np.array([heights[: self.count].argmax(), self.count + heights[self.count :].argmax()])
        else:
            used = start.nonzero()[0]
        for _ in range(_PIVOT_ROUNDS):
            # A guess with nearly as many points as coordinates is badly conditioned, and leads astray.
            room = (len(target) + 1 - len(used)) // 3
            if room <= 0 or len(used) == 0:
                return None
            block = np.column_stack([rows[used], signs := self.signs[used]])  # which adds 0 to the objective
            sides = np.array([block[:, :-1] @ target, signs]).T
            _, solutions, singular = scipy.linalg.lapack.dposv((block @ block.T).T, sides, True, True)
            if singular:
                return None
            price = np.divide(*signs @ solutions)
            weights = solutions @ [1.0, -price]
            residual = weights @ block[:, :-1] - target
            slack = rows @ residual + price * self.signs
            slack[used] = 0.0
            entering = (slack < -ROUNDING).nonzero()[0]
            if len(entering) == 0 and weights.min() >= 0:
                return judge(np.bincount(used, weights, len(rows)), residual)
            entering = entering[slack[entering].argsort()[: min(room, _ENTERING)]]
            used = np.concatenate([used[weights > 0], entering])
        return None

    def _by_pairs(
        self,
        signed: Array,
        start: Array | None,
        master: Callable[[Array], tuple[Array, Array]],
        judge: hull.Judge[T],
    ) -> T | None:
        """Solve on a few differences, without squaring their condition; add the lowest others; repeat."""
        count, pairs = self.count, np.array([[0, self.count]])
        if start is not None:  # a spanning tree of pairs that holds this α: match the two classes' quantiles
            ends = np.cumsum(start[:count]), np.cumsum(start[count:])
            levels = np.union1d(*ends)
            found = [np.minimum(end.searchsorted(levels), len(end) - 1) for end in ends]
            pairs = np.unique(np.column_stack([found[0], count + found[1]]), axis=0)
        for _ in range(10 * len(signed)):
            shares, direction = master(signed[pairs].sum(axis=1).T)
            if answer := judge(np.bincount(pairs.ravel(), shares.repeat(2), len(signed)), direction):
                return answer
            heights = signed @ direction
            first, second = heights[:count].argsort(), count + heights[count:].argsort()
            if (pairs == [first[0], second[0]]).all(axis=1).any():
                return None
            lowest = [(i, second[0]) for i in first[:_ENTERING]] + [(first[0], j) for j in second[:_ENTERING]]
            pairs = np.unique(np.vstack([pairs[shares > 0], lowest]), axis=0)
        return None
