"""Running a plug-in's file as Python runs a script, with imports of its own.

The user's modules go into a package that is private to the plug-in, so that two named `helper`, or one
before and after an edit, are never confused. They run from the source that was hashed, in workers too.
"""

import builtins
import importlib
import importlib.util
import itertools
import os
import sys
import threading
from collections.abc import Iterable
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from rdr_cli.plugins.modules import Module, reached
from rdr_cli.plugins.syntax import text_hash

PREFIX = "rdr_plugin_"
_NEVER_OWN = {*sys.stdlib_module_names, "rdr_cli", "__main__", ""}
_UNREADABLE = (ImportError, SyntaxError, UnicodeError)
_RUNNING = threading.RLock()  # a Dask worker has threads, and they share sys.path


class Importer(Loader):
    """Imports for one plug-in. It takes a module from `known`, or else from where a script would."""

    def __init__(self, main: Module, known: Iterable[Module] = ()) -> None:
        self.main, self.folder = main, os.path.dirname(os.path.realpath(main.file or ""))
        self.found: dict[str, Module | None] = {module.name: module for module in (main, *known)}
        self._before, self._working = list(sys.path), os.getcwd()
        self._path: list[str] | None = None  # as the plug-in left it
        self._libraries: list[str] = []  # the folders of the libraries that it imports
        self._importlib = ModuleType("importlib")
        vars(self._importlib).update(
            __getattr__=lambda name: getattr(importlib, name), import_module=self._import_module
        )

    def run(self) -> ModuleType:
        """Execute the file, and read the modules that its functions may import later."""
        with _RUNNING:
            # The same name in each process, since Numba's cache on disk records it.
            names = (f"{PREFIX}{text_hash(ascii(self.main.file))[:8]}_{n}" for n in itertools.count())
            self.package = next(name for name in names if name not in sys.modules)
            spec = ModuleSpec(self.package, self, is_package=True)
            sys.modules[self.package] = importlib.util.module_from_spec(spec)
            if _Finder not in sys.meta_path:
                sys.meta_path.insert(0, _Finder)
            importlib.invalidate_caches()
            self._before = list(sys.path)
            try:
                module = importlib.import_module(f"{self.package}.{self.main.name}")
                reached([name for name, each in self.found.items() if each], self._find_if_readable)
            finally:  # a folder that it added must not supply another plug-in's helper
                self._path = self._search_path()
                sys.path[:] = self._before
                self._reach_libraries()
        return module

    def is_current(self) -> bool:
        """Whether running the file again would find the same modules."""
        importlib.invalidate_caches()
        if (sys.path, os.getcwd()) != (self._before + self._missing(self._before), self._working):
            return False
        try:
            return all(each is self.main or self._read(name) == each for name, each in [*self.found.items()])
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
            return Module.read(name, spec) if spec else None
        if name in _NEVER_OWN or name.startswith(PREFIX) or not (spec := self._locate(name)):
            return None
        module = Module.read(name, spec)
        if (module is None or module.binary) and name not in sys.modules:
            places = spec.submodule_search_locations or [spec.origin or ""]
            self._libraries += [each for each in map(os.path.dirname, places) if each in self._search_path()]
            self._reach_libraries()
        return module

    def _locate(self, name: str) -> ModuleSpec | None:
        path = self._search_path()
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin and os.path.realpath(spec.origin) == os.path.realpath(self.main.file or ""):
            # A file that is named after the library that it wraps means the library.
            spec = PathFinder.find_spec(name, [f for f in path if os.path.realpath(f) != self.folder]) or spec
        if spec and spec.origin:
            return spec
        if spec:  # a package with no file would look for its folders again, on sys.path
            spec.submodule_search_locations = list(spec.submodule_search_locations or ())
        others = (finder.find_spec(name, None) for finder in sys.meta_path if finder is not PathFinder)
        return next(filter(None, others), spec)  # as for an editable install

    def _search_path(self) -> list[str]:
        """What the plug-in put at the front of sys.path, then its folder, then the rest."""
        front = itertools.takewhile(lambda folder: folder not in self._before, sys.path)
        folders = (each for each in (*front, self.folder, *sys.path) if isinstance(each, str))
        return self._path or list(dict.fromkeys(map(os.path.abspath, folders)))

    def _missing(self, path: list[str]) -> list[str]:
        return [folder for folder in dict.fromkeys(self._libraries) if folder not in path]

    def _reach_libraries(self) -> None:
        sys.path += self._missing(sys.path)

    def exec_module(self, module: ModuleType) -> None:
        own = self.found[module.__name__.partition(".")[2]]
        assert own
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        exec(compile(own.source, own.file or own.name, "exec", dont_inherit=True), vars(module))

    def get_resource_reader(self, name: str) -> Any:
        """For `importlib.resources`."""
        module = self.found[name.partition(".")[2]]
        return (
            SourceFileLoader(name, module.file).get_resource_reader(name) if module and module.file else None
        )

    def get_source(self, name: str) -> str | None:
        """For tracebacks and `inspect`, on a worker that lacks the file."""
        return module.source if (module := self.found.get(name.partition(".")[2])) else None

    def _private(self, name: str) -> str:
        """The name under which this plug-in imports a module."""
        top = self.find(name.partition(".")[0])
        if top and top.binary:
            loaded = getattr(sys.modules.get(top.name), "__file__", top.file)
            if os.path.realpath(loaded or "") != os.path.realpath(top.file or ""):
                raise ImportError(f"{top.name} is compiled, and another module of that name is loaded")
        return f"{self.package}.{name}" if top and not top.binary else name

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        private = name if level else self._private(name)
        module = builtins.__import__(private, globals, locals, fromlist, level)
        if private == name:
            return self._importlib if module is importlib else module
        # Only C passes an empty list. It then looks under the plain name, as pickle does for a class.
        if fromlist == [] and getattr(sys.modules.get(name), "__name__", PREFIX).startswith(PREFIX):
            sys.modules[name] = sys.modules[private]
        return module if fromlist else sys.modules[self._private(name.partition(".")[0])]

    def _import_module(self, name: str, package: str | None = None) -> ModuleType:
        return importlib.import_module(self._private(importlib.util.resolve_name(name, package)))


class _Finder:
    """Finds the modules of every private package."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        importer = getattr(sys.modules.get(package), "__loader__", None) if name.startswith(PREFIX) else None
        if not (isinstance(importer, Importer) and (module := importer.find(inner))):
            return None
        spec = ModuleSpec(name, importer, origin=module.file)
        spec.has_location = module.file is not None
        spec.submodule_search_locations = None if module.folders is None else list(module.folders)
        return spec
