"""rdr export"""

import sys
from pathlib import Path

import click

from rdr_cli.cli.options import PATH, example, say, say_reservations
from rdr_cli.core.errors import InputError


@click.command(epilog=example("rdr export results/fig1_2.npz > fig1_2.csv"))
@click.argument("path", type=PATH, metavar="RESULT")
@click.option("--per-trial", is_flag=True, help="One row for each trial, in place of means.")
@click.option("--transitions", is_flag=True, help="One row for each 50% point, with its width and theory.")
def export(path: Path, per_trial: bool, transitions: bool) -> None:
    """Print a result as CSV, with 95% intervals and theory."""
    from rdr_cli.analysis import export as tables
    from rdr_cli.analysis.report import failure_lines
    from rdr_cli.store.file import load

    if per_trial and transitions:
        raise InputError("--per-trial and --transitions are different tables; choose one")
    result = load(path)
    say_reservations(path, result)
    for line in failure_lines(result, path):
        say(line)
    table = tables.transitions if transitions else tables.summary
    for text in tables.per_trial_csv(result) if per_trial else table(result).csv():
        sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()
