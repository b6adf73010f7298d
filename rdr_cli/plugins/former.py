"""The hash that earlier releases gave a script's object, so that their results continue."""

import contextlib
import dis
import importlib.util
from types import FunctionType
from typing import Any

from rdr_cli.plugins.libraries import in_environment, is_library
from rdr_cli.plugins.objects import Survey, nested


class Costly(Exception):
    """The hash covers a whole library that lies outside the environment, which may take a minute."""


def former_hash(entry: object, at_any_cost: bool = False) -> str | None:
    """None where those releases had none, or another in each process."""
    try:
        return _FormerSurvey(entry, at_any_cost).sha256
    except (Costly, RecursionError, ReferenceError):
        return None


class _FormerSurvey(Survey):
    def __init__(self, root: object, at_any_cost: bool) -> None:
        self.at_any_cost = at_any_cost
        super().__init__(root)

    def _is_own(self, file: str | None) -> bool:
        if not file or not file.endswith(".py") or in_environment(file):
            return False
        if is_library(file) and not self.at_any_cost:
            raise Costly
        return True

    def _is_method(self, member: object) -> bool:
        return isinstance(member, FunctionType) and self._owns(member.__module__)

    def _library_object(self, value: Any) -> None:
        if type(value).__module__.startswith("numba.") and hasattr(value, "__wrapped__"):
            raise Costly  # and in vain: it held a random identifier

    def _imported(self, function: FunctionType) -> dict[str, object]:
        found: dict[str, object] = {}
        for step in (step for code in nested(function.__code__) for step in dis.get_instructions(code)):
            if step.opname == "IMPORT_NAME":
                with contextlib.suppress(ImportError, ValueError):
                    if (spec := importlib.util.find_spec(step.argval)) and self._is_own(spec.origin):
                        found[f"import {step.argval}"] = importlib.import_module(step.argval)
        return found
