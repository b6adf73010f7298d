"""rdr replay"""

import contextlib
import sys
import traceback
from pathlib import Path
from typing import Any

import click

from rdr_cli.cli.options import PATH, assignments_option, example, json_option, plugin_option, say
from rdr_cli.cli.solve import print_answer
from rdr_cli.core.errors import RdrError


@click.command(
    epilog=example(
        "rdr replay fig1_2 --trial 3 --ensemble haar --at embedding_dim=30",
        "rdr replay results/race.npz --trial 7 --at algorithm=omp --at sparsity=12 --out case.mat",
    )
)
@click.argument("source")
@click.option(
    "--trial", type=click.IntRange(0), default=0, metavar="N", help="Counting from 0.  [default: 0]"
)
@click.option("--ensemble", metavar="LABEL", help="Needed where there are several.")
@click.option("--at", multiple=True, metavar="KEY=VALUE", help="The cell's value of a swept name.")
@click.option("--out", type=PATH, metavar="FILE", help="Write the arrays and measures as .npz or .mat.")
@click.option("--no-solve", is_flag=True, help="Draw the data, and measure nothing.")
@assignments_option
@click.option("--seed", type=click.IntRange(0), metavar="N", help="Override the config's seed.")
@click.option("--solver", type=click.Choice(["fast", "cvxpy"]), help="[default: the result's, or fast]")
@plugin_option
@json_option
@click.pass_context
def replay(ctx: click.Context, /, source: str, out: Path | None, as_json: bool, **options: Any) -> None:
    """Draw one cell of one trial again, and measure it.

    SOURCE is a result or a config; -p and --seed go with a config, as in `rdr run`. Prints the measures and
    their evidence, or a plug-in's traceback. --out gets what the trial drew, even if the cell fails.
    """
    import numpy as np

    from rdr_cli.api.case import find_case
    from rdr_cli.api.case_file import check_target, write_case
    from rdr_cli.config.overrides import split_assignments

    if out:
        check_target(out)
    home = Path.cwd()  # a plug-in may change folder
    at, overrides = split_assignments(options["at"], "--at"), split_assignments(options["assignments"])
    chosen = (options["trial"], options["ensemble"], at, options["plugins"], overrides)
    values, evidence = dict[str, Any](), dict[str, Any]()
    try:
        with contextlib.redirect_stdout(sys.stderr):  # a plug-in may print
            case = find_case(source, *chosen, options["seed"], options["solver"])
            if out:  # first, since measuring may raise, hang or crash
                say(f"{out}: {', '.join(write_case(case.contents({}, {}), home / out))}")
            if not options["no_solve"]:
                values, evidence = case.measure()
    except RdrError:
        raise
    except (Exception, SystemExit) as error:
        say(_traceback(error))
        ctx.exit(1)
    if out and values:
        write_case(case.contents(values, evidence), home / out)
    if options["no_solve"]:  # the shapes of what was drawn
        shapes = {name: getattr(value, "shape", None) for name, value in case.contents({}, {}).items()}
        evidence = {f"{name}_shape": shape for name, shape in shapes.items() if shape}
    print_answer(values | {name: np.asarray(value).tolist() for name, value in evidence.items()}, as_json)


def _traceback(error: BaseException) -> str:
    """From the first frame that is not rdr's own, if there is one."""
    package, frame = str(Path(__file__).parents[1]), error.__traceback__
    while frame and frame.tb_frame.f_code.co_filename.startswith(package):
        frame = frame.tb_next
    return "".join(traceback.format_exception(type(error), error, frame or error.__traceback__)).rstrip()
