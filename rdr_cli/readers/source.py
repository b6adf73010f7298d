"""Which part of which file is meant, as in `FILE:NAME:header=true`, and what a reader gives back."""

import math
import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from rdr_cli.core.errors import InputError, canonical, quoted
from rdr_cli.core.parameters import Parameter
from rdr_cli.readers.text import normal_form

OPTIONS = {
    name: Parameter(name, bool if name == "index" else str)
    for name in ("header", "index", "column", "without")
}
_NAMES_SHOWN = 20

Column = str | int
"""A name in the header, or a position: 1 is the first, and −1 the last."""


class Choice(NamedTuple):
    """A column, and what it was chosen from."""

    part: str  # the variant of the sheet, member or variable
    column: Column
    sha256: str = ""  # of the file's bytes


@dataclass(frozen=True)
class Source:
    path: Path
    name: str | None = None  # a variable, field, data set, sheet, member or column
    header: bool | int | None = None  # whether a table has one, or its rows; None leaves it to rdr
    index: bool | None = None  # whether its first column holds names
    column: Column | None = None  # the only one to read
    without: tuple[Column, ...] = ()
    labels: Choice | None = None  # where the points' labels come from; left out too, if that is here

    @classmethod
    def parse(cls, given: Path) -> "Source":
        """The longest start that names a file is the path, so a path may hold colons."""
        text = str(given)
        ends = [i for i in range(len(text), len(given.drive), -1) if text[i : i + 1] in ("", ":")]
        end = next((i for i in ends if os.path.exists(text[:i]) and not os.path.isdir(text[:i])), len(text))
        names, options = [], dict[str, Any]()
        for part in text[end + 1 :].split(":"):
            key, equals, value = part.partition("=")
            if (key := canonical(key)) == "without" and equals:
                options[key] = (*options.get(key, ()), *map(_column, value.split(",")))
            elif key in OPTIONS and equals:
                options[key] = {"header": _header, "column": _column}.get(key, OPTIONS[key].read)(value)
            elif part.strip():
                names.append(part.strip())
        return cls(Path(text[:end]), ":".join(names) or None, **options)

    @property
    def choice(self) -> str:
        """What follows the path."""
        values = {
            "column": self.column,
            "without": ",".join(map(str, self.without)) or None,
            **{key: str(v).lower() for key in ("header", "index") if (v := getattr(self, key)) is not None},
        }
        options = [f"{key}={value}" for key, value in values.items() if value is not None]
        return "".join(f":{part}" for part in (self.name, *options) if part)

    @property
    def header_rows(self) -> int:
        """Their number, if it was given."""
        return 0 if self.header is None or isinstance(self.header, bool) else self.header

    def choose(
        self, shapes: Mapping[str, tuple[int, ...] | None], usual: str = "", unread: Mapping[str, str] = {}
    ) -> str:
        """The part that was named; else the usual one, or the only matrix.

        A part of text has no shape. `unread` says what the parts are that cannot be chosen.
        """
        if self.name is None:
            numeric = [name for name, shape in shapes.items() if shape is not None and 0 not in shape]
            fits = [name for name in numeric if math.prod(shapes[name] or ()) > 1] or numeric or list(shapes)
            fits = [usual] if usual and usual in shapes else fits
        else:
            fits = self.among(shapes)
        if len(fits) == 1:
            return fits[0]
        if not fits and (others := list(unread) if self.name is None else self.among(unread)):
            raise InputError(f"{others[0]} is {unread[others[0]]}")
        if not shapes:
            raise InputError("the file holds no matrix")
        if not fits:
            raise InputError(f"the file holds no matrix {quoted(self.name)}; it has {listed(list(shapes))}")
        raise InputError(f"the file holds {listed(fits)}; choose one, as in {self.path.name}:{fits[0]}")

    def among(self, names: Collection[str]) -> list[str]:
        """Those that the name fits best."""
        wanted = _spelled(self.name or "")
        return (
            [name for name in names if name == self.name]
            or [name for name in names if _spelled(name) == wanted]
            or [name for name in names if _spelled(name).endswith(f".{wanted}")]
        )

    def remark(self, chosen: str, names: Collection[str]) -> tuple[str, ...]:
        """A note, if rdr chose among several."""
        if self.name is not None or len(names) == 1:
            return ()
        return (f"reading {chosen}, of {listed(list(names))}; {self.path.name}:NAME chooses another",)


def _header(text: str) -> bool | int:
    if re.fullmatch(r"[1-9]\d{0,8}", text.strip()):
        return int(text)
    try:
        return Parameter("header", bool).read(text)
    except InputError:
        raise InputError(f"header must be true or false, or its number of rows, not {quoted(text)}") from None


def _column(text: str) -> Column:
    if re.fullmatch(r"-?0*", text := text.strip()):
        raise InputError(f"a column is a name, or a position counted from 1, not {quoted(text)}")
    return int(text) if re.fullmatch(r"-?\d{1,18}", text) else text


def _spelled(name: str) -> str:
    return re.sub(r"[/\\]", ".", normal_form(name)).lstrip(".")


def listed(names: list[str]) -> str:
    rest = len(names) - _NAMES_SHOWN
    return ", ".join(name[:60] for name in names[:_NAMES_SHOWN]) + (f" and {rest} more" if rest > 0 else "")


@dataclass(frozen=True)
class Found:
    """What a reader found.

    `variant` joins the bytes in the file's hash. It is empty where they can be read in one way only,
    or as rdr 1.0 read them, so that stored runs continue just when their numbers are the same.
    """

    content: Any  # an array, a sparse array, or a `Table`
    variant: str = ""
    notes: tuple[str, ...] = ()
    names: tuple[str, ...] = ()  # of an array's columns
    labels: Sequence[str] | None = None  # of its rows, in a format that has them
    choice: Choice | None = None  # the one column that was chosen
    dropped: tuple[int, ...] = ()  # the positions of the file's columns that were left out
