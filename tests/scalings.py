"""Every exact solver on matrices with scaled rows and columns, against exact arithmetic.

`python tests/scalings.py 200 [CASE...]` prints how many answers were wrong, and how many refused.
"""

import sys
from collections import Counter
from fractions import Fraction
from unittest.mock import patch

import cvxpy as cp
import exact
import numpy as np
from solver_cases import KINDS, draw, drawn, sparse_signs

from rdr_cli.catalog import catalog
from rdr_cli.core.errors import SolverError
from rdr_cli.norms.l1 import L1
from rdr_cli.norms.nonnegative_l1 import NonnegativeL1
from rdr_cli.solvers.ball import embeds_ball
from rdr_cli.solvers.descent.verdict import Descent
from rdr_cli.solvers.hulls.cone import cone_of, embeds_cone
from rdr_cli.solvers.hulls.lasso import lasso
from rdr_cli.solvers.l1.decoding import ParityChecks, decodes
from rdr_cli.solvers.l1.l1_recovery import recovers
from rdr_cli.solvers.l1.nested_recovery import NestedRecovery


def orthant(rng, matrix, solver):
    return embeds_cone(matrix, None, solver).success == (not exact.holds_origin(matrix))


def cone(rng, matrix, solver):
    """Points on one side of a hyperplane, and a line within it."""
    points, line = rng.integers(-2, 3, (5, matrix.shape[1])), rng.integers(1, 3, (1, matrix.shape[1]))
    points[:, 0], line[:, 0] = rng.integers(1, 3, 5), 0
    line = line[: rng.integers(2)]
    found = embeds_cone(matrix, cone_of(1.0 * np.vstack([line, points, -line])), solver)
    return found.success == exact.embeds(matrix, points.T, line.T)


