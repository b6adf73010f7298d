"""Limits on the size of input, checked before anything is allocated."""

import contextlib
import math
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from rdr_cli.core.errors import InputError

CONFIG_BYTES = 1_000_000
CONFIG_VALUES = 100_000  # counted with aliases expanded, which stops alias bombs
GRID_CELLS = 1_000_000
SWEPT_NAMES = 30  # NumPy iterates over at most 32 axes, and a result adds two
ENSEMBLES = 100
VARIANTS = 1000  # entries of `algorithm`
MATRIX_ENTRIES = 100_000_000  # 800 MB as doubles; solvers hold a few copies
TEXT_MATRIX_BYTES = 250_000_000  # parsing takes several times the file's size
RESULT_MEMORY_SHARE = 0.25  # resuming and merging hold two results at once
TRIAL_BYTES = 24  # beside its values: a count of its done cells, and its place in the list of work
ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "BLIS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
    ),
    "1",
)

_PROCESS = Path("/proc/self")


def size_text(size: float) -> str:
    """A number of bytes in readable units.

    >>> size_text(82_000_000)
    '82 MB'
    """
    size = min(size, 1e300)
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} TB"


def square_fits(side: int) -> bool:
    """Whether a method may form a square matrix of this side. If not, it leaves the problem to the next."""
    return side * side <= MATRIX_ENTRIES


def check_matrix_size(rows: int, columns: int, what: str = "the matrix") -> None:
    if rows * columns > MATRIX_ENTRIES:
        raise InputError(
            f"{what} would have {rows:,} × {columns:,} entries; "
            f"the limit is {MATRIX_ENTRIES:,} entries, or {size_text(8 * MATRIX_ENTRIES)} of memory"
        )


def result_bytes(trials: int, grid: Iterable[int], binary: Iterable[bool]) -> int:
    """The memory that the values take: a byte for a 0 or 1, and a double otherwise."""
    return trials * math.prod(grid) * sum(1 if flag else 8 for flag in binary)


def check_result_size(size: float) -> None:
    limit = RESULT_MEMORY_SHARE * memory_limit()
    if size > limit:
        raise InputError(
            f"the trials' values need {size_text(size)}; the limit is {size_text(limit)}, "
            "a quarter of the memory that this process may use"
        )


def memory_limit() -> int:
    """The bytes that this process may use: the machine's, or fewer in a container or under a limit."""
    import psutil

    return min([psutil.virtual_memory().total, *_cgroup_limits(), *_process_limits()])


def _process_limits() -> list[int]:
    """What `ulimit -v` and `ulimit -d` allow."""
    if sys.platform != "win32":
        with contextlib.suppress(ImportError):
            import resource

            limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
            return [limit for limit in limits if limit != resource.RLIM_INFINITY]
    return []


def _cgroup_limits() -> Iterator[int]:
    """The limits of our control group and those above it, in either version of Linux's interface."""
    try:
        groups, mounts = (
            (_PROCESS / name).read_text("utf-8", "replace").splitlines() for name in ("cgroup", "mountinfo")
        )
    except OSError:
        return
    paths = {kind: path for _, kinds, path in (g.split(":", 2) for g in groups) for kind in kinds.split(",")}
    for fields in map(str.split, mounts):
        root, top, system, options = fields[3], fields[4], fields[-3], fields[-1].split(",")
        if system == "cgroup2" or (system == "cgroup" and "memory" in options):
            kind, file = ("", "memory.max") if system == "cgroup2" else ("memory", "memory.limit_in_bytes")
            own = Path(paths.get(kind, root))
            inside = own.relative_to(root) if own.is_relative_to(root) else Path()
            for group in (inside, *inside.parents):
                with contextlib.suppress(OSError, ValueError):  # no file, or "max"
                    yield int(Path(top, group, file).read_bytes())
