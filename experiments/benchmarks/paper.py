"""The CPU time of `rdr run` on the paper, beside one CVXPY problem for each cell and trial.

The baseline would take hours, so it is timed on a random sample of cells and scaled up. So is
rdr's own solver on single cells, which splits the gain between the solvers and nesting.
"""

import math
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable

import measure
import numpy as np
import plain
from threadpoolctl import threadpool_limits

from rdr_cli.config.nodes import read_yaml
from rdr_cli.config.read import read_experiment
from rdr_cli.config.sources import bundled
from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.instance import Workspace
from rdr_cli.core.trial import Trial

ROUNDS = 4  # in which the two sides take turns, so that a change in the machine's speed meets both
SAMPLED_CELLS = 60  # of each figure, in each round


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
WORKLOADS = {"whole paper": (measure.ROOT / "configs", list(BASELINES)), "Figure 5.1": ("fig5_1", ["fig5_1"])}


def sample(name: str, rng: np.random.Generator) -> Array:
    """[cell, (CVXPY, rdr's solver)]: CPU seconds for the whole figure, if every cell cost as this one."""
    experiment = read_experiment(read_yaml(bundled()[name]), name)
    problem, times = experiment.problem, []
    for index in range(SAMPLED_CELLS + 1):
        cell = experiment.cell(rng.integers(experiment.shape))
        choice = experiment.ensembles[index % len(experiment.ensembles)]
        linear = experiment.catalog.ensembles.find(choice.name).draw(choice.params, rng, *problem.shape(cell))
        start = time.process_time()
        BASELINES[name](linear.dense(), cell)
        middle = time.process_time()
        problem.measure(problem.draw(cell, Trial((index,), Workspace(linear))))
        times.append((middle - start, time.process_time() - middle))
    solves = math.prod(experiment.shape) * len(experiment.ensembles) * experiment.trials
    return np.array(times[1:]) * solves  # the first solve pays for imports


def run(config: object, *options: object) -> measure.Cost:
    with tempfile.TemporaryDirectory() as folder:
        return measure.rdr("run", config, "--out", folder, "-q", *options)


def row(label: str, jobs: int, samples: list[Array], costs: list[measure.Cost]) -> str:
    cvxpy, fast = sum(times.mean(axis=0) for times in samples)
    error = math.hypot(*(times[:, 0].std(ddof=1) / math.sqrt(len(times)) for times in samples))
    wall, cpu = np.mean([(cost.wall, cost.cpu) for cost in costs], axis=0)
    return (
        f"| {label} | {jobs} | {cvxpy:,.0f} ± {error:,.0f} | {cpu:.1f} | {wall:.1f} | {cvxpy / cpu:,.0f}× "
        f"| {cvxpy / fast:.0f}× | {fast / cpu:.0f}× | {max(cost.megabytes for cost in costs):.0f} |"
    )


def main() -> None:
    print(f"The baseline is timed on {ROUNDS * SAMPLED_CELLS} random cells of each figure, and scaled up.")
    print(f"rdr's times are of the whole command, with start-up: the mean of {ROUNDS} runs.\n", flush=True)
    run("fig1_2", "--trials", 2)  # writes any missing bytecode
    rng, samples, costs = np.random.default_rng(0), defaultdict(list), defaultdict(list)
    for _ in range(ROUNDS):
        for label, (config, names) in WORKLOADS.items():
            with threadpool_limits(1):
                for name in names:
                    samples[label, name].append(sample(name, rng))
            for jobs in (1, 2):
                costs[label, jobs].append(run(config, "-j", jobs))
    print(
        "| | workers | baseline CPU s | rdr CPU s | wall s | gain | from solvers | from nesting | peak MB |"
    )
    print("|---" + "|--:" * 8 + "|")
    for (label, jobs), each in costs.items():
        print(row(label, jobs, [np.vstack(samples[label, name]) for name in WORKLOADS[label][1]], each))


if __name__ == "__main__":
    main()
