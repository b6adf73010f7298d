"""Objects from a script or a notebook: what they depend on, its hash, and sending it to workers."""

import __future__

import ast
import contextlib
import copy
import dataclasses
import dis
import functools
import hashlib
import importlib.util
import io
import linecache
import marshal
import site
import sys
import sysconfig
import types
import warnings
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from rdr_cli.core.declared import entry_of
from rdr_cli.plugins.syntax import syntax_hash

_LIBRARIES = [
    Path(folder).resolve()
    for folder in (sysconfig.get_path("stdlib"), site.getusersitepackages(), Path(__file__).parents[1])
]
_CACHED = type(functools.cache(len))


class Survey:
    """Follows an object to the user's functions, classes and data that it needs. Libraries count by name."""

    def __init__(self, root: object) -> None:
        self.functions: set[tuple[str, str]] = set()  # the user's, by file and name
        self.modules: set[str] = set()  # likewise
        self._seen: dict[int, tuple[object, str]] = {}  # holding each object keeps its id its own
        self._depth = 0
        self.sha256 = self._digest(root)

    def _digest(self, value: object) -> str:
        if value is None or type(value) in (bool, int, float, complex, str):
            return ascii(value)
        value = entry_of(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, f"circle {self._depth}"
            self._depth += 1
            data = value if type(value) is bytes else " ".join(map(self._digest, self._parts(value))).encode()
            self._depth -= 1
            self._seen[id(value)] = value, hashlib.sha256(data).hexdigest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[object]:
        kind = type(value)
        if kind in (list, tuple):
            return [kind.__name__, *value]
        if kind in (set, frozenset):
            return ["set", *sorted(map(self._digest, sorted(value, key=repr)))]
        if kind in (dict, MappingProxyType):
            return ["dict", *value.items()]
        if kind is np.ndarray:
            return [
                str(value.dtype),
                value.shape,
                value.tolist() if value.dtype.hasobject else value.tobytes(),
            ]
        if isinstance(value, ModuleType):
            members = {name: each for name, each in vars(value).items() if not name.startswith("__")}
            return [value.__name__, members if self._owns(value.__name__) else None]
        if isinstance(value, type | FunctionType | _CACHED):
            return self._definition(value)
        if isinstance(value, staticmethod | classmethod):
            return [kind, value.__func__]
        if isinstance(value, property):
            return [kind, value.fget, value.fset]
        if isinstance(value, functools.cached_property):
            return [kind, value.func]
        if dataclasses.is_dataclass(value) and not self._owns(kind.__module__):
            # Defaults are left out, so that a later release may add a field.
            fields = [(field, getattr(value, field.name)) for field in dataclasses.fields(value)]
            return [kind, {field.name: each for field, each in fields if each is not field.default}]
        try:
            recipe = value.__reduce_ex__(4)
        except Exception:  # a lock or an open file, say, which has no value to compare
            return [kind]
        if isinstance(recipe, str):
            return [recipe, getattr(value, "__wrapped__", None)]
        return [list(part) if isinstance(part, Iterator) else part for part in recipe]

    def _definition(self, value: Any) -> list[object]:
        own, home = self._owns(value.__module__), sys.modules.get(value.__module__)
        package = str(value.__module__).partition(".")[0]  # libraries move things between their modules
        if not own and (value in vars(types).values() or getattr(home, value.__name__, None) is value):
            return [package, value.__name__]
        if isinstance(value, _CACHED):
            return [value.__wrapped__]
        if isinstance(value, type):
            members = {
                name: each
                for name, each in vars(value).items()
                if not name.startswith(("__", "_abc_", "_is_protocol"))  # Python's own bookkeeping
                or (isinstance(each, FunctionType) and self._owns(each.__module__))
            }
            return [value.__name__, value.__bases__, members]
        code, enclosed = value.__code__, {}
        for name, cell in zip(code.co_freevars, value.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # not yet assigned
                enclosed[name] = cell.cell_contents
        parts = [enclosed, value.__defaults__, value.__kwdefaults__, vars(value)]
        if Path(code.co_filename).resolve().is_relative_to(_LIBRARIES[-1]):  # a wrapper made by rdr
            return parts
        if self._owns(value.__globals__.get("__name__")):
            self.functions.update((each.co_filename, each.co_name) for each in _nested(code))
            parts.append(_variables(value))
        return [*parts, _source_hash(code) or _bytecode(code)]

    def _owns(self, name: str | None) -> bool:
        """Whether the module is the user's own."""
        module = sys.modules.get(name or "")
        if name == "__main__" or module is None:
            return True
        folders = getattr(module, "__path__", ())  # a package may have no file
        if own := _is_own(getattr(module, "__file__", None) or next((f"{f}/_.py" for f in folders), None)):
            self.modules.add(module.__name__)
        return own


@functools.cache
def _is_own(file: str | None) -> bool:
    if not file or not file.endswith(".py"):
        return False
    path = Path(file).resolve()
    return not (
        {"site-packages", "dist-packages"} & {*path.parts} or any(map(path.is_relative_to, _LIBRARIES))
    )


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _variables(function: FunctionType) -> dict[str, object]:
    """The global variables that the function reads, and the user's modules that it imports."""
    found: dict[str, object] = {}
    for step in (step for code in _nested(function.__code__) for step in dis.get_instructions(code)):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
            found[step.argval] = function.__globals__[step.argval]
        elif step.opname == "IMPORT_NAME":
            with contextlib.suppress(ImportError, ValueError):
                if (spec := importlib.util.find_spec(step.argval)) and _is_own(spec.origin):
                    found[f"import {step.argval}"] = importlib.import_module(step.argval)
    return dict(sorted(found.items()))


def _bytecode(code: CodeType) -> list[object]:
    """What the code does, without its place. It differs between versions of Python."""
    constants = [_bytecode(each) if isinstance(each, CodeType) else each for each in code.co_consts]
    arguments = [code.co_argcount, code.co_kwonlyargcount, code.co_varnames]
    return [code.co_code, code.co_exceptiontable, code.co_names, arguments, constants]


def _source_hash(code: CodeType) -> str | None:
    """The hash of the function's source, if that can be found and has not been edited since it ran."""
    with contextlib.suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
        linecache.checkcache(code.co_filename)
        tree = _parse("".join(linecache.getlines(code.co_filename)))
        (statement,) = (s for s in tree.body if _start(s) <= code.co_firstlineno <= (s.end_lineno or 0))
        (node,) = (
            node
            for node in ast.walk(statement)
            if isinstance(node, ast.FunctionDef | ast.Lambda)
            and (getattr(node, "name", "<lambda>"), _start(node)) == (code.co_name, code.co_firstlineno)
        )
        for unit in ((statement,), tuple(tree.body)):  # as a notebook compiles it, and as a script does
            for other in _compile(unit, code.co_flags & __future__.annotations.compiler_flag):
                if other.co_firstlineno == code.co_firstlineno and _bytecode(other) == _bytecode(code):
                    vars(bare := copy.copy(node))["decorator_list"] = []  # what they made counts instead
                    return syntax_hash(bare)
    return None


@functools.lru_cache(maxsize=8)
def _parse(source: str) -> ast.Module:
    return ast.parse(source)


@functools.lru_cache(maxsize=8)
def _compile(statements: tuple[ast.stmt, ...], flags: int) -> list[CodeType]:
    return list(_nested(compile(ast.Module(list(statements), []), "", "exec", flags, dont_inherit=True)))


def _start(node: ast.stmt | ast.expr) -> int:
    return min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle would drop its file's name, which messages need
            return marshal.loads, (marshal.dumps(value),)
        # A function under `functools.cache` would go by name, and a worker has no such name.
        if isinstance(value, _CACHED) and value.__module__ in ("__main__", *self.modules):
            return _cache, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cache(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def pack(value: object, modules: frozenset[str]) -> bytes:
    """A pickle that holds the code of the user's modules, as it is in this process."""
    added = [sys.modules[name] for name in modules - cloudpickle.list_registry_pickle_by_value()]
    with contextlib.ExitStack() as stack:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        pickler = _Pickler(file := io.BytesIO())
        pickler.modules = modules
        pickler.dump(value)
    return file.getvalue()
