"""Whether a null space meets a finitely generated cone only at the origin.

The cone is span(lineality) + cone(generators), and no nonnegative combination of generators
lies in that span. The matrix Π embeds it exactly when it is injective on the span and, with the
span's image projected out, the origin is outside the convex hull of the generators' images.
"""

from dataclasses import dataclass

import numpy as np

from rdr_cli.arrays import Array
from rdr_cli.solvers import backends, hull
from rdr_cli.solvers.certified import Verdict, first_certified
from rdr_cli.solvers.linear import column_norms, dependence, length, nonzero, row_sizes, row_space
from rdr_cli.solvers.tolerances import ROUNDING, TIE


@dataclass(frozen=True)
class Cone:
    """Both parts are in columns."""

    generators: Array
    lineality: Array


def embeds_cone(matrix: Array, cone: Cone | None = None, solver: str = "fast") -> Verdict:
    """The verdict for `cone`, or for the nonnegative orthant if it is None.

    The certificate w has (Πg)ᵀw > 0 for every generator g, and Πᵀw ⟂ the lineality space.
    """
    rows = row_sizes(matrix)
    matrix = matrix / rows[:, None]
    norms = column_norms(matrix)
    # An image is measured against the terms that formed it, so a cancellation stays small.
    sizes = nonzero(norms if cone is None else norms @ np.abs(cone.generators))
    points = images = (matrix if cone is None else matrix @ cone.generators) / sizes
    lines = np.empty((len(matrix), 0))
    if cone is not None:
        line_sizes = nonzero(norms @ np.abs(cone.lineality))
        lines = matrix @ cone.lineality / line_sizes
        if (lost := dependence(lines)) is not None:
            return Verdict(False, null_vector=cone.lineality @ (lost / line_sizes))
    if images.shape[1] == 0:
        return Verdict(True, certificate=np.zeros(len(matrix)))
    span = np.linalg.qr(lines)[0] if lines.size else lines
    if lines.size:
        points = images - span @ (span.T @ images)

    def judge(weights: Array, direction: Array) -> Verdict | None:
        if length(points @ weights) <= TIE:
            if cone is None:
                return Verdict(False, null_vector=weights / sizes)
            along = np.linalg.lstsq(lines, -images @ weights)[0] / line_sizes
            return Verdict(False, null_vector=cone.generators @ (weights / sizes) + cone.lineality @ along)
        direction = direction - span @ (span.T @ direction)
        if (direction @ images).min() > ROUNDING * length(direction):
            return Verdict(True, certificate=direction / rows)
        return None

    if len(matrix) == 0:
        return first_certified("cone", "fast", [lambda: judge(np.eye(points.shape[1])[0], np.empty(0))], [])
    return first_certified(
        "embedding of a cone",
        solver,
        hull.fast_methods(points, judge, None),
        backends.as_linear_program(lambda backend: judge(*hull.by_linear_program(points, backend))),
    )


def cone_of(points: Array) -> Cone:
    """The cone of the rows of `points`, with the lines that it contains set apart."""
    points = points[np.abs(points).max(axis=1) > 0]
    points = points / row_sizes(points)[:, None]
    on_lines = np.zeros(len(points), bool)
    while True:
        basis = row_space(points[on_lines])[0] if on_lines.any() else np.empty((0, points.shape[1]))
        rest = points - points @ basis.T @ basis
        on_lines |= column_norms(rest.T) <= TIE
        others = np.flatnonzero(~on_lines)
        nearest = hull.nearest_point(rest[others].T) if len(others) else None
        if nearest is None or nearest.value > 0:
            return Cone(points[others].T, basis.T)
        on_lines[others[nearest.point > TIE]] = True


def l1_descent_cone(signs: Array, nonnegative: bool = False) -> Cone:
    """The directions in which ‖x‖₁ does not grow at a nonzero x with these signs (keeping x ≥ 0, if asked)."""
    axes = np.eye(len(signs))
    support = axes[:, signs != 0] * signs[signs != 0]
    off = axes[:, signs == 0]
    inward = -support.mean(axis=1, keepdims=True)
    edges = [off + inward] if nonnegative else [off + inward, inward - off]
    return Cone(np.hstack([inward, *edges]), support[:, 1:] - support[:, :1])
