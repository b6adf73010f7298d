"""Files to bytes, and bytes to text. Every reader goes through here."""

import codecs
import unicodedata
from pathlib import Path
from typing import IO

from rdr_cli.core.errors import InputError
from rdr_cli.core.limits import size_text

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WIDE_SPACES = str.maketrans("\u00a0\u2007\u202f\u3000", "    ", "\ufeff\u200b")
_CHUNK_BYTES = 1 << 22

Bytes = bytes | bytearray


def read_bytes(path: Path, limit: int) -> bytearray:
    """A file's contents, refused unread beyond `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = None if path.stat().st_size > limit else read_up_to(file, limit)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if data is None or len(data) > limit:
        raise InputError(f"{path}: the file is too large; the limit is {size_text(limit)}")
    return data


def read_up_to(stream: IO[bytes], limit: int, head: bytes = b"") -> bytearray:
    """The stream to its end, or to just past the limit. An array can use the buffer with no copy."""
    data = bytearray(head)
    while len(data) <= limit and (chunk := stream.read(_CHUNK_BYTES)):
        data += chunk
    return data


def normal_form(text: str) -> str:
    """One spelling for texts that look alike, as é does in one character or in two."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_WIDE_SPACES))


def decode(data: Bytes, source: str = "") -> str:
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
    raise InputError(f"{source}{source and ': '}this is not a text file in UTF-8, UTF-16 or Windows-1252")
