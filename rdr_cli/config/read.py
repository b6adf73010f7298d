"""A whole config."""

import contextlib
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path

from rdr_cli.catalog import Catalog, catalog
from rdr_cli.config.claims import read_claim
from rdr_cli.config.ensembles import read_ensembles
from rdr_cli.config.experiment import NO_ENSEMBLE, EnsembleChoice, Experiment
from rdr_cli.config.grid import read_grid
from rdr_cli.config.nodes import Node
from rdr_cli.config.overrides import overridden
from rdr_cli.config.plot import read_plot
from rdr_cli.config.questions import with_questions
from rdr_cli.config.survey import check_ensemble, survey
from rdr_cli.core.errors import InputError, unknown
from rdr_cli.core.limits import TRIAL_BYTES, check_result_size, result_bytes
from rdr_cli.core.notes import note
from rdr_cli.core.parameters import REQUIRED, Parameter, count
from rdr_cli.plugins import Plugin
from rdr_cli.problems.base import Problem, SetProblem

TRIALS = count("trials", "Trials", default=100)
SEED = count("seed", "Seed", low=0, default=0)
SAMPLING = Parameter("sampling", str, "Sampling", default="nested", choices=("nested", "independent"))
_KEYS = (
    "title",
    "problem",
    "set",
    "ensembles",
    "params",
    "sweep",
    "measures",
    "goal",
    "find",
    "trials",
    "seed",
    "sampling",
    "claims",
    "plot",
)
_MOST_TRIALS = 2000  # that `find` gives a cell, unless the config says
_USUAL_TRIALS = 200  # for which `find` must have memory at the start; it takes more as it needs it
_LONGEST_SHOWN = 200  # characters of an override in a title
_OPTIONAL_BLOCKS = ("title", "set", "params", "sweep", "measures", "goal", "find", "claims", "plot")


def read_experiment(
    root: Node,
    name: str,
    plugins: tuple[Plugin, ...] = (),
    trials: int | None = None,
    seed: int | None = None,
    overrides: Mapping[str, str] | None = None,
) -> Experiment:
    """The experiment that `root` describes. `trials`, `seed` and the texts in `overrides` replace its own."""
    keys = _top_level(root)
    known = catalog(plugins)
    problem_name = keys["problem"].text("problem")
    with keys["problem"].blamed():
        known.problems.find(problem_name)
    set_name, fixed = _read_set(keys.get("set"))
    with keys.get("set", keys["problem"]).blamed():
        problem = known.pair(problem_name, set_name)

    given, swept = (keys[key].mapping(key) if key in keys else {} for key in ("params", "sweep"))
    for key in fixed.keys() & given.keys():
        raise fixed[key].error(f"{key} is given twice")
    written = fixed | given, swept
    fixed, swept = overridden(problem, *written, overrides) if overrides else written
    if not problem.random and "ensembles" in keys:
        raise keys["ensembles"].error(f"{problem.name} draws nothing at random, so it takes no ensembles")
    ensembles = read_ensembles(keys["ensembles"], known) if "ensembles" in keys else {}
    choices = tuple(choice for choice, _ in ensembles.values())
    place, implied = keys.get("params", root), _implied(problem, known, choices)
    grid = read_grid(problem, fixed, swept, place, implied)
    if problem.random and not ensembles:
        raise root.error("the config needs `ensembles`, such as `ensembles: gaussian`")
    settings = {
        p.name: keys[p.name].value(p) if p.name in keys else p.default for p in (TRIALS, SEED, SAMPLING)
    }
    if "find" in keys and "trials" not in keys:
        settings["trials"] = _MOST_TRIALS
    for parameter, number in ((TRIALS, trials), (SEED, seed)):
        if number is not None:
            if not isinstance(number, Real) or not abs(number) < math.inf:
                raise InputError(f"{parameter.name} must be {parameter.allowed()}, not {number!r}")
            settings[parameter.name] = parameter.accept(number)

    experiment = Experiment(
        name,
        problem.name,
        problem.set_name,
        choices or (NO_ENSEMBLE,),
        grid,
        plugins=plugins,
        title=keys["title"].text("title") if "title" in keys else "",
        **(settings if problem.random else {"trials": 1, "seed": 0, "sampling": SAMPLING.default}),
    )
    _check_size(experiment, keys, root, [True])  # at a byte a value, before visiting the cells
    experiment, shapes = survey(experiment, fixed | swept, root)
    experiment = with_questions(experiment, keys)
    _check_size(experiment, keys, root, [measure.binary for measure in experiment.measures])
    for choice, node in ensembles.values():
        with node.blamed():
            experiment = replace(
                experiment, entries=max(experiment.entries, check_ensemble(experiment, choice, shapes))
            )
        asked = "sampling" in keys and experiment.sampling == "nested" and problem.rows in experiment.varying
        if asked and not experiment.nests(choice):
            raise keys["sampling"].error(
                f"nested sampling is not valid for {choice.name}, whose rows depend on how many there are; "
                "leave `sampling` out, and each ensemble is nested where that is valid"
            )
    _warn_of_a_fixed_set(experiment)
    if overrides:
        with contextlib.suppress(InputError):  # a config may leave a parameter for -p to give
            if read_grid(problem, *written, place, implied) == grid:
                overrides = None
    if overrides:
        return _for_other_parameters(experiment, keys, overrides)
    claims = (
        tuple(read_claim(node, experiment) for node in keys["claims"].items()) if "claims" in keys else ()
    )
    return replace(
        experiment, claims=claims, plot=read_plot(keys["plot"], experiment) if "plot" in keys else {}
    )


