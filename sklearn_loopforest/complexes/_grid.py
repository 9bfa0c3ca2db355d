"""The complex of images or volumes, whose mesh is implied by their shapes."""

import math
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .._core import pixel_sums
from .._core.clouds import unit_for
from .._core.crofton import add_crossings, crossing_weights
from .._core.holes import Holes, Sides
from .._core.pixel_sweep import sweep_pixels
from .._core.rasters import (
    ABSENT,
    find_corners,
    framed_shape,
    inside_frames,
    is_counted,
    lay_out_rasters,
    levels_by_counting,
    levels_by_ranking,
    locate_vertices,
)
from .._core.ties import Tally
from .._core.trees import totals_by
from .._core.types import (
    OUTSIDE,
    ComplexArray,
    Flags,
    Indices,
    Int64Array,
    Numbers,
    Values,
)
from .._utils import shared
from ._base import Backdrop, Complex, Facts, Space

# Ties are broken on a copy of the image. In these dtypes it keeps large scans small.
_NARROW = {"?": np.uint8, "B": np.uint8, "H": np.uint16}
_NO_VERTICES = np.empty((0, 0))
_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
_CELL_CORNERS = {2: np.array([_SQUARE]), 3: np.array([list(np.ndindex(2, 2, 2))])}


def _both_sides(*facets: list[Any]) -> Int64Array:
    """Take for each axis the facet whose normal points along it. Add its reverse."""
    ahead = np.array(facets)
    back = ahead[:, np.arange(ahead.shape[1]) ^ 1]
    return np.stack([ahead, back], axis=1).reshape(-1, *ahead.shape[1:]).copy()


_SIDE_CORNERS = {
    2: _both_sides([(0, 0), (0, 1)], [(1, 0), (0, 0)]),
    3: _both_sides(
        [(0, u, v) for u, v in _SQUARE],
        [(v, 0, u) for u, v in _SQUARE],
        [(u, v, 0) for u, v in _SQUARE],
    ),
}


class Picture(NamedTuple):
    """One image, in its own dtype. Missing pixels are 0."""

    pixels: Numbers
    missing: Flags | None = None
    source: Numbers | None = None  # Plots show this image, from which ours was derived.
    origin: Values | float = 0.0  # where the first pixel is centred, from the source's
    corner: Values | float = 0.0  # where the source's, or else our own, is centred


class GridOptions(NamedTuple):
    spacing: tuple[float, ...]
    negated: bool
    boundary: str
    # A closed border is one pixel wide, and enters first. Coordinates ignore it.
    is_closed: bool
    closes_gaps: bool = False  # Then missing pixels are part of that border.


