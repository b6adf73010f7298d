"""Recovery by a curved norm, from the entries and a conic program. norms/base.py has the notation.

It decides whether the minimum is sharp. The norm is curved, so a minimum can be unique without being
sharp; this counts as a tie. It needs a null space aligned with the signal, as when a sparse matrix
meets singular vectors on the coordinate axes.
"""

from collections.abc import Iterator

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.linear import balance, dependence, length, row_sizes, whitening
from rdr_cli.core.tolerances import ROUNDING, TIE
from rdr_cli.norms.base import ConicNorm
from rdr_cli.solvers import backends, certify
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.ladder import climb


def verdict(matrix: Array, norm: ConicNorm) -> Verdict:
    """A margin within the solver's accuracy counts as a tie."""
    sizes = row_sizes(matrix)
    balanced = matrix / sizes[:, None]
    mixing, rows, null_space = _spaces(balanced)
    inside, outside = norm.axes()
    on_tangent = rows @ inside
    if (lost := dependence(on_tangent)) is not None:
        step: Array = inside @ lost
        return Verdict(False, null_vector=-step if norm.signs @ step > 0 else step)

    def certificate(subgradient: Array) -> Verdict:
        """The nearest vector of the row space that equals E on T."""
        coordinates = rows @ subgradient
        correction = np.linalg.lstsq(on_tangent.T, norm.signs @ inside - coordinates @ on_tangent)[0]
        return Verdict(True, certificate=mixing @ (coordinates + correction))

    def by_cvxpy(backend: str) -> Iterator[Verdict]:
        import cvxpy as cp

        # The subgradient is free in T⊥, and must be orthogonal to the null space.
        free = cp.Variable(outside.shape[1])
        link = null_space @ outside @ free == -null_space @ norm.signs
        backends.solve_with_cvxpy(cp.Problem(cp.Minimize(norm.dual_program(free)), [link]), backend)
        yield Verdict(False, null_vector=-link.dual_value @ null_space)
        yield certificate(norm.signs + outside @ free.value)

    def check(proposal: Verdict) -> Verdict | None:
        if (weights := proposal.certificate) is None:
            return proposal if certify.ties_or_descends(norm, proposal.evidence()["null_vector"]) else None
        sine = np.linalg.svd(on_tangent, compute_uv=False)[-1]
        sharp = certify.is_sharp(norm, weights @ balanced, ROUNDING * length(weights), sine)
        return Verdict(True, certificate=weights / sizes) if sharp else None

    plain = backends.as_conic_program(by_cvxpy) if outside.size and null_space.size else []
    return climb(
        "recovery by a curved norm", "fast", [(([lambda: certificate(0 * norm.signs)], plain), check)]
    )


def _spaces(balanced: Array) -> tuple[Array, Array, Array]:
    """M, an orthonormal basis Mᵀ·balanced of the row space, and one of the null space."""
    left, values, right = np.linalg.svd(balanced, len(balanced) < balanced.shape[1])
    # Small columns must not pass for a loss of rank.
    rank = max(len(whitening(balanced, sizes)) for sizes in (None, balance(balanced)))
    if rank and values[rank - 1] < TIE * values[0]:
        raise SolverError("the matrix is too badly conditioned for its null space to be resolved")
    return left[:, :rank] / values[:rank], right[:rank], right[rank:]
