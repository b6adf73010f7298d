"""The race's rules: the same data for all, scoring, failures, plug-ins, and the theory."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.sparse.linalg import LinearOperator
from solver_cases import answer, drawn
from support import assert_mean, assert_same_trials, experiment, rdr, run, solve, study

import rdr_cli
from rdr_cli import InputError, Parameter
from rdr_cli.algorithms.base import algorithm
from rdr_cli.catalog import catalog
from rdr_cli.core.maps import as_map
from rdr_cli.problems.recovery import Recovery

PARAMS = {"ambient_dim": 24, "embedding_dim": 12, "sparsity": 3}
CELL = PARAMS | {
    "coefficients": "signs",
    "noise": 0.0,
    "tolerance": 1e-4,
    "timed": False,
    "l1_ties": "failure",
}
RACE = {"problem": "recovery", "ensembles": "gaussian", "params": PARAMS, "trials": 3}
HEADER = "import numpy as np\nfrom rdr_cli import Parameter, algorithm\n"


def ask(function, matrix, key=0, operator=False, **changes):
    problem = Recovery({"mine": algorithm(operator=operator)(function)})
    cell = CELL | {"algorithm": "mine", "embedding_dim": matrix.shape[0]} | changes
    return answer(problem, matrix, cell, (key,))


def race(source, algorithms, out=None, **changes):
    Path("mine.py").write_text(HEADER + source)
    sweep = {"algorithm": algorithms} | changes.pop("sweep", {})
    return run(RACE, out, sweep=sweep, plugins=["mine.py"], **changes)


def of(result, name, measure="relative_error"):
    position = list(result.sweep).index("algorithm")
    return result.values(measure).take(result.sweep["algorithm"].index(name), position + 1)


@pytest.mark.parametrize("sampling", ["nested", "independent"])
def test_all_see_the_same_data_whatever_the_others_do(sampling):
    source = """
@algorithm()
def a(matrix, measurements, sparsity, rng):
    estimate = matrix.T @ measurements + rng.random()
    matrix[:], measurements[:] = 0, 0
    return estimate

@algorithm(operator=True)
def b(matrix, measurements, sparsity, rng):
    estimate = matrix.rmatvec(measurements) + rng.random()
    matrix.matvec(estimate)[:], measurements[:], matrix.shape = 0, 0, None
    return estimate

