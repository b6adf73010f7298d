"""What the decorators share: a name for what they take, and what they return where the entry is a class."""

import functools
from collections.abc import Callable
from typing import Any

from rdr_cli.core.errors import InputError, quoted


def named(function: Callable[..., Any], name: str | None) -> Callable[..., Any]:
    """The callable under the name of its entry, which is its own unless one is given."""
    if not callable(function):
        raise InputError(f"a decorator needs a function, not {quoted(function)}")
    if name is None:
        if not isinstance(getattr(function, "__name__", None), str):
            raise InputError(
                f'a {type(function).__name__} object has no name; give the decorator one, as in name="mine"'
            )
        return function
    if not (isinstance(name, str) and name.isidentifier()):
        raise InputError(f"a name is made of letters, digits and underscores, not {quoted(name)}")
    renamed = functools.partial(function)  # a copy, so that one function can have several names
    vars(renamed).update(__name__=name, __doc__=renamed.func.__doc__)
    return renamed


class Declared:
    """The user's function, which can still be called, with the problem or set that the catalog lists."""

    def __init__(self, entry: Any, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.entry, self.function, self.name = entry, function, entry.name

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.function(*arguments, **options)


def entry_of(value: object) -> object:
    """The entry that a decorator declared; anything else as it is."""
    return value.entry if isinstance(value, Declared) else value
