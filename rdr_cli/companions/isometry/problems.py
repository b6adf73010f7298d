"""Mendelson, Pajor and Tomczak-Jaegermann: restricted isometry, kernels and reconstruction."""

import math
from typing import Any, ClassVar

import numpy as np

from rdr_cli.companions.isometry import kernel
from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.errors import InputError
from rdr_cli.core.instance import Instance
from rdr_cli.core.linear import length, magnitude
from rdr_cli.core.parameters import AMBIENT_DIM, EMBEDDING_DIM, SPARSITY, Parameter, ParameterError
from rdr_cli.core.records import Answer, Curve, Measure, Theory
from rdr_cli.core.trial import Trial
from rdr_cli.problems.base import Problem, require_length
from rdr_cli.problems.lengths import DIVISOR, check_sparse_search, divisor
from rdr_cli.solvers.enumeration import count_subsets, enumerable
from rdr_cli.solvers.l1.basis_pursuit import least_l1
from rdr_cli.solvers.l1.scaling import Scaling
from rdr_cli.solvers.sparse_eigenvalues import exact_extremes, searched_extreme
from rdr_cli.theory.widths import sparse_width

_DIAMETER = Measure("kernel_diameter", "Diameter of the kernel in the $\\ell_1$ ball")
_ERROR, _SHARE = Measure("error", "Reconstruction error"), Measure("error_share", "Error / diameter")


class RipConstant(Problem):
    """The largest |‖Πx‖²/d − 1| over sparse unit vectors; a lower bound where supports are too many."""

    name = "rip_constant"
    own_parameters = (AMBIENT_DIM, EMBEDDING_DIM, SPARSITY, DIVISOR)
    reports = (Measure("rip_constant", "Restricted isometry constant"),)
    universal = scale_free = False

    def _exact(self, cell: Cell) -> bool:
        return enumerable(count_subsets(cell["ambient_dim"], cell["sparsity"]), cell["sparsity"])

    def check(self, cell: Cell) -> None:
        super().check(cell)
        check_sparse_search(cell, self._exact(cell))

    def reported(self, cell: Cell) -> tuple[Measure, ...]:
        return self.reports if self._exact(cell) else (self.reports[0].lower_bound(),)

    def measure(self, instance: Instance) -> Answer:
        matrix, cell = instance.matrix, instance.cell
        gram, sparsity = matrix.T @ matrix / divisor(matrix, cell), cell["sparsity"]
        if self._exact(cell):
            extremes = list(exact_extremes(gram, sparsity))
        else:
            extremes = [searched_extreme(gram, sparsity, largest) for largest in (False, True)]
        worst = max(extremes, key=lambda found: abs(found.value - 1))
        evidence = {"smallest_eigenvalue": extremes[0].value, "largest_eigenvalue": extremes[1].value}
        return Answer({self.reported(cell)[0].name: abs(worst.value - 1)}, evidence | worst.evidence())

    def theory(self, cell: Cell) -> Theory:
        if cell["divisor"] != "rows":
            return {}
        dimension, rows, sparsity = cell["ambient_dim"], cell["embedding_dim"], cell["sparsity"]
        return {
            Curve("guide", "$(1 + \\ell/\\sqrt{d})^2 - 1$", "guide", "rip_constant"): (
                (1 + sparse_width(dimension, sparsity) / math.sqrt(rows)) ** 2 - 1
            ),
            Curve("scaling", "$\\sqrt{s\\,\\ln(eD/s)/d}$", "scaling", "rip_constant"): (
                math.sqrt(sparsity * math.log(math.e * dimension / sparsity) / rows)
            ),
        }


