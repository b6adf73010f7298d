"""The steps of IHT that leave its support as it is, which are nearly all of them."""

import numpy as np
import scipy

from rdr_cli.algorithms.iteration import SETTLED
from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import nonzero
from rdr_cli.solvers.columns import UnitColumns

_FIRST_RUN, _LONGEST_RUN = 16, 64  # steps between checks; those after a change of support are wasted


def descend(columns: UnitColumns, estimate: Array, gradient: Array, most: int) -> tuple[Array, int]:
    """Where steepest descent on the estimate's support gets, and in how many steps.

    It stops before the first step that would settle, or that hard thresholding would take off the
    support. A step needs only the support's Gram matrix, and a whole run of them is checked at once.
    """
    support, outside = estimate.nonzero()[0], estimate == 0
    if not isinstance(columns.matrix, np.ndarray) or len(support) > columns.shape[0]:
        return estimate, 0
    rows = columns.gram_rows(support)
    gram, estimate, taken, run = rows.take(support, 1), estimate.copy(), 0, _FIRST_RUN
    while taken < most:
        rates, slopes = _steepest_descent(gram, gradient[support], min(run, most - taken))
        moves = np.zeros((len(rates) + 1, len(support)))
        np.cumsum(rates[:, None] * slopes, axis=0, out=moves[1:])
        iterates = estimate[support] + moves[1:]
        smallest = np.abs(iterates).min(axis=1)
        # A move v changes no entry of the gradient by more than ‖Av‖, so only a few can rival the support.
        drift = np.sqrt(np.abs(np.vecdot(moves[:-1], slopes[0] - slopes)))
        near = outside & (np.abs(gradient) >= (smallest / nonzero(rates) - drift).min())
        rivals = gradient[near] - moves[:-1] @ rows[:, near]
        stands = rates * np.abs(rivals).max(axis=1, initial=0.0) < smallest
        stands &= rates**2 * np.vecdot(slopes, slopes) > SETTLED**2 * np.vecdot(iterates, iterates)
        count = len(stands) if stands.all() else int(stands.argmin())
        estimate[support] += moves[count]
        taken += count
        if count < run:
            break
        gradient, run = gradient - moves[count] @ rows, min(2 * run, _LONGEST_RUN)
    return estimate, taken


def _steepest_descent(gram: Array, slope: Array, count: int) -> tuple[Array, Array]:
    """The exact line search's rate and the gradient, at each of so many steps. A rate of 0 ends them."""
    rates, slopes, gram = np.zeros(count), np.zeros((count, len(slope))), gram.T
    product, dot, add = scipy.linalg.blas.dsymv, scipy.linalg.blas.ddot, scipy.linalg.blas.daxpy
    for step in range(count):
        image = product(1.0, gram, slope)
        if not (curvature := dot(slope, image)) > 0:
            break
        rates[step] = rate = dot(slope, slope) / curvature
        slopes[step] = slope
        slope = add(image, slope, len(slope), -rate)
    return rates, slopes
