"""How often the 95% intervals of `find` hold the truth, and how many solves they take.

    python experiments/benchmarks/find_coverage.py [--runs 1000] [laws] [measured]

Each run is a line of one result. rdr chooses its cells as in any run, but their values come from a known
curve. `measured` first measures the five algorithms' curves, which takes some minutes and is kept in
results/. It exits with 1 if a curve is covered in under 92% of the runs that carry no warning.
"""

import argparse
import logging
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from measure import ROOT
from scipy.special import expit, logit, ndtr, ndtri

import rdr_cli
from rdr_cli.analysis.transitions import main_lines
from rdr_cli.config.read import read_experiment
from rdr_cli.config.sources import from_mapping
from rdr_cli.core.arrays import Array
from rdr_cli.runner.describe import describe
from rdr_cli.runner.find import Finder
from rdr_cli.store.cells import Outcome

TARGET = 0.92
SCALE = 0.02  # in ρ, about that of ℓ1 at D = 400
LINES = 100  # of one result
MEASURED = {
    "problem": "recovery",
    "ensembles": "gaussian",
    "params": {"ambient_dim": 200, "embedding_dim": 160},  # where CoSaMP has an island
    "sweep": {"algorithm": ["amp", "cosamp", "iht", "l1", "omp"], "sparsity": "1:160"},
    "measures": ["success"],
    "trials": 400,
}


@dataclass(frozen=True)
class Case:
    """`verdicts(rng, trials)` gives a line's true ρ, and its values [trial, s − 1] under nested sampling."""

    name: str
    verdicts: Callable[[np.random.Generator, int], tuple[float, Array]]
    rows: int = 200
    within: float = 0.005
    level: float = 0.5
    step: float = 0.005


def law(name: str, chance: Callable[[Array], Array], rows: int = 200, **settings: float) -> Case:
    """The chance is a function of the scales past the crossing, which lies anywhere from 0.25 to 0.45."""

    def verdicts(rng: np.random.Generator, trials: int) -> tuple[float, Array]:
        centre = rng.uniform(0.25, 0.45)
        return centre, rng.random((trials, 1)) < chance((np.arange(1, rows + 1) / rows - centre) / SCALE)

    return Case(name, verdicts, rows, **settings)


def laws() -> Iterator[Case]:
    yield law("logistic", lambda u: expit(-u))
    yield law("logistic, ±0.01", lambda u: expit(-u), within=0.01)
    yield law("logistic, ±0.03", lambda u: expit(-u), within=0.03)
    yield law("Gumbel", lambda u: 0.5 ** np.exp(u / 1.4))
    yield law("exponential", lambda u: np.minimum(1, 0.5 * np.exp(-u / 2)))
    yield law("exponential, reversed", lambda u: np.maximum(0, 1 - 0.5 * np.exp(u / 2)), within=0.01)
    yield law("8% lapses", lambda u: 0.92 * expit(logit(0.5 / 0.92) - u))
    yield law("15% lapses at both ends", lambda u: 0.15 + 0.7 * expit(-u), within=0.01)
    yield law("30% lapses", lambda u: 0.7 * expit(logit(0.5 / 0.7) - u), within=0.02)
    yield law("40% lapses", lambda u: 0.6 * expit(logit(0.5 / 0.6) - u / 1.5), within=0.05)
    yield law("a floor of 40%", lambda u: 0.4 + 0.6 * expit(logit(0.1 / 0.6) - u / 1.5), within=0.02)
    yield law("an island", lambda u: np.maximum(expit(-u), 0.9 * expit(u - 12) * expit(22 - u)))
    yield law(
        "a narrow island", lambda u: np.maximum(expit(-4 * u), expit(6 * (u - 2.3)) * expit(6 * (3.8 - u)))
    )
    yield law("an island to the end", lambda u: np.maximum(expit(-u), expit(u - 9)), within=0.01)
    yield law("rounded, d = 130", lambda u: expit(-u), rows=130)
    yield law("rounded, d = 40, ±0.01", lambda u: expit(-u / 2), rows=40, within=0.01)
    yield law("rounded, d = 333, step 0.01", lambda u: expit(-u), rows=333, step=0.01)
    yield law("normal, at 95%", lambda u: ndtr(ndtri(0.95) - u / 1.6), within=0.01, level=0.95)
    yield law("a jump", lambda u: 1.0 * (u < 0), within=0.01)


