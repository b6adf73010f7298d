import errno
import io
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, assert_same_trials, config_file, rdr, run, table, wait_for

import rdr_cli
from rdr_cli import InputError, load
from rdr_cli.store import checkpoints, journal
from rdr_cli.store.cells import Outcome
from rdr_cli.store.file import save
from rdr_cli.store.result import FORMAT_VERSION, Result

FORMATS = ROOT / "tests/store/formats"


def test_numpy_opens_it_without_pickles():
    result = run(out=".", name="r")
    with np.load("r.npz", allow_pickle=False) as archive:
        meta = json.loads(str(archive["meta"]))
        assert archive["status"].tolist() == [[1] * 6] * 2
        np.testing.assert_array_equal(archive["values_sigma_min"][1], result.values(ensemble="rademacher"))
    assert meta["format_version"] == FORMAT_VERSION
    assert meta["config"]["params"] == {"ambient_dim": 8}
    assert {"rdr", "numpy", "scipy", "daqp", "cvxpy"} <= meta["versions"][0].keys()


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_released_format_opens_whole_and_continues(version):
    """Each vN.npz was written by the release of that format, from vN.yaml, and is never rewritten."""
    name = f"v{version}"
    for path in FORMATS.glob(f"{name}.*"):
        shutil.copy(path, ".")
    rows, expected = table(f"{name}.npz", "--per-trial"), (FORMATS / f"{name}.csv").read_text().splitlines()
    assert [",".join(row.values()) for row in rows] == expected[1:]
    stored = load(f"{name}.npz")
    assert stored.failures == [
        ("rademacher", 3, "an example of a failure" + " (at delta=0.75)" * (version > 2))
    ]
    assert [entry["name"] for entry in stored.meta["shelved"]] == ["haar"]
    assert [grid.sweep for grid in stored.shelf] == [{"delta": [0.25, 1]}] * (version > 1)
    said = rdr("check", f"{name}.npz", code=1).stdout
    assert "inconclusive" in said and ("rdr replay" in said) == (version > 2)
    rdr("plot", f"{name}.npz", "--format", "png")
    assert "2 computed" in rdr("run", f"{name}.yaml", "--out", ".", "-j", 1).stdout
    rdr("run", f"{name}.yaml", "--out", "new", "-j", 1)  # today's streams are still the stored ones
    np.testing.assert_allclose(
        load(f"{name}.npz").arrays["sigma_min"][:2], load(f"new/{name}.npz").arrays["sigma_min"], atol=1e-9
    )


def test_a_search_that_was_stored_in_the_middle_of_a_round_opens_and_goes_on():
    """It has a goal, an optional measure, and an algorithm with a label, too."""
    for path in FORMATS.glob("v3_find.*"):
        shutil.copy(path, ".")
    assert rdr("export", "v3_find.npz", "--per-trial").stdout == Path("v3_find.csv").read_text()
    old = load("v3_find.npz")
    assert old.meta["round"] and not old.complete and old.sweep["algorithm"] == ["Blind", "omp"]
    new = rdr_cli.run("v3_find.yaml", ".", jobs=1)
    before, after = old.arrays["squared_error"], new.arrays["squared_error"][:, : old.capacity]
    np.testing.assert_array_equal(before[before >= 0], after[before >= 0])
    assert new.complete and all(row["high"] - row["low"] <= 3 for row in new.transitions())


def spoil(path, how):
    if how == "truncated":
        path.write_bytes(path.read_bytes()[:-40])
    elif how == "foreign":
        np.savez(path, x=[1])
    elif how == "empty":
        path.write_bytes(b"")
    else:
        result = load(path)
        result.meta["format_version"] += how == "newer"
        result.config["trials"] += how == "inconsistent"
        save(result, path)


