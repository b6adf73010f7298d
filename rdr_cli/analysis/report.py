"""What `rdr run` and `rdr check` say about a result, as data and as text."""

import itertools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rdr_cli.analysis import theory
from rdr_cli.analysis.claims import INCONCLUSIVE, check_claim, overall
from rdr_cli.analysis.intervals import Means
from rdr_cli.analysis.recipe import replay_command
from rdr_cli.analysis.rows import HIDDEN, OFF_THE_GRID, beside, numbers, transitions
from rdr_cli.core.arrays import Array
from rdr_cli.core.records import GOAL, Claim
from rdr_cli.store.legacy import failed_by_trial, outdated
from rdr_cli.store.result import Result

_WHOLE, _SPREAD = 12, 3  # up to so many lines or cells are all shown; of more, so many for each name
_FAILURES_SHOWN = 5


def notes(result: Result) -> list[str]:
    """What a reader must know about the result's numbers."""
    waiting = ["the theory is not computed yet; the run adds it."] * (result.layout["theory_by"] is None)
    return outdated(result) + result.caveat_notes() + waiting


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
                    {"subject": f.subject, **numbers(f.interval), "verdict": f.verdict, "remark": f.remark}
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
        "notes": notes(result),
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


def _shown(result: Result, axes: Sequence[str], present: Array) -> tuple[dict[int, list[str]], int]:
    """Of the `present` places on these axes: those to show, with their values; and how many are distinct.

    A parameter that a place's algorithm does not take is a dash, and makes no row of its own.
    """
    shape = [len(result.sweep[axis]) for axis in axes]
    index = dict(zip(axes, np.unravel_index(present, shape) if axes else (), strict=True))
    for name, owners in result.layout["owners"].items():
        for axis, values in owners.items() if name in index else ():
            index[name] = np.where(np.isin(result.sweep[axis], values)[index[axis]], index[name], -1)
    keys = np.reshape(list(index.values()), (len(axes), len(present))).T
    distinct = np.sort(np.unique(keys, axis=0, return_index=True)[1]) if axes else np.arange(len(present))
    named = keys[distinct][:, [isinstance(result.sweep[axis][0], str) for axis in axes]]
    groups = np.unique(named, axis=0, return_inverse=True)[1].ravel() if named.size else 0 * distinct
    count = len(distinct) if len(distinct) <= _WHOLE else _SPREAD
    chosen = [i for g in _spread(np.unique(groups), _WHOLE) for i in _spread(distinct[groups == g], count)]
    return {
        int(present[i]): [
            str(result.sweep[axis][k]) if k >= 0 else "–" for axis, k in zip(axes, keys[i], strict=True)
        ]
        for i in sorted(chosen)
    }, len(distinct)


