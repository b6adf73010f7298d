"""Results as HTML that needs no network. Every word that comes from a result is escaped."""

import base64
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import yaml

from rdr_cli.analysis.recipe import commands_of, config_of
from rdr_cli.analysis.report import check, claim_lines, failure_lines, notes, summary
from rdr_cli.core.errors import RdrError
from rdr_cli.figures.draw import draw
from rdr_cli.store.result import Result

_DPI = 150  # shown at 100 to the inch
_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>rdr report</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: white; max-width: 62em;
  margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
section { border-top: 1px solid #bbb; margin-top: 2.5em }
h3 { font-size: 1em; margin: 1.2em 0 0.3em }
pre { font-size: 12.5px; background: #f5f5f5; padding: 0.7em; margin: 0.4em 0; overflow-x: auto }
table { border-collapse: collapse }
th, td { text-align: left; vertical-align: top; padding: 0.15em 1.4em 0.15em 0 }
summary { cursor: pointer; margin: 0.2em 0 }
b { white-space: nowrap } .pass { color: #00694b } .fail { color: #b22222 } .inconclusive { color: #8a5a00 }
</style>
"""


def fragment(result: Result) -> str:
    """The result's progress, figure and main numbers."""
    try:
        figure = draw({"": result}, {}, {})
    except RdrError as error:
        picture = _tag("p", f"No figure: {error}")
    else:
        data, width = base64.b64encode(figure.png(_DPI)).decode(), round(100 * figure.get_figwidth())
        picture = (
            f'<img alt="{escape(_title(result))}" width="{width}" style="max-width: 100%" '
            f'src="data:image/png;base64,{data}">'
        )
    numbers = summary(result) + failure_lines(result) + [f"  Note: {text}" for text in notes(result)]
    heading = _tag("p", f"{_subject(result)}; {result.progress()}")
    return f"<div>{heading}\n{picture}\n{_block(numbers) if numbers else ''}</div>"


def section(number: int, path: Path, result: Result) -> tuple[str, str]:
    """The result's row in the table of contents, and its part of the page."""
    report = check(result)
    link = f'<a href="#result-{number}">{escape(_title(result))}</a>'
    row = f"<tr><td>{link}</td>{_tag('td', str(path))}<td>{_verdict(report['verdict'])}</td></tr>"
    config = yaml.safe_dump(
        config_of(result), sort_keys=False, allow_unicode=True, default_flow_style=None, width=100
    )
    versions = [
        ", ".join(f"{name} {value}" for name, value in each.items()) for each in result.meta["versions"]
    ]
    sources = [f"{name} sha256 {digest}" for name, all_ in result.meta["sources"].items() for digest in all_]
    parts = [
        _tag("h2", _title(result)),
        _tag("code", str(path)),
        fragment(result),
        f"<h3>Verdict: {_verdict(report['verdict'])}</h3>",
        *(_claim(report, claim) for claim in report["claims"]),
        "<h3>To make it again</h3>",
        f"<details>{_tag('summary', f'Save this config as {path.stem}.yaml')}{_tag('pre', config)}</details>",
        _block(commands_of(result, path.stem)),
        "<h3>Versions</h3>",
        _block([*versions, *sources]),
    ]
    return row, f'<section id="result-{number}">\n' + "\n".join(parts) + "\n</section>"


def page(sections: Sequence[tuple[str, str]], unreadable: Iterable[str] = ()) -> str:
    rows = "\n".join(row for row, _ in sections)
    contents = f"<table>\n<tr><th>Result</th><th>File</th><th>Claims</th></tr>\n{rows}\n</table>"
    errors = [_tag("p", f"Left out: {error}") for error in unreadable]
    return "\n".join(
        [_HEAD, "<h1>rdr report</h1>", contents, *errors, *(body for _, body in sections), "</html>\n"]
    )


def _claim(report: Mapping[str, Any], claim: Mapping[str, Any]) -> str:
    """The verdict and statement. The numbers fold away where it passed."""
    findings = claim_lines([claim])[1:]
    line = f"<summary>{_verdict(claim['verdict'])} {escape(claim['statement'])}</summary>"
    opened = "" if claim["verdict"] == "pass" else " open"
    return f"<details{opened}>{line}{_block(findings)}{_tag('p', claim['reason'])}</details>"


def _subject(result: Result) -> str:
    return " on ".join(filter(None, (result.config["problem"], result.config["set"])))


def _title(result: Result) -> str:
    return result.config["title"] or _subject(result)


def _verdict(verdict: str) -> str:
    return f'<b class="{escape(verdict)}">{escape(verdict)}</b>'


def _block(lines: Iterable[str]) -> str:
    return _tag("pre", textwrap.dedent("\n".join(lines)))


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"
