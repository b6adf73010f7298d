"""The CPU time of `rdr run` on the paper, beside one CVXPY problem for each cell and trial.

The baseline would take hours, so it is timed on a random sample of cells and scaled up. So is
rdr's own solver on single cells, which splits the gain between the solvers and nesting.
"""

import math
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass

import measure
import numpy as np
import plain
from threadpoolctl import threadpool_limits

from rdr_cli.arrays import Array, Cell
from rdr_cli.config.nodes import read_yaml
from rdr_cli.config.read import read_experiment
from rdr_cli.config.sources import bundled
from rdr_cli.runner.trials import draw
from rdr_cli.trial import Trial

SAMPLED_CELLS = 200


def _ones(length: int, count: int) -> Array:
    return (np.arange(length) < count).astype(float)


def _lasso(design: Array, cell: Cell) -> float:
    noise = np.random.default_rng(0).standard_normal(len(design))
    return plain.lasso_residual(
        design, design @ _ones(cell["predictors"], cell["sparsity"]) + noise, cell["sparsity"]
    )


BASELINES: dict[str, Callable[[Array, Cell], object]] = {
    "fig1_2": lambda matrix, cell: plain.embeds_orthant(matrix),
    "fig1_4": lambda matrix, cell: plain.min_on_simplex(matrix),
    "fig1_5": lambda matrix, cell: plain.l1_min_on_ball(matrix, cell["radius"]),
    "fig1_6": lambda matrix, cell: plain.max_on_simplex(matrix),
    "fig5_1": lambda matrix, cell: plain.recovers(matrix, _ones(cell["ambient_dim"], cell["sparsity"])),
    "fig6_1": lambda matrix, cell: plain.decodes(matrix, _ones(cell["code_length"], cell["errors"])),
    "fig8_1": _lasso,
}


@dataclass(frozen=True)
class Scaled:
    """CPU seconds for every cell and trial."""

    cvxpy: float
    cvxpy_error: float
    fast: float


def scale_up(name: str) -> Scaled:
    experiment = read_experiment(read_yaml(bundled()[name]), name)
    problem, rng, times = experiment.problem, np.random.default_rng(0), []
    for sample in range(SAMPLED_CELLS + 1):
        cell = experiment.cell(rng.integers(experiment.shape))
        choice = experiment.ensembles[sample % len(experiment.ensembles)]
        matrix = draw(
            experiment.catalog.find("ensemble", choice.name), choice.params, rng, *problem.shape(cell)
        )
        start = time.process_time()
        BASELINES[name](matrix, cell)
        middle = time.process_time()
        problem.measure(matrix, cell, Trial((sample,), matrix))
        times.append((middle - start, time.process_time() - middle))
    solves = math.prod(experiment.shape) * len(experiment.ensembles) * experiment.trials
    cvxpy, fast = np.transpose(times[1:]) * solves  # the first solve pays for imports
    return Scaled(cvxpy.mean(), cvxpy.std(ddof=1) / math.sqrt(len(cvxpy)), fast.mean())


def row(label: str, parts: list[Scaled], config: object) -> None:
    with tempfile.TemporaryDirectory() as folder:
        cost = measure.rdr("run", config, "--out", folder, "-q")
    cvxpy, fast = sum(part.cvxpy for part in parts), sum(part.fast for part in parts)
    error = math.hypot(*(part.cvxpy_error for part in parts))
    print(
        f"| {label} | {cvxpy:,.0f} ± {error:,.0f} | {cost.cpu:.1f} | {cost.wall:.1f} "
        f"| {cvxpy / cost.cpu:,.0f}× | {cvxpy / fast:.0f}× | {fast / cost.cpu:.1f}× | {cost.megabytes:.0f} |",
        flush=True,
    )


def main() -> None:
    print(f"The baseline is timed on {SAMPLED_CELLS} random cells of each figure, and scaled up.")
    print("rdr's times are of the whole command, with start-up, on every core.\n")
    print("| | baseline CPU s | rdr CPU s | wall s | gain | from solvers | from nesting | peak MB |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        measure.rdr("run", "fig1_2", "--trials", 2, "--out", folder, "-q")  # writes any missing bytecode
    with threadpool_limits(1):
        scaled = {name: scale_up(name) for name in BASELINES}
    row("whole paper", list(scaled.values()), measure.ROOT / "configs")
    row("Figure 5.1", [scaled["fig5_1"]], "fig5_1")


if __name__ == "__main__":
    main()
