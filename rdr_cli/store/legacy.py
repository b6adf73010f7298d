"""All that rdr remembers of its earlier releases: their formats, their hashes, and what it has corrected.

Format 1 has no formulas, shelved grids or fingerprints of random streams. Formats 1 and 2 keep one status
for a whole trial. A reader's `variant` also keeps hashes apart where a release read a file otherwise.
"""

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import canonical
from rdr_cli.core.tolerances import DOUBTFUL
from rdr_cli.plugins.aliases import CURRENT
from rdr_cli.store.cells import Failures, from_ranges, missing
from rdr_cli.store.result import DONE, FAILED, PENDING, Result

if TYPE_CHECKING:
    from rdr_cli.config.experiment import EnsembleChoice, Experiment

_NOT_UNIVERSAL = (
    *("max_singular_value", "gaussian_width", "deviation", "deviation_tail"),
    *("erased_norm", "erasure_tolerance", "robust_jl", "strong_rip"),
    *("erased_condition", "rip_constant", "jl_distortion"),
)
_NOT_GAUSSIAN = ("$\\sqrt{d}$", "The diameter", "$2\\exp(", "Lu's level", "An input", "The tester")  # labels
_OPERATORS = ("partial_dct", "partial_hadamard", "circulant", "srtt", "srht", "coordinates")
_NORMALISED = ("amp", "cosamp", "iht")
_RACE_YARDSTICKS = {"threshold": "ℓ1", "guide": "oracle"}


def upgrade_meta(meta: dict[str, Any]) -> None:
    """Give the description in an earlier format the keys of today's."""
    if meta["format_version"] == 1:
        meta |= {"format_version": 2, "shelved_grids": 0, "streams": {}, "aliases": {}, "code": {}}
        meta["layout"]["derived"] = {}
        for entry in meta["config"]["ensembles"] + meta["shelved"]:
            entry["heights"] = None if entry["key"].endswith(("}", "none")) else {}  # a plug-in's are unknown
    if meta["format_version"] == 2:
        entries = [meta["config"], *meta["config"]["ensembles"], *meta["shelved"]]
        data = {v["name"] for entry in entries for v in entry["params"].values() if isinstance(v, dict)}
        meta |= {"format_version": 3, "plugins": [name for name in meta["sources"] if name not in data]}
        meta["layout"]["policies"] = []
    if meta["format_version"] == 3 and "universal" not in meta["layout"]:
        _name_yardsticks(meta)
    if meta["format_version"] == 3 and "omitted" not in meta["layout"]:
        meta["layout"] |= {"omitted": [], "added": [], "trend": meta["layout"]["monotone"]}


def _name_yardsticks(meta: dict[str, Any]) -> None:
    """Before version 1.3, a result does not say which cells its curves predict."""
    problem, layout = meta["config"]["problem"], meta["layout"]
    layout |= {"universal": problem not in _NOT_UNIVERSAL, "owners": {}, "theory_by": "before 1.3"}
    for curve in layout["curves"]:
        named = problem == "recovery" and "problem sha256" not in meta["identity"]
        curve["yardstick"] = _RACE_YARDSTICKS.get(curve["name"], "") if named else ""
        curve["gaussian"] = not curve["label"].startswith(_NOT_GAUSSIAN)
        if curve["yardstick"] == "ℓ1":
            curve["label"] = f"Noiseless {curve['label']}"


def drop_unfinished(result: Result, status: Array) -> None:
    """Before format 3 only the status tells a value from what a checkpoint caught half written."""
    if not np.isin(status, (PENDING, DONE, FAILED)).all():
        raise ValueError("a trial's status is unknown")
    for name, array in result.arrays.items():
        array[status != DONE] = missing(result.reports[name].binary, ())
    result.recount()


def read_failures(stored: Any, result: Result) -> Failures:
    """A trial's failures in a file or a journal. Before format 3, one reason stands for all its cells."""
    if isinstance(stored, str):
        return {stored: np.flatnonzero(result.defined)}
    return from_ranges(stored or [], result.defined.size)


