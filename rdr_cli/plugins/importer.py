"""Running a plug-in's file as Python runs a script.

The user's modules have their own names, as pickles and process pools need. They run from the source that was
hashed, in workers too. Where two are named `helper`, each plug-in's import statements put its own in place.
"""

import builtins
import contextlib
import importlib
import importlib.util
import itertools
import os
import sys
import threading
from collections.abc import Iterable, Iterator
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from rdr_cli.plugins.libraries import is_library
from rdr_cli.plugins.modules import Module, is_loaded_from, reached
from rdr_cli.plugins.syntax import text_hash

_NEVER_OWN = {*sys.stdlib_module_names, "rdr_cli", "__main__", ""}
_UNREADABLE = (ImportError, SyntaxError, UnicodeError)
_LOCK = threading.RLock()  # a Dask worker has threads, and they share sys.modules
_INSTALLED: list["Importer"] = []  # those in use; the last one has the first say
_BLOCKS: list[set[str]] = []  # for each open `installed`, the modules from before the outermost


class Importer(Loader):
    """Imports for one plug-in. It takes a module from `known`, or else from where a script would."""

    def __init__(self, main: Module, known: Iterable[Module] = ()) -> None:
        self.main, self.folder = main, os.path.dirname(os.path.realpath(main.file or ""))
        self.name = ""  # of the plug-in's own module
        self.found: dict[str, Module | None] = {module.name: module for module in known}
        self._held: dict[str, ModuleType] = {}  # the modules that it has loaded or shares, by name
        self._before, self._working = _plain_path(), os.getcwd()
        self._front: list[str] = []  # the folders that it adds to sys.path, before the others
        self._back: list[str] = []  # and after them
        self._path: list[str] | None = None  # where its modules are looked for, once it has run
        self._importlib = ModuleType("importlib")
        vars(self._importlib).update(
            __getattr__=lambda name: getattr(importlib, name), import_module=self._import_module
        )

    def run(self) -> ModuleType:
        """Execute the file, and read the modules that its functions may import later."""
        with _LOCK:
            if not _BLOCKS:  # a worker's stays installed, even if it calls rdr and so ends a block
                _BLOCKS.append(set(sys.modules))
            importlib.invalidate_caches()
            self.name, self._back = self._free_name(), [self.folder] * (self.folder not in sys.path)
            self.install()
            before = list(sys.path)
            module = sys.modules[self.name] = importlib.util.module_from_spec(
                self._spec(self.name, self.main)
            )
            self._held[self.name] = module
            try:
                self.exec_module(module)
                names = [*self.main.imports, *(name for name, each in self.found.items() if each)]
                reached(names, self._find_if_readable)
            finally:
                self._path, added = self._search_path(), [f for f in sys.path if f not in before]
                self._front = list(itertools.takewhile(added.__contains__, sys.path))
                self._back = [folder for folder in added if folder not in self._front] + self._back
        return module

    def _free_name(self) -> str:
        """The file's own, by which a process that it starts can import it, unless another module has that."""
        stem = Path(self.main.file or "").stem
        if stem.isidentifier() and stem not in _NEVER_OWN and stem not in sys.modules:
            spec = importlib.util.find_spec(stem)
            if spec is None or self._is_main(spec):
                return stem
        return f"rdr_plugin_{text_hash(ascii(self.main.file))[:8]}"

    def install(self) -> None:
        """Let a library or a child process import its modules by name. Its folder hides no library."""
        with _LOCK:
            if self not in _INSTALLED:
                _INSTALLED.append(self)
            if _Finder not in sys.meta_path:
                sys.meta_path.insert(0, _Finder)
            sys.path[:0] = [folder for folder in self._front if folder not in sys.path]
            sys.path += [folder for folder in self._back if folder not in sys.path]
            for top in {name for name in self._held if "." not in name} - sys.modules.keys():
                sys.modules.update(_family(self._held, top))

    def withdraw(self, earlier: set[str]) -> None:
        """Take its modules out of sys.modules, with any that a library has imported from its folders."""
        folders = tuple(os.path.join(os.path.realpath(folder), "") for folder in (*self._front, *self._back))
        for name in sys.modules.keys() - earlier:
            file = _file(sys.modules[name]) if folders else None
            if file and file.startswith(folders) and file.endswith(".py") and not is_library(file):
                self._held.setdefault(name, sys.modules.pop(name))
        for name, module in self._held.items():
            if sys.modules.get(name) is module and (name not in earlier or _loader(module) is self):
                del sys.modules[name]

    def is_current(self) -> bool:
        """Whether running the file again would find the same modules."""
        importlib.invalidate_caches()
        if (_plain_path(), os.getcwd()) != (self._before, self._working):
            return False
        others = ((sys.modules.get(name, own), own) for name, own in self._held.items() if name != self.name)
        if any(other is not own and _file(other) == _file(own) for other, own in others):
            return False  # the script has imported one of them since
        try:
            return all(self._read(name) == each for name, each in [*self.found.items()])
        except _UNREADABLE:
            return False

    def find(self, name: str) -> Module | None:
        """The user's module of this name, if there is one."""
        if name not in self.found:
            self.found[name] = self._read(name)
        return self.found[name]

    def _find_if_readable(self, name: str) -> Module | None:
        try:
            return self.find(name)
        except _UNREADABLE:  # importing it will say so, if it comes to that
            return None

    def _read(self, name: str) -> Module | None:
        parent, _, last = name.rpartition(".")
        if parent:
            package = self.find(parent)
            inside = package and not package.binary and package.folders
            spec = PathFinder.find_spec(last, inside) if inside else None
        else:
            spec = None if name in _NEVER_OWN else self._locate(name)
        return Module.read(name, spec) if spec else None

    def _is_main(self, spec: ModuleSpec) -> bool:
        return os.path.realpath(spec.origin or "") == os.path.realpath(self.main.file or "")

    def _locate(self, name: str) -> ModuleSpec | None:
        path = self._search_path()
        spec = PathFinder.find_spec(name, path)
        if spec and self._is_main(spec):  # a file that is named after the library that it wraps means that
            spec = PathFinder.find_spec(name, [f for f in path if os.path.realpath(f) != self.folder]) or spec
        if spec and spec.origin:
            return spec
        if spec:  # a package with no file would look for its folders again, on sys.path
            spec.submodule_search_locations = list(spec.submodule_search_locations or ())
        others = (each.find_spec(name, None) for each in sys.meta_path if each not in (PathFinder, _Finder))
        return next(filter(None, others), spec)  # as for an editable install

    def _search_path(self) -> list[str]:
        """What it put at the front of sys.path, its folder, the rest, and last what other plug-ins added."""
        if self._path is not None:
            return self._path
        theirs = [folder for each in _INSTALLED if each is not self for folder in (*each._front, *each._back)]
        own = [folder for folder in sys.path if isinstance(folder, str) and folder not in theirs]
        front = itertools.takewhile(lambda folder: folder not in self._before, own)
        return list(dict.fromkeys(map(os.path.abspath, (*front, self.folder, *own, *theirs))))

    def _spec(self, name: str, module: Module) -> ModuleSpec:
        spec = ModuleSpec(name, self, origin=module.file)
        spec.has_location = module.file is not None
        spec.submodule_search_locations = None if module.folders is None else list(module.folders)
        return spec

    def _module(self, name: str) -> Module | None:
        return self.main if name == self.name else self.found.get(name)

    def exec_module(self, module: ModuleType) -> None:
        own = self._module(module.__name__)
        assert own
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        exec(compile(own.source, own.file or own.name, "exec", dont_inherit=True), vars(module))
        self._held[module.__name__] = module

    def get_resource_reader(self, name: str) -> Any:
        """For `importlib.resources`."""
        file = (module := self._module(name)) and module.file
        return SourceFileLoader(name, file).get_resource_reader(name) if file else None

    def get_source(self, name: str) -> str | None:
        """For tracebacks and `inspect`, on a worker that lacks the file."""
        return module.source if (module := self._module(name)) else None

    def _may_share(self, top: str) -> bool:
        """Whether the loaded module of this name, and all that it imports, has the source in the hash."""
        own = reached(_family(sys.modules, top), self._find_if_readable)
        return all(is_loaded_from(sys.modules[each.name], each) for each in own if each.name in sys.modules)

    @contextlib.contextmanager
    def _own(self, name: str) -> Iterator[None]:
        """Inside, importing this name gives this plug-in's module."""
        top = name.partition(".")[0]
        with _LOCK:
            module, loaded, displaced = self.find(top), sys.modules.get(top), {}
            if module and module.binary and loaded and _file(loaded) != os.path.realpath(module.file or ""):
                raise ImportError(f"{top} is compiled, and another module of that name is loaded")
            if module and not module.binary and _loader(loaded) is not self:
                if top not in self._held and loaded and self._may_share(top):
                    self._held[top] = loaded
                if self._held.get(top) is not loaded or loaded is None:
                    displaced = {each: sys.modules.pop(each) for each in _family(sys.modules, top)}
                    sys.modules.update(_family(self._held, top))
            place = len(_INSTALLED)
            _INSTALLED.append(self)
            try:
                yield
            finally:
                del _INSTALLED[place]
                # The script's own module of that name, from another file, stays the script's.
                foreign = displaced and not isinstance(_loader(loaded), Importer)
                if foreign and module and _file(loaded) != (module.file and os.path.realpath(module.file)):
                    for each in _family(sys.modules, top):
                        del sys.modules[each]
                    sys.modules.update(displaced)

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        full = (globals or {}).get("__package__") or "" if level else name
        with self._own(full) if self.find(full.partition(".")[0]) else contextlib.nullcontext():
            module = builtins.__import__(name, globals, locals, fromlist, level)
        return self._importlib if module is importlib else module

    def _import_module(self, name: str, package: str | None = None) -> ModuleType:
        with self._own(importlib.util.resolve_name(name, package)):
            return importlib.import_module(name, package)


