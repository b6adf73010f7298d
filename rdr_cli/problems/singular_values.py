"""Theorem II of Oymak and Tropp, and its two relatives that are not universal."""

from rdr_cli.arrays import Array, Cell
from rdr_cli.parameters import AMBIENT_DIM, EMBEDDING_DIM
from rdr_cli.problems.base import Problem, transition_theory
from rdr_cli.records import Answer, Measure, Theory
from rdr_cli.trial import Trial

EMBEDS = Measure("embeds", "Probability that the minimum is positive", binary=True)


class _Minimum(Problem):
    own_parameters = (AMBIENT_DIM, EMBEDDING_DIM)
    own_monotone = {"embedding_dim": 1}

    def measure(self, matrix: Array, cell: Cell, trial: Trial) -> Answer:
        best = getattr(self.set, str(self.needs))(matrix, cell, trial)
        return Answer({self.reports[0].name: best.value, EMBEDS.name: best.value > 0}, best.evidence())

    def holds_for_fewer_rows(self, answer: Answer) -> bool:
        return not answer.values[EMBEDS.name]

    def theory(self, cell: Cell) -> Theory:
        return transition_theory(self.set.transition(cell), cell["embedding_dim"], EMBEDS.name)


class MinSingularValue(_Minimum):
    """The least Euclidean norm of Πt over the set."""

    name = "min_singular_value"
    needs = "min_norm"
    reports = (Measure("sigma_min", "Restricted minimum singular value"), EMBEDS)

    def theory(self, cell: Cell) -> Theory:
        return self.set.min_norm_theory(cell, "sigma_min") | super().theory(cell)


class L1MinSingularValue(_Minimum):
    """The least ℓ1 norm of Πt over the set."""

    name = "l1_min_singular_value"
    needs = "min_l1_norm"
    reports = (Measure("l1_sigma_min", "Restricted $\\ell_1$ minimum singular value"), EMBEDS)


class MaxSingularValue(Problem):
    """The largest Euclidean norm of Πt over the set."""

    name = "max_singular_value"
    own_parameters = (AMBIENT_DIM, EMBEDDING_DIM)
    needs = "max_norm"
    reports = (Measure("sigma_max", "Restricted maximum singular value"),)

    def measure(self, matrix: Array, cell: Cell, trial: Trial) -> Answer:
        best = self.set.max_norm(matrix, cell, trial)
        return Answer({"sigma_max": best.value}, best.evidence())

    def theory(self, cell: Cell) -> Theory:
        return self.set.max_norm_theory(cell, "sigma_max")
