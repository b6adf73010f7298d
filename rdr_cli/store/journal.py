"""Trials appended beside a result that is too large to rewrite every few seconds.

A record is its length in eight bytes, then a zlib stream: a line of JSON and the raw values.
A record that a crash cut short fails zlib's checksum, and ends the journal.
"""

import json
import os
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from rdr_cli.store.cells import Outcome, Unit, any_known, as_ranges
from rdr_cli.store.legacy import read_failures
from rdr_cli.store.result import Result

_LENGTH_BYTES = 8


def beside(path: Path) -> Path:
    return path.with_name(f"{path.name}.journal")


def append(path: Path, result: Result, units: Sequence[Unit]) -> None:
    """Add these trials, as far as the result holds them."""
    entries = result.entries
    trials = [[entries[e]["key"], t, as_ranges(result.failed.get((e, t), {}))] for e, t in units]
    header = json.dumps(
        {"fingerprint": result.fingerprint, "labels": _labels(result), "trials": trials}
    ).encode()
    where = tuple(np.transpose(units))
    values = [
        array[where].astype(array.dtype.newbyteorder("<")).tobytes() for array in result.arrays.values()
    ]
    record = zlib.compress(b"".join([header, b"\n", *values]), 1)
    with path.open("ab") as file:
        file.write(len(record).to_bytes(_LENGTH_BYTES, "little") + record)
        file.flush()
        os.fsync(file.fileno())


def replay(path: Path, result: Result) -> None:
    """Enter the journal's trials in the result, if there is a journal and it is this experiment's."""
    positions = {entry["key"]: position for position, entry in enumerate(result.entries)}
    for record in _records(path):
        line, _, raw = record.partition(b"\n")
        header = json.loads(line)
        if header["fingerprint"] != result.fingerprint or header.get("labels", {}) != _labels(result):
            continue
        shape, values, offset = (len(header["trials"]), result.defined.size), {}, 0
        for name, array in result.arrays.items():
            values[name] = np.ndarray(shape, array.dtype.newbyteorder("<"), raw, offset)
            offset += values[name].nbytes
        for index, (key, trial, failures) in enumerate(header["trials"]):
            if key in positions and trial < result.capacity:
                unit = positions[key], trial
                rows = {name: array[index] for name, array in values.items()}
                cells = np.flatnonzero(any_known(rows.values()) & ~result.done(*unit))
                new = {name: row[cells] for name, row in rows.items()}
                result.record(Outcome(unit, cells, new, read_failures(failures, result)))


def _labels(result: Result) -> dict[str, list[str]]:
    """They set the order of the cells, but are no part of the fingerprint."""
    return {axis: result.sweep[axis] for axis in result.config.get("variants", {})}


def _records(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            while (
                0
                < (length := int.from_bytes(file.read(_LENGTH_BYTES), "little"))
                <= os.fstat(file.fileno()).st_size
            ):
                yield zlib.decompress(file.read(length))
    except (FileNotFoundError, zlib.error):
        return
