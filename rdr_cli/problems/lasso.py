"""Section 8 of Oymak and Tropp: the prediction error of the constrained LASSO."""

from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.instance import Instance
from rdr_cli.core.parameters import Parameter, count
from rdr_cli.core.records import Answer, Curve, Measure, Theory
from rdr_cli.core.trial import Trial
from rdr_cli.problems.base import Problem, require_length
from rdr_cli.solvers.answers import WarmStart
from rdr_cli.solvers.hulls.lasso import lasso
from rdr_cli.theory.l1_limit import psi
from rdr_cli.theory.lasso import error_bound, finite_noise_error


class Lasso(Problem):
    """The mean squared prediction error of least squares within the true coefficients' ℓ1 ball."""

    name = "lasso"
    own_parameters = (
        count("predictors", "Predictors p"),
        count("samples", "Samples n"),
        count("sparsity", "Sparsity s", at_most="predictors"),
        # Below 1e-6 the residual nears the solvers' threshold for an exact fit.
        Parameter("noise", float, "Noise level σ", default=1.0, low=1e-6, high=1e6),
        Parameter("noise_dof", float, "Degrees of freedom of Student t noise", default=None, above=2),
    )
    reports = (
        Measure("msep", "Mean squared prediction error"),
        Measure("exact_fit", "Probability of an exact fit", binary=True),
        Measure("relative_msep", "MSEP / $\\sigma^2$"),
    )
    rows, columns, tall = "samples", "predictors", True
    warm_started, scale_free = True, False

    def draw(self, cell: Cell, trial: Trial) -> Instance:
        def model() -> tuple[Array, Array]:
            rng, dof, samples = trial.rng("noise"), cell["noise_dof"], trial.workspace.map.shape[0]
            unit = (
                rng.standard_t(dof, samples) * np.sqrt(1 - 2 / dof) if dof else rng.standard_normal(samples)
            )
            return trial.sparse_signal(cell["predictors"], cell["sparsity"]), cell["noise"] * unit

        truth, noise = trial.workspace.keep(("model", *_line(cell)), model)
        return self.instance(cell, trial, signal=truth, noise=noise[: cell["samples"]])

    def measure(self, instance: Instance) -> Answer:
        design, truth, noise = instance.matrix, instance.signal, instance.cell["noise"]
        warm = instance.workspace.keep(_line(instance.cell), WarmStart)
        fit = lasso(
            design, design.dot(truth) + instance.noise, float(np.abs(truth).sum()), instance.solver, warm
        )
        error = fit.point - truth
        msep = float(error.dot(error)) + noise**2
        values = {"msep": msep, "exact_fit": fit.value == 0, "relative_msep": msep / noise**2}
        return Answer(values, fit.evidence() | {"residual": fit.value})

    def theory(self, cell: Cell) -> Theory:
        sizes = predictors, samples, sparsity = cell["predictors"], cell["samples"], cell["sparsity"]
        sharp, bound = finite_noise_error(*sizes, cell["noise"]), error_bound(*sizes)
        curves = {}
        for measure, scale, factor in (
            ("msep", cell["noise"] ** 2, "\\sigma^2 "),
            ("relative_msep", 1.0, ""),
        ):
            curves[Curve("limit", "Prediction at finite noise", "limit", measure)] = scale * sharp
            curves[Curve("bound", f"${factor}n/(n - p\\,\\psi(s/p))$", "bound", measure)] = scale * bound
        threshold = Curve("threshold", "$p\\,\\psi(s/p)$", "limit")
        return curves | {threshold: samples - predictors * psi(sparsity / predictors)}

    def read_signal(self, signal: Array, shape: Size) -> dict[str, Any]:
        require_length(signal, shape[1], "column")
        return {"sparsity": np.count_nonzero(signal)}


def _line(cell: Cell) -> tuple[Any, ...]:
    """What tells one line along the samples from another."""
    return cell["sparsity"], cell["noise"], cell["noise_dof"]
