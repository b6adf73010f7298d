"""What runs inside a worker process."""

import contextlib
import hashlib
import os
import pickle
import platform
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from rdr_cli.runner import boot
from rdr_cli.runner.job import Job, Task
from rdr_cli.runner.trials import Work
from rdr_cli.store.cells import Outcome
from rdr_cli.version import __version__

Report = Callable[[list[Outcome]], object]
"""Takes the cells that a batch has settled since its last report."""

_LONGEST_BATCH = 1.0  # seconds; after that it begins no further task
_REPORT_SECONDS = 1.0  # between the reports of a batch that lasts longer, so that a kill loses little
_KEPT = threading.local()


@dataclass(frozen=True)
class Batch:
    outcomes: list[Outcome]  # of its first tasks, in whole: a report may have been lost on the way
    seconds: float
    versions: dict[str, str]  # of the process that did it


def run_batch(job: Job, tasks: list[Task], report: Report) -> Batch:
    """A thread makes the reports, since the cell under way may take hours."""
    start, ended = time.perf_counter(), threading.Event()
    outcomes: list[Outcome] = []
    work = Work(job, tasks[0])

    def reporting() -> None:
        told = 0
        with contextlib.suppress(Exception):  # a lasting fault shows again when the batch is handed in
            while not ended.wait(_REPORT_SECONDS):
                finished = outcomes[told:]
                told += len(finished)
                if news := finished + work.news():
                    report(news)

    reporter = threading.Thread(target=reporting, daemon=True)
    reporter.start()
    try:
        outcomes.append(work.run())
        for task in tasks[1:]:
            if time.perf_counter() - start > _LONGEST_BATCH:
                break
            work = Work(job, task)
            outcomes.append(work.run())
    finally:
        ended.set()
        reporter.join()
    return Batch(outcomes, time.perf_counter() - start, versions(job.solver))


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


def run_remote_batch(
    token: str, payload: bytes | None, tasks: list[Task], send: Callable[[bytes], object] = boot.send
) -> Batch:
    """`token` names the job, and `payload` is its pickle. Without one, only a worker that has it works."""
    if (job := _unpack(token, payload)) is None:
        return Batch([], 0.0, {})
    return run_batch(job, tasks, lambda news: send(pickle.dumps((token, news))))


def _unpack(token: str, payload: bytes | None) -> Job | None:
    """Kept between batches, with whatever its set has worked out, which two threads must not share."""
    if getattr(_KEPT, "token", None) != token:
        if payload is None:
            return None
        job = pickle.loads(payload)
        job.check_streams()
        _KEPT.token, _KEPT.job = token, job
    return _KEPT.job


def one_thread() -> Any:
    """Limit BLAS to one thread, as a context manager. More would fight the workers, and change rounding."""
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        import scipy.linalg  # noqa: F401  # SciPy has a BLAS of its own, which must be loaded to be limited

    return threadpool_limits(1)
