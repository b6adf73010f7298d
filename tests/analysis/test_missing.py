"""Means, intervals and transitions where cells are pending or have failed."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import ROOT, rdr, rdr_json, run, table
from synthetic import template, wendel

from rdr_cli import load
from rdr_cli.analysis.intervals import Means
from rdr_cli.analysis.transitions import Lines
from rdr_cli.api.result import Result
from rdr_cli.store.cells import Outcome, missing
from rdr_cli.store.file import save

RUNS = 200
ENOUGH = 0.95 - 3 * (0.05 * 0.95 / RUNS) ** 0.5
LAW = stats.binom.cdf(np.arange(64), 63, 0.5)


def without(result, lost, failed):
    """The first ensemble's cells at `lost`, [trial, cell], become failed or pending."""
    for name, array in result.arrays.items():
        array[0][lost] = missing(result.reports[name].binary, ())
    result.recount()
    for trial, cells in enumerate(lost if failed else ()):
        result.record(Outcome.failure((0, trial), np.flatnonzero(cells), "no answer"))
    return result


def test_each_cell_has_its_own_count():
    result, lost = run(trials=12), np.random.default_rng(0).random((12, 8)) < 0.3
    values = np.where(lost, np.nan, result.values("sigma_min", 0))
    means = Means(without(result, lost, failed=False), "sigma_min", 0)
    np.testing.assert_allclose(result.mean("sigma_min", 0), np.nanmean(values, axis=0))
    for cell in (5, 6, 7):
        own, interval = values[~lost[:, cell], cell], means.each()[cell]
        assert (interval.low, interval.high) == pytest.approx(stats.ttest_1samp(own, 0).confidence_interval())
    both = values[~lost[:, 6] & ~lost[:, 7]]
    gap = means.paired(np.full(8, 6)).each()[7]
    assert (gap.low, gap.high) == pytest.approx(stats.ttest_rel(both[:, 7], both[:, 6]).confidence_interval())


def test_an_average_over_cells_with_gaps_covers():
    blank, covered = template(), []
    for seed in range(RUNS):
        lost = np.random.default_rng([seed, 1]).random((100, 64)) < np.linspace(0, 0.8, 64)
        means = Means(without(wendel(blank, seed), lost, failed=False), "success", 0)
        found = means.average(np.arange(64), np.full(64, 1 / 64))
        covered.append(found.low <= LAW.mean() <= found.high)
    assert ENOUGH <= np.mean(covered) < 1


@pytest.mark.parametrize("outcome", [0, 1])
def test_intervals_cover_although_only_one_outcome_ever_fails(outcome):
    blank, covered, estimates = template(), [], []
    width = np.diff(np.interp([0.1, 0.9], LAW, np.arange(1, 65)))[0]
    for seed in range(RUNS):
        result = wendel(blank, seed)
        lost = (result.arrays["success"][0] == outcome) & (
            np.random.default_rng([seed, 1]).random((100, 64)) < 0.6
        )
        lost[:, np.abs(np.arange(64) - 31) > 8] = False
        without(result, lost, failed=True)
        found = [each.each()[0] for each in Lines(result, "success", "embedding_dim").estimates(0).values()]
        found.append(Means(result, "success", 0).each()[31])
        covered.append([i.low <= truth <= i.high for i, truth in zip(found, (32, width, 0.5), strict=True)])
        estimates.append(found[0].point)
    assert abs(np.mean(estimates) - 32) > 1.5  # the values that exist are biased
    assert (np.mean(covered, axis=0) >= ENOUGH).all()


@pytest.mark.parametrize("kind", ["curves", "transitions"])
def test_a_figure_says_what_is_missing(kind):
    lost = np.zeros((100, 64), bool)
    lost[:10, 30], lost[:, 40] = True, True
    figure = Result.of(without(wendel(template(), 0), lost, failed=True)).plot(kind=kind)
    assert "12,690 of 12,800 cell values stored, 110 failed" in " ".join(
        " ".join(t.get_text().split()) for t in figure.texts
    )


@pytest.mark.parametrize("failed", [False, True])
@pytest.mark.parametrize("name", ["fig1_2", "fig1_4", "fig5_1", "fig8_1"])
def test_every_command_takes_a_result_with_gaps(name, failed):
    result, rng = load(ROOT / f"results/paper/{name}.npz"), np.random.default_rng(0)
    shares = rng.choice([0, 0.5, 0.99, 1], result.shape)
    save(without(result, rng.random((result.capacity, *result.shape)) < shares, failed), Path("r.npz"))
    assert "cell values stored" in rdr("merge", "r.npz", "--out", "r.npz", code=int(failed)).stdout
    assert rdr_json("check", "r.npz", code=1)["verdict"] == "inconclusive"
    assert sum(int(row["failed"]) for row in table("r.npz") if row["measure"] == result.measures[0]) == sum(
        1 for _ in result.failed_cells()
    )
    rdr("report", "r.npz", "--out", "r.html")
    assert "cell values stored" in Path("r.html").read_text(encoding="utf-8")
