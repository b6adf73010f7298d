"""Declared parameters. One declaration feeds validation, `rdr list`, axis labels and messages."""

import inspect
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import Any

from rdr_cli.core.arrays import Cell, is_array
from rdr_cli.core.errors import InputError, canonical, quoted, unknown
from rdr_cli.core.numbers import parse_number

REQUIRED: Any = ...
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class FileValue:
    """The kind of a parameter whose text names a file. From Python, an array may stand for the file."""

    sha256: str  # of its bytes, and of the choice where they can be read in several ways
    path: Path = field(compare=False)
    choice: str = field(compare=False)  # what followed the path, such as ":A"

    @classmethod
    def read(cls, path: Path) -> "FileValue":
        raise NotImplementedError

    @classmethod
    def of(cls, data: Any) -> "FileValue":
        raise NotImplementedError

    @property
    def name(self) -> str:
        return self.path.name + self.choice

    def record(self) -> dict[str, str]:
        """What a result keeps of the file: no folder, since results hold no paths."""
        return {"name": self.name, "sha256": self.sha256}


@dataclass(frozen=True)
class Deferred:
    """A value that can be read only once the others are known. `with_defaults` reads it."""

    read: Callable[[Cell], Any]


@dataclass(frozen=True)
class Parameter:
    """A named, typed value with its allowed range. A default of None makes it optional."""

    name: str
    kind: type  # int, float, bool, str or a FileValue
    label: str = ""
    default: Any = REQUIRED
    low: float | None = None
    high: float | None = None
    above: float | None = None
    below: float | None = None
    at_most: str | None = None  # another parameter that this one may not exceed
    choices: tuple[str, ...] = ()
    listed: bool = False  # text that a config may give as a list, which is joined with commas

    def read(self, text: str, folder: Path = Path()) -> Any:
        """The value that `text` stands for; a file's path is relative to `folder`."""
        if issubclass(self.kind, FileValue):
            return self.kind.read(folder / Path(text).expanduser())
        if self.kind is bool:
            if canonical(text) not in _TRUTH:
                raise InputError(f"{self.name} must be true or false, not {quoted(text)}")
            return _TRUTH[canonical(text)]
        if self.kind is str:
            if not self.choices or text in self.choices:
                return text
            if canonical(text) not in self.choices:
                raise InputError(unknown(self.name, text, self.choices))
            return canonical(text)
        try:
            number = parse_number(text)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        return self.accept(number)

    def take(self, data: Any) -> Any:
        """The value for an array that is given in place of a file."""
        if not issubclass(self.kind, FileValue):
            raise InputError(f"{self.name} must be {self.allowed()}, not an array")
        try:
            return self.kind.of(data)
        except ValueError as error:
            raise InputError(f"{self.name}: {error}") from None

    def admits(self, number: float) -> bool:
        low, high = (_or(self.low, -math.inf), _or(self.high, math.inf))
        inside = low <= number <= high and _or(self.above, -math.inf) < number < _or(self.below, math.inf)
        return inside and (self.kind is not int or number == int(number))

    def accept(self, number: float) -> Any:
        """`number` as this parameter's type, if it is in range."""
        if not self.admits(number):
            raise InputError(f"{self.name} must be {self.allowed()}, not {number:g}")
        return self.kind(number)

    def allowed(self) -> str:
        """The range in words.

        >>> Parameter("density", float, "", above=0, high=1).allowed()
        'a number, 0 < density ≤ 1'
        """
        if self.kind not in (int, float):
            return " or ".join(self.choices) or {bool: "true or false", str: "text"}.get(self.kind, "a file")
        left = (
            f"{self.low:g} ≤ "
            if self.low is not None
            else f"{self.above:g} < "
            if self.above is not None
            else ""
        )
        right = f" ≤ {self.at_most}" if self.at_most else ""
        right = right or (f" ≤ {self.high:g}" if self.high is not None else "")
        right = right or (f" < {self.below:g}" if self.below is not None else "")
        noun = "a whole number" if self.kind is int else "a number"
        return f"{noun}, {left}{self.name}{right}" if left or right else noun


