"""What a decorator returns, where the entry that it declares is a class."""

import functools
from collections.abc import Callable
from typing import Any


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
