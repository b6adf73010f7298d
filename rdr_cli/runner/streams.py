"""Drawing a little, to see whether random streams are what they were."""

import json
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rdr_cli.config.experiment import EnsembleChoice, Experiment
from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError
from rdr_cli.core.seeds import stream
from rdr_cli.runner.plan import Plan
from rdr_cli.store.streams import Streams

_LENGTH = 4096  # long enough to reach a sampler's rare branches
_SAMPLERS: dict[str, tuple[float, ...]] = {  # those behind signals, noise, and most plug-ins
    "random": (),
    "standard_normal": (),
    "standard_exponential": (),
    "standard_t": (3,),
    "standard_gamma": (0.5,),
    "integers": (0, 1000),
    "binomial": (100, 0.4),
    "choice": (2 * _LENGTH,),
}
_SHAPE = (8, 16)
_TRIALS_COMPARED = 3
_SAME_ROWS = 1e-12  # a factorisation of more rows rounds the first ones otherwise


def _sum(values: Array) -> float:
    return float(f"{np.cos(np.arange(values.size)) @ values.ravel():.12g}")


def fingerprints(experiment: Experiment) -> Streams:
    """Of NumPy's samplers and the built-in ensembles. A plug-in has its hash, and may crash what runs it."""
    found = {
        f"NumPy's {name}": _sum(getattr(stream("fingerprint"), name)(*arguments, size=_LENGTH))
        for name, arguments in _SAMPLERS.items()
    }
    found["NumPy's permutation"] = _sum(stream("fingerprint").permutation(_LENGTH))
    known = experiment.catalog.ensembles
    for choice in experiment.ensembles:
        if experiment.problem.random and not known.origin(choice.name):
            ensemble, (rows, columns) = known.find(choice.name), _SHAPE
            try:
                if ensemble.check:
                    ensemble.check(rows, columns, choice.params)
            except InputError:
                rows, columns = experiment.shapes[0]
            drawn = ensemble.draw(choice.params, stream("fingerprint"), rows, columns)
            found[f"{choice.stream} at {rows} × {columns}"] = _sum(
                drawn.apply(np.sin(1.0 + np.arange(columns)))
            )
    return found


def heights(experiment: Experiment, choice: EnsembleChoice) -> dict[str, int] | None:
    """The rows of each nested draw of a plug-in, whose first rows may depend on them. No built-in's do."""
    if not experiment.catalog.ensembles.origin(choice.name):
        return None
    draws = Plan(experiment).draws(choice)
    return {json.dumps(draw.place, sort_keys=True): draw.shape[0] for draw in draws if draw.nested} or None


def first_rows_stay(experiment: Experiment, choice: EnsembleChoice, before: Mapping[str, int]) -> bool:
    """Whether, in the first few trials, draws of those heights and of today's share their first rows."""
    plan = Plan(experiment)
    for draw in plan.draws(choice):
        rows, columns = draw.shape
        other = before.get(json.dumps(draw.place, sort_keys=True), rows)
        for trial in range(_TRIALS_COMPARED * (other != rows)):
            drawn = (plan.trial(choice, trial, replace(draw, shape=(n, columns))) for n in (rows, other))
            vector = np.cos(np.arange(columns))
            first, second = (each.workspace.map.apply(vector)[: min(rows, other)] for each in drawn)
            if np.abs(first - second).max() > _SAME_ROWS * np.abs(first).max():
                return False
    return True