def _or(bound: float | None, absent: float) -> float:
    return absent if bound is None else bound


def count(name: str, label: str, low: int = 1, **options: Any) -> Parameter:
    """A whole number from `low` up."""
    return Parameter(name, int, label, low=low, **options)


def require_count(name: str, value: object, least: int) -> None:
    """Refuse an argument from Python that is no whole number from `least` up."""
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number from {least} up, not {value!r}")


class ParameterError(InputError):
    """A parameter's value does not suit the others. The config reader adds the line."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name

    def __reduce__(self) -> tuple[Any, ...]:
        return ParameterError, (self.name, str(self))


def with_defaults(parameters: Iterable[Parameter], given: Cell, owner: str) -> dict[str, Any]:
    """`given` and the defaults, in declared order, with what was deferred now read."""
    values = {}
    for parameter in parameters:
        values[parameter.name] = given.get(parameter.name, parameter.default)
        if values[parameter.name] is REQUIRED:
            raise ParameterError(parameter.name, f"{owner} needs {parameter.name} ({parameter.allowed()})")
    for name, value in values.items():
        if isinstance(value, Deferred):
            try:
                values[name] = value.read(values)
            except InputError as error:
                raise ParameterError(name, str(error)) from None
    return values


Assignment = str | tuple[str, object]
"""A command line's KEY=VALUE, or a keyword argument from Python."""


def read_assignments(parameters: Iterable[Parameter], assignments: Iterable[Assignment]) -> dict[str, Any]:
    """The assigned values, by name. A keyword argument that is None is left out."""
    known, values = {parameter.name: parameter for parameter in parameters}, {}
    for assignment in assignments:
        if isinstance(assignment, str) and "=" not in assignment:
            raise InputError(f"-p takes KEY=VALUE, not {quoted(assignment)}")
        key, value = assignment.partition("=")[::2] if isinstance(assignment, str) else assignment
        name = canonical(key)
        if value is None:
            continue
        if name not in known:
            raise InputError(unknown("parameter", key, known))
        if name in values:
            raise InputError(f"{name} is given twice")
        data = is_array(value) or (
            isinstance(value, list | tuple) and issubclass(known[name].kind, FileValue)
        )
        values[name] = known[name].take(value) if data else known[name].read(f"{value}".strip())
    return values


def check_limits(parameters: Iterable[Parameter], cell: Cell) -> None:
    """Refuse a parameter that exceeds the one which bounds it."""
    for parameter in parameters:
        value = cell[parameter.name]
        if parameter.at_most and value is not None and value > cell[parameter.at_most]:
            raise ParameterError(
                parameter.name,
                f"{parameter.name} must be from {parameter.low or 0:g} to "
                f"{parameter.at_most} = {cell[parameter.at_most]}, not {value}",
            )


AMBIENT_DIM = count("ambient_dim", "Ambient dimension D")
EMBEDDING_DIM = count("embedding_dim", "Embedding dimension d")
SPARSITY = count("sparsity", "Sparsity s", at_most="ambient_dim")


def check_declaration(parameters: Sequence[object]) -> None:
    """A decorator written without parentheses gets the function in place of its parameters."""
    if not all(isinstance(parameter, Parameter) for parameter in parameters):
        raise TypeError("the decorator needs parentheses, with any Parameter(...) inside them")


def check_signature(
    function: Callable[..., Any], positional: Sequence[str], parameters: Sequence[Parameter]
) -> None:
    """Refuse a plug-in's function when it is declared, if it could not be called."""
    names = [parameter.name for parameter in parameters]
    try:
        inspect.signature(function).bind(*positional, **dict.fromkeys(names))
    except TypeError:
        name = getattr(function, "__name__", "the function")
        raise TypeError(f"{name} must take ({', '.join([*positional, *names])})") from None
