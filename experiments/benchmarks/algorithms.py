"""Time OMP, separation and total variation beside what a user would otherwise run, and check the answers.

    python experiments/benchmarks/algorithms.py [omp] [separation] [total_variation] [thresholds]

Times are CPU seconds on one thread, taken in turns in one process. It exits with 1 if an answer differs.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from measure import ROOT
from scipy.optimize import linprog
from sklearn.linear_model import orthogonal_mp
from threadpoolctl import threadpool_limits

import rdr_cli
from rdr_cli.algorithms.omp import omp
from rdr_cli.catalog import read_plugins
from rdr_cli.config.read import read_experiment
from rdr_cli.config.sources import from_mapping
from rdr_cli.core.arrays import Array
from rdr_cli.core.seeds import stream
from rdr_cli.runner.job import Job, Task
from rdr_cli.runner.trials import Work

# s/d at 50% success for D = 800 and d = 400: the ℓ1 limit, and other implementations at 24 trials a point.
THRESHOLDS = {("l1", "signs"): 0.386, ("amp", "signs"): 0.37, ("omp", "signs"): 0.16, ("omp", "normal"): 0.31}
THRESHOLD_TOLERANCE = 0.03


def compare(name: str, count: int, ours: Callable[[int], Any], theirs: Callable[[int], Any]) -> bool:
    """Both solve the draws 0 to count − 1, after one call that pays for imports."""
    ours(count), theirs(count)
    seconds, same = np.zeros(2), 0
    for draw in range(count):
        answers = []
        for side, method in enumerate((ours, theirs)):
            start = time.process_time()
            answers.append(method(draw))
            seconds[side] += (time.process_time() - start) / count
        same += np.allclose(*answers, atol=1e-8)
    times = f"{1e3 * seconds[0]:9.2f} ms {1e3 * seconds[1]:9.2f} ms {seconds[1] / seconds[0]:7.1f}×"
    print(f"  {name:44}{times}   {same} of {count} agree", flush=True)
    return same == count


def verdicts(plugins: list[Path], **config: Any) -> Callable[[int], Array]:
    """A Gaussian trial as the runner does it, but with no theory to start its search."""
    config = {"ensembles": "gaussian"} | config
    job = Job(read_experiment(from_mapping(config), "benchmark", read_plugins(plugins)))

    def trial(number: int) -> Array:
        return Work(job, Task((0, number))).run().values["success"].reshape(job.experiment.shape)

    return trial


def against_scikit_learn(columns: int, rows: int, sparsity: int, count: int) -> bool:
    matrices = np.random.default_rng(0).standard_normal((count + 1, rows, columns))
    matrices /= np.linalg.norm(matrices, axis=1, keepdims=True)
    images = matrices[:, :, :sparsity].sum(axis=2)
    return compare(
        f"D = {columns}, d = {rows}, s = {sparsity}",
        count,
        lambda k: omp(matrices[k], images[k], sparsity),
        lambda k: orthogonal_mp(matrices[k], images[k], n_nonzero_coefs=sparsity, precompute=False),
    )


def against_linprog(gap: float, with_margin: bool) -> bool:
    """Two normal clouds of 500 points in 300 dimensions, whose means are `gap` apart."""
    size, signs = 300, np.repeat([1, -1], 500)
    points = np.random.default_rng(0).standard_normal((1000, size))
    points[:, 0] += gap / 2 * signs

    def bisection(number: int) -> Array:
        images = points @ stream(0, "gaussian {}", number, {}).standard_normal((size, size)).T
        low, high = 0, size
        while high - low > 1:
            middle = (low + high) // 2
            rows = -signs[:, None] * np.column_stack([images[:, :middle], np.ones(len(signs))])
            found = linprog(np.zeros(middle + 1), rows, -np.ones(len(signs)), bounds=(None, None))
            low, high = (low, middle) if found.success else (middle, high)
        return np.arange(1, size + 1) >= high

    with tempfile.TemporaryDirectory() as folder:
        params = {"points": f"{folder}/points.npy", "labels": f"{folder}/labels.txt"}
        np.save(params["points"], points)
        np.savetxt(params["labels"], signs, "%d")
        sweep = {"embedding_dim": f"1:{size}"}
        ours = verdicts([], problem="separation", params=params | {"with_margin": with_margin}, sweep=sweep)
        work = "and the margin at every d" if with_margin else "alone"
        return compare(f"gap {gap}: the threshold {work}", 3, ours, bisection)


def against_the_plug_in(size: int, jumps: int, count: int) -> bool:
    config = {"params": {"ambient_dim": size, "jumps": jumps}, "sweep": {"embedding_dim": f"1:{size}"}}
    ours, theirs = (
        verdicts([ROOT / "experiments/plugins/total_variation.py"], problem="embedding", set=name, **config)
        for name in ("total_variation_descent_cone", "total_variation")
    )
    return compare(f"D = {size}, {jumps} jumps: a trial's threshold", count, ours, theirs)


def threshold(algorithm: str, coefficients: str) -> bool:
    reference = THRESHOLDS[algorithm, coefficients]
    steps = [-0.045, 0, 0.045] if algorithm == "l1" else np.linspace(-0.06, 0.06, 5)
    params = {"ambient_dim": 800, "embedding_dim": 400, "algorithm": algorithm, "coefficients": coefficients}
    sweep = {"sparsity": [round(400 * (reference + step)) for step in steps]}
    config = {"problem": "recovery", "ensembles": "gaussian", "params": params, "sweep": sweep, "trials": 24}
    result = rdr_cli.run(config, None, jobs=1, quiet=True)
    shares = np.sort(result.values("success").mean(axis=0))
    found = np.interp(0.5, shares, sweep["sparsity"][::-1], np.nan, np.nan) / 400
    print(f"  {algorithm + ', ' + coefficients:44}{found:9.3f}    {reference:9.3f}", flush=True)
    return bool(abs(found - reference) <= THRESHOLD_TOLERANCE)


PARTS: dict[str, tuple[str, Callable[..., bool], list[Any]]] = {
    "omp": (
        "OMP: rdr, scikit-learn",
        against_scikit_learn,
        [(100, 50, 10, 200), (800, 400, 60, 20), (800, 400, 160, 20), (4000, 1000, 200, 3)],
    ),
    "separation": (
        "Separation of 1,000 points in 300 dimensions: rdr, bisection with linprog",
        against_linprog,
        [(gap, with_margin) for with_margin in (False, True) for gap in (5, 10)],
    ),
    "total_variation": (
        "Total variation: built in, plug-in",
        against_the_plug_in,
        [(32, 3, 20), (128, 8, 5)],
    ),
    "thresholds": ("s/d at 50% success, D = 800, d = 400: rdr, reference", threshold, list(THRESHOLDS)),
}

if __name__ == "__main__":
    agreed = []
    with threadpool_limits(1):
        for part in sys.argv[1:] or PARTS:
            title, check, cases = PARTS[part]
            print(title)
            agreed += [check(*case) for case in cases]
    sys.exit(not all(agreed))
