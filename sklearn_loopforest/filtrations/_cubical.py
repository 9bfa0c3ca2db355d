"""The filtration of images and volumes."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from .._samples import as_spacing, cloud_refusal, colour_refusal
from .._types import Numbers
from .._utils import check_choice, check_flag
from ..complexes import PIXEL_OPTIONS, Complex, Space, check_pixels, grid_of
from ._base import BuiltIn, Checked, Filtration, as_built_in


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
    ) -> None:
        self.superlevel = superlevel
        self.spacing = spacing
        self.missing = missing
        self.boundary = boundary

    def _lf_check_params(self) -> None:
        check_flag(self, "superlevel")
        for name, choices in PIXEL_OPTIONS.items():
            check_choice(self, name, choices)
        as_spacing(self.spacing)

    def _lf_agrees_with(self, other: Filtration) -> bool:
        if not (
            isinstance(other, Cubical) and as_built_in(self) and as_built_in(other)
        ):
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

    def _lf_check(self, sample: Any) -> Checked:
        image = check_pixels(sample, self.spacing, self.missing)
        refusal = colour_refusal(image.shape, self.spacing)
        if len(image) > 12:  # A smaller one may well be a tiny image.
            refusal = refusal or cloud_refusal(image)
        squeezed = image.ndim < len(getattr(sample, "shape", ()))
        space = Space(image.ndim, boundary=self.boundary)
        return Checked(image, space, image.size // 12, refusal, squeezed=squeezed)

    def _lf_in_space(self, checked: Checked, space: Space) -> Checked:
        if not (checked.squeezed and space.dimension == 3):
            return checked
        return Checked(checked.data[None], space, checked.size)

    def _lf_build(self, data: Numbers) -> Complex:
        return grid_of(data, self.spacing, self.superlevel, self.boundary)
