"""Proposition 7.6 of Oymak and Tropp: the error of sketch-and-solve least squares."""

import math

import numpy as np

from rdr_cli.core.arrays import Cell
from rdr_cli.core.instance import Instance
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.parameters import AMBIENT_DIM, EMBEDDING_DIM, ParameterError, count
from rdr_cli.core.records import Answer, Curve, Measure, Theory
from rdr_cli.core.tolerances import RANK
from rdr_cli.core.trial import Trial
from rdr_cli.problems.base import Problem
from rdr_cli.sets.subspace import ORIENTATION, basis


class SketchedLeastSquares(Problem):
    """‖A(x̂ − x⋆)‖²/‖Ax⋆ − y‖², where x̂ solves the sketched problem.

    It depends only on A's range and the residual's direction, so A has orthonormal columns and
    x⋆ = 0. If the sketch loses rank, x̂ is the shortest solution, and that is recorded.
    """

    name = "sketched_least_squares"
    own_parameters = (
        AMBIENT_DIM,
        EMBEDDING_DIM,
        count("variables", "Variables n", at_most="embedding_dim"),
        ORIENTATION,
    )
    reports = (
        Measure("excess_error", "Relative excess error"),
        Measure("rank_lost", "Probability that the sketch loses rank", binary=True),
    )

    def check(self, cell: Cell) -> None:
        super().check(cell)
        if cell["variables"] >= cell["ambient_dim"]:
            message = f"variables must be below ambient_dim = {cell['ambient_dim']}, not {cell['variables']}"
            raise ParameterError("variables", message)
        rows = max(cell["ambient_dim"], cell["embedding_dim"])
        check_matrix_size(rows, cell["variables"] + 1, "the data, or their sketch,")

    def needs_entries(self, cell: Cell) -> bool:
        return False

    def draw(self, cell: Cell, trial: Trial) -> Instance:
        """The basis has A's columns, and then y."""
        return self.instance(cell, trial, arrays={"basis": basis(cell, cell["variables"] + 1, trial)})

    def measure(self, instance: Instance) -> Answer:
        variables, work = instance.cell["variables"], instance.workspace
        key = ("sketch", variables, instance.cell["orientation"])
        sketched = work.keep(key, lambda: work.map.apply(instance.arrays["basis"]))[: instance.map.shape[0]]
        error, _, rank, _ = np.linalg.lstsq(sketched[:, :-1], sketched[:, -1], rcond=RANK)
        return Answer({"excess_error": float(error @ error), "rank_lost": rank < variables}, {"point": error})

    def theory(self, cell: Cell) -> Theory:
        variables = cell["variables"]
        spare = cell["embedding_dim"] - variables
        return {
            Curve("exact", "Gaussian $n/(d - n - 1)$", "exact", "excess_error"): (
                variables / (spare - 1) if spare > 1 else math.nan
            ),
            Curve("limit", "$n/(d - n)$", "limit", "excess_error"): variables / spare
            if spare > 1
            else math.nan,
        }
