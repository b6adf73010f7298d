"""Finding the cell of a result or a config that the user names, and drawing it as the run did."""

import contextlib
import copy
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from rdr_cli.algorithms.base import AlgorithmError
from rdr_cli.analysis.recipe import config_of, data_files, solver_of
from rdr_cli.api.run import SOLVERS, listed, one_experiment
from rdr_cli.api.solve import measured
from rdr_cli.catalog import catalog
from rdr_cli.config.experiment import Experiment
from rdr_cli.config.variants import value_text
from rdr_cli.core.errors import InputError, canonical, unknown
from rdr_cli.core.instance import Instance
from rdr_cli.core.maps import Dense, LinearMap, Sparse
from rdr_cli.core.notes import note
from rdr_cli.core.numbers import parse_number
from rdr_cli.core.parameters import FileValue, Parameter, require_count
from rdr_cli.plugins import Plugin, gather, using
from rdr_cli.plugins.aliases import costly_aliases
from rdr_cli.problems.base import Problem
from rdr_cli.runner.describe import describe
from rdr_cli.runner.plan import Plan
from rdr_cli.runner.worker import one_thread
from rdr_cli.store import file
from rdr_cli.store.cells import as_floats
from rdr_cli.store.legacy import reconcile
from rdr_cli.store.result import Result
from rdr_cli.store.shelf import changed_code
from rdr_cli.store.streams import changed_streams

_NOT_DRAWN = ("claims", "plot", "trials", "goal", "find")  # keys that no cell depends on
_DENSE_ENTRIES = 2**22  # up to here a case's matrix is an array, whatever its ensemble draws
_SAME_VALUE = 1e-5  # a real measure repeats to the solvers' tolerance, since a run may start them warm
_SAME_SETTING = 1e-9  # 1/3 is read to more digits than a sweep keeps


