"""Lay a batch of images out as cells, and sort those by falling value.

Cells are numbered image by image, each with a frame around it, so every pixel has all
its neighbours. The frame and any missing pixels are the outside. The facet below cell c
along an axis has the number D * c + axis, and the lower cell is its first.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .arrays import rows_of, sample_of, starts_of
from .jit import compiled, helper, prefetch, unsigned
from .sorting import ranking
from .types import Indices, Int64Array, Numbers, Values, as_c_array

# For each dtype that is sorted by counting: its least value and its number of values.
_COUNTED = {"?": (0, 2), "B": (0, 256), "b": (-128, 256)}
_COUNTED |= {"H": (0, 2**16), "h": (-(2**15), 2**16)}
ABSENT = 2**16


class Rasters(NamedTuple):
    """The layout of images of any shapes, whose pixels have one size."""

    # This is in working coordinates. A tuple's length compiles as a constant, so loops
    # over the axes unroll.
    spacing: tuple[float, ...]
    volume: float
    shapes: Int64Array  # (n_images, D)
    steps: Int64Array  # (n_images, D): between the numbers of neighbouring cells
    cell_starts: Int64Array
    vertex_starts: Int64Array


class Raster(NamedTuple):
    """One image's layout, for kernels. In 2D the second axis is also the third."""

    spacing: tuple[float, ...]
    volume: float
    shape: tuple[int, int, int]
    steps: tuple[int, int, int]
    first_cell: int
    first_vertex: int


class Levels(NamedTuple):
    """The cells of each image by falling value. All other cells are the outside."""

    order: Indices
    bounds: Indices  # where in `order` the cells of each value begin, and then its end
    values: Values
    level_starts: Int64Array


