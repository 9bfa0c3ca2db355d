"""The public view of one hole or outline, and its forms for other programs."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import whole
from .._core.loops import find_loops
from .._core.paths import signed_area
from .._core.types import Indices, Int64Array, Numbers, Values
from .._utils import require
from ..complexes import Grid
from ._geometry import Geometry

if TYPE_CHECKING:
    import meshio


class Cycle:
    """The facets around one hole, with the cells inside it.

    Get one from :meth:`Bar.cycle`, :meth:`PersistenceForest.cycles_at` or
    :meth:`PersistenceForest.outline`; a functional receives one. Its arrays are built
    when they are read. In 2D it has a ``__geo_interface__``, so
    ``shapely.geometry.shape(cycle)`` is its interior with any islands cut out. There
    an image's x is the column and y the row.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> cycle = persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).bars[0].cycle()
    >>> cycle
    <Cycle: 4 facets around 2 cells, unsigned>
    >>> cycle.loops()
    [array([0, 1, 2, 3])]
    >>> cycle.points[cycle.facets].shape
    (4, 2, 2)
    """

    def __init__(self, geometry: Geometry, region: int, signed: bool) -> None:
        self._geometry = geometry
        self._region = int(region)
        self._signed = bool(signed)

    @property
    def signed(self) -> bool:
        """Whether a facet with the hole on both sides counts twice, or not at all."""
        return self._signed

    @property
    def bar_index(self) -> int | None:
        """The index of the cycle's bar in its forest, or None for an outline."""
        bars = self._geometry.bars()
        return None if bars is None else int(bars[self._region])

    @property
    def points(self) -> Values:
        """The coordinates that all indices refer to, read-only, (n_points, D).

        These are all the rows of the sample, and :attr:`vertices` are the cycle's own.
        For an image they are the pixels' corners. For a periodic sample they are
        shifted copies of its points, placed so that the cycle is in one piece.
        """
        points = self._geometry.complex.points().view()
        points.flags.writeable = False
        return points

    @property
    def vertices(self) -> Values:
        """The coordinates of the cycle's own points, each once, (n_vertices, D)."""
        return self.locate(np.unique(self.facets))

    @property
    def values(self) -> Numbers:
        """The values of the interior's cells, with the sign that the caller gave them.

        For an image this is ``image[cycle.pixels]``. Otherwise it has one value for
        each row of :attr:`interior`, which for a cloud is the radius that fills the
        cell.
        """
        complex_ = self._geometry.complex
        if isinstance(complex_, Grid):
            return complex_.pictures[0].pixels[self.pixels]
        values = complex_.cell_values().take(self._cells())
        return 0.0 - values if complex_.facts.negated else values

    @property
    def rows(self) -> Int64Array:
        """For each of :attr:`points`, its row in the caller's sample.

        Only in a periodic sample is that not the point's own index. Behind a step such
        as a resampler, the sample is that step's output.
        """
        return self._geometry.source_rows()

    @property
    def facets(self) -> Int64Array:
        """The cycle, as one row of indices into :attr:`points` per facet.

        In 2D each edge has the interior on its left. In 3D each face runs
        counter-clockwise as seen from outside the interior.
        """
        return self._geometry.complex.rows(self._corners())

    @property
    def interior(self) -> Int64Array:
        """The cells of the hole, islands excluded, as rows of indices.

        Simplices are positively oriented, and pixels run counter-clockwise. The
        eight corners of a voxel are in lexicographic order.
        """
        complex_ = self._geometry.complex
        return complex_.rows(complex_.cell_corners(self._cells()))

    @property
    def pixels(self) -> tuple[Int64Array, ...]:
        """For an image, the interior as an index: ``image[cycle.pixels]``."""
        if not isinstance(self._geometry.complex, Grid):
            raise AttributeError("Only cycles in images have pixels; use .interior.")
        return self._geometry.complex.pixels(self._cells())

    def locate(self, indices: ArrayLike) -> Values:
        """Return ``points[indices]``, without listing all the corners of an image."""
        return self._geometry.complex.points(np.asarray(indices))

    def loops(self) -> list[Int64Array]:
        """Return the closed walks along the cycle in 2D, an outer one first.

        Each is an array of indices into :attr:`points` that does not repeat its
        start. A walk has the interior on its left, and keeps close to the void: around
        a hole it takes the leftmost turn, and around an outline the rightmost.
        """
        complex_ = self._geometry.complex
        if complex_.facts.space.dimension != 2:
            raise ValueError(
                f"Loops exist only in 2D, but this cycle is in "
                f"{complex_.facts.space.dimension}D. Use cycle.facets."
            )
        (loops,) = self._geometry.loops([self._region], self._signed)
        return list(map(complex_.rows, loops.each()))

    def to_mesh(self) -> "meshio.Mesh":
        """Return the facets as a ``meshio.Mesh``, for ParaView or Blender.

        It has only the points that it uses, and their :attr:`rows` as the point data
        ``"row"``. Triangles face outwards, and a volume's squares are cut in two. A 2D
        cycle gives lines at z = 0. Write it with ``mesh.write("cavity.vtu")``.
        """
        return as_mesh(self._geometry, self._corners())

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return as_geojson(self._geometry, self._region)

    def _cells(self) -> Int64Array:
        return self._geometry.interior(self._region)

    def _corners(self) -> Indices:
        sides = self._geometry.cycle(self._region, self._signed)
        return self._geometry.complex.side_corners(sides)

    def __repr__(self) -> str:
        kind = "signed" if self._signed else "unsigned"
        n_facets, n_cells = len(self._corners()), len(self._cells())
        cells = "1 cell" if n_cells == 1 else f"{n_cells} cells"
        return f"<Cycle: {n_facets} facets around {cells}, {kind}>"


