"""The filtration of images and volumes."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from .._samples import as_spacing, colour_warning
from .._types import Numbers
from .._utils import check_choice, check_flag
from ..complexes import Complex, Space, check_pixels, grid_of
from ._base import BuiltIn, Checked, Filtration, as_built_in


class Cubical(BuiltIn):
    """The filtration of an image or a volume by its pixel values.

    A sample is a 2D or 3D array of any real or boolean dtype. Pixels are cells,
    and a facet takes the lesser of its two pixels, as with gudhi's
    ``top_dimensional_cells``. Holes are thus bright regions that do not reach the
    border.

    Cycles are in image coordinates: pixel ``(i, j)`` is centred on
    ``(i, j) * spacing``. A facet never has one hole on both sides, so ``signed``
    has no effect. A staircase cycle is longer than the curve that it follows, by
    4/π for a circle, however fine the pixels.

    Parameters
    ----------
    superlevel : bool, default=False
        Negate the values, after casting them to float, so that holes are dark.
    spacing : float or sequence of float, default=None
        The size of a pixel, for all axes or for each. None is 1.
    missing : {"error", "outside"}, default="error"
        What NaN and masked pixels are. As "outside" they act like the border: a
        region that touches one is no hole.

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
    ) -> None:
        self.superlevel = superlevel
        self.spacing = spacing
        self.missing = missing

    def _lf_check_params(self) -> None:
        check_flag(self, "superlevel")
        check_choice(self, "missing", ("error", "outside"))
        as_spacing(self.spacing)

    def _lf_agrees_with(self, other: Filtration) -> bool:
        if not (
            isinstance(other, Cubical) and as_built_in(self) and as_built_in(other)
        ):
            return self == other
        ours, theirs = as_spacing(self.spacing), as_spacing(other.spacing)
        return (
            (other.superlevel, other.missing) == (self.superlevel, self.missing)
            and {ours.size, theirs.size} != {2, 3}
            and bool(np.all(ours == theirs))
        )

    def _lf_check(self, sample: Any) -> Checked:
        image = check_pixels(sample, self.spacing, self.missing)
        warning = None
        if image.ndim == 3 and as_spacing(self.spacing).size != 3:
            warning = colour_warning(image)
        return Checked(image, Space(image.ndim), image.size // 12, warning=warning)

    def _lf_build(self, data: Numbers) -> Complex:
        return grid_of(data, self.spacing, self.superlevel)
