"""Drawing one cell of one trial again, or one matrix, for the user to hold."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from rdr_cli.api.case import find_case, native
from rdr_cli.api.run import as_overrides, listed
from rdr_cli.catalog import catalog, read_plugins
from rdr_cli.config.ensembles import read_ensembles
from rdr_cli.config.sources import from_mapping, without_lines
from rdr_cli.core.errors import InputError
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.parameters import require_count
from rdr_cli.plugins import gather
from rdr_cli.runner.plan import Draw, draw_trial
from rdr_cli.runner.worker import one_thread
from rdr_cli.store.result import Result


def replay(
    source: Result | str | Path | Mapping[str, Any],
    trial: int = 0,
    ensemble: str | int | None = None,
    at: Mapping[str, object] | None = None,
    *,
    plugins: Iterable[Any] = (),
    solve: bool = True,
    params: Mapping[str, object] | None = None,
    seed: int | None = None,
    solver: str | None = None,
) -> dict[str, Any]:
    """Draw one cell of one trial again, exactly as the run did, and measure it.

    Parameters
    ----------
    source
        A result, its file, or a config as `run` takes it. A result holds no data files, so one that needs
        them is replayed from its config.
    trial
        The trial's index, from 0.
    ensemble
        Its label, name or position. It may be left out where there is one.
    at
        The cell: a value for each swept name that has several. A formula's parameter may stand for
        its variable.
    plugins
        The files or decorated functions that this cell needs.
    solve
        Whether to measure the cell. If so, a plug-in's exception is raised as it is, for a debugger.
    params, seed
        With a config, those that `run` was given.
    solver
        "fast" or "cvxpy". The default is the result's, or "fast".

    Returns
    -------
    dict
        Each measure and its evidence; what the trial drew, such as `matrix`, `signal`, `noise` and
        `measurements`; and under `params`, the cell's parameters. In a race, `matrix` is what the
        algorithm saw. Otherwise it is an array, or past four million entries whatever `draw` would return.

    Examples
    --------
    >>> case = replay("fig1_2", trial=3, ensemble="haar", at={"embedding_dim": 10})
    >>> case["matrix"].shape, case["success"]
    ((10, 64), False)
    """
    case = find_case(source, trial, ensemble, at or {}, plugins, as_overrides(params), seed, solver)
    values, evidence = case.measure() if solve else ({}, {})
    return case.contents(values, evidence)


def draw(
    name: Any, rows: int, columns: int, seed: int = 0, *, plugins: Iterable[Any] = (), **params: Any
) -> Any:
    """One matrix of an ensemble: the first trial's, in a run with this seed that sweeps neither size.

    Parameters
    ----------
    name
        The ensemble's name, or a function under `@rdr_cli.ensemble()`.
    rows, columns
        The matrix's shape. An ensemble that cannot be tall gives the transpose of a wide draw.
    seed
        A whole number from 0 up.
    plugins
        Files or decorated functions that add ensembles.
    **params
        The ensemble's parameters, which `rdr list` shows.

    Returns
    -------
    array, SciPy sparse array or LinearOperator
        Whichever the ensemble draws. A built-in one has entries of mean square 1, so divide by √rows to
        keep lengths.

    Examples
    --------
    >>> draw("student_t", 20, 100, dof=5).shape
    (20, 100)
    """
    for what, value, least in (("rows", rows, 1), ("columns", columns, 1), ("seed", seed, 0)):
        require_count(what, value, least)
    own = [] if isinstance(name, str) else [name]
    known = catalog(read_plugins([*listed(plugins), *own]))
    with without_lines():
        entry = {"name": gather(own)[0].name if own else name, **params}
        choice, *others = (choice for choice, _ in read_ensembles(from_mapping(entry), known).values())
    if others:
        raise InputError("draw takes one value for each parameter")
    found, shape = known.ensembles.find(choice.name), (int(rows), int(columns))
    if found.check:
        found.check(*(shape[::-1] if found.flips(*shape) else shape), choice.params)
    if not (found.stored or known.ensembles.origin(choice.name)):
        check_matrix_size(*shape)
    with one_thread():
        trial = draw_trial(found, choice, int(seed), 0, Draw({}, shape, False, np.empty(0)))
    return native(trial.workspace.map)
