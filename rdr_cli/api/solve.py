"""One problem on the user's own matrix."""

import contextlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from rdr_cli.api.entries import as_meant, at_mean_square_one, without_small_entries
from rdr_cli.catalog import catalog, read_plugins
from rdr_cli.core.arrays import Array, Size
from rdr_cli.core.errors import InputError
from rdr_cli.core.instance import Instance, Workspace
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.maps import LinearMap, as_map
from rdr_cli.core.notes import note
from rdr_cli.core.parameters import Assignment, Parameter, count, read_assignments, with_defaults
from rdr_cli.core.records import Answer
from rdr_cli.core.trial import Trial
from rdr_cli.plugins import blaming
from rdr_cli.problems.base import Problem, SetProblem
from rdr_cli.problems.caveats import mean_square, scale_caveat
from rdr_cli.readers.data_file import DataFile
from rdr_cli.readers.matrix import real_matrix
from rdr_cli.sets.base import Set

_ROUND_OFF = 1e-8  # of a signal's largest entry: what a solver that computed it leaves in place of zero
_TOLERANCE = Parameter("signal_tolerance", float, low=0, below=1)
_MATRIX_TOLERANCE = replace(_TOLERANCE, name="matrix_tolerance")
_ORDER = Parameter("order", str, choices=("c", "f"))
_SOLVER = Parameter("solver", str, choices=("fast", "cvxpy"))


def solve(
    problem: str,
    matrix: Any,
    *,
    set: str | None = None,
    signal: Any = None,
    signal_tolerance: float | None = None,
    matrix_tolerance: float | None = None,
    scale_matrix: bool = False,
    order: str | None = None,
    solver: str = "fast",
    seed: int = 0,
    plugins: Iterable[Any] = (),
    **params: Any,
) -> dict[str, Any]:
    """What `rdr solve --json` prints: a key for each measure, then the evidence.

    The matrix is a file or a `LinearOperator`. An array, a SciPy sparse array or a DataFrame may stand for
    any file: the matrix, the signal, or a parameter's. Entries up to `signal_tolerance` or `matrix_tolerance`
    times the largest are taken as zero, and `scale_matrix` brings the entries to mean square 1.

    >>> solve("embedding", [[1, 0, 0.4], [0, 1, 0.4]], set="l1_descent_cone", signal=[2, 1, 0])["success"]
    True
    """
    reading = (signal_tolerance, matrix_tolerance, scale_matrix, order)
    return answer(problem, set, matrix, signal, list(params.items()), *reading, solver, seed, plugins)


def answer(
    problem_name: str,
    set_name: str | None,
    matrix: Any,
    signal: Any,
    assignments: Sequence[Assignment],
    signal_tolerance: float | None,
    matrix_tolerance: float | None,
    scale_matrix: bool,
    order: str | None,
    solver: str,
    seed: int,
    plugins: Iterable[Any],
    announce: Callable[[Size], object] = lambda shape: None,
) -> dict[str, Any]:
    """`solve`, with the parameters as assignments."""
    solver, seed = _SOLVER.read(str(solver)), count("seed", "", low=0).read(str(seed))
    order = None if order is None else _ORDER.read(str(order)).upper()
    with contextlib.chdir(Path.cwd()):  # a plug-in may change folder, and the files are still to be read
        plugins = read_plugins(plugins)
    with blaming(plugins):
        problem = catalog(plugins).pair(problem_name, set_name)
        linear = as_map(matrix if hasattr(matrix, "matvec") else _numbers(matrix, "the matrix"))
        announce(linear.shape)
        given = read_assignments(problem.parameters, assignments)
        implied = problem.read_matrix(linear.shape)
        if signal is not None:
            signal, shaped = _read_signal(signal, problem, given, linear.shape, signal_tolerance, order)
            implied |= problem.read_signal(shaped, linear.shape)
        elif signal_tolerance is not None:
            raise InputError("there is no signal for the signal tolerance to apply to")
        _reconcile(problem, given, implied)
        if order == "F" and isinstance(problem, SetProblem):
            given = dict(problem.set.by_columns(given))
        cell = problem.complete(with_defaults(problem.parameters, given, problem.name))
        if problem.needs_entries(cell):
            check_matrix_size(*linear.shape, f"{problem.name} needs a dense matrix, which")
        problem.check(cell)

        def decide(matrix: LinearMap) -> Answer:
            instance = problem.from_arrays(
                cell, Trial(("solve", seed), Workspace(matrix, solver, read=True)), signal
            )
            found = _checked(problem, instance)
            remedy = "--scale-matrix brings it to 1"
            scale = problem.depends_on_scale(cell) and scale_caveat(
                problem, cell, mean_square(instance.map), remedy
            )
            return replace(found, caveats=(*found.caveats, scale)) if scale else found

        if matrix_tolerance is not None:
            linear = without_small_entries(linear, _MATRIX_TOLERANCE.read(str(matrix_tolerance)))
        linear = at_mean_square_one(linear) if scale_matrix else linear
        found = _told(as_meant(linear, decide) if matrix_tolerance is None else decide(linear))
        return found.values | {name: np.asarray(value).tolist() for name, value in found.evidence.items()}


