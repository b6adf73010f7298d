"""A file's column of labels, which may be text."""

from dataclasses import replace
from typing import Any

import numpy as np

from rdr_cli.core.errors import InputError, quoted
from rdr_cli.readers.arrays import as_array
from rdr_cli.readers.columns import dropped_variant
from rdr_cli.readers.frame import counts, drop_empty_margins
from rdr_cli.readers.numerals import value
from rdr_cli.readers.source import Found, Source
from rdr_cli.readers.table import Table
from rdr_cli.readers.text import normal_form


def label(text: str) -> str:
    """The spelling under which labels are compared.

    >>> [label(text) for text in ("1.0", "+1", " cat", "2.50")]
    ['1', '1', 'cat', '2.5']
    """
    return _as_number(normal_form(text))


def _as_number(text: str) -> str:
    try:
        return text.strip() if "_" in text else repr(float(text) + 0.0).removesuffix(".0")
    except ValueError:
        return text.strip()


def as_labels(found: Found, source: Source) -> Found:
    content, variant, notes = (
        found.content if found.labels is None else found.labels,
        found.variant,
        found.notes,
    )
    if isinstance(content, Table):
        inner = _from_table(content, source)
        variant += "".join(f" {word}" for word in content.variant) + inner.variant
        content, notes = inner.content, notes + inner.notes
    labels = column_of_labels(content)
    variant += "".join(f" {word}" for word in dropped_variant(found.dropped))
    if len(set(labels)) < len(set(map(_as_number, set(_texts(content))))):
        variant += " one spelling"
        notes += ("labels that differ only in how Unicode spells them are one class",)
    return replace(found, content=labels, variant=variant, notes=notes)


def _texts(content: Any) -> list[str]:
    array = (content.toarray() if hasattr(content, "toarray") else as_array(content)).ravel()
    return (np.char.decode(array) if array.dtype.kind == "S" else array.astype(str)).tolist()


def column_of_labels(content: Any) -> tuple[str, ...]:
    shape = np.shape(content)
    if sum(side != 1 for side in shape) > 1 or 0 in shape:
        raise InputError(f"expected one row or one column of labels, not an array of shape {shape}")
    labels = tuple(map(label, _texts(content)))
    for place, text in enumerate(labels, start=1):
        if text in ("", "nan", "NA"):
            raise InputError(f"label {place} is missing")
    return labels


def _from_table(table: Table, source: Source) -> Found:
    # All but the last row of a header go unseen.
    rows, file = table.rows[max((table.header or 0) - 1, 0) :], source.path.name + source.choice
    if not rows:
        raise InputError("the file holds no labels")
    drop_empty_margins(rows)
    if len(rows) == 1 and not source.header_rows:
        return Found(rows[0].cells[bool(source.index) :])
    indexed, corner = source.index, "".join(rows[0].cells[:1])
    if indexed is None:
        pairs = all(len(row.cells) == 2 for row in rows[1:])
        indexed = pairs and (not corner or counts([row.cells[0] for row in rows[1:]], (0, 1, 2)))
    unnamed = indexed and (len(rows[0].cells) == 1 or not corner.isdigit())
    for row in rows:
        if row.delimiter and len(row.cells) > 1 + indexed:
            raise InputError(
                f"line {row.line}: expected one label, not {len(row.cells)} cells; "
                f"{file}:NAME chooses a column by its header, and {file}:column=N by its position"
            )
    first, *rest = (" ".join(row.cells[indexed:]) for row in rows)
    recurs = normal_form(first) in map(normal_form, rest)
    # A class may have a single point, so only a lone word above numbers or repeated labels is a header.
    numbers = all(value(text) is not None for text in rest)
    lone = value(first) is None and not recurs and (numbers or len(set(rest)) < len(rest))
    header = (unnamed or lone) if table.header is None else bool(table.header)
    notes = []
    if header and table.header is None and not unnamed:
        notes.append(f"{quoted(first)} is left out as a header; {file}:header=false keeps it")
    variant = " header" * (len(table.rows) - len(rows) + header) + " index" * indexed
    return Found(rest if header else [first, *rest], variant, tuple(notes))
