"""How often the 95% intervals of a transition's location and width hold the truth, for known laws."""

import argparse
import itertools

import numpy as np
from scipy import stats

from rdr_cli.analysis.transitions import Lines
from rdr_cli.config.read import read_experiment
from rdr_cli.config.sources import from_mapping
from rdr_cli.core.arrays import Array
from rdr_cli.runner.describe import describe

ROWS = np.arange(1, 81)
LAWS = {  # the probability of success with each number of rows
    "Wendel, D = 64": stats.binom.cdf(ROWS - 1, 63, 0.5),
    "narrow binomial": stats.binom.cdf(ROWS - 26, 12, 0.5),
    "skewed binomial": stats.binom.cdf(ROWS - 24, 60, 0.1),
    "wide logistic": stats.logistic.cdf(ROWS, 37.3, 4),
    "Gumbel": stats.gumbel_r.cdf(ROWS, 27.6, 4),
    "geometric": stats.geom.cdf(ROWS - 20, 0.15),
}
TRIALS = (20, 100, 1000)


def grids(step: int, rng: np.random.Generator) -> dict[str, Array]:
    """An even grid at a random offset, and one whose steps are random with the same mean (1 or 2, for 1)."""
    uneven = np.cumsum(rng.integers(1, max(2 * step, 3), len(ROWS)))
    return {"even": ROWS[rng.integers(step) :: step], "uneven": uneven[uneven <= ROWS[-1]]}


def intervals(
    law: Array, grid: Array, trials: int, nested: bool, runs: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Whether each run's intervals cover, and their lengths: [location or width, run].

    Each run is one line of a single result, drawn from the law itself, so no solver is called.
    """
    sweep = {"ambient_dim": list(range(100, 100 + runs)), "embedding_dim": grid.tolist()}
    config = {"problem": "embedding", "set": "orthant", "ensembles": "gaussian", "trials": trials}
    result = describe(read_experiment(from_mapping(config | {"sweep": sweep}), "runs"), with_theory=False)
    result.arrays["success"][0] = rng.random((trials, runs, 1 if nested else len(grid))) < law[grid - 1]
    found = [each.each() for each in Lines(result, "success", "embedding_dim").estimates(0).values()]
    low, middle, high = np.interp([0.1, 0.5, 0.9], law, ROWS)
    covered = [
        (each.low <= truth) & (truth <= each.high)
        for each, truth in zip(found, (middle, high - low), strict=True)
    ]
    return np.array(covered), np.array([each.high - each.low for each in found])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--runs", type=int, default=1000, help="for each law, grid, sampling and count of trials"
    )
    runs, rng = parser.parse_args().runs, np.random.default_rng(1)
    print("Coverage of location and width: the least over the laws and both kinds of grid, then the mean.")
    print("Lengths are medians, for Wendel's law on the even grid.")
    for step, nested, trials in itertools.product((1, 4, 8), (True, False), TRIALS):
        found = {
            (name, kind): intervals(law, grid, trials, nested, runs, rng)
            for name, law in LAWS.items()
            for kind, grid in grids(step, rng).items()
        }
        shares = np.array([covered.mean(axis=1) for covered, _ in found.values()])
        least, mean = (
            " ".join(f"{s:6.1%}" for s in part) for part in (shares.min(axis=0), shares.mean(axis=0))
        )
        lengths = " ".join(f"{x:5.1f}" for x in np.median(next(iter(found.values()))[1], axis=1))
        sampling = "nested" if nested else "independent"
        print(
            f"step {step}, {sampling:11}, {trials:4} trials: least {least}, mean {mean}, lengths {lengths}",
            flush=True,
        )


if __name__ == "__main__":
    main()