class Grid(Complex):
    def __init__(self, pictures: Sequence[Picture], options: GridOptions) -> None:
        self.pictures, self.options = pictures, options
        self.tables: dict[Hashable, Any] = {}
        spacing, count = options.spacing, len(pictures)
        unit, border = unit_for(max(spacing)), 2 * options.is_closed
        shapes = [tuple(n + border for n in each.pixels.shape) for each in pictures]
        self.rasters = lay_out_rasters(shapes, tuple(side / unit for side in spacing))
        n_pixels = np.array([_count_present(each) for each in pictures])
        sources = [0 if each.source is None else each.source.size for each in pictures]
        self.facts = Facts(
            space=Space(len(spacing), boundary=options.boundary),
            units=np.full(count, unit),
            noises=np.zeros(count),
            n_points=np.clip(sources, n_pixels, 2 ** len(spacing) * n_pixels),
            sizes=n_pixels * math.prod(spacing),
            is_flat=np.zeros(count, bool),
            placements=[None] * count,
            negated=options.negated,
            build=options,
        )

    @classmethod
    def join(cls, parts: Sequence["Grid"]) -> "Grid":
        return cls([part.pictures[0] for part in parts], parts[0].options)

    def split(self) -> list["Grid"]:
        return [Grid([picture], self.options) for picture in self.pictures]

    def holes(self) -> Holes:
        rasters, dtype, negated = self.rasters, self._dtype(), self.options.negated
        if is_counted(dtype, rasters):
            levels = levels_by_counting(
                rasters, self._cells(np.int32, ABSENT), dtype, negated
            )
        else:
            levels = levels_by_ranking(rasters, self._signed_cells(not negated))
        return sweep_pixels(rasters, levels)

    def cell_values(self) -> Values:
        # A facet of the outside enters with its pixel, as if the outside came last.
        return self._signed_cells(self.options.negated)

    def tally(self, holes: Holes, is_tied: Flags) -> Tally:
        # No two parts share a first corner, so their centroids never decide.
        n = len(holes.parents) + 1
        sums, firsts = np.zeros((n, 3)), np.zeros(n, np.int32)
        pixel_sums.tally(self.rasters, holes.of_cell, holes.ends, sums, firsts)
        return Tally(sums, firsts, _NO_VERTICES, self.facts.noises)

    def tie_sums(self, of_cell: Indices, rows: Indices, table: Values) -> Values:
        with np.errstate(over="ignore"):
            pixels = self._cells(_NARROW.get(self._dtype().char, np.float32), 0)
        sign = -1.0 if self.options.negated else 1.0
        spacing = np.array(self.rasters.spacing)
        pixel_sums.tie_sums(self.rasters, of_cell, rows, pixels, sign, table)
        return self.spread()[0] + spacing / 2 + spacing * self.options.is_closed

    def cell_corners(self, cells: Int64Array) -> Indices:
        return self._corners(cells, _CELL_CORNERS[self.facts.space.dimension])

    def side_corners(self, sides: Int64Array) -> Indices:
        return self._corners(sides, _SIDE_CORNERS[self.facts.space.dimension])

    def sides_of(
        self, holes: Holes, signed: bool, cells: Int64Array, region: int
    ) -> Sides:
        return self._sides(holes.of_cell, cells, region)

    def outline_sides(self, of_cell: Indices, radii: Values, signed: bool) -> Sides:
        return self._sides(of_cell, np.flatnonzero(of_cell != OUTSIDE), 0)

    def coordinates(self, vertices: Indices) -> Values:
        return self._locate(vertices, self.rasters.spacing)

    def rows(self, vertices: Indices) -> Int64Array:
        return vertices.astype(np.int64)

    def points(self, rows: Int64Array | None = None) -> Values:
        if rows is None:
            return self._all_points()
        places = self._locate(rows.astype(np.int32), self.options.spacing)
        return places + self.pictures[0].origin + self.pictures[0].corner

    def backdrop(self) -> Backdrop:
        ((image, missing, source, _, corner),), spacing = (
            self.pictures,
            self.options.spacing,
        )
        if source is not None:
            image, missing, spacing = source, None, tuple(side / 2 for side in spacing)
        if missing is not None:
            image = np.ma.array(image, mask=missing)
        box = (np.array([[0] * image.ndim, image.shape]) - 0.5) * spacing + corner
        return Backdrop(image=image, box=box, raster=True)

    def pixels(self, cells: Int64Array) -> tuple[Int64Array, ...]:
        """Return some cells of the only image as an index into it."""
        shape = framed_shape(tuple(self.rasters.shapes[0].tolist()))
        places = (
            np.array(np.unravel_index(np.sort(cells), shape))
            - 1
            - self.options.is_closed
        )
        inside = (places.T >= 0) & np.less(places.T, self.pictures[0].pixels.shape)
        return tuple(places[:, inside.all(axis=1)])  # An outline takes in a border.

    def as_image(self, of_cell: Numbers) -> Numbers:
        """Return a view of the only image's pixels in an array of all cells."""
        (inner,) = inside_frames(self.rasters, of_cell, 0, 1)
        return inner[(slice(1, -1),) * inner.ndim] if self.options.is_closed else inner

    @shared
    def spread(self) -> tuple[Values, Values]:
        spacing = self.rasters.spacing
        spreads = [
            _spread_of_all(pixels.shape, spacing)
            if missing is None
            else _spread(~missing, spacing)
            for pixels, missing, *_ in self.pictures
        ]
        return np.array([mean for mean, _ in spreads]), np.array(
            [r for _, r in spreads]
        )

    def side_sizes(self, sides: Int64Array) -> Values:
        sizes = self.rasters.volume / np.array(self.rasters.spacing)
        return sizes.take((sides >> 1) % len(sizes))

    def cycle_sizes(self, holes: Holes, signed: bool) -> Values:
        table = np.zeros((len(holes.parents) + 1, 1))
        pixel_sums.cycle_sizes(self.rasters, holes.of_cell, table)
        return table

    def smooth_sizes(self, of_cell: Indices, n_regions: int) -> Values:
        """Tabulate the sizes of the smooth boundaries that staircases stand for."""
        table = np.zeros((n_regions + 1, 1))
        add_crossings(
            self.rasters, crossing_weights(self.rasters.spacing), of_cell, table
        )
        return table

    def integral(
        self, of_cell: Indices, n_regions: int, field: Values | None = None
    ) -> Values:
        if field is not None:
            return totals_by(of_cell, self.rasters.volume * field, n_regions)
        table = np.zeros((n_regions + 1, 1))
        pixel_sums.count_cells(of_cell, table)
        table *= self.rasters.volume
        return table

    def first_moments(self, of_cell: Indices, n_regions: int) -> Values:
        table = np.zeros((n_regions + 1, self.facts.space.dimension))
        pixel_sums.first_moments(self.rasters, of_cell, table)
        return table

    def second_moments(self, of_cell: Indices, centroids: Values) -> Values:
        table = np.zeros((len(centroids), math.comb(self.facts.space.dimension + 1, 2)))
        pixel_sums.second_moments(self.rasters, of_cell, centroids, table)
        return table

    def planar_moments(
        self, of_cell: Indices, centroids: Values, radii: Values, order: int
    ) -> ComplexArray:
        table = np.zeros((len(centroids), order + 1), np.complex128)
        mixing = pixel_sums.pixel_mixing(self.rasters.spacing, order)
        pixel_sums.planar_moments(
            self.rasters, of_cell, centroids, radii, mixing, table
        )
        return table

    def turning(self, holes: Holes, signed: bool) -> Values:
        table = np.zeros((len(holes.parents) + 1, 2))
        pixel_sums.turning(
            self.rasters, holes.of_cell, pixel_sums.corner_changes(), table
        )
        return table

    def _dtype(self) -> np.dtype[Any]:
        return np.result_type(*{picture.pixels.dtype for picture in self.pictures})

    def _cells(self, dtype: DTypeLike, absent: float) -> Numbers:
        """Return all the cells' pixels, with `absent` for the outside."""
        cells = np.full(self.rasters.cell_starts[-1], absent, dtype)
        first = 0
        for _, run in groupby(self.pictures, lambda each: each.pixels.shape):
            pictures = list(run)
            framed = inside_frames(self.rasters, cells, first, len(pictures))
            _fill(framed, pictures, absent, self.options)
            first += len(pictures)
        return cells

    def _signed_cells(self, negative: bool) -> Values:
        """Return the pixels or their negatives, with infinity for the outside."""
        cells = self._cells(np.float64, -np.inf if negative else np.inf)
        return np.subtract(0.0, cells, out=cells) if negative else cells

    def _corners(self, numbers: Int64Array, offsets: Int64Array) -> Indices:
        corners = np.empty((len(numbers), offsets.shape[1]), np.int32)
        find_corners(self.rasters, numbers, offsets, corners)
        return corners

    def _sides(self, of_cell: Indices, cells: Int64Array, region: int) -> Sides:
        found = Sides.with_room(2 * self.facts.space.dimension * len(cells) + 1)
        return found.part(
            0, pixel_sums.list_sides(self.rasters, of_cell, cells, region, found)
        )

    def _locate(self, vertices: Indices, spacing: tuple[float, ...]) -> Values:
        places = np.empty((vertices.size, len(spacing)))
        locate_vertices(
            self.rasters, vertices.ravel(), spacing, self.options.is_closed, places
        )
        return places.reshape(*vertices.shape, len(spacing))

    @shared
    def _all_points(self) -> Values:
        return self.points(np.arange(self.rasters.vertex_starts[-1]))


