"""Section 6.1 of Oymak and Tropp: ℓ1 decoding, which is least-absolute-deviation regression."""

from dataclasses import replace
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.instance import Instance
from rdr_cli.core.linear import magnitude, product
from rdr_cli.core.parameters import count
from rdr_cli.core.records import Answer, Curve, Theory
from rdr_cli.core.trial import Symmetry, Trial
from rdr_cli.norms.l1 import L1, l1_transition
from rdr_cli.problems.base import Problem, require_length, transition_theory, verdict_answer
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.l1.decoding import ParityChecks, decodes, suits_parity_checks
from rdr_cli.theory.l1_limit import psi_inverse


class Decoding(Problem):
    """Whether the message is the unique ℓ1 fit to a codeword with a few arbitrary errors."""

    name = "decoding"
    own_parameters = (
        count("message_length", "Message length m"),
        count("code_length", "Code length n"),
        count("errors", "Errors s", low=0, at_most="code_length"),
    )
    rows, columns, tall = "code_length", "message_length", True
    signal_on_rows = True
    own_monotone = {"code_length": 1, "errors": -1}
    main_axes = ("errors",)

    def directions(self, symmetry: Symmetry) -> dict[str, int]:
        """Errors that must be scattered lie elsewhere in a longer code, which may then fail."""
        return self.monotone if symmetry.permuted_rows else {"errors": -1}

    def draw(self, cell: Cell, trial: Trial) -> Instance:
        """The signal is the error, since no verdict depends on the message."""
        return self.instance(cell, trial, signal=trial.sparse_errors(cell["code_length"], cell["errors"]))

    def measure(self, instance: Instance) -> Answer:
        work, error = instance.workspace, instance.signal
        if work.solver != "fast" or not work.nested or not suits_parity_checks(work.map.dense()):
            verdict = decodes(instance.matrix, error, work.solver)
            return verdict_answer(_explained(verdict, instance.matrix, error) if work.read else verdict)
        checks = work.keep("checks", lambda: ParityChecks(work.map.dense()))
        return verdict_answer(checks.decodes(len(error), error))

    def case(self, instance: Instance) -> dict[str, Any]:
        return super().case(replace(instance, signal=np.ones(instance.map.shape[1]), noise=instance.signal))

    def theory(self, cell: Cell) -> Theory:
        length, errors = cell["code_length"], cell["errors"]
        checks = length - cell["message_length"]
        curves = transition_theory(l1_transition(length, max(errors, 1)), checks)
        probability = next(iter(curves))
        threshold = Curve("threshold", "$n\\,\\psi^{-1}(1 - m/n)$", "limit")
        return {
            probability: curves[probability] if errors else float(checks >= 0),
            threshold: self.margin(cell),
        }

    def margin(self, cell: Cell) -> float:
        length, checks = cell["code_length"], cell["code_length"] - cell["message_length"]
        return length * psi_inverse(max(checks, 0) / length) - cell["errors"] + min(checks, 0)

    def read_signal(self, signal: Array, shape: Size) -> dict[str, Any]:
        require_length(signal, shape[0], "row of the codebook")
        return {"errors": np.count_nonzero(signal)}


def _explained(verdict: Verdict, codebook: Array, error: Array) -> Verdict:
    """A change of message is made short enough to fit as well, and a tie is told."""
    if verdict.null_vector is None:
        return verdict
    change = verdict.null_vector / magnitude(verdict.null_vector)
    size, least = (
        magnitude(product(codebook, change)),
        np.abs(error[error != 0]).min(initial=magnitude(error)),
    )
    verdict = replace(verdict, null_vector=change * least / size)
    return verdict.with_tie(lambda step: L1(error).slope(-codebook @ step) / size)