_CELL_TYPES = {2: "line", 3: "triangle"}


def as_mesh(geometry: Geometry, corners: Indices) -> Any:
    complex_ = geometry.complex
    dimension = complex_.facts.space.dimension
    if dimension > 3:
        raise ValueError(f"Meshes are 2D or 3D, but this cycle is in {dimension}D.")
    meshio = require("meshio", "Meshes need", "mesh")
    if corners.shape[1] == 4:  # STL and OFF cannot hold a volume's squares.
        corners = corners[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    used, facets = np.unique(corners, return_inverse=True)
    rows = complex_.rows(used)
    if complex_.facts.space.periodic:
        rows = geometry.source_rows()[rows]
    points = np.pad(geometry.locate(used), [(0, 0), (0, 3 - dimension)])
    cells = _CELL_TYPES[corners.shape[1]], facets.reshape(corners.shape).astype("i4")
    return meshio.Mesh(points, [cells], point_data={"row": rows.astype(np.int32)})


def as_geojson(geometry: Geometry, region: int) -> dict[str, Any]:
    """Return a region's interior as a valid Polygon or MultiPolygon."""
    complex_ = geometry.complex
    if complex_.facts.space.dimension != 2:
        raise AttributeError("Only cycles in 2D are polygons. Use cycle.to_mesh().")
    edges = complex_.side_corners(geometry.cycle(region, False))
    # Leftmost turns keep each walk to one part. Cut where it touches itself, a walk
    # gives simple rings, and those that run counter-clockwise are shells.
    walks = find_loops(edges, whole(len(edges)), complex_.coordinates, True).each()
    rings = [geometry.locate(ring) for walk in walks for ring in _simple_rings(walk)]
    areas = [signed_area(ring) for ring in rings]
    shells = sorted((k for k, a in enumerate(areas) if a > 0), key=areas.__getitem__)
    polygons = {k: [rings[k]] for k in shells}
    lows = np.array([rings[k].min(axis=0) for k in shells])
    highs = np.array([rings[k].max(axis=0) for k in shells])
    for ring in (ring for ring, area in zip(rings, areas, strict=True) if area < 0):
        # An island belongs to the smallest shell around it.
        point = ring[:2].mean(axis=0)
        boxed = np.flatnonzero(((lows <= point) & (point <= highs)).all(axis=1))
        *smaller, largest = [shells[k] for k in boxed] or shells[-1:]
        inside = (k for k in smaller if _contains(rings[k], point))
        polygons[next(inside, largest)].append(ring)

    # An image's x is its second axis. Reversing a ring too keeps its orientation.
    step = -1 if isinstance(complex_, Grid) else 1
    coordinates = [
        [[*map(tuple, np.vstack([r, r[:1]])[::step, ::step].tolist())] for r in polygon]
        for polygon in reversed(polygons.values())
    ]
    if len(coordinates) == 1:
        return {"type": "Polygon", "coordinates": coordinates[0]}
    return {"type": "MultiPolygon", "coordinates": coordinates}


def _simple_rings(walk: Indices) -> Iterator[Indices]:
    path: dict[int, int] = {}  # each vertex since the start, with its place
    for vertex in [*walk.tolist(), int(walk[0])]:
        if vertex in path:
            ring = [path.popitem()[0] for _ in range(len(path) - path[vertex])]
            yield np.array(ring[::-1], dtype=np.int32)
        path[vertex] = len(path)


def _contains(ring: Values, point: Values) -> bool:
    z = (ring - point) @ [1, 1j]
    return bool(np.angle(np.roll(z, -1) * z.conj()).sum() > np.pi)
