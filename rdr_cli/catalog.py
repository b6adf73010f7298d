"""Problems, sets and ensembles by name: those in rdr's own folders, and those of plug-ins."""

import ast
import hashlib
import importlib
import linecache
import pkgutil
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from rdr_cli.ensembles.base import Ensemble
from rdr_cli.errors import InputError, canonical, unknown
from rdr_cli.limits import CONFIG_BYTES
from rdr_cli.problems.base import Problem
from rdr_cli.readers.text import decode, read_bytes
from rdr_cli.sets.base import Set

_OTHER_NAMES = {"normal": "gaussian", "bernoulli": "rademacher", "cauchy": "student_t", "t": "student_t"}


@dataclass(frozen=True)
class Plugin:
    """A plug-in travels to workers as source text, so they need no shared folder."""

    name: str
    source: str
    sha256: str  # of the syntax tree: comments and layout do not count

    @classmethod
    def read(cls, path: Path) -> "Plugin":
        source = decode(read_bytes(path, CONFIG_BYTES), str(path))
        try:
            tree = ast.parse(source)
        except SyntaxError as error:
            raise InputError(f"{path}, line {error.lineno}: {error.msg}") from None
        return cls(path.name, source, hashlib.sha256(ast.unparse(tree).encode()).hexdigest())

    def execute(self) -> ModuleType:
        module = sys.modules[f"rdr_plugin_{self.sha256}"] = ModuleType(f"rdr_plugin_{self.sha256}")
        linecache.cache[self.name] = (len(self.source), None, self.source.splitlines(True), self.name)
        try:
            exec(compile(self.source, self.name, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            raise self.blame(error) or error from None
        return module

    def blame(self, error: BaseException) -> InputError | None:
        """The error as a message with this plug-in's line, if it came through the plug-in."""
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == self.name
        ]
        return (
            InputError(f"{self.name}, line {lines[-1]}: {type(error).__name__}: {error}") if lines else None
        )


@dataclass
class Catalog:
    entries: dict[str, dict[str, Any]] = field(
        default_factory=lambda: {"problem": {}, "set": {}, "ensemble": {}}
    )
    origins: dict[tuple[str, str], Plugin] = field(default_factory=dict)

    def add(self, module: ModuleType, plugin: Plugin | None = None) -> int:
        """Enter what the module holds; returns how many entries were new."""
        added = 0
        for entry in vars(module).values():
            kind = _kind(entry)
            if kind is None or self.entries[kind].get(name := canonical(entry.name)) is entry:
                continue
            if name in self.entries[kind]:
                raise InputError(
                    f"{plugin.name if plugin else module.__name__}: the {kind} {name!r} exists already"
                )
            self.entries[kind][name] = entry
            added += 1
            if plugin:
                self.origins[kind, name] = plugin
        return added

    def find(self, kind: str, name: str) -> Any:
        if canonical(name) not in self.entries[kind]:
            meant = _OTHER_NAMES.get(canonical(name), "")
            if meant in self.entries[kind]:
                raise InputError(f"unknown {kind} {name!r}; did you mean {meant!r}?")
            raise InputError(unknown(kind, name, self.entries[kind]))
        return self.entries[kind][canonical(name)]

    def sets_for(self, problem: type[Problem]) -> list[str]:
        return [
            name
            for name, set_ in self.entries["set"].items()
            if problem.needs and hasattr(set_, problem.needs)
        ]

    def pair(self, problem_name: str, set_name: str | None) -> Problem:
        """The problem on the set, if the two go together."""
        problem = self.find("problem", problem_name)
        set_ = None if set_name is None else self.find("set", set_name)
        suited = self.sets_for(problem)
        if set_ is None:
            if problem.needs:
                raise InputError(f"{problem.name} needs a set: {', '.join(suited)}")
            return problem()
        if canonical(set_.name) not in suited:
            others = [
                name for name, other in self.entries["problem"].items() if hasattr(set_, other.needs or "")
            ]
            raise InputError(
                f"{problem.name} cannot be solved exactly on {set_.name}. "
                f"{problem.name} takes {', '.join(suited) or 'no set'}; "
                f"{set_.name} goes with {', '.join(others)}"
            )
        return problem(set_())


def _kind(entry: object) -> str | None:
    if isinstance(entry, Ensemble):
        return "ensemble"
    if isinstance(entry, type) and "name" in vars(entry):
        return "problem" if issubclass(entry, Problem) else "set" if issubclass(entry, Set) else None
    return None


@cache
def catalog(plugins: tuple[Plugin, ...] = ()) -> Catalog:
    found = Catalog()
    for folder in ("problems", "sets", "ensembles"):
        package = importlib.import_module(f"rdr_cli.{folder}")
        for module in pkgutil.iter_modules(package.__path__):
            found.add(importlib.import_module(f"{package.__name__}.{module.name}"))
    for plugin in plugins:
        if not found.add(plugin.execute(), plugin):
            raise InputError(f"{plugin.name} declares no ensemble, set or problem")
    return found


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


def read_plugins(paths: Iterable[str | Path]) -> tuple[Plugin, ...]:
    return tuple(dict.fromkeys(Plugin.read(Path(path)) for path in paths))
