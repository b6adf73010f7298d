"""`rdr list`, `rdr init` and `rdr status`."""

from pathlib import Path

import numpy as np
import pytest
from support import rdr, rdr_json, run

from rdr_cli import load
from rdr_cli.catalog import catalog, read_plugins
from rdr_cli.config.nodes import read_yaml
from rdr_cli.config.read import read_experiment
from rdr_cli.config.sources import bundled
from rdr_cli.store.cells import Outcome
from rdr_cli.store.file import save
from rdr_cli.store.lock import locked

NAMES = [(shelf.kind, name) for shelf in catalog().registries for name in shelf]
PLUGIN = """
from rdr_cli import Parameter, algorithm, ensemble

@ensemble(Parameter("width", float, low=3, high=4))
def wide(rng, rows, columns, width):
    return rng.uniform(-width, width, (rows, columns))

@algorithm()
def adjoint(matrix, measurements, sparsity):
    return matrix.T @ measurements
"""


def test_the_overview_fits_a_screen_with_the_paper_first():
    text = rdr("list").stdout
    assert len(text.splitlines()) <= 30 and max(map(len, text.splitlines())) <= 100
    assert {name for _, name in NAMES} | {"fig8_1"} <= set(text.replace(";", "").split())
    assert text.index(" embedding") < text.index("rip_constant")


def test_everything():
    text = rdr("list", "--all").stdout
    assert all(f"\n  {name}  " in text for name in [*(name for _, name in NAMES), *bundled()])
    assert "0 < density ≤ 1; default 0.2" in text
    assert "did you mean 'orthant'" in rdr("list", "orthnat", code=2).stderr
    assert "own_matrix" in rdr("list", "beyond").stdout


def runs(kind, name, *options):
    Path("mine.yaml").write_text(rdr("list", name, *options).stdout, encoding="utf-8")
    rdr("run", "mine.yaml", "--trials", 1, "-j", 1, *options)
    result = load("results/mine.npz")
    used = {"ensemble": [each["name"] for each in result.config["ensembles"]]}
    used["algorithm"] = [result.config["params"].get("algorithm")]
    return result.complete and name in (used.get(kind) or [result.config[kind]])


@pytest.mark.parametrize(("kind", "name"), NAMES)
def test_each_names_config_runs(kind, name):
    assert runs(kind, name)


@pytest.mark.parametrize(("kind", "name"), [("ensemble", "wide"), ("algorithm", "adjoint")])
def test_a_plugins_config_runs(kind, name):
    Path("own.py").write_text(PLUGIN)
    assert name in rdr("list", "--plugin", "own.py").stdout
    assert runs(kind, name, "--plugin", "own.py")


@pytest.mark.parametrize("name", [name for name, path in bundled().items() if b"../" in path.read_bytes()])
def test_a_copy_has_the_same_data(name):
    rdr("init", name, "study/mine.yaml")
    copy, original = (
        read_experiment(read_yaml(path), name) for path in (Path("study/mine.yaml"), bundled()[name])
    )
    assert (copy.params, copy.ensembles, copy.claims) == (
        original.params,
        original.ensembles,
        original.claims,
    )
    assert ".." not in Path("study/mine.yaml").read_text(encoding="utf-8").replace("...", "")


def test_init_brings_the_plugin_and_says_how_to_run_it():
    command = rdr("init", "total_variation").stderr.split("rdr ")[-1].split()
    assert command == ["run", "total_variation.yaml", "--plugin", "total_variation.py"]
    assert (
        read_experiment(read_yaml(Path(command[1])), "", read_plugins(command[3:])).set_name
        == "total_variation"
    )


def test_init_overwrites_nothing():
    rdr("init", "own_matrix")
    assert "own_matrix.yaml exists" in rdr("init", "own_matrix", code=2).stderr
    rdr("init", "own_matrix", "second.yaml")  # the same data serve both
    Path("data/chebyshev.csv").write_text("1,2\n")
    assert "chebyshev.csv exists" in rdr("init", "own_matrix", "third.yaml", code=2).stderr
    assert Path("data/chebyshev.csv").read_text() == "1,2\n" and not Path("third.yaml").exists()
    assert "did you mean 'fig5_1'" in rdr("init", "fig51", code=2).stderr


def test_status():
    run(out="results", name="whole")
    partial = run(name="half", shard="1/2", out="shards")
    partial.record(Outcome.failure((0, 1), np.arange(8), "no solver"))
    save(partial, Path("results/half.npz"))
    with locked(Path("results/half.npz")):
        half, whole = rdr_json("status", "results")["results"]
    assert (half["done"], half["failed"], half["trials"], half["running"]) == (6, 1, 12, True)
    assert (half["cells_done"], half["cells_failed"], half["cells"]) == (48, 8, 96)
    assert (whole["done"], whole["grid"], whole["running"]) == (12, {"embedding_dim": 8}, False)
    Path("results/bad.npz").write_text("no")
    outcome = rdr("status", "results", code=2)
    assert "bad.npz" in outcome.stderr
    what = "min_singular_value on simplex 8 embedding_dim"
    assert [" ".join(line.split()) for line in outcome.stdout.splitlines()] == [
        "results/half.npz partial 6 of 12 trials done, 1 failed " + what,
        "results/whole.npz complete 12 of 12 trials done, 0 failed " + what,
    ]
