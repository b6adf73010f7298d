"""Word vectors in text, as GloVe, word2vec and fastText write them: a token, then its numbers.

A token may be a comma, a quote, a number or `#`, so these lines cannot be split as a table's are.
"""

import re

from rdr_cli.readers.numerals import is_word, number
from rdr_cli.readers.source import Found
from rdr_cli.readers.table import Row, Table, is_comment

_SIZES = re.compile(r"(\d{1,18}) (\d{1,18}) *\n")
_FIRST_ROW = re.compile(r"(\S+)((?: [-+.\deE]+)+) *(?:\n|$)")


def _are_tokens(names: list[str], sized: bool) -> bool:
    """Whether they are neither data, nor a table's plain names, nor its header above dates or the like."""
    words, signs = sum(map(is_word, names)), sum(not any(map(str.isalnum, name)) for name in names)
    textual = 2 * sum(number(name) is None for name in names) > len(names)
    return textual and (sized or (words < len(names) and words + signs > 1))


def read_word_vectors(text: str, header: bool | int | None) -> Found | None:
    """The rows, each labelled with its token; None if this is another table, or one that needs no care."""
    sizes = _SIZES.match(text)
    if not (first := _FIRST_ROW.match(text, sizes.end() if sizes else 0)):
        return None
    dimension = first[2].count(" ")
    if (int(sizes[2]) != dimension) if sizes else not (is_word(first[1]) or first[1].startswith("<")):
        return None
    rows = []
    for line, written in enumerate(text.split("\n"), start=1):
        if written.strip() and not (sizes and line == 1):
            cells = written.rstrip().rsplit(" ", dimension)
            # A token may hold spaces, but one that ends in a number is a row that is too long.
            _, space, end = cells[0].rpartition(" ")
            if len(cells) <= dimension or number(cells[1]) is None or (space and number(end) is not None):
                return None
            rows.append(Row(line, cells, None, True))
    tokens = [row.cells[0] for row in rows if not is_comment(row.cells[0])]
    declared = sizes and int(sizes[1]) == len(rows) and dimension > 1
    if not (declared or _are_tokens(tokens, bool(sizes))):
        return None
    notes = []
    if sizes and int(sizes[1]) != len(rows):
        notes.append(f"line 1 declares {int(sizes[1]):,} vectors, but the file holds {len(rows):,}")
    variant = ["tokens"] * (len(tokens) < len(rows)) + ["header"] * bool(sizes)
    if sizes:  # which is the first line of any header
        header = (header - 1 or False) if header else False
    return Found(Table(rows, header, variant=tuple(variant)), notes=tuple(notes))
