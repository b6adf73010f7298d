"""A figure as it would be saved, and what a referee would hold against it."""

import matplotlib.style

from rdr_cli.figures.draw import draw
from rdr_cli.figures.style import SETTINGS


def laid_out(result):
    with matplotlib.style.context(["default", SETTINGS]):
        return draw(result)


def assert_clear(figure):
    """Nothing is cut off, and the legend covers neither a panel nor the caption."""
    frame = figure.bbox.padded(1)
    boxes = [artist.get_tightbbox() for artist in [*figure.axes, *figure.texts]]
    boxes = [box for box in boxes if box.width]
    legends = [legend.get_window_extent() for legend in figure.legends]
    assert all(frame.contains(*box.min) and frame.contains(*box.max) for box in boxes + legends)
    assert not any(legend.overlaps(box) for legend in legends for box in boxes)
