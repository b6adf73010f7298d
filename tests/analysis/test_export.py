import numpy as np
import pytest
from scipy import stats
from support import SMALL, rdr, run, table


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
