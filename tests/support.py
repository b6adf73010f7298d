"""Ways to call rdr from a test. Each test runs in a scratch folder."""

import csv
import io
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import yaml
from click.testing import CliRunner

import rdr_cli
from rdr_cli.cli import rdr as group
from rdr_cli.config.read import read_experiment
from rdr_cli.config.sources import from_mapping

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "rdr_cli"]
SMALL = {
    "problem": "min_singular_value",
    "set": "simplex",
    "ensembles": ["gaussian", "rademacher"],
    "params": {"ambient_dim": 8},
    "sweep": {"embedding_dim": "1:8"},
    "trials": 6,
}


def rdr(*arguments, code=0):
    """A command in this process. An exception that would reach the user as a traceback fails the test."""
    outcome = CliRunner().invoke(group, list(map(str, arguments)), catch_exceptions=False)
    assert outcome.exit_code == code, outcome.output
    return outcome


def rdr_json(*arguments, code=0):
    return json.loads(rdr(*arguments, "--json", code=code).stdout)


def process(*arguments, code=0, **options):
    outcome = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )
    assert outcome.returncode == code, outcome.stderr
    assert "Traceback" not in outcome.stderr
    return outcome


def config_file(name="small.yaml", base=SMALL, **changes):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(base | changes, sort_keys=False))
    return path


def experiment(config=SMALL, **changes):
    return read_experiment(from_mapping(config | changes), "test")


def run(config=SMALL, out=None, **changes):
    options = {key: changes.pop(key) for key in ("solver", "plugins", "name", "shard") if key in changes}
    return rdr_cli.run(config | changes, out, jobs=1, quiet=True, **options)


def study(problem, params, trials, ensembles="gaussian", **more):
    result = run({"problem": problem, "params": params, "trials": trials, "ensembles": ensembles}, **more)
    assert result.complete, result.failures
    return result


def solve(problem, matrix, *arguments, signal=None, code=0, **params):
    np.save("matrix.npy", matrix)
    options = [item for name, value in params.items() for item in ("-p", f"{name}={value}")]
    if signal is not None:
        np.save("signal.npy", signal)
        options += ["--signal", "signal.npy"]
    outcome = rdr("solve", problem, "--matrix", "matrix.npy", *arguments, *options, "--json", code=code)
    return json.loads(outcome.stdout) if code == 0 else outcome.stderr


def table(*arguments):
    return list(csv.DictReader(io.StringIO(rdr("export", *arguments).stdout)))


def assert_same_trials(first, second):
    assert first.complete and second.complete
    assert sorted(first.ensembles) == sorted(second.ensembles)
    for label in first.ensembles:
        for measure in first.measures:
            np.testing.assert_array_equal(first.values(measure, label), second.values(measure, label))


def assert_mean(values, reference, error=0.0):
    """Within four standard errors, the reference's own included: chance fails this once in 16,000."""
    spread = np.hypot(values.std(axis=0, ddof=1) / np.sqrt(len(values)), error)
    assert (np.abs(values.mean(axis=0) - reference) <= 4 * spread + 1e-12).all(), (
        values.mean(axis=0),
        spread,
    )


def wait_for(condition, seconds=120):
    """The limit only ends a hang; it is no measure of speed."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found
