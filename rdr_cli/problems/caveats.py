"""What can make a right answer for a user's matrix a wrong one for the matrix that was meant."""

import math
from typing import NamedTuple

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.linear import column_norms, magnitude
from rdr_cli.core.maps import Dense, LinearMap, Sparse
from rdr_cli.core.seeds import stream
from rdr_cli.core.tolerances import CLEARANCE, ROUND_OFF, ROUNDING, TIE
from rdr_cli.problems.base import Problem
from rdr_cli.problems.lengths import DIVISOR

_FAR = 2.0  # a mean square that is off by this factor, beyond what chance explains, is worth a note
_CHANCE = 4.0  # over √n: three standard errors of the logarithm of a mean of n squared normals
_PROBES = 4  # random vectors, whose images give an operator's mean square
_FEWEST_COLUMNS = 8  # on fewer, rows of signs are often orthogonal by chance
_SINGLE = 5e-7  # a few roundings in single precision, as ROUND_OFF is in double
_GAP = 30  # true entries stand this far above such roundings; random ones run smoothly down to 0
_COARSEST = 1e-4  # no entry above this share of the largest passes for one of them

FAINT_LINES = (
    "some draws have a row or column at the level of rounding, which was taken as it is. "
    "If it stands for zeros, set it to 0, since it can change a verdict."
)


class MeanSquare(NamedTuple):
    """That of a map's entries, with the number of terms that it rests on."""

    value: float
    terms: int


def mean_square(linear: LinearMap) -> MeanSquare:
    """For an operator it is an estimate."""
    rows, columns = linear.shape
    if isinstance(linear, Dense | Sparse):
        values = linear.entries if isinstance(linear, Dense) else linear.entries.data
        return MeanSquare(float(np.vdot(values, values)) / (rows * columns), int(np.count_nonzero(values)))
    images = linear.apply(stream("probes").standard_normal((columns, _PROBES)))
    return MeanSquare(float(np.mean(images**2)) / columns, _PROBES * min(rows, columns))


def scale_caveat(problem: Problem, cell: Cell, size: MeanSquare, remedy: str) -> str:
    """Empty unless the answer depends on the scale, and the entries are far from the one that it assumes."""
    if not (size.value and problem.depends_on_scale(cell)):
        return ""
    rows, limit = problem.shape(cell)[0], math.log(_FAR) + _CHANCE / math.sqrt(size.terms)
    unit, normalised = (abs(math.log(size.value * factor)) <= limit for factor in (1, rows))
    if cell.get(DIVISOR.name) == "one":
        text = "`divisor: one` is for columns of about unit length, and these are not. Leave it out."
        return "" if normalised else text
    if unit:
        return ""
    other = ", or take the matrix as normalised with `divisor: one`" * (DIVISOR.name in cell and normalised)
    side = "above" if size.value > 1 else "below"
    return f"the entries' mean square is far {side} 1, and the answer depends on it. {remedy}{other}."


def rounding_level(linear: LinearMap) -> float:
    """The share of the largest entry that computing a transform's entries can leave in place of a zero."""
    if isinstance(linear, Dense) and _is_single(linear.entries):
        level = min(_SINGLE * max(linear.shape), _COARSEST)
        shares = np.abs(linear.entries) / (level * magnitude(linear.entries))
        if not ((shares > 1) & (shares < _GAP)).any():
            return level
    return max(ROUNDING, ROUND_OFF * max(linear.shape))


def _is_single(matrix: Array) -> bool:
    """Whether the entries were rounded to single precision: all fit it, and not all would fit half of it."""
    fractions = np.frexp(matrix)[0]
    return bool(
        (fractions.astype(np.float32) == fractions).all()
        and (fractions.astype(np.float16) != fractions).any()
    )


def has_faint_lines(linear: LinearMap) -> bool:
    """Whether some row or column is not zero, but is wholly at the level of rounding."""
    if not isinstance(linear, Dense):
        return False
    sizes = np.abs(linear.entries)
    lines = np.concatenate([sizes.max(axis=0), sizes.max(axis=1)])
    least, most = lines[lines > 0].min(initial=np.inf), lines.max()
    # The level takes several passes over the entries, and nearly every draw is far above the coarsest.
    return bool(least <= _COARSEST * most and least <= rounding_level(linear) * most)


def is_rounded_transform(matrix: Array, cleaned: Array) -> bool:
    """Whether `matrix` is `cleaned` but for rounding, and that has rows as a real or complex transform does.

    They are then of like lengths, and every two are orthogonal or parallel. A lone direction shows nothing of
    that, so it must be flat, as a Fourier row is. In any other matrix, tiny entries may well be meant.
    """
    rows, noise = (
        cleaned[cleaned.any(axis=1)] / magnitude(cleaned),
        magnitude(matrix - cleaned) / magnitude(cleaned),
    )
    sizes, lengths = np.abs(rows[rows != 0]), column_norms(rows.T)
    unit, error = (_SINGLE, _COARSEST) if _is_single(matrix) else (ROUND_OFF, TIE)
    if not unit / CLEARANCE <= noise <= unit * max(matrix.shape) or len(rows) > 2 * rows.shape[1]:
        return False
    if sizes.min() < error or lengths.min() < lengths.max() / 2 or rows.any(axis=0).sum() < _FEWEST_COLUMNS:
        return False
    cosines = np.abs(rows @ rows.T) / np.outer(lengths, lengths)
    parallel = np.abs(1 - cosines) <= error
    return bool(sizes.min() >= 1 - error if parallel.all() else (parallel | (cosines <= error)).all())
