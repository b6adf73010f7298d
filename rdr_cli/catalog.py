"""Problems, sets, ensembles and algorithms by name: those in rdr's own folders, and those of plug-ins."""

import importlib
import pkgutil
from collections.abc import Iterable
from functools import cache
from typing import Generic, TypeVar, cast

from rdr_cli.algorithms.base import Algorithm
from rdr_cli.core.declared import entry_of
from rdr_cli.core.errors import InputError, canonical, unknown
from rdr_cli.core.notes import note
from rdr_cli.ensembles.base import Ensemble
from rdr_cli.plugins import Plugin, gather
from rdr_cli.problems.base import Problem, SetProblem
from rdr_cli.problems.recovery import Recovery
from rdr_cli.sets.base import Set

T = TypeVar("T")

_FOLDERS = ("problems", "sets", "ensembles", "algorithms", "companions")
_OTHER_NAMES = {"normal": "gaussian", "bernoulli": "rademacher", "cauchy": "student_t", "t": "student_t"}


class Registry(dict[str, T], Generic[T]):
    """The entries of one kind, by canonical name."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.origins: dict[str, Plugin] = {}
        self.replaced: list[str] = []  # the built-in names that plug-ins took

    def add(self, name: str, entry: T, plugin: Plugin | None) -> bool:
        """Whether the entry is new. A plug-in's replaces a built-in one, so a new release breaks none."""
        name = canonical(name)
        if self.get(name) is entry:
            return False
        if name in self:
            if plugin is None or name in self.origins:
                raise InputError(
                    f"{plugin.name if plugin else 'rdr'}: the {self.kind} {name!r} exists already"
                )
            self.replaced.append(name)
        self[name] = entry
        if plugin:
            self.origins[name] = plugin
        return True

    def find(self, name: str) -> T:
        if canonical(name) not in self:
            meant = _OTHER_NAMES.get(canonical(name), "")
            if meant in self:
                raise InputError(f"unknown {self.kind} {name!r}; did you mean {meant!r}?")
            raise InputError(unknown(self.kind, name, self))
        return self[canonical(name)]

    def origin(self, name: str | None) -> Plugin | None:
        """The plug-in that declares the name, if one does."""
        return self.origins.get(canonical(name or ""))


class Catalog:
    def __init__(self) -> None:
        self.problems: Registry[type[Problem]] = Registry("problem")
        self.sets: Registry[type[Set]] = Registry("set")
        self.ensembles: Registry[Ensemble] = Registry("ensemble")
        self.algorithms: Registry[Algorithm] = Registry("algorithm")
        self.registries = (self.problems, self.sets, self.ensembles, self.algorithms)

    def add(self, entry: object, plugin: Plugin | None = None) -> bool:
        """Enter the object, if it is an entry. Returns whether it was a new one."""
        if isinstance(entry, Ensemble):
            return self.ensembles.add(entry.name, entry, plugin)
        if isinstance(entry, Algorithm):
            return self.algorithms.add(entry.name, entry, plugin)
        if isinstance(entry, type) and "name" in vars(entry):
            if issubclass(entry, Problem):
                return self.problems.add(entry.name, entry, plugin)
            if Set in entry.__mro__:
                return self.sets.add(vars(entry)["name"], cast(type[Set], entry), plugin)
        return False

    def sets_for(self, problem: type[Problem]) -> list[str]:
        if not issubclass(problem, SetProblem):
            return []
        return [name for name, set_ in self.sets.items() if problem.takes(set_)]

    def problems_for(self, set_name: str) -> list[str]:
        return [name for name, each in self.problems.items() if canonical(set_name) in self.sets_for(each)]

    def pair(self, problem_name: str, set_name: str | None) -> Problem:
        """The problem on the set, if the two go together."""
        problem = self.problems.find(problem_name)
        suited = ", ".join(self.sets_for(problem))
        if set_name is None:
            if issubclass(problem, SetProblem):
                raise InputError(f"{problem.name} needs a set: {suited}")
            return problem(self.algorithms) if issubclass(problem, Recovery) else problem()
        set_ = self.sets.find(set_name)
        if issubclass(problem, SetProblem) and problem.takes(set_):
            return problem(set_())
        raise InputError(
            f"{problem.name} cannot be solved exactly on {set_.name}. "
            f"{problem.name} takes {suited or 'no set'}; "
            f"{set_.name} goes with {', '.join(self.problems_for(set_name))}"
        )


@cache
def catalog(plugins: tuple[Plugin, ...] = ()) -> Catalog:
    found = Catalog()
    for folder in _FOLDERS:
        package = importlib.import_module(f"rdr_cli.{folder}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            for entry in vars(importlib.import_module(module.name)).values():
                found.add(entry)
    for plugin in plugins:
        if not sum(found.add(entry_of(entry), plugin) for entry in vars(plugin.execute()).values()):
            raise InputError(f"{plugin.name} declares no ensemble, set, problem or algorithm")
    return found


def read_plugins(given: Iterable[object]) -> tuple[Plugin, ...]:
    """The plug-ins in the files or objects, with a note for each built-in name that they take."""
    plugins = gather(given)
    for registry in catalog(plugins).registries:
        for name in registry.replaced:
            note(f"the {registry.kind} {name} of {registry.origins[name].name} replaces the built-in one.")
    return plugins