class KernelDiameter(Problem):
    """The Euclidean diameter of the kernel within the ℓ1 ball; a lower bound where vertices are too many."""

    name = "kernel_diameter"
    own_parameters: ClassVar[tuple[Parameter, ...]] = (AMBIENT_DIM, EMBEDDING_DIM)
    reports: ClassVar[tuple[Measure, ...]] = (_DIAMETER,)

    def _exact(self, cell: Cell) -> bool:
        return kernel.kernel_enumerable(cell["embedding_dim"], cell["ambient_dim"])

    def check(self, cell: Cell) -> None:
        if cell["ambient_dim"] > kernel.LARGEST_SEARCH:
            message = (
                f"ambient_dim is too large to enumerate or to search; the limit is {kernel.LARGEST_SEARCH}"
            )
            raise ParameterError("ambient_dim", message)

    def reported(self, cell: Cell) -> tuple[Measure, ...]:
        return self.reports if self._exact(cell) else (self.reports[0].lower_bound(),)

    def measure(self, instance: Instance) -> Answer:
        cell = instance.cell
        found = kernel.kernel_radius(instance.matrix, self._exact(cell), instance.solver)
        return Answer(
            {self.reported(cell)[0].name: 2 * found.value},
            {"radius": found.value, "null_vector": found.point},
        )

    def theory(self, cell: Cell) -> Theory:
        return {Curve("scaling", "$\\sqrt{\\ln(eD/d)/d}$", "scaling", _DIAMETER.name): _order(cell, 1)}


class ApproximateReconstruction(KernelDiameter):
    """The error of the least-ℓ1 x with Πx = Πt, for a compressible t of ℓ1 norm 1, beside `kernel_diameter`.

    The sizes of t's entries fall as i^(−1/p), in a random order with random signs. Both x and t are in
    the ℓ1 ball, so (x − t)/2 is in its section by the kernel, and the error is at most the diameter.
    """

    name = "approximate_reconstruction"
    own_parameters = (
        AMBIENT_DIM,
        EMBEDDING_DIM,
        Parameter("weak_norm", float, "Exponent of the weak norm p", default=1.0, low=0.1, high=1),
    )
    reports = (_ERROR, _DIAMETER, _SHARE)

    def reported(self, cell: Cell) -> tuple[Measure, ...]:
        return self.reports if self._exact(cell) else (_ERROR, _DIAMETER.lower_bound(), _SHARE.upper_bound())

    def draw(self, cell: Cell, trial: Trial) -> Instance:
        rng, dimension = trial.rng("signal"), cell["ambient_dim"]
        signal = rng.choice([-1, 1], dimension) * (1.0 + rng.permutation(dimension)) ** (
            -1 / cell["weak_norm"]
        )
        return self.instance(cell, trial, signal=signal / np.abs(signal).sum())

    def from_arrays(self, cell: Cell, trial: Trial, signal: Array | None) -> Instance:
        if signal is not None:
            signal = signal / magnitude(signal)
            signal /= np.abs(signal).sum()
        return super().from_arrays(cell, trial, signal)

    def measure(self, instance: Instance) -> Answer:
        matrix, cell = instance.matrix, instance.cell
        signal = instance.signal
        radius = instance.workspace.keep(
            len(matrix), lambda: kernel.kernel_radius(matrix, self._exact(cell), instance.solver).value
        )
        point = least_l1(Scaling(matrix).equations(), signal, instance.solver).point
        error = length(point - signal)
        values = (error, 2 * radius, error / (2 * radius) if radius else 0.0)
        return Answer({m.name: v for m, v in zip(self.reported(cell), values, strict=True)}, {"point": point})

    def theory(self, cell: Cell) -> Theory:
        law = Curve("scaling", "$\\|t\\|_{p,\\infty}(\\ln(eD/d)/d)^{1/p - 1/2}$", "scaling", _ERROR.name)
        bound = Curve("bound", "The diameter", "bound", _SHARE.name, gaussian=False)
        largest = 1 / np.sum(np.arange(1.0, cell["ambient_dim"] + 1) ** (-1 / cell["weak_norm"]))
        return {law: largest * _order(cell, cell["weak_norm"]), bound: 1.0} | super().theory(cell)

    def read_signal(self, signal: Array, shape: Size) -> dict[str, Any]:
        require_length(signal, shape[1], "column")
        if not signal.any():
            raise InputError("the signal is zero, so it cannot be scaled to ℓ1 norm 1")
        return {}


def _order(cell: Cell, p: float) -> float:
    """(ln(eD/d)/d)^(1/p − 1/2), the order of the kernel's diameter within the (weak) ℓp ball."""
    dimension, rows = cell["ambient_dim"], cell["embedding_dim"]
    return (math.log(math.e * dimension / rows) / rows) ** (1 / p - 1 / 2) if rows < dimension else math.nan
