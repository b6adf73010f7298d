"""Writing a command's files, all or none."""

import contextlib
import errno
import os
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO

from rdr_cli.core.errors import RdrError

Content = bytes | Callable[[IO[bytes]], object]
"""A file's bytes, or a function that writes them."""


def write_files(files: Mapping[Path, Content]) -> None:
    """Write the files, and make their folders. If one fails, as on a full disk, all stays as it was."""
    drafts: dict[Path, tuple[Path, Path]] = {}
    with contextlib.ExitStack() as undo:
        try:
            for path, content in files.items():
                target = Path(os.path.realpath(path))  # a link stays a link
                for folder in reversed([each for each in target.parents if not each.exists()]):
                    folder.mkdir(exist_ok=True)
                    undo.callback(_remove, folder.rmdir)
                if target.exists() and not target.is_file():  # a pipe or a device is not replaced
                    _write(target, content)
                    continue
                draft = target.with_name(f".rdr-{os.getpid()}-{len(drafts)}.tmp")
                undo.callback(_remove, draft.unlink)
                _write(draft, content)
                if target.exists():
                    if not os.access(target, os.W_OK):
                        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
                    with contextlib.suppress(OSError):  # some file systems have no modes
                        shutil.copymode(target, draft)
                drafts[path] = draft, target
            for path in drafts:
                os.replace(*drafts[path])
        except OSError as error:
            raise RdrError(f"{path}: cannot be written: {error.strerror or error}") from None
        undo.pop_all()


def _write(path: Path, content: Content) -> None:
    with path.open("wb") as file:
        if isinstance(content, bytes):
            file.write(content)
        else:
            content(file)


def _remove(remove: Callable[[], None]) -> None:
    with contextlib.suppress(OSError):
        remove()
