"""A replayed case as a file for NumPy or MATLAB."""

import contextlib
import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import is_array
from rdr_cli.core.errors import InputError
from rdr_cli.core.maps import as_map
from rdr_cli.core.notes import note
from rdr_cli.core.writing import write_files
from rdr_cli.store.file import write_npz
from rdr_cli.version import __version__

_MARK = "rdr_replay"  # a variable that holds rdr's version, and tells a case from the user's own data


def check_target(path: Path) -> None:
    """Refuse another format, and a file that holds no earlier case: it may be a result, or data."""
    if path.suffix not in (".npz", ".mat"):
        raise InputError(f"{path}: a case is written as .npz or .mat")
    if path.exists():
        with contextlib.suppress(Exception):  # whatever cannot be read is no case
            if path.suffix == ".mat" and _MARK in [name for name, *_ in scipy.io.whosmat(path)]:
                return
            with np.load(path, allow_pickle=False) as archive:
                if _MARK in archive:
                    return
        raise InputError(f"{path} exists and is no replayed case; choose another --out")


def write_case(case: Mapping[str, Any], path: Path) -> list[str]:
    """Returns the names written. The parameters are JSON text, and MATLAB gets vectors as columns."""
    matlab, arrays = path.suffix == ".mat", dict[str, Any]()
    for name, value in case.items():
        if is_array(value) and not (
            isinstance(value, np.ndarray) or (matlab and scipy.sparse.issparse(value))
        ):
            try:
                value = as_map(value).dense()
            except InputError as error:
                note(f"{name} is left out: {error}. `rdr_cli.replay` returns it as it is.")
                continue
        arrays[name] = json.dumps(value) if isinstance(value, dict) else value
    write = partial(scipy.io.savemat, oned_as="column") if matlab else write_npz
    write_files({path: lambda file: write(file, arrays | {_MARK: __version__})})
    return list(arrays)
