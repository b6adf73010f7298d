"""Theory for one set, with no trials."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rdr_cli.catalog import catalog, read_plugins
from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import InputError
from rdr_cli.core.parameters import (
    AMBIENT_DIM,
    EMBEDDING_DIM,
    Assignment,
    read_assignments,
    require_count,
    with_defaults,
)
from rdr_cli.plugins import blaming
from rdr_cli.problems.base import SetProblem
from rdr_cli.sets.abilities import Excess, Projects, Supports
from rdr_cli.sets.base import SAMPLES, Set, sample
from rdr_cli.theory.transition import Transition

LEVELS = (0.5, 0.95, 0.99)
_MOST_SAMPLED = 1e10  # normal variables, some minutes' worth
_FROM_THE_LAW = ("statistical_dimension", "embedding_dim", "success_probability")

Function = Callable[[Array, Cell], float]


class _Question(SetProblem[Set]):
    name = "predict"
    own_parameters = (AMBIENT_DIM, replace(EMBEDDING_DIM, default=None))


def predict(
    set: str, *, plugins: Iterable[Any] = (), samples: int | None = None, seed: int = 0, **params: Any
) -> dict[str, Any]:
    """How many measurements a set needs: a mapping with the keys of `rdr predict --json`.

    With `embedding_dim`, also the probability that so many suffice.

    >>> predict("l1_descent_cone", ambient_dim=1000, sparsity=50)["embedding_dim"]["0.5"]
    204
    """
    return prediction(set, list(params.items()), plugins, samples, seed)


def prediction(
    set_name: str, assignments: Sequence[Assignment], plugins: Iterable[Any], samples: int | None, seed: int
) -> dict[str, Any]:
    """`predict`, with the parameters as assignments."""
    if not isinstance(set_name, str):
        raise InputError(f"a set is given by its name, not as a {type(set_name).__name__}")
    require_count("samples", 2 if samples is None else samples, 2)
    require_count("seed", seed, 0)
    loaded = read_plugins([plugins] if isinstance(plugins, str | Path) else plugins)
    with blaming(loaded):
        set_ = catalog(loaded).sets.find(set_name)()
        question = _Question(set_)
        given = read_assignments(question.parameters, assignments)
        cell = question.complete(with_defaults(question.parameters, given, set_.name))
        question.check(cell)
        return _answer(set_, cell, samples and int(samples), int(seed))


def _answer(set_: Set, cell: Cell, samples: int | None, seed: int) -> dict[str, Any]:
    """A set with no formula has its widths sampled even if `samples` is None."""
    answer: dict[str, Any] = {"set": set_.name, "ambient_dim": cell["ambient_dim"], "kind": "estimate"}
    count = samples or (SAMPLES if set_.formula(cell) is None else 0)
    if count * cell["ambient_dim"] > _MOST_SAMPLED:
        raise InputError(f"samples × ambient_dim passes the limit of {_MOST_SAMPLED:g}")
    transition = set_.estimate(cell, samples, seed) if isinstance(set_, Projects) else set_.formula(cell)
    estimates = {}
    if transition is not None:
        answer |= _of_transition(transition, cell["embedding_dim"])
        if drawn := transition.sampled:
            estimates["statistical_dimension"] = _estimate(drawn.mean, drawn.mean_error, drawn.samples)
            estimates["volume_variance"] = _estimate(drawn.variance, drawn.variance_error, drawn.samples)
    specimens = set_.specimens()
    for name in _functions(set_, cell) if count else ():
        if name not in estimates:
            values = sample(_in_turn([_functions(each, cell)[name] for each in specimens]), cell, count, seed)
            estimates[name] = _estimate(values.mean(), values.std(ddof=1) / math.sqrt(count), count)
    if estimates:
        answer |= {"samples": count or estimates["volume_variance"]["samples"], "estimates": estimates}
    return answer


def _of_transition(transition: Transition, rows: int | None) -> dict[str, Any]:
    answer: dict[str, Any] = {
        "kind": transition.kind,
        "statistical_dimension": float(transition.statistical_dimension),
        "asymptotic": None if transition.estimated else transition.centre,
        "embedding_dim": {str(level): transition.least_dimension(level) for level in LEVELS},
        "conservative": transition.conservative,
    }
    if rows:
        answer["success_probability"] = transition.probability(rows)
    if transition.sampled:
        answer["kind"] = "estimate"
        answer["sampled"] = [key for key in _FROM_THE_LAW if key in answer]
        answer["probability_stderr"] = transition.sampled.probability_error
    return answer


def _estimate(mean: float, error: float, samples: int) -> dict[str, float]:
    return {"mean": float(mean), "stderr": float(error), "samples": samples}


def _functions(set_: Set, cell: Cell) -> dict[str, Function]:
    """The functions of a Gaussian vector whose means describe the set."""
    functions: dict[str, Function] = {}
    if isinstance(set_, Projects):
        functions["statistical_dimension"] = set_.projection
    if isinstance(set_, Supports):
        functions["gaussian_width"] = set_.support
    if isinstance(set_, Excess) and cell["embedding_dim"]:
        functions["excess_width"] = set_.excess
    return functions


def _in_turn(functions: Sequence[Function]) -> Function:
    turns = itertools.cycle(functions)
    return lambda vector, cell: next(turns)(vector, cell)
