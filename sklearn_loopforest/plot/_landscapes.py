"""The display of one sample's landscapes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._core.types import Int64Array, Values
from ..functionals import FunctionalsLike
from ..summaries import GeneralizedLandscape
from ._canvas import colors_of, labelled_panels, styled
from ._sources import as_seen, chosen_blocks, value_label


@dataclass(eq=False, repr=False, kw_only=True)
class LandscapeDisplay:
    """One sample's landscapes. Each dot has the colour of the bar behind it.

    Use :meth:`from_estimator`.

    Parameters
    ----------
    grid : ndarray of shape (resolution,)
    landscapes : ndarray of shape (n_functionals, n_layers, resolution)
    bars : ndarray of the same shape
        The index of the bar behind each value, or -1.
    names : list of str
        The functionals' names.
    quantity : str, default="radius"
        The label of the horizontal axis.
    ylabel : str, optional
        The label of the vertical axis, which says whether the values are scaled.
    log : bool, default=False
        Make the horizontal axis logarithmic.

    Attributes
    ----------
    lines_ : list of lists of matplotlib.lines.Line2D
        For each functional, one per layer.
    dots_ : list of matplotlib.collections.PathCollection
    axes_ : ndarray of matplotlib.axes.Axes
    figure_ : matplotlib.figure.Figure

    Examples
    --------
    >>> from sklearn_loopforest import GeneralizedLandscape
    >>> from sklearn_loopforest.datasets import make_star
    >>> from sklearn_loopforest.plot import LandscapeDisplay
    >>> star = make_star(random_state=0)
    >>> model = GeneralizedLandscape(["length", "area"]).fit([star])
    >>> LandscapeDisplay.from_estimator(model, star).landscapes.shape
    (2, 5, 50)
    """

    grid: Values
    landscapes: Values
    bars: Int64Array
    names: Sequence[str]
    quantity: str = "radius"
    ylabel: str = "landscape"
    log: bool = False

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        sample: Any,
        *,
        functional: FunctionalsLike | None = None,
        transformer: str | None = None,
        ax: Any = None,
        **style: Any,
    ) -> Self:
        """Draw the features of one sample, before any centring.

        Parameters
        ----------
        estimator : estimator
            A fitted ``GeneralizedLandscape``, or a Pipeline, union, ColumnTransformer
            or search with one. The steps before it are applied to `sample`.
        sample : array-like or PersistenceForest
            One item of an X.
        functional : str, Functional, callable or a list of these, default=None
            Which of the estimator's functionals to draw. None draws all, or on a single
            `ax` the first. A list of several divides a single `ax`.
        transformer : str, default=None
            The name of the step to draw, if the model has several. None is the first.
        ax : matplotlib.axes.Axes or a sequence of them, default=None
            One for each functional. None makes a new figure.
        **style
            As for :meth:`plot`.
        """
        summary, forest = as_seen(estimator, sample, transformer, GeneralizedLandscape)
        rows, names, ax = chosen_blocks(summary, functional, ax)
        landscapes, bars = summary.landscapes_of(forest)
        return cls(
            grid=summary.grid_.copy(),
            landscapes=landscapes[rows],
            bars=bars[rows],
            names=names,
            quantity=forest.filtration.quantity,
            ylabel=value_label(summary, "landscape"),
            log=summary.grid_spacing_ == "log",
        ).plot(ax, **style)

    def plot(
        self,
        ax: Any = None,
        *,
        dot_style: Mapping[str, Any] | None = None,
        **style: Any,
    ) -> Self:
        """Draw on `ax`, or on a new figure, and return the display.

        `style` goes to the lines, and `dot_style` to the dots.
        """
        self.axes_ = labelled_panels(
            ax, self.names, self.quantity, self.ylabel, self.log
        )
        self.figure_ = self.axes_[0].figure
        self.lines_: list[list[Any]] = []
        self.dots_ = []
        drawn = zip(self.axes_, self.landscapes, self.bars, strict=False)
        for panel, layers, bars in drawn:
            self.lines_.append([])
            for layer, grey in zip(
                layers, np.linspace(0.2, 0.8, len(layers)), strict=True
            ):
                own = styled({"color": str(grey), "linewidth": 1}, style, "line")
                self.lines_[-1] += panel.plot(self.grid, layer, **own)
            held = bars >= 0
            own = {"s": 10, "color": colors_of(bars[held]), "zorder": 3}
            dots = self.grid[held.nonzero()[1]], layers[held]
            self.dots_.append(panel.scatter(*dots, **styled(own, dot_style, "scatter")))
        return self