def _fill(
    cells: Numbers, pictures: list[Picture], absent: float, options: GridOptions
) -> None:
    """Copy images of one shape into their cells, all at once."""
    pixels = [each.pixels for each in pictures]
    stack = np.array(pixels) if len(pixels) > 1 else pixels[0][None]
    inner = cells
    if options.is_closed:
        inner = cells[(slice(None), *[slice(1, -1)] * (cells.ndim - 1))]
        first = np.max if options.negated else np.min
        if stack.size:
            cells[...] = first(stack, tuple(range(1, stack.ndim)), keepdims=True)
        for k, (image, missing, *_) in enumerate(pictures):
            if missing is not None or not image.size:
                present = image if missing is None else image[~missing]
                cells[k] = first(present) if present.size else 0
    inner[...] = stack
    for k, picture in enumerate(pictures):
        if picture.missing is not None:
            inner[k][picture.missing] = (
                cells[k].flat[0] if options.closes_gaps else absent
            )


def _count_present(picture: Picture) -> int:
    lost = 0 if picture.missing is None else np.count_nonzero(picture.missing)
    return picture.pixels.size - int(lost)


@lru_cache(256)
def _spread_of_all(
    shape: tuple[int, ...], spacing: tuple[float, ...]
) -> tuple[Values, float]:
    return _weighted_spread([np.ones(n) for n in shape], spacing)


def _spread(present: Flags, spacing: tuple[float, ...]) -> tuple[Values, float]:
    axes = set(range(present.ndim))
    counts = [np.count_nonzero(present, tuple(axes - {axis})) for axis in sorted(axes)]
    return _weighted_spread(counts, spacing)


def _weighted_spread(
    counts: list[Numbers], spacing: tuple[float, ...]
) -> tuple[Values, float]:
    """Take for each axis the number of pixels in each slice across it."""
    mean, variance = np.zeros(len(spacing)), 0.0
    for axis, side in enumerate(spacing):
        centres = np.arange(len(counts[axis])) * side
        shares = counts[axis] / max(counts[axis].sum(), 1)
        mean[axis] = shares @ centres
        variance += shares @ (centres - mean[axis]) ** 2
    return mean, math.sqrt(variance)
