"""Sending a script's objects to workers, with the user's modules as they are in this process."""

import builtins
import contextlib
import functools
import importlib.util
import io
import marshal
import pickle
import sys
from collections.abc import Callable, Collection
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from rdr_cli.plugins.objects import CACHED, imports_in


def pack(value: object, modules: Collection[str], imported: Collection[str]) -> bytes:
    """A pickle with the code of the user's `modules`. Functions import those in `imported` when called."""
    added = [sys.modules[name] for name in {*modules} - cloudpickle.list_registry_pickle_by_value()]
    with contextlib.ExitStack() as stack:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        pickler = _Pickler(file := io.BytesIO())
        pickler.modules, pickler.imported, pickler.table = modules, imported, {}
        pickler.dump((value, pickler.table, {name: sys.modules[name] for name in imported}))
    return file.getvalue()


def unpack(packed: bytes) -> object:
    """The value that `pack` was given."""
    value, table, imported = pickle.loads(packed)
    table.update(imported)  # only now, since the modules hold the functions that hold the table
    return value


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle would drop its file's name, which messages need
            return marshal.loads, (marshal.dumps(value),)
        # A function under `functools.cache` would go by name, and a worker has no such name.
        if isinstance(value, CACHED) and value.__module__ in ("__main__", *self.modules):
            return _cache, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, ModuleType) and value.__name__ in self.modules:  # two may import each other
            state = {
                k: v for k, v in vars(value).items() if k not in ("__builtins__", "__loader__", "__spec__")
            }
            return ModuleType, (value.__name__,), state
        recipe = super().reducer_override(value)
        by_value = isinstance(value, FunctionType) and recipe is not NotImplemented
        if by_value and any(name in self.imported for name, _ in imports_in(value)):
            return _importing, (self.table, *recipe[:2]), *recipe[2:]
        return recipe


def _cache(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _importing(table: dict[str, ModuleType], make: Callable[..., Any], arguments: Any) -> FunctionType:
    """The function, with imports that look in the table first. A worker's own modules stay as they are."""

    def find(name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        full = importlib.util.resolve_name("." * level + name, globals["__package__"] if level else None)
        if full not in table:
            return builtins.__import__(name, globals, locals, fromlist, level)
        return table[full if fromlist else full.partition(".")[0]]

    plain = make(*arguments)
    plain.__globals__["__builtins__"] = vars(builtins) | {"__import__": find}  # a function keeps its first
    function = FunctionType(plain.__code__, plain.__globals__, None, plain.__defaults__, plain.__closure__)
    plain.__globals__["__builtins__"] = vars(builtins)
    return function
