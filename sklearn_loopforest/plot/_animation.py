"""An animation of the filtration, and its frames."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.types import Values, as_c_array
from .._cycles import Cycle
from .._forest import PersistenceForest
from .._input import as_numbers
from .._utils import positive_integer
from ._bars import BarcodeDisplay
from ._canvas import colors_of, distinct_labels, pyplot
from ._scene import Scene
from ._sources import at_most, check_forest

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


class Frames(NamedTuple):
    diagram: Values  # of the bars that are shown
    radii: Values
    cycles: list[dict[int, Cycle]]  # at each radius, by bar


def frames_of(
    forest: PersistenceForest,
    radii: int | ArrayLike,
    max_bars: int | None,
    signed: bool,
) -> Frames:
    check_forest(forest)
    diagram = forest.diagram[: at_most(len(forest.bars), max_bars, "max_bars")]
    if np.ndim(radii) == 0:
        low, high = (diagram.min(), diagram.max()) if len(diagram) else (0.0, 1.0)
        count = positive_integer(radii, "radii")
        # Midway between even steps, and steps that crowd where bars begin and end.
        shares = (np.arange(count) + 0.5) / count
        crowded = np.quantile(np.append(diagram, [low, high]), shares)
        chosen = (crowded + low + (high - low) * shares) / 2
    else:
        chosen = as_c_array(as_numbers(radii, "radii"))
        if chosen.ndim != 1 or not len(chosen):
            raise ValueError("radii must be a number of frames, or a list of radii.")
    alive = (diagram[:, 0] <= chosen[:, None]) & (chosen[:, None] < diagram[:, 1])
    cycles = [
        {k: forest.bars[k].cycle(r, signed) for k in np.flatnonzero(row).tolist()}
        for r, row in zip(chosen, alive, strict=True)
    ]
    return Frames(diagram, chosen, cycles)
