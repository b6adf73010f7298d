"""rdr solve"""

from typing import Any

import click

from rdr_cli.cli.options import (
    assignments_option,
    example,
    json_option,
    plugin_option,
    print_json,
    say,
    solver_option,
)

_ENTRIES_SHOWN = 64


@click.command(
    epilog=example(
        "rdr solve embedding --set l1_descent_cone --matrix A.csv --signal x.csv",
        "rdr solve embedding --set schatten1_descent_cone --matrix data.mat:A --signal data.mat:X --order F",
        "rdr solve rip_constant --matrix A.npy -p sparsity=2 --json",
    )
)
@click.argument("problem")
@click.option("--set", "set_name", metavar="SET", help="For problems that take a set.")
@click.option(
    "--matrix",
    required=True,
    metavar="FILE[:NAME]",
    help="Text, .npy, .npz, .mat, .mtx, .h5 or .xlsx; taken as it is. "
    "For a table, add :header=true or :index=true, or false, to say what its margins hold.",
)
@click.option(
    "--signal", metavar="FILE[:NAME]", help="A vector or matrix.  [default: +1 on the first coordinates]"
)
@click.option(
    "--signal-tolerance",
    type=float,
    metavar="T",
    help="Take entries up to T times the signal's largest as zero.",
)
@click.option(
    "--matrix-tolerance",
    type=float,
    metavar="T",
    help="The same for the matrix.  [default: only what rounding left in a transform]",
)
@click.option("--scale-matrix", is_flag=True, help="Scale the matrix's entries to mean square 1.")
@click.option(
    "--order",
    type=click.Choice(["C", "F"], case_sensitive=False),
    metavar="C|F",
    help="Flatten a matrix signal by rows (C, the default) or by columns (F), as MATLAB's X(:) does.",
)
@assignments_option
@click.option(
    "--seed", type=click.IntRange(0), default=0, metavar="N", help="For noise, sketches and searches."
)
@solver_option
@plugin_option
@json_option
def solve(problem: str, matrix: str, as_json: bool, **options: Any) -> None:
    """Solve one problem on your own matrix.

    Prints the verdict or value with its evidence: a dual certificate, or a null vector that
    breaks recovery. The matrix's shape sets the dimensions.
    """
    from rdr_cli.api import solve as single

    answer = single.answer(
        problem,
        matrix=matrix,
        announce=lambda shape: say(f"{matrix}: {shape[0]:,} × {shape[1]:,}"),
        **options,
    )
    print_answer(answer, as_json)


def print_answer(answer: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(answer)
        return
    for name, value in answer.items():
        click.echo(f"{name}: {_text(value)}")


def _text(value: Any) -> str:
    if isinstance(value, list):
        rest = f" … ({len(value)} entries; --json has all)" if len(value) > _ENTRIES_SHOWN else ""
        return " ".join(map(_text, value[:_ENTRIES_SHOWN])) + rest
    if isinstance(value, str):
        return value
    return str(value).lower() if isinstance(value, bool) else f"{value:.10g}"
