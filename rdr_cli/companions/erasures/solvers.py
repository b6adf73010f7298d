"""The worst that erasing some rows can do to a matrix."""

import math

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import folded
from rdr_cli.core.tolerances import RANK, TIE
from rdr_cli.solvers.answers import Optimum
from rdr_cli.solvers.enumeration import count_subsets, enumerable, subsets
from rdr_cli.solvers.sparse_eigenvalues import exact_extremes, searched_extreme

_STARTS, _ROUNDS = 3, 30  # of an alternating search; it usually settles within ten rounds
_SEARCH_WORK = 3e10  # operations, a few seconds' worth; a large matrix gets fewer rounds


def erased_rows(share: float, rows: int) -> int:
    """⌊βm⌋, read as decimals: 0.29 × 100 is 29."""
    return min(math.floor(round(share * rows, 9)), rows - 1)


def extreme_sums(images: Array, erased: int) -> tuple[float, float, float]:
    """Over the images Ax in rows: the least and largest ‖Ax‖² that remains, and the largest whole one."""
    squares = np.sort(images**2, axis=-1)
    kept = squares.shape[-1] - erased
    return squares[..., :kept].sum(-1).min(), squares[..., erased:].sum(-1).max(), squares.sum(-1).max()


def tolerated_erasures(image: Array, distortion: float) -> tuple[int, int]:
    """The most erasures that keep the squared norm within 1 ± distortion, over m and over the rows kept.

    Either is −1 if the norm is outside with no erasure at all. The ends of the range are within it.
    """
    distortion += TIE
    squares = np.sort(image**2)
    rows = len(squares)
    least, largest, kept = np.cumsum(squares)[::-1], np.cumsum(squares[::-1])[::-1], np.arange(rows, 0, -1)
    uniform = (least / rows >= 1 - distortion) & (largest[0] / rows <= 1 + distortion)
    by_kept = (least / kept >= 1 - distortion) & (largest / kept <= 1 + distortion)
    return int(uniform.sum()) - 1, int(by_kept.sum()) - 1


def strong_rip_enumerable(rows: int, columns: int, sparsity: int, erased: int) -> bool:
    return sparsity == 1 or enumerable(
        count_subsets(columns, sparsity) * count_subsets(rows, erased), sparsity
    )


def strong_rip_sums(matrix: Array, sparsity: int, erased: int, exact: bool) -> tuple[float, float, float]:
    """`extreme_sums` over all sparse unit vectors; or, unless `exact`, over those that a search finds."""
    if sparsity == 1:
        return extreme_sums(matrix.T, erased)
    gram = matrix.T @ matrix
    if not exact:
        points = [p for largest in (False, True) for p in _alternate(matrix, gram, sparsity, erased, largest)]
        return extreme_sums(np.array(points) @ matrix.T, erased)
    rows, columns = matrix.shape
    least, largest = math.inf, 0.0
    for supports in subsets(
        columns, sparsity, int(count_subsets(rows, erased)) * sparsity * (sparsity + erased)
    ):
        whole = gram[supports[:, :, None], supports[:, None, :]]
        for gone in subsets(rows, erased, sparsity * (sparsity + erased)):
            lost = matrix[gone[:, None, :, None], supports[None, :, None, :]]
            values = np.linalg.eigvalsh(whole - lost.swapaxes(-1, -2) @ lost)
            least, largest = min(least, values.min()), max(largest, values.max())
    return max(least, 0.0), largest, exact_extremes(gram, sparsity)[1].value


def _alternate(matrix: Array, gram: Array, sparsity: int, erased: int, largest: bool) -> list[Array]:
    """Take turns at the worst vector for the rows kept, and the worst rows for that vector."""
    points = [searched_extreme(gram, sparsity, largest).point]
    for _ in range(_STARTS):
        order = np.argsort(np.abs(matrix @ points[-1]) * (1 if largest else -1), kind="stable")
        lost = matrix[order[:erased]]
        points.append(searched_extreme(gram - lost.T @ lost, sparsity, largest).point)
    return points


def condition_enumerable(rows: int, columns: int, erased: int) -> bool:
    return enumerable(count_subsets(rows, erased), math.ceil((rows * columns**2) ** (1 / 3)))


def _condition(values: Array) -> Array:
    """From singular values, largest first. A singular matrix gets 1/RANK."""
    ratios = values[..., -1] / np.where(values[..., 0] > 0, values[..., 0], 1.0)
    return 1 / np.maximum(ratios, RANK)


def worst_condition(matrix: Array, erased: int, exact: bool, rng: np.random.Generator) -> Optimum:
    """The largest condition number left by `erased` erasures, or the largest that a search meets.

    The answer's `point` is the rows kept. The search alternates between the rows where |Ax| is
    smallest and their last right singular vector x.
    """
    rows, columns = matrix.shape
    found = []
    if exact:
        for kept in subsets(rows, rows - erased, rows * columns):
            conditions = _condition(np.linalg.svd(matrix[kept], compute_uv=False))
            found.append(Optimum(float(conditions.max()), kept[conditions.argmax()]))
    rounds = min(max(int(_SEARCH_WORK / (20 * _STARTS * rows * columns**2)), 1), _ROUNDS)
    for vector in rng.standard_normal((0 if exact else _STARTS, columns)):
        kept = np.empty(0)
        for _ in range(rounds):
            previous, kept = (
                kept,
                np.sort(np.argsort(np.abs(matrix @ vector), kind="stable")[: rows - erased]),
            )
            if np.array_equal(kept, previous):
                break
            _, values, right = np.linalg.svd(folded(matrix[kept]))
            vector = right[-1]
            found.append(Optimum(float(_condition(values)), kept))
    return max(found, key=lambda each: each.value)
