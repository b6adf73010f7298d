"""The matrix deviation inequality: widths, the deviation, its tail, and the distortion of distances."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rdr_cli.companions.deviation.theory import basis_mean, basis_tail
from rdr_cli.core.arrays import Cell, Size
from rdr_cli.core.errors import InputError
from rdr_cli.core.instance import Instance
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.parameters import AMBIENT_DIM, EMBEDDING_DIM, Parameter
from rdr_cli.core.records import Answer, Curve, Measure, Theory
from rdr_cli.core.trial import Trial
from rdr_cli.problems.base import SetProblem
from rdr_cli.problems.lengths import DIVISOR, count_pairs, divisor, pair_distances
from rdr_cli.sets.abilities import Deviates, Distinct, Supports
from rdr_cli.sets.finite import BasisVectors
from rdr_cli.theory.widths import sphere_width


class GaussianWidth(SetProblem[Supports]):
    """sup⟨g, t⟩ over the set, for one row g of the ensemble, without and with absolute values."""

    name = "gaussian_width"
    own_parameters = (AMBIENT_DIM,)
    reports = (Measure("width", "Width"), Measure("complexity", "Width with absolute values"))
    rows = ""
    universal = scale_free = False

    def shape(self, cell: Cell) -> tuple[int, int]:
        return 1, cell["ambient_dim"]

    def draw(self, cell: Cell, trial: Trial) -> Instance:
        """Unless the set is rotated, the width is that of one fixed cone, whatever the trial's signal."""
        instance = super().draw(cell, trial)
        return instance if self.set.rotated else replace(instance, signal=None)

    def measure(self, instance: Instance) -> Answer:
        set_ = self.set_of(instance)
        vector = set_.aligned(instance.matrix[0], instance)
        forward, backward = (set_.support(sign * vector, instance.cell) for sign in (1, -1))
        return Answer({"width": forward, "complexity": max(forward, backward)})

    def theory(self, cell: Cell) -> Theory:
        return self.set.width_theory(cell, "width", False) | self.set.width_theory(cell, "complexity", True)

    def read_matrix(self, shape: Size) -> dict[str, Any]:
        raise InputError("a width belongs to a set, not to a matrix; use `rdr predict --set SET --samples N`")


class Deviation(SetProblem[Deviates]):
    """The largest |‖Πt‖ − √d‖t‖| over the set, and its ratio to the width with absolute values."""

    name = "deviation"
    own_parameters = (AMBIENT_DIM, EMBEDDING_DIM)
    reports = (Measure("deviation", "Deviation"), Measure("deviation_ratio", "Deviation / width"))
    universal = scale_free = False

    def check(self, cell: Cell) -> None:
        super().check(cell)
        self.set.check_deviation(cell)

    def measure(self, instance: Instance) -> Answer:
        cell = instance.cell
        worst = self.set.deviation(instance.matrix, cell)
        return Answer(
            {"deviation": worst.value, "deviation_ratio": worst.value / self.set.complexity(cell)},
            worst.evidence(),
        )

    def theory(self, cell: Cell) -> Theory:
        width, curves = self.set.complexity(cell), {}
        for measure, unit in (("deviation", 1.0), ("deviation_ratio", width)):
            if isinstance(self.set, BasisVectors):
                curves[Curve("exact", "Gaussian", "exact", measure)] = basis_mean(*self.shape(cell)) / unit
            curves[Curve("guide", "The set's width", "guide", measure)] = width / unit
        return curves


class DeviationTail(SetProblem[Deviates]):
    """Whether the deviation passes constant·(γ + t·radius), for the width γ with absolute values.

    The inequality's tail form bounds that chance by 2·exp(−t²), for a constant CK² that it leaves open.
    """

    name = "deviation_tail"
    own_parameters = (
        AMBIENT_DIM,
        EMBEDDING_DIM,
        Parameter("excess", float, "Excess t, in radii", low=0, high=1e10),
        Parameter("constant", float, "Constant $CK^2$", default=1.0, above=0, high=1e10),
    )
    reports = (Measure("exceeds", "Probability of a larger deviation", binary=True),)
    main_axes = ("excess",)
    universal = scale_free = False

    def check(self, cell: Cell) -> None:
        super().check(cell)
        self.set.check_deviation(cell)

    def _level(self, cell: Cell) -> float:
        zero = np.zeros((1, cell["ambient_dim"]))  # under which each point deviates by its norm
        radius = self.set.keep("radius", cell, lambda: self.set.deviation(zero, cell).value)
        return cell["constant"] * (self.set.complexity(cell) + cell["excess"] * radius)

    def measure(self, instance: Instance) -> Answer:
        matrix, cell = instance.matrix, instance.cell
        key = (len(matrix), *self.set.settings(cell))
        worst, level = (
            instance.workspace.keep(key, lambda: self.set.deviation(matrix, cell).value),
            self._level(cell),
        )
        return Answer({"exceeds": worst > level}, {"deviation": worst, "level": level})

    def theory(self, cell: Cell) -> Theory:
        bound = {
            Curve("bound", "$2\\exp(-t^2)$", "bound", "exceeds", gaussian=False): min(
                2 * math.exp(-(cell["excess"] ** 2)), 1.0
            )
        }
        if not isinstance(self.set, BasisVectors):
            return bound
        return {
            Curve("exact", "Gaussian", "exact", "exceeds"): basis_tail(self._level(cell), *self.shape(cell))
        } | bound


class JlDistortion(SetProblem[Distinct]):
    """The largest |‖Π(x − y)‖/(√d‖x − y‖) − 1| over the pairs of a finite set."""

    name = "jl_distortion"
    own_parameters = (AMBIENT_DIM, EMBEDDING_DIM, DIVISOR)
    reports = (Measure("distortion", "Largest distortion of a distance"),)
    universal = scale_free = False

    def check(self, cell: Cell) -> None:
        super().check(cell)
        count_pairs(points := self.set.distinct(cell))
        check_matrix_size(points.shape[0], cell["embedding_dim"], "the points' images")

    def measure(self, instance: Instance) -> Answer:
        matrix, cell = instance.matrix, instance.cell
        points, distances = self.set.distinct(cell), pair_distances
        before = self.set.keep("distances", cell, lambda: distances(points))
        ratios = distances(points @ matrix.T) / before / math.sqrt(divisor(matrix, cell))
        evidence = {"smallest_ratio": ratios.min(), "largest_ratio": ratios.max()}
        return Answer({"distortion": float(np.abs(ratios - 1).max())}, evidence)

    def theory(self, cell: Cell) -> Theory:
        """‖Πx‖ is a 1-Lipschitz function of Gaussians, which gives the bound; its variance is near ½."""
        if cell["divisor"] != "rows":
            return {}
        rows, logarithm = cell["embedding_dim"], math.log(2 * math.comb(self.set.distinct(cell).shape[0], 2))
        bound = (math.sqrt(2 * logarithm) - sphere_width(rows)) / math.sqrt(rows) + 1
        return {
            Curve("guide", "$\\sqrt{\\ln(N(N-1))/d}$", "guide", "distortion"): math.sqrt(logarithm / rows),
            Curve("bound", "Gaussian mean", "bound", "distortion"): bound,
        }
