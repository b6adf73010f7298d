from pathlib import Path

import pytest
from support import assert_same_trials, config_file, rdr, run

from rdr_cli import load


def test_merged_shards_equal_the_single_run():
    path = config_file(trials=7)
    for shard in ("2/3", "1/3", "3/3"):
        rdr("run", path, "--shard", shard, "--out", "shards", "-j", 1)
    shards = sorted(Path("shards").iterdir())
    assert [len(load(shard).values(ensemble="gaussian")) for shard in shards] == [3, 2, 2]
    assert "partial" in rdr("merge", *shards[:2], "--out", "merged.npz").stdout
    rdr("merge", shards[2], "--out", "merged.npz")  # what it held is kept
    rdr("run", path, "-j", 1)
    assert Path("merged.npz").read_bytes() == Path("results/small.npz").read_bytes()


def test_merging_a_file_with_itself_changes_nothing():
    run(out=".", name="r")
    before = Path("r.npz").read_bytes()
    rdr("merge", "r.npz", "r.npz", "--out", "r.npz")
    assert Path("r.npz").read_bytes() == before


def test_ensembles_and_budgets_are_united():
    run(out=".", name="a", ensembles="gaussian")
    run(out=".", name="b", ensembles="rademacher")
    run(out=".", name="c", trials=2)
    rdr("merge", "c.npz", "a.npz", "b.npz", "--out", "all.npz")
    assert_same_trials(load("all.npz"), run())


def test_different_experiments_are_refused():
    run(out=".", name="a")
    run(out=".", name="b", seed=4)
    assert "seed is 4 there and 0 here" in rdr("merge", "a.npz", "b.npz", "--out", "c.npz", code=2).stderr
    assert not Path("c.npz").exists()
    rdr("merge", "a.npz", "--out", "b.npz", code=2)
    assert load("b.npz").config["seed"] == 4


@pytest.mark.parametrize("shard", ["0/3", "4/3", "1", "a/b", "1/0"])
def test_shards_count_from_one(shard):
    assert "1 ≤ I ≤ N" in rdr("run", config_file(), "--shard", shard, code=2).stderr


def test_a_shard_with_no_trials_still_writes_its_file():
    rdr("run", config_file(trials=1), "--shard", "2/2")
    assert not load("results/small.shard-2-of-2.npz").status.any()


FALSE = {"kind": "near", "value": 100, "tolerance": 0.1, "ensembles": ["new"]}
LATER = {
    "title": "Later",
    "ensembles": [{"name": "gaussian", "label": "new"}, "rademacher"],
    "claims": [FALSE],
    "plot": {"ensembles": ["new"]},
}


@pytest.mark.parametrize(
    ("inputs", "out", "label"),
    [
        (["old.npz"], "later.npz", "new"),
        (["old.npz", "later.npz"], "later.npz", "new"),
        (["old.npz", "later.npz"], "third.npz", "old"),
        (["later.npz"], "old.npz", "old"),
    ],
)
def test_a_merge_keeps_the_title_the_claims_and_the_plot(inputs, out, label):
    run(out=".", name="old", trials=9, ensembles=[{"name": "gaussian", "label": "old"}, "rademacher"])
    run(out=".", name="later", **LATER)
    rdr("merge", *inputs, "--out", out)
    config = load(out).config
    assert (config["title"], config["plot"], config["trials"]) == ("Later", {"ensembles": [label]}, 9)
    assert [claim["ensembles"] for claim in config["claims"]] == [[label]]
    assert f"{label} − 100" in rdr("check", out, code=1).stdout


def test_claims_that_a_merge_leaves_out_are_named(caplog):
    run(out=".", name="old", **LATER | {"claims": [FALSE | {"value": 1}]})
    run(out=".", name="later", **LATER)
    rdr("merge", "old.npz", "--out", "later.npz")
    assert [claim.value for claim in load("later.npz").claims] == [100]
    assert "old.npz has another `claims`" in caplog.text and "`title`" not in caplog.text


@pytest.mark.parametrize(("source", "out"), [("unset.npz", "set.npz"), ("set.npz", "unset.npz")])
def test_a_policy_that_one_side_has_set_stays(source, out):
    params = {"ambient_dim": 8, "embedding_dim": 4, "sparsity": 1, "algorithm": "omp"}
    race = {"problem": "recovery", "ensembles": "gaussian", "params": params, "trials": 2}
    run(race, ".", name="unset")
    expected = run(race, ".", name="set", params=params | {"on_error": "failure"})
    rdr("merge", source, "--out", out)
    assert load(out).config == expected.config and load(out).fingerprint == expected.fingerprint
