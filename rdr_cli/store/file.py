"""Reading and writing the .npz file."""

import contextlib
import errno
import itertools
import json
import os
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError, RdrError
from rdr_cli.core.limits import check_result_size
from rdr_cli.store import journal, legacy
from rdr_cli.store.cells import as_ranges, from_ranges
from rdr_cli.store.result import FORMAT_VERSION, Result

_ATTEMPTS = 30
_PIECE_BYTES = 2**20
_COMPRESSION_LEVEL = 1  # verdicts shrink a hundredfold even so, and doubles hardly at any level


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failed write, as on a full disk, into a message."""
    try:
        yield
    except OSError as error:
        raise RdrError(
            f"{path}: cannot be written: {error.strerror or error}. "
            "What was stored before is intact, and the same command continues from it"
        ) from None


def _patiently(change: Callable[[], object]) -> object:
    """Windows refuses to replace a file while a reader or a virus scanner has it open."""
    for _ in range(_ATTEMPTS - 1):
        with contextlib.suppress(PermissionError):
            return change()
        time.sleep(0.1)
    return change()


def _members(result: Result, prefix: str = "") -> dict[str, Array]:
    failures = [[*unit, as_ranges(result.failed[unit])] for unit in sorted(result.failed)]
    caveats = [[ensemble, as_ranges(result.caveats[ensemble])] for ensemble in sorted(result.caveats)]
    counted = {"failures": failures, "caveats": caveats, "shelved_grids": len(result.shelf)}
    members = {
        "meta": np.array(json.dumps(result.meta | counted)),
        "status": result.status,
        **{f"values_{name}": array for name, array in result.arrays.items()},
        **{f"theory_{index}": array for index, array in enumerate(result.predictions)},
        **{f"derived_{name}": array for name, array in result.derived.items()},
        **({} if result.undefined is None else {"undefined": result.undefined}),
    }
    for index, grid in enumerate(result.shelf):
        members |= _members(grid, f"shelf_{index}_")
    return {prefix + name: array for name, array in members.items()}


def write_npz(file: IO[bytes], members: Mapping[str, Any]) -> None:
    """What `numpy.savez_compressed` writes, for any names, with no dates and no buffers of 16 MB."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION_LEVEL) as archive:
        for name, value in members.items():
            array = np.asarray(value, order="C")
            raw = array.reshape(-1).view(np.uint8).data
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array_header_1_0(member, np.lib.format.header_data_from_array_1_0(array))
                for start in range(0, len(raw), _PIECE_BYTES):
                    member.write(raw[start : start + _PIECE_BYTES])


def save(result: Result, path: Path) -> None:
    """Replace the file atomically; the caller holds its lock. The same result gives the same bytes."""
    members = _members(result)
    temporary = path.with_name(f".{path.name}.tmp")
    try:
        with writing(path), temporary.open("wb") as file:
            write_npz(file, members)
            file.flush()
            os.fsync(file.fileno())
        with writing(path):
            _patiently(lambda: temporary.replace(path))
            _patiently(lambda: journal.beside(path).unlink(missing_ok=True))
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


class Damaged(InputError):
    """A file's bytes were read, and are no result."""


def load(path: Path) -> Result:
    """The result in a file, with any trials that its journal adds. Reading runs no code."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            result = _parse(archive)
        journal.replay(journal.beside(path), result)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except MemoryError:
        raise InputError(f"{path}: cannot be read: out of memory") from None
    except Exception as error:  # zipfile, zlib, NumPy and JSON each have their own
        if cause := _failed_call(error):
            raise InputError(f"{path}: cannot be read: {cause}") from None
        raise Damaged(f"{path}: truncated, damaged or not an rdr result ({error})") from None
    return result


def _failed_call(error: BaseException | None) -> str | None:
    """What the system said, if a read failed. zipfile calls that a bad file; a bad offset gives EINVAL."""
    while error is not None:
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            return error.strerror
        error = error.__context__
    return None


def _parse(archive: Any, prefix: str = "") -> Result:
    check_result_size(sum(member.file_size for member in archive.zip.infolist()))
    meta = json.loads(str(archive[f"{prefix}meta"])) if f"{prefix}meta" in archive else None
    if not isinstance(meta, dict) or "format_version" not in meta:
        raise Damaged("not an rdr result")
    by_trial = meta["format_version"] in (1, 2)
    legacy.upgrade_meta(meta)
    if meta["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"written in format {meta['format_version']} by a newer rdr; "
            f"this one reads up to format {FORMAT_VERSION}. Upgrade rdr to open it"
        )
    failures, caveats = meta.pop("failures"), meta.pop("caveats", [])
    names = [entry["name"] for entry in meta["layout"]["measures"]]
    arrays = {name: np.ascontiguousarray(archive[f"{prefix}values_{name}"]) for name in names}
    predictions = [archive[f"{prefix}theory_{index}"] for index in range(len(meta["layout"]["curves"]))]
    derived = {name: archive[f"{prefix}derived_{name}"] for name in meta["layout"]["derived"]}
    shelf = [_parse(archive, f"{prefix}shelf_{index}_") for index in range(meta.pop("shelved_grids"))]
    status, undefined = archive[f"{prefix}status"], archive.get(f"{prefix}undefined")
    result = Result(meta, arrays, predictions, {}, derived, undefined, shelf)
    ensembles, trials = status.shape
    consistent = (
        ensembles == len(result.entries)
        and (result.find or trials >= result.config["trials"])
        and all(0 <= ensemble < ensembles and 0 <= trial < trials for ensemble, trial, _ in failures)
        and all(arrays[name].shape == (ensembles, trials, *result.shape) for name in names)
        and all(values.shape == result.shape for values in (*predictions, *derived.values(), result.defined))
    )
    if not consistent:
        raise ValueError("its arrays do not match its config")
    if by_trial:
        legacy.drop_unfinished(result, status)
    result.failed = {(e, t): legacy.read_failures(stored, result) for e, t, stored in failures}
    result.caveats = {e: dict(from_ranges(stored, result.defined.size)) for e, stored in caveats}
    return result


def back_up(path: Path) -> Path:
    """Move the file to NAME.bak, with its journal. An earlier backup gets a number, and is kept too."""

    def move(source: Path, target: Path) -> None:
        source.rename(target)
        if journal.beside(source).exists():
            journal.beside(source).rename(journal.beside(target))

    backup = path.with_name(f"{path.name}.bak")
    with writing(backup):
        if backup.exists():
            numbered = (path.with_name(f"{path.name}.{number}.bak") for number in itertools.count(1))
            move(backup, next(name for name in numbered if not name.exists()))
        move(path, backup)
    return backup


def find_results(paths: Iterable[Path]) -> list[Path]:
    """The files named, and the .npz files at any depth of the folders named."""
    found: list[Path] = []
    for path in paths:
        if not os.path.exists(path):
            raise InputError(f"{path}: no such file or folder")
        inside = (
            [p for p in sorted(path.rglob("*.npz")) if not p.name.startswith(".")]
            if path.is_dir()
            else [path]
        )
        if not inside:
            raise InputError(f"{path}: the folder holds no result (.npz)")
        found += inside
    return list(dict.fromkeys(found))
