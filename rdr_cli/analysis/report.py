"""What `rdr run` and `rdr check` say about a result, as data and as text."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rdr_cli.analysis import theory
from rdr_cli.analysis.claims import INCONCLUSIVE, check_claim, overall
from rdr_cli.analysis.intervals import Interval, Means
from rdr_cli.analysis.recipe import replay_command
from rdr_cli.analysis.transitions import main_lines
from rdr_cli.core.records import Claim
from rdr_cli.store.legacy import failed_by_trial
from rdr_cli.store.result import Result

_PLACES_SHOWN = 3  # of a grid's lines or cells, in text; JSON and the export have them all
_FAILURES_SHOWN = 5


def _numbers(interval: Interval | None) -> dict[str, float | None]:
    """JSON has no infinity, so an open end is null."""
    values = (interval.point, interval.low, interval.high) if interval else (math.nan,) * 3
    keys = ("estimate", "low", "high")
    return {
        key: float(value) if math.isfinite(value) else None for key, value in zip(keys, values, strict=True)
    }


def transitions(result: Result) -> list[dict[str, Any]]:
    """Each ensemble's 50% point and 10–90% width on each line."""
    lines = main_lines(result)
    if lines is None:
        return []
    predicted = {name: lines.best(name) for name in ("transition", "width")}
    rows = []
    for ensemble, label in enumerate(result.ensembles):
        if len(result.with_values(ensemble)) < 2:
            continue
        estimates = {name: (found.each(), found.side) for name, found in lines.estimates(ensemble).items()}
        failed = lines.failed(ensemble).tolist()
        for line, place in enumerate(lines.places()):
            row: dict[str, Any] = {
                "ensemble": label,
                "measure": lines.measure,
                "along": lines.along,
                "at": place,
                "failed": failed[line],
            }
            for name, (intervals, side) in estimates.items():
                row[name] = _numbers(intervals[line]) | ({"estimate": None} if side[line] else {})
                curve, value = predicted[name].sources[line], float(predicted[name].values[line])
                row[name] |= {"theory": curve and value, "theory_kind": curve and curve.kind}
            if math.isfinite(estimates["transition"][0].point[line]) or failed[line]:
                rows.append(row)
    return rows


def check(result: Result) -> dict[str, Any]:
    claims: list[dict[str, Any]] = []
    for claim in result.claims:
        findings = check_claim(result, claim)
        claims.append(
            {
                "statement": claim.statement or _statement(claim),
                "kind": claim.kind,
                "tolerance": claim.tolerance,
                "relative": claim.relative,
                "reason": claim.reason,
                "verdict": overall([finding.verdict for finding in findings]),
                "findings": [
                    {"subject": f.subject, **_numbers(f.interval), "verdict": f.verdict, "remark": f.remark}
                    for f in findings
                ],
            }
        )
    verdicts = [claim["verdict"] for claim in claims] + ([] if result.complete else [INCONCLUSIVE])
    return {
        "verdict": overall(verdicts) if verdicts else "no claims",
        "complete": result.complete,
        "progress": result.progress(),
        "claims": claims,
        "transitions": transitions(result),
    }


def _statement(claim: Claim) -> str:
    quantity = f"The {claim.of} of {claim.measure or 'the first measure'}"
    predicates = {"exact": "follows the exact curve", "bound": "keeps its bound"}
    among = f"values of {claim.between}" if claim.between else "ensembles"
    predicates |= {"agree": f"agrees between {among}", "differ": f"differs between {among}"}
    return f"{quantity} {predicates.get(claim.kind, 'is near theory')}"


