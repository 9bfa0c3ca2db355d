"""Displays of class means, with a panel for each functional."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._core.types import Values
from .._input import Samples, items_of
from ..functionals import FunctionalsLike
from ..inspection import TappedModel, as_generator, checked_design, confidence_bands
from ..summaries import (
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
)
from ._canvas import as_text, labelled_panels, styled
from ._sources import chosen_blocks, find_tap, value_label

Band: TypeAlias = Literal["std", "confidence"] | None
_MOST_KEYS = 12  # in a legend


@dataclass(eq=False, repr=False, kw_only=True)
class _MeanDisplay:
    _kind: ClassVar[type]
    _noun: ClassVar[str] = "value"
    _floor: ClassVar[float] = -np.inf  # No band goes below it.
    _line: ClassVar[dict[str, Any]] = {}

    grid: Values
    means: Values
    deviations: Values
    classes: np.ndarray
    names: Sequence[str]
    bounds: tuple[Values, Values] | None = None
    quantity: str = "radius"
    ylabel: str = "mean"
    log: bool = False

    @classmethod
    def _axis(cls, step: Any, options: Any) -> tuple[Values, str, np.ndarray, str]:
        """Return the grid, its label's format, its columns, and a title's ending."""
        return step.grid_.copy(), "{}", np.arange(len(step.grid_)), ""

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Samples,
        y: ArrayLike | None = None,
        *,
        functional: FunctionalsLike | None = None,
        band: Band = "std",
        groups: ArrayLike | None = None,
        transformer: str | None = None,
        ax: Any = None,
        **style: Any,
    ) -> Self:
        """Transform the samples, and draw the means of their classes before centring.

        Parameters
        ----------
        estimator : estimator
            A fitted transformer, or a Pipeline, union, ColumnTransformer or search with
            one. The steps before it are applied to `X`.
        X : sequence of samples
            For a single sample, pass ``[sample]``.
        y : array-like of shape (n_samples,), default=None
            The classes. None takes all samples as one.
        functional : str, Functional, callable or a list of these, default=None
            Which of the estimator's functionals to draw. None draws all, or on a single
            `ax` the first. A list of several divides a single `ax`.
        band : {"std", "confidence", None}, default="std"
            One standard deviation of the samples, or the 95% confidence bands of
            :func:`~sklearn_loopforest.inspection.compare_groups`, which hold at once
            for all that is drawn.
        groups : array-like of shape (n_samples,), default=None
            The patient or other unit of each sample, for confidence bands.
        transformer : str, default=None
            The name of the step to draw, if the model has several. None is the first.
        ax : matplotlib.axes.Axes or a sequence of them, default=None
            One for each functional. None makes a new figure.
        **style
            As for :meth:`plot`. ``MeanLandscapeDisplay`` also takes a `layer`, which
            counts from 1. ``StageDisplay`` takes a `power`, one of the summary's.
            Both default to the first.
        """
        if band not in ("std", "confidence", None):
            raise ValueError(f"band must be 'std', 'confidence' or None. Got {band!r}.")
        X = list(X) if isinstance(X, Iterator) else X
        tap = find_tap(TappedModel(estimator, X), cls._kind, transformer)
        step: Any = tap.original.as_fitted()
        rows, names, ax = chosen_blocks(step, functional, ax)
        grid, quantity, columns, ending = cls._axis(step, style)
        first = step.forest_of(next(iter(items_of(tap.X).values)))
        features = np.asarray(step.transform(tap.X))
        if step.means_ is not None:
            features = features + step.means_
        width = len(step.blocks()[names[0]])
        features = features[:, np.add.outer(np.multiply(rows, width), columns)]
        labels = np.full(len(features), "all") if y is None else y
        design = checked_design(features.reshape(len(features), -1), labels, groups)
        classes = design.classes
        parts = [
            features[design.labels[design.batches] == k] for k in range(len(classes))
        ]
        means = np.array([part.mean(axis=0) for part in parts])
        bounds = None if band else (means, means)
        if band == "confidence":
            bands = confidence_bands(design, 0.95, as_generator(0))
            means, lower, upper = np.reshape(bands, (3, *means.shape))
            bounds = lower, upper
        return cls(
            grid=grid,
            means=means,
            deviations=np.array([part.std(axis=0) for part in parts]),
            classes=classes,
            names=[name + ending for name in names],
            bounds=bounds,
            quantity=quantity.format(first.filtration.quantity),
            ylabel=f"mean {value_label(step, cls._noun)}",
            log=getattr(step, "grid_spacing_", None) == "log",
        ).plot(ax, **style)

    def plot(
        self,
        ax: Any = None,
        *,
        band_style: Mapping[str, Any] | None = None,
        **style: Any,
    ) -> Self:
        """Draw on `ax`, or on a new figure, and return the display.

        `style` goes to the lines, and `band_style` to the bands.
        """
        self.axes_ = labelled_panels(
            ax, self.names, self.quantity, self.ylabel, self.log
        )
        self.figure_ = self.axes_[0].figure
        spread = self.means - self.deviations, self.means + self.deviations
        lower, upper = self.bounds or spread
        self.lines_, self.bands_ = [], []
        for row, panel in enumerate(self.axes_):
            lines, bands = [], []
            for k, label in enumerate(self.classes):
                own = {**self._line, "label": as_text(label)}
                own = styled(own, style, "line")
                lines += panel.plot(self.grid, self.means[k, row], **own)
                own = {"color": lines[-1].get_color(), "alpha": 0.2, "linewidth": 0}
                ends: Any = np.maximum(lower[k, row], self._floor), upper[k, row]
                ends = np.where(np.isfinite(ends).all(axis=0), ends, np.nan)
                bands.append(
                    panel.fill_between(self.grid, *ends, **styled(own, band_style))
                )
            self.lines_.append(lines)
            self.bands_.append(bands)
        if len(self.classes) <= _MOST_KEYS:
            keys = [as_text(label) for label in self.classes]
            self.axes_[0].legend(self.lines_[0], keys, fontsize="small")
        return self


class MeanLandscapeDisplay(_MeanDisplay):
    """Each class's mean of one layer of the landscapes, in a band.

    Use :meth:`from_estimator`.

    Parameters
    ----------
    grid : ndarray of shape (n_points,)
    means, deviations : ndarray of shape (n_classes, n_functionals, n_points)
    classes : ndarray of shape (n_classes,)
    names : list of str
        The panels' titles.
    bounds : (lower, upper), default=None
        Bands to draw instead of the deviations, each of the shape of `means`.
    quantity : str, default="radius"
        The label of the horizontal axis.
    ylabel : str, optional
        The label of the vertical axis, which says whether the values are scaled.
    log : bool, default=False
        Make the horizontal axis logarithmic.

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

    _kind = GeneralizedLandscape
    _noun = "landscape"
    _floor = 0.0

    @classmethod
    def _axis(cls, step: Any, options: Any) -> tuple[Values, str, np.ndarray, str]:
        n_layers, choice = step.n_layers, options.pop("layer", 1)
        if not (isinstance(choice, Integral) and 1 <= int(choice) <= n_layers):
            raise ValueError(f"layer must be from 1 to {n_layers}. Got {choice!r}.")
        grid, quantity, columns, _ = super()._axis(step, options)
        columns += (int(choice) - 1) * len(grid)
        return grid, quantity, columns, f", layer {choice}"


