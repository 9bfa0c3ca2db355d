"""Keep texts from running into each other, whatever size a figure is given later.

This file needs matplotlib, so it is imported only when something is drawn.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from matplotlib.artist import Artist
from matplotlib.transforms import Bbox

_SMALLEST = 5.0  # This is in points, and the least that journals take.


class TextFitter(Artist):
    """Shrinks an axes' texts just before they are drawn, until they have room.

    Texts never grow again, so the space that the layout left for them is enough.
    Ticks' labels and cells' texts that still lack room are hidden.
    """

    zorder = -1

    def __init__(self, cells: Sequence[Any]) -> None:
        super().__init__()
        self._cells = cells  # Each of these texts lies in a unit square of the data.
        self._hidden: list[Any] = []
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        while self._hidden:
            self._hidden.pop().set_visible(True)

        def box(text: Any) -> Bbox:
            return text.get_window_extent(renderer).padded(0.1 * text.get_size())

        # With an equal aspect the axes are smaller than the place that they were given.
        place = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
        for text in ax.title, ax.xaxis.label:
            _shrink([text], lambda texts: box(texts[0]).width <= place.width)
        _shrink([ax.yaxis.label], lambda texts: box(texts[0]).height <= place.height)

        def are_apart(texts: Sequence[Any]) -> bool:
            return not any(a.overlaps(b) for a, b in pairwise(map(box, texts)))

        for axis in ax.xaxis, ax.yaxis:
            labels = [t for t in axis.get_ticklabels(which="both") if t.get_text()]
            labels.sort(key=lambda text: text.get_position())
            if not _shrink(labels, are_apart):
                step = next(
                    k for k in range(2, len(labels) + 1) if are_apart(labels[::k])
                )
                self._hidden += [text for k, text in enumerate(labels) if k % step]

        cell = Bbox.unit().transformed(ax.transData) if self._cells else Bbox.unit()
        width, height = abs(cell.width), abs(cell.height)

        def fit_cells(texts: Sequence[Any]) -> bool:
            return all(b.width <= width and b.height <= height for b in map(box, texts))

        if not _shrink(self._cells, fit_cells):
            self._hidden += self._cells
        for text in self._hidden:
            text.set_visible(False)


def _shrink(texts: Sequence[Any], have_room: Callable[[Sequence[Any]], bool]) -> bool:
    """Make texts smaller together until they have room, and tell whether they do."""
    while not have_room(texts):
        if texts[0].get_size() <= _SMALLEST:
            return False
        for text in texts:
            text.set_size(max(_SMALLEST, 0.9 * text.get_size()))
    return True
