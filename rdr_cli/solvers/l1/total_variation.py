"""The descent cone of Σ|xᵢ₊₁ − xᵢ| at a signal whose differences have given signs.

With x = c·1 + Lz, where L sums the differences z, the function is ‖z‖₁, and c is free.
"""

import heapq

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.limits import square_fits
from rdr_cli.core.linear import nonzero
from rdr_cli.core.tolerances import ROUNDING
from rdr_cli.solvers import certify
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.hulls.cone import Cone, embeds_cone, l1_descent_cone
from rdr_cli.solvers.l1.l1_recovery import recovers
from rdr_cli.solvers.ladder import first_certified


def recovers_steps(matrix: Array, signs: Array, solver: str = "fast") -> Verdict:
    """Whether the signal alone has the least total variation among those with its image. A tie is a failure.

    The certificate w has Πᵀw = Δᵀv, where v equals the signs at the jumps and is below 1 in size elsewhere.
    """
    # The images of 1 and of the unit steps, and the sizes of the terms that formed them.
    sums, terms = (np.cumsum(part[:, ::-1], axis=1)[:, ::-1] for part in (matrix, np.abs(matrix)))
    sums = _without_rounding(sums, terms)
    if not sums[:, 0].any():
        return Verdict(False, null_vector=np.ones(matrix.shape[1]))
    if not signs.any():
        return Verdict(True, certificate=np.zeros(len(matrix)))

    def by_elimination() -> Verdict | None:
        proposal = _by_elimination(sums, terms, signs, solver)
        return certify.total_variation(matrix, signs, (sums, terms), proposal)

    methods = [by_elimination, lambda: _by_generators(matrix, sums, signs, solver)]
    return first_certified("total variation", "fast", methods, [])  # each passes `solver` on


def _by_generators(matrix: Array, sums: Array, signs: Array, solver: str) -> Verdict | None:
    """The cone as a list of its edges, if that fits in memory."""
    if not square_fits(2 * len(signs)):
        return None
    steps, inner = np.tri(len(signs) + 1), l1_descent_cone(signs)
    lines = np.column_stack([steps[:, 0], steps[:, 1:] @ inner.lineality])
    verdict = embeds_cone(matrix, Cone(steps[:, 1:] @ inner.generators, lines), solver)
    if verdict.certificate is None:
        return verdict
    level = verdict.certificate @ sums[:, 1:] @ signs / np.count_nonzero(signs)
    return Verdict(True, certificate=verdict.certificate / level)


def _without_rounding(values: Array, terms: Array) -> Array:
    """What is left of a cancellation must be zero, or the solvers would rescale it into data."""
    return values * (np.abs(values) > ROUNDING * terms)


def _by_elimination(sums: Array, terms: Array, signs: Array, solver: str) -> Verdict:
    """One row fixes c, and the others then pose ℓ1 recovery of z."""
    pivot = int((np.abs(sums[:, 0]) / nonzero(terms[:, 0])).argmax())
    others = np.arange(len(sums)) != pivot
    factors = sums[others, 0] / sums[pivot, 0]
    reduced = _without_rounding(
        sums[others, 1:] - np.outer(factors, sums[pivot, 1:]),
        terms[others, 1:] + np.outer(np.abs(factors), terms[pivot, 1:]),
    )
    verdict = recovers(reduced, signs, solver=solver)
    if verdict.certificate is not None:
        return Verdict(True, np.insert(verdict.certificate, pivot, -factors @ verdict.certificate))
    steps = verdict.evidence()["null_vector"]
    return Verdict(False, null_vector=np.cumsum(np.append(-sums[pivot, 1:] @ steps / sums[pivot, 0], steps)))


def project_on_steps(vector: Array, signs: Array) -> tuple[float, int]:
    """The squared length of the projection on the cone, and the dimension of the face that holds it.

    The projection is the proximal point of τf at the τ where f, the function's slope at the signal, is 0.
    As τ grows, runs of equal entries only fuse (Friedman, Hastie, Höfling and Tibshirani, 2007). A run of
    n entries with sum S stands at (S − τk)/n, where k is the sign of the step into it less that of the step
    out. So f = ΣSk/n − τΣk²/n.
    """
    if not signs.any():  # the cone is the line of constants
        return float(vector.sum() ** 2 / len(vector)), 1
    fixed = (signs != 0).tolist()
    steps = np.where(fixed, signs, np.where(np.diff(vector) < 0, -1.0, 1.0))
    pulls = -np.diff(steps, prepend=0, append=0)
    value, rate, count = float(vector @ pulls), float(pulls @ pulls), len(vector)
    if value <= 0:
        return float(vector @ vector), count
    # Each run is kept at its first entry; `step[i]` is the sign of the step into the run at i.
    total, pull, size, step = vector.tolist(), pulls.tolist(), [1] * count, [0.0, *steps.tolist()]
    before, meeting = list(range(-1, count - 1)), [np.inf] * count
    queue: list[tuple[float, int]] = []

    def foresee(run: int) -> None:
        """When the run meets the one before it."""
        if 0 < run < count and not fixed[run - 1]:
            left = before[run]
            closing = pull[run] / size[run] - pull[left] / size[left]
            if closing * step[run] > 0:
                meeting[run] = (total[run] / size[run] - total[left] / size[left]) / closing
                heapq.heappush(queue, (meeting[run], run))
            else:
                meeting[run] = np.inf

    for run in range(1, count):
        foresee(run)
    while queue:
        time, run = heapq.heappop(queue)
        if time != meeting[run]:
            continue
        if time * rate >= value:
            break
        left, meeting[run] = before[run], np.inf
        for part in (left, run):
            value, rate = value - total[part] * pull[part] / size[part], rate - pull[part] ** 2 / size[part]
        total[left], pull[left], size[left] = (
            total[left] + total[run],
            pull[left] + pull[run],
            size[left] + size[run],
        )
        value, rate = value + total[left] * pull[left] / size[left], rate + pull[left] ** 2 / size[left]
        size[run], following = 0, left + size[left]
        if following < count:
            before[following] = left
        foresee(left)
        foresee(following)
    runs = [part**2 / entries for part, entries in zip(total, size, strict=True) if entries]
    return sum(runs) - value**2 / rate, len(runs) - 1
