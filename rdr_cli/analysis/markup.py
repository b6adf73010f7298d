"""A table as Markdown or LaTeX, rounded for reading. CSV keeps every digit."""

import math
from collections.abc import Iterator
from typing import Any

from rdr_cli.analysis.export import Table

_DIGITS = 4
_ENDS = ("low", "high")  # of an interval; an empty one is open, which is worth showing
_MARKDOWN = str.maketrans({sign: "\\" + sign for sign in "\\|*`<>[]$"} | {"\n": " ", "\r": " "})
_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "\n": " ", "\r": " "}
    | {"[": "{[}", "*": "{*}", "<": "$<$", ">": "$>$", "|": "$|$", "`": "'"}
    | {"ℓ": r"$\ell$", "±": r"$\pm$", "≤": r"$\le$", "≥": r"$\ge$", "−": "$-$", "–": "--"}
)


def _cells(table: Table) -> tuple[list[list[Any]], list[bool]]:
    """The header and the rows, without the columns that hold nothing; and which columns are numbers."""
    rows = [[None if _is_blank(value) else value for value in row] for row in table.rows]
    columns = [c for c in zip(table.columns, *rows, strict=True) if c[0] in _ENDS or set(c[1:]) != {None}]
    numeric = [all(type(value) in (int, float, type(None)) for value in column[1:]) for column in columns]
    return [list(row) for row in zip(*columns, strict=True)], numeric


def _is_blank(value: Any) -> bool:
    return value == "" or (isinstance(value, float) and not math.isfinite(value))


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 10**_DIGITS <= abs(value) < 10**9 else f"{value:.{_DIGITS}g}"
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def markdown(table: Table) -> Iterator[str]:
    """The lines of a table in GitHub's Markdown."""
    rows, numeric = _cells(table)
    header, *body = ([_text(value).translate(_MARKDOWN) for value in row] for row in rows)
    for row in (header, ["--:" if flag else "---" for flag in numeric], *body):
        yield f"| {' | '.join(row)} |\n"


def latex(table: Table) -> Iterator[str]:
    """The lines of a `tabular`, which needs no package."""

    def cell(value: Any) -> str:
        if type(value) not in (int, float):
            return _text(value).translate(_LATEX)
        digits, _, power = _text(value).partition("e")
        return rf"${digits} \times 10^{{{int(power)}}}$" if power else f"${digits}$" if value < 0 else digits

    rows, numeric = _cells(table)
    header, *body = (" & ".join(map(cell, row)) + r" \\" for row in rows)
    start = rf"\begin{{tabular}}{{{''.join('r' if flag else 'l' for flag in numeric)}}}"
    for line in (start, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}"):
        yield line + "\n"
