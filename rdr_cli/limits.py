"""Limits on the size of input, checked before anything is allocated."""

from rdr_cli.errors import InputError

CONFIG_BYTES = 1_000_000
CONFIG_VALUES = 100_000  # counted with aliases expanded, which stops alias bombs
GRID_CELLS = 1_000_000
MATRIX_ENTRIES = 100_000_000  # 800 MB as doubles; solvers hold a few copies
TEXT_MATRIX_BYTES = 250_000_000  # parsing takes several times the file's size
RESULT_MEMORY_SHARE = 0.25  # resuming and merging hold two results at once


def size_text(size: float) -> str:
    """A number of bytes in readable units.

    >>> size_text(82_000_000)
    '82 MB'
    """
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} TB"


def check_matrix_size(rows: int, columns: int, what: str = "the matrix") -> None:
    if rows * columns > MATRIX_ENTRIES:
        raise InputError(
            f"{what} would have {rows:,} × {columns:,} entries ({size_text(8.0 * rows * columns)} of memory); "
            f"the limit is {MATRIX_ENTRIES:,} entries"
        )


def check_result_size(size: float) -> None:
    import psutil

    limit = RESULT_MEMORY_SHARE * psutil.virtual_memory().total
    if size > limit:
        raise InputError(
            f"the trials' values need {size_text(size)}; the limit is {size_text(limit)}, "
            "a quarter of this machine's memory"
        )
