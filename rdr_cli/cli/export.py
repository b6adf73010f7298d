"""rdr export"""

import sys
from pathlib import Path

import click

from rdr_cli.cli.options import PATH, example, say, say_if_partial


@click.command(epilog=example("rdr export results/fig1_2.npz > fig1_2.csv"))
@click.argument("path", type=PATH, metavar="RESULT")
@click.option("--per-trial", is_flag=True, help="One row for each trial, in place of means.")
def export(path: Path, per_trial: bool) -> None:
    """Print a result as CSV, with 95% intervals and theory."""
    from rdr_cli.analysis.export import per_trial_csv, summary_csv
    from rdr_cli.analysis.report import failure_lines
    from rdr_cli.store.file import load

    result = load(path)
    say_if_partial(path, result)
    for line in failure_lines(result):
        say(line)
    for text in (per_trial_csv if per_trial else summary_csv)(result):
        sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()
