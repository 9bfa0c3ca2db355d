"""Lay a batch of images out as cells, and sort those by *depth*, or minus their value.

Cells are numbered image by image, each with a frame around it, so every pixel has all
its neighbours. The frame and any missing pixels are the outside. The facet below cell c
along an axis has the number D * c + axis, and the lower cell is its first.
"""

import math
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .arrays import rows_of, sample_of, starts_of
from .jit import compiled, look_ahead, prefetch, unsigned, wide
from .sorting import ranking
from .types import Indices, Int64Array, Numbers, Values


class Rasters(NamedTuple):
    """The layout of images of any shapes, whose pixels have one size."""

    axes: tuple[int, ...]  # A tuple's length compiles as a constant, so loops unroll.
    spacing: tuple[float, ...]  # in working coordinates
    volume: float
    shapes: Int64Array  # (n_images, D)
    steps: Int64Array  # (n_images, D): between the numbers of neighbouring cells
    shifts: Int64Array  # back and on by each step, and then along the `diagonals`
    cell_starts: Int64Array
    vertex_starts: Int64Array


class Levels(NamedTuple):
    """The cells of each image by falling value. Those of its least may be left out."""

    order: Indices
    bounds: Indices  # where in `order` the cells of each value begin, and then its end
    values: Values
    level_starts: Int64Array


@lru_cache(16)
def lay_out_rasters(
    shapes: tuple[tuple[int, ...], ...], border: int, spacing: tuple[float, ...]
) -> Rasters:
    """Each image grows by `border` along each axis. Nobody may edit the result."""
    kinds = {shape: k for k, shape in enumerate(dict.fromkeys(shapes))}
    rows = [_describe(tuple(n + border for n in shape)) for shape in kinds]
    table = np.array(rows)[[kinds[shape] for shape in shapes]]
    axes, d = tuple(range(len(spacing))), len(spacing)
    sizes, steps, shifts = map(np.ndarray.copy, np.hsplit(table[:, :-2], [d, 2 * d]))
    starts = starts_of(table[:, -2]), starts_of(table[:, -1])
    return Rasters(axes, spacing, math.prod(spacing), sizes, steps, shifts, *starts)


def _describe(shape: tuple[int, ...]) -> tuple[int, ...]:
    framed = framed_shape(shape)
    steps = [math.prod(framed[axis + 1 :]) for axis in range(len(shape))]
    shifts = [sign * step for step in steps for sign in (-1, 1)]
    shifts += [shifts[i] + shifts[j] for i, j in diagonals(len(shape))]
    return *shape, *steps, *shifts, math.prod(framed), math.prod(n + 1 for n in shape)


def diagonals(dimension: int) -> list[tuple[int, int]]:
    """List the pairs of `Rasters.shifts` along two axes, each back and then on."""
    backs = product(range(0, 2 * dimension, 2), range(2 * dimension))
    return [(i ^ k, j ^ k) for i, j in backs if j > i + 1 for k in (0, 1)]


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
    inside = [slice(1, n + 1) for n in shape]
    return own.reshape(count, *framed_shape(shape))[:, *inside]


