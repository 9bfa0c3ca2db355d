"""What curves and surfaces share on their way to points, and the tracing of masks."""

from typing import NamedTuple

import numpy as np

from .._core.memory import check_memory
from .._core.types import Flags, Values, as_c_array
from .._input import Curves, Mask, Surface
from .._utils import require


class Options(NamedTuple):
    spacing: float | None = None
    n_points: int | None = None
    drop_specks: bool = True
    normalize: bool = False
    keeps_order: bool = False  # Then rings and faces are taken as they are stored.


DEFAULTS = Options()
# The most that tracing and spreading take for each facet between pixels, by dimension
_FACET_BYTES = {2: 400, 3: 1000}


class Spread(NamedTuple):
    """Points on a boundary, as offsets from its centroid."""

    offsets: Values
    centroid: Values
    radius: float  # This is the boundary's RMS distance from its centroid.


def trace(mask: Mask) -> Curves | Surface:
    """Return the boundary that runs halfway between the centres of pixels."""
    measure = require("skimage.measure", "Masks need", "masks")
    pixels, sides, shift = mask.pixels, mask.sides, np.subtract(mask.corner, 1)
    if not pixels.size:
        return Curves([], [])
    if pixels.size > 100_000:
        n_facets = sum(
            np.count_nonzero(np.diff(pixels, axis=k)) for k in range(pixels.ndim)
        )
        check_memory(
            12 * pixels.size + _FACET_BYTES[pixels.ndim] * int(n_facets),
            f"tracing the {n_facets:,} facets of the mask",
            "Smooth it, crop it or bin it.",
        )
    framed = np.zeros([n + 2 for n in pixels.shape], np.float32)
    framed[(slice(1, -1),) * framed.ndim] = mask.pixels
    if framed.ndim == 3:
        vertices, triangles, _, _ = measure.marching_cubes(framed, 0.5)
        return Surface(
            (as_c_array(vertices) + shift) * sides + mask.offset,
            [as_c_array(triangles, np.int64)],
        )
    rings = []  # Pixels that touch at a corner are one object, as they are for labels.
    for contour in measure.find_contours(framed, 0.5, fully_connected="high"):
        ring = contour[:-1]
        for _ in range(2):  # The raw trace is 5.5% too long, and this is within 1%.
            around = np.concatenate([ring[-1:], ring, ring[:1]])
            ring = (around[:-2] + around[2:]) / 4 + ring / 2
        rings.append((ring + shift) * sides + mask.offset)
    return Curves(rings, [True] * len(rings))


def tie_tolerance(extent: float, magnitude: float) -> float:
    """Return within what two lengths tie, in a shape that lies `magnitude` from 0.

    It covers float32 whatever the dtype, so that a cast changes no point.
    """
    return max(1e-6 * extent, 1e-15 * magnitude)


def find_specks(widths: Values, sizes: Values) -> Flags:
    """Mark the parts of a boundary that are negligible, one by one and together.

    A part's width is the side of the square or cube of what it encloses, and its size
    is its length or area.
    """
    order = widths.argsort()
    n_peers = widths[order].searchsorted(2 * widths, "right")
    together = sizes[order].cumsum()[n_peers - 1]
    return (15 * widths < widths.max()) & (10 * together < sizes.sum())


def check_count(count: float, bytes_each: int) -> None:
    remedy = "Raise spacing, or lower n_points."
    check_memory(count * bytes_each, f"a cloud of {count:,.0f} points", remedy)
