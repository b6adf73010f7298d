"""A table's rows as a matrix: the numbers inside its title, header and index.

What is surely a header or index is left out, with a note if it is made of numbers. What may be one is
kept with a note, or refused where it probably is one. The options `header` and `index` settle each.
"""

import itertools
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError, quoted
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.readers.columns import file_position
from rdr_cli.readers.levels import LEVELS, blanks, index_width, is_grouped, may_have_levels, numeric_levels
from rdr_cli.readers.numerals import TRUTH, fault, is_entry, is_word, value
from rdr_cli.readers.source import Found, Source
from rdr_cli.readers.table import Row

_INDEX_NAME = re.compile(r"(?i:index|idx|id|row|row[._ ]?names?|unnamed: 0(\.\d)?|level_0)|\.\.\.1")
_TOTAL = re.compile(r"(?i:(grand )?totals?|sum|all|mean|average):?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_ROWS_SAMPLED, _POSITIONS_SHOWN = 100, 50  # for the advice in a message
_NUMERIC_START = re.compile(r"[-+]?\.?\d")


def counts(cells: Sequence[str], starts: Sequence[int] = (0, 1)) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    return any(all(cell == str(i) for i, cell in enumerate(cells, start)) for start in starts)


def _rises(cells: Sequence[str]) -> bool:
    """Whether the cells are whole numbers, each above the last."""
    return all(map(str.isdecimal, cells)) and all(int(a) < int(b) for a, b in itertools.pairwise(cells))


def drop_empty_margins(rows: list[Row]) -> None:
    """Remove columns at either side that are empty throughout, as from a separator that ends each line."""
    for _ in ("left", "right"):
        empty = min(next((i for i, cell in enumerate(r.cells) if cell), len(r.cells)) for r in rows)
        for row in rows:
            row.cells[:] = row.cells[empty:][::-1]


def read_frame(found: Found, source: Source) -> Found:
    """The matrix in the table that was found."""
    if not found.content.rows:
        raise InputError("the file holds no numbers")
    frame = _Frame(found, source)
    frame.find_levels()
    frame.find_header()
    frame.question_last_row()
    frame.find_index()
    frame.question_first_row()
    matrix = _matrix(frame.body, frame.hint)
    if frame.names is None and _may_be_triplets(matrix):
        frame.notes.append(
            "read as a dense table; if its lines are row, column and value, give it a Matrix Market header"
        )
    variant = " ".join([found.variant, *frame.variant]).strip()
    notes = (*found.notes, *frame.notes)
    return replace(found, content=matrix, variant=variant, notes=notes, dropped=tuple(frame.dropped))


class _Frame:
    def __init__(self, found: Found, source: Source) -> None:
        rows, self.header = found.content.rows, found.content.header
        self.file, self.dropped = source.path.name + source.choice, list(found.dropped)
        # An index that is left out already must not take the next column with it.
        self.index = False if source.index and 1 in self.dropped else source.index
        start = _first_row(rows)
        if start is None:
            word = next((cell for cell in rows[-1].cells if cell and not is_entry(cell)), "")
            advice = self._without(rows[-1:]) if any(map(is_entry, rows[-1].cells)) else ""
            raise InputError(f"line {rows[-1].line}: the file holds no row of numbers; {fault(word)}{advice}")
        self.above, self.body = rows[:start], rows[start:]
        self.names: list[str] | None = None
        self.notes: list[str] = []
        self.variant = list(found.content.variant)
        # A column with a name and no values is a fault, not a margin.
        drop_empty_margins([r for r in self.above[-1:] if len(r.cells) == len(rows[-1].cells)] + self.body)
        self.width = len(self.body[-1].cells)  # with any index
        if any(re.fullmatch(r"true|false|[-+.,\d]+d[-+]?\d+", cell.lower()) for cell in self.body[0].cells):
            self.variant.insert(0, "first row")
        if type(self.header) is int:
            self._extend_header(self.header - start)

    def _extend_header(self, rows: int) -> None:
        if rows >= len(self.body):
            raise InputError("the file holds no row of numbers under its header")
        for _ in range(rows):
            self.above.append(self.body.pop(0))
            self.variant.append("header")

    def labels(self, start: int = 0) -> list[str]:
        return [row.cells[0] for row in self.body[start:]]

    def has_row_names(self, start: int = 0) -> bool:
        labels = self.labels(start)
        words = all(map(is_word, labels))
        return (words and (len(labels) > 1 or bool(self.above))) or all(r.labelled for r in self.body[start:])

    def _levels(self) -> list[list[str]]:
        """The rows above the numbers that may name the columns."""
        return [row.cells for row in self.above if len(row.cells) == self.width and any(row.cells[1:])]

    def find_levels(self) -> None:
        """Take a header of several rows, and the index that it shows."""
        rows, top = [row.cells for row in self.body[: LEVELS + 1]], next(iter(self._levels()), None)
        if self.header is False or any(len(cells) != self.width for cells in rows):
            return
        more = 0 if type(self.header) is int else numeric_levels(top, rows, self._is_indexed)
        if more:
            self.notes.append(
                f"line {self.body[more - 1].line} ends a header of several rows; "
                f"{self.file}:header=N sets their number"
            )
            self._extend_header(more)
        if len(levels := self._levels()) > 1 and may_have_levels(levels[0]):
            depth = index_width(levels[0])
            names_index = not any(self.above[-1].cells[depth:])
            if more or names_index or (depth > 1 and not any(levels[-1][1:depth])):
                self.names = [""] * depth + [name or "?" for name in levels[-1][depth:]]

    def find_header(self) -> None:
        if self.names:
            return
        header, width, first = self.header, self.width, self.body[0]
        for row in self.above:
            cells = row.cells if len(row.cells) == width else row.cells[:1]
            if header is None and any(map(_NUMERIC_START.match, cells)):
                self.notes.append(
                    f"line {row.line} is not all numbers, so it is left out as a title or header"
                )
                break
        words = self.above[-1].cells if self.above else []
        filled = words[max(blanks(words), 1) :]  # after a gap for each column of the index
        if len(words) == width and all(filled) and (all(words[1:]) or len(filled) + self.has_row_names() > 1):
            if header is False:
                self.body.insert(0, self.above[-1])
            else:
                self.names = words
        elif words and len(words) == width - 1 and self._is_indexed():
            self.names = ["", *words]
        elif type(header) is int:
            return
        elif len(self.body) > 1 and (header or (header is None and self._is_default_header(first.cells))):
            names = self.body.pop(0).cells
            lacking = width - len(names)  # R leaves out one name, that of the index
            self.names = [""] * lacking + names if lacking < 2 else None
            self.variant.append("header")
            if header is None:
                self.notes.append(f"line {first.line} numbers the columns, so it is left out as a header")
        elif header:
            raise InputError("the file holds no row of numbers under its header")

    def _is_indexed(self, start: int = 0) -> bool:
        labels = self.labels(start)
        return bool(self.index) or self.has_row_names(start) or (len(labels) > 1 and counts(labels))

    def _is_default_header(self, cells: list[str]) -> bool:
        """The columns' numbers, after a gap or a name for the index."""
        if len(cells) == len(self.body[-1].cells) - 1:
            return counts(cells, [0]) and self._is_indexed(1)
        numbers = cells[max(blanks(cells), 1) :]
        corner = len(cells) > 1 and (not cells[0] or bool(_INDEX_NAME.fullmatch(cells[0])))
        return corner and ((len(numbers) > 1 and counts(numbers, [0])) or self._is_indexed(1))

    def find_index(self) -> None:
        if self.index is not None:
            if self.index:
                self._drop_column()
            return
        while min(len(row.cells) for row in self.body) > 1:  # a frame that was saved twice has two
            labels, name = self.labels(), self.names[0] if self.names else None
            counting, known = counts(labels), bool(_INDEX_NAME.fullmatch(name or ""))
            if name != "" and not self.has_row_names() and not (counting and (known or name == "X")):
                self._question_first_column(labels, counting, known)
                return
            advice = f"; {self.file}:index=false keeps it" if is_entry(labels[0]) else ""
            self.notes.append(
                f"the column that starts with {quoted(labels[0])} is left out as an index{advice}"
            )
            self._drop_column()
            pairs = set(zip(labels, self.labels(), strict=True))
            if self.names and self.names[0] and len(set(labels)) < len(pairs) == len(labels):
                self._question_inner_level()
            if self.names and "" in labels and labels[0] and len(self._levels()) > 1:
                self.names[0] = ""  # cells are merged only in the outer levels of an index

    def _question_inner_level(self) -> None:
        """An index that repeats may go on in the next column, as the numbers of replicates do."""
        inner, position = self.labels(), file_position(1, self.dropped)
        if all(map(str.isdigit, inner)) and len(set(inner)) < len(inner):
            self.notes.append(
                f"column {position} may be part of the index, but is read as data; "
                f"{self.file}:without={position} leaves it out"
            )

    def _drop_column(self) -> None:
        if lone := next((row for row in self.body if len(row.cells) == 1), None):
            raise InputError(f"line {lone.line}: the row holds nothing beside its index")
        self.body = [Row(row.line, row.cells[1:], row.delimiter) for row in self.body]
        self.names = self.names and self.names[1:]
        self.dropped = sorted([*self.dropped, file_position(1, self.dropped)])

    def _question_first_column(self, labels: list[str], counting: bool, known: bool) -> None:
        position = file_position(1, self.dropped)
        option = "index=true" if position == 1 else f"without={position}"
        settle = f"write {self.file}:{option} to leave it out, or :index=false"
        if known and self.names:
            raise InputError(f"the column {quoted(self.names[0])} may be an index; {settle} to keep it")
        whole = all(map(str.isdigit, labels)) and len(set(labels)) == len(labels) > 1
        short = bool(self.above) and len(self.above[-1].cells) == len(self.body[0].cells) - 1
        apart = all(_is_fraction(cell) for row in self.body for cell in row.cells[1:])
        tiered = len(self._levels()) > 1 and is_grouped(self._levels()[0]) and not self.dropped
        if whole and (short or tiered or (counting and (len(labels) > 2 or apart or self.names))):
            self.notes.append(f"column {position} may be an index, but is read as data; {settle} to confirm")

    def question_first_row(self) -> None:
        first, rest = self.body[0], self.body[1:]
        if self.header is not None or not rest:
            return
        apart = all(_is_fraction(cell) for row in rest for cell in row.cells)
        if len(levels := self._levels()) == 1 and levels[0][0] and is_grouped(levels[0]):
            self._question_level(levels[0])
            return
        # Beside named rows, years or doses above the columns look like one more row.
        scale = bool(self.dropped) and not self.above and _rises(first.cells)
        if self.names is not None or not (counts(first.cells) or scale):
            return
        width, from_zero = len(first.cells), first.cells[0] == "0"
        doubt = f"line {first.line}: the first row counts up, so it may be a header"
        settle = f"write {self.file}:header=true to leave it out, or :header=false"
        if (width > 3 and from_zero) or (width > 2 and apart):
            raise InputError(f"{doubt}; {settle} to keep it")
        if width > 1 or (from_zero and apart):
            self.notes.append(f"{doubt}, but is read as data; {settle} to confirm")

    def question_last_row(self) -> None:
        if (name := (last := self.body[-1]).cells[0]) and _TOTAL.fullmatch(name):
            self.notes.append(
                f"line {last.line}, {quoted(name)}, is read as data; delete it if it sums the rest"
            )

    def _question_level(self, top: list[str]) -> None:
        """With no index beside it, a level of names that are numbers looks like any row."""
        whole = [not any(map(_is_fraction, row.cells)) for row in self.body[:LEVELS]]
        more, above = [*whole, False].index(False), len(self.above)
        names = list(zip(top[::-1], *(row.cells[::-1] for row in self.body[:more]), strict=False))
        if len(set(names)) < len(names):  # the full names of columns differ
            return
        rest = [cell for row in self.body[more:_ROWS_SAMPLED] for cell in row.cells]
        apart = bool(more and rest) and all(map(_is_fraction, rest))
        doubt = f"line {self.body[0].line}: a name above it spans columns, so it may belong to the header"
        settle = (
            f"write {self.file}:header={above + (more if apart else 1)} to leave it out, or :header={above}"
        )
        if apart:
            raise InputError(f"{doubt}; {settle} to keep it")
        if more:
            self.notes.append(f"{doubt}, but is read as data; {settle} to confirm")

    def hint(self, row: int, column: int) -> str:
        """The option that may explain a fault at this place in the body."""
        labels, cells = self.labels(), self.body[row].cells
        if labels[0] == "[1":
            return "; this is a matrix as R prints it, with few digits, so save it with write.csv"
        levels = len(list(itertools.takewhile(is_word, labels)))  # each starts with its own name
        gaps = blanks(labels[:LEVELS]) or (levels if levels < min(LEVELS, len(labels)) else 0)
        if row == 0 and not self.header and gaps > 1:
            options = (
                f"header={len(self.above) + gaps}{':index=true' * bool(labels[0] and counts(labels[gaps:]))}"
            )
            return f"; if the first rows hold names, write {self.file}:{options}"
        if len(labels) > 2 and len(cells) == 1 and _text_columns(self.body):
            return ""
        if len(cells) > 1 and len(labels) > 1:
            if column == 0 and self.index is None and not self.dropped and not any(map(is_entry, labels)):
                return f"; if the first column holds names, write {self.file}:index=true"
            if column in _text_columns(self.body):
                return self._without(self.body)
        words = [not is_entry(cell) for cell in cells if cell]
        open_header = self.names is None or any(map(is_grouped, self._levels()))
        if not self.header and (
            open_header and any(words) if row == 0 else row < LEVELS and words and all(words)
        ):
            rows = len(self.above) + row + 1 if row or self._levels() else "true"
            return f"; if this row holds names, write {self.file}:header={rows}"
        return ""

    def _without(self, rows: list[Row]) -> str:
        positions = [str(file_position(column + 1, self.dropped)) for column in _text_columns(rows)]
        which = "such columns" if len(positions) > 1 else "that column"
        return f"; {self.file}:without={','.join(positions[:_POSITIONS_SHOWN])} leaves {which} out"


def _text_columns(rows: list[Row]) -> list[int]:
    """Those in which most cells are no numbers."""
    columns = zip(*(row.cells for row in rows[:_ROWS_SAMPLED]), strict=False)
    return [i for i, cells in enumerate(columns) if 2 * sum(value(c) is None for c in cells) > len(cells)]


def _is_fraction(cell: str) -> bool:
    return not cell.lstrip("+-").isdigit()


def _first_row(rows: list[Row]) -> int | None:
    """Skip leading lines of words. A line as wide as the table and partly numbers is a faulty row."""
    width = len(rows[-1].cells)
    logical = any(cell.lower() in TRUTH for cell in rows[-1].cells)
    for start, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        if {cell.lower() for cell in filled} <= TRUTH.keys() and not logical:
            continue  # the header of a table of counts
        wordless = [is_entry(cell) or not any(map(str.isalpha, cell)) for cell in filled]  # such as 1/3
        partly = (
            len(row.cells) == width and any(wordless) and (wordless[0] or sum(wordless) >= len(filled) - 1)
        )
        if filled and (all(map(is_entry, filled)) or partly):
            return start
    return None


def _matrix(rows: list[Row], hint: Callable[[int, int], str]) -> Array:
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
                    raise InputError(f"{where} {column + 1}: {fault(cells[column])}{hint(place - 1, column)}")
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