def _implied(problem: Problem, known: Catalog, choices: Sequence[EnsembleChoice]) -> dict[str, int]:
    """The count of columns, where an ensemble's file fixes it and nothing else can."""
    if any(p.name == problem.columns and p.default is REQUIRED for p in problem.parameters):
        for choice in choices:
            if columns := known.ensembles.find(choice.name).columns:
                return {problem.columns: columns(choice.params)}
    return {}


def _warn_of_a_fixed_set(experiment: Experiment) -> None:
    problem, known = experiment.problem, experiment.catalog.ensembles
    if isinstance(problem, SetProblem) and problem.set.fixed_axes(next(experiment.cells())):
        labels = [choice.label for choice in experiment.ensembles if not known.find(choice.name).exchangeable]
        if labels:
            own = experiment.catalog.sets.origin(problem.set_name)
            note(
                f"{problem.set_name} is the same in every trial, but the columns of {', '.join(labels)} "
                "are not declared exchangeable, so the result holds for this one set alone."
                + (" Give its function an argument `rng` to draw it afresh." if own else "")
            )


def _for_other_parameters(
    experiment: Experiment, keys: dict[str, Node], overrides: Mapping[str, str]
) -> Experiment:
    """Without the claims and the axes' limits, which were written for the config's own parameters."""
    if "claims" in keys:
        note(f"{experiment.name}: its claims are left out, since they were written for other parameters.")
    try:
        plot = read_plot(keys["plot"], experiment) if "plot" in keys else {}
    except InputError as error:
        plot = {}
        note(f"{experiment.name}: the config's `plot` is left out: {error}")
    shown = {name: Path(text).name if os.path.exists(text) else text for name, text in overrides.items()}
    changes = ", ".join(
        f"{name} = {text if len(text) < _LONGEST_SHOWN else '…'}" for name, text in shown.items()
    )
    return replace(
        experiment,
        title=experiment.title and f"{experiment.title} (here {changes})",
        plot={key: value for key, value in plot.items() if key not in ("xlim", "ylim")},
    )


def _top_level(root: Node) -> dict[str, Node]:
    keys = root.mapping("a config")
    for key, node in keys.items():
        if key not in _KEYS and not _holds_anchors(node):
            raise node.error(unknown("key", key, _KEYS))
    if "problem" not in keys:
        raise root.error("the config needs a `problem`; `rdr list` shows them")
    return {key: node for key, node in keys.items() if not (node.is_empty and key in _OPTIONAL_BLOCKS)}


def _holds_anchors(node: Node) -> bool:
    """An extra top-level key is allowed as a home for what aliases elsewhere refer to."""
    inner = node.mapping("").values() if node.is_mapping else node.items()
    return any(id(entry.raw) in node.document.aliased for entry in (node, *inner))


def _read_set(node: Node | None) -> tuple[str | None, dict[str, Node]]:
    """The set's name, and any parameters written beside it."""
    if node is None or not node.is_mapping:
        return None if node is None else node.text("set"), {}
    keys = node.mapping("set")
    if "name" not in keys:
        raise node.error("the set needs a `name`")
    return keys.pop("name").text("set"), keys


def _check_size(experiment: Experiment, keys: dict[str, Node], root: Node, binary: list[bool]) -> None:
    each = min(experiment.trials, _USUAL_TRIALS) if "find" in keys else experiment.trials
    trials = len(experiment.ensembles) * each
    with keys.get("trials", root).blamed():
        check_result_size(result_bytes(trials, experiment.shape, binary) + trials * TRIAL_BYTES)
