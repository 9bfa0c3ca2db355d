"""Draw a sample, and cycles over it, in the plane or in space."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from .._core.types import Values
from .._cycles import Cycle
from .._forest import PersistenceForest
from ..complexes import Backdrop
from ._canvas import keep_readable, one_axes, styled

_MOST_POINTS = {2: 200_000, 3: 10_000}  # more would be slow, and look no different


def backdrop_of(forest: PersistenceForest) -> Backdrop:
    """Return what lies behind a forest's cycles, with no more points than show.

    Those lie as they do on the page.
    """
    if forest.dimension > 3:
        raise ValueError(
            f"Cycles can be drawn in 2D and 3D, but not in {forest.dimension}D."
        )
    backdrop = forest.backdrop()
    if backdrop.points is None or backdrop.rows is None:
        return backdrop
    step = max(1, -(-len(backdrop.points) // _MOST_POINTS[forest.dimension]))
    points = on_page(backdrop.points[::step], backdrop)
    return backdrop._replace(points=points, rows=backdrop.rows[::step])


def on_page(points: Values, backdrop: Backdrop) -> Values:
    """Put the coordinate that runs across the page first."""
    return points[..., ::-1] if backdrop.raster and points.shape[-1] == 2 else points


def cell_edges(lattice: Values) -> Values:
    """Return the edges of the cell that some vectors span, as (n, 2, D)."""
    steps = np.eye(len(lattice))
    corners = np.array(list(product((0, 1), repeat=len(lattice))))
    edges = [(c, c + step) for c in corners for step in steps if not c @ step]
    return np.array(edges) @ lattice


def joined(paths: Sequence[Values] | Values, dimension: int) -> Values:
    """Return paths as one, with a row of NaN after each."""
    gap = np.full((1, dimension), np.nan)
    return np.vstack([gap[:0], *(part for path in paths for part in (path, gap))])


def loops_of(
    cycle: Cycle, forest: PersistenceForest, backdrop: Backdrop
) -> list[Values]:
    """Return a planar cycle's closed loops as they lie on the page."""
    loops = (cycle.locate(np.append(loop, loop[:1])) for loop in cycle.loops())
    return [on_page(forest.to_shape(loop), backdrop) for loop in loops]


def faces_of(cycle: Cycle, forest: PersistenceForest) -> Values:
    return forest.to_shape(cycle.locate(cycle.facets))


class Scene:
    """Axes that show a sample, over which cycles can be drawn. A volume is a box."""

    def __init__(
        self, forest: PersistenceForest, ax: Any, style: Mapping[str, Any] | None = None
    ) -> None:
        self.forest = forest
        self.backdrop = backdrop_of(forest)
        self.ax = ax = one_axes(ax, spatial=forest.dimension == 3)
        self.sample = None
        points, image, box, lattice, _, raster = self.backdrop
        if points is not None:
            size = np.clip(2000 / max(len(points), 1), 0.3, 12)
            own = {"s": size, "linewidth": 0, "color": "0.35"}
            own["rasterized"] = len(points) > 5000
            self.sample = ax.scatter(*points.T, **styled(own, style, "scatter"))
        if lattice is not None:
            edges = joined(cell_edges(lattice), len(lattice))
            ax.plot(*edges.T, color="0.6", linewidth=0.8)
        if image is not None and box is not None:
            if image.ndim == 3:
                ax.auto_scale_xyz(*box.T)
            elif image.size:
                (top, left), (bottom, right) = box
                own = {"cmap": "gray", "extent": (left, right, bottom, top)}
                self.sample = ax.imshow(image.astype(np.float64), **styled(own, style))
        if raster and forest.dimension == 2 and not ax.yaxis_inverted():
            ax.invert_yaxis()
        ax.set_aspect("equal")
        keep_readable(ax)

    def draw(
        self,
        cycles: Sequence[Cycle],
        colors: Values,
        fill: float,
        style: Mapping[str, Any] | None = None,
    ) -> Any:
        """Draw the cycles as one artist, with interiors of the opacity `fill`."""
        ax = self.ax
        if ax.name == "3d":
            faces = [faces_of(cycle, self.forest) for cycle in cycles]
            return _surfaces(ax, faces, colors, fill, style)
        from matplotlib.collections import PathCollection
        from matplotlib.path import Path

        own = {
            "facecolor": np.column_stack([colors, np.full(len(colors), fill)]),
            "edgecolor": colors,
            "joinstyle": "round",
            "linewidth": 1.8 if len(cycles) <= 200 else 0.6,
        }
        # Islands run clockwise, so a fill leaves them out.
        paths = [
            Path.make_compound_path(*(Path(loop, closed=True) for loop in loops))
            for loops in (
                loops_of(cycle, self.forest, self.backdrop) for cycle in cycles
            )
        ]
        artist = PathCollection(paths, **styled(own, style))
        ax.add_collection(artist, autolim=False)
        for path in paths:  # a crystal's cages may reach out of its cell
            ax.update_datalim(path.vertices)
        ax.autoscale_view()
        return artist


def _surfaces(
    ax: Any,
    faces: list[Values],
    colors: Values,
    fill: float,
    style: Mapping[str, Any] | None,
) -> Any:
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    if not sum(map(len, faces)):
        return None
    tints = np.column_stack([colors, np.full(len(colors), min(1.0, 3 * fill))])
    tints = tints.repeat([len(part) for part in faces], axis=0)
    artist = Poly3DCollection(np.concatenate(faces), facecolors=tints, shade=True)
    artist.set(**styled({"linewidth": 0}, style))
    ax.add_collection(artist, autolim=False)
    ax.auto_scale_xyz(*np.concatenate(faces).reshape(-1, 3).T, had_data=True)
    ax.set_aspect("equal")
    return artist
