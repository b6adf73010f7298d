"""The keys that narrow what an experiment asks: `measures`, `goal` and `find`."""

from dataclasses import replace

from rdr_cli.config.experiment import Experiment
from rdr_cli.config.nodes import Node
from rdr_cli.core.errors import unknown


def with_measures(experiment: Experiment, node: Node | None) -> Experiment:
    """The experiment with the measures that `node` lists; by default, all but the optional ones."""
    offered = {measure.name: measure for measure in (*experiment.measures, *experiment.problem.optional)}
    names = [measure.name for measure in experiment.measures]
    if node is not None:
        names = [item.text("a measure") for item in node.items()]
        if not names:
            raise node.error(f"measures is empty; choose from {', '.join(offered)}")
        for name, item in zip(names, node.items(), strict=True):
            if name not in offered:
                raise item.error(unknown("measure", name, offered))
    chosen = tuple(measure for name, measure in offered.items() if name in names)
    return replace(experiment, measures=chosen, unwanted=frozenset(offered.keys() - set(names)))
