"""What curves and surfaces share on their way to points, and the tracing of masks."""

from typing import Any, NamedTuple

import numpy as np

from .._core.memory import check_memory
from .._core.paths import trace_rings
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
    pixels, shift = mask.pixels, np.array(mask.corner) - 1.0
    if not pixels.size:
        return Curves([], [])
    remedy = "Smooth it, crop it or bin it."
    check_memory(6 * pixels.size, "tracing the mask", remedy)
    framed = np.zeros([n + 2 for n in pixels.shape], bool)
    framed[(slice(1, -1),) * framed.ndim] = pixels
    # Two cells with one step between them are neighbours, or both in the frame.
    cells = framed.ravel()
    count = sum(
        int(np.count_nonzero(cells[step:] != cells[:-step])) for step in framed.strides
    )
    check_memory(
        _FACET_BYTES[framed.ndim] * count, f"tracing its {count:,} facets", remedy
    )
    if framed.ndim == 2:
        rings = [
            (x + shift) * mask.sides + mask.offset for x in trace_rings(framed, count)
        ]
        return Curves(rings, [True] * len(rings))
    measure = require("skimage.measure", "Masks in 3D need", "masks")
    vertices, triangles, _, _ = measure.marching_cubes(framed.astype(np.float32), 0.5)
    vertices = (as_c_array(vertices) + shift) * mask.sides + mask.offset
    return Surface(vertices, [as_c_array(triangles, np.int64)])


def tie_tolerance(extent: Any, magnitude: Any) -> Any:
    """Return within what two lengths tie, in a shape that lies `magnitude` from 0.

    It covers float32 whatever the dtype, so that a cast changes no point.
    """
    return np.maximum(1e-6 * extent, 1e-15 * magnitude)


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
