"""Text as rows of cells, between commas, tabs, semicolons, bars or spaces."""

import csv
import re
from dataclasses import dataclass
from typing import NamedTuple

from rdr_cli.core.errors import InputError
from rdr_cli.readers.numerals import MISSING, is_entry, is_word
from rdr_cli.readers.source import Found

_COMMENT = ("#", "%")
_TOO_WIDE = re.compile(r"#{3,}[,;\t]")
_DECIMAL_COMMA_ROW = re.compile(r"\s*[-+\d,eE]*\d(\s+[-+\d,eE]*\d)+\s*")


class Row(NamedTuple):
    line: int
    cells: list[str]
    delimiter: str | None = None  # None for spaces
    labelled: bool = False  # its first cell is in quotes and its last is not, as R writes a row's name


@dataclass(frozen=True)
class Table:
    rows: list[Row]
    header: bool | int | None  # as in `Source`, but of these rows
    name: str | None = None  # of the one column that is wanted
    variant: tuple[str, ...] = ()  # what has been done to the file's lines; it joins `Found.variant`


def split_table(text: str, header: bool | int | None) -> Found:
    """The rows that are neither blank nor comments."""
    lines, comments = list[tuple[int, str]](), list[tuple[int, str]]()
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip(' \t,;"|') and not line.isspace():
            (comments if is_comment(line) else lines).append((number, line))
    if not lines:
        return Found(Table([], header))
    delimiter = _delimiter([line for _, line in lines[-20:]])
    rows = [_split(number, line.strip(" "), delimiter) for number, line in lines]
    width, notes = len(rows[-1].cells), []
    for number, line in comments if width > 1 and is_word(rows[-1].cells[0]) else ():
        cells = line.split(delimiter)
        if len(cells) == width and all(is_entry(cell.strip()) for cell in cells[1:]):
            notes.append(f"line {number} is left out as a comment; if it is a row, put its name in quotes")
            break
    sized = rows[0].cells == [str(len(rows) - 1), str(width)] and width != 2 and not rows[-1].labelled
    if sized and header in (None, True):
        notes.append(f"line {rows[0].line} gives the table's size, so it is left out")
        return Found(Table(rows[1:], False, variant=("header",)), notes=tuple(notes))
    return Found(Table(rows, header), notes=tuple(notes))


def is_comment(line: str) -> bool:
    """A spreadsheet writes "#N/A" for a gap, and "####" for a number too wide to show."""
    if not line.lstrip().startswith(_COMMENT):
        return False
    return not (MISSING.fullmatch(re.split(r"[\s,;]", line.strip())[0]) or _TOO_WIDE.match(line))


def _delimiter(lines: list[str]) -> str | None:
    """The separator of the last rows of numbers, since a title may hold anything; None for spaces."""
    data = [line for line in lines if not re.search(r"[a-df-zA-DF-Z]", line)] or lines[-1:]
    bare = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in data]
    for delimiter in ";\t|":
        if any(delimiter in line.rstrip("\t") for line in bare):
            aligned = delimiter == "\t" and any(re.search(r"\d +[-+\d]", line) for line in bare)
            return None if aligned else delimiter
    if all(_DECIMAL_COMMA_ROW.fullmatch(line) and ", " not in line for line in bare):
        return None
    return "," if any("," in line for line in bare) else None


def _split(number: int, line: str, delimiter: str | None) -> Row:
    labelled = line.startswith('"') and not line.rstrip("\t,;| ").endswith('"')
    if delimiter is None:
        cells = re.findall(r'"[^"]*"(?!\S)|\S+', line) if '"' in line else line.split()
        return Row(number, [cell.strip('"') for cell in cells], None, labelled)
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"line {number}: {error}") from None
    return Row(number, [cell.strip() for cell in cells], delimiter, labelled)
