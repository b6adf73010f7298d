"""One experiment from start to end: what is stored, what is missing, and computing it."""

import contextlib
import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rdr_cli.config.experiment import Experiment
from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError, quoted
from rdr_cli.core.notes import note
from rdr_cli.plugins.aliases import costly_aliases
from rdr_cli.runner.carry import carried_over
from rdr_cli.runner.describe import describe
from rdr_cli.runner.dispatch import Dispatcher
from rdr_cli.runner.find import Finder
from rdr_cli.runner.job import Job
from rdr_cli.runner.pool import Pool
from rdr_cli.runner.progress import Progress
from rdr_cli.runner.theory import TheoryWork, expected_successes
from rdr_cli.store import journal
from rdr_cli.store.cells import Unit
from rdr_cli.store.checkpoints import Checkpoints
from rdr_cli.store.file import Damaged, back_up, load, save
from rdr_cli.store.legacy import reconcile
from rdr_cli.store.lock import locked
from rdr_cli.store.merge import differences
from rdr_cli.store.result import DONE, Result
from rdr_cli.store.shelf import same_grid


@dataclass(frozen=True)
class Shard:
    """The I-th of N parts: every N-th trial, so that raising `trials` moves none."""

    index: int = 1
    count: int = 1

    @classmethod
    def read(cls, text: str) -> "Shard":
        parts = re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", text)
        if not parts or not 1 <= int(parts[1]) <= int(parts[2]):
            raise InputError(f"a shard is I/N with 1 ≤ I ≤ N, such as 1/4, not {quoted(text)}")
        return cls(int(parts[1]), int(parts[2]))


