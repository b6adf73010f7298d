"""Figures for a paper: size, type, style and mathematics, from the command and from Python."""

import io
import re
import warnings
from pathlib import Path

import matplotlib
import matplotlib.image
import numpy as np
import pytest
from figure_checks import assert_clear
from matplotlib.figure import Figure
from matplotlib.text import Text
from support import ROOT, SMALL, config_file, rdr, run

from rdr_cli import load
from rdr_cli.core.errors import InputError
from rdr_cli.figures.draw import plot

CURVES, MAPS = (ROOT / f"results/paper/{name}.npz" for name in ("fig1_2", "fig5_1"))


def assert_fit_for_print(pdf):
    data = Path(pdf).read_bytes()
    assert re.search(rb"/MediaBox \[ 0 0 237.6 172.8 \]", data)
    assert b"/FontFile2" in data and b"/Type3" not in data


@pytest.mark.parametrize("path", [CURVES, MAPS], ids=lambda path: path.stem)
def test_a_column_figure_is_exact_readable_and_whole(path):
    figure = plot(load(path), size=(3.3, 2.4))
    assert_clear(figure)
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 7
    assert figure.get_suptitle() and "100 trials" in figure.texts[-1].get_text()
    with matplotlib.rc_context({"pdf.fonttype": 3, "savefig.bbox": "tight"}):
        figure.savefig("own.pdf")
    assert_fit_for_print("own.pdf")


def test_narrow_panels_thin_their_ticks():
    sweep = {"embedding_dim": [1, 2, 5, 10, 20, 50, 100], "ambient_dim": [4, 5, 6]}
    figure = plot(run(params={}, sweep=sweep, trials=1), size="3.3x2.4")
    assert_clear(figure)
    assert [label.get_text() for label in figure.axes[0].get_xticklabels()] == ["1", "5", "20", "100"]


def test_cropping_as_a_notebook_does_moves_and_cuts_nothing():
    figure = plot(load(CURVES), size="3.3x2.4")
    whole = matplotlib.image.imread(io.BytesIO(figure.png(100)))
    figure.canvas.print_figure("cropped.png", dpi=100, bbox_inches="tight", pad_inches=0.3)
    rows = [
        np.flatnonzero((image < 0.9).any(axis=(1, 2)))
        for image in (whole, matplotlib.image.imread("cropped.png"))
    ]
    assert np.ptp(rows[1]) == pytest.approx(np.ptp(rows[0]), abs=2)
    assert len(rows[1]) == pytest.approx(len(rows[0]), abs=6)


def test_a_style_changes_the_look_but_not_the_size_or_the_fonts():
    lines = ["savefig.bbox: tight", "pdf.fonttype: 3", "axes.prop_cycle: cycler(color=['123456'])"]
    Path("own.mplstyle").write_text("\n".join(lines))
    flags = ("--size", "3.3x2.4", "--style", "own.mplstyle", "--no-caption", "--no-title")
    rdr("plot", CURVES, "--out", ".", "--format", "png,pdf,svg", *flags)
    assert_fit_for_print("fig1_2.pdf")
    assert matplotlib.image.imread("fig1_2.png").shape[:2] == (960, 1320)
    picture = Path("fig1_2.svg").read_text()
    assert "#123456" in picture and "Haar" in picture
    assert "trials" not in picture and "Figure 1.2" not in picture


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--size", "3.3"], "such as 3.3x2.4"),
        (["--size", "84x60"], "size ≤ 40"),
        (["--size", "1x1"], "does not fit 1x1 inches"),
        (["--style", "ggplo"], "did you mean 'ggplot'"),
        (["--style", CURVES], "not a Matplotlib style sheet"),
        (["-p", "xlable=d"], "did you mean 'xlabel'"),
        (["-p", "contours=0.5"], "two swept numbers"),
        (["-p", "ensembles=har"], "did you mean 'haar'"),
        (["-p", "math=true", "-p", r"xlabel=$\detla$"], r"does not parse: Unknown symbol: \detla"),
        (["-p", "math=true", "-p", "title=5$"], "not closed"),
    ],
)
def test_a_bad_option_is_named_and_writes_nothing(flags, message):
    assert message in rdr("plot", CURVES, "--out", "out", *flags, code=2).stderr
    assert not Path("out").exists()


