"""Testing many vectors for sparsity in an unknown design, or for low rank, by estimating their width."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rdr_cli.companions.testers import theory
from rdr_cli.companions.testers.base import (
    ACCEPTED,
    DISTORTION,
    FAILURE,
    SKETCH_SIZE,
    SPARSITY,
    THRESHOLD,
    Tester,
)
from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.instance import Instance
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.linear import column_norms, folded
from rdr_cli.core.parameters import AMBIENT_DIM, ParameterError, count
from rdr_cli.core.records import Answer, Curve, Measure, Theory
from rdr_cli.core.trial import Trial
from rdr_cli.sets.finite import RandomPoints

_WIDTH = Measure("width_estimate", "Estimated width")


class _WidthTester(Tester):
    """The inputs are those of the set `random_points`; in `rdr solve`, the rows of the user's matrix.

    The width's estimate is the median of `sketch_size` values of maxᵢ⟨g, yᵢ⟩.
    """

    rows, scale_free = "", False

    def __init__(self) -> None:
        super().__init__()
        self.inputs = RandomPoints()

    def shape(self, cell: Cell) -> tuple[int, int]:
        return cell["sketch_size"] + cell.get("norm_queries", 0), cell["ambient_dim"]

    def check(self, cell: Cell) -> None:
        super().check(cell)
        self.inputs.check(cell)
        check_matrix_size(cell["count"], cell["sketch_size"], "the answers to the queries")

    def data(self, cell: Cell) -> Array:
        return self.inputs.members(cell)

    def on_data(self, cell: Cell, trial: Trial, data: Array) -> Instance:
        return self.instance(cell, trial, arrays={"points": data})

    def width(self, queries: Array, data: Array, cell: Cell) -> float:
        return float(np.median((data @ queries[: cell["sketch_size"]].T).max(axis=0)))

    def theory(self, cell: Cell) -> Theory:
        threshold = Curve("guide", "The tester's threshold", "guide", _WIDTH.name, gaussian=False)
        return self.inputs.width_theory(cell, _WIDTH.name, absolute=False) | {threshold: cell["threshold"]}

    def read_matrix(self, shape: Size) -> dict[str, Any]:
        return {"count": shape[0], "ambient_dim": shape[1]}


class DimensionalityTester(_WidthTester):
    """Accepts unit vectors if their estimated width is at most threshold, by default 2√k for rank k."""

    name = "dimensionality_tester"
    own_parameters = (
        AMBIENT_DIM,
        count("tested_rank", "Rank tested for k"),
        *RandomPoints.parameters,
        FAILURE,
        SKETCH_SIZE,
        THRESHOLD,
    )
    reports = (ACCEPTED, _WIDTH)
    main_axes = ("rank",)

    def defaults(self, cell: Cell) -> dict[str, Any]:
        queries = theory.width_queries(cell["failure_probability"])
        return {"sketch_size": queries, "threshold": 2 * math.sqrt(cell["tested_rank"])}

    def test(self, instance: Instance) -> Answer:
        queries, data, cell = instance.matrix, instance.arrays["points"], instance.cell
        width = self.width(queries, data, cell)
        evidence = {"largest_norm": column_norms(data.T).max()}  # the guarantee is for norms of 1
        return Answer({ACCEPTED.name: width <= cell["threshold"], _WIDTH.name: width}, evidence)


class UnknownDesignTester(_WidthTester):
    """Accepts vectors if every norm tests within 1 ± 1.5ε and their estimated width is at most threshold."""

    name = "unknown_design_tester"
    own_parameters = (
        AMBIENT_DIM,
        count("atoms", "Columns of the design m", default=None),
        replace(SPARSITY, at_most="atoms"),
        DISTORTION,
        *RandomPoints.parameters,
        FAILURE,
        SKETCH_SIZE,
        count("norm_queries", "Queries for a norm q", default=None),
        THRESHOLD,
    )
    reports = (ACCEPTED, Measure("norms_pass", "Probability that the norms pass", binary=True), _WIDTH)

    def defaults(self, cell: Cell) -> dict[str, Any]:
        atoms, failure = cell["atoms"] or cell["ambient_dim"], cell["failure_probability"]
        if cell["sparsity"] >= atoms:
            raise ParameterError(
                "sparsity", f"sparsity must be below atoms = {atoms}, not {cell['sparsity']}"
            )
        return {
            "atoms": atoms,
            "sketch_size": theory.width_queries(failure / 2),
            "norm_queries": theory.norm_queries(cell["distortion"], cell["count"], failure),
            "threshold": theory.sparse_threshold(cell["sparsity"], atoms),
        }

    def conditions_hold(self, cell: Cell) -> bool:
        """Whether the paper's guarantee covers these sizes. Its unspecified constant is taken as 10."""
        sparsity, distortion = cell["sparsity"], cell["distortion"]
        return (sparsity / cell["atoms"]) ** (1 / 8) < distortion < 0.01 and sparsity >= -10 * math.log(
            distortion
        )

    def test(self, instance: Instance) -> Answer:
        queries, data, cell = instance.matrix, instance.arrays["points"], instance.cell
        width = self.width(queries, data, cell)
        sketch = instance.workspace.keep(cell["sketch_size"], lambda: folded(queries[cell["sketch_size"] :]))
        norms = column_norms(sketch @ data.T) / math.sqrt(cell["norm_queries"])
        norms_pass = bool(np.abs(norms - 1).max() <= 1.5 * cell["distortion"])
        values = {
            ACCEPTED.name: norms_pass and width <= cell["threshold"],
            "norms_pass": norms_pass,
            _WIDTH.name: width,
        }
        evidence = {"smallest_norm": norms.min(), "largest_norm": norms.max()}
        return Answer(values, evidence | {"guarantee_applies": self.conditions_hold(cell)})


class TolerantUnknownDesignTester(UnknownDesignTester):
    """The same algorithm, which the paper analyses for inputs with `noise`, under other conditions."""

    name = "tolerant_unknown_design_tester"

    def conditions_hold(self, cell: Cell) -> bool:
        enough_atoms = cell["atoms"] >= 20 * cell["sparsity"] / cell["distortion"] ** 4
        return enough_atoms and super().conditions_hold({**cell, "atoms": cell["ambient_dim"]})
