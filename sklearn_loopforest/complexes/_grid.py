"""The complex of images or volumes, whose mesh is implied by their shapes."""

import math
from collections.abc import Hashable, Sequence
from functools import reduce
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .._core.arrays import filled
from .._core.clouds import unit_for
from .._core.holes import Holes, Sides
from .._core.notes import sum_terms
from .._core.pixel_sums import corner_stencils, list_pixel_sides, staircase_stencil
from .._core.pixel_sweep import sweep_pixels
from .._core.rasters import (
    Rasters,
    depth_type,
    find_corners,
    framed_shape,
    inside_frames,
    lay_out_rasters,
    locate_vertices,
)
from .._core.ties import NARROW, Landmarks, Parts, add_pixels
from .._core.types import OUTSIDE, Flags, Indices, Int64Array, Numbers, Values
from .._utils import shared
from ._base import Backdrop, Complex, Facts, Space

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
        images, gaps, sources, *_ = zip(*pictures, strict=True)
        self._images, self._shapes = images, tuple([image.shape for image in images])
        self._gaps = {k: gap for k, gap in enumerate(gaps) if gap is not None}
        sides = tuple(x / unit for x in spacing)
        self.rasters = lay_out_rasters(self._shapes, border, sides)
        n_pixels = n_points = np.array([image.size for image in images])
        for k, missing in self._gaps.items():
            n_pixels[k] -= np.count_nonzero(missing)
        sizes = [0 if source is None else source.size for source in sources]
        if any(sizes):  # A derived field counts as the image that it came from.
            n_points = np.clip(sizes, n_pixels, n_pixels << len(spacing))
        self.dtype = reduce(np.promote_types, {image.dtype for image in images})
        self.facts = Facts(
            space=Space(len(spacing), boundary=options.boundary),
            units=np.array([unit] * count),
            noises=np.zeros(count),
            n_points=n_points,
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
        if len(self.pictures) == 1 or self.dtype.itemsize > 1:
            return sweep_pixels(self.rasters, self._depths(), self.dtype.itemsize)
        # Such a batch is small and soon gone, and nearly always needs these for ties.
        depths = self.tables["depths"] = self._depths()
        return sweep_pixels(self.rasters, depths, 1)

    def cell_values(self) -> Values:
        # A facet of the outside enters with its pixel, as if the outside came last.
        return self._cells(np.float64, np.inf, self.options.negated)

    def measure_parts(self, holes: Holes, parts: Parts, table: Values) -> Landmarks:
        centres = np.empty((len(self.pictures), 0))
        depths = np.empty(0, depth_type(self.dtype, self.rasters)[0])
        if table.shape[1] > NARROW:
            first = np.multiply(self.rasters.spacing, 0.5 + self.options.is_closed)
            kept, centres = self.tables.pop("depths", None), self.spread()[0] + first
            depths = self._depths() if kept is None else kept
        add_pixels(self.rasters, depths, holes, parts, table)
        return Landmarks(_NO_VERTICES, centres, self.facts.noises, self.rasters.axes)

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
        image, missing, source, _, corner = self.pictures[0]
        spacing = self.options.spacing
        if source is not None:
            image, missing, spacing = source, None, tuple(side / 2 for side in spacing)
        if missing is not None:
            image = np.ma.array(image, mask=missing)
        box = (np.array([[0] * image.ndim, image.shape]) - 0.5) * spacing + corner
        return Backdrop(image=image, box=box, raster=True)

    def pixels(self, cells: Int64Array) -> tuple[Int64Array, ...]:
        """Return some cells of the only image as an index into it."""
        shape, first, is_pixel = self._frame()
        cells = cells if is_pixel is None else cells[is_pixel[cells]]
        return np.unravel_index(np.sort(cells) - first, shape)

    @shared
    def _frame(self) -> tuple[tuple[int, ...], int, Flags | None]:
        """Return the framed shape, the first pixel's cell, and which cells are pixels.

        Only with a closed border can others be in a region, which is then an outline.
        """
        is_pixel, shape = None, framed_shape(tuple(self.rasters.shapes[0].tolist()))
        if self.options.is_closed:
            is_pixel = np.zeros(math.prod(shape), bool)
            self.as_image(is_pixel)[...] = True
        first = (1 + self.options.is_closed) * self.rasters.steps[0].sum()
        return shape, first, is_pixel

    def as_image(self, of_cell: Numbers) -> Numbers:
        """Return a view of the only image's pixels in an array of all cells."""
        (inner,) = inside_frames(self.rasters, of_cell, 0, 1)
        return inner[(slice(1, -1),) * inner.ndim] if self.options.is_closed else inner

    @shared
    def spread(self) -> tuple[Values, Values]:
        counts = self.rasters.shapes - 2 * self.options.is_closed
        sides = np.array(self.rasters.spacing)
        means = np.maximum(counts - 1, 0) / 2 * sides
        variances = means * (counts + 1) * sides / 6
        for k, missing in self._gaps.items():
            if not missing.all():
                means[k], variances[k] = _spread(~missing, sides)
        return means, np.sqrt(variances.sum(axis=1))

    def side_sizes(self, sides: Int64Array) -> Values:
        sizes = self.rasters.volume / np.array(self.rasters.spacing)
        return sizes.take((sides >> 1) % len(sizes))

    def cycle_sizes(self, holes: Holes, signed: bool) -> Values:
        stencil = staircase_stencil(self.rasters.spacing)
        return sum_terms(self.rasters, holes.of_cell, len(holes.parents), stencil)

    def solid(self, is_placed: bool) -> Rasters:
        return self.rasters

    def turning(self, holes: Holes, signed: bool) -> Values:
        regions = self.rasters, holes.of_cell, len(holes.parents)
        return np.hstack([sum_terms(*regions, each) for each in corner_stencils()])

    def _depths(self) -> Numbers:
        dtype, outside = depth_type(self.dtype, self.rasters)
        return self._cells(dtype, outside, not self.options.negated)

    def _cells(self, dtype: DTypeLike, outside: float, negative: bool) -> Numbers:
        """Return all the cells' pixels, or their negatives."""
        absent, stop = -outside if negative else outside, 0
        cells = filled(self.rasters.cell_starts[-1], absent, dtype)
        for _, run in groupby(self._shapes):
            first, stop = stop, stop + len(list(run))
            framed = inside_frames(self.rasters, cells, first, stop - first)
            _fill(framed, self._images[first:stop], self.options)
        for k, missing in self._gaps.items():
            (framed,) = inside_frames(self.rasters, cells, k, 1)
            _fill_gaps(framed, self._images[k], missing, absent, self.options)
        return np.subtract(0, cells, out=cells) if negative else cells

    def _corners(self, numbers: Int64Array, offsets: Int64Array) -> Indices:
        corners = np.empty((len(numbers), offsets.shape[1]), np.int32)
        find_corners(self.rasters, numbers, offsets, corners)
        return corners

    def _sides(self, of_cell: Indices, cells: Int64Array, region: int) -> Sides:
        found = Sides.with_room(2 * self.facts.space.dimension * len(cells) + 1)
        count = list_pixel_sides(self.rasters, of_cell, cells, region, found)
        return found.part(0, count)

    def _locate(self, vertices: Indices, spacing: tuple[float, ...]) -> Values:
        places = np.empty((vertices.size, len(spacing)))
        locate_vertices(
            self.rasters, vertices.ravel(), spacing, self.options.is_closed, places
        )
        return places.reshape(*vertices.shape, len(spacing))

    @shared
    def _all_points(self) -> Values:
        return self.points(np.arange(self.rasters.vertex_starts[-1]))


def _fill(cells: Numbers, images: Sequence[Numbers], options: GridOptions) -> None:
    """Copy images of one shape into their cells, all at once."""
    stack = np.array(images) if len(images) > 1 else images[0][None]
    if options.is_closed:
        axes = tuple(range(1, stack.ndim))
        cells[...] = _first_values(stack, axes, options.negated)
        cells = cells[:, *[slice(1, -1)] * len(axes)]
    cells[...] = stack


def _fill_gaps(
    cells: Numbers, image: Numbers, missing: Flags, absent: float, options: GridOptions
) -> None:
    """Mend the cells of one image with missing pixels."""
    if options.is_closed:
        cells[...] = border = _first_values(image[~missing], (0,), options.negated)
        absent = border if options.closes_gaps else absent
        cells = cells[*[slice(1, -1)] * image.ndim]
    cells[...] = image
    cells[missing] = absent


def _first_values(pixels: Numbers, axes: tuple[int, ...], negated: bool) -> Any:
    """Return the values that enter first, which a closed border takes."""
    first = np.max if negated else np.min
    return first(pixels, axes, keepdims=True) if pixels.size else 0


def _spread(present: Flags, sides: Values) -> Values:
    """Return the means and the variances of the pixels' centres, axis by axis."""
    axes, moments = set(range(present.ndim)), []
    for axis, side in enumerate(sides):
        counts = np.count_nonzero(present, tuple(axes - {axis}))
        centres, shares = np.arange(len(counts)) * side, counts / counts.sum()
        mean = shares @ centres
        moments.append((mean, shares @ (centres - mean) ** 2))
    return np.transpose(moments)
