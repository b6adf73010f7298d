"""Lu: the condition number of an erased Gaussian frame, and Theorem 5.3.1's bound on it."""

import math

from rdr_cli.companions.erasures import nerf
from rdr_cli.companions.erasures.norms import ERASURE_RATIO, ROWS
from rdr_cli.companions.erasures.solvers import condition_enumerable, erased_rows, worst_condition
from rdr_cli.core.arrays import Cell
from rdr_cli.core.instance import Instance
from rdr_cli.core.parameters import AMBIENT_DIM, Parameter, ParameterError
from rdr_cli.core.records import Answer, Curve, Measure, Theory
from rdr_cli.core.tolerances import RANK
from rdr_cli.problems.base import Problem

_NU = Parameter("nu", float, "Exponent of the failure probability ν", default=0.1, above=0)
_SINGULAR = Measure("singular", "Probability of a singular erasure being found", binary=True)


class ErasedCondition(Problem):
    """The largest condition number left when any ⌊βm⌋ rows may go; a lower bound where choices are too many.

    A singular matrix counts as 1e12, and sets `singular`.
    """

    name = "erased_condition"
    own_parameters = (ROWS, AMBIENT_DIM, ERASURE_RATIO, _NU)
    reports = (Measure("condition_number", "Worst condition number"), _SINGULAR)
    rows, tall, universal = "rows", True, False
    main_axes = ("erasure_ratio",)

    def _erased(self, cell: Cell) -> int:
        return erased_rows(cell["erasure_ratio"], cell["rows"])

    def _exact(self, cell: Cell) -> bool:
        return condition_enumerable(cell["rows"], cell["ambient_dim"], self._erased(cell))

    def check(self, cell: Cell) -> None:
        if (kept := cell["rows"] - self._erased(cell)) < cell["ambient_dim"]:
            message = f"erasure_ratio leaves {kept} rows, fewer than ambient_dim = {cell['ambient_dim']}"
            raise ParameterError("erasure_ratio", message)

    def reported(self, cell: Cell) -> tuple[Measure, ...]:
        return self.reports if self._exact(cell) else (self.reports[0].lower_bound(), _SINGULAR)

    def measure(self, instance: Instance) -> Answer:
        cell = instance.cell
        worst = worst_condition(
            instance.matrix, self._erased(cell), self._exact(cell), instance.rng("search")
        )
        values = {self.reported(cell)[0].name: worst.value, _SINGULAR.name: worst.value >= 1 / RANK}
        return Answer(values, {"rows_kept": worst.point + 1})

    def theory(self, cell: Cell) -> Theory:
        redundancy, erased = 1 - cell["ambient_dim"] / cell["rows"], self._erased(cell) / cell["rows"]
        if not 0 < erased < redundancy:
            return {}
        theorem, printed = (
            source(redundancy, erased, cell["nu"])[2] for source in (nerf.constants, nerf.printed)
        )
        return {
            Curve("bound", "Theorem 5.3.1", "bound", "condition_number"): theorem,
            Curve("printed", "Tables 5.1 to 5.3", "printed", "condition_number"): printed,
        }


class NerfBound(Problem):
    """The constants of Lu's Theorem 5.3.1, beside the values that the thesis prints."""

    name = "nerf_bound"
    own_parameters = (
        Parameter(
            "erased_share", float, "Share of the redundancy erased $\\beta/\\lambda$", above=0, below=1
        ),
        Parameter("redundancy", float, "Redundancy λ", above=0, below=1),
        _NU,
    )
    reports = (
        Measure("condition_bound", "Bound $C$"),
        Measure("upper_constant", "Upper constant $R$"),
        Measure("lower_constant", "Lower constant $P$"),
    )
    random = False
    main_axes = ("redundancy",)
    _order = ("upper_constant", "lower_constant", "condition_bound")

    def _arguments(self, cell: Cell) -> tuple[float, float, float]:
        return cell["redundancy"], cell["erased_share"] * cell["redundancy"], cell["nu"]

    def check(self, cell: Cell) -> None:
        if math.isnan(nerf.constants(*self._arguments(cell))[2]):
            message = f"redundancy {cell['redundancy']:g} is too small: the bound passes 1e300"
            raise ParameterError("redundancy", message)

    def measure(self, instance: Instance) -> Answer:
        return Answer(dict(zip(self._order, nerf.constants(*self._arguments(instance.cell)), strict=True)))

    def theory(self, cell: Cell) -> Theory:
        values = zip(self._order, nerf.printed(*self._arguments(cell)), strict=True)
        return {Curve("printed", "Tables 5.1 to 5.3", "printed", name): value for name, value in values}
