"""Displays with the radius across and one line per bar."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._core.types import Int64Array, Values
from .._forest import PersistenceForest
from ..functionals import FunctionalLike, resolve_functional, unique_labels
from ._canvas import as_text, bar_color, colors_of, one_axes, styled
from ._sources import ForestDisplay, at_most, check_forest

_LABELLED = 25  # more names than this would run into each other
_TICKS = 5  # and so would more radii, which are long in dense clouds


@dataclass(eq=False, repr=False, kw_only=True)
class BarcodeDisplay(ForestDisplay):
    """The longest bars, one below the other.

    Use :meth:`from_forest` or :meth:`from_estimator`.

    Parameters
    ----------
    diagram : ndarray of shape (n_shown, 2)
        The births and deaths to draw, longest bar first.
    n_bars : int
        How many bars the forest has.
    quantity : str, default="radius"
        The label of the horizontal axis.

    Attributes
    ----------
    bars_ : matplotlib.collections.LineCollection
    ax_ : matplotlib.axes.Axes
    figure_ : matplotlib.figure.Figure

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.datasets import make_star
    >>> from sklearn_loopforest.plot import BarcodeDisplay
    >>> forest = persistence_forest(make_star(random_state=0))
    >>> BarcodeDisplay.from_forest(forest, max_bars=12).diagram.shape
    (12, 2)
    """

    diagram: Values
    n_bars: int
    quantity: str = "radius"

    @classmethod
    def from_forest(
        cls,
        forest: PersistenceForest,
        *,
        max_bars: int | None = 25,
        ax: Any = None,
        **style: Any,
    ) -> Self:
        """Draw the `max_bars` longest bars, or all for None."""
        diagram = _longest(forest, max_bars)
        return cls(
            diagram=diagram,
            n_bars=len(forest.bars),
            quantity=forest.filtration.quantity,
        ).plot(ax, **style)

    def plot(self, ax: Any = None, **style: Any) -> Self:
        """Draw on `ax`, or on a new figure, with `style` for the lines."""
        self.ax_ = one_axes(ax)
        self.figure_ = self.ax_.figure
        rows = np.arange(len(self.diagram))
        self.bars_ = _draw_bars(
            self.ax_, self.diagram, rows, self.n_bars, self.quantity, style
        )
        return self


@dataclass(eq=False, repr=False, kw_only=True)
class TreeDisplay(ForestDisplay):
    """The forest as a tree: each bar hangs from the bar that it split from.

    Use :meth:`from_forest` or :meth:`from_estimator`.

    Parameters
    ----------
    diagram : ndarray of shape (n_shown, 2)
        The births and deaths to draw, longest bar first.
    parents : ndarray of shape (n_shown,)
        The index of each bar's parent, or -1.
    n_bars : int
        How many bars the forest has.
    quantity : str, default="radius"
        The label of the horizontal axis.

    Attributes
    ----------
    bars_, links_ : matplotlib.collections.LineCollection
    ax_ : matplotlib.axes.Axes
    figure_ : matplotlib.figure.Figure

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.plot import TreeDisplay
    >>> image = [[0, 0, 0, 0, 0], [0, 7, 2, 4, 0], [0, 0, 0, 0, 0]]
    >>> TreeDisplay.from_forest(persistence_forest(image, "cubical")).parents.tolist()
    [-1, 0]
    """

    diagram: Values
    parents: Int64Array
    n_bars: int
    quantity: str = "radius"

    @classmethod
    def from_forest(
        cls,
        forest: PersistenceForest,
        *,
        max_bars: int | None = 25,
        ax: Any = None,
        **style: Any,
    ) -> Self:
        """Draw the `max_bars` longest bars, or all for None."""
        diagram = _longest(forest, max_bars)  # parents are longer, so none is missing
        parents = forest.to_frame()["parent"].to_numpy(int, na_value=-1)[: len(diagram)]
        return cls(
            diagram=diagram,
            parents=parents,
            n_bars=len(forest.bars),
            quantity=forest.filtration.quantity,
        ).plot(ax, **style)

    def plot(self, ax: Any = None, **style: Any) -> Self:
        """Draw on `ax`, or on a new figure, with `style` for the lines."""
        self.ax_ = one_axes(ax)
        self.figure_ = self.ax_.figure
        rows = _tree_rows(self.diagram[:, 0], self.parents)
        split = np.flatnonzero(self.parents >= 0)
        self.links_ = self.ax_.vlines(
            self.diagram[split, 0],
            rows[self.parents[split]],
            rows[split],
            colors=colors_of(split),
            linewidths=1.0 if len(rows) <= 200 else 0.2,
        )
        self.bars_ = _draw_bars(
            self.ax_, self.diagram, rows, self.n_bars, self.quantity, style
        )
        return self


@dataclass(eq=False, repr=False, kw_only=True)
class ProfileDisplay(ForestDisplay):
    """What a functional measures on the longest bars, at every radius.

    Use :meth:`from_forest` or :meth:`from_estimator`.

    Parameters
    ----------
    profiles : dict
        For each bar's index, the ``(edges, values)`` of :meth:`Bar.profile`.
    name : str
        The functional's name.
    quantity : str, default="radius"
        The label of the horizontal axis.

    Attributes
    ----------
    lines_ : matplotlib.collections.LineCollection
    ax_ : matplotlib.axes.Axes
    figure_ : matplotlib.figure.Figure

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.plot import ProfileDisplay
    >>> forest = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]])
    >>> ProfileDisplay.from_forest(forest, "area").profiles
    {0: (array([4., 5.]), array([48.]))}
    """

    profiles: Mapping[int, tuple[Values, Values]]
    name: str
    quantity: str = "radius"

    @classmethod
    def from_forest(
        cls,
        forest: PersistenceForest,
        functional: FunctionalLike = "boundary_size",
        *,
        signed: bool = False,
        max_bars: int | None = 5,
        ax: Any = None,
        **style: Any,
    ) -> Self:
        """Draw the profiles of the `max_bars` longest bars, or of all for None.

        `functional` and `signed` are as for :meth:`Bar.profile`.
        """
        bars = range(len(_longest(forest, max_bars)))
        (name,) = unique_labels([resolve_functional(functional, None)])
        profiles = {k: forest.bars[k].profile(functional, signed) for k in bars}
        return cls(
            profiles=profiles, name=name, quantity=forest.filtration.quantity
        ).plot(ax, **style)

    def plot(self, ax: Any = None, **style: Any) -> Self:
        """Draw on `ax`, or on a new figure, with `style` for the lines."""
        self.ax_ = ax = one_axes(ax)
        self.figure_ = ax.figure
        from matplotlib.collections import LineCollection
        from matplotlib.lines import Line2D

        bars = sorted(self.profiles, reverse=True)  # the longest on top
        stairs = [
            np.column_stack([edges.repeat(2), np.pad(values.repeat(2), 1)])
            for edges, values in map(self.profiles.__getitem__, bars)
        ]
        self.lines_ = ax.add_collection(
            LineCollection(stairs, **styled({"color": colors_of(bars)}, style))
        )
        ax.autoscale_view()
        ax.set(xlabel=self.quantity, ylabel=as_text(self.name))
        if all(stair[:, 1].min() >= 0 for stair in stairs):
            ax.set_ylim(0, None)
        ax.locator_params(axis="x", nbins=_TICKS)
        if 1 < len(bars) <= 9:
            keys = [Line2D([], [], color=bar_color(k), label=f"bar {k}") for k in bars]
            ax.legend(handles=keys[::-1])
        return self


def _longest(forest: PersistenceForest, max_bars: int | None) -> Values:
    check_forest(forest)
    return forest.diagram[: at_most(len(forest.bars), max_bars, "max_bars")]


def _tree_rows(births: Values, parents: Int64Array) -> Int64Array:
    """Put each bar above its subtree, late splits first, so that no lines cross."""
    children = defaultdict(list)
    for bar in births.argsort(kind="stable").tolist():
        children[int(parents[bar])].append(bar)
    rows = np.empty(len(births), dtype=int)
    stack = sorted(children[-1], reverse=True)
    for row in range(len(rows)):
        bar = stack.pop()
        rows[bar] = row
        stack += children[bar]
    return rows


def _draw_bars(
    ax: Any,
    diagram: Values,
    rows: Int64Array,
    n_bars: int,
    quantity: str,
    style: Mapping[str, Any],
) -> Any:
    shown = len(diagram)
    # Among thousands of hairlines, the few longest bars must still stand out.
    widths = np.full(shown, np.clip(100 / max(shown, 1), 0.3, 4))
    widths[:9] = np.maximum(widths[:9], 1.5)
    colors = colors_of(range(shown))
    # Round ends keep a bar visible that is shorter than a pixel.
    own = {"color": colors, "linewidth": widths, "capstyle": "round", "snap": False}
    lines = ax.hlines(rows, *diagram.T, **styled(own, style))
    margin = 0.7 + 0.02 * shown
    ax.set_ylim(shown - 1 + margin, -margin)
    if shown <= _LABELLED:
        ax.set_yticks(rows, labels=range(shown), fontsize="small")
    else:
        ax.set_yticks([])
    label = "bar" if shown == n_bars else f"the {shown:,} longest of {n_bars:,} bars"
    ax.set(xlabel=quantity, ylabel=label)
    ax.locator_params(axis="x", nbins=_TICKS)
    return lines
