"""What `certify.py` is made of: tests of sums and of equations that allow for rounding.

Each compares a sum with the terms that formed it. Scaling a row or a column scales both alike, so it
cannot change the outcome.
"""

from collections.abc import Callable, Iterator

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import balance, column_norms, largest, length, nonzero, plainly_independent
from rdr_cli.core.tolerances import ACTIVE, CLEARANCE, ROUND_OFF, ROUNDING, TIE, WELL_POSED
from rdr_cli.solvers.preconditioning import Preconditioned


def vanishes(sums: Array, totals: Array, terms: Array) -> bool:
    """Whether each sum is a tie, given the total of its terms' sizes, and those sizes along the last axis.

    It is not if a term is so small that the sum might be that term alone, left over from a cancellation.
    """
    sums = np.abs(sums)
    if np.count_nonzero(sums > TIE * totals):
        return False
    rounding = ROUNDING * totals
    floor = np.where(sums > rounding, sums / ACTIVE, np.maximum(CLEARANCE * sums, rounding))
    hidden = np.count_nonzero(terms <= floor[..., None])
    return bool(hidden == 0 or hidden == np.count_nonzero(terms == 0))


def null_weights(
    matrix: Array, weights: Array, slack: Callable[[Array], Array | None], spanning: Array | None = None
) -> Array | None:
    """`weights`, or a cleaner copy, if matrix·spanning sends it to zero; `spanning` defaults to I.

    `slack` says how far each weight may move within the caller's set, or None for weights outside it.
    Either every row ties, or an exact null vector is proved to exist within that slack.
    """
    used = weights.nonzero()[0]
    if spanning is None:
        images = rows = matrix.take(used, axis=1)
        terms = np.abs(images)
    else:
        columns = spanning.take(used, axis=1)
        rows, images, terms = matrix * columns.any(axis=1), matrix @ columns, np.abs(matrix) @ np.abs(columns)
    for each in cleaned(images, terms, weights[used]):
        found, sizes = np.zeros(len(weights)), np.abs(each)
        found[used] = each
        if not np.count_nonzero(each) or (free := slack(found)) is None:
            continue
        least = terms * sizes if spanning is None else np.abs(rows) * _least_nonzero(np.abs(columns) * sizes)
        if vanishes(images.dot(each), terms.dot(sizes), least) or _solvable(
            rows, images, terms, each, free[used]
        ):
            return found
    return None


def within_orthant(weights: Array) -> Array | None:
    """The slack of weights that must not be negative."""
    return None if np.count_nonzero(weights < 0) else weights


def _least_nonzero(terms: Array) -> Array:
    return np.where(terms > 0, terms, terms.max(axis=1, keepdims=True)).min(axis=1)


def cleaned(images: Array, terms: Array, weights: Array) -> Iterator[Array]:
    """The weights, then those that are no noise; then each of these, refined to the accuracy of each row."""
    yield weights
    if not weights.any():
        return
    yield (plain := denoised(terms, weights))
    for vector in (plain, weights):
        for _ in range(2):
            totals = nonzero(terms @ np.abs(vector))[:, None]
            shares = images * vector / totals
            sizes = nonzero(column_norms(terms * vector / totals))
            factors = 1 - np.linalg.lstsq(shares / sizes, shares.sum(axis=1), TIE)[0] / sizes
            vector = vector * factors * (np.abs(factors) > ACTIVE)
        yield vector


def denoised(matrix: Array, weights: Array) -> Array:
    """The weights, without those whose columns add next to nothing once the rows are balanced."""
    shares = np.abs(weights) * nonzero(column_norms(matrix / balance(matrix)[:, None]))
    return weights * (shares > TIE * largest(shares))


def _solvable(given: Array, images: Array, terms: Array, weights: Array, slack: Array) -> bool:
    """Whether a change of weights, within `slack`, zeroes each row. All but repeats must be independent."""
    used, totals = weights != 0, terms @ np.abs(weights)
    leading = given[np.arange(len(given)), np.abs(given).argmax(axis=1)]
    rows = np.unique(given / nonzero(leading)[:, None] + 0.0, axis=0, return_index=True)[1]
    rows = rows[totals[rows] > 0]
    images, terms = (each[np.ix_(rows, used)] / totals[rows, None] for each in (images, terms))
    if not 0 < len(images) < images.shape[1]:
        return False
    sizes = nonzero(column_norms(terms))
    left, values, right = np.linalg.svd(images / sizes, full_matrices=False)
    if values[-1] <= ROUNDING:
        return False
    change = np.abs(right.T / values @ left.T) @ (np.abs(images @ weights[used]) + ROUND_OFF) / sizes
    return bool(np.all(change < slack[used]) and np.any(change < np.abs(weights[used]) / 2))


def brackets(upper: float, lower: float, gap: float, floor: float) -> bool:
    """Whether two bounds, each widened by its rounding error, fix a positive value to within `gap` of itself.

    A gap below `floor` is as good as the method gets, and passes if it is not a thousand times wider.
    """
    return upper - lower <= gap * upper + min(floor, CLEARANCE * gap * upper)


def dual_holds(
    form: Preconditioned,
    dual: Array,
    fixed: Array,
    targets: Array | float,
    margins: Callable[[Array], Array],
    spanned: tuple[Array, Array] | None = None,
) -> bool:
    """Whether a certificate is proved, from the products of `dual` with the matrix's columns.

    The `fixed` columns must be independent, and their products near the targets. The others' `margins` must
    outlast rounding, and the change of dual that meets the targets exactly. `spanned` has other
    columns to use, which are sums of the matrix's, and the totals of their terms' sizes.
    """
    images, terms = spanned or (form.matrix, np.abs(form.matrix))
    products, errors = dual.dot(images), ROUND_OFF * np.abs(dual).dot(terms)
    slack = margins(products) - errors
    if len(fixed) == 0:
        return np.count_nonzero(slack > 0) == len(slack)
    slack[fixed] = np.inf
    if np.count_nonzero(slack > 0) < len(slack):
        return False
    images, terms = form.mix(images, terms)
    rounding = ROUND_OFF * column_norms(terms)
    gain = largest((column_norms(images) + rounding) / slack)
    misses = np.abs(products[fixed] - targets) + errors[fixed]
    return correctable(images.take(fixed, axis=1), rounding[fixed], misses, gain)


def correctable(columns: Array, rounding: Array, misses: Array, gain: float) -> bool:
    """Whether some vector shorter than 1/gain changes its products with the columns by any such `misses`.

    The columns must be independent, and stay so if each moves by its `rounding`.
    """
    sizes = nonzero(column_norms(columns))
    columns, needed = columns / sizes, gain * length(misses / sizes) + length(rounding / sizes)
    if needed < WELL_POSED and plainly_independent(columns):
        return True
    if columns.shape[1] > len(columns):
        return False
    return bool(np.linalg.svd(columns, compute_uv=False)[-1] > max(needed, TIE))