c, d = (algorithm(operator=each.operator)(each.function) for each in (a, b))
object.__setattr__(c, "name", "c"), object.__setattr__(d, "name", "d")
"""
    result = race(source, list("abcd"), sampling=sampling, sweep={"noise": [0, 0.1]})
    assert result.complete, result.failures
    for name in "bcd":
        np.testing.assert_allclose(of(result, name), of(result, "a"))


def test_an_algorithm_gets_the_scaled_matrix_and_the_noises_norm():
    matrix, seen = np.random.default_rng(0).standard_normal((400, 24)), []

    def record(matrix, measurements, sparsity, noise_norm):
        seen.append((matrix, measurements, sparsity, noise_norm))
        return np.zeros(24)

    assert ask(record, matrix).values == {"success": False, "relative_error": 1}
    ask(record, matrix, noise=0.5, operator=True)
    (array, clean, sparsity, zero), (operator, noisy, _, norm) = seen
    assert (sparsity, zero, isinstance(operator, LinearOperator)) == (3, 0, True)
    np.testing.assert_allclose([array, operator @ np.eye(24)], [matrix / 20] * 2)
    assert norm == pytest.approx(np.linalg.norm(noisy - clean))
    assert_mean((noisy - clean) ** 2, 0.25)


@pytest.mark.parametrize("law", ["signs", "ones", "normal", "uniform", "power_law"])
def test_the_laws_of_coefficients_on_a_hidden_support(law):
    def read(matrix, measurements, sparsity):
        return measurements * np.sqrt(24)

    signals = np.array(
        [ask(read, np.eye(24), key, coefficients=law).evidence["estimate"] for key in range(200)]
    )
    assert (np.count_nonzero(signals, axis=1) == 3).all()
    assert stats.chisquare(np.count_nonzero(signals, axis=0)).pvalue > 1e-4
    values = signals[signals != 0]
    if law in ("normal", "uniform"):
        assert (
            stats.kstest(values, (stats.norm if law == "normal" else stats.uniform(-1, 2)).cdf).pvalue > 1e-4
        )
        moments = {"normal": (np.sqrt(2 / np.pi), 1, 3), "uniform": (1 / 2, 1 / 3, 1 / 5)}[law]
        many = ask(
            lambda matrix, y, s: y * 40, np.eye(1600), coefficients=law, ambient_dim=1600, sparsity=1600
        )
        assert_mean(np.abs(many.evidence["estimate"][:, None]) ** [1, 2, 4], moments)
    else:
        sizes = [1 / 3, 1 / 2, 1] if law == "power_law" else [1, 1, 1]
        np.testing.assert_allclose(np.sort(np.abs(values).reshape(-1, 3)), [sizes] * 200)
        assert_mean(np.sign(values), float(law == "ones"))


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e200])
def test_divergence_is_an_outcome(value):
    answer = ask(lambda matrix, measurements, sparsity: np.full(24, value), np.eye(24), tolerance=2)
    assert answer.values == {"success": False, "relative_error": 1}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1 / 0", "the algorithm bad (mine.py, line 5) failed: ZeroDivisionError"),
        ("raise SystemExit", "the algorithm bad (mine.py, line 5) failed: SystemExit"),
        (
            "return np.zeros((24, 1))",
            "bad (mine.py) must return real numbers in the shape (24,), not float64",
        ),
        ("return np.zeros(24, complex)", "not complex128"),
        ("pass", "not object in the shape ()"),
    ],
)
def test_an_exception_or_a_wrong_shape_is_a_failed_trial(body, message):
    result = race(f"@algorithm()\ndef bad(matrix, measurements, sparsity):\n    {body}\n", ["bad"])
    assert not result.complete
    assert message in str(result.failures)


SCALED = """
@algorithm(Parameter("gain", float, default=0.0, low=0), Parameter("atoms", int, at_most="ambient_dim"))
def scaled(matrix, measurements, sparsity, gain, atoms):
    from rdr_cli.algorithms.omp import omp
    return gain * omp(matrix, measurements, atoms)
"""


def test_a_plug_ins_parameters():
    params = PARAMS | {"sparsity": 1, "atoms": 1}
    swept = race(SCALED, ["omp", "scaled"], params=params, sweep={"gain": [0.5, 1]})
    np.testing.assert_allclose(of(swept, "scaled"), [[0.5, 0]] * 3, atol=1e-12)
    assert (of(race(SCALED, ["scaled"], params=params), "scaled") == 1).all()
    assert race(SCALED, ["omp"]).complete
    for source, changes, message in [
        (SCALED, {}, "the algorithm scaled needs atoms"),
        (SCALED, {"atoms": 25}, "atoms must be from 0 to ambient_dim = 24"),
        (SCALED.replace("gain", "noise"), {}, "scaled must rename noise"),
        (SCALED + SCALED.replace("scaled", "other").replace("low=0", "low=1"), {}, "other must rename gain"),
    ]:
        with pytest.raises(InputError, match=message):
            race(source, ["scaled"], params=PARAMS | changes)


def test_names_and_declarations():
    with pytest.raises(InputError, match="unknown algorithm 'cosmp'; did you mean 'cosamp'"):
        experiment(RACE, sweep={"algorithm": ["cosmp"]})
    with pytest.raises(TypeError, match=r"must take \(matrix, measurements, sparsity, steps\)"):
        rdr_cli.algorithm(Parameter("steps", int))(lambda matrix, measurements, sparsity: 0)
    mine = race("@algorithm()\ndef l1(matrix, measurements, sparsity):\n    return np.zeros(24)\n", ["l1"])
    assert (of(mine, "l1") == 1).all()
    assert [curve.name for curve in mine.curves] == ["threshold"]


def test_noiseless_l1_is_embedding_ties_included():
    """The columns of this ensemble are not exchangeable, so both problems draw the same support."""
    config = {
        "ensembles": "partial_hadamard",
        "trials": 12,
        "sweep": {"embedding_dim": "2:8", "sparsity": "1:3"},
    }
    embedded = run(config, problem="embedding", set="l1_descent_cone", params={"ambient_dim": 8})
    for more in ({"coefficients": "normal"}, {"timed": True}):
        raced = run(config, problem="recovery", params={"ambient_dim": 8, "algorithm": "l1"} | more)
        np.testing.assert_array_equal(raced.values("success"), embedded.values("success"))
    tie = solve("recovery", np.ones((1, 2)), signal=[1, 1], algorithm="l1", tolerance=0.1)
    assert (tie["success"], tie["relative_error"]) == (False, pytest.approx(0, abs=1e-9))
    near = solve(
        "recovery", np.array([[1, 0, 0], [0, 1, 2.0]]), signal=[1, 0.01, 0], algorithm="l1", tolerance=0.1
    )
    assert (near["success"], near["estimate"]) == (True, pytest.approx([1, 0, 0.005]))


def test_success_that_is_not_monotone_is_kept():
    source = """
