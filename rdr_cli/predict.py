"""Theory for one set, with no trials."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rdr_cli.catalog import Catalog
from rdr_cli.errors import InputError
from rdr_cli.parameters import AMBIENT_DIM, EMBEDDING_DIM, read_assignments, with_defaults
from rdr_cli.problems.base import Problem
from rdr_cli.sets.base import SAMPLES

LEVELS = (0.5, 0.95, 0.99)
_SAMPLED = {"statistical_dimension": "projection", "gaussian_width": "support", "excess_width": "excess"}
_MOST_SAMPLED = 1e10  # normal variables, some minutes' worth


class _Question(Problem):
    name = "predict"
    own_parameters = (AMBIENT_DIM, replace(EMBEDDING_DIM, default=None))


def predict(
    catalog: Catalog, set_name: str, assignments: Sequence[str], samples: int | None, seed: int
) -> dict[str, Any]:
    """The answer of `rdr predict`. A set with no formula is sampled even if `samples` is None."""
    set_ = catalog.find("set", set_name)()
    question = _Question(set_)
    given = read_assignments(question.parameters, assignments)
    cell = question.complete(with_defaults(question.parameters, given, set_.name))
    question.check(cell)
    rows = cell["embedding_dim"]
    answer: dict[str, Any] = {"set": set_.name, "ambient_dim": cell["ambient_dim"], "kind": "estimate"}

    transition = set_.formula(cell)
    estimates = {}
    if samples or transition is None:
        samples = samples or SAMPLES
        if samples * cell["ambient_dim"] > _MOST_SAMPLED:
            raise InputError(f"samples × ambient_dim passes the limit of {_MOST_SAMPLED:g}")
        for name, ability in _SAMPLED.items():
            if hasattr(set_, ability) and (rows or ability != "excess"):
                values = set_.sample(ability, cell, samples, seed)
                estimates[name] = {
                    "mean": float(values.mean()),
                    "stderr": float(values.std(ddof=1)) / math.sqrt(samples),
                }
    if transition is None and "statistical_dimension" in estimates:
        transition = set_.estimated(cell, estimates["statistical_dimension"]["mean"])
    if transition is not None:
        answer |= {
            "kind": transition.kind,
            "statistical_dimension": transition.statistical_dimension,
            "asymptotic": None if transition.estimated else transition.centre,
            "embedding_dim": {str(level): transition.least_dimension(level) for level in LEVELS},
            "conservative": transition.conservative,
        }
        if rows:
            answer["success_probability"] = transition.probability(rows)
    return answer | ({"samples": samples, "estimates": estimates} if estimates else {})
