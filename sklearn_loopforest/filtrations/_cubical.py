"""The filtration of images and volumes."""

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

import numpy as np

from .._checks import as_image, as_spacing
from .._jit import Array, owned
from .._objects import check_flag, published
from ._base import MODULE, Checked, Filtration
from ._complex import OUTSIDE, Complex, Frame, Mesh, given_values, unit_for

_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
# For each axis, the corners of the facet whose normal points along that axis.
_FACET_CORNERS: dict[int, list[list[tuple[int, ...]]]] = {
    2: [[(0, 0), (0, 1)], [(1, 0), (0, 0)]],
    3: [
        [(0, u, v) for u, v in _SQUARE],
        [(v, 0, u) for u, v in _SQUARE],
        [(u, v, 0) for u, v in _SQUARE],
    ],
}


@published(MODULE)
class Cubical(Filtration):
    """The filtration of an image or a volume by its pixel values.

    A sample is a 2D or 3D array of any real or boolean dtype. Pixels are cells,
    and a facet takes the lesser of its two pixels, as with gudhi's
    ``top_dimensional_cells``. Holes are thus bright regions that do not reach the
    border.

    Cycles are in image coordinates: pixel ``(i, j)`` is centred on
    ``(i, j) * spacing``. A facet never has one hole on both sides, so ``signed``
    has no effect. A staircase rim is longer than the curve that it follows, by
    4/π for a circle, however fine the pixels.

    Parameters
    ----------
    superlevel : bool, default=False
        Negate the values, after casting them to float, so that holes are dark.
    spacing : float or sequence of float, default=None
        The size of a pixel, for all axes or for each. None is 1.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.filtrations import Cubical
    >>> image = [[0, 0, 0], [0, 5, 0], [0, 0, 0]]
    >>> persistence_forest(image, Cubical(spacing=(2, 3))).bars[0].profile("area")
    (array([0., 5.]), array([6.]))
    """

    def __init__(
        self,
        superlevel: bool = False,
        *,
        spacing: float | Sequence[float] | None = None,
    ) -> None:
        self.superlevel = superlevel
        self.spacing = spacing

    def _check_params(self) -> None:
        check_flag(self, "superlevel")
        as_spacing(self.spacing)

    def _agrees_with(self, other: Filtration) -> bool:
        if not isinstance(other, Cubical) or other.superlevel != self.superlevel:
            return False
        ours, theirs = as_spacing(self.spacing), as_spacing(other.spacing)
        return {ours.size, theirs.size} != {2, 3} and bool(np.all(ours == theirs))

    def _check(self, sample: Any) -> Checked:
        image = as_image(sample)
        as_spacing(self.spacing, image.ndim)
        return Checked(image, image.ndim, image.size // 2)

    def _build(self, data: Array) -> Complex:
        image = 0.0 - owned(data) if self.superlevel else owned(data)
        return cubical_complex(image, as_spacing(self.spacing, image.ndim))


def cubical_complex(image: Array, spacing: Array) -> Complex:
    """Build the complex of a float64 image, which it keeps."""
    corners = np.indices([n + 1 for n in image.shape], dtype=np.float64)
    points = owned((corners.reshape(image.ndim, -1).T - 0.5) * spacing)
    unit = unit_for(float(spacing.max()))
    frame = Frame(points, np.arange(len(points)), points / unit, unit, 0.0)

    mesh, counts = _mesh(image.shape)
    padded = np.append(image, np.inf)  # OUTSIDE reads the last entry
    facet_values = np.minimum(padded[mesh.sides[:, 0]], padded[mesh.sides[:, 1]])
    volume = math.prod(spacing / unit)
    return Complex(
        frame,
        mesh,
        given_values(image.ravel(), facet_values),
        np.full(image.size, volume),
        np.repeat(volume / (spacing / unit), counts),
        shape=image.shape,
        spacing=tuple(spacing.tolist()),
    )


def _numbered(shape: Sequence[int], first: int = 0) -> Array:
    return np.arange(first, first + math.prod(shape), dtype=np.int32).reshape(shape)


def _windows(
    grid: Array, offsets: Sequence[Iterable[int]], shape: Sequence[int]
) -> Array:
    """Return one column per offset: the block of `grid` of this shape from there."""
    blocks = [
        grid[tuple(slice(o, o + n) for o, n in zip(offset, shape, strict=True))]
        for offset in offsets
    ]
    return np.stack(blocks, axis=-1).reshape(-1, len(offsets))


def _mesh(shape: tuple[int, ...]) -> tuple[Mesh, list[int]]:
    """Return the mesh, and how many of its facets lie across each axis."""
    dimension = len(shape)
    vertices = _numbered([n + 1 for n in shape])
    pixels = np.pad(_numbered(shape), 1, constant_values=OUTSIDE)
    facets, sides, around, counts = [], [], [], list[int]()
    for axis, step in enumerate(np.eye(dimension, dtype=int)):
        block = (step + shape).tolist()
        facets.append(_windows(vertices, _FACET_CORNERS[dimension][axis], block))
        sides.append(_windows(pixels, [1 - step, 1 + 0 * step], block))
        around.append(_windows(_numbered(block, sum(counts)), [0 * step, step], shape))
        counts.append(len(facets[-1]))
    # Both lower facets, then both upper ones, run counter-clockwise in 2D.
    cell_facets = np.stack(around, axis=-1).reshape(-1, 2 * dimension)
    cell_corners = _SQUARE if dimension == 2 else list(product((0, 1), repeat=3))
    cells = _windows(vertices, cell_corners, shape)
    if not len(cells):
        return Mesh(cells, facets[0][:0], sides[0][:0], cell_facets), [0] * dimension
    return Mesh(
        cells, np.concatenate(facets), np.concatenate(sides), cell_facets
    ), counts
