"""The descent cone of the Schatten-1 (nuclear) norm."""

import math
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.errors import InputError
from rdr_cli.core.instance import Instance
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.linear import orthonormal_rows
from rdr_cli.core.parameters import ParameterError, count
from rdr_cli.core.tolerances import TIE
from rdr_cli.core.trial import Trial
from rdr_cli.norms.schatten1 import DiagonalSchatten1, Schatten1, schatten1_transition
from rdr_cli.sets.base import folded_signal
from rdr_cli.sets.norm_cone import NormCone
from rdr_cli.theory.transition import Transition


def _shape(cell: Cell) -> Size:
    return cell["side"], cell.get("other_side") or cell["side"]


class Schatten1DescentCone(NormCone):
    """The directions in which the Schatten-1 norm does not grow at a random matrix of low rank."""

    name = "schatten1_descent_cone"
    parameters = (
        count("side", "Side of the matrix"),
        count("rank", "Rank r", at_most="side"),
        count("other_side", "Columns of the matrix", default=None),
    )
    monotone = {"rank": -1}
    has_support, rotated = False, True

    def dimension(self, cell: Cell) -> int:
        return math.prod(_shape(cell))

    def check(self, cell: Cell) -> None:
        if cell["rank"] > (other := _shape(cell)[1]):
            raise ParameterError("rank", f"rank must be from 1 to other_side = {other}, not {cell['rank']}")

    def read_signal(self, signal: Array) -> dict[str, Any]:
        """A matrix, or a square one that is flattened."""
        if signal.ndim == 1:
            side = math.isqrt(len(signal))
            if side**2 != len(signal):
                raise InputError(f"the signal must be a square matrix, but it has {len(signal)} entries")
            signal = signal.reshape(side, side)
        rank = np.linalg.matrix_rank(signal, rtol=TIE)
        return {"side": signal.shape[0], "rank": rank, "other_side": signal.shape[1]}

    def check_size(self, cell: Cell) -> None:
        side = max(_shape(cell))
        check_matrix_size(side, side, "the signal's singular vectors")

    def fold_signal(self, signal: Array, given: Cell, order: Any) -> Array:
        if signal.ndim == 2 or not given.keys() & {"side", "other_side"}:
            return signal
        return folded_signal(signal, given.get("side", -1), given.get("other_side", -1), order or "C")

    def by_columns(self, given: Cell) -> Cell:
        """A matrix by columns is its transpose by rows."""
        both = {"side", "other_side"} <= given.keys()
        return {**given, "side": given["other_side"], "other_side": given["side"]} if both else given

    def signal(self, cell: Cell, trial: Trial) -> Array:
        """Its nonzero singular values are 1."""
        rng, rank = trial.rng("singular vectors"), cell["rank"]
        left, right = (orthonormal_rows(rng.standard_normal((side, side))) for side in _shape(cell))
        return (left[:, :rank] @ right[:rank]).ravel()

    def norm(self, signal: Array, cell: Cell) -> Schatten1:
        left, _, right = np.linalg.svd(signal.reshape(_shape(cell)))
        return Schatten1(left, right.T, cell["rank"])

    def typical_norm(self, cell: Cell) -> Schatten1:
        return DiagonalSchatten1(_shape(cell), cell["rank"])

    def aligned(self, vector: Array, instance: Instance) -> Array:
        norm = self.norm(instance.signal, instance.cell)
        return (norm.left.T @ vector.reshape(_shape(instance.cell)) @ norm.right).ravel()

    def formula(self, cell: Cell) -> Transition:
        return schatten1_transition(cell["side"], cell["rank"], _shape(cell)[1])
