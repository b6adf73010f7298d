"""An experiment as an empty result: all that analysis and figures will need, as plain data."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from rdr_cli.config.experiment import EnsembleChoice, Experiment, identifying_values, stream_name
from rdr_cli.core.arrays import Cell
from rdr_cli.core.parameters import FileValue, Parameter
from rdr_cli.core.trial import Symmetry
from rdr_cli.plugins import Plugin
from rdr_cli.plugins.aliases import aliases
from rdr_cli.plugins.part import part_hash
from rdr_cli.runner.streams import fingerprints, heights
from rdr_cli.runner.theory import TheoryWork
from rdr_cli.store.legacy import correction, corrections
from rdr_cli.store.result import FORMAT_VERSION, Result


def describe(experiment: Experiment, with_theory: bool = True) -> Result:
    """Without theory, which can take minutes, it is enough to start on or to compare with a stored result."""
    problem = experiment.problem
    scenes = (
        [] if problem.random else [scene for cell in experiment.cells() if (scene := problem.scene(cell))]
    )
    monotone, find = _monotone(experiment, problem.monotone), experiment.find
    optional = {measure.name for measure in problem.optional}
    unset = [
        p.name
        for p in problem.parameters
        if p.name in (*problem.policies, *problem.owners)
        and p.default is not None
        and experiment.params.get(p.name) == p.default
    ]
    variants = {
        axis: {label: asdict(variant) for label, variant in each.items()}
        for axis, each in experiment.grid.variants.items()
    }
    meta = {
        "format_version": FORMAT_VERSION,
        "config": {
            "title": experiment.title,
            "problem": experiment.problem_name,
            "set": experiment.set_name,
            "ensembles": [_ensemble(experiment, choice) for choice in experiment.ensembles],
            "params": _plain({k: v for k, v in experiment.params.items() if k not in unset})
            | {**experiment.grid.formulas},
            "sweep": experiment.sweep,
            "trials": experiment.trials,
            "seed": experiment.seed,
            "sampling": experiment.sampling,
            "claims": [asdict(claim) for claim in experiment.claims],
            "plot": experiment.plot,
            **({"variants": variants} if variants else {}),
            **({"goal": asdict(experiment.goal)} if experiment.goal else {}),
            **({"find": asdict(find)} if find else {}),
        },
        **({"round": None} if find else {}),
        "identity": _identity(experiment),
        "sources": _sources(experiment),
        "plugins": sorted({plugin.name for plugin in _used(experiment, experiment.sweep)}),
        "code": {
            axis: found
            for axis, values in experiment.sweep.items()
            if (found := _hashes(experiment, axis, values))
        },
        "aliases": aliases(
            experiment.plugins, experiment.catalog.algorithms, experiment.catalog.algorithms.origins
        ),
        "streams": fingerprints(experiment),
        "shelved": [],
        "versions": [],
        "layout": {
            "labels": {p.name: p.label or p.name for p in (*problem.parameters, *experiment.axes)},
            "derived": {name: experiment.varying[name].__name__ for name in experiment.grid.derived},
            "along": find.along if find else _along(experiment, monotone),
            "monotone": monotone,
            "trend": _monotone(experiment, problem.monotone | problem.directions(Symmetry())),
            "omitted": sorted(experiment.unwanted - optional),
            "added": sorted(experiment.optional),
            "random": problem.random,
            "universal": problem.universal,
            "policies": list(problem.policies),
            "owners": _owners(experiment),
            "measures": [asdict(measure) for measure in experiment.measures],
            "curves": [],
            "theory_by": None,
            "scenes": [asdict(scene) for scene in scenes],
        },
    }
    mask = experiment.mask
    result = replace(
        Result.blank(json.loads(json.dumps(meta)), [], 0 if find else experiment.trials),
        derived={name: np.where(mask, values, np.nan) for name, values in experiment.grid.derived.items()},
        undefined=None if mask.all() else ~mask,
    )
    if with_theory:
        TheoryWork(experiment, result.set_theory).finish()
    return result


def _moved(experiment: Experiment, axis: str) -> dict[str, set[float]]:
    """The parameters that change along an axis, with the signs of their steps."""
    found = {}
    for name in experiment.varying:
        values = np.where(experiment.mask, experiment.coordinates(name), np.nan)
        steps = np.diff(values, axis=list(experiment.sweep).index(axis))
        if signs := set(np.sign(steps[np.abs(steps) > 0]).tolist()):
            found[name] = signs
    return found


def _monotone(experiment: Experiment, declared: dict[str, int]) -> dict[str, int]:
    """These directions. With formulas, those of the axes along which every change points one way."""
    if not experiment.grid.derived:
        return declared
    found = {}
    for axis in experiment.sweep:
        signs = {
            sign * declared.get(name, 0) for name, moves in _moved(experiment, axis).items() for sign in moves
        }
        if signs in ({1}, {-1}):
            found[axis] = int(signs.pop())
    return found


def _along(experiment: Experiment, monotone: dict[str, int]) -> str | None:
    """The axis along which to read the result."""
    problem, numeric = experiment.problem, experiment.numeric_axes
    long = [axis for axis in numeric if len(experiment.sweep[axis]) > 3]
    if experiment.grid.derived and monotone.keys() & long:
        numeric = tuple(axis for axis in long if axis in monotone)
    preferred = [axis for axis in (*problem.main_axes, problem.rows) if axis in numeric and axis in long]
    for name in problem.main_axes:  # or a variable that moves that parameter alone
        preferred += [axis for axis in long if axis in numeric and _moved(experiment, axis).keys() == {name}]
    return preferred[0] if preferred else max(numeric, key=lambda a: len(experiment.sweep[a]), default=None)


def _origins(experiment: Experiment, name: str, values: Iterable[object]) -> dict[str, Plugin]:
    """The plug-ins behind the values of a key, such as `algorithm`, that names entries of the catalog."""
    registries = [registry for registry in experiment.catalog.registries if registry.kind == name]
    return {
        str(value): plugin
        for registry in registries
        for value in values
        if (plugin := registry.origin(str(experiment.grid.variant(name, value).name)))
    }


def _hashes(experiment: Experiment, axis: str, values: Iterable[Any]) -> dict[str, str]:
    """What each such value stands for beyond its name: a correction or a plug-in's code, and parameters."""
    entries, found = _entries(experiment, axis), {}
    loaded = _origins(experiment, axis, entries)
    for value in values:
        if (variant := experiment.grid.variant(axis, value)).name not in entries:
            continue
        code = "revision 1" if correction(experiment, axis, variant.name) else ""
        if plugin := loaded.get(variant.name):
            rivals = [entries[k].name for k, p in loaded.items() if p is plugin and k != variant.name]
            code = part_hash(plugin, rivals)
        own = {p.name: p for p in entries[variant.name].parameters}
        # A variant's value counts even at its default, where it overrides a swept or shared one.
        overriding = variant.params.keys() - (own.keys() - experiment.varying.keys())
        own |= {name: Parameter(name, object) for name in overriding}
        given = {k: v for k, v in {**experiment.params, **variant.params}.items() if v is not None}
        if plugin or own:
            code = stream_name(code, list(own.values()), given)
        if code:
            found[value] = code
    return found