class CurveDisplay(_MeanDisplay):
    """The curves of a ``GeneralizedCurve``: one sample's, or each class's mean.

    Use :meth:`from_estimator`. The parameters and the attributes are those of
    :class:`MeanLandscapeDisplay`.

    Examples
    --------
    >>> from sklearn_loopforest import GeneralizedCurve
    >>> from sklearn_loopforest.datasets import make_shapes
    >>> from sklearn_loopforest.plot import CurveDisplay
    >>> X, y = make_shapes(20, random_state=0)
    >>> model = GeneralizedCurve(["length", "area"]).fit(X)
    >>> CurveDisplay.from_estimator(model, X, y, band="confidence").means.shape
    (4, 2, 50)
    """

    _kind = GeneralizedCurve
    _noun = "sum"


class OutlineDisplay(_MeanDisplay):
    """The profiles of an ``OutlineProfile``: one sample's, or each class's mean.

    Use :meth:`from_estimator`. The parameters and the attributes are those of
    :class:`MeanLandscapeDisplay`.

    Examples
    --------
    >>> from sklearn_loopforest import OutlineProfile
    >>> from sklearn_loopforest.datasets import make_shapes
    >>> from sklearn_loopforest.plot import OutlineDisplay
    >>> X, y = make_shapes(20, random_state=0)
    >>> model = OutlineProfile().fit(X)
    >>> OutlineDisplay.from_estimator(model, X, y, functional="length").means.shape
    (4, 1, 8)
    """

    _kind, _line = OutlineProfile, {"marker": "."}

    @classmethod
    def _axis(cls, step: Any, options: Any) -> tuple[Values, str, np.ndarray, str]:
        order = step.radii_.argsort()
        quantity = "{} / RMS radius" if step.relative else "{}"
        return step.radii_[order], quantity, order, ""


class StageDisplay(_MeanDisplay):
    """How holes change over the stages of their lives, from a ``HoleStatistics``.

    Use :meth:`from_estimator`. The parameters and the attributes are those of
    :class:`MeanLandscapeDisplay`.

    Examples
    --------
    >>> from sklearn_loopforest import HoleStatistics
    >>> from sklearn_loopforest.datasets import make_shapes
    >>> from sklearn_loopforest.plot import StageDisplay
    >>> X, y = make_shapes(20, random_state=0)
    >>> model = HoleStatistics(["length", "elongation"]).fit(X)
    >>> StageDisplay.from_estimator(model, X, y, power=3).means.shape
    (4, 2, 4)
    """

    _kind, _line = HoleStatistics, {"marker": "."}

    @classmethod
    def _axis(cls, step: Any, options: Any) -> tuple[Values, str, np.ndarray, str]:
        powers, n = list(step.powers), step.n_stages
        power = options.pop("power", None)
        power = powers[0] if power is None else power
        if power not in powers:
            raise ValueError(f"power must be one of {list(powers)}. Got {power!r}.")
        edges = np.linspace(0, 1, n + 1) ** 2
        columns = powers.index(power) * (n + 1) + np.arange(n)
        middles = (edges[:-1] + edges[1:]) / 2
        return middles, "share of a hole's life", columns, f", power {power:g}"
