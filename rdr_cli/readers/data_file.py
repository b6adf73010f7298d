"""The files that a parameter may name, known by the hash of their bytes; and arrays in their place."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.notes import note
from rdr_cli.core.parameters import FileValue
from rdr_cli.readers.arrays import array_hash, array_name, as_array, as_numbers
from rdr_cli.readers.labels import as_labels, column_of_labels, label
from rdr_cli.readers.matrix import Interpreter, as_matrix, read_file, real_matrix
from rdr_cli.readers.source import Choice, Found, Source

__all__ = ["DataFile", "LabelFile", "label"]

_SENT_WHOLE_ENTRIES = 250_000  # a larger file is read by each worker, not sent to it
_SUMMED_DENSELY = 4_000_000


def _read(source: Source, interpret: Interpreter) -> tuple[tuple[str, Path, str], Found]:
    found, sha256 = read_file(source, interpret)
    for message in found.notes:
        note(f"{source.path}: {message}.")
    return (sha256, source.path.absolute(), source.choice), found


def _given(array: Any) -> tuple[str, Path, str]:
    """An array's hash and name. Only a file's path is absolute."""
    sha256 = array_hash(array)
    return sha256, Path(array_name(sha256)), ""


@dataclass(frozen=True)
class DataFile(FileValue):
    """A matrix."""

    stored: Any = field(compare=False, repr=False)  # as the file has it: an array, or a SciPy CSR array
    labels: Choice | None = field(default=None, compare=False, repr=False)  # as in `Source`

    @classmethod
    def read(cls, path: Path) -> "DataFile":
        return cls.of_source(Source.parse(path))[0]

    @classmethod
    def of_source(cls, source: Source) -> tuple["DataFile", tuple[int, ...]]:
        """The matrix, and the positions of the file's columns that it leaves out."""
        identity, found = _read(source, as_matrix)
        return cls(*identity, found.content, source.labels), found.dropped

    @classmethod
    def of(cls, data: Any) -> "DataFile":
        matrix = real_matrix(array := as_numbers(data))
        return cls(*_given(array), matrix)

    @property
    def shape(self) -> tuple[int, int]:
        return self.stored.shape

    @cached_property
    def matrix(self) -> Array:
        """The matrix as a dense array."""
        if isinstance(self.stored, np.ndarray):
            return self.stored
        check_matrix_size(*self.shape, f"{self.name}, as a dense array,")
        return self.stored.toarray()

    @cached_property
    def root_mean_square(self) -> float:
        """Of all the entries. A small matrix is summed densely, so that every format rounds alike."""
        if (entries := self.shape[0] * self.shape[1]) > _SUMMED_DENSELY and self.stored.size < entries:
            return float(np.sqrt(np.sum(self.stored.data**2) / entries))
        return float(np.sqrt(np.mean(self.matrix**2)))

    def __reduce__(self) -> tuple[Any, ...]:
        if self.path.is_absolute() and self.stored.size + self.shape[0] > _SENT_WHOLE_ENTRIES:
            return _read_again, (self.sha256, self.path, self.choice, self.labels)
        return DataFile, (self.sha256, self.path, self.choice, self.stored)


@lru_cache(maxsize=8)
def _read_again(sha256: str, path: Path, choice: str, labels: Choice | None) -> DataFile:
    """In a worker: once, and with no notes."""
    found, now = read_file(replace(Source.parse(Path(f"{path}{choice}")), labels=labels), as_matrix)
    if now != sha256:
        raise InputError(f"{path.name} changed during the run")
    return DataFile(sha256, path, choice, found.content, labels)


@dataclass(frozen=True)
class LabelFile(FileValue):
    """A column of labels."""

    labels: tuple[str, ...] = field(compare=False, repr=False)
    origin: Choice | None = field(default=None, compare=False, repr=False)  # if they are one of several

    @classmethod
    def read(cls, path: Path) -> "LabelFile":
        identity, found = _read(Source.parse(path), as_labels)
        return cls(*identity, found.content, found.choice)

    @classmethod
    def of(cls, data: Any) -> "LabelFile":
        labels = column_of_labels(array := as_array(data))
        name = getattr(data, "name", None)  # of a Series
        return cls(*_given(array), labels, None if name is None else Choice("", str(name)))
