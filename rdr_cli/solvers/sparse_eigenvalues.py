"""Extreme eigenvalues of a symmetric matrix over its principal submatrices of one size."""

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.solvers.answers import Optimum
from rdr_cli.solvers.enumeration import subsets

LARGEST_SEARCH = 200  # sparsity; one greedy pass costs its fourth power
_SEARCH_WORK, _MOST_STARTS, _SWAPS = 20_000_000, 64, 8


def _eigenpair(gram: Array, support: Array, which: int) -> Optimum:
    values, vectors = np.linalg.eigh(gram[np.ix_(support, support)])
    point = np.zeros(len(gram))
    point[support] = vectors[:, which]
    return Optimum(float(values[which]), point)


def _blocks(gram: Array, supports: Array) -> Array:
    return gram[supports[:, :, None], supports[:, None, :]]


def exact_extremes(gram: Array, sparsity: int) -> tuple[Optimum, Optimum]:
    """The least and the largest xᵀGx over sparse unit vectors, by enumeration."""
    least, largest = [], []
    for supports in subsets(len(gram), sparsity, sparsity**2):
        values = np.linalg.eigvalsh(_blocks(gram, supports))
        least.append(_eigenpair(gram, supports[values[:, 0].argmin()], 0))
        largest.append(_eigenpair(gram, supports[values[:, -1].argmax()], -1))
    return min(least, key=lambda found: found.value), max(largest, key=lambda found: found.value)


def searched_extreme(gram: Array, sparsity: int, largest: bool) -> Optimum:
    """A value that some sparse unit vector attains, so an inner bound on the extreme.

    From the most promising columns it adds the best index until the support is full, then swaps
    the weakest index for the best one outside.
    """
    signed = gram if largest else -gram
    size = len(gram)
    starts = min(max(_SEARCH_WORK // (sparsity**2 * (sparsity**2 + size)), 1), _MOST_STARTS)
    supports = np.argsort(-signed.diagonal(), kind="stable")[:starts, None]
    candidates = []
    for _ in range(sparsity + 2 * _SWAPS):
        values, vectors = np.linalg.eigh(_blocks(signed, supports))
        top, weights = values[:, -1:], vectors[:, :, -1]
        if supports.shape[1] == sparsity:
            candidates.append((float(top.max()), supports[top.argmax()]))
        if supports.shape[1] > sparsity:
            supports = np.take_along_axis(supports, np.argsort(np.abs(weights), axis=1)[:, 1:], axis=1)
        elif supports.shape[1] < size:
            # Joining index j gives at least the top eigenvalue of [[top, rⱼ], [rⱼ, Gⱼⱼ]], with r = Gx.
            coupling = np.einsum("ks,ksn->kn", weights, signed[supports])
            gains = signed.diagonal() + np.hypot(top - signed.diagonal(), 2 * coupling)
            np.put_along_axis(gains, supports, -np.inf, axis=1)
            supports = np.hstack([supports, gains.argmax(axis=1)[:, None]])
    return _eigenpair(gram, max(candidates, key=lambda found: found[0])[1], -1 if largest else 0)
