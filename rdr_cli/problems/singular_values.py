"""Theorem II of Oymak and Tropp, and its two relatives that are not universal."""

from rdr_cli.core.arrays import Cell
from rdr_cli.core.instance import Instance
from rdr_cli.core.parameters import AMBIENT_DIM, EMBEDDING_DIM
from rdr_cli.core.records import Answer, Measure, Theory
from rdr_cli.problems.base import S, SetProblem, transition_theory
from rdr_cli.sets.abilities import (
    MaxNorm,
    MinL1Norm,
    MinNorm,
)
from rdr_cli.solvers.answers import Optimum

EMBEDS = Measure("embeds", "Probability that the minimum is positive", binary=True)


class _Minimum(SetProblem[S]):
    own_parameters = (AMBIENT_DIM, EMBEDDING_DIM)
    own_monotone = {"embedding_dim": 1}
    warm_started, scale_free = True, False

    def answer(self, best: Optimum) -> Answer:
        return Answer({self.reports[0].name: best.value, EMBEDS.name: best.value > 0}, best.evidence())

    def holds_for_fewer_rows(self, answer: Answer) -> bool:
        return not answer.values[EMBEDS.name]

    def theory(self, cell: Cell) -> Theory:
        return transition_theory(self.set.transition(cell), cell["embedding_dim"], EMBEDS.name)


class MinSingularValue(_Minimum[MinNorm]):
    """The least Euclidean norm of Πt over the set."""

    name = "min_singular_value"
    reports = (Measure("sigma_min", "Restricted minimum singular value"), EMBEDS)

    def measure(self, instance: Instance) -> Answer:
        return self.answer(self.set_of(instance).min_norm(instance))

    def theory(self, cell: Cell) -> Theory:
        return self.set.min_norm_theory(cell, "sigma_min") | super().theory(cell)


class L1MinSingularValue(_Minimum[MinL1Norm]):
    """The least ℓ1 norm of Πt over the set."""

    name = "l1_min_singular_value"
    reports = (Measure("l1_sigma_min", "Restricted $\\ell_1$ minimum singular value"), EMBEDS)

    def measure(self, instance: Instance) -> Answer:
        return self.answer(self.set_of(instance).min_l1_norm(instance))


class MaxSingularValue(SetProblem[MaxNorm]):
    """The largest Euclidean norm of Πt over the set."""

    name = "max_singular_value"
    own_parameters = (AMBIENT_DIM, EMBEDDING_DIM)
    reports = (Measure("sigma_max", "Restricted maximum singular value"),)
    universal = scale_free = False

    def measure(self, instance: Instance) -> Answer:
        best = self.set_of(instance).max_norm(instance)
        return Answer({"sigma_max": best.value}, best.evidence())

    def theory(self, cell: Cell) -> Theory:
        return self.set.max_norm_theory(cell, "sigma_max")
