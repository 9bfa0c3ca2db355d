"""Turn images into distance fields and into clouds."""

import math
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Literal

import numpy as np
from scipy import ndimage

from .._core.memory import check_memory
from .._core.types import Flags, Numbers, Values, as_c_array
from .._input import Conventions, Queue, as_spacing, learn_conventions
from .._utils import check_integer, check_real, same
from ._base import Preprocessor

_DISTANCE_BYTES = 72  # SciPy's distance transform takes this much for each voxel.


class _ImagePreprocessor(Preprocessor):
    spacing: float | Sequence[float] | None
    _lf_stored: ClassVar = {"lf:reading": ("_lf_reading", Conventions)}

    def _check_params(self) -> None:
        as_spacing(self.spacing)

    def _decide(self, queue: Callable[[], Queue]) -> Conventions:
        return learn_conventions(queue().head(), None, self.spacing)

    def _read(self, item: Any, reading: Conventions) -> Any:
        return reading.image(item, self.spacing), reading

    def _check_level(self, name: str) -> None:
        if not same(getattr(self, name), "midway"):
            check_real(self, name, optional=True)


def _mask_in(image: Numbers, reading: Conventions, name: str) -> Flags:
    remedy = f'Otherwise give a {name}, or "midway" for halfway between its extremes.'
    pixels, box = reading.mask(image, remedy)
    mask = np.zeros(image.shape, bool)
    mask[box] = pixels
    return mask


def _level_in(image: Numbers, level: float | str) -> float:
    if isinstance(level, str):
        return (float(image.min()) + float(image.max())) / 2 if image.size else 0.0
    return level


class SignedDistance(_ImagePreprocessor):
    """Turn masks, in 2D or 3D, into their signed distance transforms.

    Each pixel gets its distance to the nearest pixel of the other phase, negative
    inside the mask. Under ``Cubical()`` the mask then grows, and the holes are its
    pores. Under ``Cubical(superlevel=True)`` they are the mask's own blobs, such as
    cells. An image with one phase alone gives zeros.

    Parameters
    ----------
    threshold : float or "midway", default=None
        The mask is where the image is above this. "midway" is halfway between each
        image's extremes. None takes only images of two values, and the larger is the
        mask.
    spacing : float or sequence of float, default=None
        The size of a pixel, for all axes or for each. Give ``Cubical`` the same.

    Examples
    --------
    >>> from sklearn_loopforest.preprocessing import SignedDistance
    >>> SignedDistance().transform([[[1, 1, 0, 0, 0, 1]]])[0, 0]
    array([[-2., -1.,  1.,  2.,  1., -1.]])
    """

    _output_name = "signed_distance"

    def __init__(
        self,
        threshold: float | Literal["midway"] | None = None,
        *,
        spacing: float | Sequence[float] | None = None,
    ) -> None:
        self.threshold = threshold
        self.spacing = spacing

    def _check_params(self) -> None:
        super()._check_params()
        self._check_level("threshold")

    def _process(self, read: tuple[Numbers, Conventions]) -> Values:
        sample, _ = read
        check_memory(
            _DISTANCE_BYTES * sample.size, "its distance transform", "Crop it."
        )
        if self.threshold is None:
            mask = _mask_in(sample, Conventions(is_named=True), "threshold")
        else:
            mask = sample > _level_in(sample, self.threshold)
        spacing = as_spacing(self.spacing, mask.ndim)
        if mask.all() or not mask.any():
            return np.zeros(mask.shape)
        # Pixel values never snap. Whole steps keep equal distances exactly equal.
        steps = spacing / spacing.min()
        outside = ndimage.distance_transform_edt(~mask, sampling=steps)
        inside = ndimage.distance_transform_edt(mask, sampling=steps)
        return (outside - inside) * spacing.min()


