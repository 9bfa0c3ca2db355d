"""Displays of sampled landscapes, with a panel for each functional."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted, column_or_1d

from .._estimators import GeneralizedLandscape
from .._estimators._explain import ranked_bars
from .._jit import Array
from ..functionals._names import resolve_functionals, unique_labels
from ._canvas import colors_of, panels
from ._sources import landscape_step, landscape_step_for

_MOST_KEYS = 12  # in a legend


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

    def __init__(
        self, *, grid: Array, landscapes: Array, bars: Array, names: Sequence[str]
    ) -> None:
        self.grid = grid
        self.landscapes = landscapes
        self.bars = bars
        self.names = names

    @classmethod
    def from_estimator(
        cls, estimator: Any, sample: Any, *, functional: Any = None, ax: Any = None
    ) -> Self:
        """Draw the features of one sample.

        Parameters
        ----------
        estimator : GeneralizedLandscape, or a Pipeline or search with one
            It must be fitted. Steps before the landscape are applied to `sample`.
        sample : array-like or PersistenceForest
            One item of an X.
        functional : str, Functional, callable or a list of these, default=None
            Which of the estimator's functionals to draw. None draws all.
        ax : matplotlib.axes.Axes or a sequence of them, default=None
            One for each functional, or one to divide. None makes a new figure.
        """
        step, sample = landscape_step_for(estimator, sample)
        rows, names = _chosen(step, functional)
        _, profiles, features = step._trace(sample)
        bars = np.full(features[rows].shape, -1)
        for owners, row in zip(bars, rows, strict=True):
            for column, radius in enumerate(step.grid_):
                ranked = ranked_bars(profiles, row, radius)[0][: len(owners)]
                owners[: len(ranked), column] = ranked
        grid = step.grid_.copy()
        return cls(grid=grid, landscapes=features[rows], bars=bars, names=names).plot(
            ax
        )

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on a new figure, and return the display."""
        self.axes_ = _labelled_panels(ax, self.names)
        self.figure_ = self.axes_[0].figure
        self.lines_, self.dots_ = [], []
        for panel, layers, bars in zip(
            self.axes_, self.landscapes, self.bars, strict=True
        ):
            greys = np.linspace(0.2, 0.8, len(layers))
            self.lines_.append(
                [
                    panel.plot(self.grid, layer, color=str(grey), linewidth=1)[0]
                    for layer, grey in zip(layers, greys, strict=True)
                ]
            )
            held = bars >= 0
            radii, colors = self.grid[held.nonzero()[1]], colors_of(bars[held])
            self.dots_.append(
                panel.scatter(radii, layers[held], s=10, color=colors, zorder=3)
            )
        return self


class MeanLandscapeDisplay:
    """Each class's mean of one layer, in a band of one standard deviation.

    Use :meth:`from_estimator`.

    Parameters
    ----------
    grid : ndarray of shape (resolution,)
    means, deviations : ndarray of shape (n_classes, n_functionals, resolution)
    classes : ndarray of shape (n_classes,)
    names : list of str
        The functionals' names.

    Attributes
    ----------
    lines_ : list of lists of matplotlib.lines.Line2D
        For each functional, one per class.
    bands_ : list of lists of matplotlib.collections.PolyCollection
    axes_ : ndarray of matplotlib.axes.Axes
    figure_ : matplotlib.figure.Figure

    Examples
    --------
    >>> from sklearn_loopforest import GeneralizedLandscape
    >>> from sklearn_loopforest.datasets import make_shapes
    >>> from sklearn_loopforest.plot import MeanLandscapeDisplay
    >>> X, y = make_shapes(20, random_state=0)
    >>> model = GeneralizedLandscape(["length", "area"]).fit(X)
    >>> MeanLandscapeDisplay.from_estimator(model, X, y).means.shape
    (4, 2, 50)
    """

    def __init__(
        self,
        *,
        grid: Array,
        means: Array,
        deviations: Array,
        classes: Array,
        names: Sequence[str],
    ) -> None:
        self.grid = grid
        self.means = means
        self.deviations = deviations
        self.classes = classes
        self.names = names

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        y: Any,
        *,
        layer: int = 1,
        functional: Any = None,
        ax: Any = None,
    ) -> Self:
        """Transform the samples `X`, and draw the means of the classes `y`.

        `layer` counts from 1. The other parameters are those of
        :meth:`LandscapeDisplay.from_estimator`.
        """
        step, X = landscape_step(estimator, X)
        rows, names = _chosen(step, functional)
        if not (isinstance(layer, Integral) and 1 <= layer <= step.n_layers):
            raise ValueError(f"layer must be from 1 to {step.n_layers}. Got {layer!r}.")
        features, y = np.asarray(step.transform(X)), column_or_1d(y)
        if len(y) != len(features):
            raise ValueError(f"X has {len(features)} samples, but y has {len(y)}.")
        curves = features.reshape(len(y), -1, step.n_layers, len(step.grid_))
        classes, owners = np.unique(y, return_inverse=True)
        groups = [curves[owners == k][:, rows, layer - 1] for k in range(len(classes))]
        return cls(
            grid=step.grid_.copy(),
            means=np.array([group.mean(axis=0) for group in groups]),
            deviations=np.array([group.std(axis=0) for group in groups]),
            classes=classes,
            names=[f"{name}, layer {layer}" for name in names],
        ).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw on `ax`, or on a new figure, and return the display."""
        self.axes_ = _labelled_panels(ax, self.names)
        self.figure_ = self.axes_[0].figure
        self.lines_, self.bands_ = [], []
        for row, panel in enumerate(self.axes_):
            lines, bands = [], []
            for label, mean, deviation in zip(
                self.classes, self.means[:, row], self.deviations[:, row], strict=True
            ):
                lines += panel.plot(self.grid, mean, label=str(label))
                low, high = np.maximum(mean - deviation, 0), mean + deviation
                style = {"color": lines[-1].get_color(), "alpha": 0.2, "linewidth": 0}
                bands.append(panel.fill_between(self.grid, low, high, **style))
            self.lines_.append(lines)
            self.bands_.append(bands)
        if len(self.classes) <= _MOST_KEYS:
            self.axes_[0].legend(fontsize="small")
        return self


def _chosen(step: GeneralizedLandscape, functional: Any) -> tuple[list[int], list[str]]:
    """Return the blocks to draw, and their names."""
    check_is_fitted(step)
    labels = unique_labels(step.functionals_)
    if functional is None:
        return list(range(len(labels))), labels
    rows = []
    for item in functional if isinstance(functional, list | tuple) else [functional]:
        if isinstance(item, str) and item in labels:
            rows.append(labels.index(item))
            continue
        for each in resolve_functionals(item, step.dimension_):
            if each not in step.functionals_:
                raise ValueError(f"The estimator has no {each!r}. It has {labels}.")
            rows.append(step.functionals_.index(each))
    if not rows:
        raise ValueError(f"functional is an empty list. Choose from {labels}.")
    return rows, [labels[row] for row in rows]


def _labelled_panels(ax: Any, names: Sequence[str]) -> Array:
    axes = panels(ax, len(names))
    for panel, name in zip(axes, names, strict=True):
        panel.set_title(name, size="medium")
        panel.set_xlabel("radius")
    return axes
