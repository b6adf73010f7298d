"""Letters that a figure's fonts lack."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from rdr_cli.core.errors import quoted
from rdr_cli.core.notes import note


def note_missing_glyphs(figure: Figure) -> None:
    """Say which letters come out as boxes. Call it under the figure's settings, which name its fonts."""
    missing = "".join(dict.fromkeys(letter for text in figure.findobj(Text) for letter in _missing(text)))
    if not missing:
        return
    installed = sorted(font_manager.fontManager.ttflist, key=lambda font: font.name)
    # Matplotlib's font of last resort has a box for every letter.
    real = (font for font in installed if not font.name.startswith("Last Resort"))
    name = next((font.name for font in real if not _lacks(font.fname, missing)), None)
    advice = f"the line `font.family: {name or 'NAME'}, DejaVu Sans`"
    note(
        f"the font lacks {quoted(missing, 20)}, so the figure has boxes there. "
        + ("Give" if name else "Install a font that has them, and give")
        + f" --style a file with {advice}."
    )


def _missing(text: Text) -> str:
    letters = "".join(each for each in text.get_text() if not each.isascii()) if text.get_visible() else ""
    for file in _font_files(text) if letters else ():
        letters = _lacks(file, letters)
    return letters


def _font_files(text: Text) -> Iterator[str]:
    """Those that Matplotlib tries for the text, one for each of its families."""
    properties = text.get_fontproperties().copy()
    for family in text.get_fontfamily():
        properties.set_family(family)
        yield font_manager.findfont(properties)


def _lacks(file: str | Path, letters: str) -> str:
    with contextlib.suppress(OSError, RuntimeError):  # a listed font may be gone, or damaged
        font = font_manager.get_font(file)
        return "".join(letter for letter in letters if not font.get_char_index(ord(letter)))
    return letters
