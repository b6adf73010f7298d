"""A norm's descent cone at a signal. Embedding it is recovering the signal, which needs only products."""

from abc import abstractmethod

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.instance import Instance
from rdr_cli.norms.base import Norm
from rdr_cli.sets.abilities import ConeSet
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.recovery import RecoverySolver


class NormCone(ConeSet):
    """A subclass draws the signal and names the norm. Verdicts and projections follow from the norm."""

    needs_entries = False

    @abstractmethod
    def norm(self, signal: Array, cell: Cell) -> Norm:
        """The norm at this signal."""

    @abstractmethod
    def typical_norm(self, cell: Cell) -> Norm:
        """The norm at one simple signal. To a Gaussian vector, the cones at all the others look the same."""

    def embeds(self, instance: Instance) -> Verdict:
        work = instance.workspace
        solver = work.keep("recovery", lambda: RecoverySolver(work.map, work.solver))
        norm = self.norm(instance.signal, instance.cell)
        verdict = solver.verdict(instance.map.shape[0], norm, evidence=not work.nested)
        return verdict.with_tie(norm.slope) if work.read else verdict

    def projection(self, vector: Array, cell: Cell) -> float:
        return self.typical_norm(cell).projection(vector)
