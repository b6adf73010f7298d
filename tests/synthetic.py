"""Orthant results drawn from Wendel's law itself, so that the truth is known and no solver runs."""

import numpy as np
from support import experiment

from rdr_cli.runner.describe import describe
from rdr_cli.store.cells import as_floats
from rdr_cli.store.result import Result

CONFIG = {
    "problem": "embedding",
    "set": "orthant",
    "ensembles": ["gaussian", "haar"],
    "params": {"ambient_dim": 64},
}


def template(**changes):
    return describe(experiment(CONFIG | {"sweep": {"embedding_dim": "1:64"}}, **changes))


def wendel(blank, seed, shifts=(0, 0), nested=True):
    """A nested trial succeeds from 1 + Binomial(63, ½) rows on."""
    result, rng = (
        Result.blank(blank.meta, blank.predictions, blank.config["trials"]),
        np.random.default_rng(seed),
    )
    rows = np.array(result.sweep["embedding_dim"])
    least = 1 + rng.binomial(63, 0.5, (*result.arrays["success"].shape[:2], 1 if nested else len(rows)))
    result.arrays["success"][:] = rows >= least + np.reshape(shifts, (-1, 1, 1))
    return result


def zeroed(result, trials):
    """The result with this many trials, each of which measured 0 wherever its first trial has a value."""
    meta = result.meta | {"config": result.config | {"trials": trials}}
    zeros = result.emptied(meta, trials)
    for name, values in result.arrays.items():
        zeros.arrays[name][:] = np.where(np.isnan(as_floats(values[:, :1])), values[:, :1], 0)
    return zeros