def _entries(experiment: Experiment, name: str) -> dict[str, Any]:
    return next((registry for registry in experiment.catalog.registries if registry.kind == name), {})


def _owners(experiment: Experiment) -> dict[str, dict[str, list[Any]]]:
    """For each swept parameter that only some values of another axis use: that axis, and those values."""
    return {
        name: {
            axis: [
                value
                for value in experiment.sweep[axis]
                if (variant := experiment.grid.variant(axis, value)).name in values
                and name not in variant.params
            ]
        }
        for name, (axis, values) in experiment.problem.owners.items()
        if name in experiment.sweep and axis in experiment.sweep
    }


def _named(experiment: Experiment) -> dict[str, Plugin]:
    """The plug-ins behind the problem, the set and the fixed parameters."""
    fixed = {**experiment.params, "problem": experiment.problem_name, "set": experiment.set_name}
    return {
        name: plugin
        for name, value in fixed.items()
        for plugin in _origins(experiment, name, [value]).values()
    }


def _used(experiment: Experiment, swept: Mapping[str, Iterable[object]]) -> list[Plugin]:
    """The plug-ins behind what is fixed, the ensembles, and these swept values."""
    named = {"ensemble": [choice.name for choice in experiment.ensembles], **swept}
    others = [
        plugin for name, values in named.items() for plugin in _origins(experiment, name, values).values()
    ]
    return [*_named(experiment).values(), *others]


def _plain(values: Cell) -> dict[str, Any]:
    return {name: value.record() if isinstance(value, FileValue) else value for name, value in values.items()}


def _ensemble(experiment: Experiment, choice: EnsembleChoice) -> dict[str, Any]:
    plugin = experiment.catalog.ensembles.origin(choice.name)
    revision = sum(corrections(experiment, choice).values())
    return {
        "name": choice.name,
        "params": _plain(choice.params),
        "label": choice.label,
        "legend": choice.legend,
        "key": choice.stream
        + (f" {plugin.sha256}" if plugin else "")
        + (f" revision {revision}" if revision else ""),
        "apart": experiment.apart(choice),
        "heights": heights(experiment, choice),
    }


def _identity(experiment: Experiment) -> dict[str, Any]:
    """What must be equal for two results to share whole trials. It leaves out ensembles and budgets."""
    identity = {"problem": experiment.problem_name, "set": experiment.set_name}
    # The parameters of one runner in a race count with its code, so that it can join a finished one.
    theirs = {
        p.name
        for axis in experiment.sweep
        for entry in _entries(experiment, axis).values()
        for p in entry.parameters
    }
    shared = [parameter for parameter in experiment.problem.parameters if parameter.name not in theirs]
    for name, value in identifying_values(shared, experiment.params).items():
        identity[f"{name} sha256" if isinstance(experiment.params[name], FileValue) else name] = value
    identity |= {f"{name} sha256": plugin.sha256 for name, plugin in _named(experiment).items()}
    identity |= experiment.grid.formulas
    measures = [measure.name for measure in experiment.measures]
    settings = {"seed": experiment.seed, "sampling": experiment.sampling, "the list of measures": measures}
    axes = {
        axis: sorted(_unlabelled(experiment, axis, value) for value in experiment.sweep[axis])
        for axis in experiment.grid.variants
    }
    return {**identity, **experiment.sweep, **axes, **settings}


def _unlabelled(experiment: Experiment, axis: str, value: str) -> str:
    variant = experiment.grid.variant(axis, value)
    return f"{variant.name} {json.dumps(variant.params, sort_keys=True)}" if variant.params else variant.name


def _sources(experiment: Experiment) -> dict[str, list[str]]:
    """The hashes of the files and plug-ins in use, by bare file name."""
    values = [
        *experiment.params.values(),
        *(v for choice in experiment.ensembles for v in choice.params.values()),
    ]
    files = [(value.name, value.sha256) for value in values if isinstance(value, FileValue)]
    files += [(plugin.name, plugin.sha256) for plugin in _used(experiment, {})]
    return {name: sorted({digest for other, digest in files if other == name}) for name, _ in sorted(files)}
