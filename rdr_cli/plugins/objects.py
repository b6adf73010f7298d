"""Objects from a script or a notebook: what they depend on, and its hash."""

import __future__

import ast
import contextlib
import copy
import dataclasses
import dis
import functools
import gc
import hashlib
import importlib.util
import linecache
import os
import random
import sys
import types
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from rdr_cli.core.declared import entry_of
from rdr_cli.plugins.libraries import RDR, is_library
from rdr_cli.plugins.syntax import syntax_hash

CACHED = type(functools.cache(len))
# Each process has its own. SciPy's distributions hold the first, and leave it alone when given a generator.
_GLOBAL_STATE = (vars(np.random.mtrand)["_rand"], vars(random)["_inst"], os.environ)


class Survey:
    """Follows an object to the user's functions, classes and data that it needs. Libraries count by name."""

    def __init__(self, root: object) -> None:
        self.functions: set[tuple[str, str]] = set()  # the user's, by file and name
        self.modules: set[str] = set()  # likewise
        self.imported: set[str] = set()  # those of them that a function imports when it is called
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
        if kind is np.ndarray and value.dtype.char in "gG":  # extended precision is padded with stray bytes
            return [str(value.dtype), value.shape, *map(str, value.flat)]
        if kind is np.ndarray:
            return [
                str(value.dtype),
                value.shape,
                value.tolist() if value.dtype.hasobject else value.tobytes(),
            ]
        if isinstance(value, ModuleType):
            members = {name: each for name, each in vars(value).items() if not name.startswith("__")}
            return [value.__name__, members if self._owns(value.__name__) else None]
        if isinstance(value, type | FunctionType | CACHED):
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
        if parts := self._library_object(value):
            return parts
        try:
            recipe = value.__reduce_ex__(4)
        except Exception:  # a lock or an open file, say, which has no value to compare
            return [kind]
        if isinstance(recipe, str):
            return [recipe, getattr(value, "__wrapped__", None)]
        return [list(part) if isinstance(part, Iterator) else part for part in recipe]

    def _library_object(self, value: Any) -> list[object] | None:
        """What counts of an object whose pickle differs between processes, or once it has been used."""
        kind = type(value)
        if any(value is each for each in _GLOBAL_STATE):
            return ["global", kind]
        if kind is np.ufunc and value.__name__.endswith(
            "(vectorized)"
        ):  # only the collector sees its function
            return [kind, value.nin, value.nout, *gc.get_referents(value)]
        if kind.__module__.startswith("scipy.spatial.") and kind.__name__.endswith("KDTree"):
            return [kind, value.data, value.indices, value.leafsize, value.boxsize]
        if kind.__module__.startswith("numba.") and hasattr(value, "_reduce_states"):
            state = {name: each for name, each in value._reduce_states().items() if name != "uuid"}
            given = state.pop("sigs", None) or state.pop("siglist", None)  # or those of the calls so far
            fixed = state.get("frozen", not state.get("can_compile", True))
            state.pop("siglist", None)
            return [kind, state, str(given) if fixed else None]
        if kind.__module__.startswith("scipy.sparse.") and hasattr(value, "tocoo"):
            entries = copy.copy(value).tocoo(copy=True)  # reading an array may sort it, or set a flag
            entries.sum_duplicates()
            return [kind, value.shape, np.array(entries.coords, np.int64), entries.data]
        if kind.__module__.startswith("scipy.sparse.") and kind.__name__ == "MatrixLinearOperator":
            return [kind, value.A]  # it keeps its adjoint once asked
        return None

    def _imported(self, function: FunctionType) -> dict[str, object]:
        """The user's modules that the function imports when it is called."""
        found: dict[str, object] = {}
        for name, members in imports_in(function):
            top = name.partition(".")[0]
            with contextlib.suppress(ImportError, ValueError):
                if (spec := importlib.util.find_spec(top)) and self._is_own(
                    _file(spec.origin, spec.submodule_search_locations or ())
                ):
                    __import__(name, fromlist=members or ["__name__"])
                    # `import kit.parts` gives the function all of `kit`.
                    for each in {name, name if members else top}:
                        if self._owns(each):
                            self.imported.add(each)
                            found[f"import {each}"] = sys.modules[each]
        return found

    def _definition(self, value: Any) -> list[object]:
        own, home = self._owns(value.__module__), sys.modules.get(value.__module__)
        package = str(value.__module__).partition(".")[0]  # libraries move things between their modules
        if not own and (value in vars(types).values() or getattr(home, value.__name__, None) is value):
            return [package, value.__name__]
        if isinstance(value, CACHED):
            return [value.__wrapped__]
        if isinstance(value, type):
            members = {
                name: each
                for name, each in vars(value).items()
                if not name.startswith(("__", "_abc_", "_is_protocol"))  # Python's own bookkeeping
                or self._is_method(each)
            }
            return [value.__name__, value.__bases__, members]
        code, enclosed = value.__code__, {}
        for name, cell in zip(code.co_freevars, value.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # not yet assigned
                enclosed[name] = cell.cell_contents
        parts = [enclosed, value.__defaults__, value.__kwdefaults__, vars(value)]
        if Path(code.co_filename).resolve().is_relative_to(RDR):  # a wrapper made by rdr
            return parts
        if self._owns(value.__globals__.get("__name__")):
            self.functions.update((each.co_filename, each.co_name) for each in nested(code))
            parts.append(dict(sorted((_variables(value) | self._imported(value)).items())))
        return [*parts, _source_hash(code) or _bytecode(code)]

    def _is_method(self, member: object) -> bool:
        """Whether a class's member is a function of the user's, perhaps under a decorator."""
        function = member.__wrapped__ if isinstance(member, CACHED | staticmethod | classmethod) else member
        return isinstance(function, FunctionType) and self._owns(function.__module__)

    def _owns(self, name: str | None) -> bool:
        """Whether the module is the user's own."""
        module = sys.modules.get(name or "")
        if name == "__main__" or module is None:
            return True
        if own := self._is_own(_file(getattr(module, "__file__", None), getattr(module, "__path__", ()))):
            self.modules.add(module.__name__)
        return own

    def _is_own(self, file: str | None) -> bool:
        return file is not None and file.endswith(".py") and not is_library(file)


def _file(file: str | None, folders: Iterable[str]) -> str | None:
    """A module's file. A package may have none, and then a name in its folder stands for it."""
    return file or next((f"{folder}/_.py" for folder in folders), None)


def nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def _variables(function: FunctionType) -> dict[str, object]:
    """The global variables that the function reads."""
    steps = (step for code in nested(function.__code__) for step in dis.get_instructions(code))
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return {name: function.__globals__[name] for name in names & function.__globals__.keys()}


def imports_in(function: FunctionType) -> Iterator[tuple[str, tuple[str, ...]]]:
    """For each import statement in the function, the module's full name and what it takes from it."""
    for code in nested(function.__code__):
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                package = function.__globals__.get("__package__")
                if package or not level.argval:
                    yield (
                        importlib.util.resolve_name("." * level.argval + step.argval, package),
                        members.argval or (),
                    )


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
    return list(nested(compile(ast.Module(list(statements), []), "", "exec", flags, dont_inherit=True)))


def _start(node: ast.stmt | ast.expr) -> int:
    return min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
