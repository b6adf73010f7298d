"""Projections of one vector, from which widths and statistical dimensions are averaged."""

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.linear import length, magnitude
from rdr_cli.core.tolerances import ACTIVE_SET_GAP, ROUNDING, TIE
from rdr_cli.solvers import backends
from rdr_cli.solvers.hulls.cone import Cone

_MANY = 2000  # generators; from here a few products with them all are cheaper than one solve
_ROUNDS = 50  # about five are usual


def project_on_cone(vector: Array, cone: Cone) -> float:
    """The squared norm of the projection."""
    return _projection(vector, cone)[0]


def face_of_projection(vector: Array, cone: Cone) -> int:
    """The dimension of the face that a generic vector projects on."""
    return _projection(vector, cone)[1]


def _projection(vector: Array, cone: Cone) -> tuple[float, int]:
    """Checked by its optimality conditions. An active-set method uses independent generators."""
    span, generators = cone.orthogonal_parts
    along = span.T @ vector
    if generators.size == 0:
        return float(along @ along), len(along)
    nearest, weights = _nearest(generators, vector)
    residual, size = vector - nearest, length(vector)
    if max((residual @ generators).max(), abs(residual @ nearest) / size) > ACTIVE_SET_GAP * size:
        raise SolverError("the projection on a cone failed its check")
    return float(along @ along + nearest @ nearest), len(along) + int(np.count_nonzero(weights > TIE * size))


def _nearest(generators: Array, vector: Array) -> tuple[Array, Array]:
    """The projection, and the weights of some generators that give it.

    Of very many generators, each round takes those in use and those most aligned with the residual.
    """
    dimension, count = generators.shape
    nearest, weights, used = np.zeros(dimension), np.zeros(0), np.zeros(0, int)
    for _ in range(_ROUNDS if count > max(_MANY, 10 * dimension) else 0):
        gains = (vector - nearest) @ generators
        if gains.max() <= ROUNDING * length(vector):
            return nearest, weights
        chosen = np.union1d(used, np.argpartition(gains, -4 * dimension)[-4 * dimension :])
        weights, _ = scipy.optimize.nnls(generators[:, chosen], vector, maxiter=30 * len(chosen))
        nearest, used = generators[:, chosen] @ weights, chosen[weights > 0]
    weights, _ = scipy.optimize.nnls(generators, vector, maxiter=30 * count)
    return generators @ weights, weights


def least_excess(points: Array, vector: Array, weight: float) -> float:
    """min of weight·‖t‖ + vectorᵀt over the convex hull of the rows of `points`."""
    import cvxpy as cp

    scale = magnitude(points)
    weights = cp.Variable(len(points), nonneg=True)
    point = points.T / scale @ weights
    problem = cp.Problem(cp.Minimize(weight * cp.norm2(point) + vector @ point), [cp.sum(weights) == 1])
    backends.solve_with_cvxpy(problem)
    return scale * float(problem.value)
