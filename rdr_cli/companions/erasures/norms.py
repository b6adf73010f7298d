"""Lu: norms under the worst erasure of rows, for one vector, a finite set and all sparse vectors."""

import math
from dataclasses import replace
from typing import Any, ClassVar, Literal

import numpy as np

from rdr_cli.companions.erasures import solvers, theory
from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.errors import InputError
from rdr_cli.core.instance import Instance
from rdr_cli.core.linear import column_norms, length, magnitude
from rdr_cli.core.maps import as_map
from rdr_cli.core.parameters import AMBIENT_DIM, SPARSITY, Parameter, count
from rdr_cli.core.records import Answer, Curve, Measure, Theory
from rdr_cli.core.trial import Trial
from rdr_cli.problems.base import Problem, SetProblem, require_length
from rdr_cli.problems.lengths import check_sparse_search, count_pairs
from rdr_cli.sets.abilities import Distinct

ROWS = count("rows", "Rows m")
ERASURE_RATIO = Parameter("erasure_ratio", float, "Erasure ratio β", low=0, below=1)
_EXTREMES = (
    Measure("min_uniform", "Least squared norm / $m$"),
    Measure("max_uniform", "Largest squared norm / $m$"),
    Measure("min_kept", "Least squared norm / rows kept"),
    Measure("max_kept", "Largest squared norm / rows kept"),
)
_LEVELS = Parameter(
    "levels",
    str,
    "Entries that Lu's levels assume",
    default="subgaussian",
    choices=tuple(theory.FOURTH_MOMENTS),
)
_SORT_WORK = 300_000_000  # pairs times rows: a few seconds
_NET = 0.1  # the ε of the net in Lu's strong restricted isometry levels


class _Erased(Problem):
    reports: ClassVar[tuple[Measure, ...]] = _EXTREMES
    rows, tall = "rows", True
    universal = scale_free = False
    main_axes: ClassVar[tuple[str, ...]] = ("erasure_ratio",)

    def erased(self, cell: Cell) -> int:
        return solvers.erased_rows(cell["erasure_ratio"], cell["rows"])

    def extremes(self, sums: tuple[float, float, float], cell: Cell) -> Answer:
        least, largest, whole = sums
        rows, kept = cell["rows"], cell["rows"] - self.erased(cell)
        values = (least / rows, whole / rows, least / kept, largest / kept)
        return Answer({m.name: float(value) for m, value in zip(self.reported(cell), values, strict=True)})

    def limits(self, cell: Cell, label: str, kind: Literal["limit", "guide"]) -> Theory:
        values = theory.gaussian_limits(self.erased(cell) / cell["rows"])
        return {Curve(kind, label, kind, m.name): value for m, value in zip(_EXTREMES, values, strict=True)}

    def guarantees(self, cell: Cell, log_events: float, net: float = 0.0) -> Theory:
        levels = theory.guaranteed_levels(
            cell["erasure_ratio"], cell["rows"], log_events, net, cell["levels"]
        )
        label = f"Lu's level{' for signs' * (cell['levels'] == 'signs')}, at {1 - theory.FAILURE:.0%}"
        return {
            Curve(
                "bound",
                label,
                "bound",
                m.name,
                "lower" if m.name.startswith("min") else "upper",
                gaussian=False,
            ): level
            for m, level in zip(_EXTREMES, levels, strict=True)
        }


class _OneVector(_Erased):
    def draw(self, cell: Cell, trial: Trial) -> Instance:
        size = cell["ambient_dim"]
        return self.instance(cell, trial, signal=trial.sparse_signal(size, cell["sparsity"] or size))

    def image(self, instance: Instance) -> Array:
        """That of the unit vector along the signal."""
        vector = instance.signal / magnitude(instance.signal)
        return instance.matrix @ vector / length(vector)

    def read_signal(self, signal: Array, shape: Size) -> dict[str, Any]:
        require_length(signal, shape[1], "column")
        if not signal.any():
            raise InputError("the signal is zero, so it has no direction")
        return {}


class ErasedNorm(_OneVector):
    """The extremes of ‖Ax‖² when any ⌊βm⌋ rows may go, for a flat unit x (on `sparsity` entries)."""

    name = "erased_norm"
    own_parameters = (ROWS, AMBIENT_DIM, ERASURE_RATIO, replace(SPARSITY, default=None))

    def measure(self, instance: Instance) -> Answer:
        cell = instance.cell
        return self.extremes(solvers.extreme_sums(self.image(instance), self.erased(cell)), cell)

    def theory(self, cell: Cell) -> Theory:
        return self.limits(cell, "Gaussian", "limit")


