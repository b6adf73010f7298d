"""Making a figure, at the size that is asked for, and writing it."""

import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from rdr_cli.core.errors import InputError
from rdr_cli.core.notes import note
from rdr_cli.core.writing import write_files
from rdr_cli.figures.choose import fill, options_for
from rdr_cli.figures.glyphs import note_missing_glyphs
from rdr_cli.figures.layout import faults, lay_out
from rdr_cli.figures.scales import show_whole_markers
from rdr_cli.figures.sheet import Sheet
from rdr_cli.figures.style import Settings, read_style, settings_for
from rdr_cli.store.result import Result

_SMALL = (5.0, 3.0)  # inches; a narrower or lower figure is set in small type
_SMALL_POINTS = (7, 6)  # what journals ask for, and the least that they take
# Without dates and versions, the same result gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": "rdr", "Producer": None},
    "svg": {"Date": None, "Creator": "rdr"},
}


@contextmanager
def _quietly() -> Iterator[None]:
    with warnings.catch_warnings():
        ignored = "Glyph .* missing|Data has no positive|Attempt to set non-positive|constrained_layout not"
        warnings.filterwarnings("ignore", ignored)
        yield


class Picture(Figure):
    """A figure that keeps the settings that it was made under, and shows in a notebook."""

    settings: Sequence[Any] = ()

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.style.context(list(self.settings)), _quietly():
            super().savefig(*arguments, **options)

    def draw(self, renderer: RendererBase) -> None:
        with matplotlib.style.context(list(self.settings)):
            super().draw(renderer)

    def png(self, dpi: float) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=dpi, metadata=_METADATA["png"])
        return buffer.getvalue()

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return self.png(200), {"width": round(100 * self.get_figwidth())}


def plot(result: Result, ax: Axes | None = None, *, style: str | Path | None = None, **keys: Any) -> Figure:
    """The result's figure. `keys` are those of a config's `plot` block, and lie over it; None unsets one.

    With `ax`, it draws there under the caller's settings, and returns the figure that holds `ax`.
    """
    if ax is None:
        return draw({"": result}, keys, read_style(style))
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not a {type(ax).__name__}")
    if style or keys.get("size") is not None or keys.get("caption"):
        raise InputError("`size`, `style` and `caption` are for a whole figure; leave them out, or `ax`")
    figure = ax.get_figure(root=True)
    assert figure is not None
    sheet = Sheet({"": result}, options_for({"": result}, keys), figure, ax)
    with _quietly():
        fill(sheet)
    show_whole_markers(ax)
    if "title" in sheet.options:
        ax.set_title(sheet.title())
    for label, handle in (sheet.keys | sheet.theory_keys).items():
        if label not in ax.get_legend_handles_labels()[1]:
            handle.set_label(label)
            ax.add_line(handle)  # empty, and there for any later legend too
    if ax.get_legend_handles_labels()[1]:
        ax.legend(fontsize="small")
    return figure


def draw(results: Mapping[str, Result], keys: Mapping[str, Any], style: Settings) -> Picture:
    """One figure of the results, which are by name. At a given size, its type shrinks until it is clear."""
    sized = {"size": list(style["figure.figsize"])} if "figure.figsize" in style else {}
    options = sized | options_for(results, keys)
    if "size" in options:
        figure = _fitted(results, options, style)
    else:
        figure = _attempt(results, options, settings_for(style, None))[0]
    with matplotlib.style.context(list(figure.settings)):
        note_missing_glyphs(figure)
    return figure


def _fitted(results: Mapping[str, Result], options: dict[str, Any], style: Settings) -> Picture:
    width, height = options["size"]
    sizes = [*([] if width < _SMALL[0] or height < _SMALL[1] else [None]), *_SMALL_POINTS]
    bare = options | {"title": "", "caption": False}
    tries = [(options, points) for points in sizes] + [
        (bare, points) for points in _SMALL_POINTS if bare != options
    ]
    for tried, points in tries:
        figure, found = _attempt(results, tried, settings_for(style, points))
        if not found:
            if tried is bare:
                note(f"the title and the caption are left out, to fit {width:g}x{height:g} inches.")
            return figure
    raise InputError(
        f"the figure does not fit {width:g}x{height:g} inches: {found[0]}. Give it more room, or draw less "
        "with the plot keys `measures`, `ensembles` or `series`"
    )


def _attempt(
    results: Mapping[str, Result], options: Mapping[str, Any], settings: Sequence[Any]
) -> tuple[Picture, list[str]]:
    with matplotlib.style.context(list(settings)), _quietly():
        figure = Picture(dpi=200, layout="constrained")
        figure.settings = settings
        FigureCanvasAgg(figure)  # one renderer then measures all the text
        sheet = Sheet(results, options, figure)
        fill(sheet)
        lay_out(sheet)
        return figure, faults(sheet) if "size" in options else []


def write_figure(figure: Figure, folder: Path, stem: str, formats: Sequence[str]) -> list[Path]:
    files = {}
    for extension in formats:
        figure.savefig(buffer := io.BytesIO(), format=extension, metadata=_METADATA[extension])
        files[folder / f"{stem}.{extension}"] = buffer.getvalue()
    write_files(files)
    return list(files)