@pytest.mark.parametrize("how", ["truncated", "foreign", "empty", "newer", "inconsistent"])
def test_a_bad_file_is_named_and_untouched_and_the_others_are_drawn(how):
    bad = Path("results/bad.npz")
    rdr("run", config_file("bad.yaml"), config_file("good.yaml"), "-j", 1)
    spoil(bad, how)
    before = bad.read_bytes()
    commands = [
        ("plot", "results", "--format", "svg"),
        ("check", "results"),
        ("export", bad),
        ("run", "bad.yaml"),
    ]
    for command in [*commands, ("merge", "results/good.npz", "--out", bad)]:
        message = rdr(*command, code=2).stderr
        assert str(bad) in message
        assert ("newer rdr" in message) == (how == "newer")
        assert ("--fresh" in message) == (command[0] == "run" and how != "newer")
    assert bad.read_bytes() == before
    assert [path.name for path in Path("results/figures").iterdir()] == ["good.svg"]


def test_a_pickle_is_never_loaded():
    np.savez("p.npz", meta=np.array([{"format_version": 1}]))
    with pytest.raises(InputError, match="not an rdr result"):
        load("p.npz")


def test_a_large_result_is_continued_by_its_journal(monkeypatch):
    monkeypatch.setattr(checkpoints, "INTERVAL", 0.01)
    monkeypatch.setattr(checkpoints, "_SHARE", 1e-9)  # as if rewriting were slow
    whole, path = run(), Path("r.npz")
    with checkpoints.Checkpoints(Result.blank(whole.meta, whole.predictions, 6), path) as writer:
        first = path.read_bytes()
        for ensemble, trial in np.ndindex(2, 6):
            values = {name: array[ensemble, trial] for name, array in whole.arrays.items()}
            writer.record(Outcome((ensemble, trial), None, values))
            wait_for(lambda unit=(ensemble, trial): load(path).status[unit])
        assert path.read_bytes() == first
        assert_same_trials(load(path), whole)
        journal.beside(path).write_bytes(journal.beside(path).read_bytes()[:-5])  # a crash in mid-record
        assert load(path).progress() == "partial: 11 of 12 trials done"
        left_over = journal.beside(path).read_bytes()
    assert not journal.beside(path).exists()
    assert_same_trials(load(path), whole)

    other = run(seed=1)
    save(Result.blank(other.meta, other.predictions, 6), path)
    journal.beside(path).write_bytes(left_over)
    assert not load(path).status.any()


@pytest.mark.parametrize("number", [errno.ESTALE, errno.EIO])
@pytest.mark.parametrize("call", ["read", "seek"])
def test_a_failing_disk_is_not_a_damaged_file(number, call, monkeypatch):
    rdr("run", config_file(), "-j", 1)
    before, original = Path("results/small.npz").read_bytes(), Path.open

    def fail(*_):
        raise OSError(number, os.strerror(number))

    failing = type("Failing", (io.BytesIO,), {call: fail})
    with monkeypatch.context() as patch:
        patch.setattr(
            Path,
            "open",
            lambda path, *a, **k: failing(before) if path.suffix == ".npz" else original(path, *a, **k),
        )
        message = rdr("run", "small.yaml", "-j", 1, code=2).stderr
    assert os.strerror(number) in message
    assert "fresh" not in message and "damaged" not in message
    assert Path("results/small.npz").read_bytes() == before


def test_a_format_1_result_grows():
    for path in FORMATS.glob("v1.*"):
        shutil.copy(path, ".")
    old = load("v1.npz")
    Path("v1.yaml").write_text(Path("v1.yaml").read_text().replace("[2, 3, 4]", "[1, 2, 3, 4]"))
    grown = rdr_cli.run("v1.yaml", ".", jobs=1)
    assert grown.complete
    np.testing.assert_array_equal(
        grown.values(ensemble=0)[: len(old.values(ensemble=0)), 1:], old.values(ensemble=0)
    )
    np.testing.assert_array_equal(load("v1.npz").shelf[0].values(ensemble=1), old.values(ensemble=1))


def test_a_file_that_is_briefly_held_open_is_still_replaced(monkeypatch):
    refusals, original = [PermissionError(errno.EACCES, "in use")] * 2, Path.replace

    def replace(path, target):
        if refusals:
            raise refusals.pop()
        return original(path, target)

    monkeypatch.setattr(Path, "replace", replace)
    assert_same_trials(run(out=".", name="r"), load("r.npz"))
    assert not refusals
