"""The one ladder: methods propose, from the fastest to CVXPY, until a proposal passes its check."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from types import GeneratorType
from typing import Any, TypeVar

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.tolerances import ACTIVE
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.preconditioning import Preconditioned, conditioned

T = TypeVar("T")

Method = Callable[[], T | Iterator[T] | None]
"""It returns a proposal, or None if it has none, or yields several, the likeliest first."""

Methods = tuple[Sequence[Method[Any]], Sequence[Method[Any]]]
"""The fast methods, and those of CVXPY."""

Rung = tuple[Methods, Callable[[Any], T | None]]
"""The methods for one form of a problem, and the check that makes a proposal of theirs an answer, or None."""

# SciPy's nnls and brentq raise RuntimeError at their iteration limits.
_BREAKDOWNS = (np.linalg.LinAlgError, RuntimeError, SolverError)


def climb(what: str, solver: str, rungs: Iterable[Rung[T]], data: Array | None = None) -> T:
    """The first proposal that passes. Every rung's fast methods come before any of CVXPY.

    If none passes, the error says whether the scale of `data` may be to blame.
    """
    reason = "no answer passed its check"
    for method, check in _in_order(solver, rungs):
        try:
            found = method()
            for proposal in found if isinstance(found, GeneratorType) else [found]:
                if proposal is not None and (answer := check(proposal)) is not None:
                    return answer
        except _BREAKDOWNS as error:
            reason = str(error).partition(";")[0]
    raise SolverError(f"{what}: {reason}{'' if data is None else _scale_hint(data)}")


def _in_order(
    solver: str, rungs: Iterable[Rung[T]]
) -> Iterator[tuple[Method[Any], Callable[[Any], T | None]]]:
    later = []
    for (fast, plain), check in rungs:
        for method in plain if solver == "cvxpy" else fast:
            yield method, check
        later.append(([] if solver == "cvxpy" else plain, check))
    yield from ((method, check) for plain, check in later for method in plain)


def first_certified(
    what: str, solver: str, fast: Sequence[Method[T]], plain: Sequence[Method[T]], data: Array | None = None
) -> T:
    """`climb` for a minimum, whose methods return it only once its upper and lower bounds meet."""
    return climb(what, solver, [((fast, plain), lambda answer: answer)], data)


def null_space_verdict(
    what: str,
    matrix: Array,
    solver: str,
    first: Callable[[Preconditioned], Sequence[Method[Verdict]]],
    others: Callable[[Preconditioned], Methods],
    check: Callable[[Preconditioned, Verdict], Verdict | None],
) -> Verdict:
    """`climb` for a verdict that depends only on the matrix's null space.

    The `first` methods get the matrix with its rows scaled, and the `others` its well-conditioned forms.
    """

    def rungs() -> "Iterator[Rung[Verdict]]":  # quoted, or each call would spend 10 µs on the annotation
        scaled = Preconditioned.scaled(matrix)
        yield (first(scaled), []), partial(check, scaled)
        for form in conditioned(matrix):
            yield others(form), partial(check, form)

    return climb(what, solver, rungs(), matrix)


def _scale_hint(matrix: Array) -> str:
    """The likely cause of a refusal, if it is the range of the entries."""
    sizes = np.abs(matrix[matrix != 0])
    if sizes.size == 0 or sizes.min() > ACTIVE * sizes.max():
        return ""
    decades = np.log10(sizes.max()) - np.log10(sizes.min())
    return f"; the entries span {decades:.0f} orders of magnitude, so rescale, or zero any noise"
