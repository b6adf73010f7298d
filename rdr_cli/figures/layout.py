"""Fitting the title, panels, legend and caption into the figure, each in room of its own."""

import itertools
import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.text import Text

from rdr_cli.figures.scales import show_whole_markers
from rdr_cli.figures.sheet import Sheet
from rdr_cli.figures.style import ink

_LEAST_PANEL = 0.45  # inches each way; a smaller panel shows nothing
_OVERHANG = 0.08  # inches by which a label may be longer than its panel
_TICK_GAP = 0.03  # inches between the labels of two ticks
_MOST_LINES = 8
_LONGEST_WORD = 30  # letters; a longer one may be broken
# Mathematics, values, and a last symbol in brackets.
_UNBREAKABLE = re.compile(r"(?<!\\)\$.*?(?<!\\)\$| = |: (?=\d)|\d trial| (?=\$\w\$\))")
_CAPTION_POINTS = 7.5  # or the size of the other text, if that is less


def lay_out(sheet: Sheet) -> None:
    """A figure with a `size` keeps it. Any other grows by what stands above and below its panels."""
    figure, (width, height) = sheet.figure, sheet.figure.get_size_inches()
    margin = 0.07 if matplotlib.rcParams["font.size"] > _CAPTION_POINTS else 0.035  # inches around each part
    line = (width - 2 * margin) * figure.dpi
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        # In points, since the number of ticks depends on it whenever the figure is measured or drawn.
        axis.set_tick_params(which="both", labelsize=axis.get_major_ticks(1)[0].label1.get_fontsize())
    _share_labels(sheet.axes)
    title = figure.suptitle(sheet.title(), in_layout=False) if sheet.title() else None
    caption = None
    if sentences := sheet.caption():
        colour = ink(0.65) if all(result.complete for result in sheet.results) else "#B22222"
        points = min(_CAPTION_POINTS, matplotlib.rcParams["font.size"])
        caption = figure.text(0.5, 0, sentences[0], ha="center", va="bottom", fontsize=points, color=colour)
        for sentence in sentences[1:]:  # a line ends with a sentence, where it can
            before = caption.get_text()
            caption.set_text(f"{before} {sentence}")
            if _length(caption) > line:
                caption.set_text(before)
                _wrap(caption, line)
                caption.set_text(f"{caption.get_text()}\n{sentence}")
    for text in filter(None, (title, caption)):
        _wrap(text, line)
    legend = _legend(figure, sheet.keys | sheet.theory_keys, line)
    above, under, between = (
        part.get_window_extent().height / figure.dpi + margin if part else 0.0
        for part in (title, caption, legend)
    )
    total = height if "size" in sheet.options else height + above + under + between
    figure.set_size_inches(width, total)
    if title:
        title.set_y(1 - margin / total)
    if caption:
        caption.set_y(margin / total)
    if legend:
        legend.set_bbox_to_anchor((0.5, (under + margin) / total), figure.transFigure)
    rect = (0, (under + between) / total, 1, max(1 - (above + under + between) / total, 0.01))
    figure.set_layout_engine("constrained", rect=rect, h_pad=margin, w_pad=0.04)
    _settle(figure)
    figure.set_layout_engine("none")  # frozen, so that one format's bytes do not depend on the others
    if title:
        title.set_in_layout(True)  # or cropping, as a notebook does, would cut it off


def _settle(figure: Figure) -> None:
    """Wrap each label to its panel. That changes the panels, and so their ticks and the room for labels."""
    engine = figure.get_layout_engine()
    assert engine is not None
    originals = {
        text: text.get_text() for a in figure.axes for text in (a.title, a.xaxis.label, a.yaxis.label)
    }
    for _ in range(4):
        engine.execute(figure)
        before = [text.get_text() for text in originals]
        for axes in figure.axes:
            box, spare = axes.bbox, _OVERHANG * figure.dpi
            for text, room in (
                (axes.title, box.width),
                (axes.xaxis.label, box.width),
                (axes.yaxis.label, box.height),
            ):
                if _length(text) > room + spare:
                    text.set_text(originals[text])
                    _wrap(text, room + spare, whole_words=True)
        if before == [text.get_text() for text in originals]:
            break
    for axes in figure.axes:
        show_whole_markers(axes)
    engine.execute(figure)
    for axes in figure.axes:
        while len(labels := _tick_labels(axes.xaxis)) > 2 and _crowded(labels, _TICK_GAP * figure.dpi):
            limits = axes.get_xlim()
            axes.set_xticks([label.get_position()[0] for label in labels[::2]])
            axes.set_xlim(limits)


