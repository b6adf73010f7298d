"""Headers of several rows, as pandas writes them.

Each level of the columns' names has a row, which starts with a gap for each column of the index or with the
level's own name. A last row may hold only the index's name. A level of numbers looks like a row of data.
"""

import itertools
from collections.abc import Callable, Sequence

from rdr_cli.readers.numerals import is_word

LEVELS = 6  # the most rows of a header that are looked for among the numbers

Cells = Sequence[str]


def blanks(cells: Cells) -> int:
    """How many of the first cells are empty."""
    return next((i for i, cell in enumerate(cells) if cell), len(cells))


def is_grouped(names: Cells) -> bool:
    """Whether a name stands over several columns: repeated, or in a merged cell."""
    return any(name in ("", before) for before, name in itertools.pairwise(names[blanks(names) :]))


def may_have_levels(top: Cells) -> bool:
    """Whether further levels may follow this first row of a header."""
    return not top[0] or is_grouped(top)


def index_width(top: Cells) -> int:
    return 1 + blanks(top[1:])


def numeric_levels(top: Cells | None, rows: Sequence[Cells], indexed: Callable[[int], bool]) -> int:
    """How many of the first rows belong to the header, although they hold numbers.

    `top` is the first row of words above them, if any. `indexed` tells whether an index starts at a row.
    """
    depth = index_width(top or rows[0])
    if depth >= len(rows[0]) or (top and not may_have_levels(top)):
        return 0
    count = blanks([cells[depth - 1] for cells in rows[:-1]])
    if top and not count and is_word(rows[0][0]):  # the levels have names
        count = next((i for i, cells in enumerate(rows) if not is_word(cells[0])), 0)
        count = count if indexed(count) else 0
        if not count and top[0] and len(rows) > 2 and not any(rows[1][depth:]):
            count = 1
    if 0 < count < len(rows) - 1 and not any(rows[count][depth:]):
        return count + 1  # with the index's name
    # Without an index below it, an empty first cell is a missing entry.
    if top:
        return count if not top[depth - 1] or indexed(count) else 0
    return count if count > 1 and (is_word(rows[count][0]) or indexed(count)) else 0
