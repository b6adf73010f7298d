"""Today's code against the record of each release."""

import itertools
import json

import numpy as np
import pytest
from released import CASES, RELEASES, TESTS, interface, record

import rdr_cli

PINNED = [json.loads((TESTS / f"release/{name}.json").read_text(encoding="utf-8")) for name in RELEASES]
SOLVERS_TOLERANCE = 2e-6  # twice the gap to which an interior-point value is certified

# The pinned numbers that a correction has changed, by case, and by the algorithms in whose cells they stand.
CORRECTED_VALUES = {"race": ["amp", "cosamp", "iht"]}  # they work on normalised columns
CORRECTED_THEORY = {
    "race": ["cosamp", "iht", "omp"],
    "own_algorithm": ["jittered", "omp"],
}  # the oracle is none


def cells_of(name, axes, algorithms):
    """Which flat cells of the case have one of these algorithms."""
    if not algorithms:
        return np.zeros(1, bool)
    sweep = [sorted(CASES[name]["sweep"][axis]) for axis in axes]
    return np.array([place[axes.index("algorithm")] in algorithms for place in itertools.product(*sweep)])


def assert_same_numbers(text, pinned, what, corrected):
    now, then = (np.array(each.split(), float).reshape(-1, len(corrected)) for each in (text, pinned))
    now, then = now[:, ~corrected], then[:, ~corrected]
    np.testing.assert_allclose(now, then, rtol=SOLVERS_TOLERANCE, atol=1e-9, err_msg=what)


@pytest.mark.parametrize("name", CASES)
def test_a_config_keeps_its_values_axes_and_columns(name):
    now, records = record(name), [release["cases"][name] for release in PINNED if name in release["cases"]]
    assert records
    values, theory = (
        cells_of(name, now["axes"], each.get(name)) for each in (CORRECTED_VALUES, CORRECTED_THEORY)
    )
    for then in records:
        assert now["axes"] == then["axes"]
        assert now["identity"] == then.get("identity", now["identity"])  # or a stored run would be refused
        for position, pinned in enumerate(then["columns"]):
            assert now["columns"][position][: len(pinned)] == pinned
        for measure, by_label in then["values"].items():
            for label, text in by_label.items():
                assert_same_numbers(now["values"][measure][label], text, f"{measure}, {label}", values)
        for measure, text in then.get("theory", {}).items():
            assert_same_numbers(now["theory"][measure], text, f"the theory of {measure}", theory)


@pytest.mark.parametrize("then", PINNED, ids=RELEASES)
def test_names_flags_and_hashes_stay(then):
    now = interface()
    assert set(then["names"]) <= set(now["names"])
    assert all(getattr(rdr_cli, name) for name in now["names"])
    for key in ("flags", "catalog", "arguments"):
        for name, words in then.get(key, {}).items():
            assert set(words) <= set(now[key][name]), name
    assert then.get("hashes", {}).items() <= now["hashes"].items()


def test_the_cases_use_everything_that_the_last_release_lists():
    words = set(json.dumps(CASES).replace('"', " ").split())
    for names in PINNED[-1]["catalog"].values():
        assert set(names) <= words
