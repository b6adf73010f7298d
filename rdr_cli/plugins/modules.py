"""The user's modules that a plug-in's file imports: their source, what each imports, and their hash."""

import ast
import contextlib
import functools
import hashlib
import importlib.util
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, SourceFileLoader
from pathlib import Path
from types import ModuleType

from rdr_cli.plugins.libraries import is_library
from rdr_cli.plugins.syntax import source_hash, text_hash

_EXTENSIONS = tuple(suffix for suffix in EXTENSION_SUFFIXES if suffix != ".so")  # a bare one may be plain C
_TICK = 0.01  # seconds, to which Linux knows the start of a process


@dataclass(frozen=True)
class Module:
    """A module as it was when the plug-in was read."""

    name: str
    file: str | None  # a package may have none
    folders: tuple[str, ...] | None  # of a package's submodules
    source: str = ""
    binary: str | None = None  # the hash of compiled code, which Python loads once and from its own file

    @classmethod
    def read(cls, name: str, spec: ModuleSpec) -> "Module | None":
        """None for a library's."""
        places = spec.submodule_search_locations
        folders, file = None if places is None else tuple(places), spec.origin if spec.has_location else None
        if all(map(is_library, [file] if file else folders or ())):
            return None
        if file and "." not in name and (binary := _binary_hash(file, folders or ())):
            return cls(name, file, folders, binary=binary)
        source = getattr(spec.loader, "get_source", lambda _: None)(spec.name) if file else ""
        return None if source is None else cls(name, file, folders, source)

    @property
    def label(self) -> str:
        """Its file, without the folders above its package."""
        depth = self.name.count(".") + 1 + (self.folders is not None)
        return "/".join(Path(self.file or "").parts[-depth:])

    @property
    def has_effects(self) -> bool:
        """Whether importing it plainly does more than to give its own names their values."""
        with contextlib.suppress(SyntaxError, ValueError):
            return not all(map(_only_defines, ast.parse(self.source).body))
        return False

    @functools.cached_property
    def imports(self) -> tuple[str, ...]:
        package = self.name if self.folders is not None else self.name.rpartition(".")[0]
        with contextlib.suppress(SyntaxError, ValueError):  # importing it will say so
            tree = ast.parse(self.source)
            listed = _exported(tree) if self.folders is not None else []  # `import *` loads those submodules
            return (*imported_names(tree, package), *(f"{package}.{name}" for name in listed))
        return ()


def _exported(tree: ast.Module) -> list[str]:
    """The names that `__all__` spells out."""
    lists = (s for s in tree.body if isinstance(s, ast.Assign | ast.AnnAssign | ast.AugAssign))
    nodes = (n for each in lists if ast.unparse(each).startswith("__all__") for n in ast.walk(each))
    return [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]


def _only_defines(statement: ast.stmt) -> bool:
    match statement:
        case ast.Assign(targets):
            return not any(
                isinstance(n, ast.Attribute | ast.Subscript) for each in targets for n in ast.walk(each)
            )
        case ast.AnnAssign(ast.Name()) | ast.Expr(ast.Constant()) | ast.If(ast.Compare(ast.Name("__name__"))):
            return True
    return isinstance(statement, ast.FunctionDef | ast.ClassDef | ast.Import | ast.ImportFrom)


@functools.cache
def _binary_hash(file: str, folders: tuple[str, ...]) -> str | None:
    """Of an extension module, or of all the code in a package that holds one."""
    found = sorted(path for folder in folders for path in Path(folder).rglob("*.*")) or [Path(file)]
    if file.endswith(".py") and not any(path.name.endswith(_EXTENSIONS) for path in found):
        return None
    code = (path for path in found if path.name.endswith((".py", *EXTENSION_SUFFIXES)) or path == Path(file))
    return text_hash(" ".join(hashlib.sha256(path.read_bytes()).hexdigest() for path in code))


def imported_names(tree: ast.AST, package: str = "") -> Iterator[str]:
    """The full name of all that the code may import, in its functions too. Some may be no modules."""
    for node in ast.walk(tree):
        match node:
            case ast.Import(aliases):
                names = [alias.name for alias in aliases]
            case ast.ImportFrom(module, aliases, level):
                start = "." * level + (f"{module}." if module else "")
                names = [start + alias.name for alias in aliases]
            case ast.Call(
                ast.Name("import_module" | "__import__") | ast.Attribute(attr="import_module"),
                [ast.Constant(str(name)), *_],
            ):
                names = [name]
            case _:
                continue
        for name in names:
            with contextlib.suppress(ImportError):  # relative, and outside any package
                parts = importlib.util.resolve_name(name, package).split(".")
                yield from (".".join(parts[: end + 1]) for end in range(len(parts)))


def reached(names: Iterable[str], find: Callable[[str], Module | None]) -> set[Module]:
    """The user's modules among these names, and those that they import in turn."""
    found, waiting = set(), list(names)
    while waiting:
        if (module := find(waiting.pop())) and module not in found:
            found.add(module)
            waiting += module.imports
    return found


def hash_with(own: str, modules: Iterable[Module]) -> str:
    """The hash of code whose text has the hash `own`, with its modules. Their folders do not count."""
    parts = sorted(f"{each.name} {each.binary or source_hash(each.source)}" for each in modules if each.file)
    return text_hash(" ".join([own, *parts])) if parts else own


def is_file_of(loaded: ModuleType, module: Module) -> bool:
    """Whether a module in memory came from this one's file, or for a package with none, from its folders."""
    file = getattr(loaded, "__dict__", {}).get("__file__")
    if file and module.file:
        return os.path.realpath(file) == os.path.realpath(module.file)
    return not (file or module.file) and tuple(getattr(loaded, "__path__", ())) == module.folders


def is_unedited(module: Module) -> bool:
    """Whether its file has had this source since the process began, so that any import of it got that."""
    import psutil

    if module.file is None:
        return True
    began = psutil.Process().create_time()
    if sys.platform == "linux":  # there the time of booting, from which it counts, is cut to a second
        began += time.time() - time.clock_gettime(time.CLOCK_BOOTTIME) - psutil.boot_time() + _TICK
    try:
        source = SourceFileLoader(module.name, module.file).get_source(module.name)
        return os.stat(module.file).st_mtime <= began and source == module.source
    except (OSError, ImportError):
        return False
