"""What the testers of Barman, Bhattacharyya and Ghoshal share: the random matrix holds their queries."""

from dataclasses import replace
from typing import Any

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.instance import Instance, Workspace
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.maps import Dense
from rdr_cli.core.parameters import Parameter, count
from rdr_cli.core.records import Answer, Measure
from rdr_cli.core.trial import Trial
from rdr_cli.problems.base import Problem

ACCEPTED = Measure("accepted", "Probability of acceptance", binary=True)
FAILURE = Parameter("failure_probability", float, "Failure probability δ", default=0.1, low=1e-100, below=1)
DISTORTION = Parameter("distortion", float, "Distortion ε", low=1e-4, below=1)
SKETCH_SIZE = count("sketch_size", "Sketch size n", default=None)
THRESHOLD = Parameter("threshold", float, "Threshold", default=None, low=0)
SPARSITY = count("sparsity", "Sparsity k")


class Tester(Problem):
    """In `rdr solve` the user's matrix is the data under test, and the queries are Gaussian."""

    tall = True

    def defaults(self, cell: Cell) -> dict[str, Any]:
        """The paper's values for the parameters that were left out."""
        raise NotImplementedError

    def complete(self, cell: Cell) -> Cell:
        return {**cell, **{name: value for name, value in self.defaults(cell).items() if cell[name] is None}}

    def data(self, cell: Cell) -> Array:
        """The data under test, which are the same in every trial."""
        raise NotImplementedError

    def on_data(self, cell: Cell, trial: Trial, data: Array) -> Instance:
        """The instance that tests these data with the trial's queries."""
        raise NotImplementedError

    def draw(self, cell: Cell, trial: Trial) -> Instance:
        return self.on_data(cell, trial, self.data(cell))

    def from_arrays(self, cell: Cell, trial: Trial, signal: Array | None) -> Instance:
        check_matrix_size(*self.shape(cell), "the sketch (see sketch_size)")
        queries, given = Dense(trial.rng("queries").standard_normal(self.shape(cell))), trial.workspace
        instance = self.on_data(cell, Trial(trial.key, Workspace(queries, given.solver)), given.map.dense())
        return instance if signal is None else replace(instance, signal=signal)

    def test(self, instance: Instance) -> Answer:
        raise NotImplementedError

    def measure(self, instance: Instance) -> Answer:
        answer, settings = self.test(instance), {n: instance.cell[n] for n in ("sketch_size", "threshold")}
        return Answer(answer.values, answer.evidence | settings)
