"""What runs inside a worker process."""

import contextlib
import hashlib
import os
import pickle
import platform
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

from rdr_cli.runner import boot
from rdr_cli.runner.guard import Died, Guard, GuardedWork
from rdr_cli.runner.job import Job, Task
from rdr_cli.runner.trials import Began, Work
from rdr_cli.store.cells import Outcome
from rdr_cli.version import __version__

Report = Callable[[list[Outcome]], object]
"""Takes the cells that a batch has settled since its last report."""

_LONGEST_BATCH = 1.0  # seconds; after that it begins no further task
_REPORT_SECONDS = 1.0  # between the reports of a batch that lasts longer, so that a kill loses little
_KEPT = threading.local()
_GUARDS: dict[Guard, str] = {}  # those of all threads, with their jobs' tokens


@dataclass(frozen=True)
class Batch:
    outcomes: list[Outcome]  # of its first tasks, in whole: a report may have been lost on the way
    seconds: float
    versions: dict[str, str]  # of the process that did it


def run_batch(job: Job, tasks: list[Task], report: Report, began: Began, guard: Guard | None = None) -> Batch:
    """A thread makes the reports, since the cell under way may take hours."""
    start, ended = time.monotonic(), threading.Event()
    outcomes: list[Outcome] = []
    begin = partial(GuardedWork, guard) if guard else partial(Work, job)
    work, deadline = begin(tasks[0], began), start + tasks[0].seconds

    def reporting() -> None:
        told = 0
        with contextlib.suppress(Exception):  # a lasting fault shows again when the batch is handed in
            while not ended.wait(_REPORT_SECONDS):
                finished = outcomes[told:]
                told += len(finished)
                report(finished + work.news())

    reporter = threading.Thread(target=reporting, daemon=True)
    reporter.start()
    try:
        outcomes.append(work.run(deadline))
        for task in tasks[1:]:
            if time.monotonic() > min(start + _LONGEST_BATCH, deadline):
                break
            work = begin(task, began)
            outcomes.append(work.run(deadline))
    finally:
        ended.set()
        reporter.join()
    return Batch(outcomes, time.monotonic() - start, versions(job.solver))


@cache
def versions(solver: str) -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "daqp", "cvxpy", "clarabel")}
    return {"rdr": __version__, "solver": solver, **libraries, "python": platform.python_version()}


@cache
def code_hash() -> str:
    """Of rdr's source, since two checkouts may differ under one version number."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("[!.]*.py")):
        if not name.startswith("bundled/") and "/." not in f"/{name}":
            digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def run_local_batch(token: str, payload: bytes | None, tasks: list[Task], slot: int) -> Batch | None:
    def report(news: list[Outcome]) -> None:
        if news:
            boot.send(pickle.dumps((token, news)))

    return run_remote_batch(token, payload, tasks, report, partial(boot.post, slot))


def run_remote_batch(
    token: str, payload: bytes | None, tasks: list[Task], report: Report, began: Began
) -> Batch | None:
    """`token` names the job, and `payload` is its pickle. Without one, only a worker that has it works.

    Returns None if the child that solves under a timeout has died.
    """
    if (job := _unpack(token, payload)) is None:
        return Batch([], 0.0, {})
    try:
        return run_batch(job, tasks, report, began, _KEPT.guard)
    except Died:
        return None


def close_guards(tokens: set[str]) -> None:
    """End the children that solve these jobs. A Dask worker outlives the run."""
    for guard, token in list(_GUARDS.items()):
        if token in tokens:
            _GUARDS.pop(guard, None)
            guard.close()


def _unpack(token: str, payload: bytes | None) -> Job | None:
    """Kept between batches, with whatever its set has worked out, which two threads must not share."""
    if getattr(_KEPT, "token", None) != token:
        if payload is None:
            return None
        job = pickle.loads(payload)
        job.check_streams()
        if last := getattr(_KEPT, "guard", None):
            _GUARDS.pop(last, None)
            last.close()
        _KEPT.token, _KEPT.job, _KEPT.guard = token, job, job.timeout and Guard(job, payload, job.timeout)
        if _KEPT.guard:
            _GUARDS[_KEPT.guard] = token
    return _KEPT.job


def one_thread() -> Any:
    """Limit BLAS to one thread, as a context manager. More would fight the workers, and change rounding."""
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        import scipy.linalg  # noqa: F401  # SciPy has a BLAS of its own, which must be loaded to be limited

    return _libraries(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _libraries(modules: int) -> Any:
    """The search for thread pools takes milliseconds, so it is repeated only after an import."""
    return ThreadpoolController()
