"""rdr merge"""

from pathlib import Path

import click

from rdr_cli.cli.options import PATH, example, say


@click.command(epilog=example("rdr merge results/fig5_1.shard-*.npz --out results/fig5_1.npz"))
@click.argument("paths", nargs=-1, required=True, type=PATH, metavar="RESULT...")
@click.option(
    "--out",
    required=True,
    type=PATH,
    metavar="FILE",
    help="The merged result; it keeps its trials, title and claims.",
)
@click.pass_context
def merge(ctx: click.Context, paths: tuple[Path, ...], out: Path) -> None:
    """Unite the trials of shards or partial runs of one experiment."""
    from rdr_cli.analysis.report import failure_lines, notes, summary
    from rdr_cli.store.file import find_results
    from rdr_cli.store.merge import merge_files

    result = merge_files(find_results(paths), out)
    click.echo("\n".join([f"{out}: {result.progress()}", *summary(result), *failure_lines(result, out)]))
    for text in notes(result):
        say(f"Note: {out}: {text}")
    if out.suffix != ".npz":
        say(f"{out} does not end in .npz, so a search of its folder will pass it by.")
    ctx.exit(int(bool(result.failures)))
