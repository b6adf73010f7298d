"""The vocabulary of answers, and the ladder that all solvers climb."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from rdr_cli.arrays import Array
from rdr_cli.errors import SolverError

T = TypeVar("T")
Method = Callable[[], T | None]


@dataclass(frozen=True)
class Verdict:
    """Whether a matrix's null space misses a set, with a dual certificate if so and a null vector if not."""

    success: bool
    certificate: Array | None = None
    null_vector: Array | None = None

    def evidence(self) -> dict[str, Any]:
        found = {"certificate": self.certificate, "null_vector": self.null_vector}
        return {name: vector for name, vector in found.items() if vector is not None}


@dataclass(frozen=True)
class Optimum:
    """An optimal value, the point that attains it, and the dual vector that bounds it."""

    value: float
    point: Array
    certificate: Array | None = None

    def evidence(self) -> dict[str, Any]:
        return {"point": self.point} | ({} if self.certificate is None else {"certificate": self.certificate})


@dataclass
class WarmStart:
    """The last active set of a run of related problems. It changes the speed, never the check."""

    active: Array | None = None


def first_certified(what: str, solver: str, fast: Sequence[Method[T]], plain: Sequence[Method[T]]) -> T:
    """The first answer that passes its check; a method returns None for one that does not."""
    reason = "no answer passed its check"
    for method in plain if solver == "cvxpy" else (*fast, *plain):
        try:
            answer = method()
        except (np.linalg.LinAlgError, RuntimeError, SolverError) as error:
            reason = str(error)
            continue
        if answer is not None:
            return answer
    raise SolverError(f"{what}: {reason}")