@algorithm()
def odd(matrix, measurements, sparsity):
    return np.linalg.lstsq(matrix, measurements)[0] * (sparsity % 2) * (len(matrix) % 2)
"""
    sweep = {"embedding_dim": "6:9", "sparsity": "1:4"}
    result = race(source, ["odd"], params={"ambient_dim": 6}, sweep=sweep)
    assert (of(result, "odd", "success") == np.outer([0, 1, 0, 1], [1, 0, 1, 0])).all()


def test_seconds_are_those_of_a_warm_call(monkeypatch):
    clock, costs = [0.0], iter([100.0, 3.0])
    monkeypatch.setattr("time.perf_counter", lambda: clock[0])

    def slow(matrix, measurements, sparsity):
        clock[0] += next(costs)
        return np.zeros(24)

    assert ask(slow, np.eye(24), timed=True).values["seconds"] == 3


@pytest.mark.parametrize("name", ["omp", "cosamp", "iht", "amp", "l1"])
def test_no_entries_are_formed_of_a_large_operator(name, monkeypatch):
    monkeypatch.setattr("rdr_cli.problems.recovery._SMALL", 0)
    linear = as_map(
        LinearOperator((m := np.random.default_rng(0).standard_normal((60, 90))).shape, m.dot, m.T.dot)
    )
    monkeypatch.setattr(linear, "dense", None)
    cell = CELL | {"ambient_dim": 90, "embedding_dim": 60, "algorithm": name, "noise": 1e-7}
    problem = catalog().pair("recovery", None)
    assert not problem.needs_entries(cell)
    assert answer(problem, linear, cell).values["success"]


def test_errors_under_noise_follow_their_predictions():
    """Root mean squares, since those are what the formulas give. The limit gets 5% for the finite size."""
    params = {"ambient_dim": 300, "embedding_dim": 150, "sparsity": 20, "noise": 0.02}
    result = study("recovery", params, 24, sweep={"algorithm": ["amp", "iht", "l1"]})
    curves = {curve.kind: values for curve, values in result.curves.items() if curve.measure}
    errors = result.values("relative_error")
    assert_mean(errors[:, 1] ** 2, curves["guide"][1] ** 2)
    assert_mean(errors[:, 2], curves["limit"][2], 0.05 / 4 * curves["limit"][2])
    assert np.median(errors[:, 0]) == pytest.approx(curves["limit"][0], rel=0.15)


def test_a_newcomer_to_a_finished_race_is_all_that_runs():
    source = """