def lay_out_rasters(
    shapes: Sequence[tuple[int, ...]], spacing: tuple[float, ...]
) -> Rasters:
    sizes, framed = np.array(shapes), np.array(list(map(framed_shape, shapes)))
    blocks = framed[:, ::-1].cumprod(axis=1)[:, ::-1]
    starts = starts_of(blocks[:, 0]), starts_of((sizes + 1).prod(axis=1))
    return Rasters(
        spacing,
        math.prod(spacing),
        sizes,
        as_c_array(blocks // framed, np.int64),
        *starts,
    )


@helper
def raster_of(rasters: Rasters, image: int) -> Raster:
    shape, steps = rasters.shapes[image], rasters.steps[image]
    return Raster(
        rasters.spacing,
        rasters.volume,
        (shape[0], shape[1], shape[-1]),
        (steps[0], steps[1] if len(rasters.spacing) == 3 else 1, 1),
        rasters.cell_starts[image],
        rasters.vertex_starts[image],
    )


@lru_cache(64)
def framed_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return the shape with a frame, which may be wider at the far end of an axis.

    Neighbours that lie a power of two apart compete for one place in the processor's
    cache. So in a large image all steps are an odd number of its lines, of 16 cells.
    """
    first, *middle, last = (n + 2 for n in shape)
    if last < 250:
        return first, *middle, last
    return first, *(n | (n >= 32) for n in middle), last + (16 - last) % 32


def inside_frames(rasters: Rasters, cells: Numbers, first: int, count: int) -> Numbers:
    """View the pixels of some images of one shape, in an array of all cells."""
    shape = tuple(rasters.shapes[first].tolist())
    own = cells[rasters.cell_starts[first] : rasters.cell_starts[first + count]]
    inside = (slice(1, n + 1) for n in shape)
    return own.reshape(count, *framed_shape(shape))[(slice(None), *inside)]


def is_counted(dtype: np.dtype[Any], rasters: Rasters) -> bool:
    """Tell whether images have few enough values to be sorted by counting."""
    n_values = _COUNTED.get(dtype.char, (0, 0))[1]
    return 0 < n_values <= max(256, 8 * rasters.cell_starts[-1] // len(rasters.shapes))


def levels_by_counting(
    rasters: Rasters, pixels: Indices, dtype: np.dtype[Any], negated: bool
) -> Levels:
    """Take the cells' pixels, which came from `dtype`, with ABSENT for the outside."""
    least, n_values = _COUNTED[dtype.char]
    levels = _room_for_levels(rasters, n_values * len(rasters.shapes))
    counts = np.empty(n_values, np.int32)
    _count_levels(pixels, rasters.cell_starts, least, negated, counts, levels)
    return levels


def levels_by_ranking(rasters: Rasters, depths: Values) -> Levels:
    """Take minus the cells' values, with infinity for the outside."""
    ranked = ranking(depths, rasters.cell_starts)
    levels = _room_for_levels(rasters, len(depths))
    _rank_levels(depths, rasters.cell_starts, ranked, levels)
    return levels


def _room_for_levels(rasters: Rasters, n_levels: int) -> Levels:
    return Levels(
        np.empty(rasters.shapes.prod(axis=1).sum(), np.int32),
        np.zeros(n_levels + 2, np.int32),
        np.empty(n_levels + 1),
        np.zeros_like(rasters.cell_starts),
    )


@compiled
def _count_levels(
    pixels: Indices,
    starts: Int64Array,
    least: int,
    negated: bool,
    places: Indices,
    levels: Levels,
) -> None:
    # The key (pixel - least) ^ flip rises as the value falls.
    flip, level, total = 0 if negated else len(places) - 1, 0, 0
    for image in range(len(starts) - 1):
        places[:] = 0
        for cell in rows_of(starts, image):
            if pixels[cell] != ABSENT:
                places[unsigned((pixels[cell] - least) ^ flip)] += 1
        for key in range(len(places)):
            count, pixel = places[key], (key ^ flip) + least
            places[key], total = total, total + count
            levels.bounds[level + 1] = total
            levels.values[level] = -pixel if negated else pixel
            level += count > 0
        levels.level_starts[image + 1] = level
        for cell in rows_of(starts, image):
            if pixels[cell] != ABSENT:
                key = unsigned((pixels[cell] - least) ^ flip)
                levels.order[unsigned(places[key])] = cell
                places[key] += 1


@compiled
def _rank_levels(
    depths: Values, starts: Int64Array, ranked: Int64Array, levels: Levels
) -> None:
    level, total = -1, 0
    for image in range(len(starts) - 1):
        previous = -np.inf
        for rank in rows_of(starts, image):
            prefetch(depths, ranked[min(rank + 32, len(ranked) - 1)])
            depth = depths[ranked[rank]]
            if depth == np.inf:
                break
            level, previous = level + (depth > previous), depth
            levels.order[total], total = ranked[rank], total + 1
            levels.bounds[level + 1], levels.values[level] = total, 0.0 - depth
        levels.level_starts[image + 1] = level + 1


@compiled
def find_corners(
    rasters: Rasters, numbers: Int64Array, offsets: Int64Array, corners: Indices
) -> None:
    """Write the vertices of cells or sides.

    Each cell has one number for each table of `offsets`, whose rows are corners.
    """
    image = 0
    for i in range(len(numbers)):
        cell, kind = divmod(numbers[i], len(offsets))
        image = sample_of(rasters.cell_starts, cell, image)
        raster = raster_of(rasters, image)
        rest = cell - raster.first_cell
        corners[i] = 0
        for axis in range(len(raster.spacing)):
            index = unsigned(rest) // unsigned(raster.steps[axis])
            rest -= index * raster.steps[axis]
            for k in range(corners.shape[1]):
                corners[i, k] *= raster.shape[axis] + 1
                corners[i, k] += index - 1 + offsets[kind, k, axis]
        for k in range(corners.shape[1]):
            corners[i, k] += raster.first_vertex


@compiled
def locate_vertices(
    rasters: Rasters,
    vertices: Indices,
    spacing: tuple[float, ...],
    is_closed: bool,
    places: Values,
) -> None:
    """Write the vertices' offsets from the first pixel inside any closed border."""
    image = 0
    for i in range(len(vertices)):
        image = sample_of(rasters.vertex_starts, vertices[i], image)
        raster = raster_of(rasters, image)
        rest = vertices[i] - raster.first_vertex
        for axis in range(len(raster.spacing) - 1, -1, -1):
            rest, index = divmod(rest, raster.shape[axis] + 1)
            places[i, axis] = (index - 0.5) * spacing[axis] - is_closed * spacing[axis]
