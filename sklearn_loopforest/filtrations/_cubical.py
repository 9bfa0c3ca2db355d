"""The filtration of images and volumes."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, Literal

import numpy as np

from .._core.ripples import pixels_without_rounding
from .._core.types import Values
from .._input import as_spacing, cloud_refusal, colour_refusal, work_of_pixels
from .._utils import check_choice, check_flag
from ..complexes import (
    PIXEL_OPTIONS,
    Complex,
    Picture,
    Space,
    check_pixels,
    grid_of,
    picture_of,
)
from ._base import BuiltIn, Checked, Filtration


class Cubical(BuiltIn):
    """The filtration of an image or a volume by its pixel values.

    A sample is a 2D or 3D array of any real or boolean dtype. Pixels are cells,
    and a facet takes the lesser of its two pixels, as with gudhi's
    ``top_dimensional_cells``. Holes are thus bright regions that do not reach the
    border.

    Cycles are in image coordinates: pixel ``(i, j)`` is centred on
    ``(i, j) * spacing``. A facet never has one hole on both sides, so ``signed``
    has no effect.

    An axis of length 1 is dropped, and a volume that has the shape of a colour image
    is refused unless it is among thicker ones. A `spacing` of three numbers says that
    the samples are volumes in any case.

    Parameters
    ----------
    superlevel : bool, default=False
        Negate the values, after casting them to float, so that holes are dark.
    spacing : float or sequence of float, default=None
        The size of a pixel, for all axes or for each. None is 1.
    missing : {"error", "outside"}, default="error"
        What NaN and masked pixels are. As "outside" they act like the border: a
        region that touches one is no hole.
    boundary : {"smooth", "staircase"}, default="smooth"
        How ``BoundarySize``, and the ratios that are made of it, measure a cycle.
        "smooth" estimates the length or area of the boundary that the pixels follow,
        by Crofton's formula. "staircase" adds up the pixels' facets, which makes a
        circle 27% too long however fine the pixels are.
    border : {"outside", "closed"}, default="outside"
        With "outside", a region that touches the border is no hole. "closed" acts as
        if the image had a frame at its least value, or at its largest with
        `superlevel`, so that such regions are holes too.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.filtrations import Cubical
    >>> image = [[0, 0, 0], [0, 5, 0], [0, 0, 0]]
    >>> persistence_forest(image, Cubical(spacing=(2, 3))).bars[0].profile("area")
    (array([0., 5.]), array([6.]))
    """

    quantity = "pixel value"

    def __init__(
        self,
        superlevel: bool = False,
        *,
        spacing: float | Sequence[float] | None = None,
        missing: Literal["error", "outside"] = "error",
        boundary: Literal["smooth", "staircase"] = "smooth",
        border: Literal["outside", "closed"] = "outside",
    ) -> None:
        self.superlevel = superlevel
        self.spacing = spacing
        self.missing = missing
        self.boundary = boundary
        self.border = border

    def _lf_check_params(self) -> None:
        check_flag(self, "superlevel")
        for name, choices in PIXEL_OPTIONS.items():
            check_choice(self, name, choices)
        as_spacing(self.spacing)

    def _lf_agrees_with(self, other: Filtration) -> bool:
        if type(self) is not Cubical or type(other) is not Cubical:
            return self == other
        ours, theirs = as_spacing(self.spacing), as_spacing(other.spacing)
        return (
            all(
                getattr(other, n) == getattr(self, n)
                for n in ("superlevel", *PIXEL_OPTIONS)
            )
            and {ours.size, theirs.size} != {2, 3}
            and bool(np.all(ours == theirs))
        )

    def _lf_check(self, sample: Any, space: Space | None) -> Checked:
        image = check_pixels(sample, self.spacing, self.missing)
        refusal = colour_refusal(image.shape, self.spacing)
        if len(image) > 12:  # A smaller one may well be a tiny image.
            refusal = refusal or cloud_refusal(image)
        squeezed = image.ndim < len(getattr(sample, "shape", ()))
        if squeezed and space and space.dimension > image.ndim:
            image = image[None]
        own = Space(image.ndim, boundary=self.boundary)
        return Checked(
            image, own, work_of_pixels(image.size), refusal, squeezed=squeezed
        )

    def _lf_build(self, samples: list[Any]) -> list[Complex]:
        pictures = list(map(picture_of, samples))
        return [
            grid_of(pictures, self.spacing, self.superlevel, self.boundary, self.border)
        ]


class DerivedField(Cubical):
    """The filtration of a field that is derived from an image, with closed borders.

    The image is blurred with a deviation of one pixel, and halved along each axis.
    Cycles are in the coordinates of the original image, over which plots draw them.

    Parameters
    ----------
    field : {"laplace", "gradient"}, default="laplace"
        "laplace" is the Laplacian of Gaussian of the halved image, whose holes are
        blobs. "gradient" is the halved magnitude of the Gaussian gradient, whose holes
        are edges, or with `superlevel` the even patches between them.
    superlevel : bool, default=False
        As for :class:`Cubical`.
    halving : {"symmetric", "skip"}, default="symmetric"
        "skip" keeps every second pixel. "symmetric" does so along an axis of odd
        length, and otherwise averages pairs, so that a mirror image gives the mirrored
        field.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.filtrations import DerivedField
    >>> spot = np.pad(np.ones((5, 5)), 10)
    >>> forest = persistence_forest(spot, DerivedField("laplace", superlevel=True))
    >>> forest.bars[0].cycle(0.1).vertices.mean(axis=0)
    array([12., 12.])
    """

    quantity = "field value"
    spacing, missing, boundary, border = None, "error", "smooth", "closed"

    def __init__(
        self,
        field: Literal["laplace", "gradient"] = "laplace",
        superlevel: bool = False,
        *,
        halving: Literal["symmetric", "skip"] = "symmetric",
    ) -> None:
        self.field = field
        self.superlevel = superlevel
        self.halving = halving

    def _lf_check_params(self) -> None:
        check_choice(self, "field", ("laplace", "gradient"))
        check_choice(self, "halving", ("symmetric", "skip"))
        check_flag(self, "superlevel")

    def _lf_build(self, samples: list[Any]) -> list[Complex]:
        pictures = []
        for _, run in groupby(map(picture_of, samples), lambda each: each.pixels.shape):
            pictures += _derived(list(run), self.field, self.halving)
        return [grid_of(pictures, 2, self.superlevel, self.boundary, self.border)]


def _derived(pictures: list[Picture], name: str, halving: str) -> list[Picture]:
    """Derive the fields of images of one shape, as one stack."""
    stack = np.array([each.pixels for each in pictures], np.float64)
    paired = [halving == "symmetric" and n % 2 == 0 for n in stack.shape[1:]]
    if name == "laplace":
        fields = sum(_derivatives(_halved(stack, paired), 2))
    else:
        fields = _halved(np.sqrt(sum(x * x for x in _derivatives(stack, 1))), paired)
    origin = np.multiply(paired, 0.5)
    return [
        Picture(pixels_without_rounding(field), None, picture.pixels, origin)
        for field, picture in zip(np.ascontiguousarray(fields), pictures, strict=True)
    ]


def _derivatives(stack: Values, order: int) -> Iterator[Values]:
    """Yield the blurred derivative along each axis of the images."""
    from scipy import ndimage

    axes = range(1, stack.ndim)
    for orders in order * np.eye(len(axes), dtype=int):
        yield ndimage.gaussian_filter(stack, 1, orders, axes=tuple(axes))


def _halved(stack: Values, paired: list[bool]) -> Values:
    from scipy import ndimage

    for axis, in_pairs in enumerate(paired, 1):
        # Averaging a pair adds the variance 1/4.
        stack = ndimage.gaussian_filter1d(stack, 0.75**0.5 if in_pairs else 1, axis)
        rows = stack.swapaxes(0, axis)
        rows = (rows[::2] + rows[1::2]) / 2 if in_pairs else rows[::2]
        stack = rows.swapaxes(0, axis)
    return stack
