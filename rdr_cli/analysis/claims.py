"""Testing a claim: an estimate, its interval, the tolerance, and one of three verdicts."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from rdr_cli.analysis import theory
from rdr_cli.analysis.found import Located
from rdr_cli.analysis.intervals import ALPHA, Gaps, Interval, Known, Means, fit_scaling, proportion
from rdr_cli.analysis.transitions import Crossings, Lines, main_lines
from rdr_cli.core.arrays import Array
from rdr_cli.core.records import Claim, Curve
from rdr_cli.store.cells import known
from rdr_cli.store.result import Result

PASS, FAIL, INCONCLUSIVE = "pass", "fail", "inconclusive"
FEWEST_TRIALS = 20  # below this, neither the bootstrap nor Student's interval can be trusted
EXACT_ALPHA = 0.001  # the false-alarm rate of an `exact` claim, for each ensemble
_ROUNDING = 1e-9  # of a theory curve, relative to its value
_SOLVED = 2e-6  # a real measure may be off by this share of its value, as interior-point solvers leave it


@dataclass(frozen=True)
class Finding:
    """The outcome of a claim for one ensemble or one pair."""

    subject: str
    verdict: str
    interval: Interval | None = None
    remark: str = ""


class _Undecidable(Exception):
    """The result lacks what the claim needs."""


def overall(verdicts: list[str]) -> str:
    return next((verdict for verdict in (FAIL, INCONCLUSIVE) if verdict in verdicts), PASS)


def check_claim(result: Result, claim: Claim) -> list[Finding]:
    try:
        return _Test(result, claim).findings()
    except _Undecidable as error:
        return [Finding(", ".join(claim.ensembles) or "all", INCONCLUSIVE, remark=str(error))]


class _Test:
    """One claim on one result. Its items are cells for a mean, and lines for a transition or width."""

    def __init__(self, result: Result, claim: Claim) -> None:
        self.result, self.claim = result, claim
        self.measure = result.measure(claim.measure)
        self.lines: Lines | None = None
        self.axes = dict(result.sweep)  # of the items
        if claim.of != "mean":
            self.lines = main_lines(result, claim.along, self.measure.name)
            if self.lines is None:
                raise _Undecidable(f"a {claim.of} needs a swept number")
            if self.lines.along in (claim.between, *claim.listed()):
                raise _Undecidable(f"the {claim.of} runs along {self.lines.along}; name another with `along`")
            del self.axes[self.lines.along]
        self.selected = self._items(claim.where)
        self.sample, self.tally = cache(self._sample), cache(result.tally)

    def _items(self, where: Mapping[str, Any]) -> Array:
        """The items that `where` admits; a line, if any of its cells is."""
        cells = _selection(self.result, where)
        return np.ravel(self.lines.arrange(cells).any(axis=-1) if self.lines else cells)

    def _place(self, item: int) -> str:
        index = np.unravel_index(item, tuple(map(len, self.axes.values())))
        return ", ".join(f"{name} {v[i]}" for (name, v), i in zip(self.axes.items(), index, strict=True))

    def findings(self) -> list[Finding]:
        claim, labels = self.claim, self.result.ensembles
        named = [position for name in claim.ensembles for position in self._find(name)]
        chosen = list(dict.fromkeys(named)) or list(range(len(labels)))
        if claim.kind not in ("agree", "differ"):
            return [self._qualified(self._against_theory(e), [e], self.selected) for e in chosen]
        if claim.between:
            return [finding for ensemble in chosen for finding in self._between(claim.between, ensemble)]
        findings = []
        for a, b in _pairs(chosen, self._find(claim.reference) if claim.reference else None, "ensembles"):
            subject, gaps = f"{labels[a]} − {labels[b]}", Gaps(self.sample(a), self.sample(b))
            finding = self._compare(subject, gaps, gaps.second.point, self.selected, self.selected)
            findings.append(self._qualified(finding, [a, b], self.selected))
        return findings

    def _between(self, name: str, ensemble: int) -> Iterator[Finding]:
        """Values of a swept name against each other. A trial holds both, so its luck cancels."""
        claim, values, sample = self.claim, self.axes[name], self.sample(ensemble)
        rule = claim.where.get(name, {})
        chosen = [i for i, value in enumerate(values) if _admits(rule, value)]
        references = [i for i, value in enumerate(values) if _admits([claim.reference], value)]
        if missing := [
            v for v in rule if isinstance(rule, list) and not any(_admits([v], x) for x in values)
        ]:
            raise _Undecidable(f"the result has no {name} {missing[0]}")
        if claim.reference is not None and not references:
            raise _Undecidable(f"the result has no {name} {claim.reference}")
        numbers = np.arange(len(sample.point)).reshape(tuple(map(len, self.axes.values())))
        for a, b in _pairs(chosen, references, f"values of {name}"):
            partners = numbers.take([b] * len(values), list(self.axes).index(name)).ravel()
            first, second = (self._items({**claim.where, name: [values[i]]}) for i in (a, b))
            subject = f"{self.result.ensembles[ensemble]}: {name} {values[a]} − {values[b]}"
            asked = first & second[partners]
            finding = self._compare(subject, sample.paired(partners), sample.point[partners], asked, asked)
            yield self._qualified(finding, [ensemble], asked | np.isin(numbers.ravel(), partners[asked]))

    def _find(self, name: str) -> list[int]:
        if not (found := self.result.matching(name)):
            raise _Undecidable(f"the result has no ensemble {name}")
        return found

    def _sample(self, ensemble: int) -> Means | Crossings | Located:
        if len(self.result.with_values(ensemble)) < (2 if self.result.layout["random"] else 1):
            raise _Undecidable(self._doubt([ensemble], self.selected)[0] or self.result.progress())
        if self.lines:
            return self.lines.estimates(ensemble)[self.claim.of]
        return Means(self.result, self.measure.name, ensemble)

    def _doubt(self, ensembles: Sequence[int], items: Array) -> tuple[str, bool]:
        """Why no verdict may be given on these items, whatever the numbers say; and whether it is a failure.

        Only the claim's own cells count, so one algorithm's failures leave the claims on its rivals alone.
        """
        result = self.result
        cells = np.arange(result.defined.size).reshape(result.shape)
        cells = np.ravel((self.lines.arrange(cells) if self.lines else cells.ravel())[items])
        cells = cells[result.defined.flat[cells]]
        done, failed = np.swapaxes([self.tally(ensemble) for ensemble in ensembles], 0, 1)[..., cells]
        if failed.any():
            return f"{failed.sum():,} of its {(done + failed).sum():,} cell values failed", True
        extra = result.in_use()[list(ensembles), result.config["trials"] :].sum(axis=1, keepdims=True)
        if result.meta["round"] != [] if result.find else (done - extra < result.config["trials"]).any():
            return result.progress(), False
        if result.layout["random"] and not (result.find and self.lines) and (done < FEWEST_TRIALS).any():
            hint = "; under `find`, give `where` the cells that it solved" * bool(result.find)
            return f"too few trials: {done.min()}, of {FEWEST_TRIALS} needed{hint}", False
        return "", False

    def _qualified(self, finding: Finding, ensembles: Sequence[int], items: Array) -> Finding:
        """Without a verdict if values are missing; and without numbers if failures may have biased them."""
        doubt, biased = self._doubt(ensembles, items)
        if not doubt:
            turns = [r for e in ensembles if self.lines for r in np.array(self.lines.remarks(e))[items] if r]
            return replace(finding, remark="; ".join(filter(None, [finding.remark, *turns[:1]])))
        return Finding(finding.subject, INCONCLUSIVE, None if biased else finding.interval, doubt)

    def _curve(self) -> tuple[Curve, Array]:
        """The curve that the claim names, or else the theory of each item."""
        claim = self.claim
        curves = (
            self.lines.predictions(claim.of) if self.lines else theory.curves_of(self.result, claim.measure)
        )
        wanted = claim.curve or (claim.kind if claim.kind in ("exact", "bound") else None)
        sided = [curve for curve in curves if curve.kind != "bound" or claim.side in (None, curve.side)]
        matches = [c for c in sided if wanted in (None, c.name)] or [c for c in sided if c.kind == wanted]
        if not matches:
            raise _Undecidable(
                f"the result has no {wanted or 'theory'} curve for the {claim.of} of {self.measure.name}"
            )
        if wanted is None and theory.predicts(matches[0]):
            found = theory.best({curve: curves[curve].ravel() for curve in matches}, self.selected.shape)
            used = [curve for curve in found.curves if (found.sources[self.selected] == curve).any()]
            return (used or matches[:1])[-1], found.values  # it goes by the weakest curve that it uses
        return matches[0], curves[matches[0]].ravel()

    def _values(self) -> tuple[str, Array]:
        """The claim's own number for each item."""
        claim, values = self.claim, np.full(len(self.selected), np.nan)
        if not isinstance(claim.value, Sequence):
            return f"{claim.value:g}", np.full(len(values), claim.value)
        (name,) = claim.listed()
        for place, value in zip(claim.where[name], claim.value, strict=True):
            if not (items := self._items({**claim.where, name: [place]})).any():
                raise _Undecidable(f"the result has no selected cell with {name} {place}")
            values[items] = value
        return "the listed values", values

    def _against_theory(self, ensemble: int) -> Finding:
        claim, sample, beyond = self.claim, self.sample(ensemble), np.zeros_like(self.selected)
        if claim.value is not None:
            (name, values), side = self._values(), claim.side
        else:
            curve, values = self._curve()
            name, side = curve.name, claim.side or curve.side
            name = f"{theory.yardstick_name(self.result, curve, ensemble)} {name}".strip()
            if curve.kind == "exact" and not self.lines:  # past the size to which that law is computed
                laws = {
                    c: v for c, v in theory.curves_of(self.result, claim.measure).items() if c.kind == "limit"
                }
                beyond = np.isfinite(theory.best(laws, self.result.shape).values).ravel()
            if curve.kind == "scaling":
                values = fit_scaling(values, np.where(self.selected, sample.point, np.nan))
                if np.any(values[self.selected] == 0):
                    return Finding(self.result.ensembles[ensemble], FAIL, remark="the fitted constant is 0")
        # A formula says nothing outside its domain. A crossing that is off the grid does exist.
        asked = self.selected if self.lines else self.selected & (np.isfinite(values) | beyond)
        subject, gaps = f"{self.result.ensembles[ensemble]} − {name}", Gaps(sample, Known(values))
        return self._compare(subject, gaps, values, asked, self.selected, lower=side == "lower")

    def _compare(
        self, subject: str, gaps: Known, reference: Array, asked: Array, selected: Array, lower: bool = False
    ) -> Finding:
        claim = self.claim
        usable = asked & np.isfinite(gaps.point)
        items = np.flatnonzero(usable & (reference != 0) if claim.relative else usable)
        if len(items) == 0:
            lack = "no selected cell has both a value and something to compare it with"
            return Finding(subject, INCONCLUSIVE, remark=lack)
        shown, sizes, rounding, remarks = self._measure(gaps, reference[items], items, lower)
        limit = claim.tolerance + rounding
        inside, outside = np.all(sizes.high <= limit), np.any(sizes.low > limit)
        if objection := self._objection(gaps, reference[items], items):
            inside, outside = np.False_, np.True_
            remarks.append(objection)
        if not (inside or outside):
            open_ended = not np.isfinite(sizes.high).all()
            remarks.append("the grid ends too soon" if open_ended else "the interval spans the tolerance")
        if len(items) < selected.sum():
            unit = "lines" if self.lines else "cells"
            remarks.append(f"{len(items)} of the {selected.sum()} {unit} can be compared")
        if len(items) < asked.sum():  # the others could change an average, or hold a larger gap
            inside, outside = np.False_, outside & (claim.over != "average")
        if self.measure.stands_for:
            remarks.append(f"only a bound on {self.measure.stands_for} is tested")
        if claim.kind == "differ":
            inside, outside = outside, inside
        verdict = PASS if inside else FAIL if outside else INCONCLUSIVE
        numbers = Interval(float(shown.point), float(shown.low), float(shown.high))
        return Finding(subject, verdict, numbers, "; ".join(remarks))

    def _objection(self, gaps: Known, reference: Array, items: Array) -> str:
        """Why the claim fails, even if its estimate is within the tolerance."""
        claim = self.claim
        if claim.kind == "exact":
            assert isinstance(gaps, Gaps) and isinstance(gaps.first, Means)
            means = gaps.first.far(EXACT_ALPHA / len(items))[items]
            slack = (_ROUNDING if self.measure.binary else _SOLVED) * np.abs(reference)
            if np.any((means.low > reference + slack) | (means.high < reference - slack)):
                return "too large for chance"
        elif claim.over == "average" and claim.kind not in ("differ", "bound"):
            each = gaps.each(ALPHA / len(items))[items].times(self._scales(reference))
            limit = claim.tolerance + _ROUNDING * np.abs(reference) * self._scales(reference)
            if np.any(each.low > limit) and np.any(each.high < -limit):
                return "the shapes differ: gaps beyond the tolerance, of both signs, cancel"
        return ""

    def _scales(self, reference: Array) -> Array:
        return 1 / np.abs(reference) if self.claim.relative else np.ones(len(reference))

    def _measure(
        self, gaps: Known, reference: Array, items: Array, lower: bool
    ) -> tuple[Interval, Interval, Any, list[str]]:
        """The interval to print, those to hold against the tolerance, their rounding errors, and remarks."""
        claim, scales = self.claim, self._scales(reference)
        rounding: Any = _ROUNDING * np.abs(reference)
        if claim.over == "trials":
            assert isinstance(gaps, Gaps) and isinstance(gaps.first, Means)
            values = gaps.first.values[:, items]
            beyond = (values[known(values).all(axis=1)] - reference) * (-1 if lower else 1) > rounding
            share = proportion(beyond.any(axis=1).sum(), len(beyond))
            return share, share, 0.0, ["share of trials beyond the bound"]
        if claim.over == "average":
            mean = gaps.average(items, scales / len(items))
            found, rounding = (
                Interval(*np.atleast_1d(mean.point, mean.low, mean.high)),
                (rounding * scales).mean(),
            )
        else:  # Bonferroni's rule makes the intervals hold in all the items at once
            found, rounding = gaps.each(ALPHA / len(items))[items].times(scales), rounding * scales
        bound, remarks = claim.kind == "bound", []
        sizes = _negative(found) if (bound and lower) or claim.direction == "below" else found
        sizes = sizes if bound or claim.direction else _absolute(found)
        if several := len(sizes.point) > 1:
            place = self._place(items[sizes.point.argmax()])
            remarks.append(f"{'largest excess' if bound else 'largest gap'} at {place}")
        real = self.result.layout["random"] and np.any(sizes.low > rounding)
        if real and claim.kind in ("agree", "near", "transition"):
            remarks.append("the interval excludes 0")
        largest = Interval(sizes.point.max(), sizes.low.max(), sizes.high.max())
        return largest if bound or several else found[0], sizes, rounding, remarks