class ImageContours(_ImagePreprocessor):
    """Turn images into clouds of sub-pixel points on a level set.

    There is one point wherever the level is crossed between two neighbouring
    pixels, placed by linear interpolation. A volume gives points on its isosurface.
    The points are unordered, and in the coordinates of the given image: pixel
    ``(i, j)`` lies at ``(i, j) * spacing``.

    Parameters
    ----------
    level : float or "midway", default=None
        The value to trace. "midway" is halfway between each image's extremes. None
        takes only masks, as :class:`BoundaryPoints` does, and closes their outlines at
        the frame.
    pad : int, default=0
        First add so many pixels of the image's least value on every side, which
        closes the outlines of bright shapes that touch the border.
    zoom : float, default=1
        Then enlarge by this factor with cubic splines, for smoother, denser points.
        Where the level is so near a flat region's value that the spline would ring
        across it, that image is enlarged linearly instead.
    spacing : float or sequence of float, default=None
        The size of a pixel, for all axes or for each. None is 1.

    Examples
    --------
    >>> from sklearn_loopforest.preprocessing import ImageContours
    >>> ImageContours(level=1, pad=1).transform([[[4, 0]]])[0, 0]
    array([[-0.75,  0.  ],
           [ 0.75,  0.  ],
           [ 0.  , -0.75],
           [ 0.  ,  0.75]])
    """

    _output_name = "contour"

    def __init__(
        self,
        level: float | Literal["midway"] | None = None,
        *,
        pad: int = 0,
        zoom: float = 1,
        spacing: float | Sequence[float] | None = None,
    ) -> None:
        self.level = level
        self.pad = pad
        self.zoom = zoom
        self.spacing = spacing

    def _check_params(self) -> None:
        super()._check_params()
        self._check_level("level")
        check_integer(self, "pad", 0)
        check_real(self, "zoom", 1)

    def _process(self, read: tuple[Numbers, Conventions]) -> Values:
        sample, reading = read
        spacing, pad = as_spacing(self.spacing, sample.ndim), self.pad
        if not sample.size:
            return np.empty((0, sample.ndim))
        n_pixels = math.prod((n + 2 * pad) * self.zoom for n in sample.shape)
        check_memory(32 * n_pixels, "tracing it", "Lower zoom or pad, or crop it.")
        # Subtracting first keeps a blank image exactly blank through the zoom.
        if self.level is None:
            mask = _mask_in(sample, reading, "level")
            heights, least = as_c_array(mask) - 0.5, -0.5
            pad = max(pad, any(mask.take([0, -1], k).any() for k in range(mask.ndim)))
        else:
            heights = as_c_array(sample) - _level_in(sample, self.level)
            least = heights.min()
        heights = np.pad(heights, int(pad), constant_values=least)
        last = np.subtract(heights.shape, 1)
        if self.zoom != 1:
            heights = _zoomed(heights, self.zoom)
        step = last / np.maximum(np.subtract(heights.shape, 1), 1)
        return (_crossings(heights) * step - pad) * spacing


def _zoomed(heights: Values, zoom: float) -> Values:
    """Enlarge with cubic splines, or linearly if those ring across the level 0."""
    smooth = ndimage.zoom(heights, zoom, order=3, mode="mirror")
    # A sample between pixels i and i + 1 rings if it is on one side of the level, and
    # the pixels from i - 1 to i + 2 are all on the other.
    above = heights > 0
    before = np.ix_(
        *[
            np.linspace(0, n - 1, m).astype(int)
            for n, m in zip(above.shape, smooth.shape, strict=True)
        ]
    )
    some = ndimage.maximum_filter(above, 4, origin=-1, mode="mirror")[before]
    every = ndimage.minimum_filter(above, 4, origin=-1, mode="mirror")[before]
    if np.where(smooth > 0, some, ~every).all():
        return smooth
    return ndimage.zoom(heights, zoom, order=1, mode="mirror")


def _crossings(heights: Values) -> Values:
    found = []
    for axis in range(heights.ndim):
        before = np.argwhere(np.diff(heights > 0, axis=axis))
        after = before + (np.arange(heights.ndim) == axis)
        a, b = heights[tuple(before.T)], heights[tuple(after.T)]
        found.append(before + (after - before) * (a / (a - b))[:, None])
    return np.vstack(found)
