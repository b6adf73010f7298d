"""`find`, races and Donoho–Tanner diagrams, beside release 706d721, the full grid and a plain staircase.

Every time is that of a whole `rdr run`, in CPU seconds on one worker. It fails if a verdict differs from
the release's, except for the three algorithms that have been corrected since.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from find_coverage import Case, by_algorithm, first_crossing, search
from large import Bench, Config, paper

import rdr_cli
from rdr_cli.analysis.transitions import crossing
from rdr_cli.core.arrays import Array

RELEASE = "706d721"
ALGORITHMS, UNCHANGED = ["amp", "cosamp", "iht", "l1", "omp"], ["l1", "omp"]
RUNS = 1000  # of each simulated method
FIRST_STEP = 16  # cells, of the staircase


def diagram(size: int, step: float = 0.02, **more: object) -> Config:
    return {
        "ensembles": "gaussian",
        "params": {
            "ambient_dim": size,
            "embedding_dim": "delta * ambient_dim",
            "sparsity": "rho * embedding_dim",
        },
        "sweep": {
            "delta": {"from": 0.05, "to": 0.95, "step": 0.05},
            "rho": {"from": step, "to": 1, "step": step},
        },
    } | more


def race(size: int, step: float = 0.02, **more: object) -> Config:
    config = diagram(size, step, problem="recovery", **more)
    return config | {"sweep": {"algorithm": ALGORITHMS} | config["sweep"]}


def loaded(folder: Path) -> rdr_cli.Result:
    (path,) = folder.glob("*.npz")
    if not (result := rdr_cli.load(path)).complete:
        sys.exit(f"a cell failed: {result.failures[0]}")
    return result


def verdicts_at_half(algorithms: list[str], sparsities: range, trials: int) -> Array:
    """[algorithm, trial, sparsity], at D = 400 and d = 200."""
    config = {"problem": "recovery", "ensembles": "gaussian", "measures": ["success"], "trials": trials}
    config["params"] = {"ambient_dim": 400, "embedding_dim": 200}
    config["sweep"] = {"algorithm": algorithms, "sparsity": list(sparsities)}
    return by_algorithm(rdr_cli.run(config, None, quiet=True))


def grid_trials(table: Array, step: float, within: float) -> int:
    """The fewest trials with which 95% of a grid's estimates are that near. They are drawn from the table."""
    rng, rho = np.random.default_rng(0), step * np.arange(1, table.shape[1] + 1)
    truth, trials = crossing(table.mean(axis=0), rho[::-1], 0.5)[0], 4
    while True:
        chances = rng.multinomial(trials, np.full(len(table), 1 / len(table)), RUNS) @ table / trials
        if np.quantile(np.abs(crossing(chances, rho[::-1], 0.5)[0] - truth), 0.95) <= within:
            return trials
        trials += 1 + trials // 20


