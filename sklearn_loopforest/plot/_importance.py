"""The display of which holes a model relies on."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..inspection import Response, hole_importance
from ._canvas import add_colorbar, as_text, keep_readable, one_axes, pyplot, styled
from ._scene import Scene
from ._sources import at_most

if TYPE_CHECKING:
    import pandas as pd

_FAINT = 0.05  # of the largest importance: such holes would be grey, and hide others


class ImportanceDisplay:
    """A sample's holes, red where they speak for the target and blue where against.

    Each hole is drawn a quarter into its life. An outline or the channels are named in
    the title. Use :meth:`from_estimator`, or ``ImportanceDisplay(table).plot()``.

    Parameters
    ----------
    table : pandas.DataFrame
        What :func:`~sklearn_loopforest.inspection.hole_importance` returned. If it has
        several forests, the one with the most important row is drawn. Select rows to
        get another. The table of
        :func:`~sklearn_loopforest.inspection.boundary_importance` is painted on the
        shape's outline.
    max_bars : int or None, default=30
        Draw at most so many bars, those of the largest absolute importance. Any with
        under a twentieth of the largest are left out.

    Attributes
    ----------
    sample_ : matplotlib.artist.Artist or None
    cycles_ : matplotlib.collections.Collection or None
    colorbar_ : matplotlib.colorbar.Colorbar
    ax_ : matplotlib.axes.Axes
    figure_ : matplotlib.figure.Figure

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from sklearn.svm import SVC
    >>> from sklearn_loopforest import HoleStatistics
    >>> from sklearn_loopforest.datasets import make_shapes
    >>> from sklearn_loopforest.plot import ImportanceDisplay
    >>> X, y = make_shapes(20, random_state=0)
    >>> model = make_pipeline(HoleStatistics(), SVC()).fit(X, y)
    >>> ImportanceDisplay.from_estimator(model, X[0], target=1).ax_.get_title()
    'evidence for 1'
    """

    def __init__(self, table: "pd.DataFrame", *, max_bars: int | None = 30) -> None:
        self.table = table
        self.max_bars = max_bars

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        sample: Any,
        *,
        target: Any = None,
        response_method: Response = "auto",
        max_bars: int | None = 30,
        ax: Any = None,
        **style: Any,
    ) -> Self:
        """Draw the result of :func:`~sklearn_loopforest.inspection.hole_importance`."""
        table = hole_importance(
            estimator, sample, target=target, response_method=response_method
        )
        return cls(table, max_bars=max_bars).plot(ax, **style)

    def plot(
        self,
        ax: Any = None,
        *,
        cmap: Any = "coolwarm",
        sample_style: Mapping[str, Any] | None = None,
        **style: Any,
    ) -> Self:
        """Draw on `ax`, or on a new figure, and return the display.

        `style` goes to the cycles, and `sample_style` to the points or the image.
        """
        plt, table = pyplot(), self.table
        if "ring" in table:
            return self._paint_boundary(ax, cmap, style)
        if not len(table):
            raise ValueError("The sample has no holes, so there is nothing to colour.")
        table = table.sort_values("importance", key=lambda x: -x.abs(), kind="stable")
        forest = table["forest"].iloc[0]
        table = table[[other is forest for other in table["forest"]]]
        holes = table[table["part"] == "hole"]
        sizes = holes["importance"].abs()
        holes = holes[sizes > _FAINT * sizes.max()]
        holes = holes.head(at_most(len(holes), self.max_bars, "max_bars"))
        scene = Scene(forest, ax, sample_style)
        self.sample_: Any
        self.ax_, self.figure_, self.sample_ = scene.ax, scene.ax.figure, scene.sample

        # Parents first, so that no hole hides those inside it.
        holes = holes.iloc[np.argsort([bar.index for bar in holes["bar"]])]
        values = holes["importance"].to_numpy()
        largest = np.abs(values).max(initial=0) or 1.0
        shades = plt.cm.ScalarMappable(plt.Normalize(-largest, largest), cmap)
        cycles = [bar.cycle(bar.birth + bar.persistence / 4) for bar in holes["bar"]]
        colors = shades.to_rgba(values)[:, :3]
        fill = 0.6 if forest.dimension == 2 else 0.2
        self.cycles_ = scene.draw(cycles, colors, fill, style)
        self.colorbar_ = add_colorbar(self.ax_, shades, "importance")
        lines = [self._title()]
        others = table[table["part"] != "hole"]
        names = others["part"]
        if not names.is_unique:
            names = others["transformer"].str.split("__").str[-1]
        lines += map("{}: {:+.2g}".format, names, others["importance"])
        self.ax_.set_title(as_text("; ".join(lines), 36), size="medium")
        return self

    def _title(self) -> str:
        target = self.table.attrs.get("target")
        return "effect on the output" if target is None else f"evidence for {target}"

    def _paint_boundary(self, ax: Any, cmap: Any, style: Mapping[str, Any]) -> Self:
        from matplotlib.collections import LineCollection

        table, self.ax_ = self.table, one_axes(ax)
        is_raster, closed = table.attrs.get("raster"), table.attrs.get("closed")
        segments, values = [], []
        for ring, rows in table.groupby("ring"):
            points = rows[["position_0", "position_1"]].to_numpy()
            points = points[:, ::-1] if is_raster else points
            count = len(points) - (closed is not None and not closed[ring])
            segments += list(np.stack([points, np.roll(points, -1, 0)], axis=1)[:count])
            values += list(rows["importance"][:count])
        largest = max(map(abs, values), default=0) or 1.0
        own = {"linewidth": 4, "capstyle": "round", "clim": (-largest, largest)}
        self.sample_ = LineCollection(
            segments, color="0.3", linewidth=5.5, capstyle="round"
        )
        self.cycles_ = LineCollection(
            segments, array=values, cmap=cmap, **styled(own, style)
        )
        for artist in self.sample_, self.cycles_:
            self.ax_.add_collection(artist)
        self.ax_.autoscale_view()
        self.ax_.set_aspect("equal")
        self.ax_.yaxis.set_inverted(bool(is_raster))
        self.ax_.set_title(as_text(self._title(), 36), size="medium")
        self.colorbar_ = add_colorbar(self.ax_, self.cycles_, "importance")
        self.figure_ = self.ax_.figure
        keep_readable(self.ax_)
        return self
