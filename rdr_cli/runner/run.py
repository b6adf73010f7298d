"""One experiment from start to end: what is stored, what is missing, and computing it."""

import contextlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rdr_cli.config.experiment import Experiment
from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError, quoted
from rdr_cli.core.notes import note
from rdr_cli.runner.carry import carried_over
from rdr_cli.runner.describe import describe
from rdr_cli.runner.dispatch import Dispatcher
from rdr_cli.runner.job import Job
from rdr_cli.runner.pool import Pool
from rdr_cli.runner.progress import Progress
from rdr_cli.store import journal
from rdr_cli.store.checkpoints import Checkpoints
from rdr_cli.store.file import Damaged, back_up, load, save
from rdr_cli.store.legacy import reconcile
from rdr_cli.store.lock import locked
from rdr_cli.store.merge import differences
from rdr_cli.store.result import DONE, Result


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
        reconcile(old, new)
        if changes := differences(old, new):
            raise InputError(f"{self.path} holds a different experiment: {'; '.join(changes)}. {advice}")
        return old

    def start(self, old: Result | None) -> Result:
        new = describe(self.experiment)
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
        margins = [values for curve, values in result.curves.items() if curve.measure is None]
        return Job(self.experiment, self.solver, margins[0] >= 0 if margins else None, result.meta["streams"])

    def execute(self, pool: Pool, quiet: bool = True) -> tuple[Result, int]:
        """Compute the pending and failed cells. Returns the result, and the number of trials worked on."""
        path = self.path
        with contextlib.ExitStack() as stack:
            if path:
                stack.enter_context(locked(path))
            old = self.stored()
            result = self.start(old)
            current = old is not None and _same_description(old, result)
            del old
            if path and self.fresh and path.exists():
                back_up(path)
            units = self.missing(result)
            if len(units) == 0:
                if path and (not current or journal.beside(path).exists()):
                    save(result, path)
                return result, 0
            record = stack.enter_context(Checkpoints(result, path)).record if path else result.record
            progress = stack.enter_context(
                contextlib.closing(Progress(self.experiment.name, len(units), quiet))
            )

            def worked(versions: dict[str, str]) -> None:
                if versions not in result.meta["versions"]:
                    result.meta["versions"].append(versions)

            workers = pool if self.experiment.problem.random else Pool()
            Dispatcher(
                self.job(result), workers, units, result.lacking, record, worked, progress.update
            ).run()
            return result, len(units)


def _same_description(old: Result, new: Result) -> bool:
    """Whether rewriting would change nothing but the last digits of theory, as on another machine."""
    pairs = zip(old.predictions, new.predictions, strict=False)
    return old.meta == new.meta and all(
        np.allclose(a, b, rtol=1e-9, atol=1e-12, equal_nan=True) for a, b in pairs
    )
