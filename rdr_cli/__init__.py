"""An experiment runner for randomized dimension reduction. Only the names in `__all__` are public."""

import importlib
from typing import TYPE_CHECKING, Any

from rdr_cli.core.errors import InputError, RdrError
from rdr_cli.version import __version__

if TYPE_CHECKING:
    from rdr_cli.algorithms.base import algorithm
    from rdr_cli.api.predict import predict
    from rdr_cli.api.replay import draw, replay
    from rdr_cli.api.result import Result
    from rdr_cli.api.run import load, run
    from rdr_cli.api.solve import solve
    from rdr_cli.core.parameters import Parameter
    from rdr_cli.ensembles.base import ensemble
    from rdr_cli.problems.own import problem
    from rdr_cli.sets.descent_cone import descent_cone
    from rdr_cli.sets.own_points import point_set

__all__ = [
    "InputError",
    "Parameter",
    "RdrError",
    "Result",
    "__version__",
    "algorithm",
    "descent_cone",
    "draw",
    "ensemble",
    "load",
    "point_set",
    "predict",
    "problem",
    "replay",
    "run",
    "solve",
]

# Imported on first use, so that `rdr --help` does not wait for NumPy.
_HOMES = {
    "Parameter": "core.parameters",
    "Result": "api.result",
    "algorithm": "algorithms.base",
    "descent_cone": "sets.descent_cone",
    "draw": "api.replay",
    "ensemble": "ensembles.base",
    "load": "api.run",
    "point_set": "sets.own_points",
    "predict": "api.predict",
    "problem": "problems.own",
    "replay": "api.replay",
    "run": "api.run",
    "solve": "api.solve",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
