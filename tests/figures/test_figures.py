import shutil
from pathlib import Path

import numpy as np
import pytest
from figure_checks import assert_clear, laid_out
from scipy.interpolate import RegularGridInterpolator
from scipy.stats import binomtest
from support import ROOT, SMALL, process, rdr, run
from synthetic import template, wendel

from rdr_cli import load
from rdr_cli.analysis.report import transitions
from rdr_cli.figures.style import ensemble_styles

L1 = {"problem": "embedding", "set": "l1_descent_cone", "params": {"ambient_dim": 8}}
ROWS = {"embedding_dim": "1:8"}
ORIENTED = {"set": "subspace", "params": {"ambient_dim": 8, "subspace_dim": 2, "embedding_dim": 4}}
KINDS = {
    "no sweep": ({"params": {"ambient_dim": 8, "embedding_dim": 6}, "sweep": {}}, 1),
    "words only": (ORIENTED | {"sweep": {"orientation": ["generic", "coordinate"]}}, 2),
    "curves": ({}, 1),
    "two measures": ({"plot": {"measures": ["sigma_min", "embeds"]}}, 2),
    "heat maps and a colour bar": (L1 | {"sweep": ROWS | {"sparsity": "1:5"}}, 3),
    "a narrow grid": (L1 | {"sweep": ROWS | {"sparsity": "1:3"}}, 3),
    "three axes": (L1 | {"params": {}, "sweep": ROWS | {"sparsity": "1:5", "ambient_dim": [6, 8]}}, 5),
    "transitions": (L1 | {"sweep": ROWS | {"sparsity": "1:5"}, "plot": {"kind": "transitions"}}, 2),
    "transitions by ensemble": ({"plot": {"kind": "transitions"}}, 2),
    "many ensembles": ({"ensembles": [{"name": "student_t", "dof": "1:16"}], "trials": 2}, 1),
    "one trial": ({"trials": 1}, 1),
    "nothing done": ({"trials": 1, "shard": "2/2"}, 1),
}


@pytest.mark.parametrize("kind", KINDS)
def test_any_config_gets_a_figure(kind):
    changes, panels = KINDS[kind]
    figure = laid_out(run(**changes))
    assert len(figure.axes) == panels
    assert_clear(figure)


@pytest.mark.parametrize("path", sorted((ROOT / "results/paper").glob("*.npz")), ids=lambda path: path.stem)
def test_the_papers_figures_are_clear(path):
    assert_clear(laid_out(load(path)))


def test_the_picture_shows_the_result():
    result = load(ROOT / "results/paper/fig1_2.npz")
    axes = laid_out(result).axes[0]
    for ensemble, bars in enumerate(axes.collections):
        line, markers = axes.lines[2 * ensemble : 2 * ensemble + 2]
        np.testing.assert_array_equal(line.get_ydata(), result.mean(ensemble=ensemble))
        assert ((markers.get_ydata() > 0.05) & (markers.get_ydata() < 0.95)).sum() >= 2
        for (_, mean), bar in zip(markers.get_xydata(), bars.get_segments(), strict=True):
            assert bar[:, 1] == pytest.approx(binomtest(round(100 * mean), 100).proportion_ci())
    assert ensemble == 3
    np.testing.assert_array_equal(axes.lines[8].get_ydata(), result.theory())
    assert axes.lines[9].get_xdata()[0] == pytest.approx(32)

    result = load(ROOT / "results/paper/fig6_1.npz")
    axes = laid_out(result).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Code length $n$", "Errors $s$")
    np.testing.assert_array_equal(axes.collections[0].get_array(), result.mean().T)
    assert max(axes.lines[-1].get_xydata().tolist()) == pytest.approx([128, 128 * 0.1928448])


def test_panels_put_each_ensemble_in_a_row():
    sweep = ROWS | {"sparsity": "1:5", "ambient_dim": [6, 7, 8]}
    panels = laid_out(run(**L1 | {"params": {}, "sweep": sweep, "trials": 1})).axes[:6]
    rows = {(axes.get_subplotspec().rowspan.start, axes.get_title().split()[0]) for axes in panels}
    assert rows == {(0, "Gaussian"), (1, "Rademacher")}


def test_an_open_interval_leaves_the_frame():
    result = wendel(template(sweep={"embedding_dim": "1:33"}, plot={"kind": "transitions"}, trials=30), 0)
    ends = [row["transition"] for row in transitions(result)]
    assert any(end["estimate"] and end["high"] is None for end in ends)
    axes = laid_out(result).axes[0]
    assert 32 < axes.get_xlim()[1] < 36 < max(np.max(line.get_xdata()) for line in axes.lines)


