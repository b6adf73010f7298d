"""Formulas, variables and overrides."""

import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_same_trials, config_file, experiment, rdr, run, table

import rdr_cli
from rdr_cli import InputError, load
from rdr_cli.config.formulas import Formula
from rdr_cli.problems.base import Problem

RATIOS = {
    "problem": "embedding",
    "set": "l1_descent_cone",
    "ensembles": ["gaussian", "partial_dct"],
    "params": {"ambient_dim": 20, "embedding_dim": "delta * ambient_dim", "sparsity": "rho * embedding_dim"},
    "sweep": {"rho": {"from": 0.05, "to": 1, "step": 0.05}, "delta": [0.1, 0.25, 0.275, 0.3, 0.5, 0.9]},
    "trials": 4,
}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * x ** 2 / 4", 5.5),
        ("-x ** 2 + 2 ** -1", -8.5),
        ("max(1, x, 2) - min(x, 0.5)", 2.5),
        ("floor(0.29 * 100) + ceil(0.07 * 100) + round(2.5)", 39),
        ("sqrt(X + 1) * log(1e1)", 2 * math.log(10)),
        ("lambda * (x − 1)", 14),
    ],
)
def test_values(text, value):
    assert Formula.parse(text).value({"x": 3, "lambda": 7}) == pytest.approx(value)


TOKENS = [
    *[
        "x",
        "x",
        "1",
        "0",
        "9",
        ".5",
        "1e308",
        "+",
        "-",
        "*",
        "/",
        "**",
        "**",
        "(",
        "(",
        ")",
        ")",
        ",",
        "sqrt(",
        "log(",
        "max(",
        "round(",
        "floor(",
    ],
    *"[]._'\"=:;@%^\0\n",
    "if",
    "__import__",
    "1j",
    "True",
]


@settings(max_examples=1000)
@given(st.lists(st.sampled_from(TOKENS), max_size=9).map("".join) | st.text(max_size=12))
def test_any_text_gives_a_number_or_a_message(text):
    try:
        formula = Formula.parse(text)
        value = formula.value(dict.fromkeys(formula.names, 3))
    except InputError as error:
        assert str(error)
    else:
        assert type(value) is float and math.isfinite(value)


@pytest.mark.parametrize(
    ("formula", "line", "expected"),
    [
        ("sparsity * delta", 8, "cycle"),
        ("delta * ambient", 8, "did you mean 'ambient_dim'"),
        ("10", 12, "unknown parameter 'delta'"),
        ("1 / (delta - 0.5)", 8, "divides by zero at delta = 0.5"),
        ("delta * 9 ** 9 ** 9 ** 9", 8, "too large"),
        ("sqrt(-delta)", 8, "does not exist"),
        ("delta ^ 2", 8, "written **"),
        ("exp(delta)", 8, "unknown function"),
        ("delta.real", 8, "is not made of"),
        ("-delta", 8, "in no cell"),
        ("(" * 140 + "delta" + ")" * 139, 8, "is not made of"),
    ],
)
def test_a_faulty_formula_gets_its_line(formula, line, expected):
    path = config_file(
        base=RATIOS, params=RATIOS["params"] | {"embedding_dim": formula}, sweep={"rho": 0.5, "delta": [0.5]}
    )
    message = rdr("run", path, code=2).stderr
    assert expected in message
    assert f"line {line}:" in message or (expected == "cycle" and "line 9:" in message)


def test_cells_take_the_values_of_their_twins_in_plain_parameters(caplog):
    ratios = run(RATIOS, out=".", name="r")
    plain = run(RATIOS, params={"ambient_dim": 20}, sweep={"embedding_dim": "1:18", "sparsity": "1:18"})
    assert list(ratios.sweep) == ["delta", "rho"]
    assert (ratios.layout["along"], ratios.layout["monotone"]) == ("rho", {"rho": -1})
    expected = {}
    for i, j in np.ndindex(ratios.shape):
        delta, rho = (Fraction(str(ratios.sweep[name][k])) for name, k in (("delta", i), ("rho", j)))
        rows = math.floor(20 * delta + Fraction(1, 2))
        if (sparsity := math.floor(rho * rows + Fraction(1, 2))) == 0:
            assert np.isnan([ratios.mean(ensemble=0)[i, j], ratios.theory()[i, j]]).all()
            continue
        expected[float(delta), float(rho)] = rows, sparsity
        np.testing.assert_array_equal(
            ratios.arrays["success"][:, :, i, j], plain.arrays["success"][:, :, rows - 1, sparsity - 1]
        )
        assert ratios.theory()[i, j] == plain.theory()[rows - 1, sparsity - 1]
    assert f"{120 - len(expected)} of 120 cells are undefined" in caplog.text
    for flags in ([], ["--per-trial"]):
        rows = table("r.npz", *flags)
        assert {
            (float(r["delta"]), float(r["rho"])): (int(r["embedding_dim"]), int(r["sparsity"])) for r in rows
        } == expected


