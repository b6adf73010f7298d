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
