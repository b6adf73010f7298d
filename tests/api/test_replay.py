import json
import traceback
from pathlib import Path

import numpy as np
import pytest
import scipy
from released import CASES, plugins_of, run_case
from scipy.optimize import linprog
from support import SMALL, config_file, process, rdr, rdr_json, run

import rdr_cli
from rdr_cli import InputError, draw, replay
from rdr_cli.analysis.recipe import data_files
from rdr_cli.catalog import catalog

L1 = {
    "problem": "embedding",
    "set": "l1_descent_cone",
    "ensembles": ["gaussian", "exponential", "srtt"],  # the last two have their signals drawn
    "params": {"ambient_dim": 32, "sparsity": 4},
    "sweep": {"embedding_dim": "1:32"},
    "trials": 30,
}
RACE = {
    "problem": "recovery",
    "ensembles": "gaussian",
    "params": {"ambient_dim": 30, "embedding_dim": 15, "noise": 0.01},
    "sweep": {"sparsity": [2, 9], "algorithm": ["omp", "mine"]},
    "trials": 3,
}


def test_the_pinned_cases_have_every_problem():
    assert {case["problem"] for case in CASES.values()} >= set(catalog().problems)


@pytest.mark.parametrize("sampling", [None, "independent"])
@pytest.mark.parametrize("name", CASES)
def test_a_replay_gives_the_stored_value(name, sampling):
    changes = {"sampling": sampling} if sampling else {}
    result, rng = run_case(name, **changes), np.random.default_rng(0)
    for position, label in enumerate(result.ensembles):
        source = CASES[name] | changes if data_files(result, position) else result
        for cell in rng.permutation(np.flatnonzero(result.defined))[:2]:
            trial = int(rng.integers(result.capacity))
            case = replay(source, trial, label, result.place(cell), plugins=plugins_of(name))
            for measure in set(result.measures) - {"seconds"}:
                stored = result.values(measure, label)[trial].flat[cell]
                assert case.get(measure, np.nan) == pytest.approx(stored, rel=1e-6, abs=1e-8, nan_ok=True)
            if "signal" in case:
                image = case["matrix"] @ case["signal"] + case.get("noise", 0)
                np.testing.assert_allclose(image, case["measurements"], atol=1e-10)


def unique_minimiser(matrix, signal):
    """By HiGHS: some Aᵀz has the signal's signs, and is below 1 elsewhere. A subsampled DCT can tie at 1."""
    on, off = matrix[:, signal != 0].T, matrix[:, signal == 0].T
    bounds = np.hstack([np.vstack([off, -off]), -np.ones((2 * len(off), 1))])
    cost, signs = np.eye(len(matrix) + 1)[-1], np.sign(signal[signal != 0])
    found = linprog(cost, bounds, np.zeros(len(bounds)), np.pad(on, [(0, 0), (0, 1)]), signs, (None, None))
    return found.status == 0 and found.fun < 1 - 1e-9 and np.linalg.matrix_rank(on) == len(on)


@pytest.mark.parametrize("sampling", ["nested", "independent"])
def test_an_outside_solver_reaches_the_same_verdicts(sampling):
    result = run(L1, sampling=sampling)
    for label in result.ensembles:
        verdicts = []
        for trial in range(30):
            case = replay(result, trial, label, {"embedding_dim": 12}, solve=False)
            verdicts.append(unique_minimiser(case["matrix"], case["signal"]))
        assert verdicts == result.values(ensemble=label)[:, 11].tolist()
        assert 0 < sum(verdicts) < 30


def test_a_race_gives_what_the_algorithm_saw_and_needs_no_rivals_plug_in():
    @rdr_cli.algorithm(rdr_cli.Parameter("steps", int, default=1))
    def mine(matrix, measurements, sparsity, steps):
        if sparsity == 9:
            raise KeyError((matrix, measurements))
        return np.zeros(matrix.shape[1])

    result = run(RACE, plugins=[mine], sweep=RACE["sweep"] | {"steps": [2]})
    at = {"algorithm": "mine", "sparsity": 9, "steps": 2}
    with pytest.raises(KeyError) as raised:
        replay(result, 2, at=at, plugins=[mine])
    assert traceback.extract_tb(raised.tb)[-1].name == "mine"
    seen, case = raised.value.args[0], replay(result, 2, at=at, plugins=[mine], solve=False)
    np.testing.assert_array_equal(seen[0], case["matrix"])
    np.testing.assert_array_equal(seen[1], case["measurements"])
    assert "success" not in case and case["params"]["steps"] == 2
    rival = replay(result, 2, at=at | {"algorithm": "omp"})
    np.testing.assert_array_equal(rival["signal"], case["signal"])
    assert rival["relative_error"] == result.values("relative_error")[2, 1, 1]
    with pytest.raises(InputError, match="the run had the plug-ins mine"):
        replay(result, 2, at=at)


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_the_command_writes_the_case(suffix):
    result = run(L1, out=".", name="r", trials=2)
    options = ["--trial", 1, "--ensemble", "srtt", "--at", "embedding_dim=20"]
    for source in ("r.npz", config_file("r.yaml", L1)):
        said = rdr_json("replay", source, *options, "--out", f"case{suffix}")
        assert said["success"] == result.values(ensemble="srtt")[1, 19]
    case = dict(np.load("case.npz")) if suffix == ".npz" else scipy.io.loadmat("case.mat")
    np.testing.assert_allclose(case["matrix"] @ case["signal"], case["measurements"], atol=1e-12)
    assert json.loads(case["params"].item())["embedding_dim"] == 20
    assert rdr_json("replay", "r.npz", *options, "--no-solve")["matrix_shape"] == [20, 32]


