"""The complex of an image or a volume, whose mesh is implied by its shape.

Cells are numbered in the image with a frame around it, so every pixel
has all its neighbours. The frame and any missing pixels are the outside. The facet
below cell c along an axis has the number D * c + axis, and the lower cell is its first.
"""

import math
from copy import copy
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from .._geometry.triangulation import unit_for
from .._types import Complexes, Flags, Indices, Longs, Numbers, Values, owned
from . import _pixel_sums as sums
from ._base import Complex, narrowed
from ._crofton import add_crossings, crossing_weights
from ._pixel_order import falling_pixels, framed, framed_shape, inside_frame
from ._records import Backdrop, CellGraph, Holes, Record, Sides, Space, Tally

# Ties are broken on a copy of the image. In these dtypes it keeps large scans small.
_NARROW = {"?": np.uint8, "B": np.uint8, "H": np.uint16}
_NO_VERTICES = np.empty((0, 0))
_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
_CELL_CORNERS = {2: _SQUARE, 3: list(product((0, 1), repeat=3))}
# For each axis, the corners of the facet whose normal points along that axis.
_FACET_CORNERS = {
    2: [[(0, 0), (0, 1)], [(1, 0), (0, 0)]],
    3: [
        [(0, u, v) for u, v in _SQUARE],
        [(v, 0, u) for u, v in _SQUARE],
        [(u, v, 0) for u, v in _SQUARE],
    ],
}


class _Shape(NamedTuple):
    """All that follows from an image's shape and spacing."""

    unit: float
    raster: sums.Raster
    corner_steps: Longs  # between neighbouring vertices


@lru_cache(64)
def _shape_of(shape: tuple[int, ...], spacing: tuple[float, ...]) -> _Shape:
    unit = unit_for(max(spacing))
    sides = tuple(length / unit for length in spacing)
    steps, corner_steps = (
        tuple(math.prod(counts[k + 1 :]) for k in range(len(shape)))
        for counts in (framed_shape(shape), [n + 1 for n in shape])
    )
    raster = sums.Raster(shape, steps, sides, math.prod(sides))
    return _Shape(unit, raster, np.array(corner_steps))


