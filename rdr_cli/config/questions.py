"""The keys that narrow what an experiment asks: `measures`, `goal` and `find`."""

from collections.abc import Mapping
from dataclasses import replace

from rdr_cli.config.experiment import Experiment
from rdr_cli.config.nodes import Node
from rdr_cli.core.parameters import Parameter
from rdr_cli.core.records import GOAL, Find, Goal

LEVEL = Parameter("level", float, default=0.5, above=0, below=1)
_WITHIN = Parameter("within", float, above=0)


def with_questions(experiment: Experiment, keys: Mapping[str, Node]) -> Experiment:
    """The experiment with what those three keys say."""
    experiment = _with_measures(experiment, keys.get("measures"))
    if "goal" in keys:
        experiment = replace(experiment, goal=_read_goal(keys["goal"], experiment))
    if "find" in keys:
        experiment = replace(experiment, find=_read_find(keys["find"], experiment))
    return experiment


def _with_measures(experiment: Experiment, node: Node | None) -> Experiment:
    """By default, all but the optional ones are recorded."""
    offered = {measure.name: measure for measure in (*experiment.measures, *experiment.problem.optional)}
    names = [measure.name for measure in experiment.measures]
    if node is not None:
        names = [_measure(item, list(offered)) for item in node.items()]
        if not names:
            raise node.error(f"measures is empty; choose from {', '.join(offered)}")
        _require_everywhere(node, experiment, names)
    chosen = tuple(measure for name, measure in offered.items() if name in names)
    return replace(experiment, measures=chosen, unwanted=frozenset(offered.keys() - set(names)))


def _measure(node: Node, names: list[str]) -> str:
    return node.value(Parameter("measure", str, choices=tuple(names)))


def _require_everywhere(node: Node, experiment: Experiment, names: list[str]) -> None:
    """Some measures exist only in some cells, as an exact value does where it can be afforded."""
    problem = experiment.problem
    for measures in {problem.reported(cell) for cell in experiment.cells()}:
        if not {measure.name for measure in (*measures, *problem.optional)} & set(names):
            others = ", ".join(measure.name for measure in measures)
            raise node.error(f"some cells do not have {' or '.join(names)}, but only {others}")


def _read_goal(node: Node, experiment: Experiment) -> Goal:
    keys = node.mapping("goal", ("measure", "at_least", "at_most"))
    names = [measure.name for measure in experiment.measures]
    bounds = {key: keys[key].value(Parameter(key, float)) for key in keys.keys() - {"measure"}}
    if not bounds or ("measure" not in keys and len(names) > 1):
        raise node.error(f"a goal names a measure and a bound, as in {{measure: {names[-1]}, at_most: 0.2}}")
    if GOAL in names:
        raise node.error(f"the problem has a measure named {GOAL}; rename it, to set a goal")
    goal = Goal(
        _measure(keys["measure"], [*names, *experiment.unwanted]) if "measure" in keys else names[0], **bounds
    )
    if goal.measure not in names:
        raise node.error(f"the goal needs {goal.measure}; list it under `measures`")
    if len(bounds) == 2 and bounds["at_least"] > bounds["at_most"]:
        raise node.error(f"no value meets the goal {goal}")
    return goal


def _read_find(node: Node, experiment: Experiment) -> Find:
    keys = node.mapping("find", ("along", "within", "level", "measure"))
    axes = [axis for axis in experiment.numeric_axes if len(experiment.sweep[axis]) > 1]
    binary = [measure.name for measure in experiment.reports if measure.binary]
    if not experiment.problem.random:
        raise node.error(
            f"{experiment.problem_name} draws nothing at random, so it has no transition to find"
        )
    if not axes:
        raise node.error("find chooses among the values of a swept number, and no number has several")
    if "within" not in keys or ("along" not in keys and len(axes) > 1):
        needed = "`along`" if "within" in keys else "`within`"
        raise node.error(f"find needs {needed}, as in {{along: {axes[-1]}, within: 0.01}}")
    if not binary:
        raise node.error(
            "find needs a measure that is 0 or 1, or a goal such as "
            f"`goal: {{measure: {experiment.measures[0].name}, at_most: 0.2}}`"
        )
    find = Find(
        keys["along"].value(Parameter("along", str, choices=tuple(axes))) if "along" in keys else axes[0],
        keys["within"].value(_WITHIN),
        keys["level"].value(LEVEL) if "level" in keys else LEVEL.default,
        _measure(keys["measure"], binary) if "measure" in keys else binary[0],
    )
    goal = experiment.goal
    _require_everywhere(node, experiment, [goal.measure if goal and find.measure == GOAL else find.measure])
    return find
