"""Whether a null space meets a finitely generated cone only at the origin.

The cone is span(lineality) + cone(generators), and no nonnegative combination of generators
lies in that span. The matrix Π embeds it exactly when it is injective on the span and, with the
span's image projected out, the origin is outside the convex hull of the generators' images.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import column_norms, dependence, length, nonzero
from rdr_cli.core.tolerances import ROUNDING, TIE
from rdr_cli.solvers import backends, certify
from rdr_cli.solvers.answers import Verdict, WarmStart
from rdr_cli.solvers.hulls import hull
from rdr_cli.solvers.ladder import Methods, null_space_verdict
from rdr_cli.solvers.preconditioning import Preconditioned, echelon, without_rounded_zeros

_WIDE = 1000  # coordinates; a square of that side takes 8 MB


@dataclass(frozen=True)
class Cone:
    """Both parts are in columns."""

    generators: Array
    lineality: Array

    @cached_property
    def orthogonal_parts(self) -> tuple[Array, Array]:
        """An orthonormal basis of the lines, and unit generators that are orthogonal to them."""
        span = np.linalg.qr(self.lineality)[0] if self.lineality.size else self.lineality
        rest = self.generators - span @ (span.T @ self.generators)
        return span, rest / nonzero(column_norms(rest))


def embeds_cone(
    matrix: Array, cone: Cone | None = None, solver: str = "fast", rounded: bool = True
) -> Verdict:
    """The verdict for `cone`, or for the nonnegative orthant if it is None.

    The certificate w has (Πg)ᵀw > 0 for every generator g, and Πᵀw ⟂ the lineality space.
    `rounded` is false for a system stacked from parts, where one part's sizes say nothing of another's zeros.
    """
    matrix = without_rounded_zeros(matrix) if rounded else matrix
    if cone is None:
        return _verdict(matrix, None, matrix.shape[1], solver)
    return _verdict(matrix, np.hstack([cone.generators, cone.lineality]), cone.generators.shape[1], solver)


def _verdict(matrix: Array, spanning: Array | None, count: int, solver: str = "fast") -> Verdict:
    """The first `count` columns of `spanning` are generators, and the rest lines. None stands for I."""
    lines = np.arange(count, (matrix if spanning is None else spanning).shape[1])

    def by_daqp(form: Preconditioned) -> Verdict | None:
        image = _Image(form, spanning, count)
        if image.points.size == 0 or image.lost_line() is not None:
            return None
        return hull.by_daqp(image.points, image.proposal, WarmStart())

    def methods(form: Preconditioned) -> Methods:
        image = _Image(form, spanning, count)
        if count == 0 or len(form.rows) == 0:
            return [image.by_counting], [image.by_counting]
        plain = backends.as_linear_program(
            lambda name: image.proposal(*hull.by_linear_program(image.points, name))
        )
        fast = hull.fast_methods(image.points, image.proposal, None)
        return [image.lost_line, *fast], [image.lost_line, *plain]

    check = partial(certify.cone, spanning, lines)
    return null_space_verdict(
        "embedding of a cone", matrix, solver, lambda form: [partial(by_daqp, form)], methods, check
    )


class _Image:
    """A cone under a matrix. Its `points` are the generators' images, modulo those of the lines.

    Its failures hold the weights of the generators and of the lines, in place of the null vector.
    """

    def __init__(self, form: Preconditioned, spanning: Array | None, count: int) -> None:
        self.zero, matrix = form.zero, form.rows
        norms = column_norms(matrix)
        # An image is measured against the terms that formed it, so a cancellation stays small.
        sizes = nonzero(norms if spanning is None else norms @ np.abs(spanning))
        images = (matrix if spanning is None else matrix @ spanning) / sizes
        self.sizes, self.line_sizes = sizes[:count], sizes[count:]
        self.images, self.lines = images[:, :count], images[:, count:]
        self.points, self.has_lines = self.images, count < len(sizes)
        if not self.has_lines:
            return
        self.span = np.linalg.qr(self.lines)[0]
        self.points = self.images - self.span @ (self.span.T @ self.images)

    def lost_line(self) -> Verdict | None:
        if not self.has_lines or (lost := dependence(self.lines)) is None:
            return None
        return Verdict(False, null_vector=np.append(0 * self.sizes, lost / self.line_sizes))

    def by_counting(self) -> Verdict:
        """For a cone with no generators, or a matrix with no rows."""
        if lost := self.lost_line():
            return lost
        if len(self.sizes) == 0:
            return Verdict(True, certificate=np.zeros(len(self.points)))
        return self.failure(np.eye(1, len(self.sizes))[0])

    def failure(self, weights: Array) -> Verdict:
        weights = weights * (weights > ROUNDING)
        if not self.has_lines:
            return Verdict(False, null_vector=weights / self.sizes)
        along = np.linalg.lstsq(self.lines, -self.images @ weights)[0]
        along *= np.abs(along) > ROUNDING
        return Verdict(False, null_vector=np.append(weights / self.sizes, along / self.line_sizes))

    def proposal(self, weights: Array, direction: Array) -> Verdict | None:
        """What a point of the images' hull and a normal suggest; None if the point is not the nearest."""
        distance = length(self.points @ weights)
        if distance <= self.zero:
            return self.failure(weights)
        if self.has_lines:
            direction = direction - self.span @ (self.span.T @ direction)
        if distance > TIE and (direction @ self.images).min() > ROUNDING * length(direction):
            return Verdict(True, certificate=direction)
        return None


def cone_of(points: Array) -> Cone:
    """The cone of the rows of `points`, with the lines that it contains set apart.

    Both parts are chosen among the points, since a computed basis would not be the data as given.
    """
    points = without_rounded_zeros(points[np.abs(points).max(axis=1) > 0])
    on_lines, lines = np.zeros(len(points), bool), list[int]()
    while not on_lines.all():
        # A positive combination of the other points that lies along the lines shows them to be lines too.
        order = [*np.flatnonzero(~on_lines), *lines]
        matrix = without_rounded_zeros(points[order].T)
        if (weights := _verdict(matrix, None, len(order) - len(lines)).null_vector) is None:
            break
        on_lines[np.compress(weights != 0, order)] = True
        on_lines |= _in_span(points, points[np.compress(weights != 0, order).tolist() + lines])
        lines = np.flatnonzero(on_lines)[_independent(points[on_lines])].tolist()
    return Cone(points[~on_lines].T, points[lines].T)


def _in_span(points: Array, rows: Array) -> Array:
    """Which points are combinations of the rows, to within rounding."""
    form, pivots = echelon(rows)
    weights = points[:, pivots]
    terms = np.abs(points) + np.abs(weights) @ np.abs(form.rows)
    return (np.abs(points - weights @ form.rows) <= ROUNDING * terms).all(axis=1)


def _independent(points: Array) -> list[int]:
    """Some of the rows, which span them all. `echelon` holds a square of its number of rows."""
    if max(len(points), _WIDE) < points.shape[1]:  # these coordinates determine the others
        points = points[:, sorted(echelon(points)[1])]
    return echelon(points.T)[1]


def l1_descent_cone(signs: Array, nonnegative: bool = False) -> Cone:
    """The directions in which ‖x‖₁ does not grow at an x ≠ 0 with these signs (keeping x ≥ 0, if asked)."""
    axes = np.eye(len(signs))
    support = axes[:, signs != 0] * signs[signs != 0]
    off = axes[:, signs == 0]
    inward = -support[:, :1]
    edges = [off + inward] if nonnegative else [off + inward, inward - off]
    return Cone(np.hstack([inward, *edges]), support[:, 1:] - support[:, :1])
