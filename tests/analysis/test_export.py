import numpy as np
import pytest
from scipy import stats
from support import SMALL, rdr, run, table

from rdr_cli.analysis.report import check


def test_means():
    result = run(out=".", name="r", problem="embedding")
    rows = table("r.npz")
    assert list(rows[0]) == [
        "ensemble",
        "embedding_dim",
        "measure",
        "trials",
        "mean",
        "stderr",
        "low",
        "high",
        "theory",
        "failed",
    ]
    assert [(row["ensemble"], int(row["embedding_dim"])) for row in rows] == [
        (e, d) for e in result.ensembles for d in range(1, 9)
    ]
    assert [float(row["mean"]) for row in rows[:8]] == result.values(ensemble=0).mean(axis=0).tolist()
    assert [float(row["theory"]) for row in rows[:8]] == pytest.approx(stats.binom.cdf(range(8), 7, 0.5))
    assert all(float(row["low"]) <= float(row["mean"]) <= float(row["high"]) for row in rows)


def test_per_trial_values_are_exact():
    result = run(out=".", name="r")
    rows = table("r.npz", "--per-trial")
    assert list(rows[0]) == ["ensemble", "embedding_dim", "measure", "trial", "value"]
    assert len(rows) == 2 * 8 * 2 * 6
    for row in rows:
        assert (
            float(row["value"])
            == result.values(row["measure"], row["ensemble"])[
                int(row["trial"]), int(row["embedding_dim"]) - 1
            ]
        )


def test_the_order_of_rows_does_not_follow_the_configs():
    sweep = {"ambient_dim": [5, 4], "embedding_dim": [3, 2]}
    run(out=".", name="a", params={}, sweep=sweep)
    run(out=".", name="b", params={}, sweep=dict(reversed(sweep.items())), ensembles=SMALL["ensembles"][::-1])
    assert rdr("export", "a.npz").stdout == rdr("export", "b.npz").stdout


def test_labels_stay_text_in_a_spreadsheet():
    labels = {"gaussian": "=1+1", "haar": 'a, "b"', "laplace": "@x"}
    run(out=".", name="r", ensembles=[{"name": name, "label": label} for name, label in labels.items()])
    for flags in ((), ("--per-trial",)):
        assert {row["ensemble"] for row in table("r.npz", *flags)} == {"'=1+1", 'a, "b"', "'@x"}


def test_one_trial_has_no_interval():
    run(out=".", name="r", trials=1, problem="max_singular_value")
    row = table("r.npz")[0]
    assert (row["stderr"], row["low"], row["high"]) == ("", "", "")
    assert np.isfinite(float(row["mean"]))


def test_transitions_take_the_limit_where_the_exact_law_is_out_of_reach():
    params = {"sparsity": "ambient_dim / 8", "embedding_dim": "delta * ambient_dim"}
    sweep = {"ambient_dim": [64, 2048], "delta": [0.2, 0.34, 0.42, 0.56]}
    claims = [{"kind": "transition", "along": "delta", "where": {"ambient_dim": 2048}, "tolerance": 0.1}]
    config = {"problem": "embedding", "set": "l1_descent_cone", "ensembles": "partial_dct", "trials": 20}
    report = check(run(**config, params=params, sweep=sweep, claims=claims))
    assert [row["transition"]["theory_kind"] for row in report["transitions"]] == ["exact", "limit"]
    assert report["transitions"][1]["transition"]["theory"] == pytest.approx(0.3805, abs=0.002)  # ψ(1/8)
    assert report["verdict"] == "pass"


def test_another_level_is_the_laws_quantile():
    config = {"problem": "embedding", "set": "orthant", "ensembles": "gaussian", "trials": 300}
    result = run(
        config, "results", params={"ambient_dim": 16}, sweep={"embedding_dim": "1:16"}, name="wendel"
    )
    (row,) = table("results/wendel.npz", "--transitions", "--level", 0.9)
    truth = np.interp(0.9, stats.binom.cdf(range(16), 15, 0.5), range(1, 17))
    assert float(row["theory"]) == pytest.approx(truth) and row["level"] == "0.9"
    assert float(row["transition"]) == result.transitions(level=0.9)[0]["transition"]
    assert float(row["transition"]) == pytest.approx(truth, abs=0.8)  # four standard errors
    assert (
        "0 < level < 1" in rdr("export", "results/wendel.npz", "--transitions", "--level", 95, code=2).stderr
    )
    assert "goes with" in rdr("export", "results/wendel.npz", "--level", 0.9, code=2).stderr


def test_markdown_and_latex_hold_the_csvs_numbers_and_escape_the_users_words():
    run(SMALL, "results", name="small", ensembles=[{"name": "gaussian", "label": "[a|b] 5% & c_d"}])
    means = [float(row["mean"]) for row in table("results/small.npz")]
    header, rule, *body = rdr("export", "results/small.npz", "--format", "markdown").stdout.splitlines()
    column = header.split(" | ").index("mean")
    assert rule.startswith("| --- | --: |") and body[0].startswith(r"| \[a\|b\] 5% & c_d | 1 |")
    assert [float(line.split(" | ")[column]) for line in body] == pytest.approx(means, rel=5e-4)
    first, _, header, _, *body, _, last = rdr(
        "export", "results/small.npz", "--format", "latex"
    ).stdout.splitlines()
    assert (
        first.startswith(r"\begin{tabular}{lrl") and last == r"\end{tabular}" and r"embedding\_dim" in header
    )
    assert body[0].startswith(r"{[}a$|$b] 5\% \& c\_d & 1 &") and all(line.endswith(r"\\") for line in body)
    assert float(body[-1].split(" & ")[column]) == pytest.approx(means[-1], rel=5e-4)
