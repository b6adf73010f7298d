"""A plug-in, from a file or as an object: its code, its hash, and its line in an error."""

import ast
import linecache
import os
import pickle
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from rdr_cli.core.declared import entry_of
from rdr_cli.core.errors import InputError, RdrError, quoted
from rdr_cli.core.limits import CONFIG_BYTES
from rdr_cli.plugins.syntax import former_hashes, syntax_hash
from rdr_cli.readers.text import decode, read_bytes

_PYTHON = "{}.{}".format(*sys.version_info)


@dataclass(frozen=True)
class Plugin:
    """A plug-in's code travels to workers, so they need no shared folder."""

    name: str
    sha256: str  # comments, layout and the version of Python do not count
    former_hashes: frozenset[str]  # what else format 1 may hold for the same code

    def execute(self) -> ModuleType:
        """A module whose variables are what the plug-in declares."""
        raise NotImplementedError

    def place(self, code: CodeType) -> str | None:
        """What to call the code in a message, if it is this plug-in's."""
        raise NotImplementedError

    def blame(self, error: BaseException) -> InputError | None:
        """The error as a message with this plug-in's line, if it came through the plug-in."""
        for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
            if place := self.place(frame.f_code):
                return InputError(f"{place}, line {line}: {type(error).__name__}: {error}")
        return None


@dataclass(frozen=True)
class FilePlugin(Plugin):
    source: str

    @classmethod
    def read(cls, path: Path) -> "FilePlugin":
        source = decode(read_bytes(path, CONFIG_BYTES), str(path))
        try:
            tree = ast.parse(source)
        except SyntaxError as error:
            raise InputError(f"{path}, line {error.lineno}: {error.msg}") from None
        return cls(path.name, syntax_hash(tree), former_hashes(tree), source)

    def execute(self) -> ModuleType:
        module = sys.modules[f"rdr_plugin_{self.sha256}"] = ModuleType(f"rdr_plugin_{self.sha256}")
        linecache.cache[self.name] = (len(self.source), None, self.source.splitlines(True), self.name)
        try:
            exec(compile(self.source, self.name, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            raise self.blame(error) or error from None
        return module

    def place(self, code: CodeType) -> str | None:
        return self.name if code.co_filename == self.name else None


@dataclass(frozen=True)
class ObjectPlugin(Plugin):
    """What a decorator made in a script or a notebook. Its hash covers the helpers and data that it uses."""

    identity: int  # a cell that is run again makes another object, which may have the same hash
    entry: object = field(compare=False)
    places: dict[tuple[str, str], str] = field(compare=False)  # by the file and name of each function
    modules: frozenset[str] = field(default=frozenset(), compare=False)

    @classmethod
    def of(cls, entry: object) -> "ObjectPlugin":
        from rdr_cli.plugins.objects import Survey

        if not isinstance(name := getattr(entry, "name", None), str):
            raise InputError(
                f"{quoted(getattr(entry, '__name__', entry))} is no plug-in: "
                "give a file, or a function under one of rdr's decorators, such as @rdr_cli.ensemble()"
            )
        try:
            found = Survey(entry)
        except RecursionError:
            raise InputError(f"{name} uses data that is nested too deeply to be hashed") from None
        places = {
            (file, function): Path(file).name if os.path.isfile(file) else f"the cell of {function}"
            for file, function in found.functions
        }
        return cls(name, found.sha256, frozenset(), id(entry), entry, places, frozenset(found.modules))

    def execute(self) -> ModuleType:
        module = ModuleType(self.name)
        vars(module)["entry"] = self.entry
        return module

    def place(self, code: CodeType) -> str | None:
        return self.places.get((code.co_filename, code.co_name))

    def __reduce__(self) -> tuple[Any, ...]:
        from rdr_cli.plugins.objects import pack

        try:
            packed = pack(self.entry, self.modules)
        except Exception as error:
            raise InputError(f"{self.name} cannot be sent to workers: {error}. jobs=1 needs none") from None
        return _arrive, (self.name, self.sha256, self.places, _PYTHON, packed)


def _arrive(
    name: str, sha256: str, places: dict[tuple[str, str], str], python: str, packed: bytes
) -> ObjectPlugin:
    if python != _PYTHON:  # its bytecode would crash the worker
        raise RdrError(f"{name} needs Python {python}, and a worker has {_PYTHON}; give it as a file instead")
    entry = pickle.loads(packed)
    return ObjectPlugin(name, sha256, frozenset(), id(entry), entry, places)


@contextmanager
def blaming(plugins: Iterable[Plugin]) -> Iterator[None]:
    """Turn an exception from a plug-in's code into a message."""
    try:
        yield
    except Exception as error:
        for plugin in plugins:
            if message := plugin.blame(error):
                raise message from None
        raise


def gather(given: Iterable[object]) -> tuple[Plugin, ...]:
    """The plug-ins for some paths and decorated objects, each once."""
    plugins = (
        FilePlugin.read(Path(each))
        if isinstance(each, str | os.PathLike)
        else ObjectPlugin.of(entry_of(each))
        for each in given
    )
    return tuple(dict.fromkeys(plugins))