def table(rows: Sequence[Sequence[str]], indent: int = 2) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(" " * indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def _number(value: float | None, absent: str = "–") -> str:
    return absent if value is None or math.isnan(value) else f"{value:.4g}"


def _interval(numbers: dict[str, Any], absent: str = "–") -> str:
    estimate = _number(numbers["estimate"], absent)
    if all(numbers[key] is None for key in ("estimate", "low", "high")):
        return estimate
    if numbers["low"] == numbers["high"] and numbers["low"] is not None:
        return estimate
    return f"{estimate} [{_number(numbers['low'], '−∞')}, {_number(numbers['high'], '∞')}]"


def _spread(count: int) -> list[int]:
    """A few positions, evenly inside 0..count−1."""
    if count <= 2 * _PLACES_SHOWN:
        return list(range(count))
    return [round(count * step / (_PLACES_SHOWN + 1)) - 1 for step in range(1, _PLACES_SHOWN + 1)]


def transition_table(rows: list[dict[str, Any]]) -> list[str]:
    if not rows:
        return []
    places = [row["at"] for row in rows if row["ensemble"] == rows[0]["ensemble"]]
    shown = [places[position] for position in _spread(len(places))]
    cells = [
        ["ensemble", *places[0], f"50% at {rows[0]['along']}", "theory, same grid", "10–90% width", "theory"]
    ]
    cells[0].append("")
    for row in (row for row in rows if row["at"] in shown):
        cells.append([row["ensemble"], *map(str, row["at"].values())])
        for part in (row["transition"], row["width"]):
            cells[-1] += [
                _interval(part, "unknown" if row["failed"] else "off the grid"),
                _theory(part["theory"], part["theory_kind"]),
            ]
        cells[-1].append(_failed(row["failed"]))
    return table(cells)


def _failed(count: int) -> str:
    return f"{count:,} cell value{'s' * (count > 1)} failed" if count else ""


def _theory(value: float | None, kind: str | None) -> str:
    return f"{value:.4g} ({kind})" if kind else "–"


def _mean_table(result: Result) -> list[str]:
    """The first measure, or its bound, in a few cells."""
    first = result.measure()
    related = [m.name for m in result.reports.values() if first.name in (m.name, m.stands_for)]
    cells = [["ensemble", *result.sweep, "measure", "mean", "theory", ""]]
    for ensemble, label in enumerate(result.ensembles):
        for name in related:
            sample, predicted = Means(result, name, ensemble), theory.of_mean(result, name)
            means, defined = sample.each(), np.flatnonzero(sample.counts + sample.failed)
            for cell in defined[_spread(len(defined))]:
                curve, place = predicted.sources.flat[cell], map(str, result.place(cell).values())
                known = _theory(predicted.values.item(cell), curve and curve.kind)
                cells.append(
                    [
                        label,
                        *place,
                        name,
                        _interval(_numbers(means[cell])),
                        known,
                        _failed(sample.failed.item(cell)),
                    ]
                )
    return table(cells) if len(cells) > 1 else []


def failure_lines(result: Result, path: Path | None = None, **known: Sequence[str]) -> list[str]:
    """The first few trials with a failed cell. With the result's path, also the first's `replay_command`."""
    failures = result.failures
    lines = [f"  failed: {label}, trial {trial}: {text}" for label, trial, text in failures[:_FAILURES_SHOWN]]
    if len(failures) > _FAILURES_SHOWN:
        lines.append(f"  and {len(failures) - _FAILURES_SHOWN:,} more")
    if failures and failed_by_trial(result):
        lines.append(
            "  An earlier release stored these without their cells; run the config again to find them."
        )
    elif failures and path:
        unit = result.failed_trials()[0]
        lines.append(f"  To replay the first: {replay_command(result, unit, path, **known)}")
    return lines


def summary(result: Result) -> list[str]:
    """A few numbers beside their theory, with 95% intervals."""
    rows = transitions(result) if result.measure().binary else []
    crossed = any(row["transition"]["estimate"] is not None for row in rows)
    return transition_table(rows) if crossed else _mean_table(result)


def check_lines(report: dict[str, Any]) -> list[str]:
    lines = transition_table(report["transitions"])
    for claim in report["claims"]:
        tolerance = f"tolerance {claim['tolerance']:g}" + (" (relative)" if claim["relative"] else "")
        lines.append(f"  {claim['verdict'].upper()}: {claim['statement']}")
        rows = [[f["subject"], _interval(f), tolerance, f["verdict"], f["remark"]] for f in claim["findings"]]
        lines += table(rows, indent=6)
    return lines
