"""Bytes to text, and text to numbers. Every reader goes through here."""

import codecs
import math
import re
from decimal import Decimal
from pathlib import Path

from rdr_cli.errors import InputError, quoted
from rdr_cli.limits import size_text

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][+-]?\d{1,4})?", re.ASCII)
_LONGEST_NUMBER = 400
_WIDE_SPACES = str.maketrans("\u00a0\u2007\u202f\u3000", "    ", "\ufeff\u200b")


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's contents, refused unread beyond `limit` bytes."""
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if too_large or len(data) > limit:
        raise InputError(f"{path}: the file is too large; the limit is {size_text(limit)}")
    return data


def decode(data: bytes, source: str) -> str:
    """Text with plain spaces and newlines, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    head = data[:200]
    if not encodings and head.count(0) > len(head) / 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").translate(_WIDE_SPACES).rstrip("\x1a")
    raise InputError(f"{source}: this is not a text file in UTF-8, UTF-16 or Windows-1252")


def parse_number(text: str) -> int | float:
    """A finite number: an exact int if it is whole, else a float.

    >>> [parse_number(text) for text in ("1e3", "1_000", "010", "2e-1", "1/4")]
    [1000, 1000, 10, 0.2, 0.25]
    """
    parts = [part.strip() for part in text.replace("−", "-").split("/")]
    if len(parts) > 2 or len(text) > _LONGEST_NUMBER or not all(map(_NUMBER.fullmatch, parts)):
        commas = re.fullmatch(r"[\d\s.]*,[\d\s,.]+", text)
        hint = "; write decimals with a point and no commas, or a list in [brackets]" if commas else ""
        raise InputError(f"expected a number, not {quoted(text)}{hint}")
    exact = [Decimal(part) for part in parts]
    if len(exact) == 2 and exact[1] == 0:
        raise InputError(f"{quoted(text)} divides by zero")
    value = exact[0] if len(exact) == 1 else exact[0] / exact[1]
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} is too large a number")
    return int(value) if value == value.to_integral_value() else float(value)
