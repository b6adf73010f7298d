"""rdr check"""

from pathlib import Path
from typing import Any

import click

from rdr_cli.cli.options import PATH, Results, example, json_option, print_json
from rdr_cli.core.errors import InputError


@click.command(epilog=example("rdr check results/", "rdr check results/fig1_2.npz --json"))
@click.argument("paths", nargs=-1, required=True, type=PATH, metavar="PATH...")
@json_option
@click.pass_context
def check(ctx: click.Context, paths: tuple[Path, ...], as_json: bool) -> None:
    """Test the claims stored with each result.

    Prints each claim's estimate, 95% interval, tolerance and verdict. Exits with 1 if any
    claim fails or is inconclusive.
    """
    from rdr_cli.analysis import claims, report

    results = Results(paths)
    reports: list[dict[str, Any]] = []
    for path, result in results:
        reports.append({"file": str(path)} | report.check(result))
        if not as_json:
            heading = f"{path}: {reports[-1]['verdict']} ({result.progress()})"
            lines = [heading, *report.transition_table(result, reports[-1]["transitions"])]
            lines += report.claim_lines(reports[-1]["claims"]) + report.failure_lines(result, path)
            click.echo("\n".join([*lines, *(f"  Note: {text}" for text in reports[-1]["notes"]), ""]))
    verdict = claims.overall(
        [each["verdict"] for each in reports] + [claims.INCONCLUSIVE] * len(results.unreadable)
    )
    tested = [claim["verdict"] for each in reports for claim in each["claims"]]
    if as_json:
        shown = verdict if tested or verdict != claims.PASS else "no claims"
        print_json({"verdict": shown, "results": reports, "unreadable": results.unreadable})
    else:
        counts = [
            f"{tested.count(v)} {v}" for v in (claims.PASS, claims.FAIL, claims.INCONCLUSIVE) if v in tested
        ]
        click.echo(f"Claims: {', '.join(counts) or 'none'}")
    ctx.exit(InputError.exit_code if results.unreadable else int(verdict != claims.PASS))