def test_decades_get_a_log_axis_but_a_rounded_zero_does_not():
    params = {"predictors": 4, "samples": 8, "sparsity": 1}
    noisy = run(set=None, problem="lasso", params=params, sweep={"noise": [1e-3, 0.1, 10]})
    isometric = run(problem="jl_distortion", set="basis_vectors", ensembles="haar")
    assert 0 < isometric.mean()[-1] < 1e-14
    assert [laid_out(result).axes[0].get_yscale() for result in (noisy, isometric)] == ["log", "linear"]


def test_an_ensemble_keeps_its_style_and_variants_differ():
    alone = ensemble_styles(run(ensembles="student_t", trials=1).config["ensembles"])
    many = ensemble_styles(
        run(ensembles=["haar", {"name": "student_t", "dof": "1:20"}], trials=1).config["ensembles"]
    )
    assert many[5] == alone[0]
    assert len(set(many)) == 21


def test_users_text_is_not_mathematics():
    run(
        out=".",
        name="r",
        title="cost $5 to $$",
        ensembles=[{"name": "haar", "label": "_$x^$"}],
        plot={"xlabel": "$\\no$"},
    )
    rdr("plot", "r.npz", "--format", "svg")
    picture = Path("figures/r.svg").read_text()
    assert all(text in picture for text in ("<!-- cost $5 to $$ -->", "<!-- _$x^$ -->"))


def test_bounds_and_partial_results_say_so():
    params, sweep = {"ambient_dim": 60, "embedding_dim": 30}, {"sparsity": [1, 8]}
    figure = laid_out(
        run(SMALL | {"set": None}, problem="rip_constant", params=params, sweep=sweep, shard="1/2")
    )
    assert any("lower bound" in text.get_text().replace("\n", " ") for text in figure.legends[0].texts)
    assert "Partial: 6 of 12" in figure.texts[-1].get_text()


def test_the_same_result_gives_the_same_bytes():
    Path("deep/down").mkdir(parents=True)
    shutil.copy(ROOT / "results/paper/fig6_1.npz", "deep/down")
    rdr("plot", "deep", "--format", "png,pdf,svg")
    Path("matplotlibrc").write_text("font.size: 30\nlines.linewidth: 9\n")
    process("plot", "deep", "--format", "svg,pdf,png", "--out", "again")
    for path in Path("again").iterdir():
        assert path.read_bytes() == (Path("deep/down/figures") / path.name).read_bytes()
    assert len(list(Path("again").iterdir())) == 3


def test_a_map_in_ratios_has_blank_cells_and_contours_where_the_means_cross():
    params = {"ambient_dim": 20, "embedding_dim": "delta * ambient_dim", "sparsity": "rho * embedding_dim"}
    sweep = {"delta": [0.1, 0.4, 0.45, 0.5, 0.55, 0.9], "rho": [0.1, 0.2, 0.3, 0.5, 0.9]}
    result = run(
        **L1 | {"params": params}, ensembles="gaussian", sweep=sweep, plot={"contours": [0.25, 0.75]}
    )
    axes = laid_out(result).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel(), axes.get_xscale()) == (r"$\delta$", r"$\rho$", "linear")
    np.testing.assert_array_equal(axes.collections[0].get_array().mask, ~result.defined.T)
    assert not result.defined.all()
    means = RegularGridInterpolator(list(sweep.values()), np.nan_to_num(result.mean()), bounds_error=False)
    measured = [line.get_xydata() for line in axes.lines if line.get_color() != "black"]
    on_the_grid = [point for line in measured for point in line if point[0] in sweep["delta"]]
    assert set(np.round(means(on_the_grid), 9)) == {0.25, 0.75}


@pytest.mark.parametrize("x", ["ambient_dim", "embedding_dim"])
def test_a_contour_is_no_staircase_where_one_axis_is_coarse(x):
    sweep = {"ambient_dim": [20, 80, 140], "embedding_dim": "1:90"}
    config = {"problem": "embedding", "set": "orthant", "params": {}, "plot": {"x": x, "kind": "heatmap"}}
    result = run(**config, sweep=sweep, ensembles="gaussian", trials=1)
    (exact,) = [line for line in laid_out(result).axes[0].lines if line.get_linestyle() == "--"]
    columns, rows = exact.get_data()[:: 1 if x == "ambient_dim" else -1]
    np.testing.assert_allclose(rows, columns / 2, atol=0.01)  # Wendel's formula gives ½ there
