"""Running configs and loading results."""

import contextlib
import math
import os
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

from rdr_cli.analysis.precision import precision
from rdr_cli.api.result import Result
from rdr_cli.catalog import read_plugins
from rdr_cli.config.experiment import Experiment
from rdr_cli.config.nodes import read_yaml
from rdr_cli.config.overrides import suffix
from rdr_cli.config.read import read_experiment
from rdr_cli.config.sources import as_text, bundled_plugins, find_configs, from_mapping, without_lines
from rdr_cli.core.errors import InputError, canonical, quoted, unknown
from rdr_cli.core.notes import note
from rdr_cli.plugins import Plugin, blaming
from rdr_cli.runner.choose import open_pool
from rdr_cli.runner.describe import describe
from rdr_cli.runner.run import Run, Shard
from rdr_cli.store import file
from rdr_cli.store.result import Result as StoredResult

SOLVERS = ("fast", "cvxpy")


def experiments(
    configs: Sequence[str | Path] | Mapping[str, Any],
    plugins: tuple[Plugin, ...],
    name: str | None,
    overrides: Mapping[str, str],
    trials: int | None = None,
    seed: int | None = None,
) -> list[Experiment]:
    """Each config, validated, under the stem of its result."""
    found = []
    with without_lines():
        if isinstance(configs, Mapping):
            roots = {"": from_mapping(configs)}
        else:
            roots = {path.stem: read_yaml(path) for path in find_configs(configs)}
        if name and len(roots) > 1:
            raise InputError(f"a name is for one config, and there are {len(roots)}")
        if overrides and name and name.lower() in map(str.lower, roots):
            raise InputError(f"{name} names the config's own result; other parameters need another name")
        for stem, root in roots.items():
            with contextlib.chdir(os.curdir):  # checks call plug-ins, and the next config has paths too
                experiment = read_experiment(
                    root, name or (stem and stem + suffix(overrides)), plugins, trials, seed, overrides
                )
            if not experiment.name:
                fingerprint = describe(experiment, with_theory=False).fingerprint
                experiment = replace(experiment, name=f"{experiment.problem_name}-{fingerprint[:8]}")
            found.append(replace(experiment, source=stem if stem in configs else root.document.source))
    return found


def as_overrides(params: Mapping[str, object] | None) -> dict[str, str]:
    """Python values as the texts of `-p`."""
    if params and not (isinstance(params, Mapping) and all(isinstance(key, str) for key in params)):
        raise InputError(f"params must be a dict of values by name, not {quoted(params)}")
    return {
        canonical(key): str(value) if isinstance(value, str | Path) else as_text(value)
        for key, value in (params or {}).items()
    }


def listed(plugins: Any) -> list[Any]:
    """One plug-in may be given bare."""
    return [plugins] if isinstance(plugins, str) or not isinstance(plugins, Iterable) else list(plugins)


def one_experiment(
    config: object,
    plugins: Any,
    name: str | None,
    overrides: Mapping[str, str],
    trials: int | None = None,
    seed: int | None = None,
) -> Experiment:
    """That of a dict, a file or a bundled name, which brings its own plug-ins."""
    given, home = listed(plugins), Path.cwd()
    if isinstance(config, str | os.PathLike):
        configs: Any = [config]
        given = given or bundled_plugins(configs)
    elif not isinstance(configs := config, Mapping):
        raise InputError(f"a config is a dict, a file or a bundled name, not a {type(config).__name__}")
    with blaming(loaded := read_plugins(given)), contextlib.chdir(home):  # a plug-in may have left it
        found = experiments(configs, loaded, name, overrides, trials, seed)
    if len(found) > 1:
        raise InputError(f"{config} holds {len(found)} configs; run takes one")
    return found[0]


def _seconds(name: str, value: Any) -> float | None:
    """None for no limit."""
    if value is not None and (isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0):
        raise InputError(f"{name} must be a positive number of seconds, not {value!r}")
    return None if value in (None, math.inf) else float(value)


def budget_note(result: StoredResult, again: str) -> str:
    """What to say when the budget has ended a run. `again` is what continues it, if anything does."""
    theory = "The theory did not fit in it." * (not result.has_current_theory)
    words = ["The budget ended the run.", theory, precision(result), again and f"{again} continues."]
    return " ".join(filter(None, words))


def run(
    config: str | Path | Mapping[str, Any],
    out: str | Path | None = "results",
    *,
    name: str | None = None,
    params: Mapping[str, object] | None = None,
    jobs: int | None = None,
    trials: int | None = None,
    seed: int | None = None,
    fresh: bool = False,
    solver: str = "fast",
    shard: str | None = None,
    scheduler: Any = None,
    plugins: Iterable[Any] = (),
    quiet: bool = False,
    budget: float | None = None,
    timeout: float | None = None,
) -> Result:
    """Run one config as `rdr run` does, and return its result.

    `config` is a file, the name of a bundled config, or a dict with a config's keys; `params` overrides
    its parameters, as `-p` does. An array, a sparse array or a DataFrame may stand for any data file.
    `plugins` are files or decorated functions. The result goes to `out/<name>.npz`, or nowhere if `out` is
    None. `name` defaults to the file's stem; for a dict, to the problem and a hash of the experiment.
    Failed cells raise nothing: see `Result.failures`.

    `jobs` is the number of worker processes, by default one a core. With 1, the trials run in this process,
    where a debugger sees them and nothing is pickled. `scheduler` is a Dask scheduler's address, or a
    `Client`, which stays open. Paths start from the working folder at the call, and the call returns to it.

    `budget` is the seconds after which the run stops, with a partial result that the same call continues.
    With one job it stops between solves. `timeout` is the seconds that one solve may take before its cell
    fails. It needs a worker, so with it even one job does not run in this process.
    """
    deadline, timeout = (
        time.monotonic() + (_seconds("budget", budget) or math.inf),
        _seconds("timeout", timeout),
    )
    if solver not in SOLVERS:
        raise InputError(unknown("solver", str(solver), SOLVERS))
    if not isinstance(out, str | os.PathLike | None):
        raise InputError(f"out must be a folder or None, not {out!r}")
    if not isinstance(name, str | None):
        raise InputError(f"name must be text, not {name!r}")
    part = Shard.read(str(shard)) if shard else None
    with contextlib.chdir(home := Path.cwd()):
        experiment = one_experiment(config, plugins, name, as_overrides(params), trials, seed)
        plan = Run(experiment, None if out is None else home / out, solver, fresh, part, timeout)
        plan = plan if name else plan.under_former_name()
        with blaming(experiment.plugins), open_pool(jobs, scheduler, home, isolate=bool(timeout)) as pool:
            result, _, finished = plan.execute(pool, quiet, deadline)
    if not (finished or quiet):
        again = "" if out is None else "The same call" + " without fresh" * fresh
        note(f"{experiment.name}: {budget_note(result, again)}")
    return Result.of(result)


def load(path: str | Path) -> Result:
    """The result stored in a file. Nothing is solved, and no plug-in is needed."""
    return Result.of(file.load(Path(path)))
