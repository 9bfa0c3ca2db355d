"""Displays of cycles over the sample that they come from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._cycles import Cycle
from .._forest import Bar, PersistenceForest
from ..summaries import Explanation, GeneralizedLandscape
from ._canvas import add_colorbar, as_text, bar_color, colors_of, styled
from ._scene import Scene
from ._sources import ForestDisplay, as_seen, at_most, check_forest


@dataclass(eq=False, repr=False, kw_only=True)
class CycleDisplay(ForestDisplay):
    """The cycles at one radius, over a 2D cloud or an image, or as surfaces in 3D.

    Use :meth:`from_forest` or :meth:`from_estimator`.

    Parameters
    ----------
    forest : PersistenceForest
    radius : float
    cycles : dict
        For each bar's index, its cycle.

    Attributes
    ----------
    sample_ : matplotlib.artist.Artist or None
        The points or the image. A volume has none.
    cycles_ : matplotlib.collections.Collection or None
    ax_ : matplotlib.axes.Axes
    figure_ : matplotlib.figure.Figure

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.plot import CycleDisplay
    >>> forest = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]])
    >>> CycleDisplay.from_forest(forest, 4.5).cycles
    {0: <Cycle: 4 facets around 2 cells, unsigned>}
    """

    forest: PersistenceForest
    radius: float
    cycles: Mapping[int, Cycle]

    @classmethod
    def from_forest(
        cls,
        forest: PersistenceForest,
        r: float,
        *,
        signed: bool = False,
        max_bars: int | None = 100,
        ax: Any = None,
        **style: Any,
    ) -> Self:
        """Draw the `max_bars` longest bars that are alive at `r`, or all for None.

        In 3D, a given `ax` needs ``projection="3d"``.
        """
        check_forest(forest)
        alive = forest.cycles_at(r, signed)
        shown = alive[: at_most(len(alive), max_bars, "max_bars")]
        cycles: Any = {cycle.bar_index: cycle for cycle in shown}
        return cls(forest=forest, radius=r, cycles=cycles).plot(ax, **style)

    def plot(
        self,
        ax: Any = None,
        *,
        sample_style: Mapping[str, Any] | None = None,
        **style: Any,
    ) -> Self:
        """Draw on `ax`, or on a new figure, and return the display.

        `style` goes to the cycles, and `sample_style` to the points or the image.
        """
        scene = Scene(self.forest, ax, sample_style)
        self.ax_, self.figure_, self.sample_ = scene.ax, scene.ax.figure, scene.sample
        cycles = list(self.cycles.values())
        alive = len(self.forest.cycles_at(self.radius))
        self.cycles_ = scene.draw(cycles, colors_of(self.cycles), 0.25, style)
        count = f"{len(cycles):,}" + (f" of {alive:,}" if alive > len(cycles) else "")
        noun = "cycle" if alive == 1 else "cycles"
        self.ax_.set_title(
            f"{count} {noun} at {self.forest.filtration.quantity} {self.radius:.4g}"
        )
        return self


@dataclass(eq=False, repr=False, kw_only=True)
class ProgressionDisplay(ForestDisplay):
    """One bar's cycle as it tightens, from pale at its birth to dark at its death.

    Use :meth:`from_forest` or :meth:`from_estimator`.

    Parameters
    ----------
    forest : PersistenceForest
    bar : Bar
    cycles : dict
        For each radius, the bar's cycle from there on.

    Attributes
    ----------
    sample_ : matplotlib.artist.Artist or None
    cycles_ : matplotlib.collections.Collection
    colorbar_ : matplotlib.colorbar.Colorbar
    ax_ : matplotlib.axes.Axes
    figure_ : matplotlib.figure.Figure

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.plot import ProgressionDisplay
    >>> image = [[0, 0, 0, 0, 0], [0, 7, 2, 4, 0], [0, 0, 0, 0, 0]]
    >>> forest = persistence_forest(image, "cubical")
    >>> list(ProgressionDisplay.from_forest(forest).cycles)
    [0.0, 2.0]
    """

    forest: PersistenceForest
    bar: Bar
    cycles: Mapping[float, Cycle]

    @classmethod
    def from_forest(
        cls,
        forest: PersistenceForest,
        bar: Bar | int = 0,
        *,
        signed: bool = False,
        max_steps: int | None = 10,
        ax: Any = None,
        **style: Any,
    ) -> Self:
        """Draw a bar, given as itself or by its index.

        Of more than `max_steps` cycles, those at evenly spaced radii from the first
        to the last are drawn. None draws them all.
        """
        check_forest(forest)
        if not isinstance(bar, Bar):
            bar = forest.bars[bar]
        elif [bar] != forest.bars[bar.index : bar.index + 1]:
            raise ValueError("The bar belongs to another forest. Pass its index.")
        starts = np.array([step.start for step in bar.steps(signed)])
        count = at_most(len(starts), max_steps, "max_steps")
        if count < len(starts):
            radii = np.linspace(starts[0], starts[-1], count)
            starts = starts[np.unique(starts.searchsorted(radii, side="right") - 1)]
        cycles = {r: bar.cycle(r, signed) for r in starts.tolist()}
        return cls(forest=forest, bar=bar, cycles=cycles).plot(ax, **style)

    def plot(
        self,
        ax: Any = None,
        *,
        sample_style: Mapping[str, Any] | None = None,
        **style: Any,
    ) -> Self:
        """Draw on `ax`, or on a new figure, and return the display.

        `style` goes to the cycles, and `sample_style` to the points or the image.
        """
        scene = Scene(self.forest, ax, sample_style)
        self.ax_, self.figure_, self.sample_ = scene.ax, scene.ax.figure, scene.sample
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import LinearSegmentedColormap, Normalize

        own = np.array(bar_color(self.bar))
        ramp = LinearSegmentedColormap.from_list(
            "bar", [0.45 + 0.55 * own, own, 0.3 * own]
        )
        shades = ScalarMappable(Normalize(self.bar.birth, self.bar.death), ramp)
        colors = shades.to_rgba(np.array(list(self.cycles)))[:, :3]
        cycles, is_planar = list(self.cycles.values()), self.forest.dimension == 2
        fill = min(0.12, (0.6 if is_planar else 0.25) / len(cycles))
        style = styled({"linewidth": 1.2} if is_planar else {}, style)
        self.cycles_ = scene.draw(cycles, colors, fill, style)
        self.colorbar_ = add_colorbar(self.ax_, shades, self.forest.filtration.quantity)
        self.ax_.set_title(f"bar {self.bar.index}, from birth to death")
        return self


class ExplanationDisplay:
    """The hole behind one feature, drawn on its sample.

    In 2D, dashed lines show the cycle at both ends of the feature's window.
    Use :meth:`from_estimator`, or ``ExplanationDisplay(explanation).plot()``.

    Parameters
    ----------
    explanation : Explanation

    Attributes
    ----------
    sample_ : matplotlib.artist.Artist or None
    cycle_, window_ : matplotlib.collections.Collection or None
    ax_ : matplotlib.axes.Axes
    figure_ : matplotlib.figure.Figure

    Examples
    --------
    >>> from sklearn_loopforest import GeneralizedLandscape
    >>> from sklearn_loopforest.plot import ExplanationDisplay
    >>> cloud = [[0, 0], [6, 0], [6, 8], [0, 8]]
    >>> model = GeneralizedLandscape("area", resolution=2).fit([cloud])
    >>> print(ExplanationDisplay.from_estimator(model, cloud, 0).ax_.get_title())
    enclosed_size_layer1_grid0 = 12
    bar 0 at radius 4.25, window 4 to 4.5
    """

    def __init__(self, explanation: Explanation) -> None:
        self.explanation = explanation

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        sample: Any,
        feature: int | str,
        *,
        transformer: str | None = None,
        ax: Any = None,
        **style: Any,
    ) -> Self:
        """Explain one feature of one sample, and draw that.

        Parameters
        ----------
        estimator, sample, transformer
            As for :meth:`LandscapeDisplay.from_estimator`.
        feature : int or str
            The index or name of one of the landscape's columns.
        ax : matplotlib.axes.Axes, default=None
            None makes a new figure.
        **style
            As for :meth:`plot`.
        """
        summary, forest = as_seen(estimator, sample, transformer, GeneralizedLandscape)
        return cls(summary.explain(forest, feature)).plot(ax, **style)

    def plot(
        self,
        ax: Any = None,
        *,
        sample_style: Mapping[str, Any] | None = None,
        **style: Any,
    ) -> Self:
        """Draw on `ax`, or on a new figure, and return the display.

        `style` goes to the cycles, and `sample_style` to the points or the image.
        """
        why, quantity = self.explanation, self.explanation.forest.filtration.quantity
        scene = Scene(why.forest, ax, sample_style)
        self.ax_, self.figure_, self.sample_ = scene.ax, scene.ax.figure, scene.sample
        self.cycle_ = self.window_ = None
        detail = f"no bar at {quantity} {why.radius:.3g}"
        if why.bar is not None and why.cycle is not None and why.window is not None:
            color, (low, high) = colors_of([why.bar.index]), why.window
            if why.forest.dimension == 2:
                steps = why.bar.steps(why.cycle.signed)
                inside = [s.cycle for s in steps if s.start < high and low < s.end]
                ends = inside[:1] + inside[-1:]
                self.window_ = scene.draw(
                    ends, color, 0, {"linewidth": 0.9, "linestyle": "--"}
                )
            self.cycle_ = scene.draw([why.cycle], color, 0.25, style)
            detail = (
                f"bar {why.bar.index} at {quantity} {why.radius:.3g}, "
                f"window {low:.3g} to {high:.3g}"
            )
        self.ax_.set_title(
            f"{as_text(why.feature, 40)} = {why.value:.3g}\n{detail}", size="medium"
        )
        return self
