"""A file's column of labels, which may be text."""

from typing import Any

import numpy as np

from rdr_cli.core.errors import InputError, quoted
from rdr_cli.readers.frame import counts, drop_empty_margins, value
from rdr_cli.readers.source import Found, Source
from rdr_cli.readers.table import Row


def label(text: str) -> str:
    """The spelling under which labels are compared.

    >>> [label(text) for text in ("1.0", "+1", " cat", "2.50")]
    ['1', '1', 'cat', '2.5']
    """
    try:
        return text.strip() if "_" in text else repr(float(text) + 0.0).removesuffix(".0")
    except ValueError:
        return text.strip()


def as_labels(found: Found, source: Source) -> Found:
    if isinstance(found.content, list):
        inner = _from_table(found.content, source)
        found = Found(inner.content, found.variant + inner.variant, found.notes + inner.notes)
    return Found(column_of_labels(found.content), found.variant, found.notes)


def column_of_labels(content: Any) -> tuple[str, ...]:
    shape = np.shape(content)
    if sum(side != 1 for side in shape) > 1 or 0 in shape:
        raise InputError(f"expected one row or one column of labels, not an array of shape {shape}")
    array = content.toarray() if hasattr(content, "toarray") else np.asarray(content)
    labels = tuple(map(label, array.ravel().astype(str).tolist()))
    for place, text in enumerate(labels, start=1):
        if text in ("", "nan", "NA"):
            raise InputError(f"label {place} is missing")
    return labels


def _from_table(rows: list[Row], source: Source) -> Found:
    if not rows:
        raise InputError("the file holds no labels")
    drop_empty_margins(rows)
    if len(rows) == 1:
        return Found(rows[0].cells[bool(source.index) :])
    indexed = source.index
    if indexed is None:
        pairs = all(len(row.cells) == 2 for row in rows[1:])
        indexed = pairs and (not rows[0].cells[0] or counts([row.cells[0] for row in rows[1:]], (0, 1, 2)))
    unnamed = indexed and (len(rows[0].cells) == 1 or not rows[0].cells[0].isdigit())
    for row in rows:
        if row.delimiter and len(row.cells) > 1 + indexed:
            raise InputError(
                f"line {row.line}: expected one label, not {len(row.cells)} cells; "
                f"{source.path.name}:NAME chooses a column by its header"
            )
    first, *rest = (" ".join(row.cells[indexed:]) for row in rows)
    # A class may have a single point, so only a lone word above numbers or repeated labels is a header.
    numbers = all(value(text) is not None for text in rest)
    lone = value(first) is None and first not in rest and (numbers or len(set(rest)) < len(rest))
    named = source.name is not None and not rows[0].delimiter and first == "name"
    header = (unnamed or named or lone) if source.header is None else source.header or named
    notes = []
    if header and source.header is None and not (unnamed or named):
        notes.append(f"{quoted(first)} is left out as a header; {source.path.name}:header=false keeps it")
    return Found(rest if header else [first, *rest], " header" * header + " index" * indexed, tuple(notes))
