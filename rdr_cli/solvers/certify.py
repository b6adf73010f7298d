"""The checks of a proposed verdict. Each returns it, with evidence that holds for the data as given, or None.

A success needs a dual certificate with a margin that outlasts rounding. A failure needs a null vector in
the set. Where the entries are at hand, both are proved row by row and column by column, so that no scaling
can sway them. Where only products are, they are proved in norm, by `is_sharp` and `descends`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import column_norms, length, product
from rdr_cli.core.tolerances import DEGENERATE, DISTINCT, INTERIOR_POINT_GAP, ROUND_OFF, ROUNDING, TIE
from rdr_cli.norms.base import ConicNorm, Norm
from rdr_cli.norms.l1 import L1
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.evidence import correctable, denoised, dual_holds, null_weights, vanishes, within_orthant
from rdr_cli.solvers.preconditioning import Preconditioned, into_null_space


def is_sharp(norm: Norm, subgradient: Array, rounding: float, sine: float) -> bool:
    """Whether the norm grows along every null vector h, given a vector within `rounding` of the row space.

    The slope along h is at least margin·‖h in T⊥‖ − error·‖h in T‖₂, and ‖h in T⊥‖ ≥ sine·‖h in T‖₂.
    """
    margin = 1 - norm.dual(subgradient) - rounding
    error = length(norm.tangent(subgradient) - norm.signs) + rounding
    return margin > norm.least_margin / 2 and margin * sine > error


def descends(norm: Norm, vector: Array, distance: float) -> bool:
    """Whether the norm falls along every vector within `distance` of this one. Its slope is 2√D-Lipschitz.

    With x ≥ 0 imposed, a tie is enough: under a constant row, every null vector ties.
    """
    slope, change = norm.slope(vector), len(vector) ** 0.5 * distance
    if not norm.nonnegative:
        return slope + 2 * change < 0
    feasible = (vector[norm.signs == 0] > distance).all() and 2 * distance < length(vector)
    return bool(feasible and slope + change <= TIE * np.abs(vector).sum())


def is_level(norm: Norm, vector: Array) -> bool:
    """Whether the norm's slope along the vector is 0, to within its least margin."""
    return bool(abs(norm.slope(vector)) <= norm.least_margin * np.abs(vector).sum())


def is_flat(norm: ConicNorm, vector: Array) -> bool:
    """Whether the norm is no larger at the end of this step from E, which is long enough to show a bend."""
    if length(vector) < DISTINCT or not is_level(norm, vector):
        return False
    before, after = (float(norm.program(point).value) for point in (norm.signs, norm.signs + vector))
    return after - before <= INTERIOR_POINT_GAP * length(vector)


def is_curved(norm: ConicNorm, subgradient: Array, rows: Array) -> bool:
    """Whether this vector of the row space shows the signal to be the only minimiser, if not a sharp one.

    It must be a subgradient, and the orthonormal `rows` must lose no direction of the face that it exposes.
    """
    error = max(norm.dual(subgradient) - 1, length(norm.tangent(subgradient) - norm.signs))
    images = rows @ norm.face(subgradient, DEGENERATE)
    if error > 2 * norm.least_margin or images.shape[1] > len(images):
        return False
    return bool(np.linalg.svd(images, compute_uv=False)[-1] > DISTINCT)


def _success(form: Preconditioned, proposed: Array, *conditions: Any) -> Verdict | None:
    dual = form.dual(proposed)
    return Verdict(True, certificate=dual) if dual_holds(form, dual, *conditions) else None


def _failure(matrix: Array, vector: Array, slack: Callable[[Array], Array | None]) -> Verdict | None:
    found = null_weights(matrix, vector, slack)
    if found is None:  # it may lack tiny entries, which large columns make important
        found = null_weights(matrix, into_null_space(matrix, vector), slack)
    return None if found is None else Verdict(False, null_vector=found)


def _in_box(products: Array) -> Array:
    return 1 - np.abs(products)


def l1_recovery(norm: L1, form: Preconditioned, proposal: Verdict) -> Verdict | None:
    """l1/l1_recovery.py states the conditions."""
    if proposal.certificate is not None:
        support = norm.signs.nonzero()[0]
        margins = (lambda products: 1 - products) if norm.nonnegative else _in_box
        return _success(form, proposal.certificate, support, norm.signs[support], margins)

    def slack(vector: Array) -> Array | None:
        """How far each entry may move while ‖x‖₁ still falls or ties along the vector; None if it grows."""
        sizes = np.abs(vector)
        slope, total = norm.signs.dot(vector) + sizes.dot(norm.off), sizes.sum()
        if slope >= -TIE * total and not vanishes(slope, total, sizes):
            return None
        free = np.full(len(vector), max(-slope, TIE * total) / (2 * len(vector)))
        return (
            within_orthant(np.where(norm.off, np.minimum(free, vector), free)) if norm.nonnegative else free
        )

    vector = proposal.evidence()["null_vector"]
    if norm.nonnegative:
        vector = np.where(norm.off, np.maximum(vector, 0.0), vector)
    is_null = length(form.rows.dot(vector)) <= form.zero * column_norms(form.rows).dot(np.abs(vector))
    if not (is_null and _level(norm, vector)):
        return None
    return _failure(form.matrix, vector / np.abs(vector).sum(), slack)