@pytest.mark.parametrize("sampling", ["nested", "independent"])
def test_the_search_agrees_with_solving_every_cell(sampling, monkeypatch):
    params = RATIOS["params"] | {"ambient_dim": "4 * k"}
    config = RATIOS | {
        "ensembles": ["rademacher", "haar"],
        "params": params,
        "sampling": sampling,
        "trials": 2,
    }
    config["sweep"] = {"k": [3, 4], "delta": [0.3, 0.33, 0.6], "rho": {"from": 0.1, "to": 1, "step": 0.1}}
    searched = run(config)
    assert 0 < np.nanmean(searched.mean(ensemble="haar")) < 1
    monkeypatch.setattr(Problem, "directions", lambda *_: {})
    assert_same_trials(searched, run(config))


def test_formulas_use_implied_values_and_respect_bounds():
    plan = experiment(
        RATIOS,
        set="schatten1_descent_cone",
        params={"embedding_dim": "ambient_dim / 2", "rank": "side - gap"},
        sweep={"side": [3, 4], "gap": [-1, 1]},
    )
    assert [(c["side"], c["embedding_dim"], c["rank"]) for c in plan.cells()] == [(3, 5, 2), (4, 8, 3)]
    assert plan.apart(plan.ensembles[0]) == ("side",)
    fixed = experiment(params={"ambient_dim": "2 ** 3"})
    assert (fixed.params, fixed.grid.formulas) == ({"ambient_dim": 8}, {})


def test_the_transitions_are_data():
    result = run(
        RATIOS,
        out=".",
        name="r",
        trials=60,
        ensembles="gaussian",
        sweep=RATIOS["sweep"] | {"delta": [0.5, 0.75]},
    )
    rows = table("r.npz", "--transitions")
    assert list(rows[0])[:8] == ["ensemble", "delta", "along", "transition", "low", "high", "width", "theory"]
    assert [(row["delta"], row["along"]) for row in rows] == [("0.5", "rho"), ("0.75", "rho")]
    for row, found in zip(rows, result.transitions(), strict=True):
        assert row == {name: str(value).replace("nan", "") for name, value in found.items()}
        assert found["low"] < found["transition"] < found["high"]
        assert abs(found["transition"] - found["theory"]) < found["high"] - found["low"]
    run(out=".", name="s", problem="max_singular_value")
    assert "no transition" in rdr("export", "s.npz", "--transitions", code=2).stderr


def test_overrides_have_a_result_of_their_own(caplog):
    path = config_file(
        title="Simplex",
        claims=[{"kind": "near", "tolerance": 1}],
        plot={"x": "embedding_dim", "ylim": [0, 1]},
    )
    rdr("run", path, "-j", 1)
    plain = Path("results/small.npz").read_bytes()
    rdr("run", path, "-p", "ambient_dim=10", "-j", 1)
    other = load("results/small-ambient_dim=10.npz")
    assert_same_trials(other, run(params={"ambient_dim": 10}))
    assert (other.config["claims"], other.config["plot"]) == ([], {"x": "embedding_dim"})
    assert "ambient_dim = 10" in other.config["title"]
    assert "claims are left out" in caplog.text
    rdr(
        "run",
        path,
        "-p",
        "ambient_dim=[6, 8]",
        "-p",
        "embedding_dim=ambient_dim - 1",
        "--name",
        "both",
        "-j",
        1,
    )
    assert load("results/both.npz").derived["embedding_dim"].tolist() == [5, 7]
    for ranged in ("2:4", "{from: 2, to: 4}"):
        rdr("run", path, "-p", f"embedding_dim={ranged}", "--name", "few", "-j", 1)
        assert load("results/few.npz").sweep == {"embedding_dim": [2, 3, 4]}
    assert rdr_cli.run(path, params={"embedding_dim": range(8, 0, -1)}, jobs=1).config["claims"]
    assert Path("results/small.npz").read_bytes() == plain
    assert list(rdr_cli.run(RATIOS, None, params={"embedding_dim": 9}, jobs=1).sweep) == ["rho"]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("-p", "ambient_dim=0"), "-p ambient_dim: ambient_dim must be"),
        (("-p", "ambient=4"), "did you mean 'ambient_dim'"),
        (("-p", "ambient_dim"), "KEY=VALUE"),
        (("-p", "ambient_dim=4", "-p", "ambient-dim=5"), "twice"),
        (("-p", "ambient_dim=4", "--name", "small"), "own result"),
        (("--name", "../x"), "plain file name"),
        (("fig1_2", "--name", "x"), "one config"),
    ],
)
def test_a_faulty_override_gets_a_message(arguments, expected):
    assert expected in rdr("run", config_file(), *arguments, code=2).stderr
    assert not Path("results").exists()


def test_python_ranges_may_fall_and_a_dict_has_no_lines():
    assert experiment(sweep={"embedding_dim": range(16, 4, -4)}).sweep == {"embedding_dim": (8, 12, 16)}
    with pytest.raises(InputError, match=r"^the config: the list for embedding_dim is empty"):
        run(sweep={"embedding_dim": range(0)})
