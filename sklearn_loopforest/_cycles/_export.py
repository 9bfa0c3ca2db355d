"""Cycles in the forms that other programs read."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._core.arrays import Indices, Values, whole
from .._core.loops import find_loops
from .._utils import require
from ..complexes import Grid
from ._geometry import Geometry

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
    areas = [_area(ring) for ring in rings]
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


def _area(ring: Values) -> float:
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2


def _contains(ring: Values, point: Values) -> bool:
    z = (ring - point) @ [1, 1j]
    return bool(np.angle(np.roll(z, -1) * z.conj()).sum() > np.pi)
