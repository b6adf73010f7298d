"""A sheet of an Excel workbook as a table's rows, through openpyxl."""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from rdr_cli.core.errors import InputError
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.readers.numerals import value
from rdr_cli.readers.source import Found, Source
from rdr_cli.readers.table import Row, Table, is_comment
from rdr_cli.readers.text import Bytes

_SHEET_ROWS = 1_048_576  # Excel's own limit


def read_workbook(data: Bytes, source: Source) -> Found:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
    )
    filled = {sheet.title: _shape(sheet) for sheet in formulas.worksheets if any(_rows(sheet))}
    outer, _, inner = (source.name or "").partition(":")
    if len(filled) == 1 and not inner and not source.among(filled):  # so it names a column
        outer, inner = "", outer
    name, uncalculated = replace(source, name=outer or None).choose(filled), _asks_for_calculation(data)
    saved = dict(_rows(values[name]))
    rows = []
    for line, written in _rows(formulas[name]):
        cells = saved.get(line, [None] * len(written))
        for column, (formula, cell) in enumerate(zip(written, cells, strict=True), start=1):
            if formula != cell and (cell is None or (uncalculated and cell == 0)):
                raise InputError(
                    f"line {line}, column {column}: the formula has not been calculated; open the workbook "
                    "in Excel, or in LibreOffice and press Ctrl+Shift+F9, and save it"
                )
        texts = ["" if cell is None else str(cell).strip().replace("−", "-") for cell in cells]
        if any(texts) and not is_comment(",".join(texts)):
            rows.append(Row(line, texts))
    width = max((len(row.cells) for row in rows), default=0)
    check_matrix_size(len(rows), width)
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))
    table = Table(rows, source.header, inner or None)
    return Found(table, name if len(filled) > 1 else "", source.remark(name, filled))


def _asks_for_calculation(data: Bytes) -> bool:
    """A writer that cannot calculate saves 0 for a formula. openpyxl always reports this flag as set."""
    book = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(data)).read("xl/workbook.xml"))
    return any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))


def _shape(sheet: Any) -> tuple[()] | None:
    """None for a sheet of words alone. One with numbers is a matrix, whatever its size."""
    written = (str(cell) for _, cells in _rows(sheet) for cell in cells)
    return () if any(cell.startswith("=") or value(cell) is not None for cell in written) else None


def _rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some writers declare too few cells
    entries = 0
    for line, cells in enumerate(sheet.iter_rows(values_only=True), start=1):
        check_matrix_size(1, entries := entries + len(cells), "the sheet, laid out in one row,")
        if line > _SHEET_ROWS:
            raise InputError(f"the sheet has more than the {_SHEET_ROWS:,} rows that a workbook can")
        if any(cell is not None for cell in cells):
            yield line, cells
