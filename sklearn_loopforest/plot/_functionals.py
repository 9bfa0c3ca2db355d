"""The display of which functionals a model relies on."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import takewhile
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..inspection import functional_effects, functional_importance
from ._canvas import as_text, keep_readable, pyplot, styled
from ._scene import Scene
from ._sources import at_most

if TYPE_CHECKING:
    import pandas as pd

_FOR, _AGAINST = (0.71, 0.02, 0.15), (0.23, 0.30, 0.75)
_NAME_WIDTH = 30  # So many characters leave room for bars in a journal's column.


@dataclass(eq=False, repr=False)
class FunctionalDisplay:
    """The leading functionals as bars, and for one prediction also their cycles.

    Effects are red where they speak for the target, and blue where against. Use
    :meth:`from_estimator`, or ``FunctionalDisplay(table).plot()``.

    Parameters
    ----------
    table : pandas.DataFrame
        What :func:`~sklearn_loopforest.inspection.functional_importance` or
        :func:`~sklearn_loopforest.inspection.functional_effects` returned.
    max_blocks : int or None, default=10
        Draw at most so many bars: the largest importances, or the effects that are
        largest in either direction.
    max_cycles : int, default=3
        Draw the cycles of so many of these effects, each on the sample.

    Attributes
    ----------
    bars_ : matplotlib.container.BarContainer
    cycles_ : list of matplotlib.collections.Collection
    ax_ : matplotlib.axes.Axes
        The axes of the bars.
    axes_ : ndarray of matplotlib.axes.Axes
        Those, and then the axes of the cycles.
    figure_ : matplotlib.figure.Figure

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from sklearn.svm import SVC
    >>> from sklearn_loopforest import HoleStatistics
    >>> from sklearn_loopforest.datasets import make_shapes
    >>> from sklearn_loopforest.plot import FunctionalDisplay
    >>> X, y = make_shapes(20, random_state=0)
    >>> model = make_pipeline(HoleStatistics(), SVC()).fit(X, y)
    >>> len(FunctionalDisplay.from_estimator(model, X[0]).cycles_)
    3
    """

    table: "pd.DataFrame"
    _: KW_ONLY
    max_blocks: int | None = 10
    max_cycles: int = 3

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        y: Any = None,
        *,
        max_blocks: int | None = 10,
        max_cycles: int = 3,
        ax: Any = None,
        **options: Any,
    ) -> Self:
        """Draw the importances for samples X and y, or without y the effects for one.

        The function that makes the table gets the `options` that it takes, such as
        `scoring` or `target`. The others go to :meth:`plot`.
        """
        function: Any = functional_effects if y is None else functional_importance
        own = {k: options.pop(k) for k in function.__kwdefaults__ if k in options}
        table = function(estimator, *([X] if y is None else [X, y]), **own)
        display = cls(table, max_blocks=max_blocks, max_cycles=max_cycles)
        return display.plot(ax, **options)

    def plot(
        self,
        ax: Any = None,
        *,
        cycle_style: Mapping[str, Any] | None = None,
        sample_style: Mapping[str, Any] | None = None,
        **style: Any,
    ) -> Self:
        """Draw on `ax`, or on a new figure, and return the display.

        A single `ax` gets the bars. Of several, the first gets the bars and each of
        the others one cycle. `style` goes to the bars, `cycle_style` to the cycles,
        and `sample_style` to the points or the image.
        """
        rows = self._leading_rows()
        with_cycles = rows[:0]
        if "cycle" in rows:
            drawable = rows["forest"].map(lambda forest: forest.dimension <= 3)
            with_cycles = rows[rows["cycle"].notna() & drawable]
            order = np.argsort(-with_cycles["value"].abs().to_numpy(), kind="stable")
            count = self.max_cycles if ax is None else np.size(ax) - 1
            with_cycles = with_cycles.iloc[order[:count]]
        self.axes_ = _new_axes(rows, with_cycles) if ax is None else np.ravel(ax)
        self.ax_ = self.axes_[0]
        self.figure_ = self.ax_.figure.figure  # The axes may be in a subfigure.
        self._draw_bars(rows, style)

        self.cycles_ = []
        for panel, row in zip(self.axes_[1:], with_cycles.itertuples(), strict=False):
            scene = Scene(row.forest, panel, sample_style)
            color = np.array([_FOR if row.value >= 0 else _AGAINST])
            self.cycles_.append(scene.draw([row.cycle], color, 0.2, cycle_style))
            title = f"{as_text(row.label, 24)}\n{row.value:+.2g}"
            panel.set_title(title, size="small", color=color[0])
        for panel in self.axes_[1:]:
            panel.set_axis_off()
        return self

    def _leading_rows(self) -> "pd.DataFrame":
        """Return the rows to draw, by falling `value`, each with its `label`."""
        table = self.table
        kind = "effect" if "effect" in table else "importance"
        if not ({"transformer", "block", kind} <= set(table) and len(table)):
            raise ValueError(
                "FunctionalDisplay draws the rows that functional_importance or "
                "functional_effects return."
            )
        paths = [name.split("__") for name in table["transformer"]]
        steps = zip(*paths, strict=False)  # The steps that all share tell nothing.
        shared = len(list(takewhile(lambda names: len(set(names)) == 1, steps)))
        names = table.get("description", table["block"])
        labels = [
            ":\n".join(filter(None, ["__".join(path[shared:]), str(block)]))
            for path, block in zip(paths, names, strict=True)
        ]
        rows = table.assign(label=labels, value=table[kind])
        sizes = rows["value"].abs() if kind == "effect" else rows["value"]
        count = at_most(len(rows), self.max_blocks, "max_blocks")
        rows = rows.iloc[np.argsort(-sizes.to_numpy(), kind="stable")[:count]]
        return rows.sort_values("value", ascending=False, kind="stable")

    def _draw_bars(self, rows: "pd.DataFrame", style: Mapping[str, Any]) -> None:
        ax, places = self.ax_, np.arange(len(rows))
        own: dict[str, Any]
        if "effect" in rows:
            own = {"color": [_FOR if x >= 0 else _AGAINST for x in rows["value"]]}
            target = self.table.attrs.get("target")
            xlabel = (
                "effect on the output" if target is None else f"evidence for {target}"
            )
        else:
            own = {"color": "C0", "xerr": rows.get("std")}
            xlabel = "fall of the score"
        self.bars_ = ax.barh(places, rows["value"], **styled(own, style))
        names = [as_text(label, _NAME_WIDTH) for label in rows["label"]]
        ax.set_yticks(places, labels=names, size="small")
        ax.set(ylim=(len(rows) - 0.4, -0.6), xlabel=as_text(xlabel, 24))
        if len(rows) < len(self.table):
            ax.set_title(f"{len(rows)} of {len(self.table)} blocks", size="small")
        ax.axvline(0, color="0.2", linewidth=0.8)
        ax.locator_params(axis="x", nbins=3)
        keep_readable(ax)


def _new_axes(rows: "pd.DataFrame", with_cycles: "pd.DataFrame") -> np.ndarray:
    """Return the axes of a figure that has the bars on top, and the cycles below."""
    n_lines = max(as_text(x, _NAME_WIDTH).count("\n") + 1 for x in rows["label"])
    n_rows = -(-len(with_cycles) // 3)
    heights = [0.9 + len(rows) * (0.06 + 0.15 * n_lines), 2.3 * n_rows]
    figure = pyplot().figure(figsize=(6.4, sum(heights)), layout="constrained")
    if not n_rows:
        return np.array([figure.add_subplot()])
    top, bottom = figure.add_gridspec(2, 1, height_ratios=heights)
    upper, lower = figure.add_subfigure(top), figure.add_subfigure(bottom)
    axes = [upper.add_subplot()]
    for k, forest in enumerate(with_cycles["forest"]):
        place = n_rows, min(3, len(with_cycles)), k + 1
        projection = "3d" if forest.dimension == 3 else None
        axes.append(lower.add_subplot(*place, projection=projection))
    return np.array(axes)
