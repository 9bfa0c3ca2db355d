"""An animation of the filtration."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._forest import PersistenceForest
from ._bars import BarcodeDisplay
from ._canvas import colors_of, distinct_labels, pyplot
from ._frames import frames_of
from ._scene import Scene

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation


def animate(
    forest: PersistenceForest,
    radii: int | ArrayLike = 40,
    *,
    signed: bool = False,
    max_bars: int | None = 25,
    interval: float = 120,
    sample_style: Mapping[str, Any] | None = None,
    **style: Any,
) -> "FuncAnimation":
    """Show the cycles tighten as the radius grows, beside the barcode.

    Parameters
    ----------
    forest : PersistenceForest
        In 2D or 3D.
    radii : int or array-like, default=40
        The number of frames, or each frame's radius.
    signed : bool, default=False
    max_bars : int or None, default=25
        Show so many of the longest bars.
    interval : float, default=120
        The milliseconds between two frames.
    sample_style : dict, default=None
        matplotlib's keywords for the points or the image.
    **style
        Those for the cycles.

    Returns
    -------
    matplotlib.animation.FuncAnimation
        Write it with ``save("holes.gif")``, or show ``to_jshtml()`` in a notebook.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.datasets import make_star
    >>> from sklearn_loopforest.plot import animate
    >>> film = animate(persistence_forest(make_star(random_state=0)), 3)
    >>> film.to_jshtml().count("data:image/png")
    3
    """
    frames, plt = frames_of(forest, radii, max_bars, signed), pyplot()
    from matplotlib.animation import FuncAnimation

    figure = plt.figure(figsize=(9, 4.2), layout="constrained")
    ax = figure.add_subplot(121, projection="3d" if forest.dimension == 3 else None)
    scene = Scene(forest, ax, sample_style)
    barcode = BarcodeDisplay.from_forest(
        forest, max_bars=max_bars, ax=figure.add_subplot(122)
    )
    marker = barcode.ax_.axvline(frames.radii[0], color="0.2", linewidth=1)
    drawn: list[Any] = []

    def show(cycles: Mapping[int, Any]) -> None:
        for artist in filter(None, drawn):
            artist.remove()
        drawn[:] = [scene.draw([*cycles.values()], colors_of(cycles), 0.25, style)]

    def draw(frame: int) -> list[Any]:
        show(frames.cycles[frame])
        marker.set_xdata([frames.radii[frame]] * 2)
        ax.set_title(
            f"{forest.filtration.quantity} {distinct_labels(frames.radii, 4)[frame]}"
        )
        return []

    # Every bar at its largest, so that the axes need not move later.
    show({bar.index: bar.cycle() for bar in forest.bars[: len(frames.diagram)]})
    return FuncAnimation(figure, draw, len(frames.radii), interval=interval)
