"""Theorem I of Oymak and Tropp: the embedding dimension."""

from rdr_cli.core.arrays import Cell
from rdr_cli.core.instance import Instance
from rdr_cli.core.parameters import AMBIENT_DIM, EMBEDDING_DIM
from rdr_cli.core.records import Answer, Theory
from rdr_cli.problems.base import SetProblem, transition_theory, verdict_answer
from rdr_cli.sets.abilities import Embeds


class Embedding(SetProblem[Embeds]):
    """Whether the null space misses the set. For a descent cone, this is unique recovery."""

    name = "embedding"
    own_parameters = (AMBIENT_DIM, EMBEDDING_DIM)
    own_monotone = {"embedding_dim": 1}

    def check(self, cell: Cell) -> None:
        super().check(cell)
        self.set.check_size(cell)

    def needs_entries(self, cell: Cell) -> bool:
        return self.set.needs_entries

    def measure(self, instance: Instance) -> Answer:
        return verdict_answer(self.set_of(instance).embeds(instance))

    def theory(self, cell: Cell) -> Theory:
        return transition_theory(self.set.transition(cell), cell["embedding_dim"])

    def margin(self, cell: Cell) -> float:
        formula = self.set.formula(cell)
        return cell["embedding_dim"] - formula.centre if formula else super().margin(cell)