def _level(norm: L1, vector: Array) -> bool:
    """Whether ‖x‖₁ does not clearly grow. Only a well-conditioned form can tell a tie from cancellation."""
    total = np.abs(vector).sum()
    return bool(total and norm.slope(vector) <= TIE * total)


def total_variation(
    matrix: Array, signs: Array, steps: tuple[Array, Array], proposal: Verdict
) -> Verdict | None:
    """For a verdict of ℓ1 recovery of the differences. `steps` has the images of 1 and of the unit steps."""
    if proposal.certificate is not None:
        fixed, form = np.append(0, 1 + signs.nonzero()[0]), Preconditioned.scaled(matrix)
        holds = dual_holds(form, proposal.certificate, fixed, np.append(0, signs)[fixed], _in_box, steps)
    else:
        vector = proposal.evidence()["null_vector"]
        holds = bool((np.abs(matrix @ vector) <= ROUNDING * (np.abs(matrix) @ np.abs(vector))).all())
    return proposal if holds else None


def cone(spanning: Array | None, lines: Array, form: Preconditioned, proposal: Verdict) -> Verdict | None:
    """For the cone of the columns of `spanning`, or the orthant. Those numbered in `lines` take either sign.

    A proposed failure holds the columns' weights in place of the null vector.
    """
    if proposal.certificate is not None:
        spanned = (
            None if spanning is None else (form.matrix @ spanning, np.abs(form.matrix) @ np.abs(spanning))
        )
        return _success(form, proposal.certificate, lines, 0.0, np.positive, spanned)

    def slack(weights: Array) -> Array | None:
        weights = weights.copy()
        weights[lines] = np.inf
        return within_orthant(weights)

    if (weights := null_weights(form.matrix, proposal.evidence()["null_vector"], slack, spanning)) is None:
        return None
    return Verdict(False, null_vector=weights if spanning is None else product(spanning, weights))


def ball(radius: float, form: Preconditioned, proposal: Verdict) -> Verdict | None:
    """For the ball of this radius around e₁."""
    centre = np.eye(1, form.matrix.shape[1])[0]
    if proposal.certificate is not None:
        dual = form.dual(proposal.certificate)
        return Verdict(True, certificate=dual) if least_on_ball(form.matrix, radius, dual) > 0 else None
    if radius + TIE >= 1:  # the ball holds the origin
        return Verdict(False, null_vector=0 * centre)

    def slack(vector: Array) -> Array | None:
        spare = radius + 2 * TIE - length(vector - centre)
        return np.full(len(centre), spare / len(centre) ** 0.5) if spare >= 0 else None

    return _failure(form.matrix, proposal.evidence()["null_vector"], slack)


def least_on_ball(matrix: Array, radius: float, dual: Array) -> float:
    """The least wᵀΠt over the ball, which is (Πᵀw)₁ − α‖Πᵀw‖, less what rounding may have added."""
    shadow, errors = dual.dot(matrix), ROUND_OFF * np.abs(dual).dot(np.abs(matrix))
    return shadow.item(0) - errors.item(0) - radius * length(np.abs(shadow) + errors)


def decoding(
    codebook: Array, norm: L1, mixing: Array | None, conditioned: Array | None, proposal: Verdict
) -> Verdict | None:
    """l1/decoding.py states the conditions. `norm` is taken at the error.

    `conditioned` is codebook·mixing, whose columns are independent, and the proposal is made for it.
    """
    clean, signs, sizes = norm.signs == 0, norm.signs, np.abs(codebook)
    if proposal.certificate is not None:
        dual = np.where(clean, proposal.certificate, signs)
        if (margin := 1 - norm.dual(dual)) <= TIE / 2:
            return None
        if mixing is not None:
            codebook, sizes = codebook @ mixing, sizes @ np.abs(mixing)
        misses = np.abs(dual.dot(codebook)) + ROUND_OFF * np.abs(dual).dot(sizes)
        proved = correctable(codebook[clean], ROUND_OFF * column_norms(sizes[clean]), misses, 1 / margin)
        return Verdict(True, certificate=dual) if proved else None

    def fits_as_well(message: Array) -> Verdict | None:
        codeword, totals = codebook.dot(message), sizes.dot(np.abs(message))
        if norm.slope(-codeword) < -ROUNDING * totals.sum():
            return Verdict(False, null_vector=message)
        # A tie: some symbols stay as they are, and the changes of the others cancel.
        moved = np.abs(codeword) > TIE * totals

        def slack(change: Array) -> Array | None:
            changes, terms = codebook[moved] @ change, sizes[moved] * np.abs(change)
            slope, total = np.abs(changes) @ clean[moved] - signs[moved] @ changes, terms.sum()
            level = slope < -2 * TIE * total or vanishes(slope, total, terms.ravel())
            return TIE * np.abs(change) if level else None

        kept = null_weights(codebook[~moved], message, slack)
        return None if kept is None else Verdict(False, null_vector=kept)

    message = proposal.evidence()["null_vector"]
    if conditioned is not None and not _level(norm, -conditioned.dot(message)):
        return None
    message = message if mixing is None else product(mixing, message)
    return fits_as_well(message) or fits_as_well(denoised(codebook, message))
