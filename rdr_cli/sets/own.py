"""What the sets of plug-ins share: a function of the parameters, and of a random stream if it takes one."""

import inspect
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Self

from rdr_cli.core.arrays import Cell
from rdr_cli.core.declared import Declared, named
from rdr_cli.core.parameters import Parameter, check_declaration, check_signature
from rdr_cli.core.seeds import stream
from rdr_cli.core.trial import Trial
from rdr_cli.sets.base import Set

_SPECIMENS = 100  # draws behind the theory of a random set


class OwnSet(Set):
    function: Callable[..., Any]
    random: bool
    key: tuple[Any, ...] = ("specimen", 0)  # of this draw's stream

    def build(self, cell: Cell) -> Any:
        """What the function returns. Every cell of a draw starts at the same place in its stream."""
        arguments = {parameter.name: cell[parameter.name] for parameter in self.parameters}
        rng = {"rng": stream(*self.key)} if self.random else {}
        if self.random and _rng_first(self.function):
            return self.function(rng["rng"], cell["ambient_dim"], **arguments)
        return self.function(cell["ambient_dim"], **arguments, **rng)

    def fixed_axes(self, cell: Cell) -> bool:
        return not self.random

    def drawn(self, trial: Trial) -> Self:
        return trial.workspace.keep("set", lambda: self._draw(*trial.key, "set")) if self.random else self

    def specimens(self) -> list[Self]:
        return self._specimens if self.random else [self]

    @cached_property
    def _specimens(self) -> list[Self]:
        return [self._draw("specimen", index) for index in range(_SPECIMENS)]

    def _draw(self, *key: Any) -> Self:
        draw = type(self)()
        draw.key = key
        return draw


def _rng_first(function: Callable[..., Any]) -> bool:
    """As an ensemble's function has it."""
    return next(iter(inspect.signature(function).parameters)) == "rng"


def own_set(
    kind: type, parameters: Sequence[Parameter], name: str | None = None
) -> Callable[[Callable[..., Any]], Declared]:
    """The decorator that makes a function a set of this kind, named after it or by `name`."""
    check_declaration(parameters)

    def declare(function: Callable[..., Any]) -> Declared:
        function = named(function, name)
        taken = {parameter.name for parameter in parameters}
        random = "rng" in inspect.signature(function).parameters.keys() - taken
        if random and _rng_first(function):
            check_signature(function, ("rng", "ambient_dim"), parameters)
        else:
            check_signature(function, ("ambient_dim",), [*parameters, *[Parameter("rng", object)] * random])
        members: dict[str, Any] = {
            "name": function.__name__,
            "parameters": parameters,
            "__doc__": function.__doc__,
        }
        members |= {"function": staticmethod(function), "random": random}
        return Declared(type(function.__name__, (kind,), members), function)

    return declare
