"""Numbers in a file's text. Each is read whole, or refused with its line."""

import io
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError, quoted

COMPLEX = re.compile(r"\(?[-+\d.eE ]{0,99}\d[ij]\)?|\([^,]+,[^,]+\)")
MISSING = re.compile(r"n/?a|null|none|-+|\?|#[a-z/0]+[!?]?", re.IGNORECASE)
TRUTH = {"true": 1.0, "false": 0.0}
_EXPONENTS = str.maketrans("dD", "ee")  # Fortran writes 2.5D-01


def number(text: str) -> float | None:
    try:
        return None if "_" in text else float(text.translate(_EXPONENTS))
    except ValueError:
        return None


def value(cell: str) -> float | None:
    """A table's cell, which may also have a decimal comma, or be True or False."""
    found = number(cell.replace(",", "."))
    return TRUTH.get(cell.lower()) if found is None else found


def is_entry(cell: str) -> bool:
    """Whether a cell is meant as an entry, sound or not, rather than as a word."""
    return value(cell) is not None or bool(COMPLEX.fullmatch(cell) or MISSING.fullmatch(cell))


def is_word(cell: str) -> bool:
    return cell[:1].isalpha() and not is_entry(cell)


def fault(text: str) -> str:
    """Why the text is no entry of a matrix."""
    if not text:
        return "the cell is empty"
    if COMPLEX.fullmatch(text):
        return f"{quoted(text)} is complex; rdr works with real matrices"
    return f"{quoted(text)} is not a finite number"


@dataclass(frozen=True)
class Block:
    """Lines of numbers between spaces, in a format that declares how many there are."""

    text: str
    line: int  # where it starts in the file

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        for offset, line in enumerate(io.BytesIO(self.text.encode())):
            if tokens := line.decode().partition("%")[0].split():
                yield self.line + offset, tokens

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"line {next(itertools.islice(self._lines(), row, None))[0]}: {message}")

    def numbers(self, rows: int, columns: int) -> Array:
        most = min(rows, self.text.count("\n")) + 1
        try:
            stream = io.BytesIO(self.text.translate(_EXPONENTS).encode())
            values = np.loadtxt(stream, comments="%", ndmin=2, max_rows=most, encoding="utf-8")
        except ValueError:
            values = None
        if values is None or values.shape[1] != columns or not np.isfinite(values).all():
            lines = (_checked(*line, columns) for line in itertools.islice(self._lines(), most))
            values = np.fromiter(itertools.chain.from_iterable(lines), float).reshape(-1, columns)
        if len(values) != rows:
            held = "more" if len(values) > rows else f"{len(values):,}; it may have been cut short"
            raise InputError(f"the file declares {rows:,} lines of entries, but holds {held}")
        return values

    def triplets(self, entries: int, shape: tuple[int, int], columns: int = 3) -> tuple[Array, Array, Array]:
        """Rows and columns, counted from 0, and what follows them on each line."""
        values = self.numbers(entries, columns)
        places = values[:, :2]
        if (outside := ((places < 1) | (places > shape) | (places % 1 != 0)).any(axis=1)).any():
            row, column = places[first := int(outside.argmax())]
            raise self.error(first, f"a {shape[0]} × {shape[1]} matrix has no entry ({row:g}, {column:g})")
        rows, columns_ = places.T.astype(np.int32) - 1
        return rows, columns_, values[:, 2:]


def _checked(line: int, tokens: list[str], columns: int) -> list[float]:
    values = []
    for token in tokens:
        if (value := number(token)) is None or not math.isfinite(value):
            hint = "; this format takes decimal points, not commas" if re.match(r"-?\d+,\d", token) else ""
            raise InputError(f"line {line}: {fault(token)}{hint}")
        values.append(value)
    if len(values) != columns:
        raise InputError(f"line {line}: expected {columns} numbers, not {len(values)}")
    return values