def staircase_solves(table: Array, within: float) -> int:
    """The same for a staircase: up after a success, and down after a failure.

    It starts in the middle, halves its step at each reversal, and averages the places of its steps of one
    cell. It gives no interval, and is stopped by one who knows the truth.
    """
    rng, chances, cells = np.random.default_rng(0), table.mean(axis=0), table.shape[1]
    place, step, last = np.full(RUNS, cells // 2), np.full(RUNS, FIRST_STEP), np.zeros(RUNS, int)
    totals, counts = np.zeros((2, RUNS))
    for solves in range(1, 100_000):
        move = np.where(rng.random(RUNS) < chances[place], 1, -1)
        step, last = np.where(move == -last, np.maximum(step // 2, 1), step), move
        place = np.clip(place + move * step, 0, cells - 1)
        totals, counts = totals + (step == 1) * (place + 1) / cells, counts + (step == 1)
        if np.quantile(np.abs(totals / np.maximum(counts, 1) - first_crossing(chances)), 0.95) <= within:
            return solves
    raise RuntimeError("the staircase does not settle")


def solves(bench: Bench) -> None:
    """The three methods draw from 2,000 measured trials, so that each can be run a thousand times."""
    for name, table in zip(UNCHANGED, verdicts_at_half(UNCHANGED, range(1, 201), 2000), strict=True):
        truth, rng = first_crossing(table.mean(axis=0)), np.random.default_rng(0)
        case = Case(name, lambda rng, trials, table=table, truth=truth: (truth, rng.choice(table, trials)))
        covered, _, counts = np.hstack([search(case, True, rng) for _ in range(RUNS // 100)])
        ours, grid, stairs = (
            counts.mean(),
            200 * grid_trials(table, 0.005, 0.005),
            staircase_solves(table, 0.005),
        )
        print(
            f"{name}'s 50% point to ±0.005, D = 400, δ = 0.5: find {ours:.0f} solves, "
            f"covering {covered.mean():.1%}; the grid {grid:,}, {grid / ours:.1f}× as many; "
            f"a staircase {stairs}, of which find takes {ours / stairs:.2f}×"
        )


@cache
def release_race(bench: Bench, size: int) -> tuple[float, rdr_cli.Result]:
    cost, folder = bench.run(race(size, trials=1), python=bench.release)
    return cost.cpu, loaded(folder)


def races(bench: Bench) -> None:
    for size in (200, 400):
        (old, then), (cost, folder) = release_race(bench, size), bench.run(race(size, trials=1))
        differing = (then.arrays["success"] != loaded(folder).arrays["success"])[0, 0].sum(axis=(1, 2))
        counts = dict(zip(ALGORITHMS, differing.tolist(), strict=True))
        print(
            f"the five-algorithm race, D = {size}, one trial: release {old:.0f} s, now {cost.cpu:.1f} s, "
            f"{old / cost.cpu:.1f}×; verdicts that differ, of {then.size // 5} each: {counts}"
        )
        if any(counts[name] for name in UNCHANGED):
            sys.exit("a verdict differs from the release's")


def curves(bench: Bench) -> None:
    """The release is timed on one trial, and given the trials that δ = 0.5 needs. A small δ needs more."""
    tables = verdicts_at_half(ALGORITHMS, range(4, 101, 4), 100)
    trials = max(grid_trials(table, 0.02, 0.01) for table in tables)
    old = trials * release_race(bench, 400)[0]
    cost, folder = bench.run(race(400, 0.005, measures=["success"], find={"along": "rho", "within": 0.01}))
    rows = loaded(folder).transitions()
    reached = sum(max(r["high"] - r["transition"], r["transition"] - r["low"]) <= 0.01 for r in rows)
    print(
        f"five 50% curves to ±0.01, D = 400: the release's grid {old:,.0f} s ({trials} trials, scaled up "
        f"from one), find {cost.cpu:.0f} s, {old / cost.cpu:.0f}×; {sum(r['solves'] for r in rows):,} "
        f"solves, and {reached} of {len(rows)} lines reach it"
    )


def diagrams(bench: Bench) -> None:
    bench.race(
        "the signed diagram, D = 200, 100 trials", diagram(200, problem="embedding", set="l1_descent_cone")
    )
    nonnegative = diagram(800, problem="embedding", set="nonnegative_l1_descent_cone", trials=10)
    bench.race("the nonnegative diagram, D = 800, 10 trials and theory", nonnegative)


if __name__ == "__main__":
    known: dict[str, Callable[[Bench], None]] = {
        row.__name__: row for row in (solves, races, curves, diagrams, paper)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"{', '.join(known)}; by default all")
    parser.add_argument("--release", metavar="PYTHON", help="an interpreter that has the release installed")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(known):
        parser.error(f"unknown rows: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        shared = Bench(Path(scratch), options.release, RELEASE)
        for name in options.rows or known:
            known[name](shared)
            sys.stdout.flush()