def reconcile(old: Result, new: Result) -> None:
    """Where `old` knows a plug-in by a former hash of the same code, give it the one that `new` uses."""
    for grid in (old, *old.shelf):
        text = json.dumps(grid.meta | {"aliases": {}})
        for former, current in new.meta["aliases"].items():
            if CURRENT + former not in old.meta["aliases"]:
                text = text.replace(former, current)
        grid.meta = json.loads(text) | {"aliases": grid.meta["aliases"]}
        for kind in ("problem", "set"):  # format 1 left out the hash of a plug-in with capitals in its name
            name, key = grid.config[kind] or "", f"{kind} sha256"
            if not grid.meta["streams"] and name != canonical(name) and key in new.meta["identity"]:
                grid.meta["identity"].setdefault(key, new.meta["identity"][key])


def stored_heights(old: Result, before: dict[str, Any], now: dict[str, Any], rows: str) -> dict[str, int]:
    """The rows of an ensemble's draws in `old`. Format 1 does not record them, but has no formulas either."""
    return before["heights"] or dict.fromkeys(now["heights"], max(old.sweep[rows]))


def corrections(experiment: "Experiment", choice: "EnsembleChoice") -> dict[str, int]:
    """What has changed the meaning of these trials since the first release, and how many times."""
    problem, found = experiment.problem, {}
    if problem.revision:
        found[f"the way that {problem.set_name or problem.name} is decided has been corrected"] = (
            problem.revision
        )
    if reason := correction(experiment, "algorithm", experiment.params.get("algorithm")):
        found[reason] = 1
    if _is_built_in(experiment, "separation") and _lost_features(experiment, choice):
        found["an operator no longer loses features that are tiny beside the others"] = 1
    if experiment.catalog.ensembles.origin(choice.name):
        ensemble = experiment.catalog.ensembles.find(choice.name)
        nested = problem.rows in experiment.varying.keys() - experiment.apart(choice)
        if ensemble.wide and experiment.transposed:
            if ensemble.exchangeable and not problem.signal_on_rows:
                found["the columns of a transposed ensemble are no longer taken as exchangeable"] = 1
        elif problem.signal_on_rows and (ensemble.exchangeable or nested):
            found["errors are now scattered, unless the ensemble declares exchangeable rows"] = 1
    return found


def _is_built_in(experiment: "Experiment", problem: str) -> bool:
    return experiment.problem_name == problem and not experiment.catalog.problems.origin(problem)


def _lost_features(experiment: "Experiment", choice: "EnsembleChoice") -> bool:
    """Whether the ensemble may be an operator, and some feature's range is near the rounding of another's."""
    if not (choice.name in _OPERATORS or experiment.catalog.ensembles.origin(choice.name)):
        return False
    ranges = np.ptp(experiment.params["points"].matrix, axis=0)
    return bool(((ranges > 0) & (ranges < DOUBTFUL * ranges.max())).any())


def correction(experiment: "Experiment", name: str, value: object) -> str:
    """What has changed the meaning of the cells with this value of a parameter, if anything has."""
    race = _is_built_in(experiment, "recovery") and name == "algorithm"
    if race and value in _NORMALISED and not experiment.catalog.algorithms.origin(str(value)):
        return f"{value} now works on normalised columns, as omp does"
    return ""


def outdated(result: Result) -> list[str]:
    """Notes on a race that was stored before its algorithms were corrected."""
    meta, config = result.meta, result.config
    if config["problem"] != "recovery" or {"problem sha256", "algorithm sha256"} & meta["identity"].keys():
        return []
    names = [
        name for name in result.sweep.get("algorithm", ()) if name not in meta["code"].get("algorithm", ())
    ]
    if any(" revision " not in entry["key"] for entry in config["ensembles"]):
        names.append(config["params"].get("algorithm"))
    advice = "has been corrected since it ran, and now normalises its columns. Run the config again."
    return [f"{name} {advice}" for name in names if name in _NORMALISED]


def failed_by_trial(result: Result) -> bool:
    """Whether only releases that gave up a whole trial, and did not record the cell, have worked on it."""
    releases = {versions["rdr"].rpartition(".")[0] for versions in result.meta["versions"]}
    return bool(releases) and releases <= {"1.0", "1.1"}