class Grid(Complex):
    noise = 0.0
    raster = True
    origin: Values | float = 0.0  # where the first pixel is centred
    source: "Grid | None" = None  # Plots show this image, from which ours was derived.

    def __init__(
        self,
        image: Numbers,
        spacing: tuple[float, ...],
        negated: bool,
        missing: Flags | None,
        boundary: str,
    ) -> None:
        """Keep an image, in its own dtype. The values are it, or its negative."""
        self._image, self._spacing = image, spacing
        self.negated, self._missing = negated, missing
        self.space = Space(image.ndim, boundary=boundary)
        self.unit, self._raster, self._corner_steps = _shape_of(image.shape, spacing)

    def graph(self) -> CellGraph:
        n_cells = self._raster.steps[0] * (len(self._image) + 2)
        ranked = falling_pixels(self._image, self.negated, self._missing)
        return CellGraph(n_cells, self._raster.steps, *ranked)

    def cell_values(self) -> Values:
        # A facet of the outside enters with its pixel, as if the outside came last.
        values = framed(self._image, self._missing, np.float64, np.nan).ravel()
        return np.nan_to_num(0.0 - values if self.negated else values, False, np.inf)

    def tally(self, holes: Holes) -> Tally:
        # No two parts share a first corner, so their centroids never decide.
        n = len(holes.parents) + 1
        tally = Tally(np.zeros((n, 3)), np.zeros(n, np.int32), _NO_VERTICES)
        sums.tally(self._raster[:], holes.of_cell, holes.ends, *tally[:2])
        return tally

    def tie_sums(self, of_cell: Indices, rows: Indices, n_rows: int) -> Values:
        dtype = _NARROW.get(self._image.dtype.char, np.float32)
        with np.errstate(over="ignore"):
            pixels = framed(self._image, None, dtype, 0).reshape(-1)
        width = 2 + self.space.dimension * (self.space.dimension + 3) // 2
        table = np.zeros((n_rows + 1, width))
        sign = -1.0 if self.negated else 1.0
        sums.tie_sums(self._raster[:], of_cell, rows, pixels, sign, table)
        return table

    def centre(self) -> Values:
        if self._missing is None:
            return np.multiply(self._image.shape, self._raster.sides) / 2
        return self.spread()[0] + np.divide(self._raster.sides, 2)

    def tie_order_keys(self, holes: Holes) -> tuple[np.ndarray, ...]:
        """Order holes as a sweep over listed facets would number them."""
        n = len(holes.parents)
        facets, alone = np.full(n, -1), np.ones(n, bool)
        sums.last_facets(self._raster, holes, self.cell_values(), facets, alone)
        return facets, alone, np.where(alone, holes.starts, holes.ends)

    @cached_property
    def points(self) -> Values:
        count = math.prod(n + 1 for n in self._image.shape)
        return self.locate(np.arange(count, dtype=np.int32))

    def rows(self, vertices: Indices) -> Longs:
        return vertices.astype(np.int64)

    def coordinates(self, vertices: Indices) -> Values:
        return (self.locate(vertices) - self.origin) / self.unit

    def points_at(self, rows: Longs) -> Values:
        return self.locate(rows.astype(np.int32))

    def locate(self, vertices: Indices) -> Values:
        places = np.empty((*vertices.shape, self.space.dimension))
        flat = places.reshape(-1, self.space.dimension)
        sums.locate(self._raster, self._spacing, vertices.ravel(), flat)
        return places + self.origin

    def _first_corners(self, cells: Longs) -> Indices:
        corners = np.empty(len(cells), np.int32)
        sums.first_corners(self._raster, cells, corners)
        return corners

    def cell_corners(self, cells: Longs) -> Indices:
        offsets = np.array(_CELL_CORNERS[self.space.dimension]) @ self._corner_steps
        return self._first_corners(cells)[:, None] + offsets.astype(np.int32)

    def side_corners(self, sides: Longs) -> Indices:
        dimension = self.space.dimension
        ahead = np.array(_FACET_CORNERS[dimension]) @ self._corner_steps
        back = ahead[:, np.arange(ahead.shape[1]) ^ 1]
        offsets = np.stack([ahead, back], axis=1).reshape(2 * dimension, -1)
        cells, kinds = np.divmod(sides, 2 * dimension)
        corners = offsets.astype(np.int32).take(kinds, axis=0)
        corners += self._first_corners(cells)[:, None]
        return corners

    def sides_of(self, holes: Holes, signed: bool, cells: Longs, region: int) -> Sides:
        return self._sides(holes.of_cell, cells, region)

    def _sides(self, of_cell: Indices, cells: Longs, region: int) -> Sides:
        found = Sides.with_room(2 * self.space.dimension * len(cells) + 1)
        n = sums.list_sides(self._raster[:], of_cell, cells, region, found)
        return found.first(n)

    def outside_sides(self, labels: Indices, radii: Values, signed: bool) -> Sides:
        inland = self._sides(labels, np.flatnonzero(labels < len(radii)), 0)
        return inland._replace(numbers=inland.numbers ^ 1)

    def pixels(self, cells: Longs) -> tuple[Longs, ...]:
        places = np.unravel_index(np.sort(cells), framed_shape(self._image.shape))
        return tuple(place - 1 for place in places)

    def given_values(self, cells: Longs) -> Numbers:
        places = np.unravel_index(cells, framed_shape(self._image.shape))
        return self._image[tuple(place - 1 for place in places)]

    def sizes_of(self, cells: Longs) -> Values:
        return np.full(len(cells), self._raster.volume)

    def as_image(self, of_cell: Indices) -> Indices:
        whole = of_cell[:-1].reshape(framed_shape(self._image.shape))
        return whole[inside_frame(self._image.shape)].copy()

    def backdrop(self) -> Backdrop:
        if self.source is not None:
            return self.source.backdrop()
        box = (
            np.array([[0] * self._image.ndim, self._image.shape]) - 0.5
        ) * self._spacing
        if self._missing is None:
            return Backdrop(image=self._image, box=box, raster=True)
        return Backdrop(
            image=np.ma.array(self._image, mask=self._missing), box=box, raster=True
        )

    def side_sizes(self, sides: Longs) -> Values:
        sizes = self._raster.volume / np.array(self._raster.sides)
        return sizes.take((sides >> 1) % self.space.dimension)

    def cycle_sizes(self, holes: Holes, signed: bool) -> Values:
        n = len(holes.parents) + 1
        table = np.zeros((n, 1))
        sums.cycle_sizes(self._raster[:], holes.of_cell, table)
        return table

    def smooth_sizes(self, of_cell: Indices, n_regions: int) -> Values | None:
        if self.space.boundary == "staircase":
            return None
        table, raster = np.zeros((n_regions + 1, 1)), self._raster
        add_crossings(raster.steps, crossing_weights(raster.sides), of_cell, table)
        return table

    def as_staircase(self) -> "Grid":
        twin = copy(self)
        twin.space = self.space._replace(boundary="staircase")
        return twin

    def sizes(self, of_cell: Indices, n_regions: int) -> Values:
        table = np.zeros((n_regions + 1, 1))
        sums.sizes(self._raster[:], of_cell, table)
        return table

    def first_moments(self, of_cell: Indices, n_regions: int) -> Values:
        table = np.zeros((n_regions + 1, self.space.dimension))
        sums.first_moments(self._raster[:], of_cell, table)
        return table

    def second_moments(self, of_cell: Indices, centroids: Values) -> Values:
        table = np.zeros((len(centroids), math.comb(self.space.dimension + 1, 2)))
        sums.second_moments(self._raster[:], of_cell, centroids, table)
        return table

    def planar_moments(
        self, of_cell: Indices, centroids: Values, radii: Values, order: int
    ) -> Complexes:
        table = np.zeros((len(centroids), order + 1), np.complex128)
        mixing = sums.pixel_mixing(self._raster.sides, order)
        sums.planar_moments(self._raster[:], of_cell, centroids, radii, mixing, table)
        return table

    def turning(self, holes: Holes, signed: bool) -> Values:
        table = np.zeros((len(holes.parents) + 1, 2))
        sums.turning(self._raster, holes.of_cell, sums.corner_changes(), table)
        return table

    @property
    def n_points(self) -> int:
        return int(np.ma.count(self.backdrop().image))

    @property
    def size(self) -> float:
        lost = 0 if self._missing is None else np.count_nonzero(self._missing)
        return float(self._image.size - lost) * math.prod(self._spacing)

    def spread(self) -> tuple[Values, float]:
        mean, variance = np.zeros(self.space.dimension), 0.0
        for axis, side in enumerate(self._raster.sides):
            others = tuple(k for k in range(self._image.ndim) if k != axis)
            counts = np.ones(self._image.shape[axis])
            if self._missing is not None:
                counts = np.count_nonzero(~self._missing, axis=others)
            centres = np.arange(len(counts)) * side
            shares = counts / max(counts.sum(), 1)
            mean[axis] = shares @ centres
            variance += shares @ (centres - mean[axis]) ** 2
        return mean, math.sqrt(variance)

    def record(self) -> Record:
        return {
            "kind": "grid",
            "image": narrowed(self._image),
            "spacing": np.array(self._spacing),
            "negated": self.negated,
            "source": self.source and self.source.record(),
            "origin": self.origin,
            "boundary": self.space.boundary,
            "missing": None if self._missing is None else np.packbits(self._missing),
        }

    @classmethod
    def from_record(cls, record: Record) -> Self:
        image = owned(record["image"], record["image"].dtype)
        missing = record["missing"]
        if missing is not None:
            missing = np.unpackbits(missing, count=image.size).reshape(image.shape) > 0
        spacing = tuple(record["spacing"].tolist())
        grid = cls(image, spacing, record["negated"], missing, record["boundary"])
        grid.source = record["source"] and Grid.from_record(record["source"])
        grid.origin = record["origin"]
        return grid
