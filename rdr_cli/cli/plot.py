"""rdr plot"""

from collections import Counter
from pathlib import Path
from typing import Any

import click

from rdr_cli.cli.options import PATH, Results, example, say, say_reservations
from rdr_cli.core.errors import InputError, canonical, quoted, unknown

_FORMATS = ("png", "pdf", "svg")


@click.command(
    epilog=example(
        "rdr plot results/",
        "rdr plot results/fig1_2.npz --size 3.3x2.4 --no-title --no-caption",
        "rdr plot results/small.npz results/large.npz --overlay -p xlim=[20,60]",
    )
)
@click.argument("paths", nargs=-1, required=True, type=PATH, metavar="PATH...")
@click.option(
    "--out", type=PATH, metavar="DIR", help="Where figures go.  [default: figures/ beside each result]"
)
@click.option(
    "--format", "formats", default="png,pdf", metavar="LIST", help="Any of png, pdf, svg.", show_default=True
)
@click.option("--overlay", is_flag=True, help="One figure, named overlay, from results that share an axis.")
@click.option("--size", metavar="WxH", help="The file's size in inches, such as 3.3x2.4.")
@click.option("--style", metavar="FILE", help="A Matplotlib style sheet, or the name of one.")
@click.option("--no-caption", is_flag=True, help="Leave out the parameters and notes under the figure.")
@click.option("--no-title", is_flag=True, help="Leave out the title.")
@click.option("-p", "assignments", multiple=True, metavar="KEY=VALUE", help="Set a key of the `plot` block.")
@click.pass_context
def plot(ctx: click.Context, paths: tuple[Path, ...], out: Path | None, **options: Any) -> None:
    """Draw stored results, solving nothing.

    PATH is a result, or a folder that is searched in depth.
    """
    formats = list(dict.fromkeys(canonical(name).lstrip(".") for name in options["formats"].split(",")))
    for name in formats:
        if name not in _FORMATS:
            raise InputError(unknown("format", name, _FORMATS))
    keys, results = _keys(options), Results(paths)
    from rdr_cli.figures.draw import draw, write_figure
    from rdr_cli.figures.style import read_style

    style = read_style(options["style"])
    if options["overlay"]:
        found = dict(results)
        if results.unreadable:
            ctx.exit(InputError.exit_code)
        for path, result in found.items():
            say_reservations(path, result)
        stems = Counter(path.stem for path in found)
        named = {path.stem if stems[path.stem] == 1 else str(path): result for path, result in found.items()}
        folder = out or results.paths[0].parent / "figures"
        click.echo("\n".join(map(str, write_figure(draw(named, keys, style), folder, "overlay", formats))))
        return
    seen: Counter[str] = Counter()
    refused = False
    for path, result in results:
        say_reservations(path, result)
        seen[path.stem] += 1
        # Results from different folders may share a stem, and must not share a figure.
        stem = f"{path.stem}-{seen[path.stem]}" if out and seen[path.stem] > 1 else path.stem
        try:
            figure = draw({path.stem: result}, keys, style)
        except InputError as error:
            say(f"Error: {path}: {error}")
            refused = True
            continue
        click.echo("\n".join(map(str, write_figure(figure, out or path.parent / "figures", stem, formats))))
    ctx.exit(InputError.exit_code if results.unreadable or refused else 0)


def _keys(options: dict[str, Any]) -> dict[str, Any]:
    """The plot keys that the flags stand for."""
    from rdr_cli.config.plot import LISTS, Subject, check_plot

    keys: dict[str, Any] = {}
    for assignment in options["assignments"]:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"-p takes KEY=VALUE, not {quoted(assignment)}")
        listed = canonical(key) in LISTS and canonical(key) != "size"
        keys[canonical(key)] = list(filter(None, text.strip("[] ").split(","))) if listed else text
    if options["size"] is not None:  # a bad size is refused once, and not for each result
        keys |= check_plot({"size": options["size"]}, Subject((), (), (), (), ()))
    return (
        keys
        | ({"caption": False} if options["no_caption"] else {})
        | ({"title": ""} if options["no_title"] else {})
    )