@contextlib.contextmanager
def installed(importers: Iterable[Importer] = ()) -> Iterator[None]:
    """These importers, and any that run inside, are installed until the outermost such block ends.

    Then their folders and modules leave the process, so that a script and the next run meet none of them.
    """
    with _LOCK:
        _BLOCKS.append(_BLOCKS[0] if _BLOCKS else set(sys.modules))
        for importer in importers:
            importer.install()
    try:
        yield
    finally:
        with _LOCK:
            earlier = _BLOCKS.pop()
            if not _BLOCKS:
                sys.path[:] = _plain_path()
                while _INSTALLED:
                    _INSTALLED.pop().withdraw(earlier)


def _plain_path() -> list[str]:
    """sys.path without what plug-ins have added."""
    added = [folder for each in _INSTALLED for folder in (*each._front, *each._back)]
    return [folder for folder in sys.path if folder not in added]


def _family(modules: dict[str, ModuleType], top: str) -> dict[str, ModuleType]:
    """A module and its submodules."""
    return {name: module for name, module in [*modules.items()] if name.partition(".")[0] == top}


def _loader(module: ModuleType | None) -> object:
    return getattr(module, "__dict__", {}).get("__loader__")


def _file(module: ModuleType | None) -> str | None:
    file = getattr(module, "__dict__", {}).get("__file__")
    return os.path.realpath(file) if isinstance(file, str) else None


class _Finder:
    """Finds the modules that the plug-ins in use are known to have, and their submodules."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        top = name.partition(".")[0]
        for importer in reversed(_INSTALLED):
            ours = name == top or _loader(sys.modules.get(top)) is importer
            if ours and (package := importer.found.get(top)) and not package.binary:
                return importer._spec(name, module) if (module := importer.find(name)) else None
        return None