def measured(problem: Problem, instance: Instance) -> tuple[dict[str, Any], dict[str, Any]]:
    """The instance's measures, as bools and floats, and their evidence. Its caveats become notes."""
    found = _told(_checked(problem, instance))
    return found.values, found.evidence


def _checked(problem: Problem, instance: Instance) -> Answer:
    optional = [measure for measure in problem.optional if measure.name in instance.workspace.optional]
    found, measures = problem.measure(instance), (*problem.reported(instance.cell), *optional)
    found.check(measures)
    binary = {measure.name for measure in measures if measure.binary}
    return replace(found, values={k: bool(v) if k in binary else float(v) for k, v in found.values.items()})


def _told(found: Answer) -> Answer:
    for caveat in found.caveats:
        note(caveat)
    return found


def _numbers(given: Any, what: str) -> Any:
    if isinstance(given, str | Path):
        return DataFile.read(Path(given).expanduser()).stored
    try:
        return real_matrix(given)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None


def _reconcile(problem: Problem, given: dict[str, Any], implied: dict[str, Any]) -> None:
    for parameter in problem.parameters:
        if (name := parameter.name) in implied and not (name in given and name in problem.budgets):
            if given.setdefault(name, implied[name]) != implied[name]:
                raise InputError(f"the data make {name} {implied[name]}, but it is given as {given[name]}")
            try:
                given[name] = parameter.accept(implied[name])
            except InputError as error:
                raise InputError(f"the data make {name} {implied[name]}, but {error}") from None


def _read_signal(
    source: Any, problem: Problem, given: dict[str, Any], shape: Size, tolerance: float | None, order: Any
) -> tuple[Array, Array]:
    """The vector that the map acts on, and its entries in the shape that the problem reads."""
    signal = _numbers(source, "the signal")
    set_: Set | None = problem.set if isinstance(problem, SetProblem) else None
    rows, columns = signal.shape
    if min(rows, columns) > 1 and rows * columns != shape[1]:
        hint = "; a single column needs decimal points, not commas" if columns == 2 else ""
        raise InputError(
            f"{source if isinstance(source, str | Path) else 'the signal'}: expected one row or one column, "
            f"or a matrix of {shape[1]} entries, not {rows} × {columns}{hint}"
        )
    signal = signal.toarray() if scipy.sparse.issparse(signal) else signal
    sizes = np.abs(signal) / (np.abs(signal).max() or 1)
    if tolerance is not None:
        signal = np.where(sizes <= _TOLERANCE.read(str(tolerance)), 0.0, signal)
    elif (not set_ or set_.has_support) and (tiny := np.count_nonzero((signal != 0) & (sizes <= _ROUND_OFF))):
        note(
            f"signal entries as small as {np.abs(signal[signal != 0]).min():.1g} count as support; "
            f"--signal-tolerance {_ROUND_OFF:g} takes {tiny} of them as zero."
        )

    vector = signal.ravel(order or "C")
    written = signal if min(rows, columns) > 1 else vector
    shaped = set_.fold_signal(written, given, order) if set_ else vector
    # A square that rdr folds itself has the same norm either way, and groups are consecutive entries.
    folded = shaped.ndim == 2 and set_ and not set_.has_support and len(set(shaped.shape)) > 1
    if order is None and (written.ndim == 2 or folded):
        sides = (written if written.ndim == 2 else shaped).shape
        note(
            f"the {sides[0]} × {sides[1]} signal is flattened by rows; "
            "--order F takes it by columns, as MATLAB's X(:) does."
        )
    return vector, shaped
