"""Orthant results drawn from Wendel's law itself, so that the truth is known and no solver runs."""

import numpy as np
from support import experiment

from rdr_cli.runner.describe import describe
from rdr_cli.store.result import DONE, Result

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
    least = 1 + rng.binomial(63, 0.5, (*result.status.shape, 1 if nested else len(rows)))
    result.arrays["success"][:] = rows >= least + np.reshape(shifts, (-1, 1, 1))
    result.status[:] = DONE
    return result