def _pairs(chosen: list[int], references: list[int] | None, what: str) -> list[tuple[int, int]]:
    pairs = list(itertools.combinations(chosen, 2))
    if references:
        pairs = [(a, b) for b in references for a in chosen if a != b]
    if not pairs:
        raise _Undecidable(f"it takes two {what}")
    return pairs


def _negative(gaps: Interval) -> Interval:
    return Interval(-gaps.point, -gaps.high, -gaps.low)


def _absolute(gaps: Interval) -> Interval:
    nearest = np.maximum(np.maximum(gaps.low, -gaps.high), 0.0)
    return Interval(np.abs(gaps.point), nearest, np.maximum(gaps.high, -gaps.low))


def _admits(rule: Any, value: Any) -> bool:
    """Whether the value is in a list or a range; 1/3 is read to more digits than a sweep keeps."""
    if isinstance(rule, dict):
        return not rule or (value is not None and rule.get("from", value) <= value <= rule.get("to", value))
    if isinstance(value, float):
        return any(each is not None and math.isclose(value, each, rel_tol=_ROUNDING) for each in rule)
    return value in rule


def _selection(result: Result, where: Mapping[str, Any]) -> Array:
    """The defined cells that `where` admits."""
    selected = result.defined.copy()
    for name, rule in where.items():
        if name in result.sweep:
            shape = [-1 if axis == name else 1 for axis in result.sweep]
            selected &= np.reshape([_admits(rule, value) for value in result.sweep[name]], shape)
        elif name in result.derived:
            values = result.derived[name]
            selected &= np.isin(values, [value for value in np.unique(values) if _admits(rule, value)])
        else:
            selected &= _admits(rule, result.config["params"].get(name))
    return selected
