"""rdr status"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rdr_cli.cli.options import PATH, Results, example, json_option, print_json
from rdr_cli.core.errors import InputError

if TYPE_CHECKING:
    from rdr_cli.store.result import Result


@click.command(epilog=example("rdr status results/", "rdr status results/fig1_2.npz --json"))
@click.argument("paths", nargs=-1, required=True, type=PATH, metavar="PATH...")
@json_option
@click.pass_context
def status(ctx: click.Context, paths: tuple[Path, ...], as_json: bool) -> None:
    """Show how far each result has got, and whether a run is writing it."""
    results = Results(paths)
    found = [(_state(path, result), result.work_done()) for path, result in results]
    if as_json:
        print_json({"results": [state for state, _ in found], "unreadable": results.unreadable})
    else:
        rows = [_cells(state, *work) for state, work in found]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
    ctx.exit(InputError.exit_code if results.unreadable else 0)


def _state(path: Path, result: "Result") -> dict[str, Any]:
    from rdr_cli.store.lock import is_locked
    from rdr_cli.store.result import DONE

    cells, cells_done, cells_failed = result.cell_counts()
    return {
        "file": str(path),
        "problem": result.config["problem"],
        "set": result.config["set"],
        "ensembles": result.ensembles,
        "grid": dict(zip(result.sweep, result.shape, strict=True)),
        "trials": result.asked.size,  # over all the ensembles
        "done": int((result.asked == DONE).sum()),
        "failed": len(result.failed_trials()),  # the trials with a failed cell
        "cells": cells,  # over all the ensembles and trials
        "cells_done": cells_done,
        "cells_failed": cells_failed,
        "complete": result.complete,
        "running": is_locked(path),
    }


def _cells(state: dict[str, Any], done: str, failed: int) -> list[str]:
    return [
        state["file"],
        "running" if state["running"] else "complete" if state["complete"] else "partial",
        f"{done}, {failed:,} failed",
        " on ".join(filter(None, (state["problem"], state["set"]))),
        " × ".join(f"{size} {name}" for name, size in state["grid"].items()) or "1 cell",
    ]
