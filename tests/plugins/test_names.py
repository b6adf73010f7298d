"""Callables that have no name, under every decorator."""

from functools import partial

import cvxpy as cp
import numpy as np
import pytest
from support import SMALL

import rdr_cli
from rdr_cli.plugins import gather


def draw(rng, rows, columns, size=2):
    return size * rng.standard_normal((rows, columns))


def corners(ambient_dim, size=2):
    return size * np.eye(ambient_dim)


def sparse(ambient_dim, size=2):
    return cp.norm1, np.arange(ambient_dim) < size


def total(matrix, rng, size=2):
    return size * matrix.sum()


def estimate(matrix, measurements, sparsity, size=2):
    return size * matrix.T @ measurements


class Sized:
    def __init__(self, function, size):
        self.function, self.size = function, size

    def __call__(self, *arguments):
        return self.function(*arguments, size=self.size)


RACE = {"problem": "recovery", "set": None, "params": {"ambient_dim": 8, "sparsity": 1, "algorithm": "mine"}}
CASES = [
    (rdr_cli.ensemble, draw, {"ensembles": "mine"}),
    (rdr_cli.point_set, corners, {"set": "mine"}),
    (rdr_cli.descent_cone, sparse, {"problem": "embedding", "set": "mine"}),
    (rdr_cli.problem, total, {"problem": "mine", "set": None}),
    (rdr_cli.algorithm, estimate, RACE),
]


@pytest.mark.parametrize("bind", [partial, Sized])
@pytest.mark.parametrize(("decorator", "function", "config"), CASES)
def test_the_message_asks_for_a_name_and_then_it_works(decorator, function, config, bind):
    with pytest.raises(rdr_cli.InputError, match='name="mine"'):
        decorator()(bind(function, size=3))

    def mine(*arguments):
        return function(*arguments, size=3)

    entries = [decorator(name="mine")(bind(function, size=size)) for size in (3, 3, 4)]
    hashes = [gather([entry])[0].sha256 for entry in entries]
    assert hashes[0] == hashes[1] != hashes[2]
    given, plain = (
        rdr_cli.run(SMALL | config | {"trials": 2}, None, jobs=1, quiet=True, plugins=[entry])
        for entry in (entries[0], decorator()(mine))
    )
    assert given.complete and plain.complete
    for measure in set(given.measures) - {"seconds"}:
        np.testing.assert_array_equal(given.arrays[measure], plain.arrays[measure])


def test_a_name_is_one_that_a_function_could_have():
    with pytest.raises(rdr_cli.InputError, match="letters, digits and underscores"):
        rdr_cli.ensemble(name="a/b")(draw)
