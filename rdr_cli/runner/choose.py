"""Which pool a run gets."""

import contextlib
from collections.abc import Iterator
from numbers import Integral
from pathlib import Path
from typing import Any

from rdr_cli.core.errors import InputError
from rdr_cli.runner.pool import LocalPool, Pool


def count_workers(jobs: int | None) -> int:
    """`jobs` as scikit-learn reads `n_jobs`: −1 is every core, −2 all but one."""
    if not isinstance(jobs, Integral | None):
        raise InputError(f"jobs must be a whole number, such as 2, or −1 for every core; not {jobs!r}")
    if jobs is not None and jobs > 0:
        return int(jobs)
    try:
        from loky import cpu_count
    except ImportError:  # this Python was built without semaphores
        return 1
    return max(cpu_count() + 1 + int(jobs or -1), 1)


@contextlib.contextmanager
def open_pool(jobs: int | None, scheduler: Any, home: Path, isolate: bool = False) -> Iterator[Pool]:
    """Local workers start in the folder `home`. With `isolate`, even one job gets a worker, which may die."""
    pool: Pool
    workers = count_workers(jobs)
    if scheduler is not None:
        from rdr_cli.runner.cluster import ClusterPool

        pool = ClusterPool(scheduler)
    else:
        pool = LocalPool(workers, home) if workers > 1 or isolate else Pool()
    with contextlib.closing(pool):
        yield pool
