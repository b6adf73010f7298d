"""The parameters `points` and `labels`, for any problem that has both. Labels never stay among the points."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Cell
from rdr_cli.core.notes import note
from rdr_cli.core.parameters import Deferred, Parameter
from rdr_cli.readers.columns import file_position
from rdr_cli.readers.data_file import DataFile, LabelFile
from rdr_cli.readers.labels import label
from rdr_cli.readers.numerals import value
from rdr_cli.readers.source import Source

LABELS = Parameter("labels", LabelFile, "Labels, one for each point")


class _Points(Parameter):
    """Read after the labels, which may be a column of the same table, of numbers or of text."""

    def read(self, text: str, folder: Path = Path()) -> Deferred:
        return Deferred(partial(_from_file, folder / Path(text).expanduser()))

    def take(self, data: Any) -> Deferred:
        return Deferred(partial(self._from_data, data))

    def _from_data(self, data: Any, cell: Cell) -> DataFile:
        labels = cell[LABELS.name]
        for name in getattr(data, "columns", ()) if labels and labels.origin else ():
            if str(name) == labels.origin.column and tuple(map(label, map(str, data[name]))) == labels.labels:
                note(f"{self.name}: column {name!r} holds the labels, so it is left out of the points.")
                data = data.drop(columns=name)
        points = super().take(data)
        if column := _copy_of(labels, points.stored):
            note(f"{self.name}: column {column} equals the labels; leave it out unless it is a feature.")
        return points


POINTS = _Points("points", DataFile, "Points, one a row")


def _from_file(path: Path, cell: Cell) -> DataFile:
    labels = cell[LABELS.name]
    points, dropped = DataFile.of_source(replace(Source.parse(path), labels=labels and labels.origin))
    if column := _copy_of(labels, points.stored):
        position = file_position(column, dropped)
        note(f"{path}: column {position} equals the labels; {points.name}:without={position} leaves it out.")
    return points


def _copy_of(labels: LabelFile | None, points: Any) -> int:
    """The first column, counted from 1, that repeats the labels; 0 if none does."""
    if labels is None or len(labels.labels) != points.shape[0]:
        return 0
    numbers = np.array([value(text) for text in labels.labels], float)  # text becomes NaN
    if not np.isfinite(numbers).all() or not numbers.any():
        return 0
    sparse, row = scipy.sparse.issparse(points), np.flatnonzero(numbers)[0]
    for column in (points[[row]] == numbers[row]).nonzero()[1]:
        if np.array_equal((points[:, [column]].toarray() if sparse else points[:, column]).ravel(), numbers):
            return int(column) + 1
    return 0
