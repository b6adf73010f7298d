"""Section 6.2 of Oymak and Tropp: two sparse signals from the sum of their images."""

from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.errors import InputError
from rdr_cli.core.instance import Instance
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.parameters import AMBIENT_DIM, EMBEDDING_DIM, count
from rdr_cli.core.records import Answer, Theory
from rdr_cli.core.trial import Trial
from rdr_cli.norms.l1 import L1, l1_transition
from rdr_cli.problems.base import Problem, require_length, transition_theory, verdict_answer
from rdr_cli.solvers.hulls.cone import Cone, embeds_cone, l1_descent_cone


class Demixing(Problem):
    """Whether minimising the larger of two ℓ1 norms recovers both signals from Φ₀x₀ + Φ₁x₁.

    The matrix is [Φ₀ Φ₁]. With the norms scaled to be equal at the truth, the descent cone of
    their maximum is the product of theirs.
    """

    name = "demixing"
    own_parameters = (
        AMBIENT_DIM,
        EMBEDDING_DIM,
        count("sparsity_0", "Sparsity $s_0$", at_most="ambient_dim"),
        count("sparsity_1", "Sparsity $s_1$", at_most="ambient_dim"),
    )
    own_monotone = {"embedding_dim": 1, "sparsity_0": -1, "sparsity_1": -1}

    def check(self, cell: Cell) -> None:
        super().check(cell)
        check_matrix_size(2 * cell["ambient_dim"], 4 * cell["ambient_dim"], "the cone's generators")

    def shape(self, cell: Cell) -> tuple[int, int]:
        return cell["embedding_dim"], 2 * cell["ambient_dim"]

    def draw(self, cell: Cell, trial: Trial) -> Instance:
        signals = [trial.sparse_signal(cell["ambient_dim"], cell[f"sparsity_{i}"], part=i) for i in (0, 1)]
        return self.instance(cell, trial, signal=np.concatenate(signals))

    def measure(self, instance: Instance) -> Answer:
        first, second = (l1_descent_cone(signs) for signs in np.split(np.sign(instance.signal), 2))
        product = Cone(
            _diagonal(first.generators, second.generators), _diagonal(first.lineality, second.lineality)
        )
        verdict = embeds_cone(instance.matrix, product, instance.solver)

        def slope(step: Array) -> float:
            parts = zip(np.split(instance.signal, 2), np.split(step, 2), strict=True)
            return max(L1(signal).slope(part) for signal, part in parts)

        return verdict_answer(verdict.with_tie(slope) if instance.workspace.read else verdict)

    def theory(self, cell: Cell) -> Theory:
        transition = l1_transition(cell["ambient_dim"], cell["sparsity_0"], cell["sparsity_1"])
        return transition_theory(transition, cell["embedding_dim"], label="$\\delta_0 + \\delta_1$")

    def margin(self, cell: Cell) -> float:
        transition = l1_transition(cell["ambient_dim"], cell["sparsity_0"], cell["sparsity_1"])
        return cell["embedding_dim"] - transition.centre

    def read_matrix(self, shape: Size) -> dict[str, Any]:
        if shape[1] % 2:
            raise InputError(
                "demixing takes two matrices side by side, so the number of columns must be even"
            )
        return {"embedding_dim": shape[0], "ambient_dim": shape[1] // 2}

    def read_signal(self, signal: Array, shape: Size) -> dict[str, Any]:
        require_length(signal, shape[1], "column")
        return {f"sparsity_{i}": np.count_nonzero(part) for i, part in enumerate(np.split(signal, 2))}


def _diagonal(first: Array, second: Array) -> Array:
    return np.vstack(
        [np.pad(first, ((0, 0), (0, second.shape[1]))), np.pad(second, ((0, 0), (first.shape[1], 0)))]
    )
