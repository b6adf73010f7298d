"""A table's rows as a matrix: the numbers inside its title, header and index.

What is surely a header or index is left out, with a note if it is made of numbers. What may be one is
kept with a note, or refused where it probably is one. The options `header` and `index` settle each.
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError, quoted
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.readers.numerals import COMPLEX, fault, number
from rdr_cli.readers.source import Found, Source
from rdr_cli.readers.table import MISSING, Row

_TRUTH = {"true": 1.0, "false": 0.0}
_INDEX_NAME = re.compile(r"(?i:index|idx|id|row|row[._ ]?names?|unnamed: 0(\.\d)?|level_0)|\.\.\.1")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_NUMERIC_START = re.compile(r"[-+]?\.?\d")


def value(cell: str) -> float | None:
    found = number(cell.replace(",", "."))
    return _TRUTH.get(cell.lower()) if found is None else found


def counts(cells: Sequence[str], starts: Sequence[int] = (0, 1)) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    return any(all(cell == str(i) for i, cell in enumerate(cells, start)) for start in starts)


def drop_empty_margins(rows: list[Row]) -> None:
    """Remove columns at either side that are empty throughout, as from a separator that ends each line."""
    for _ in ("left", "right"):
        empty = min(next((i for i, cell in enumerate(r.cells) if cell), len(r.cells)) for r in rows)
        for row in rows:
            row.cells[:] = row.cells[empty:][::-1]


def read_frame(rows: list[Row], source: Source) -> Found:
    if not rows:
        raise InputError("the file holds no numbers")
    frame = _Frame(rows, source)
    frame.find_header()
    frame.find_index()
    frame.question_first_row()
    matrix = _matrix(frame.body, frame.hint())
    if frame.names is None and _may_be_triplets(matrix):
        frame.notes.append(
            "read as a dense table; if its lines are row, column and value, give it a Matrix Market header"
        )
    return Found(matrix, " ".join(frame.variant), tuple(frame.notes))


class _Frame:
    def __init__(self, rows: list[Row], source: Source) -> None:
        self.source, self.file = source, source.path.name + source.choice
        start = _first_row(rows)
        self.above, self.body = rows[:start], rows[start:]
        self.names: list[str] | None = None
        self.notes: list[str] = []
        self.variant: list[str] = []
        # A column with a name and no values is a fault, not a margin.
        drop_empty_margins([r for r in self.above[-1:] if len(r.cells) == len(rows[-1].cells)] + self.body)
        if any(re.fullmatch(r"true|false|[-+.,\d]+d[-+]?\d+", cell.lower()) for cell in self.body[0].cells):
            self.variant.append("first row")

    def labels(self, start: int = 0) -> list[str]:
        return [row.cells[0] for row in self.body[start:]]

    def has_row_names(self, start: int = 0) -> bool:
        labels = self.labels(start)
        words = all(label[:1].isalpha() and not _is_entry(label) for label in labels)
        return (words and (len(labels) > 1 or bool(self.above))) or all(r.labelled for r in self.body[start:])

    def find_header(self) -> None:
        header, width, first = self.source.header, len(self.body[-1].cells), self.body[0]
        for row in self.above:
            cells = row.cells if len(row.cells) == width else row.cells[:1]
            if header is None and any(map(_NUMERIC_START.match, cells)):
                self.notes.append(
                    f"line {row.line} is not all numbers, so it is left out as a title or header"
                )
                break
        words = self.above[-1].cells if self.above else []
        if len(words) == width and all(words[1:]):
            if header is False:
                self.body.insert(0, self.above[-1])
            else:
                self.names = words
        elif words and len(words) == width - 1 and self._is_indexed():
            self.names = ["", *words]
        elif len(self.body) > 1 and (header or (header is None and self._is_default_header(first.cells))):
            self.names = [""] * (width - len(first.cells)) + self.body.pop(0).cells
            self.variant.append("header")
            if header is None:
                self.notes.append(f"line {first.line} numbers the columns, so it is left out as a header")
        elif header:
            raise InputError("the file holds no row of numbers under its header")

    def _is_indexed(self, start: int = 0) -> bool:
        labels = self.labels(start)
        return bool(self.source.index) or self.has_row_names(start) or (len(labels) > 1 and counts(labels))

    def _is_default_header(self, cells: list[str]) -> bool:
        """The columns' numbers, after a gap or a name for the index."""
        if len(cells) == len(self.body[-1].cells) - 1:
            return counts(cells, [0]) and self._is_indexed(1)
        corner = len(cells) > 1 and (not cells[0] or bool(_INDEX_NAME.fullmatch(cells[0])))
        return corner and ((len(cells) > 2 and counts(cells[1:], [0])) or self._is_indexed(1))

    def find_index(self) -> None:
        if self.source.index is not None:
            if self.source.index:
                self._drop_column()
            return
        while min(len(row.cells) for row in self.body) > 1:  # a frame that was saved twice has two
            labels, name = self.labels(), self.names[0] if self.names else None
            counting, known = counts(labels), bool(_INDEX_NAME.fullmatch(name or ""))
            if name != "" and not self.has_row_names() and not (counting and (known or name == "X")):
                self._question_first_column(labels, counting, known)
                return
            self.notes.append(
                f"the column that starts with {quoted(labels[0])} is left out as an index; "
                f"{self.file}:index=false keeps it"
            )
            self._drop_column()

    def _drop_column(self) -> None:
        if lone := next((row for row in self.body if len(row.cells) == 1), None):
            raise InputError(f"line {lone.line}: the row holds nothing beside its index")
        self.body = [Row(row.line, row.cells[1:], row.delimiter) for row in self.body]
        self.names = self.names and self.names[1:]
        self.variant.append("index")

    def _question_first_column(self, labels: list[str], counting: bool, known: bool) -> None:
        settle = f"write {self.file}:index=true to leave it out, or :index=false"
        if known and self.names:
            raise InputError(f"the column {quoted(self.names[0])} may be an index; {settle} to keep it")
        whole = all(map(str.isdigit, labels)) and len(set(labels)) == len(labels) > 1
        short = bool(self.above) and len(self.above[-1].cells) == len(self.body[0].cells) - 1
        apart = all(_is_fraction(cell) for row in self.body for cell in row.cells[1:])
        if whole and (short or (counting and (len(labels) > 2 or apart or self.names))):
            self.notes.append(f"column 1 may be an index, but is read as data; {settle} to confirm")

    def question_first_row(self) -> None:
        first, rest = self.body[0], self.body[1:]
        if self.source.header is not None or self.names is not None or not rest or not counts(first.cells):
            return
        apart = all(_is_fraction(cell) for row in rest for cell in row.cells)
        width, from_zero = len(first.cells), first.cells[0] == "0"
        doubt = f"line {first.line}: the first row counts up, so it may be a header"
        settle = f"write {self.file}:header=true to leave it out, or :header=false"
        if (width > 3 and from_zero) or (width > 2 and apart):
            raise InputError(f"{doubt}; {settle} to keep it")
        if width > 1 or (from_zero and apart):
            self.notes.append(f"{doubt}, but is read as data; {settle} to confirm")

    def hint(self) -> str:
        """The option that may explain a fault in the first row."""
        first, labels = self.body[0].cells, self.labels()
        if (
            self.source.index is None
            and len(first) > 1
            and len(labels) > 1
            and not any(map(_is_entry, labels))
        ):
            return f"; if the first column holds names, write {self.file}:index=true"
        if self.source.header is None and self.names is None and not all(_is_entry(c) for c in first if c):
            return f"; if this row holds names, write {self.file}:header=true"
        return ""


