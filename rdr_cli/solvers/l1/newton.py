"""The shortest w with lower ≤ Rw ≤ upper, for programs too large to change one constraint at a time.

Newton's method minimises ε‖w‖² + ‖violation of the bounds‖² for a falling ε, and changes the whole
active set at each step. With w = Rᵀμ it needs only blocks of the Gram matrix RRᵀ.
"""

from collections.abc import Iterator

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import column_norms, largest, solve_ridged
from rdr_cli.core.tolerances import RIDGE

_PENALTIES = 10.0 ** -np.arange(1, 9)  # ε, as a share of the mean squared row length
_STEPS = 30  # for each ε; an unfinished stage only makes the next one longer
_HALVINGS = 12  # of the line search's bracket


def proposals(rows: Array, lower: Array, upper: Array) -> Iterator[Array]:
    """Ever better guesses of μ, for the caller to judge. Rows with lower = upper must be independent.

    If the bounds can be met, Rᵀμ tends to the shortest w. If not, μ is huge and Rᵀμ is negligible beside it.
    """
    fixed = lower == upper
    pinned, loose = rows[fixed], rows[~fixed]
    cross = pinned @ loose.T
    solved = np.linalg.solve(pinned @ pinned.T, np.column_stack([cross, upper[fixed]]))
    gram = loose @ loose.T
    size = gram.trace() / max(len(gram), 1) or 1.0
    gram -= cross.T @ solved[:, :-1]
    offset = solved[:, -1] @ cross
    # The elimination's rounding errors grow with its coefficients, and the ridge must cover them.
    ridge = RIDGE * size * (1 + largest(column_norms(solved[:, :-1])) ** 2)
    for weights in _descend(gram, lower[~fixed] - offset, upper[~fixed] - offset, size, ridge):
        everything = np.empty(len(rows))
        everything[~fixed], everything[fixed] = weights, solved[:, -1] - solved[:, :-1] @ weights
        yield everything


def _descend(gram: Array, lower: Array, upper: Array, size: float, ridge: float) -> Iterator[Array]:
    """The same without equalities. After each ε, it proposes the solution at ε ≈ 0 on the active set."""

    def sides(values: Array) -> Array:
        return np.sign(values - values.clip(lower, upper))

    def on_face(side: Array, penalty: float) -> Array:
        active = side.nonzero()[0]
        weights = np.zeros(len(gram))
        weights[active] = solve_ridged(
            gram.take(active, axis=0).take(active, axis=1), np.where(side > 0, upper, lower)[active], penalty
        )
        return weights

    def step_length(weights: Array, move: Array, values: Array, change: Array, penalty: float) -> float:
        """Where the convex objective stops falling, by bisection on its slope."""
        low, high = 0.0, 1.0
        for _ in range(_HALVINGS):
            step = (low + high) / 2
            moved = values + step * change
            slope = (penalty * (weights + step * move) + moved - moved.clip(lower, upper)) @ change
            low, high = (step, high) if slope < 0 else (low, step)
        return high

    weights, values = np.zeros(len(gram)), np.zeros(len(gram))
    for penalty in size * _PENALTIES:
        for _ in range(_STEPS):
            side = sides(values)
            move = on_face(side, penalty) - weights
            change = gram @ move
            settled = np.array_equal(sides(values + change), side)
            step = 1.0 if settled else step_length(weights, move, values, change, penalty)
            weights, values = weights + step * move, values + step * change
            if settled:
                break
        yield on_face(sides(values), ridge)
