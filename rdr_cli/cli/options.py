"""Options and output that several commands share."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rdr_cli.core.errors import InputError, quoted

if TYPE_CHECKING:
    from rdr_cli.store.result import Result

PATH = click.Path(path_type=Path)
_NUMBER = r"(\d+(?:\.\d*)?|\.\d+)"
_UNITS = {"d|days?": 86400, "h|hrs?|hours?": 3600, "m|mins?|minutes?": 60, "s|secs?|seconds?": 1, "ms": 0.001}

plugin_option = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    type=PATH,
    metavar="FILE",
    help="A Python file that adds ensembles, sets or problems.",
)
solver_option = click.option(
    "--solver",
    type=click.Choice(["fast", "cvxpy"]),
    default="fast",
    help="Active-set solvers (the default), or plain CVXPY.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
assignments_option = click.option(
    "-p", "--param", "assignments", multiple=True, metavar="KEY=VALUE", help="Set a parameter."
)


def read_duration(flag: str, text: str | None) -> float | None:
    """In seconds. A time such as 1:30 is refused, since it could be minutes or hours.

    >>> [read_duration("--budget", text) for text in ("90", "1.5m", "10 min", "1h30m", "1:30:00")]
    [90.0, 90.0, 600.0, 5400.0, 5400.0]
    """
    if text is None:
        return None
    words = re.sub(r"^(\d+):([0-5]\d):([0-5]\d)$", r"\1h\2m\3s", text.strip().lower())
    pattern = "".join(rf"(?:{_NUMBER} *(?:{unit}) *)?" for unit in _UNITS)
    found = re.fullmatch(pattern, words + "s" * bool(re.fullmatch(_NUMBER, words)))
    seconds = (
        sum(float(n or 0) * s for n, s in zip(found.groups(), _UNITS.values(), strict=True)) if found else 0
    )
    if not 0 < seconds < math.inf:
        raise InputError(
            f"{flag} takes a time above zero, such as 90s, 10m, 1h30m or 1:30:00, not {quoted(text)}"
        )
    return seconds


def example(*commands: str) -> str:
    return "\b\nExample:\n" + "\n".join(f"  {command}" for command in commands)


def say(message: str) -> None:
    click.echo(message, err=True)


def print_json(data: Any) -> None:
    import json

    click.echo(json.dumps(data, indent=2, allow_nan=False))


def say_reservations(path: Path, result: "Result") -> None:
    """Say if the result is partial, and give its notes."""
    from rdr_cli.analysis.report import notes

    if not result.complete:
        say(f"{path}: {result.progress()}")
    for text in notes(result):
        say(f"Note: {path}: {text}")


class Results:
    """The results under some paths. An unreadable file is named and passed over."""

    def __init__(self, paths: Sequence[Path]) -> None:
        from rdr_cli.store.file import find_results

        self.paths = find_results(paths)
        self.unreadable: list[dict[str, str]] = []

    def __iter__(self) -> Iterator[tuple[Path, "Result"]]:
        from rdr_cli.store.file import load

        for path in self.paths:
            try:
                result = load(path)
            except InputError as error:
                say(f"Error: {error}")
                self.unreadable.append({"file": str(path), "error": str(error)})
            else:
                yield path, result