class ErasureTolerance(_OneVector):
    """The largest erasure ratio that keeps ‖Ax‖² within 1 ± distortion; 0 if it is outside from the start."""

    name = "erasure_tolerance"
    own_parameters = (
        ROWS,
        AMBIENT_DIM,
        Parameter("distortion", float, "Distortion ε", above=0, high=0.999),
        replace(SPARSITY, default=None),
    )
    reports = (
        Measure("ratio_uniform", "Largest erasure ratio, dividing by $m$"),
        Measure("ratio_kept", "Largest erasure ratio, dividing by rows kept"),
        Measure("within", "Probability that the whole norm is within the distortion", binary=True),
    )
    main_axes = ("distortion",)

    def measure(self, instance: Instance) -> Answer:
        matrix = instance.matrix
        uniform, kept = solvers.tolerated_erasures(self.image(instance), instance.cell["distortion"])
        ratios = {"ratio_uniform": max(uniform, 0) / len(matrix), "ratio_kept": max(kept, 0) / len(matrix)}
        return Answer(ratios | {"within": uniform >= 0})

    def theory(self, cell: Cell) -> Theory:
        curves = {}
        for measure, kept in (("ratio_uniform", False), ("ratio_kept", True)):
            curves[Curve("limit", "Gaussian", "limit", measure)] = theory.tolerated_share(
                cell["distortion"], kept
            )
            curves[Curve("bound", "Lu's $\\eta$", "bound", measure, "lower")] = theory.guaranteed_share(
                cell["distortion"]
            )
        return curves


class RobustJl(_Erased, SetProblem[Distinct]):
    """The extremes of `erased_norm` over the directions between the points of a finite set."""

    name = "robust_jl"
    own_parameters = (ROWS, AMBIENT_DIM, ERASURE_RATIO, _LEVELS)

    def check(self, cell: Cell) -> None:
        super().check(cell)
        count_pairs(self.set.distinct(cell), cell["rows"] + cell["ambient_dim"], _SORT_WORK)

    def measure(self, instance: Instance) -> Answer:
        cell = instance.cell
        points = as_map(self.set.distinct(cell)).dense()
        images, sums = points @ instance.matrix.T, []
        for first in range(1, len(points)):
            distances = column_norms((points[:first] - points[first]).T)
            sums.append(
                solvers.extreme_sums((images[:first] - images[first]) / distances[:, None], self.erased(cell))
            )
        least, largest, whole = np.transpose(sums)
        return self.extremes((least.min(), largest.max(), whole.max()), cell)

    def theory(self, cell: Cell) -> Theory:
        points = self.set.distinct(cell).shape[0]
        return self.limits(cell, "Gaussian", "limit") | self.guarantees(cell, math.log(points * (points - 1)))


class StrongRip(_Erased):
    """The extremes of `erased_norm` over all sparse unit vectors; inner bounds where cases are too many."""

    name = "strong_rip"
    own_parameters = (ROWS, AMBIENT_DIM, SPARSITY, ERASURE_RATIO, _LEVELS)

    def _exact(self, cell: Cell) -> bool:
        return solvers.strong_rip_enumerable(
            cell["rows"], cell["ambient_dim"], cell["sparsity"], self.erased(cell)
        )

    def check(self, cell: Cell) -> None:
        super().check(cell)
        check_sparse_search(cell, self._exact(cell))

    def reported(self, cell: Cell) -> tuple[Measure, ...]:
        if self._exact(cell):
            return _EXTREMES
        return tuple(m.upper_bound() if m.name.startswith("min") else m.lower_bound() for m in _EXTREMES)

    def measure(self, instance: Instance) -> Answer:
        cell = instance.cell
        return self.extremes(
            solvers.strong_rip_sums(instance.matrix, cell["sparsity"], self.erased(cell), self._exact(cell)),
            cell,
        )

    def theory(self, cell: Cell) -> Theory:
        sparsity = cell["sparsity"]
        log_events = math.log(2) + sparsity * math.log(24 * math.e * cell["ambient_dim"] / (_NET * sparsity))
        return self.limits(cell, "One vector, as $m$ grows", "guide") | self.guarantees(
            cell, log_events, _NET
        )
