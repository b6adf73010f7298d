"""What an algorithm declares, and how it is called."""

import inspect
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.declared import named
from rdr_cli.core.errors import RdrError
from rdr_cli.core.parameters import Parameter, check_declaration, check_signature
from rdr_cli.solvers.columns import Matrix, norms

_OFFERED = ("noise_norm", "rng", "column_norms")


class AlgorithmError(RdrError):
    """An algorithm raised the exception that is this one's cause, after so many seconds."""

    def __init__(self, message: str, seconds: float = 0.0) -> None:
        super().__init__(message)
        self.seconds = seconds


@dataclass(frozen=True)
class Algorithm:
    """A way to estimate a sparse vector. See `algorithm`."""

    name: str
    summary: str
    function: Callable[..., object]
    parameters: tuple[Parameter, ...] = ()
    operator: bool | None = False
    asks: tuple[str, ...] = ()  # which of the offered arguments the function takes

    @property
    def __name__(self) -> str:
        return self.name

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        """Call the decorated function. `column_norms` may be left out."""
        if "column_norms" in self.asks and len(arguments) == 3 and "column_norms" not in options:
            options["column_norms"] = norms(arguments[0])
        return self.function(*arguments, **options)

    def run(self, matrix: Matrix, measurements: Array, sparsity: int, **options: Any) -> tuple[Array, float]:
        """The estimate, which may have diverged, and the seconds that it took."""
        shape, start = (matrix.shape[1],), time.perf_counter()
        try:
            with np.errstate(all="ignore"):  # overflow is an outcome
                returned = self.function(matrix, measurements, sparsity, **options)
            seconds, estimate = time.perf_counter() - start, np.array(returned)
        except (Exception, SystemExit) as error:
            cause = str(error) if isinstance(error, RdrError) else f"{type(error).__name__}: {error}"
            raise AlgorithmError(
                f"{self._named(error)} failed: {cause}", time.perf_counter() - start
            ) from error
        if estimate.shape != shape or estimate.dtype.kind not in "biuf":
            raise RdrError(
                f"{self._named()} must return real numbers in the shape {shape}, "
                f"not {estimate.dtype} in the shape {estimate.shape}"
            )
        return estimate.astype(float), seconds

    def _named(self, error: BaseException | None = None) -> str:
        """Its name and file, with the last line of that file that the error came through."""
        code = getattr(inspect.unwrap(getattr(self.function, "func", self.function)), "__code__", None)
        if code is None:
            return f"the algorithm {self.name}"
        frames = traceback.extract_tb(error.__traceback__) if error else []
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == code.co_filename]
        return f"the algorithm {self.name} ({Path(code.co_filename).name}{''.join(lines[-1:])})"


def algorithm(
    *parameters: Parameter, operator: bool | None = False, name: str | None = None
) -> Callable[[Callable[..., object]], Algorithm]:
    """Make `function(matrix, measurements, sparsity, **parameters)` an algorithm named after it or by `name`.

    It returns its estimate of the signal. `matrix` is Π/√d: an array; with `operator=True`, a SciPy
    LinearOperator; with `operator=None`, whichever is cheaper. An argument named `noise_norm` gets
    the Euclidean norm of the noise, one named `rng` a random stream for the trial, and one named
    `column_norms`, if it has no default, the lengths of the matrix's columns.
    """
    check_declaration(parameters)

    def declare(function: Callable[..., object]) -> Algorithm:
        function = named(function, name)
        own, taken = {p.name for p in parameters}, inspect.signature(function).parameters
        if "column_norms" in taken and taken["column_norms"].default is not inspect.Parameter.empty:
            own.add("column_norms")
        asks = tuple(name for name in _OFFERED if name in taken and name not in own)
        by_name = (*parameters, *(Parameter(name, object) for name in asks))
        check_signature(function, ("matrix", "measurements", "sparsity"), by_name)
        summary = (function.__doc__ or "").strip().split("\n")[0]
        return Algorithm(function.__name__, summary, function, parameters, operator, asks)

    return declare
