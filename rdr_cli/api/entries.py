"""The entries of the matrix that `rdr solve` is given: their scale, and those at the level of rounding."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from rdr_cli.core.errors import SolverError
from rdr_cli.core.linear import magnitude
from rdr_cli.core.maps import Dense, LinearMap, Sparse
from rdr_cli.core.records import Answer
from rdr_cli.core.tolerances import SAMPLED_GAP, TIE
from rdr_cli.problems.caveats import is_rounded_transform, mean_square, rounding_level

_INSPECTED = 2**16  # entries of an operator or a sparse matrix that are formed to be looked at


def _stored(linear: LinearMap) -> Dense | Sparse:
    return linear if isinstance(linear, Dense | Sparse) else Dense(linear.dense())


def at_mean_square_one(linear: LinearMap) -> LinearMap:
    """The multiple of the map whose entries have mean square 1."""
    stored = _stored(linear)
    return type(stored)(stored.entries / (math.sqrt(mean_square(stored).value) or 1.0))


def without_small_entries(linear: LinearMap, share: float) -> LinearMap:
    """The map with 0 for entries up to that share of the largest; the same object if there are none."""
    if not share:
        return linear
    stored = _stored(linear)
    values = stored.entries if isinstance(stored, Dense) else stored.entries.data
    small = (values != 0) & (np.abs(values) <= share * magnitude(values))
    if not small.any():
        return linear
    entries: Any = stored.entries.copy()
    (entries if isinstance(stored, Dense) else entries.data)[small] = 0.0
    return type(stored)(entries)


def as_meant(linear: LinearMap, decide: Callable[[LinearMap], Answer]) -> Answer:
    """The answer, with a caveat if it changes when entries at the level of rounding become zeros.

    In a computed transform they are zeros, and its answer is the one without them. Elsewhere they count.
    """
    small, level = math.prod(linear.shape) <= _INSPECTED, rounding_level(linear)
    cleaned = without_small_entries(linear, level) if small or isinstance(linear, Dense | Sparse) else linear
    if cleaned is linear:
        return decide(linear)
    given, without = (_attempt(decide, each) for each in (linear, cleaned))
    if isinstance(given, Answer) and (not isinstance(without, Answer) or _agree(given, without)):
        return given
    rounded = (small or isinstance(linear, Dense)) and is_rounded_transform(linear.dense(), cleaned.dense())
    option = f"--matrix-tolerance {level:.1g} takes them as zeros"
    opening = "the answer rests on entries at the level of rounding."
    if isinstance(without, Answer) and rounded:
        text = f"{opening} They are taken as zeros; --matrix-tolerance 0 takes them as they are."
        return replace(without, caveats=(*without.caveats, text))
    if isinstance(given, Answer):
        return replace(given, caveats=(*given.caveats, f"{opening} {option}, which changes it."))
    if isinstance(without, Answer):
        raise SolverError(f"{given}. Some entries are at the level of rounding; {option}")
    raise given


def _attempt(decide: Callable[[LinearMap], Answer], linear: LinearMap) -> Answer | SolverError:
    try:
        return decide(linear)
    except SolverError as refusal:
        return refusal


def _agree(first: Answer, second: Answer) -> bool:
    """In their verdicts; or if there are none, in their values."""
    pairs = [(value, second.values[name]) for name, value in first.values.items()]
    verdicts = [pair for pair in pairs if isinstance(pair[0], bool)]
    return all(math.isclose(a, b, rel_tol=SAMPLED_GAP, abs_tol=TIE) for a, b in verdicts or pairs)