@dataclass(frozen=True)
class Run:
    """An experiment, and how to run it. With no folder, nothing is stored."""

    experiment: Experiment
    folder: Path | None
    solver: str = "fast"
    fresh: bool = False
    shard: Shard | None = None
    timeout: float | None = None  # seconds, for one solve

    def __post_init__(self) -> None:
        if self.shard and self.shard.count > 1 and self.experiment.find:
            raise InputError(
                f"{self.experiment.name}: `find` cannot run in shards, since each round depends on all "
                "the trials before it. Use -j or --scheduler, or run each ensemble alone and merge them"
            )

    @property
    def path(self) -> Path | None:
        part = f".shard-{self.shard.index}-of-{self.shard.count}" if self.shard else ""
        return self.folder and self.folder / f"{self.experiment.name}{part}.npz"

    def stored(self) -> Result | None:
        """The result to continue, if there is one. A file that is anything else is refused."""
        if self.path is None or self.fresh:
            return None
        try:
            os.stat(self.path)
        except (FileNotFoundError, NotADirectoryError):
            return None  # any other error may hide a healthy file, which a new run would replace
        advice = "Use --fresh to start again, which keeps it as .bak, or choose another --out"
        try:
            old = load(self.path)
        except Damaged as error:
            raise InputError(f"{error}. {advice}") from None
        new = describe(self.experiment, with_theory=False)
        new.meta["aliases"] |= costly_aliases(self.experiment.plugins, old.meta, new.meta)
        reconcile(old, new)
        if changes := differences(old, new):
            raise InputError(f"{self.path} holds a different experiment: {'; '.join(changes)}. {advice}")
        return old

    def under_former_name(self) -> "Run":
        """For a name made from the fingerprint: the run that an earlier hash of its plug-in named, if any."""
        formers = [(each.sha256, old) for each in self.experiment.plugins for old in each.former_hashes]
        if not formers or self.path is None or self.path.exists():
            return self
        new = describe(self.experiment, with_theory=False)
        for current, former in formers:
            identity = {k: former if v == current else v for k, v in new.meta["identity"].items()}
            fingerprint = replace(new, meta=new.meta | {"identity": identity}).fingerprint
            name = self.experiment.name.replace(new.fingerprint[:8], fingerprint[:8])
            other = replace(self, experiment=replace(self.experiment, name=name))
            with contextlib.suppress(InputError):  # the plug-in has changed since
                if other.stored() is not None:
                    return other
        return self

    def start(self, old: Result | None) -> Result:
        """The stored values, and the stored theory if the grid is the same, under today's config."""
        new = describe(self.experiment, with_theory=False)
        if old is not None and old.sweep == new.sweep:
            new.set_theory(old.curves, old.layout["theory_by"] if same_grid(old, new) else None)
        if new.undefined is not None:
            counts = f"{new.undefined.sum():,} of {new.undefined.size:,}"
            note(f"{self.experiment.name}: {counts} cells are undefined, since a formula leaves its range.")
        return new if old is None else carried_over(self.experiment, old, new)

    def missing(self, result: Result) -> Array:
        """The (ensemble, trial) pairs to compute, by trial, so that a partial result has every ensemble."""
        shard, status = self.shard or Shard(), result.status[: len(result.ensembles)]
        wanted = result.in_use() | (np.arange(result.capacity) < result.config["trials"])
        units = np.argwhere((wanted & (status != DONE)).T)[:, ::-1]
        return units[units[:, 1] % shard.count == shard.index - 1]

    def job(self, result: Result) -> Job:
        expected = expected_successes(self.experiment, result.curves)
        return Job(self.experiment, self.solver, expected, result.meta["streams"], self.timeout)

    def execute(self, pool: Pool, quiet: bool = True, deadline: float = math.inf) -> tuple[Result, int, bool]:
        """Compute the pending and failed cells, then the theory if it is not this version's.

        Returns the result, the number of trials worked through (of solves, under `find`), and whether all
        was done by the deadline.
        """
        path, computed, finished = self.path, 0, True
        with contextlib.ExitStack() as stack:
            if path:
                stack.enter_context(locked(path))
            old = self.stored()
            result = self.start(old)
            current = old is not None and old.meta == result.meta
            del old
            if path and self.fresh and path.exists():
                back_up(path)
            units, has_theory = self.missing(result), result.has_current_theory
            lacking = not result.complete if result.find else len(units) > 0
            if lacking or not has_theory:
                store = stack.enter_context(Checkpoints(result, path)) if path else result
                theory = None if has_theory else TheoryWork(self.experiment, store.set_theory)
                if theory:
                    theory.lead(quiet, deadline)
                if lacking:
                    computed, finished = self._compute(result, units, pool, store, theory, quiet, deadline)
                if theory:
                    finished &= theory.finish(quiet, deadline)
            elif path and (not current or journal.beside(path).exists()):
                save(result, path)
        for text in result.caveat_notes():
            note(f"{self.experiment.name}: {text}")
        return result, computed, finished

    def _compute(
        self,
        result: Result,
        units: Array,
        pool: Pool,
        store: Checkpoints | Result,
        theory: TheoryWork | None,
        quiet: bool,
        deadline: float,
    ) -> tuple[int, bool]:
        def worked(versions: dict[str, str]) -> None:
            if versions not in result.meta["versions"]:
                result.meta["versions"].append(versions)

        def advanced(trials: int, shares: float) -> None:
            if not finder:
                progress.update(trials, shares)
            if theory and (finder or trials < len(units)):
                theory.catch_up()

        def dispatch(units: Array, lacking: Callable[[Unit], Array | None]) -> bool:
            return Dispatcher(job, workers, units, lacking, store.record, worked, advanced, deadline).run()

        name, limited = self.experiment.name, self.timeout or deadline < math.inf
        workers, job = pool if self.experiment.problem.random or limited else Pool(), self.job(result)
        finder = Finder(name, result, store.plan_round) if result.find else None
        total, unit = (finder.total, "lines") if finder else (len(units), "trials")
        progress = Progress(name, total, quiet, unit, long_solve=workers.long_solve, deadline=deadline)
        with contextlib.closing(progress):
            if finder is None:
                if deadline < math.inf:  # trying failed cells again must not use up every budget
                    settled = (result.done_counts + result.failed_counts)[tuple(units.T)] == result.size
                    units = units[settled.argsort(kind="stable")]
                finished = dispatch(units, result.lacking)
                return progress.done, finished
            before, finished, workers = finder.solves(), True, workers.serving(job)
            for cells in finder.rounds():
                progress.done, progress.partial, progress.remark = finder.progress()
                if not (finished := dispatch(np.array(list(cells)), cells.get)):
                    break
            return finder.solves() - before, finished
