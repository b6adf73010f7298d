import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import ROOT, rdr, rdr_json, run
from synthetic import template, wendel

from rdr_cli import load
from rdr_cli.analysis.report import check
from rdr_cli.store.file import save
from rdr_cli.store.result import PENDING

EXACT = {"kind": "exact", "tolerance": 0.35}
TRANSITION = {"kind": "transition", "tolerance": 3}
AGREE = {"kind": "agree", "of": "transition", "tolerance": 3}
DIFFER = AGREE | {"kind": "differ"}
BOUND = {"kind": "bound", "curve": "exact", "side": "upper", "over": "average", "tolerance": 0.03}


def verdict(claim, shifts=(0, 0), trials=400):
    return check(wendel(template(claims=[claim], trials=trials), 0, shifts))["verdict"]


@pytest.mark.parametrize(
    ("claim", "holds", "breaks"),
    [
        (EXACT, (0, 0), (0, 2)),
        (TRANSITION, (-1, 1), (0, -5)),
        (TRANSITION, (0, 0), (0, 60)),  # beyond the grid
        (TRANSITION | {"ensembles": "gaussian"}, (0, 9), (9, 0)),
        (TRANSITION | {"value": 40}, (8, 8), (0, 0)),
        (AGREE, (9, 9), (0, 5)),
        (AGREE | {"of": "mean", "tolerance": 0.25}, (0, 0), (0, 6)),
        (DIFFER, (0, 5), (9, 9)),
        (BOUND, (0, 9), (0, -4)),
        (BOUND | {"side": "lower"}, (0, -9), (0, 4)),
        ({"kind": "near", "tolerance": 0.05, "where": {"embedding_dim": {"to": 15}}}, (9, 9), (-20, 0)),
        (
            {
                "kind": "near",
                "tolerance": 0.1,
                "over": "average",
                "relative": True,
                "where": {"embedding_dim": [40]},
            },
            (0, 0),
            (5, 0),
        ),
        (
            {
                "kind": "bound",
                "value": 0,
                "side": "upper",
                "over": "trials",
                "tolerance": 0.1,
                "where": {"embedding_dim": 22},
            },
            (0, 0),
            (-9, 0),
        ),
    ],
)
def test_each_kind_can_pass_and_fail(claim, holds, breaks):
    assert (verdict(claim, holds), verdict(claim, breaks)) == ("pass", "fail")


def test_what_cannot_be_decided_is_inconclusive():
    lax = TRANSITION | {"tolerance": 30}
    assert verdict(lax, trials=20) == "pass"
    assert verdict(lax, trials=19) == verdict(lax, trials=1) == "inconclusive"
    assert verdict(TRANSITION, (3, 3)) == "inconclusive"
    assert verdict(TRANSITION | {"tolerance": 50}, (60, 0)) == "inconclusive"
    assert verdict(lax | {"ensembles": "laplace"}) == "inconclusive"
    assert verdict(EXACT | {"where": {"embedding_dim": 99}}) == "inconclusive"
    assert verdict(BOUND | {"curve": "bound"}) == "inconclusive"


def test_an_unfinished_result_never_passes():
    result = wendel(template(claims=[TRANSITION], trials=400), 0)
    save(result, Path("r.npz"))
    finding = rdr_json("check", "r.npz")["results"][0]["claims"][0]["findings"][0]
    assert finding["low"] < finding["estimate"] < finding["high"]
    result.status[1, -1] = PENDING
    save(result, Path("r.npz"))
    assert rdr_json("check", "r.npz", code=1)["verdict"] == "inconclusive"


def test_exact_claims_rarely_raise_a_false_alarm():
    blank = template(claims=[EXACT])
    assert sum(check(wendel(blank, seed))["verdict"] != "pass" for seed in range(100)) <= 1


@pytest.mark.parametrize(
    ("figure", "old", "new"),
    [
        ("fig1_2", "density: 0.2", "density: 0.01"),
        ("fig1_4", "density: 0.2", "density: 0.01"),
        ("fig1_4", "dof: 5", "dof: 5, scaled: no"),
    ],
)
def test_spoiled_figures_fail(figure, old, new):
    text = (ROOT / f"configs/{figure}.yaml").read_text(encoding="utf-8")
    # The stored run serves the other ensembles.
    Path(f"{figure}.npz").write_bytes((ROOT / f"results/paper/{figure}.npz").read_bytes())
    run(yaml.safe_load(text.replace(old, new)), out=".", name=figure)
    assert "FAIL" in rdr("check", f"{figure}.npz", code=1).stdout


@pytest.mark.parametrize("figure", ["fig1_2", "fig5_1"])
@pytest.mark.parametrize("steps", [-4, 4])
def test_a_shifted_theory_curve_fails(figure, steps):
    result = load(ROOT / f"results/paper/{figure}.npz")
    for values in result.predictions:
        values[...] = values[..., np.clip(np.arange(64) - steps, 0, 63)]
    assert json.loads(json.dumps(check(result)))["verdict"] == "fail"
