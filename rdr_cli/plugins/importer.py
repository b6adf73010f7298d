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
from collections import Counter
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from rdr_cli.core.notes import note
from rdr_cli.plugins.libraries import is_library
from rdr_cli.plugins.modules import Module, is_file_of, is_unedited, reached
from rdr_cli.plugins.syntax import text_hash

_NEVER_OWN = {*sys.stdlib_module_names, "rdr_cli", "__main__", ""}
_UNREADABLE = (ImportError, SyntaxError, UnicodeError)
_LOCK = threading.RLock()  # for the lists below; no user code runs under it, since that may start threads
_RUNNING = threading.RLock()  # while a file runs, or two modules contend for a name
_INSTALLED: list["Importer"] = []  # those in use; the last one has the first say
_BLOCKS: list[set[str]] = []  # for each open `installed`, the modules from before the outermost
_ADDED: list[str] = []  # the folders that sys.path has gained
_IMPORTING: ContextVar[tuple["Importer", ...]] = ContextVar("importing", default=())  # in this thread


class Importer(Loader):
    """Imports for one plug-in. It takes a module from `known`, or else from where a script would."""

    def __init__(self, main: Module, known: Iterable[Module] = ()) -> None:
        self.main, self.folder = main, os.path.dirname(os.path.realpath(main.file or ""))
        self.name = ""  # of the plug-in's own module
        self.found: dict[str, Module | None] = {module.name: module for module in known}
        self._held: dict[str, ModuleType] = {}  # the modules that it has loaded or shares, by name
        self._set_aside: dict[str, ModuleType] = {}  # the script's copies from before an edit
        self._plain, self._working = _plain_path(), os.getcwd()
        self._start: list[str] = []  # sys.path as the file began to run
        self._front: list[str] = []  # the folders that it puts before those
        self._back: list[str] = []  # and after them
        self._path: list[str] | None = None  # where its modules are looked for, once it has run
        self._importlib = ModuleType("importlib")
        vars(self._importlib).update(
            __getattr__=lambda name: getattr(importlib, name), import_module=self._import_module
        )

    def run(self) -> ModuleType:
        """Execute the file, and read the modules that its functions may import later."""
        with _RUNNING:
            if not _BLOCKS:  # a worker's stays installed, even if it calls rdr and so ends a block
                _BLOCKS.append(set(sys.modules))
            importlib.invalidate_caches()
            self.name, self._back = self._free_name(), [self.folder]
            self.install()
            outer, self._start = list(sys.path), [*self._plain, *_ADDED]
            module = importlib.util.module_from_spec(self._spec(self.name, self.main))
            sys.path[:], sys.modules[self.name], self._held[self.name] = self._start, module, module
            try:
                self.exec_module(module)
                names = [*self.main.imports, *(name for name, each in self.found.items() if each)]
                reached(names, self._find_if_readable)
            finally:
                self._path, (self._front, back) = self._search_path(), self._additions()
                sys.path[:], self._back = outer, [*back, self.folder]
                self.install()
        return module

    def _additions(self) -> tuple[list[str], list[str]]:
        """The folders that the running file has put at the front of sys.path, and the others."""
        gained = list((Counter(sys.path) - Counter(self._start)).elements())
        front = []
        for folder in itertools.takewhile(gained.__contains__, sys.path):
            front.append(gained.pop(gained.index(folder)))
        return front, gained

    @property
    def hides_a_module(self) -> bool:
        """Whether a file beside it has the name of a module that sys.path would give."""
        path = [*self._front, *self._plain, *self._back[:-1]]
        tops = (module for name, module in self.found.items() if module and "." not in name)
        others = ((PathFinder.find_spec(module.name, path), module.file) for module in tops)
        return any(
            spec and spec.origin and os.path.realpath(spec.origin) != os.path.realpath(file or "")
            for spec, file in others
        )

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
            for folder in dict.fromkeys([*self._front[::-1], *self._back]):
                if folder not in sys.path:
                    sys.path.insert(0 if folder in self._front else len(sys.path), folder)
                    _ADDED.append(folder)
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
        sys.modules.update(self._set_aside)
        self._set_aside.clear()

    def is_current(self) -> bool:
        """Whether running the file again would find the same modules."""
        importlib.invalidate_caches()
        if (_plain_path(), os.getcwd()) != (self._plain, self._working):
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
            package, own = self.find(parent), self._held.get(parent)  # which may have changed its folders
            inside = package and not package.binary and list(getattr(own, "__path__", package.folders or ()))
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
        front, back = self._additions()
        return list(dict.fromkeys(map(os.path.abspath, (*front, self.folder, *self._plain, *back, *_ADDED))))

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
        self._held[module.__name__] = module
        try:
            exec(compile(own.source, own.file or own.name, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del self._held[module.__name__]
            raise

    def get_resource_reader(self, name: str) -> Any:
        """For `importlib.resources`. A package with no file has the data of its first folder."""
        if not (module := self._module(name)):
            return None
        file = module.file or os.path.join((module.folders or ("",))[0], "__init__.py")
        return SourceFileLoader(name, file).get_resource_reader(name)

    def get_data(self, path: str) -> bytes:
        """For `pkgutil`."""
        return Path(path).read_bytes()

    def get_source(self, name: str) -> str | None:
        """For tracebacks and `inspect`, on a worker that lacks the file."""
        return module.source if (module := self._module(name)) else None

    def _may_share(self, loaded: ModuleType, module: Module) -> bool:
        """Whether the module in memory, with all that it imports, is sure to be the one in the hash."""
        own = reached(_family(sys.modules, module.name), self._find_if_readable)
        if isinstance(other := _loader(loaded), Importer):
            names = {name for each in own for name in (each.name, *each.imports)}
            return all(other._find_if_readable(name) == self._find_if_readable(name) for name in names)
        in_memory = [each for each in own if each.name in sys.modules]
        if not all(is_file_of(sys.modules[each.name], each) for each in in_memory):
            return False
        if edited := sorted(each.label for each in in_memory if not is_unedited(each)):
            note(
                f"{edited[0]} has been saved since Python started, so the plug-in gets its own "
                f"{module.name}, as the files are now, and not the one that your script imported."
            )
        return not edited

    @contextlib.contextmanager
    def _own(self, name: str) -> Iterator[None]:
        """Inside, importing this name gives this plug-in's module."""
        top = name.partition(".")[0]
        module, loaded = self.find(top), sys.modules.get(top)
        if module and module.binary and loaded and not is_file_of(loaded, module):
            raise ImportError(f"{top} is compiled, and another module of that name is loaded")
        with contextlib.ExitStack() as stack:
            stack.enter_context(installed([self]))
            stack.callback(_IMPORTING.reset, _IMPORTING.set((*_IMPORTING.get(), self)))
            if any(each.found.get(top) not in (None, module) for each in _INSTALLED):
                stack.enter_context(_RUNNING)
            if module and not module.binary and (loaded := sys.modules.get(top)):
                if top not in self._held and self._may_share(loaded, module):
                    self._held[top] = loaded
                if self._held.get(top) is not loaded:
                    displaced = _replace(top, self._held)
                    if isinstance(_loader(loaded), Importer):
                        pass  # its own import statements put it back
                    elif is_file_of(loaded, module):
                        self._set_aside |= displaced
                    else:  # another module of that name, which stays the script's
                        stack.callback(_replace, top, displaced)
            yield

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
                sys.path[:], _ADDED[:] = [folder for folder in sys.path if folder not in _ADDED], []
                while _INSTALLED:
                    _INSTALLED.pop().withdraw(earlier)


def _plain_path() -> list[str]:
    """sys.path without what plug-ins have added."""
    return [folder for folder in sys.path if isinstance(folder, str) and folder not in _ADDED]


def _replace(top: str, modules: dict[str, ModuleType]) -> dict[str, ModuleType]:
    """Put one package of these modules in sys.modules, and return the one that was there."""
    with _LOCK:
        displaced = {name: sys.modules.pop(name) for name in _family(sys.modules, top)}
        sys.modules.update(_family(modules, top))
    return displaced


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
        for importer in reversed([*_INSTALLED, *_IMPORTING.get()]):
            ours = name == top or _loader(sys.modules.get(top)) is importer
            if ours and (package := importer.found.get(top)) and not package.binary:
                return importer._spec(name, module) if (module := importer.find(name)) else None
        return None