@dataclass(frozen=True)
class Case:
    """One cell of one trial, drawn and not yet measured."""

    problem: Problem
    instance: Instance
    stored: Mapping[str, float]  # the result's values, where there are any
    plugins: tuple[Plugin, ...]

    def measure(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The measures and their evidence. An algorithm's exception is raised as it came."""
        try:
            with one_thread(), using(self.plugins):
                values, evidence = measured(self.problem, self.instance)
        except AlgorithmError as error:
            raised = error.__cause__ or error
        else:
            for name in sorted(values.keys() & self.stored.keys() - {"seconds"}):
                now, then = float(values[name]), self.stored[name]
                if not math.isclose(now, then, rel_tol=_SAME_VALUE, abs_tol=_SAME_VALUE):
                    note(f"{name} is {now:.10g} now, but the result holds {then:.10g}.")
            return values, evidence
        raise raised

    def contents(self, values: Mapping[str, Any], evidence: Mapping[str, Any]) -> dict[str, Any]:
        """What `replay` returns. Its arrays are the caller's own."""
        with one_thread(), using(self.plugins):
            drawn = self.problem.case(self.instance)
        taken = {"params", *drawn}  # a plug-in's measure may have any name
        found = {f"measure_{name}" if name in taken else name: value for name, value in values.items()}
        found |= drawn | {name: value for name, value in evidence.items() if name not in taken}
        cell = {k: v.name if isinstance(v, FileValue) else v for k, v in self.instance.cell.items()}
        return {"params": cell} | {name: _own(value) for name, value in found.items()}


def _own(value: Any) -> Any:
    if isinstance(value, LinearMap):
        return np.array(value.dense()) if math.prod(value.shape) <= _DENSE_ENTRIES else native(value)
    return np.array(value) if isinstance(value, np.ndarray) else value


def native(linear: LinearMap) -> Any:
    """As a new array or sparse array where the map is one, and else as a LinearOperator."""
    return linear.entries.copy() if isinstance(linear, Dense | Sparse) else linear.operator()


def find_case(
    source: object,
    trial: int,
    ensemble: str | int | None,
    at: Mapping[str, object],
    plugins: Any,
    overrides: Mapping[str, str],
    seed: int | None,
    solver: str | None,
) -> Case:
    """`replay` up to the drawing, with the parameters as the texts of `-p`."""
    require_count("trial", trial, 0)
    if solver not in (None, *SOLVERS):
        raise InputError(unknown("solver", str(solver), SOLVERS))
    at = {canonical(name): value for name, value in at.items()}
    if isinstance(source, str | os.PathLike) and re.search(r"\.npz(\.\d+)?(\.bak)?$", str(source)):
        source = file.load(Path(source))
    if isinstance(source, Result):
        if overrides or seed is not None:
            raise InputError("a result has its own parameters and seed; to change them, replay its config")
        result, position = source, source.position(ensemble)
        at = _with_labels(at, result)
        experiment = _experiment_of(result, position, at, listed(plugins))
        at = {k: v for k, v in at.items() if k in experiment.sweep or k not in result.sweep}  # not a rival's
        choice, solver = experiment.ensembles[0], solver or solver_of(result)
    else:
        result, experiment = None, one_experiment(source, plugins, None, overrides, 1, seed)
        described = describe(experiment, with_theory=False)
        choice, at = experiment.ensembles[described.position(ensemble)], _with_labels(at, described)

    plan, problem = Plan(experiment), experiment.problem
    cell = _cell_at(plan, at)
    point = plan.points(np.array([cell])).item()
    (matrix,) = (each for each in plan.draws(choice) if point in each.points)
    with one_thread(), using(experiment.plugins):
        instance = problem.draw(plan.cell(point), plan.trial(choice, int(trial), matrix, solver or "fast"))
    stored = _stored_values(result, position, trial, experiment, cell) if result else {}
    return Case(problem, instance.alone(), stored, experiment.plugins)


def _with_labels(at: dict[str, object], result: Result) -> dict[str, object]:
    """With a variant's label in place of its name and parameters, if they pick out one."""
    for axis in result.config.get("variants", {}).keys() & at.keys():
        entries = {label: result.variant(axis, label) for label in result.sweep[axis]}
        named = {label: e["params"] for label, e in entries.items() if e["name"] == canonical(str(at[axis]))}
        keys = {key for params in named.values() for key in params} & at.keys()
        fitting = [
            label
            for label, params in named.items()
            if all(key in params and value_text(params[key]) == _as_label(at[key]) for key in keys)
        ]
        if len(fitting) == 1:
            at = {key: value for key, value in at.items() if key not in keys} | {axis: fitting[0]}
        elif named and at[axis] not in entries:
            raise InputError(f"name the cell: give {axis}, one of {', '.join(named)}")
    return at


def _as_label(given: object) -> str:
    try:
        return value_text(parse_number(str(given)) * 1.0)
    except InputError:
        return canonical(str(given))


def _experiment_of(result: Result, position: int, at: Mapping[str, object], plugins: Any) -> Experiment:
    """The result's, cut down to one ensemble and one algorithm, so that no other's plug-in is needed."""
    if needed := data_files(result, position):
        raise InputError(f"a result holds no data, and this one needs {', '.join(needed)}; replay its config")
    config = {k: v for k, v in config_of(result).items() if k not in _NOT_DRAWN}
    if "ensembles" in config:
        config["ensembles"] = [config["ensembles"][position]]
    with contextlib.chdir(os.curdir):  # a plug-in may change folder, and its file is read again below
        known, sweep = catalog(gather(plugins)), config.get("sweep", {})
    for kind in {registry.kind for registry in known.registries} & sweep.keys():
        labels = result.sweep[kind]
        if kind not in at and len(labels) > 1:
            raise InputError(f"name the cell: give {kind}, one of {', '.join(labels)}")
        chosen = Parameter(kind, str, choices=tuple(labels)).read(str(at.get(kind, labels[0])))
        sweep[kind] = [sweep[kind][labels.index(chosen)]]
    try:
        declared = {
            parameter.name for parameter in known.pair(config["problem"], config.get("set")).parameters
        }
        formulas = " ".join(config.get("params", {}).get(name, "") for name in result.derived)
        for block in (config.get("params", {}), sweep):  # without the parameters of the other algorithms
            for name in block.keys() - declared - set(re.findall(r"\w+", formulas)):
                del block[name]
        experiment = one_experiment(config, plugins, "replay", {}, trials=1)
    except InputError as error:
        if not result.meta["plugins"]:
            raise
        raise InputError(f"{error} (the run had the plug-ins {', '.join(result.meta['plugins'])})") from None
    new = describe(experiment, with_theory=False)
    new.meta["aliases"] |= costly_aliases(experiment.plugins, result.meta, new.meta)
    _compare_code(result, position, new)
    return experiment


def _compare_code(result: Result, position: int, new: Result) -> None:
    """Refuse where the matrix would be another. Code that only measures it may have been mended since."""
    old = replace(result, meta=copy.deepcopy(result.meta), shelf=[])
    reconcile(old, new)
    if streams := changed_streams(old.meta["streams"], new.meta["streams"]):
        raise InputError(f"a seed gives other random numbers here than in the run, from {', '.join(streams)}")
    if any(old.entries[position][key] != new.entries[0][key] for key in ("key", "apart")):
        raise InputError(
            f"the code behind {old.ensembles[position]} has changed since the run, so its trials may be "
            "drawn otherwise; replay the config to see today's"
        )
    changed = changed_code(old, new) if old.sweep.keys() == new.sweep.keys() else []
    before, after = old.meta["identity"], new.meta["identity"]
    changed += [
        f"the {key.split()[0]}" for key in before if key.endswith("sha256") and before[key] != after.get(key)
    ]
    if changed:
        note(f"the code of {' and '.join(changed)} has changed since the run.")


def _cell_at(plan: Plan, at: Mapping[str, object]) -> int:
    """The flat index of the cell that these values pick out."""
    experiment, chosen = plan.experiment, plan.experiment.mask.copy()
    parameters = {p.name: p for p in (*experiment.problem.parameters, *experiment.axes)}
    for name, given in at.items():
        if name not in parameters:
            raise InputError(unknown("swept name", name, [*experiment.sweep, *experiment.grid.derived]))
        wanted = parameters[name].read(str(given))
        values = np.array(
            experiment.grid.derived.get(name, experiment.sweep.get(name, experiment.params.get(name)))
        )
        if name in experiment.sweep:
            values = values.reshape([-1 if axis == name else 1 for axis in experiment.sweep])
        numeric = isinstance(wanted, float) and values.dtype.kind in "if"
        matches = np.isclose(values, wanted, rtol=_SAME_SETTING, atol=0) if numeric else values == wanted
        if not (chosen & matches).any():
            known = [str(value) for value in np.unique(np.broadcast_to(values, chosen.shape)[chosen])]
            shown = known if len(known) < 8 else [*known[:3], "…", *known[-2:]]
            raise InputError(f"no such cell has {name} = {given}; there it is {', '.join(shown)}")
        chosen &= matches
    cells = np.flatnonzero(chosen)
    if np.ptp(plan.points(cells)):
        places = np.unravel_index(cells, chosen.shape)
        free = [name for name, place in zip(experiment.sweep, places, strict=True) if np.ptp(place)]
        raise InputError(f"name the cell: give a value of {' and '.join(free)}")
    return int(cells[0])


def _stored_values(
    result: Result, position: int, trial: int, experiment: Experiment, cell: int
) -> dict[str, float]:
    if trial >= result.capacity or experiment.sweep.keys() != result.sweep.keys():
        return {}
    places = zip(experiment.sweep.items(), np.unravel_index(cell, experiment.shape), strict=True)
    index = [result.sweep[name].index(values[int(place)]) for (name, values), place in places]
    values = {name: float(as_floats(array[position, trial, *index])) for name, array in result.arrays.items()}
    return {name: value for name, value in values.items() if not math.isnan(value)}