def _is_fraction(cell: str) -> bool:
    return not cell.lstrip("+-").isdigit()


def _is_entry(cell: str) -> bool:
    """Whether a cell is meant as an entry, sound or not, rather than as a word."""
    return value(cell) is not None or bool(COMPLEX.fullmatch(cell) or MISSING.fullmatch(cell))


def _first_row(rows: list[Row]) -> int:
    """Skip leading lines of words. A line as wide as the table and partly numbers is a faulty row."""
    width = len(rows[-1].cells)
    logical = any(cell.lower() in _TRUTH for cell in rows[-1].cells)
    for start, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        if {cell.lower() for cell in filled} <= _TRUTH.keys() and not logical:
            continue  # the header of a table of counts
        wordless = [_is_entry(cell) or not any(map(str.isalpha, cell)) for cell in filled]  # such as 1/3
        partly = (
            len(row.cells) == width and any(wordless) and (wordless[0] or sum(wordless) >= len(filled) - 1)
        )
        if filled and (all(map(_is_entry, filled)) or partly):
            return start
    word = next((cell for cell in row.cells if cell and not _is_entry(cell)), "")
    raise InputError(f"line {row.line}: the file holds no row of numbers; {fault(word)}")


def _matrix(rows: list[Row], hint: str) -> Array:
    """The numbers, or a message that gives the row and column of the first fault."""
    _check_commas(rows)
    width = len(rows[0].cells)
    check_matrix_size(len(rows), width)
    values = []
    for place, (line, cells, *_) in enumerate(rows, start=1):
        where = f"line {line}: row {place}, column"
        if len(cells) != width:
            column = min(len(cells), width) + 1
            raise InputError(f"{where} {column}: the row has {len(cells)} entries, but row 1 has {width}")
        try:  # the common case, at the speed of C
            row = np.array(list(map(float, cells)))
            sound = "_" not in "".join(cells) and np.isfinite(row).all()
        except ValueError:
            sound = False
        if not sound:
            numbers = [value(cell) for cell in cells]
            for column, each in enumerate(numbers):
                if each is None or not math.isfinite(each):
                    raise InputError(
                        f"{where} {column + 1}: {fault(cells[column])}{hint if place == 1 else ''}"
                    )
            row = np.array(numbers)
        values.append(row)
    return np.array(values)


def _check_commas(rows: list[Row]) -> None:
    """Commas inside entries are decimal, unless they could as well group thousands."""
    commas = [cell for row in rows for cell in row.cells if "," in cell and value(cell) is not None]
    points = (cell for row in rows for cell in row.cells if "." in cell and value(cell) is not None)
    if commas and (point := next(points, None)):
        raise InputError(f"{quoted(commas[0])} and {quoted(point)} mix decimal commas and points")
    if commas and rows[0].delimiter != ";" and all(map(_THOUSANDS.fullmatch, commas)):
        raise InputError(
            f"the comma in {quoted(commas[0])} may be decimal or group thousands; "
            "write decimals with a point, and no grouping"
        )


def _may_be_triplets(matrix: Array) -> bool:
    """Whether the rows are distinct places with a value each, as MATLAB's `spconvert` takes them."""
    places = matrix[:, :2]
    if matrix.shape[1:] != (3,) or len(matrix) < 4 or places.min() < 0 or (places % 1).any():
        return False
    sized = matrix[0, 2] == len(matrix) - 1 and (places <= places[0]).all()
    return bool(sized or ((matrix[:, 2] % 1).any() and len(np.unique(places, axis=0)) == len(matrix)))
