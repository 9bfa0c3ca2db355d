"""Draw a sample, and cycles over it, in the plane or in space."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._cycles import Cycle
from .._forest import PersistenceForest
from .._jit import Array
from ._canvas import one_axes

_MOST_POINTS = {2: 200_000, 3: 10_000}  # more would be slow, and look no different


def draw_sample(forest: PersistenceForest, ax: Any) -> tuple[Any, Any]:
    """Return the axes and the sample's artist. A volume gets only its box."""
    dimension, complex_ = forest.dimension, forest._complex
    if dimension > 3:
        raise ValueError(f"Cycles can be drawn in 2D and 3D, but not in {dimension}D.")
    ax = one_axes(ax, spatial=dimension == 3)
    points, artist = complex_.frame.points, None
    if not complex_.shape:
        shown = points[:: 1 + len(points) // _MOST_POINTS[dimension]]
        size = np.clip(2000 / max(len(shown), 1), 0.3, 12)
        style = {"color": "0.35", "linewidths": 0, "rasterized": len(shown) > 5000}
        artist = ax.scatter(*shown.T, s=size, **style)
    elif dimension == 3:
        ax.auto_scale_xyz(*points[[0, -1]].T)
    elif len(complex_.values.cells):
        image = complex_.values.cells.reshape(complex_.shape)
        if getattr(forest._filtration, "superlevel", False):
            image = -image
        (top, left), (bottom, right) = points[[0, -1]]
        artist = ax.imshow(image, cmap="gray", extent=(left, right, bottom, top))
    ax.set_aspect("equal")
    return ax, artist


def draw_cycles(
    ax: Any, cycles: Sequence[Cycle], colors: Array, fill: float, **style: Any
) -> Any:
    """Draw the cycles as one artist, with interiors of the opacity `fill`."""
    if ax.name == "3d":
        return _surfaces(ax, cycles, colors, fill)
    from matplotlib.collections import PathCollection

    artist = PathCollection(
        [_outline(cycle) for cycle in cycles],
        facecolors=np.column_stack([colors, np.full(len(colors), fill)]),
        edgecolors=colors,
        joinstyle="round",
        **{"linewidths": 1.8 if len(cycles) <= 200 else 0.6, **style},
    )
    return ax.add_collection(artist, autolim=False)


def _outline(cycle: Cycle) -> Any:
    """Islands run clockwise, so a fill leaves them out."""
    from matplotlib.path import Path

    # An image's first axis runs down the page.
    points = cycle.points[:, ::-1] if cycle._geometry.complex.shape else cycle.points
    loops = [Path(points[[*loop, loop[0]]], closed=True) for loop in cycle.loops()]
    return Path.make_compound_path(*loops)


def _surfaces(ax: Any, cycles: Sequence[Cycle], colors: Array, fill: float) -> Any:
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    if not cycles:
        return None
    faces = [cycle.points[cycle.facets] for cycle in cycles]
    tints = np.column_stack([colors, np.full(len(colors), min(1.0, 3 * fill))])
    artist = Poly3DCollection(
        np.concatenate(faces),
        facecolors=tints.repeat([len(part) for part in faces], axis=0),
        linewidths=0,
        shade=True,
    )
    ax.add_collection(artist, autolim=False)
    return artist