def _spread(items: Array, count: int) -> Array:
    """At most that many, evenly inside the array."""
    return (
        items if len(items) <= count else items[(len(items) + 1) * np.arange(1, count + 1) // (count + 1) - 1]
    )


def _filled(cells: list[list[str]], optional: Sequence[str]) -> list[str]:
    """The table, without the optional columns that hold nothing."""
    columns = [c for c in zip(*cells, strict=True) if c[0] not in optional or set(c[1:]) - {"", "–"}]
    return table(list(zip(*columns, strict=True)))


def _left_out(count: int, total: int, command: str) -> list[str]:
    return [f"  {count:,} of {total:,} rows are left out; `{command}` has all."] if count else []


def transition_table(result: Result, rows: list[dict[str, Any]]) -> list[str]:
    if not rows:
        return []
    along = list(result.sweep).index(rows[0]["along"])
    lines = np.flatnonzero(result.defined.any(axis=along))
    shown, distinct = _shown(result, list(rows[0]["at"]), lines)
    first = [f"{100 * rows[0]['level']:g}% at {rows[0]['along']}", "theory, same grid", "yardstick"]
    second = ["solves"] if result.find else ["10–90% width", "theory", "yardstick"]
    cells = [["ensemble", *rows[0]["at"], *first, *second, ""]]
    hidden = []
    for line, row in zip(itertools.cycle(lines.tolist()), rows):
        remark = "" if row["remark"] in (OFF_THE_GRID, HIDDEN) else row["remark"]
        if line not in shown:
            hidden += [remark] if remark else []
            continue
        cells.append([row["ensemble"], *shown[line]])
        absent = "unknown" if row["failed"] else OFF_THE_GRID
        known = row["transition"]["estimate"] is not None or not remark
        cells[-1] += [_interval(row["transition"], absent if known else "–"), *_references(row["transition"])]
        if result.find:
            cells[-1].append(f"{row['solves']:,} in {row['cells']:,} cells")
        else:
            cells[-1] += [_interval(row["width"], absent if known else "–"), *_references(row["width"])]
        cells[-1].append("; ".join(filter(None, [_failed(row["failed"]), remark])))
    total = distinct * len(result.ensembles)
    rest = _left_out(total - len(cells) + 1, total, "rdr export --transitions")
    rest += [f"  Of those, {len(hidden):,} have a remark, such as: {hidden[0]}."] if rest and hidden else []
    rest += [f"  Note: {rows[0]['note']}"] if rows[0]["note"] else []
    goal = [f"  The goal is {result.goal}."] if rows[0]["measure"] == GOAL and result.goal else []
    return goal + _filled(cells, ["yardstick", "theory", "theory, same grid"]) + rest


def _failed(count: int) -> str:
    return f"{count:,} cell value{'s' * (count > 1)} failed" if count else ""


def _references(part: dict[str, Any]) -> list[str]:
    """The theory and the yardstick. A Gaussian map's theory is called that beside any other."""
    kind = part["theory_kind"]
    kind = f"{kind} for {part['theory_of']}" if part["theory_of"] else kind
    pairs = (part["theory"], kind), (part["yardstick"], part["yardstick_name"])
    return [f"{value:.4g} ({name})" if name else "–" for value, name in pairs]


def _mean_table(result: Result) -> list[str]:
    """The first measure, or its bound, in a few cells."""
    first, total = result.measure(), 0
    names = (GOAL, result.goal.measure) if result.goal else (first.name,)
    related = [m.name for m in result.reports.values() if m.name in names or m.stands_for in names]
    cells = [["ensemble", *result.sweep, "measure", "mean", "theory", "yardstick", ""]]
    for (ensemble, label), name in itertools.product(enumerate(result.ensembles), related):
        sample, reference = Means(result, name, ensemble), theory.of_mean(result, name, ensemble)
        means, defined = sample.each(), np.flatnonzero(sample.counts + sample.failed)
        shown, distinct = _shown(result, list(result.sweep), defined)
        total += distinct
        for cell, place in shown.items():
            known = _references(beside(result, reference, cell, ensemble))
            failed = _failed(sample.failed.item(cell))
            cells.append([label, *place, name, _interval(numbers(means[cell])), *known, failed])
    if len(cells) == 1:
        return []
    others = ", ".join(name for name in result.measures if name not in related)
    rest = _left_out(total - len(cells) + 1, total, "rdr export")
    return (
        _filled(cells, ["theory", "yardstick"]) + rest + [f"  `rdr export` also has {others}."] * bool(others)
    )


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
    rows = transitions(result) if result.main_measure.binary else []
    crossed = any(row["transition"]["estimate"] is not None for row in rows)
    return transition_table(result, rows) if crossed or result.find else _mean_table(result)


def claim_lines(claims: Sequence[Mapping[str, Any]]) -> list[str]:
    """The claims of a `check`, as text."""
    lines = []
    for claim in claims:
        tolerance = f"tolerance {claim['tolerance']:g}" + (" (relative)" if claim["relative"] else "")
        lines.append(f"  {claim['verdict'].upper()}: {claim['statement']}")
        rows = [[f["subject"], _interval(f), tolerance, f["verdict"], f["remark"]] for f in claim["findings"]]
        lines += table(rows, indent=6)
    return lines
