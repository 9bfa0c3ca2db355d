"""Axes and colours. matplotlib is imported only when something is drawn."""

import colorsys
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from .._core.types import Objects, Values
from .._forest import Bar
from .._utils import require

# matplotlib's default cycle without its grey, which is for the data.
_FIRST = bytes.fromhex("1f77b4 ff7f0e 2ca02c d62728 9467bd 8c564b e377c2 bcbd22 17becf")
_GOLDEN = (math.sqrt(5) - 1) / 2  # steps of this turn keep neighbouring hues apart


def bar_color(bar: Bar | int) -> tuple[float, float, float]:
    """Return the colour that a bar has in every display.

    Parameters
    ----------
    bar : Bar or int
        A bar, or its index in the forest.

    Returns
    -------
    (red, green, blue), each from 0 to 1

    Examples
    --------
    >>> from sklearn_loopforest.plot import bar_color
    >>> [round(255 * part) for part in bar_color(0)]
    [31, 119, 180]
    """
    index = bar.index if isinstance(bar, Bar) else int(bar)
    if not 0 <= 3 * index < len(_FIRST):
        return colorsys.hsv_to_rgb(index * _GOLDEN % 1, 0.55, 0.75)
    red, green, blue = _FIRST[3 * index : 3 * index + 3]
    return red / 255, green / 255, blue / 255


def colors_of(bars: Iterable[int]) -> Values:
    return np.reshape([bar_color(bar) for bar in bars], (-1, 3))


def pyplot() -> Any:
    return require("matplotlib.pyplot", "Plots need", "plot")


def styled(
    own: Mapping[str, Any],
    style: Mapping[str, Any] | None,
    kind: Literal["collection", "line", "scatter"] = "collection",
) -> dict[str, Any]:
    """Return our keywords for an artist, overridden by the user's in any spelling."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.collections import Collection
    from matplotlib.lines import Line2D

    given = normalize_kwargs(
        dict(style or {}), Line2D if kind == "line" else Collection
    )
    if kind == "collection":  # In a scatter, c may also be values for a colour map.
        given = {"color" if k in ("c", "colors") else k: v for k, v in given.items()}
    replaced = ["facecolor", "edgecolor"] if "color" in given else []
    replaced += ["color"] if "c" in given else []
    return {key: value for key, value in own.items() if key not in replaced} | given


def as_text(label: object, width: int | None = None) -> str:
    """Keep matplotlib from reading a label as a formula, and break it into lines."""
    text = str(label)
    if width is not None:  # Lines end after a word, or else when they are full.
        lines = re.findall(rf"(?m).{{1,{width}}}(?:$|(?<=[_ ,]))|.{{{width}}}", text)
        text = "\n".join(line.strip() for line in lines)
    return text.replace("$", r"\$")


def distinct_labels(numbers: Sequence[float] | Values, digits: int = 3) -> list[str]:
    """Write numbers with at least so many digits, and enough to tell them apart."""
    while len({f"{x:.{digits}g}" for x in numbers}) < len(set(numbers)) and digits < 17:
        digits += 1
    return [f"{x:.{digits}g}" for x in numbers]


def keep_readable(ax: Any, cells: Sequence[Any] = ()) -> None:
    """Fit the title, the ticks' labels and the texts of `cells` to the axes' size."""
    from ._fitting import TextFitter

    if ax.name != "3d":
        ax.add_artist(TextFitter(cells))


def add_colorbar(ax: Any, shades: Any, label: str) -> Any:
    """Put a colour bar below the axes, where no title can run into it."""
    colorbar = ax.figure.colorbar(
        shades, ax=ax, label=label, location="bottom", shrink=0.8, aspect=30
    )
    colorbar.ax.locator_params(nbins=4)
    keep_readable(colorbar.ax)
    return colorbar


def one_axes(ax: Any, spatial: bool = False) -> Any:
    """Return `ax`, or the axes of a new figure."""
    plt = pyplot()
    if ax is None:
        figure = plt.figure(layout="constrained")
        return figure.add_subplot(projection="3d" if spatial else None)
    if (ax.name == "3d") != spatial:
        wanted = 'with projection="3d"' if spatial else "that are not 3D"
        raise ValueError(f"This display needs axes {wanted}.")
    return ax


def panels(ax: Any, count: int, divide: bool = False) -> Objects:
    """Return so many new axes, or those given. One `ax` stays one unless `divide`."""
    plt = pyplot()
    columns = count if count <= 4 else 3 if count <= 6 else 4
    rows = math.ceil(count / columns)
    if ax is None:
        size = (6.4, 4.0) if count == 1 else (3.4 * columns, 2.8 * rows)
        figure = plt.figure(figsize=size, layout="constrained")
        grid = figure.add_gridspec(rows, columns)
    elif np.size(ax) == count or (np.ndim(ax) == 0 and not divide):
        return np.ravel(ax)
    elif np.ndim(ax) == 0:
        figure, place = ax.figure, ax.get_subplotspec()
        if place is None:
            left, bottom, right, top = ax.get_position().extents
            edges = {"left": left, "bottom": bottom, "right": right, "top": top}
            place = figure.add_gridspec(**edges)[0]
        grid = place.subgridspec(rows, columns)
        ax.set_axis_off()
    else:
        raise ValueError(f"There are {count} panels to draw, but {np.size(ax)} axes.")
    return np.array([figure.add_subplot(grid[k]) for k in range(count)])


def labelled_panels(
    ax: Any, names: Sequence[str], xlabel: str, ylabel: str, log: bool
) -> Objects:
    axes = panels(ax, len(names))
    for panel, name in zip(axes, names, strict=False):
        panel.set_title(as_text(name, 36), size="medium")
        panel.set(xlabel=xlabel, ylabel=ylabel, xscale="log" if log else "linear")
        keep_readable(panel)
    return axes