def by_algorithm(result: rdr_cli.Result) -> Array:
    """A race's verdicts as [algorithm, trial, sparsity]."""
    return np.moveaxis(result.values(), 1 + list(result.sweep).index("algorithm"), 0)


def first_crossing(chances: Array) -> float:
    """The s/d at which the chances for s = 1, …, d first fall through ½, by linear interpolation."""
    after = int((chances < 0.5).argmax())
    return (after + (chances[after - 1] - 0.5) / (chances[after - 1] - chances[after])) / len(chances)


def measured() -> Iterator[Case]:
    """A run draws whole trials from those measured, whose own first crossing is then the truth."""
    result = rdr_cli.run(MEASURED, ROOT / "results" / "coverage", name="curves")
    for name, table in zip(result.sweep["algorithm"], by_algorithm(result), strict=True):
        truth = first_crossing(table.mean(axis=0))
        yield Case(
            f"{name}, measured",
            lambda rng, trials, table=table, truth=truth: (truth, rng.choice(table, trials)),
            rows=table.shape[1],
        )


def search(case: Case, nested: bool, rng: np.random.Generator) -> Array:
    """For each line: whether it is covered, whether it carries a warning, and its solves."""
    config = {
        "problem": "embedding",
        "set": "l1_descent_cone",
        "ensembles": "gaussian",
        "params": {"embedding_dim": case.rows, "sparsity": "rho * embedding_dim"},
        "sweep": {
            "ambient_dim": f"1001:{1000 + LINES}",
            "rho": {"from": case.step, "to": 1, "step": case.step},
        },
        "find": {"along": "rho", "within": case.within, "level": case.level},
    }
    result = describe(read_experiment(from_mapping(config), "runs"), with_theory=False)
    result.layout["trend"] = {}  # as for a plug-in, the direction must be found too
    truths, tables = zip(*(case.verdicts(rng, result.config["trials"]) for _ in range(LINES)), strict=True)
    values = np.array(tables if nested else [rng.permuted(table, axis=0) for table in tables], np.int8)
    places = np.nan_to_num(result.derived["sparsity"]).astype(int).ravel() - 1
    for chosen in Finder("runs", result, result.plan_round).rounds():
        for unit, cells in chosen.items():
            found = values[cells // result.shape[1], unit[1], places[cells]]
            result.record(Outcome(unit, cells, {"success": found}))
    lines = main_lines(result)
    located = lines.estimates(0)["transition"]
    ends, solves = located.each(), [track.line.counts.sum() for track in located.tracks]
    return np.array(
        [(ends.low <= truths) & (truths <= ends.high), ["not fit" in r for r in lines.remarks(0)], solves]
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=["laws", "measured"])
    parser.add_argument("--runs", type=int, default=1000, help="for each curve, half under each sampling")
    arguments, enough = parser.parse_args(), []
    logging.getLogger("rdr").setLevel(logging.ERROR)  # the notes on single lines
    print(f"{'curve':32}{'covered':>8}{'nested':>8}{'indep.':>8}{'warned':>8}{'solves':>8}")
    for case in (case for part in arguments.parts for case in {"laws": laws, "measured": measured}[part]()):
        rng, count = np.random.default_rng(0), max(arguments.runs // (2 * LINES), 1)
        halves = [np.hstack([search(case, nested, rng) for _ in range(count)]) for nested in (True, False)]
        covered, warned, solves = np.hstack(halves)
        shares = [covered.mean(), *(half[0].mean() for half in halves), warned.mean()]
        print(f"{case.name:32}{''.join(f'{share:8.1%}' for share in shares)}{solves.mean():8.0f}", flush=True)
        enough.append(covered[warned == 0].mean() >= TARGET)
    sys.exit(not all(enough))