def _tick_labels(axis: Axis) -> list[Text]:
    """Those that show."""
    low, high = sorted(axis.get_view_interval())
    pairs = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
    return [label for place, label in pairs if low <= place <= high and label.get_text()]


def _crowded(labels: Sequence[Text], gap: float) -> bool:
    boxes = [label.get_window_extent().padded(gap / 2) for label in labels]
    return any(first.overlaps(second) for first, second in itertools.pairwise(boxes))


def _share_labels(panels: Sequence[Axes]) -> None:
    """A panel leaves out what its neighbour below or to the left says for it."""
    specs = [spec for axes in panels if (spec := axes.get_subplotspec())]
    columns = specs[0].get_geometry()[1]
    for position, axes in reversed(list(enumerate(panels))):
        if position % columns:
            left = panels[position - 1]
            if left.get_ylabel() == axes.get_ylabel():
                same = left.get_ylim() == axes.get_ylim() and _tick_texts(left) == _tick_texts(axes)
                axes.tick_params(axis="y", which="both", labelleft=not same)
                axes.set_ylabel("")
    for axes, below in zip(panels, panels[columns:], strict=False):
        if below.get_xlabel() == axes.get_xlabel():
            axes.set_xlabel("")


def _tick_texts(axes: Axes) -> list[str]:
    return axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))


def _length(text: Text) -> float:
    box = text.get_window_extent()
    return box.height if text.get_rotation() == 90 else box.width


def _wrap(text: Text, room: float, whole_words: bool = False) -> None:
    """Break the text into the fewest and most even lines that are at most `room` pixels long."""
    if (length := _length(text)) <= room:
        return
    paragraphs = [_UNBREAKABLE.sub(lambda m: m[0].replace(" ", "\0"), p) for p in text.get_text().split("\n")]

    def lines(width: int) -> list[str]:
        options: dict[str, Any] = {"break_on_hyphens": False, "max_lines": _MOST_LINES, "placeholder": " …"}
        return [
            line.replace("\0", " ")
            for p in paragraphs
            for line in textwrap.wrap(
                p,
                width,
                break_long_words="$" not in p
                and (not whole_words or max(map(len, p.split()), default=0) > _LONGEST_WORD),
                **options,
            )
        ]

    width = max(int(1.15 * max(map(len, paragraphs)) * room / length), 5)
    while width > 4 and _length(text) > room:
        width -= 1
        if (shorter := "\n".join(lines(width))) != text.get_text():
            text.set_text(shorter)
    fitting, count = text.get_text(), len(lines(width))
    even = min(w for w in range(4, width + 1) if len(lines(w)) == count)
    if count < _MOST_LINES and "".join(lines(even)).count(" ") == fitting.count(" "):
        text.set_text("\n".join(lines(even)))
        if _length(text) > room:
            text.set_text(fitting)


def _legend(figure: Figure, keys: Mapping[str, Line2D], room: float) -> Legend | None:
    """The lowest legend that fits: in several columns, with long entries broken if that helps."""

    def build(columns: int, share: float) -> Legend:
        legend = figure.legend(
            keys.values(), keys, ncols=columns, loc="lower center", borderaxespad=0, borderpad=0.1
        )
        for text in legend.texts:
            _wrap(text, share * room, whole_words=share < 0.5)
        return legend

    if not keys:
        return None
    heights = {}
    for share in (0.85, 0.41):
        for columns in sorted({-(-len(keys) // rows) for rows in range(1, len(keys) + 1)}):
            legend = build(columns, share)
            box = legend.get_window_extent()
            legend.remove()
            if box.width > room and columns > 1:
                break
            heights[columns, share] = round(box.height)
        if max(heights)[0] > 1:
            break
    return build(*min(heights, key=lambda choice: heights[choice]))


def faults(sheet: Sheet) -> list[str]:
    """What keeps the figure from being read."""
    figure, found = sheet.figure, []
    parts = [*figure.axes, *figure.texts, *figure.legends]
    boxes = [box for part in parts if (box := part.get_tightbbox()) and box.width]
    frame = figure.bbox.padded(1)
    if not all(frame.contains(*box.min) and frame.contains(*box.max) for box in boxes):
        found.append("text would be cut off")
    inner = [box.padded(-1) for box in boxes]
    rows = any(_crowded(_tick_labels(axes.yaxis), -_TICK_GAP * figure.dpi / 2) for axes in sheet.axes)
    if rows or any(box.count_overlaps(inner) > 1 for box in inner):
        found.append("its parts would overlap")
    if min(min(axes.bbox.size) for axes in sheet.axes) < _LEAST_PANEL * figure.dpi:
        found.append("its panels would be too small")
    return found