def logged(name):
    with open("calls", "a") as calls:
        calls.write(name)
    return np.ones(24)

@algorithm()
def b(matrix, measurements, sparsity):
    return logged("b") * measurements[0]
"""
    newcomer = """
@algorithm(Parameter("gain", float))
def a(matrix, measurements, sparsity, gain):
    with open("calls", "a") as calls:
        calls.write("a")
    return gain * matrix.T @ measurements
"""
    race(source, ["b", "omp"], "out", name="race")
    Path("mine.py").write_text(HEADER + source + newcomer)
    larger = {"sweep": {"algorithm": ["a", "b", "omp"]}, "plugins": ["mine.py"]}
    grown = run(RACE, "out", name="race", params=PARAMS | {"gain": 0.5}, **larger)
    assert Path("calls").read_text() == "bbbaaa"
    assert_same_trials(grown, run(RACE, params=PARAMS | {"gain": 0.5}, **larger))


def test_amp_and_iht_are_universal():
    """On the columns as drawn, AMP recovered a half and a quarter of these, and IHT a third of the last."""
    params = {"ambient_dim": 100, "embedding_dim": 50}
    easy = study("recovery", params | {"algorithm": "amp", "sparsity": 3}, 30, ["laplace", "student_t"])
    assert min(easy.mean("success", ensemble) for ensemble in (0, 1)) > 0.9
    laws = ["rademacher", {"name": "student_t", "dof": 3}]
    hard = study("recovery", params | {"algorithm": "iht", "sparsity": 10}, 60, laws)
    assert_mean(hard.values("success", 0) - hard.values("success", 1), 0)


@pytest.mark.parametrize("swept", [True, False])
def test_the_correction_shelves_the_trials_that_it_affects_and_says_why(swept, monkeypatch, caplog):
    changes = {"sweep": {"algorithm": ["amp", "omp"]}} if swept else {"params": PARAMS | {"algorithm": "amp"}}
    with monkeypatch.context() as before:
        before.setattr("rdr_cli.store.legacy._NORMALISED", ())
        before.setattr("rdr_cli.algorithms.base.Algorithm.run", lambda *_, **__: (np.zeros(24), 0))
        run(RACE, "out", name="r", **changes)
    assert rdr("export", "out/r.npz").stderr.count("has been corrected since") == 1
    errors = run(RACE, "out", name="r", **changes).values("relative_error").reshape(3, -1)
    assert not rdr("export", "out/r.npz").stderr
    assert (errors == 1).all(axis=0).tolist() == [False, True][: 1 + swept]
    assert "since amp now works on normalised columns" in caplog.text and "shelved" in caplog.text


def test_a_fast_transform_gives_its_column_norms_without_a_product(monkeypatch):
    monkeypatch.setattr("rdr_cli.problems.recovery._SMALL", 0)
    monkeypatch.setattr("rdr_cli.core.maps.LinearMap.column_norms", None)
    seen = []

    def record(matrix, measurements, sparsity, column_norms):
        seen.append((column_norms, np.linalg.norm(matrix @ np.eye(matrix.shape[1]), axis=0)))
        return np.zeros(matrix.shape[1])

    names = ["partial_dct", "srtt", "srht", "circulant", "coordinates", "countsketch", "gaussian"]
    for name, (rows, columns) in itertools.product(names, [(1, 15), (7, 24), (24, 24)]):
        linear = (
            catalog()
            .ensembles[name]
            .draw({"density": 1} if name == "gaussian" else {}, np.random.default_rng(0), rows, columns)
        )
        ask(record, linear, operator=True, ambient_dim=columns)
        np.testing.assert_allclose(*seen.pop(), atol=1e-12)


def test_an_argument_named_column_norms_keeps_its_default():
    def mine(matrix, measurements, sparsity, column_norms=False):
        return np.zeros(24) if column_norms is False else None

    assert ask(mine, np.eye(24)).values["relative_error"] == 1


LINE = {"problem": "recovery", "params": {"ambient_dim": 43}, "trials": 1}


@pytest.mark.parametrize("name", ["omp", "cosamp", "iht", "amp"])
@pytest.mark.parametrize(
    ("ensemble", "noise"),
    [("gaussian", 0.01), ("rademacher", 0), ("partial_dct", 0), ({"name": "gaussian", "density": 0.2}, 0)],
)
def test_a_cell_has_the_same_bits_in_any_company(name, ensemble, noise):
    """Most of these cells fail, where one unit of rounding would show. Odd sizes vary the alignment."""

    def config(sparsities, heights=(21, 33)):
        params = LINE["params"] | {"algorithm": name, "noise": noise, "tolerance": 0.05}
        sweep = {"embedding_dim": list(heights), "sparsity": sparsities}
        return LINE | {"ensembles": [ensemble], "params": params, "sweep": sweep}

    whole, rng = run(config("1:20")), np.random.default_rng(0)
    errors = whole.values("relative_error")[0]
    assert whole.complete and 0 < whole.values("success").mean() < 1
    for count in (1, 2, 7):
        some = np.sort(rng.permutation(20)[:count])
        part = run(config((some + 1).tolist())).values("relative_error")[0]
        np.testing.assert_array_equal(part, errors[:, some])
    for sparsity in (3, 12, 19):
        replayed = rdr_cli.replay(whole, at={"embedding_dim": 33, "sparsity": sparsity})
        assert replayed["relative_error"] == errors[1, sparsity - 1]
    verdicts = run(config("1:20"), measures=["success"])
    np.testing.assert_array_equal(verdicts.values("success"), whole.values("success"))
    timed = config([3, 12])
    timed["params"]["timed"] = True
    np.testing.assert_array_equal(run(timed).values("relative_error")[0], errors[:, [2, 11]])


@pytest.mark.parametrize("law", ["signs", "normal", "power_law"])
def test_omp_gives_up_only_where_it_would_fail(law):
    """Five rows of signs repeat columns, and a loose tolerance forgives wrong atoms."""
    sweep = {
        "embedding_dim": [5, 12],
        "sparsity": "1:7",
        "tolerance": [1e-4, 0.2, 0.5, 1.5],
        "noise": [0, 0.05],
    }
    params = {"ambient_dim": 24, "algorithm": "omp", "coefficients": law}
    config = RACE | {"ensembles": "rademacher", "params": params, "sweep": sweep, "trials": 8}
    np.testing.assert_array_equal(run(config, measures=["success"]).values(), run(config).values("success"))


def test_omp_gives_up_at_its_first_wrong_atom_and_then_has_no_error():
    problem, matrix = catalog().pair("recovery", None), np.random.default_rng(0).standard_normal((12, 24))
    instance = drawn(problem, matrix, CELL | {"algorithm": "omp", "sparsity": 10})
    instance.workspace.unwanted = frozenset({"relative_error"})
    found = problem.measure(instance)
    assert found.values == {"success": False}
    assert instance.signal[found.evidence["estimate"] != 0].all()


def test_timed_cells_share_nothing(monkeypatch):
    monkeypatch.setattr("rdr_cli.problems.recovery._shared", None)
    problem, names = catalog().pair("recovery", None), ["l1", "omp", "cosamp", "iht", "amp"]
    assert run(RACE, params=PARAMS | {"timed": True}, sweep={"algorithm": names}).complete
    for changes, sharing in [({}, ["l1", "amp"]), ({"noise": 0.1}, ["amp"]), ({"timed": True}, [])]:
        assert [n for n in names if problem.shares_work(CELL | changes | {"algorithm": n})] == sharing


def test_amp_takes_a_line_as_one_block(monkeypatch):
    monkeypatch.setattr(Recovery, "measure", None)
    assert run(
        RACE,
        params={"ambient_dim": 24, "algorithm": "amp"},
        sweep={"embedding_dim": [8, 12], "sparsity": "1:3"},
    ).complete
