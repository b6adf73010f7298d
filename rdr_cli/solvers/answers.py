"""What solvers return, and what they carry from one problem to the next."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.tolerances import INTERIOR_POINT_GAP

TOO_SMALL = "the minimum is positive, but too small beside the entries to compute"
_TIE = "the objective neither rises nor falls along the null vector. Such a tie counts as a failure."


@dataclass(frozen=True)
class Verdict:
    """Whether a matrix's null space misses a set, with a dual certificate if so and a null vector if not."""

    success: bool
    certificate: Array | None = None
    null_vector: Array | None = None
    caveat: str = ""  # if it rests on a tie or on curvature

    def with_tie(self, slope: Callable[[Array], float]) -> "Verdict":
        """With a caveat, if the objective, which has this slope, is level along the null vector."""
        step = self.null_vector
        if step is None or abs(slope(step)) > INTERIOR_POINT_GAP * np.abs(step).sum():
            return self
        return replace(self, caveat=_TIE)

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
    gram: tuple[Array, float] | None = None  # of the most rows so far, and the scale they were divided by
