"""rdr export"""

import sys
from pathlib import Path

import click

from rdr_cli.cli.options import PATH, example, say, say_reservations
from rdr_cli.core.errors import InputError


@click.command(
    epilog=example(
        "rdr export results/fig1_2.npz > fig1_2.csv",
        "rdr export results/fig1_2.npz --transitions --level 0.95 --format latex",
    )
)
@click.argument("path", type=PATH, metavar="RESULT")
@click.option("--per-trial", is_flag=True, help="One row for each trial, in place of means.")
@click.option("--transitions", is_flag=True, help="One row for each 50% point, with its width and theory.")
@click.option("--level", metavar="P", help="With --transitions: the probability to cross, in place of 0.5.")
@click.option(
    "--format",
    "style",
    type=click.Choice(["csv", "markdown", "latex"], case_sensitive=False),
    default="csv",
    show_default=True,
    help="The last two are rounded to four digits.",
)
def export(path: Path, per_trial: bool, transitions: bool, level: str | None, style: str) -> None:
    """Print a result as a table, with 95% intervals and theory."""
    from rdr_cli.analysis import export as tables
    from rdr_cli.analysis import markup
    from rdr_cli.analysis.report import failure_lines
    from rdr_cli.store.file import load

    if per_trial and transitions:
        raise InputError("--per-trial and --transitions are different tables; choose one")
    if level is not None and not transitions:
        raise InputError("--level goes with --transitions")
    result = load(path)
    say_reservations(path, result)
    for line in failure_lines(result, path):
        say(line)
    if transitions:
        table = tables.transitions(result, level)
    else:
        table = (tables.per_trial if per_trial else tables.summary)(result)
    if style == "csv":
        lines = tables.per_trial_csv(result) if per_trial else table.csv()
    else:
        lines = (markup.latex if style == "latex" else markup.markdown)(table)
    for text in lines:
        sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()
