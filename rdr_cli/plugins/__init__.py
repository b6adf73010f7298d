"""A plug-in, from a file or as an object: its code, its hash, and its line in an error."""

import ast
import os
import sys
import traceback
from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from pickle import PicklingError
from types import CodeType, ModuleType
from typing import Any

from rdr_cli.core.declared import entry_of
from rdr_cli.core.errors import InputError, RdrError, quoted
from rdr_cli.core.limits import CONFIG_BYTES
from rdr_cli.plugins.importer import Importer, installed
from rdr_cli.plugins.modules import Module, hash_with
from rdr_cli.plugins.syntax import former_hashes, syntax_hash
from rdr_cli.readers.text import decode, read_bytes

_PYTHON = "{}.{}".format(*sys.version_info)


@dataclass(frozen=True)
class Plugin:
    """A plug-in's code travels to workers, so they need no shared folder."""

    name: str
    sha256: str  # comments, layout and the version of Python do not count
    # What else an earlier release may have stored for the same code.
    former_hashes: frozenset[str] = field(compare=False)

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
    """A file, with the user's modules that it imports. Their paths go to workers, and into no result."""

    main: Module
    modules: frozenset[Module]
    serial: int = 0  # tells one run of the file from the next, which makes other objects

    @classmethod
    def read(cls, path: Path) -> "FilePlugin":
        """It runs the file, since only that shows where its imports lead."""
        source = decode(read_bytes(path, CONFIG_BYTES), str(path))
        main = Module("__plugin__", os.path.abspath(path), None, source)
        for plugin, (importer, _) in reversed(_EXECUTED.items()):
            if plugin.main == main and importer.is_current():
                importer.install()
                return plugin
        try:
            tree = ast.parse(source)
        except SyntaxError as error:
            raise InputError(f"{path}, line {error.lineno}: {error.msg}") from None
        own, importer = syntax_hash(tree), Importer(main)
        module = _run(importer)
        modules = _modules(importer)
        sha256 = hash_with(own, modules)
        # Releases that did not look beside the file took the module that is now hidden.
        former = frozenset() if importer.hides_a_module else (former_hashes(tree) | {own}) - {sha256}
        plugin = cls(path.name, sha256, former, main, modules, len(_EXECUTED))
        _EXECUTED[plugin] = importer, module
        return plugin

    def execute(self) -> ModuleType:
        if self not in _EXECUTED:  # in a worker
            importer = Importer(self.main, self.modules)
            _EXECUTED[self] = importer, _run(importer)
        return _EXECUTED[self][1]

    def place(self, code: CodeType) -> str | None:
        return next(
            (each.label for each in (self.main, *self.modules) if each.file == code.co_filename), None
        )


_EXECUTED: dict[FilePlugin, tuple[Importer, ModuleType]] = {}


def _modules(importer: Importer) -> frozenset[Module]:
    return frozenset(filter(None, importer.found.values()))


def _run(importer: Importer) -> ModuleType:
    try:
        return importer.run()
    except (Exception, SystemExit) as error:
        so_far = FilePlugin("", "", frozenset(), importer.main, _modules(importer))
        raise so_far.blame(error) or error from None


@dataclass(frozen=True)
class ObjectPlugin(Plugin):
    """What a decorator made in a script or a notebook. Its hash covers the helpers and data that it uses."""

    identity: int  # a cell that is run again makes another object, which may have the same hash
    entry: object = field(compare=False)
    places: dict[tuple[str, str], str] = field(compare=False)  # by the file and name of each function
    modules: frozenset[str] = field(default=frozenset(), compare=False)
    imported: frozenset[str] = field(default=frozenset(), compare=False)

    @classmethod
    def of(cls, entry: object) -> "ObjectPlugin":
        from rdr_cli.plugins.former import former_hash
        from rdr_cli.plugins.objects import Survey

        if not isinstance(name := getattr(entry, "name", None), str):
            raise InputError(
                f"{quoted(getattr(entry, '__name__', entry))} is no plug-in: "
                "give a file, or a function under one of rdr's decorators, such as @rdr_cli.ensemble()"
            )
        former = former_hash(entry)  # first, since today's survey imports more
        try:
            loaded, found = len(sys.modules), Survey(entry)
            if len(sys.modules) > loaded:  # a package that it had passed may have gained a submodule
                found = Survey(entry)
        except RecursionError:
            raise InputError(f"{name} uses data that is nested too deeply to be hashed") from None
        places = {
            (file, function): Path(file).name if os.path.isfile(file) else f"the cell of {function}"
            for file, function in found.functions
        }
        earlier = frozenset({former or found.sha256} - {found.sha256})
        modules = frozenset(found.modules), frozenset(found.imported)
        return cls(name, found.sha256, earlier, id(entry), entry, places, *modules)

    def execute(self) -> ModuleType:
        module = ModuleType(self.name)
        vars(module)["entry"] = self.entry
        return module

    def place(self, code: CodeType) -> str | None:
        return self.places.get((code.co_filename, code.co_name))

    def __reduce__(self) -> tuple[Any, ...]:
        from rdr_cli.plugins.packing import pack

        try:
            try:
                packed = pack(self.entry, self.modules, self.imported)
            except (TypeError, ValueError, PicklingError):  # workers may still import those for themselves
                packed = pack(self.entry, self.modules, ())
        except Exception as error:
            raise InputError(
                f"{self.name} cannot be sent to workers: {error}. jobs=1 needs none, without a timeout"
            ) from None
        return _arrive, (self.name, self.sha256, self.places, _PYTHON, packed)


def _arrive(
    name: str, sha256: str, places: dict[tuple[str, str], str], python: str, packed: bytes
) -> ObjectPlugin:
    if python != _PYTHON:  # its bytecode would crash the worker
        raise RdrError(f"{name} needs Python {python}, and a worker has {_PYTHON}; give it as a file instead")
    from rdr_cli.plugins.packing import unpack

    entry = unpack(packed)
    return ObjectPlugin(name, sha256, frozenset(), id(entry), entry, places)


def using(plugins: Iterable[Plugin]) -> AbstractContextManager[None]:
    """A block in which the plug-ins' modules can be imported by name."""
    return installed(_EXECUTED[each][0] for each in plugins if each in _EXECUTED)


@contextmanager
def blaming(plugins: Collection[Plugin]) -> Iterator[None]:
    """Run code that uses the plug-ins, and turn an exception from theirs into a message."""
    try:
        with using(plugins):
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
    with installed():
        return tuple(dict.fromkeys(plugins))
