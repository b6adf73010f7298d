"""Theorem I of Oymak and Tropp: the embedding dimension."""

from rdr_cli.arrays import Array, Cell
from rdr_cli.parameters import AMBIENT_DIM, EMBEDDING_DIM
from rdr_cli.problems.base import Problem, transition_theory, verdict_answer
from rdr_cli.records import Answer, Theory
from rdr_cli.trial import Trial


class Embedding(Problem):
    """Whether the null space misses the set. For a descent cone, this is unique recovery."""

    name = "embedding"
    own_parameters = (AMBIENT_DIM, EMBEDDING_DIM)
    needs = "embeds"
    own_monotone = {"embedding_dim": 1}

    def measure(self, matrix: Array, cell: Cell, trial: Trial) -> Answer:
        return verdict_answer(self.set.embeds(matrix, cell, trial))

    def theory(self, cell: Cell) -> Theory:
        return transition_theory(self.set.transition(cell), cell["embedding_dim"])
