"""Axes and colours. matplotlib is imported only when something is drawn."""

import colorsys
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._forest import Bar
from .._types import Objects, Values
from .._utils import require

# matplotlib's default cycle without its grey, which is for the data.
_FIRST = bytes.fromhex("1f77b4 ff7f0e 2ca02c d62728 9467bd 8c564b e377c2 bcbd22 17becf")
_SPELLINGS = {
    "lw": "linewidth",
    "ls": "linestyle",
    "ec": "edgecolor",
    "fc": "facecolor",
}
_SPELLINGS |= {f"{name}s": name for name in (*_SPELLINGS.values(), "color")}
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


def styled(own: Mapping[str, Any], style: Mapping[str, Any] | None) -> dict[str, Any]:
    """Return our keywords for an artist, overridden by the user's in any spelling."""
    given = {_SPELLINGS.get(key, key): value for key, value in (style or {}).items()}
    replaced = ("facecolor", "edgecolor") if "color" in given else ()
    return {key: value for key, value in own.items() if key not in replaced} | given


def as_text(label: object) -> str:
    """Keep matplotlib from reading a user's label as a formula."""
    return str(label).replace("$", r"\$")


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


def panels(ax: Any, count: int) -> Objects:
    """Return so many axes: those given, parts of the one given, or new ones."""
    plt = pyplot()
    columns = count if count <= 4 else 3 if count <= 6 else 4
    rows = math.ceil(count / columns)
    if ax is None:
        size = (6.4, 4.0) if count == 1 else (3.4 * columns, 2.8 * rows)
        figure = plt.figure(figsize=size, layout="constrained")
        grid = figure.add_gridspec(rows, columns)
    elif np.size(ax) == count:
        return np.ravel(ax)
    elif np.ndim(ax) == 0:
        figure, grid = ax.figure, ax.get_subplotspec().subgridspec(rows, columns)
        ax.set_axis_off()
    else:
        raise ValueError(f"There are {count} panels to draw, but {np.size(ax)} axes.")
    return np.array([figure.add_subplot(grid[k]) for k in range(count)])


def labelled_panels(ax: Any, names: Sequence[str], quantity: str) -> Objects:
    axes = panels(ax, len(names))
    for panel, name in zip(axes, names, strict=True):
        panel.set_title(as_text(name), size="medium")
        panel.set_xlabel(quantity)
    return axes
