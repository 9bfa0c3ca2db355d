"""The filtration of images and volumes."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import groupby
from operator import iadd
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import ndimage

from .._core.ripples import pixels_without_rounding
from .._core.types import Numbers, Values, as_c_array
from .._input import (
    as_region,
    as_spacing,
    cloud_refusal,
    colour_refusal,
    is_region,
    work_of_pixels,
)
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
from ._base import BuiltIn, Checked, Filtration, Scope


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
    missing : {"error", "outside", "border"}, default="error"
        What NaN and masked pixels are. A region that touches the "outside" is no hole.
        "border" does what `border` says. With either, a sample may be one of
        scikit-image's regions that has an intensity image.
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
        missing: Literal["error", "outside", "border"] = "error",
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

    def _lf_check_key(self) -> Any:
        spacing = None if self.spacing is None else as_spacing(self.spacing).tolist()
        return spacing, self.missing == "error", self.boundary

    def _lf_check(self, sample: Any, space: Space | None) -> Checked:
        spacing, corner = self.spacing, None
        if self.missing != "error" and is_region(sample):
            if not hasattr(sample, "image_intensity"):
                raise ValueError(
                    "the region has no intensities. Give regionprops an image."
                )
            mask = as_region(sample, spacing, "spacing")
            if sample.image_intensity.ndim > mask.dimension:
                raise ValueError("its intensities have several channels. Give it one.")
            spacing, corner = tuple(mask.sides), mask.corner * mask.sides + mask.offset
            sample = np.ma.array(sample.image_intensity, mask=~mask.pixels)
        image = check_pixels(sample, spacing, self.missing)
        refusal = colour_refusal(image.shape, spacing)
        if len(image) > 12 and corner is None:  # Fewer rows may be a tiny image.
            refusal = refusal or cloud_refusal(image)
        squeezed = image.ndim < len(getattr(sample, "shape", ()))
        if squeezed and space and space.dimension > image.ndim:
            image = image[None]
        own = Space(image.ndim, boundary=self.boundary)
        data = image if corner is None else _Placed(image, spacing, corner)
        return Checked(
            data, own, work_of_pixels(image.size), refusal, squeezed=squeezed
        )

    def _lf_build(self, samples: list[Any], scope: Scope) -> Iterator[Complex]:
        options = self.superlevel, self.boundary, self.border, self.missing
        for spacing, pictures in _by_spacing(samples, self.spacing, scope.may_borrow):
            yield grid_of(pictures, spacing, *options)


class _Placed(NamedTuple):
    """The image of a region, which has its own spacing and position."""

    image: Numbers
    spacing: Any
    corner: Values


def _by_spacing(
    samples: list[Any], spacing: Any, may_borrow: bool
) -> Iterator[tuple[Any, list[Picture]]]:
    for own, run in groupby(samples, lambda x: getattr(x, "spacing", None)):
        if own is None:
            yield spacing, [picture_of(image, may_borrow) for image in run]
        else:
            yield own, [picture_of(x.image)._replace(corner=x.corner) for x in run]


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
    missing : {"error", "border"}, default="error"
        As for :class:`Cubical`. Before the blur, each missing pixel takes the value of
        the nearest that is present.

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
    spacing, boundary, border = None, "smooth", "closed"

    def __init__(
        self,
        field: Literal["laplace", "gradient"] = "laplace",
        superlevel: bool = False,
        *,
        halving: Literal["symmetric", "skip"] = "symmetric",
        missing: Literal["error", "border"] = "error",
    ) -> None:
        self.field = field
        self.superlevel = superlevel
        self.halving = halving
        self.missing = missing

    def _lf_check_params(self) -> None:
        check_choice(self, "field", ("laplace", "gradient"))
        check_choice(self, "missing", ("error", "border"))
        check_choice(self, "halving", ("symmetric", "skip"))
        check_flag(self, "superlevel")

    def _lf_build(self, samples: list[Any], scope: Scope) -> Iterator[Complex]:
        key, kept = (self.field, self.halving, *map(id, samples)), scope.kept
        if key not in kept:  # The bright and the dark holes share one field.
            kept.clear()
            kept[key] = list(_fields(samples, self.field, self.halving))
        options = self.superlevel, self.boundary, self.border, self.missing
        return (grid_of(fields, sides, *options) for sides, fields in kept[key])


def _fields(
    samples: list[Any], name: str, halving: str
) -> Iterator[tuple[Values, list[Picture]]]:
    """Yield runs of derived images, after the size of their pixels."""
    for spacing, pictures in _by_spacing(samples, None, may_borrow=False):
        sides, fields = as_spacing(spacing), list[Picture]()
        filled = (_filled(picture, sides) for picture in pictures)
        for _, run in groupby(filled, lambda each: each.pixels.shape):
            fields += _derived(list(run), name, halving, sides)
        yield 2 * sides, fields


def _filled(picture: Picture, sides: Values) -> Picture:
    """Crop to the pixels that are present, and spread their values over the others."""
    if picture.missing is None or picture.missing.all():
        return picture
    (box,) = ndimage.find_objects((~picture.missing).view(np.uint8))
    missing = picture.missing[box]
    corner = np.array([axis.start for axis in box]) * sides
    nearest = ndimage.distance_transform_edt(
        missing, return_distances=False, return_indices=True
    )
    pixels = picture.pixels[box][tuple(nearest)]
    return Picture(
        pixels, missing if missing.any() else None, corner=picture.corner + corner
    )


def _derived(
    pictures: list[Picture], name: str, halving: str, sides: Values
) -> Iterator[Picture]:
    """Derive the fields of images of one shape, as one stack."""
    stack = np.array([each.pixels for each in pictures], np.float64)
    paired = [halving == "symmetric" and n % 2 == 0 for n in stack.shape[1:]]
    if name == "laplace":
        fields = sum(_derivatives(_halved(stack, paired), 2))
    else:
        squares = reduce(iadd, (np.square(x, out=x) for x in _derivatives(stack, 1)))
        fields = _halved(np.sqrt(squares, out=squares), paired)
    origin = np.multiply(paired, 0.5) * sides
    for field, (source, missing, _, _, corner) in zip(
        np.ascontiguousarray(fields), pictures, strict=True
    ):
        if missing is None:
            yield Picture(pixels_without_rounding(field), None, source, origin, corner)
        else:
            lost = _halved(as_c_array(missing[None]), paired)[0] > 0.5 + 1e-9
            own = picture_of(np.ma.array(field, mask=lost))
            yield Picture(own.pixels, own.missing, source * ~missing, origin, corner)


def _derivatives(stack: Values, order: int) -> Iterator[Values]:
    """Yield the blurred derivative along each axis of the images."""
    axes = range(1, stack.ndim)
    for orders in order * np.eye(len(axes), dtype=int):
        yield ndimage.gaussian_filter(stack, 1, orders, axes=tuple(axes))


def _halved(stack: Values, paired: list[bool]) -> Values:
    for axis, in_pairs in enumerate(paired, 1):
        # Averaging a pair adds the variance 1/4.
        stack = ndimage.gaussian_filter1d(stack, 0.75**0.5 if in_pairs else 1, axis)
        rows = stack.swapaxes(0, axis)
        rows = (rows[::2] + rows[1::2]) / 2 if in_pairs else rows[::2]
        stack = rows.swapaxes(0, axis)
    return stack