def signal(rng, matrix):
    return sparse_signs(rng, matrix.shape[1], rng.integers(1, len(matrix) // 2 + 2))


def l1(rng, matrix, solver):
    signs = signal(rng, matrix)
    return recovers(matrix, signs, solver=solver).success == exact.recovers(matrix, signs)


def nested_l1(rng, matrix, solver):
    signs, rows = signal(rng, matrix), max(len(matrix) - 1, 1)
    return NestedRecovery(matrix).succeeds(rows, L1(signs)) == exact.recovers(matrix[:rows], signs)


def nested_nonnegative_l1(rng, matrix, solver):
    signs, rows = np.abs(signal(rng, matrix)), max(len(matrix) - 1, 1)
    found = NestedRecovery(matrix).succeeds(rows, NonnegativeL1(signs))
    return found == exact.recovers(matrix[:rows], signs, True)


def eliminated_l1(rng, matrix, solver):
    """The method of large matrices."""
    with patch("rdr_cli.solvers.l1.l1_recovery._ELIMINATE_FROM", 0):
        return (nonnegative_l1 if rng.integers(2) else l1)(rng, matrix, solver)


def plug_in_l1(rng, matrix, solver, function=cp.norm1):
    signs = signal(rng, matrix)
    return Descent(function, signs).verdict(matrix).success == exact.recovers(matrix, signs)


def curved_plug_in(rng, matrix, solver):
    """Groups of one entry go to the conic program."""
    return plug_in_l1(rng, matrix, solver, lambda x: cp.sum(cp.norm(x[:, None], axis=1)))


def nonnegative_l1(rng, matrix, solver):
    signs = np.abs(signal(rng, matrix))
    return recovers(matrix, signs, True, solver).success == exact.recovers(matrix, signs, True)


def decoding(rng, matrix, solver):
    codebook = matrix[: len(matrix) // 2 + 1].T
    signs = sparse_signs(rng, len(codebook), rng.integers(3))
    return decodes(codebook, signs, solver).success == exact.decodes(codebook, signs)


def nested_decoding(rng, matrix, solver):
    codebook, rows = matrix[: len(matrix) // 2 + 1].T, matrix.shape[1] - 1
    signs = sparse_signs(rng, rows, rng.integers(3))
    return ParityChecks(codebook).decodes(rows, signs).success == exact.decodes(codebook[:rows], signs)


def ball(rng, matrix, solver):
    return embeds_ball(matrix, 0.7, solver).success == exact.embeds_ball(matrix, 0.7)


def close(value, truth):
    return abs(value - truth) <= 1e-5 * truth


def norm(vector, order=2):
    return float(np.abs(vector).sum()) if order == 1 else float(vector @ vector) ** 0.5


def minimum(name, matrix, solver, order=2, **cell):
    problem = catalog().pair("min_singular_value", name)
    instance = drawn(problem, matrix, cell | {"ambient_dim": matrix.shape[1]}, solver=solver)
    return (problem.set.min_norm if order == 2 else problem.set.min_l1_norm)(instance)


def simplex_minimum(rng, matrix, solver):
    truth = norm(exact.rational(matrix) @ exact.nearest_point(matrix))
    return close(minimum("simplex", matrix, solver).value, truth)


def hull_minimum(rng, matrix, solver):
    points = rng.integers(-1, 3, (5, matrix.shape[1]))
    images = exact.rational(matrix) @ points.T.astype(object)
    found = minimum("hull_of", matrix, solver, points=Points(1.0 * points))
    return close(found.value, norm(images @ exact.nearest_point(images)))


class Points:
    def __init__(self, matrix):
        self.matrix = matrix


def simplex_l1_minimum(rng, matrix, solver):
    """The exact bounds that its evidence gives must both be the value."""
    best, matrix = minimum("simplex", matrix, solver, 1), exact.rational(matrix)
    if best.value == 0:
        return exact.holds_origin(matrix)
    point, dual = exact.rational(best.point), exact.rational(best.certificate)
    lower = (dual @ matrix).min() / np.abs(dual).max()
    return close(best.value, norm(matrix @ point / point.sum(), 1)) and close(best.value, lower)


def ball_minimum(rng, matrix, solver, order=2):
    best, matrix = minimum("shifted_ball", matrix, solver, order, radius=0.7), exact.rational(matrix)
    if best.value == 0:
        return not exact.embeds_ball(matrix, 0.7)
    dual = exact.rational(best.certificate)
    shadow = dual @ matrix / (Fraction(norm(dual)) if order == 2 else np.abs(dual).max())
    lower, upper = shadow[0] - 0.7 * norm(shadow), norm(matrix @ exact.rational(best.point), order)
    inside = norm(best.point - np.eye(len(best.point))[0]) <= 0.7 + 1e-12
    return inside and close(best.value, upper) and close(best.value, lower)


def ball_l1_minimum(rng, matrix, solver):
    return ball_minimum(rng, matrix, solver, 1)


def subspace_minimum(rng, matrix, solver):
    """σ² is the least eigenvalue of the Gram matrix if a little less of it leaves the pivots positive."""
    size = rng.integers(1, len(matrix) + 1)
    value = minimum("subspace", matrix, solver, subspace_dim=size, orientation="coordinate").value
    gram = exact.rational(matrix[:, :size].T) @ exact.rational(matrix[:, :size])
    less, more = (
        gram - exact.rational(np.eye(size) * (value * share) ** 2) for share in (1 - 1e-5, 1 + 1e-5)
    )
    return not exact.definite(more) and (value == 0 or exact.definite(less))


def lasso_fit(rng, matrix, solver):
    """The residual, to within the response's rounding; and the coefficients, where they are unique."""
    design = matrix.T if rng.integers(2) else matrix
    response = design[:, 0] + np.abs(design[:, 1:2]).sum(axis=1) * 0.5 + rng.standard_normal(len(design))
    best, count = lasso(design, response, 2, solver), design.shape[1]
    design, response = exact.rational(design), exact.rational(response)
    points = np.hstack([2 * design, -2 * design]) - response[:, None]
    weights = exact.nearest_point(points)
    truth, unique = 2 * (weights[:count] - weights[count:]), len(exact.eliminate(design, count)[1]) == count
    residual = norm(points @ weights)
    rounding = 1e-14 * float(np.abs(points @ weights) @ np.abs(response)) / (residual or 1)
    return abs(best.value - residual) <= 1e-5 * residual + rounding and (
        not unique or norm(best.point - truth) <= 1e-5
    )


VERDICTS = [
    orthant,
    cone,
    l1,
    nested_l1,
    nonnegative_l1,
    nested_nonnegative_l1,
    eliminated_l1,
    decoding,
    nested_decoding,
    ball,
    plug_in_l1,
    curved_plug_in,
]
VALUES = [
    simplex_minimum,
    hull_minimum,
    simplex_l1_minimum,
    ball_minimum,
    ball_l1_minimum,
    subspace_minimum,
    lasso_fit,
]
CASES = VERDICTS + VALUES


def outcome(case, bits, seed, solver="fast"):
    """Rows, columns or both are scaled by powers of two up to 2^±bits."""
    rng = np.random.default_rng(seed)
    columns = rng.integers(3, 10)
    matrix = draw(rng, KINDS[seed % 4], rng.integers(1, columns + 1), columns)
    for shape in [(len(matrix), 1), (1, columns)][slice(*[(0, 2), (0, 1), (1, 2)][seed % 3])]:
        matrix = matrix * 2.0 ** rng.integers(-bits, bits + 1, shape)
    try:
        return "right" if case(rng, matrix, solver) else "wrong"
    except SolverError:
        return "refused"


def tally(case, bits, count, solver="fast"):
    return Counter(outcome(case, bits, seed, solver) for seed in range(count))


if __name__ == "__main__":
    print("wrong/refused of", sys.argv[1], "at 2^±10, 2^±20 and 2^±40")
    for each in CASES:
        if sys.argv[2:] and each.__name__ not in sys.argv[2:]:
            continue
        counts = [tally(each, bits, int(sys.argv[1])) for bits in (10, 20, 40)]
        print(f"{each.__name__:18}", *(f"{c['wrong']}/{c['refused']}".rjust(8) for c in counts), flush=True)
