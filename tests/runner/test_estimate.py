"""`--dry-run`, on a clock that only the plug-ins advance."""

from types import SimpleNamespace

import numpy as np
import pytest
from support import run

import rdr_cli
from rdr_cli.api.run import one_experiment
from rdr_cli.runner import estimate
from rdr_cli.runner.run import Run

RACE = {
    "problem": "recovery",
    "ensembles": "costly",
    "params": {"ambient_dim": 60},
    "sweep": {"embedding_dim": list(range(30, 61, 5)), "sparsity": "1:10"},
    "trials": 3,
}


class Clock:
    now = 0.0

    def __reduce__(self):  # so that the plug-ins' hashes do not depend on the time
        return Clock, ()


CLOCK = Clock()


@rdr_cli.ensemble(nestable=True)
def costly(rng, rows, columns):
    CLOCK.now += 0.1
    return rng.standard_normal((rows, columns))


def costing(name, seconds):
    def algorithm(matrix, measurements, sparsity):
        CLOCK.now += seconds(len(matrix), sparsity)
        return np.zeros(matrix.shape[1])

    algorithm.__name__ = name
    return rdr_cli.algorithm()(algorithm)


PLUGINS = [
    costly,
    costing("brisk", lambda rows, sparsity: 0.002),
    costing("middling", lambda rows, sparsity: 0.06),
    costing("slow", lambda rows, sparsity: 0.2),
    costing("growing", lambda rows, sparsity: 2e-5 * rows * sparsity**2),
]


def estimated_and_spent(monkeypatch, tmp_path, algorithms):
    monkeypatch.setattr(estimate, "time", SimpleNamespace(perf_counter=lambda: CLOCK.now))
    config = RACE | {"sweep": RACE["sweep"] | {"algorithm": algorithms}}
    plan = Run(one_experiment(config, PLUGINS, "race", {}), tmp_path)
    result = plan.start(plan.stored())
    seconds, start = estimate.estimate(plan.job(result), result, plan.missing(result)).cpu_seconds, CLOCK.now
    run(config, tmp_path, name="race", plugins=PLUGINS)
    return seconds, CLOCK.now - start


@pytest.mark.parametrize(
    "algorithms", [["brisk"], ["slow"], ["brisk", "slow"], ["brisk", "middling", "slow"]]
)
def test_the_estimate_sees_every_algorithm_and_each_draw_once(monkeypatch, tmp_path, algorithms):
    estimated, spent = estimated_and_spent(monkeypatch, tmp_path, algorithms)
    assert estimated == pytest.approx(spent)


def test_the_sample_is_spread_over_the_grid(monkeypatch, tmp_path):
    """A random sample of that size, about 35 cells, would have a standard error of 10%."""
    estimated, spent = estimated_and_spent(monkeypatch, tmp_path, ["brisk", "growing"])
    assert estimated == pytest.approx(spent, rel=0.1)


def test_only_what_the_result_lacks_counts(monkeypatch, tmp_path):
    estimated_and_spent(monkeypatch, tmp_path, ["slow"])
    estimated, spent = estimated_and_spent(monkeypatch, tmp_path, ["middling", "slow"])
    assert estimated == pytest.approx(spent)