def depth_type(dtype: np.dtype[Any], rasters: Rasters) -> tuple[Any, float]:
    """Return the dtype for the depths of such pixels, and the depth of the outside.

    They are integers if the images have few enough values to be sorted by counting.
    """
    most = max(256, 8 * int(rasters.cell_starts[-1]) // len(rasters.shapes))
    is_counted = dtype.char in "?bBhH" and 256**dtype.itemsize <= most
    if not is_counted:
        return np.float64, -np.inf
    return (np.int16, -(2**9)) if dtype.itemsize == 1 else (np.int32, -(2**17))


def levels_of(rasters: Rasters, depths: Numbers, n_bytes: int) -> Levels:
    """Take the depths of pixels of so many bytes."""
    starts, count = rasters.cell_starts, 256**n_bytes
    ranked = ranking(depths, starts) if depths.dtype.kind == "f" else None
    n_levels = count * len(rasters.shapes) if ranked is None else len(depths)
    levels = Levels(
        np.empty(len(depths), np.int32),
        np.zeros(n_levels + 2, np.int32),
        np.empty(n_levels + 1),
        np.zeros(len(starts), np.int64),
    )
    if ranked is None:
        _count_levels(depths, starts, np.empty(count, np.int32), levels)
    else:
        _rank_levels(depths, starts, ranked, levels)
    return levels


@compiled
def _count_levels(
    depths: Numbers, starts: Int64Array, places: Indices, levels: Levels
) -> None:
    level, total, outside = 0, 0, depths[0]
    for image in range(len(starts) - 1):
        own = depths[starts[image] : starts[image + 1]]
        least, most = np.int32(2**16), np.int32(outside)
        for k in range(len(own)):
            least = min(least, np.int32(2**16) if own[k] == outside else own[k])
            most = max(most, np.int32(own[k]))
        # Unsigned, the key of the outside comes after the last.
        last = max(wide(most - least), 0)
        places[:last] = 0
        for k in range(len(own)):
            if unsigned(own[k] - least) < last:
                places[unsigned(own[k] - least)] += 1
        for key in range(last):
            count, at = places[key], unsigned(level)
            places[key], total = total, total + count
            levels.bounds[at + 1], levels.values[at] = total, -(key + least)
            level += count > 0
        levels.bounds[level + 1], levels.values[level] = total, -most
        levels.level_starts[image + 1] = level = level + 1
        for cell in rows_of(starts, image):
            key = unsigned(depths[cell] - least)
            if key < last:
                place = places[key]
                prefetch(levels.order, place + 16)
                levels.order[unsigned(place)], places[key] = cell, place + 1


@compiled
def _rank_levels(
    depths: Values, starts: Int64Array, ranked: Int64Array, levels: Levels
) -> None:
    level, total = -1, 0
    for image in range(len(starts) - 1):
        first, previous = total, -np.inf
        for rank in rows_of(starts, image):
            look_ahead(depths, ranked, rank)
            depth = depths[unsigned(ranked[rank])]
            if depth > -np.inf:
                levels.order[total], levels.values[total] = ranked[rank], 0.0 - depth
                total += 1
        for rank in range(unsigned(first), unsigned(total)):  # Keep each value once.
            value = levels.values[rank]
            level, previous = level + (value != previous), value
            levels.bounds[unsigned(level + 1)] = rank + 1
            levels.values[unsigned(level)] = value
        levels.level_starts[image + 1] = level + 1


@compiled
def find_corners(
    rasters: Rasters, numbers: Int64Array, offsets: Int64Array, corners: Indices
) -> None:
    """Write the vertices of cells or sides.

    Each cell has one number for each table of `offsets`, whose rows are corners.
    """
    image, n_kinds = 0, len(offsets)
    for i in range(len(numbers)):
        cell = numbers[i] if n_kinds == 1 else numbers[i] // (2 * len(rasters.axes))
        kind = unsigned(numbers[i] - cell * n_kinds)
        image = sample_of(rasters.cell_starts, cell, image)
        first, rest = 0, cell - rasters.cell_starts[image]
        for axis in range(len(rasters.axes)):
            index = unsigned(rest) // unsigned(rasters.steps[image, axis])
            rest -= index * rasters.steps[image, axis]
            first = first * (rasters.shapes[image, axis] + 1) + index - 1
        for k in range(corners.shape[1]):
            shift = 0
            for axis in range(len(rasters.axes)):
                shift = (
                    shift * (rasters.shapes[image, axis] + 1) + offsets[kind, k, axis]
                )
            corners[i, k] = rasters.vertex_starts[image] + first + shift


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
        rest = vertices[i] - rasters.vertex_starts[image]
        for axis in range(len(rasters.axes) - 1, -1, -1):
            length = unsigned(rasters.shapes[image, axis] + 1)
            before = unsigned(rest) // length if axis else unsigned(0)
            rest, index = wide(before), rest - wide(before) * length
            places[i, axis] = (index - 0.5) * spacing[axis] - is_closed * spacing[axis]
