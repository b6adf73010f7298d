"""Testing whether a vector is a sparse combination of a known design's columns."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from rdr_cli.companions.testers.base import (
    ACCEPTED,
    DISTORTION,
    FAILURE,
    SKETCH_SIZE,
    SPARSITY,
    THRESHOLD,
    Tester,
)
from rdr_cli.companions.testers.theory import known_design_rows
from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.errors import InputError
from rdr_cli.core.instance import Instance
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.linear import column_norms, folded, length, product
from rdr_cli.core.parameters import AMBIENT_DIM, Parameter, ParameterError, count
from rdr_cli.core.records import Answer, Curve, Measure, Theory
from rdr_cli.core.seeds import stream
from rdr_cli.core.tolerances import TIE
from rdr_cli.core.trial import Trial
from rdr_cli.problems.base import require_length
from rdr_cli.solvers.answers import Optimum
from rdr_cli.solvers.hulls.cone import Cone
from rdr_cli.solvers.hulls.lasso import constrained_fit
from rdr_cli.solvers.hulls.projection import project_on_cone

_SAMPLES = 1000  # projections behind the predicted transition: δ to about 0.2


class KnownDesignTester(Tester):
    """Accepts y if its sketch is that of some Az with ‖z‖₁ ≤ threshold, by default √k.

    A has `atoms` unit columns: coordinate vectors if they fit, else random ones. The input is the image
    of a flat unit code with `input_sparsity` entries, plus `offset` times a unit vector orthogonal to
    A's range or, where that is everything, to the image.
    """

    name = "known_design_tester"
    own_parameters: ClassVar[tuple[Parameter, ...]] = (
        AMBIENT_DIM,
        count("atoms", "Columns of the design m", default=None),
        replace(SPARSITY, at_most="atoms"),
        count("input_sparsity", "Nonzeros of the input's code", default=None, at_most="atoms"),
        Parameter("offset", float, "Norm of the offset", default=0.0, low=0),
        FAILURE,
        SKETCH_SIZE,
        THRESHOLD,
    )
    reports: ClassVar[tuple[Measure, ...]] = (ACCEPTED,)
    rows = "sketch_size"
    own_monotone = {"sketch_size": -1}

    @cached_property
    def _dimensions(self) -> dict[tuple[float, ...], float | None]:
        """The sampled statistical dimension of each cone met so far."""
        return {}

    def defaults(self, cell: Cell) -> dict[str, Any]:
        atoms, sparsity = cell["atoms"] or cell["ambient_dim"], cell["sparsity"]
        rows = known_design_rows(sparsity, atoms, cell["failure_probability"], cell.get("distortion"))
        return {
            "atoms": atoms,
            "input_sparsity": sparsity,
            "sketch_size": rows,
            "threshold": math.sqrt(sparsity),
        }

    def check(self, cell: Cell) -> None:
        super().check(cell)
        check_matrix_size(
            max(cell["ambient_dim"], cell["sketch_size"]), 2 * cell["atoms"], "the sketched design"
        )
        if cell["offset"] and cell["ambient_dim"] == 1:
            raise ParameterError("offset", "an offset needs ambient_dim of 2 or more")

    def data(self, cell: Cell) -> Array:
        shape = (cell["ambient_dim"], cell["atoms"])
        design = np.eye(*shape) if shape[1] <= shape[0] else stream("design").standard_normal(shape)
        return design / column_norms(design)

    def input(self, design: Array, cell: Cell) -> Array:
        image = design[:, : cell["input_sparsity"]].sum(axis=1) / math.sqrt(cell["input_sparsity"])
        if not cell["offset"]:
            return image
        avoided = design if design.shape[1] < len(design) else image
        away = np.linalg.qr(np.column_stack([avoided, stream("offset").standard_normal(len(image))]))[0][
            :, -1
        ]
        return image + cell["offset"] * away

    def on_data(self, cell: Cell, trial: Trial, data: Array) -> Instance:
        return self.instance(cell, trial, signal=self.input(data, cell), arrays={"design": data})

    def fit(self, instance: Instance, radius: float) -> Optimum:
        """min ‖F(Az − y)‖ over ‖z‖₁ ≤ radius, with F the queries over √n."""
        rows = instance.cell["sketch_size"]
        sketch = instance.workspace.keep(rows, lambda: folded(instance.matrix)) / math.sqrt(rows)
        design, image = (product(sketch, each) for each in (instance.arrays["design"], instance.signal))
        return constrained_fit(design, image, radius, instance.solver)

    def test(self, instance: Instance) -> Answer:
        fit = self.fit(instance, radius := instance.cell["threshold"])
        accepted = fit.value <= TIE * radius * column_norms(instance.arrays["design"]).max()
        return Answer({ACCEPTED.name: accepted}, {"residual": fit.value, "point": fit.point})

    def theory(self, cell: Cell) -> Theory:
        """Acceptance means that the sketch's kernel meets the cone of the ±threshold·aⱼ − y."""
        key = tuple(cell[name] for name in ("ambient_dim", "atoms", "input_sparsity", "offset", "threshold"))
        known = self._dimensions
        if key not in known:
            known[key] = self._statistical_dimension(cell)
        if known[key] is None:
            return {
                Curve("exact", "An input that always passes", "exact", ACCEPTED.name, gaussian=False): 1.0
            }
        return {Curve("threshold", "Statistical dimension", "estimate"): known[key] - cell["sketch_size"]}

    def _statistical_dimension(self, cell: Cell) -> float | None:
        design = self.data(cell)
        target, scaled = self.input(design, cell), cell["threshold"] * design
        if constrained_fit(design, target, cell["threshold"]).value <= TIE * cell["threshold"]:
            return None
        cone = Cone(np.hstack([scaled, -scaled]) - target[:, None], design[:, :0])
        vectors = stream("sample", 0).standard_normal((_SAMPLES, len(design)))
        return float(np.mean([project_on_cone(vector, cone) for vector in vectors]))

    def read_matrix(self, shape: Size) -> dict[str, Any]:
        return {"ambient_dim": shape[0], "atoms": shape[1]}

    def read_signal(self, signal: Array, shape: Size) -> dict[str, Any]:
        require_length(signal, shape[0], "row of the design")
        if not length(signal):
            raise InputError("the signal is zero; the testers expect about unit length")
        return {}


class TolerantKnownDesignTester(KnownDesignTester):
    """Accepts y if its sketch is within threshold, by default 2ε, of that of some Az with ‖z‖₁ ≤ √k."""

    name = "tolerant_known_design_tester"
    own_parameters = (*KnownDesignTester.own_parameters, DISTORTION)
    reports = (ACCEPTED, Measure("residual", "Sketched distance"))
    own_monotone, scale_free = {}, False

    def defaults(self, cell: Cell) -> dict[str, Any]:
        return super().defaults(cell) | {"threshold": 2 * cell["distortion"]}

    def test(self, instance: Instance) -> Answer:
        cell = instance.cell
        fit = self.fit(instance, math.sqrt(cell["sparsity"]))
        return Answer(
            {ACCEPTED.name: fit.value <= cell["threshold"], "residual": fit.value}, {"point": fit.point}
        )

    def theory(self, cell: Cell) -> Theory:
        design = self.data(cell)
        distance = constrained_fit(design, self.input(design, cell), math.sqrt(cell["sparsity"])).value
        return {
            Curve("limit", "Distance before sketching", "limit", "residual"): distance,
            Curve("threshold", "Distance equal to the threshold", "limit"): cell["threshold"] - distance,
        }
