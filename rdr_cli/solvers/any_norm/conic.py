"""Recovery by a curved norm, from the entries and a conic program. norms/base.py has the notation.

Nearly always the norm falls along some null vector, or rises sharply along all. Between the two, its least
slope is 0, and the signal is a minimiser. It is the only one if no null vector lies in the span of the face
that its certificate exposes, since every minimiser is on that face. It is not if a second one is found.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.linear import balance, dependence, length, row_sizes, whitening
from rdr_cli.core.tolerances import NEARLY_NULL, ROUNDING, TIE
from rdr_cli.norms.base import ConicNorm
from rdr_cli.solvers import backends, certify
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.ladder import Method, climb

_CURVED = (
    "the norm is level along a null vector, and rises only by its curvature. Recovery is not robust there."
)
_UNDECIDED = "the norm is level along a null vector, and its curvature there is too slight to decide"


def verdict(matrix: Array, norm: ConicNorm) -> Verdict:
    """A slope within the solver's accuracy counts as 0."""
    sizes = row_sizes(matrix)
    balanced = matrix / sizes[:, None]
    mixing, rows, null_space = _spaces(balanced)
    inside, outside = norm.axes()
    on_tangent = rows @ inside
    lost = dependence(on_tangent)

    def falls(step: Array) -> bool:
        return bool(
            norm.slope(step) < -norm.least_margin * norm.sizes(step).sum() - NEARLY_NULL * length(step)
        )

    def within_tangent() -> Iterator[Verdict]:
        """The null vector in T that was found, and then the steepest one."""
        if lost is not None:
            yield Verdict(False, null_vector=inside @ lost * (-1 if norm.signs @ inside @ lost > 0 else 1))
            if length(missed := norm.tangent(norm.signs - certificate(norm.signs) @ balanced)) > TIE:
                yield Verdict(False, null_vector=-missed / length(missed))

    def certificate(subgradient: Array) -> Array:
        """The weights of the nearest vector of the row space that equals E on T."""
        coordinates = rows @ subgradient
        misses = norm.signs @ inside - coordinates @ on_tangent
        cutoff = None if lost is None else TIE
        return mixing @ (coordinates + np.linalg.lstsq(on_tangent.T, misses, cutoff)[0])

    def by_cvxpy(backend: str) -> Iterator[Verdict]:
        import cvxpy as cp

        subgradient = norm.signs
        if outside.size:  # it is free in T⊥, and must be orthogonal to the null space
            free = cp.Variable(outside.shape[1])
            link = null_space @ outside @ free == -null_space @ norm.signs
            backends.solve_with_cvxpy(cp.Problem(cp.Minimize(norm.dual_program(free)), [link]), backend)
            yield Verdict(False, null_vector=-link.dual_value @ null_space)
            subgradient = subgradient + outside @ free.value
        yield Verdict(True, certificate(subgradient))
        yield Verdict(True, certificate(subgradient), caveat=_CURVED)
        # An interior-point method ends in the middle of the minimisers, so it leaves the signal if it can.
        step = cp.Variable(len(null_space)) @ null_space
        backends.solve_with_cvxpy(cp.Problem(cp.Minimize(norm.program(norm.signs + step))), backend)
        yield Verdict(False, null_vector=step.value)
        raise SolverError(_UNDECIDED)

    def check(proposal: Verdict) -> Verdict | None:
        if (weights := proposal.certificate) is None:
            step = proposal.evidence()["null_vector"]
            return proposal if falls(step) or certify.is_flat(norm, step) else None
        if proposal.caveat:
            holds = certify.is_curved(norm, weights @ balanced, rows)
        else:
            sine = np.linalg.svd(on_tangent, compute_uv=False)[-1] if lost is None else 0.0
            holds = certify.is_sharp(norm, weights @ balanced, ROUNDING * length(weights), sine)
        return replace(proposal, certificate=weights / sizes) if holds else None

    direct: list[Method[Verdict]] = [within_tangent, lambda: Verdict(True, certificate(0 * norm.signs))]
    plain = backends.as_conic_program(by_cvxpy) if null_space.size else []
    return climb("recovery by a curved norm", "fast", [((direct, plain), check)])


def _spaces(balanced: Array) -> tuple[Array, Array, Array]:
    """M, an orthonormal basis Mᵀ·balanced of the row space, and one of the null space."""
    left, values, right = np.linalg.svd(balanced, len(balanced) < balanced.shape[1])
    # Small columns must not pass for a loss of rank.
    rank = max(len(whitening(balanced, sizes)) for sizes in (None, balance(balanced)))
    if rank and values[rank - 1] < TIE * values[0]:
        raise SolverError("the matrix is too badly conditioned for its null space to be resolved")
    return left[:, :rank] / values[:rank], right[:rank], right[rank:]