def test_mathematics_is_set_on_request_and_checked_before_the_run():
    result = run(title=r"$\alpha$", plot={"xlabel": r"$\delta$", "math": True}, trials=1)
    figure = plot(result)
    assert (figure.get_suptitle(), figure.axes[0].get_xlabel()) == (r"$\alpha$", r"$\delta$")
    assert plot(result, Figure().add_subplot(), math=None).axes[0].get_xlabel() == r"\$\delta\$"
    error = rdr("run", config_file(base=SMALL, title="$x^$", plot={"math": True}), code=2).stderr
    assert re.search(r"line \d+: the mathematics in '\$x\^\$' does not parse", error)


def test_plotting_leaves_the_callers_settings_alone():
    with matplotlib.rc_context({"font.size": 17, "lines.linewidth": 3}):
        before = matplotlib.rcParams.copy()
        image, _ = plot(load(CURVES), style="ggplot")._repr_png_()
        assert image.startswith(b"\x89PNG")
        assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_it_draws_into_the_callers_axes():
    figure = Figure(figsize=(5, 2))
    left, right = figure.subplots(1, 2)
    left.plot([1, 64], [0, 1], label="mine")
    assert plot(load(CURVES), left, xlim=(20, 45), theory=False, ensembles="haar") is figure
    assert [text.get_text() for text in left.get_legend().texts] == ["mine", "Haar"]
    assert left.get_xlim() == (20, 45) and list(figure.get_size_inches()) == [5, 2] and not figure.texts
    with pytest.raises(InputError, match="2 panels"):
        plot(load(MAPS), right)
    assert not right.has_data()
    plot(load(MAPS), right, ensembles="student_t")
    assert right.get_title() == "Student t (dof 5)"


def test_curves_differ_in_greyscale():
    """Without colour, every legend entry still has a marker or dashes of its own."""
    result = run(ensembles=["gaussian", "haar", {"name": "student_t", "dof": "1:12"}], trials=1)
    keys = plot(result, Figure().add_subplot()).axes[0].get_legend_handles_labels()[0]
    looks = {(key._marker.get_marker(), key.get_fillstyle(), str(key._dash_pattern)) for key in keys}
    assert len(looks) == len(keys) > 14


@pytest.mark.parametrize("keys", [{}, {"xlim": [2, 16]}])
def test_markers_at_the_edge_of_a_narrow_panel_are_whole(keys):
    sweep = {"embedding_dim": "1:32", "sparsity": [2, 4, 8, 16]}
    config = {"problem": "embedding", "set": "l1_descent_cone", "params": {"ambient_dim": 32}, "sweep": sweep}
    result = run(config, ensembles=["gaussian", "rademacher", "uniform", "laplace"], trials=10)
    figure = plot(result, kind="transitions", size="3.3x2.4", **keys)
    assert "side by side" in figure.texts[-1].get_text()
    for axes in figure.axes:
        frame = figure.bbox if keys else axes.bbox
        marked = [line for line in axes.lines if line.get_marker() != "None"]
        assert len(marked) == 4
        for line in marked:
            box = line.get_window_extent()
            assert frame.x0 <= box.x0 and box.x1 <= frame.x1 and not (keys and line.get_clip_on())
        assert not keys or axes.get_xlim() == (2, 16)


def test_letters_that_the_font_lacks_get_a_note_whose_advice_works(caplog):
    plot(load(CURVES), title="Порог, δ ≤ ½")
    assert not caplog.text
    plot(load(CURVES), title="ℓ1 の", size="3.3x2.4")  # STIX, which comes with Matplotlib, has this one
    (message,) = caplog.messages
    assert "lacks 'の'" in message
    caplog.clear()
    Path("own.mplstyle").write_text(message.split("`")[1])
    figure = plot(load(CURVES), title="ℓ1 の", style="own.mplstyle")
    with warnings.catch_warnings(action="ignore"):
        warnings.filterwarnings("error", "Glyph")  # Matplotlib's own verdict
        figure.canvas.draw()
    assert not caplog.messages
