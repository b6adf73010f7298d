"""rdr report"""

from pathlib import Path

import click

from rdr_cli.cli.options import PATH, Results, example, say_reservations
from rdr_cli.core.errors import InputError
from rdr_cli.core.writing import write_files


@click.command(epilog=example("rdr report results/ --out report.html"))
@click.argument("paths", nargs=-1, required=True, type=PATH, metavar="PATH...")
@click.option("--out", type=PATH, default="report.html", metavar="FILE", show_default=True, help="The page.")
@click.pass_context
def report(ctx: click.Context, paths: tuple[Path, ...], out: Path) -> None:
    """Write one HTML page about stored results.

    It has each figure with its claims' verdicts, its config, versions and command, and needs no network.
    """
    if out.suffix.lower() not in (".html", ".htm"):  # so that a slip cannot overwrite a result or a config
        raise InputError(f"{out}: the report's name must end in .html")
    results = Results(paths)
    from rdr_cli.figures.page import page, section

    sections = []
    for number, (path, result) in enumerate(results, start=1):
        say_reservations(path, result)
        sections.append(section(number, path, result))
    if sections:
        text = page(sections, [each["error"] for each in results.unreadable])
        write_files({out: text.encode(errors="replace")})
        click.echo(str(out))
    ctx.exit(InputError.exit_code if results.unreadable else 0)
