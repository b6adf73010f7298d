"""Wolfe's method for the point of a convex hull that is nearest to a target.

It is slow, but solves on each face to the accuracy of every row and column, however unlike their scales.
"""

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.limits import square_fits
from rdr_cli.core.linear import column_norms, nonzero
from rdr_cli.core.tolerances import ROUND_OFF, ROUNDING

_REFINEMENTS = 4  # of each linear solve; two are usually enough


def nearest_to(points: Array, target: Array) -> tuple[Array, Array]:
    """Weights t on the columns of `points`, and the residual points·t − target, for the caller to judge."""
    rows, count = points.shape
    if not square_fits(rows + min(rows, count) + 2):
        raise SolverError("too many rows for Wolfe's method")
    weights, sizes = np.zeros(count), np.abs(points)
    face = np.array([column_norms(points - target[:, None]).argmin()])
    for _ in range(10 * (rows + 10)):
        residual, best = _on_face(points[:, face], target)
        if (falling := best < 0).any():
            now = weights[face]
            steps = np.where(falling, now / nonzero(np.abs(now - best)), np.inf)
            weights[face] = np.maximum(now + steps.min() * (best - now), 0)
            weights[face[steps.argmin()]] = 0
            face = np.delete(face, steps.argmin())
            continue
        weights[face] = best
        # A residual within its row's rounding is either noise or, in a heavy row, a needed digit.
        plain = residual * (np.abs(residual) > ROUNDING * (sizes @ weights + np.abs(target)))
        for each in (plain, residual):
            products, blur = each @ points, ROUNDING * np.abs(each) @ sizes
            gains = (products - blur)[face].max() - products - blur
            if gains.max() <= 0:
                return weights, each
        gains[face] = -np.inf
        face = np.append(face, gains.argmax())
    return weights, residual


def _on_face(points: Array, target: Array) -> tuple[Array, Array]:
    """r and t with r = Pt − target, Pᵀr equal to some μ, and Σt = 1, each equation holding in its own scale.

    Pᵀr is aimed a few roundings high, so that a check which allows for rounding finds it no lower than μ.
    """
    rows, count = points.shape
    system = np.zeros((rows + count + 1,) * 2)
    system[:rows, rows:-1], system[rows:-1, -1] = -points, 1
    system += system.T + np.diag(np.arange(len(system)) < rows)
    right, solution = np.concatenate([-target, np.zeros(count), [1]]), np.zeros(len(system))
    scales = np.abs(system).max(axis=1)
    for _ in range(_REFINEMENTS):
        solution += np.linalg.solve(system / scales[:, None], (right - system @ solution) / scales)
        right[rows:-1] = -3 * ROUND_OFF * np.abs(solution[:rows]) @ np.abs(points)
        totals = np.abs(system) @ np.abs(solution) + np.abs(right)
        scales = np.where(totals > 0, totals, scales)
    return solution[:rows], solution[rows:-1]