def test_a_plug_in_may_print_crash_or_take_a_name_of_the_case():
    Path("own.py").write_text(
        "import os, rdr_cli\n"
        "@rdr_cli.problem(measures=['file', 'matrix'])\n"
        "def own(matrix, rng):\n"
        "    print('working')\n"
        "    return {'file': 1, 'matrix': 2} if len(matrix) == 1 else os._exit(3)\n"
    )
    config = {"problem": "own", "ensembles": "gaussian", "params": {"ambient_dim": 3}}
    command = ["replay", config_file("r.yaml", config), "--plugin=own.py", "--out=case.npz"]
    assert rdr_json(*command, "-p", "embedding_dim=1") == {"file": 1, "matrix": 2}
    with np.load("case.npz") as case:
        assert (case["file"], case["measure_matrix"], case["matrix"].shape) == (1, 2, (1, 3))
    process(*command, "-p", "embedding_dim=2", code=3)
    assert np.load("case.npz")["matrix"].shape == (2, 3)


def test_a_formulas_parameter_names_a_cell_too():
    result = run(params={"ambient_dim": 8, "embedding_dim": "8 * d"}, sweep={"d": ["1/3", 0.35, 0.5, 1]})
    cases = [replay(result, 1, 0, at) for at in ({"embedding_dim": 3}, {"d": 1 / 3}, {"d": "0.35"})]
    for case in cases:
        np.testing.assert_array_equal(case["matrix"], cases[0]["matrix"])
    assert cases[0]["matrix"].shape == (3, 8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--at embedding_dim=3", "name one ensemble of: gaussian, rademacher"),
        ("--ensemble gaussian", "give a value of embedding_dim"),
        ("--ensemble gaussian --at embedding_dim=9", "there it is 1, 2, 3, …, 7, 8"),
        ("--ensemble gaussian --at embeding_dim=3", "did you mean 'embedding_dim'"),
        ("--ensemble gaussian --at embedding_dim=3 --at ambient_dim=9", "there it is 8"),
        ("--ensemble gaussian --at embedding_dim=3 --seed 1", "replay its config"),
        ("--at embedding_dim", "--at takes KEY=VALUE"),
        ("--out r.npz", "is no replayed case"),
        ("--out mine.mat", "is no replayed case"),
        ("--out case.csv", ".npz or .mat"),
    ],
)
def test_bad_input(options, message):
    run(out=".", name="r")
    scipy.io.savemat("mine.mat", {"A": np.eye(2), "params": 1})
    assert message in rdr("replay", "r.npz", *options.split(), code=2).stderr


def test_changed_code_is_refused_where_it_draws_and_noted_where_it_measures(caplog):
    code = """
import rdr_cli

@rdr_cli.ensemble(nestable=True)
def own(rng, rows, columns):
    return {} * rng.standard_normal((rows, columns))
"""
    algorithm = "import rdr_cli\n@rdr_cli.algorithm()\ndef mine(a, y, s):\n    return {} * a.T @ y\n"
    Path("own.py").write_text(code.format(1))
    Path("mine.py").write_text(algorithm.format(1))
    run(RACE, out=".", name="r", ensembles="own", plugins=["own.py", "mine.py"])
    command = [
        "replay",
        "r.npz",
        "--at=sparsity=2",
        "--at=algorithm=mine",
        "--plugin=own.py",
        "--plugin=mine.py",
    ]
    rdr(*command)
    assert caplog.text == ""
    Path("mine.py").write_text(algorithm.format(2))
    rdr(*command)
    assert "the code of mine has changed" in caplog.text and "but the result holds" in caplog.text
    Path("own.py").write_text(code.format(2))
    assert "the code behind own has changed" in rdr(*command, code=2).stderr


def test_a_result_that_needs_data_asks_for_its_config():
    config = SMALL | {"ensembles": {"name": "rows_of", "file": np.eye(8)}}
    with pytest.raises(InputError, match=r"needs array-\w+; replay its config"):
        replay(run(config), at={"embedding_dim": 3})
    assert replay(config, at={"embedding_dim": 3})["matrix"].shape == (3, 8)


@pytest.mark.parametrize(
    ("name", "params", "kind"),
    [
        ("student_t", {"dof": 5}, np.ndarray),
        ("sparse_stack", {}, scipy.sparse.sparray),
        ("srtt", {}, scipy.sparse.linalg.LinearOperator),
    ],
)
def test_draw_gives_the_first_trials_matrix(name, params, kind):
    matrix = draw(name, 200, 1000, seed=3, **params)
    assert isinstance(matrix, kind)
    entries = matrix @ np.eye(1000)
    assert np.mean(entries**2) == pytest.approx(1, abs=0.03)
    config = {"problem": "embedding", "set": "orthant", "ensembles": {"name": name, **params}, "seed": 3}
    config["params"] = {"ambient_dim": 1000, "embedding_dim": 200}
    np.testing.assert_allclose(entries, replay(config, solve=False)["matrix"], atol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "params", "message"),
    [
        (("gausian", 2, 3), {}, "did you mean 'gaussian'"),
        (("gaussian", 0, 3), {}, "rows must be a whole number"),
        (("gaussian", 10**6, 10**6), {}, "limit"),
        (("gaussian", 2, 3), {"dof": 4}, "unknown gaussian key 'dof'"),
        (("student_t", 2, 3), {"dof": [4, 5]}, "one value"),
    ],
)
def test_draw_refuses(arguments, params, message):
    with pytest.raises(InputError, match=message):
        draw(*arguments, **params)
