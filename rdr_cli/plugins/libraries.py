"""Which code is the user's own, and so counts in a hash and goes to workers, and which is a library's."""

import contextlib
import functools
import site
import sysconfig
from pathlib import Path

RDR = Path(__file__).resolve().parents[1]
_LIBRARIES = [Path(sysconfig.get_path("stdlib")).resolve(), Path(site.getusersitepackages()).resolve(), RDR]


@functools.cache
def in_environment(file: str) -> bool:
    """Whether the file is Python's, rdr's, or in a folder of site packages."""
    path = Path(file).resolve()
    return bool({"site-packages", "dist-packages"} & {*path.parts}) or any(
        map(path.is_relative_to, _LIBRARIES)
    )


@functools.cache
def is_library(file: str) -> bool:
    """Whether the file is in the environment, or an installer put it elsewhere, as `pip --target` does."""
    path = Path(file).resolve()
    return in_environment(file) or any(each.name in _installed(each.parent) for each in (path, *path.parents))


@functools.cache
def _installed(folder: Path) -> set[str]:
    """The folder's entries that an installer's record lists. That of an editable install lists no source."""
    names = set()
    with contextlib.suppress(OSError):
        for record in folder.glob("*.dist-info/RECORD"):
            lines = record.read_text("utf-8", "replace").splitlines()
            names |= {line.partition(",")[0].partition("/")[0] for line in lines}
    return names - {""}
