"""One column of a table or matrix, or all but some: the options `column` and `without`.

Positions count from 1 as the file has them, with any index but without empty margins.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.errors import InputError, quoted
from rdr_cli.readers.arrays import checked_sparse
from rdr_cli.readers.numerals import is_entry
from rdr_cli.readers.source import Choice, Column, Found, Source, listed
from rdr_cli.readers.table import Row, Table
from rdr_cli.readers.text import normal_form

_HEADER_ROWS = 3  # among which a column's name is looked for


def choose_columns(found: Found, source: Source) -> Found:
    """The columns that the source asks for. Points lose the one that their labels come from."""
    table = found.content if isinstance(found.content, Table) else None
    chosen = [key for key in (table.name if table else None, source.column) if key is not None]
    if len(chosen) + bool(source.without) > 1:
        raise InputError("choose one column, or leave some out, but not both")
    without = list(source.without)
    if not chosen and source.labels and source.labels.part == found.variant:
        without.append(key := source.labels.column)
        remark = f"column {quoted(key) if isinstance(key, str) else key} holds the labels, so it is left out"
        found = replace(found, notes=(*found.notes, f"{remark} of the points"))
    if not (chosen or without) or (table and not table.rows):
        return found
    columns = _TableColumns(table, source) if table else _MatrixColumns(found)
    if chosen:
        key = chosen[0]
        spelled = key if isinstance(key, str) else f"column={key}"
        spelled += f" header={source.header}" * (source.header_rows > 0)
        variant = ":".join(filter(None, (found.variant.removesuffix(":"), spelled)))
        choice = Choice(found.variant, key)
        return replace(found, content=columns.only(key), variant=variant, choice=choice, labels=None)
    dropped = tuple(sorted({columns.position(key) for key in without}))
    if len(dropped) == columns.count:
        raise InputError("every column is left out")
    return replace(found, content=columns.without(dropped), dropped=dropped)


def dropped_variant(dropped: Sequence[int]) -> list[str]:
    """The words in a hash. Leading columns count as an index, however they came to be left out."""
    return [
        "index" if position == rank else f"without={position}" for rank, position in enumerate(dropped, 1)
    ]


def file_position(column: int, dropped: Sequence[int]) -> int:
    """Where the file has this column of what was read, both counted from 1."""
    for position in dropped:
        column += position <= column
    return column


def _from_left(position: int, count: int) -> int:
    if abs(position) > count:
        raise InputError(f"there is no column {position}, since there are {count}")
    return position if position > 0 else count + 1 + position


def _unknown(name: str, names: Sequence[str]) -> InputError:
    known = f"; the first row has {listed(list(names))}" if names else ""
    position = name if name.removeprefix("-").isdecimal() else "N"
    return InputError(
        f"no one column is named {quoted(name)}{known}; :column={position} chooses by position, from 1"
    )


def _places(name: str, names: Sequence[str]) -> list[int]:
    exact = [place for place, each in enumerate(names) if each == name]
    return exact or [place for place, each in enumerate(names) if normal_form(each) == normal_form(name)]


class _MatrixColumns:
    def __init__(self, found: Found) -> None:
        if np.ndim(found.content) != 2:
            raise InputError(f"an array of shape {np.shape(found.content)} has no columns to choose among")
        self.matrix, self.names, self.count = found.content, found.names, found.content.shape[1]

    def position(self, key: Column) -> int:
        if isinstance(key, int):
            return _from_left(key, self.count)
        if len(places := _places(key, self.names)) != 1:
            raise _unknown(key, self.names)
        return places[0] + 1

    def only(self, key: Column) -> Any:
        return self._take([self.position(key) - 1])

    def without(self, dropped: Sequence[int]) -> Any:
        return self._take(np.delete(np.arange(self.count), np.subtract(dropped, 1)))

    def _take(self, places: Any) -> Any:
        sparse = scipy.sparse.issparse(self.matrix)
        return (checked_sparse(self.matrix).tocsr() if sparse else self.matrix)[:, places]


class _TableColumns:
    def __init__(self, table: Table, source: Source) -> None:
        self.table, self.source, self.rows = table, source, table.rows
        self.width = len(self.rows[-1].cells)
        self.named = 0  # the rows down to the one in which a column's name was found
        whole = [i for i, row in enumerate(self.rows) if self._is_whole(row)]
        self.start = next((i for i in whole if any(map(is_entry, self.rows[i].cells))), whole[0])
        spanned = [row for row in self.rows[max(self.start - 1, 0) :] if self._is_whole(row)]
        filled = (i for i in range(self.width) if any(row.cells[i] for row in spanned))
        self.margin = next(filled, 0)
        self.count = max(filled, default=self.margin) + 1 - self.margin

    def _is_whole(self, row: Row) -> bool:
        return len(row.cells) == self.width

    def _lacks_first(self, row: Row) -> bool:
        """R leaves out the name above the rows' own; elsewhere a separator ends each row but the header."""
        return len(row.cells) == self.width - 1 and self.margin + self.count == self.width

    def position(self, key: Column) -> int:
        if isinstance(key, int):
            return _from_left(key, self.count)
        headers = [i for i, row in enumerate(self.rows[:-1]) if self.width - len(row.cells) in (0, 1)]
        for i in headers[:_HEADER_ROWS]:
            row = self.rows[i]
            if len(places := _places(key, row.cells)) == 1 and self._may_name(i, key):
                self.named = max(self.named, i + 1)
                if not 0 < (position := places[0] + self._lacks_first(row) + 1 - self.margin) <= self.count:
                    raise InputError(f"the column {quoted(key)} is empty")
                return position
        raise _unknown(key, self.rows[headers[0]].cells if headers else ())

    def _may_name(self, place: int, name: str) -> bool:
        """A cell in a row of data is no column's name, though it may be spelled as one."""
        if place < max(self.start, self.source.header_rows) or not is_entry(name):
            return True
        if place > self.start:
            return False
        cells = [cell for cell in self.rows[place].cells if cell.isdecimal()]
        rising = list(map(int, cells)) == sorted(set(map(int, cells)))
        could_be_position = name.isdecimal() and int(name) <= self.count
        whole = len(cells) == sum(map(is_entry, self.rows[place].cells))
        return bool(self.table.header) or not could_be_position or (whole and rising)

    def _body(self, start: int) -> list[Row]:
        for row in self.rows[start:]:
            if not self._is_whole(row):
                raise InputError(
                    f"line {row.line}: the row has {len(row.cells)} entries, but the last has {self.width}"
                )
        return self.rows[start:]

    def only(self, key: Column) -> Table:
        place, header = self.margin + self.position(key) - 1, self.table.header
        start = max(self.named, self.source.header_rows)
        if not start and header is not False:
            first = self.rows[self.start].cells
            words_above = self.start > 0 and self.width - len(self.rows[self.start - 1].cells) in (0, 1)
            start = self.start + (not words_above and (bool(header) or not first[self.margin]))
        cells = [Row(row.line, [row.cells[place]], row.delimiter) for row in self._body(start)]
        if not cells:
            raise InputError("the file holds nothing under its header")
        if start:
            cells, header = [Row(self.rows[start - 1].line, ["name"]), *cells], 1
        return replace(self.table, rows=cells, header=header)

    def without(self, dropped: Sequence[int]) -> Table:
        places = {self.margin + position - 1 for position in dropped}

        def cut(row: Row) -> Row:
            if self.width - len(row.cells) not in (0, 1):  # a title
                return row
            cells = [cell for i, cell in enumerate(row.cells, self._lacks_first(row)) if i not in places]
            return Row(row.line, cells or [""], row.delimiter, row.labelled and 0 not in places)

        # A short row of numbers must not pass for a title, and then fit once the others are cut.
        short = (i for i, row in enumerate(self.rows[: self.start]) if all(map(is_entry, row.cells)))
        self._body(next((i for i in short if not (self.table.header or i < self.named)), self.start))
        rows, header = list(map(cut, self.rows)), self.table.header
        if self.named and any(map(is_entry, rows[self.named - 1].cells)):  # or it would be taken for data
            header = max(self.named, self.source.header_rows)
        return replace(self.table, rows=rows, header=header)
