"""rdr run"""

import contextlib
import math
import re
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.shell_completion import CompletionItem

from rdr_cli.cli.options import PATH, example, plugin_option, read_duration, say, solver_option
from rdr_cli.core.errors import InputError, Stopped, quoted

if TYPE_CHECKING:
    from rdr_cli.runner.pool import Pool
    from rdr_cli.runner.run import Run
    from rdr_cli.store.result import Result


def _complete(ctx: click.Context, parameter: click.Parameter, start: str) -> list[CompletionItem]:
    from rdr_cli.config.sources import bundled

    names = [CompletionItem(name) for name in bundled() if start and name.startswith(start)]
    return names or [CompletionItem(start, type="file")]


@click.command(
    epilog=example(
        "rdr run configs/fig1_2.yaml",
        "rdr run fig1_2 -p ambient_dim=128 -p embedding_dim=1:128 --trials 500 -j 4",
    )
)
@click.argument("configs", nargs=-1, required=True, metavar="CONFIG...", shell_complete=_complete)
@click.option(
    "--out", type=PATH, default="results", metavar="DIR", help="Where results go.", show_default=True
)
@click.option("-j", "--jobs", type=int, metavar="N", help="Worker processes.  [default: one a core]")
@click.option(
    "-p",
    "--param",
    "assignments",
    multiple=True,
    metavar="KEY=VALUE",
    help="Fix a parameter, or sweep it over a range or list.",
)
@click.option("--name", metavar="STEM", help="The result's name.  [default: the config's, and what -p gives]")
@click.option("--trials", metavar="N", help="Override the config's trials.")
@click.option("--seed", metavar="N", help="Override the config's seed.")
@click.option("--budget", metavar="TIME", help="Stop by then, as in 10m; the same command continues.")
@click.option("--timeout", metavar="TIME", help="The longest that one solve may take, as in 30s.")
@click.option("--fresh", is_flag=True, help="Start again, and keep the old result as .bak.")
@click.option("--dry-run", is_flag=True, help="Validate, estimate time and memory, and write nothing.")
@solver_option
@click.option("--shard", metavar="I/N", help="Run the I-th of N parts, counting from 1.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
@plugin_option
@click.option("-q", "--quiet", is_flag=True, help="Print only failures and errors.")
@click.pass_context
def run(
    ctx: click.Context, /, configs: tuple[str, ...], jobs: int | None, quiet: bool, **options: Any
) -> None:
    """Run experiments, or continue them.

    CONFIG is a YAML file, a folder of them, or a bundled config such as fig1_2. Each writes
    DIR/<its stem>.npz, and computes only what is missing there.
    """
    budget, timeout = (read_duration(f"--{flag}", options[flag]) for flag in ("budget", "timeout"))
    end = time.monotonic() + (budget or math.inf)  # the imports count

    from rdr_cli.api.run import experiments
    from rdr_cli.catalog import read_plugins
    from rdr_cli.config.overrides import split_assignments
    from rdr_cli.config.read import SEED, TRIALS
    from rdr_cli.config.sources import bundled_plugins
    from rdr_cli.plugins import blaming
    from rdr_cli.runner.choose import count_workers, open_pool
    from rdr_cli.runner.run import Run, Shard

    if jobs == 0:
        raise InputError("-j must be at least 1, or −1 for every core")
    shard = None if options["shard"] is None else Shard.read(options["shard"])
    name = options["name"] and options["name"].removesuffix(".npz")
    if name is not None and not re.fullmatch(r'(?!\.)[^/\\:*?"<>|]+', name):
        raise InputError(f"--name takes a plain file name, not {quoted(name)}; the folder is --out")
    overrides = split_assignments(options["assignments"])
    settings = {p.name: p.read(options[p.name]) for p in (TRIALS, SEED) if options[p.name] is not None}
    files = [str(path) for path in options["plugins"] or bundled_plugins(configs)]
    out, home = options["out"], Path.cwd()  # before any plug-in can change folder
    with contextlib.chdir(home), blaming(plugins := read_plugins(files)):
        with contextlib.chdir(home):
            found = experiments(configs, plugins, name, overrides, **settings)
        runs = [
            Run(experiment, home / out, options["solver"], options["fresh"], shard, timeout)
            for experiment in found
        ]
        for each in runs:
            each.stored()  # a clash with any stored result is refused before any work
        if options["dry_run"]:
            for each in runs:
                _dry_run(each, out, count_workers(jobs))
            return
        failed = False
        with open_pool(jobs, options["scheduler"], home, isolate=bool(plugins or budget or timeout)) as pool:
            for place, each in enumerate(runs):
                now = time.monotonic()
                deadline = now + (end - now) / (len(runs) - place)
                failed |= _execute(each, out, pool, quiet, deadline, files, options["assignments"])
    ctx.exit(int(failed))


def _shown(each: "Run", out: Path) -> Path:
    """The result's path, from the folder as the user wrote it."""
    assert each.path is not None
    return out / each.path.name


def _execute(
    each: "Run",
    out: Path,
    pool: "Pool",
    quiet: bool,
    deadline: float,
    plugins: list[str],
    assignments: list[str],
) -> bool:
    """Returns whether any cell failed."""
    from rdr_cli.analysis.report import failure_lines, summary
    from rdr_cli.api.run import budget_note
    from rdr_cli.runner.progress import duration

    start, path = time.monotonic(), _shown(each, out)
    command = "the same command without --fresh" if each.fresh else "the same command"
    try:
        result, computed, finished = each.execute(pool, quiet, deadline)
    except Stopped:
        stored = each.path is not None and each.path.exists()
        say(
            f"Stopped. The finished cells are in {path}; {command} continues."
            if stored
            else "Stopped before any work."
        )
        raise
    spent = duration(time.monotonic() - start)
    work = (
        f"{computed:,} {'solves' if result.find else 'computed'} in {spent}"
        if computed or result.failed_trials() or not finished
        else "nothing to compute"
    )
    heading = f"{path}: {result.progress()} ({work})"
    config = [each.experiment.source, *(word for text in assignments for word in ("-p", text))]
    failures = failure_lines(result, path, config=config, plugins=plugins)
    if not quiet:
        click.echo("\n".join([heading, *summary(result), *failures]))
        if result.in_use()[:, result.config["trials"] :].any():
            say(f"{path} holds more trials than were asked for, and all are used.")
        if not finished:
            say(f"{path}: {budget_note(result, command.capitalize())}")
    elif failures:
        say("\n".join([heading, *failures]))
    return bool(failures)


def _dry_run(each: "Run", out: Path, workers: int) -> None:
    from rdr_cli.core.limits import size_text
    from rdr_cli.runner.estimate import estimate
    from rdr_cli.runner.job import Task
    from rdr_cli.runner.progress import duration
    from rdr_cli.runner.theory import theory_seconds

    result = each.start(each.stored())
    units = each.missing(result)
    click.echo(str(_shown(each, out)))
    if result.find:
        _dry_find(each, result, workers)
        return
    sizes = sorted((result.size - result.done_counts[tuple(units.T)]).tolist()) or [result.size]
    cells = " to ".join(f"{size:,}" for size in dict.fromkeys([sizes[0], sizes[-1]]))
    click.echo(
        f"  work    {len(units):,} of {result.asked.size:,} trials to compute, each over {cells} cells"
    )
    memory = f"  memory  {size_text(sum(array.nbytes for array in result.arrays.values()))} for the result"
    seconds = 0.0
    if len(units):
        cost = estimate(job := each.job(result), result, units)
        workers = min(workers, len(units) * len(job.split(Task(tuple(units[0].tolist())), workers)))
        seconds, memory = cost.cpu_seconds, f"{memory}, and about {size_text(cost.worker_bytes)} a worker"
    click.echo(memory)
    theory = 0.0 if result.has_current_theory else theory_seconds(each.experiment)
    if len(units) or theory:
        share = (
            f", {duration(theory)} of it for the theory" if theory > max(1, seconds / workers / 10) else ""
        )
        click.echo(
            f"  time    about {duration(seconds / workers + theory)} with -j {workers}{share}, "
            f"start-up aside ({duration(seconds + theory)} on one core, measured on a sample)"
        )


def _dry_find(each: "Run", result: "Result", workers: int) -> None:
    """How many solves a line needs depends on the width of its transition, which only the run finds."""
    from rdr_cli.core.limits import size_text
    from rdr_cli.runner.estimate import estimate_find
    from rdr_cli.runner.find import Finder
    from rdr_cli.runner.progress import duration

    finder = Finder(each.experiment.name, result, result.plan_round)
    finder.choose()
    left = sum(map(len, finder.open.values()))
    click.echo(f"  work    {left:,} of {finder.total:,} lines to search; a few hundred solves each is usual")
    if left:
        cost = estimate_find(each.job(result), result, finder)
        click.echo(f"  memory  about {size_text(cost.worker_bytes)} a worker")
        click.echo(
            f"  time    about {duration(100 * cost.cpu_seconds / workers)} with -j {workers} "
            "for each 100 solves a line, measured on a sample"
        )
