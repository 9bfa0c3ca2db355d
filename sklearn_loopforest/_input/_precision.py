"""How far rounding may have moved the caller's coordinates."""

from typing import Any, NamedTuple

import numpy as np

from .._core.arrays import Numbers, Values
from .._utils import reduce_by_name

_DOUBLE = 2.0**-52
_NARROW = {2: 2.0**-10, 4: 2.0**-23}


class Placement(NamedTuple):
    """Where a cloud lay on the shape that it was made from."""

    origin: Values
    scale: float
    raster: bool  # The shape was a mask, whose first axis runs down the page.

    def restore(self, points: Values) -> Values:
        return self.origin + self.scale * points if points.size else points


class Rounded(np.ndarray):
    """float64 coordinates that were made from less precise ones.

    `precision` takes the place of the dtype's epsilon. Without it, a preprocessor
    would pass the rounding of a float32 lattice off as real gaps between its points.
    `placement` lets plots draw on the user's shape. Arithmetic and slicing drop it.
    """

    precision: float
    placement: Placement | None = None

    def __array_finalize__(self, source: Any) -> None:
        self.precision = getattr(source, "precision", _DOUBLE)

    def __array_wrap__(
        self, array: Any, context: Any = None, scalar: Any = False
    ) -> Any:
        if array.ndim == 2 and array.dtype == np.float64:
            return super().__array_wrap__(array, context, scalar)
        return array[()] if array.ndim == 0 else np.asarray(array)

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __reduce_ex__(self, protocol: Any) -> Any:
        placement = self.placement and tuple(self.placement)
        return reduce_by_name(
            "with_precision", np.asarray(self), self.precision, placement
        )

    def __deepcopy__(self, memo: Any) -> Any:
        return with_precision(np.array(self), self.precision, self.placement)


def with_precision(points: Values, precision: float, placement: Any = None) -> Values:
    """Mark coordinates with their precision, if snapping would not cover it anyway."""
    if precision < 1e-13 and placement is None:
        return points
    marked = points.view(Rounded)
    marked.precision = precision if precision >= 1e-13 else _DOUBLE
    marked.placement = placement and Placement(*placement)
    return marked


def precision_of(data: Numbers) -> float:
    """Return the relative rounding of the largest coordinate."""
    own = _NARROW.get(data.itemsize, _DOUBLE) if data.dtype.kind == "f" else _DOUBLE
    return max(own, data.precision) if isinstance(data, Rounded) else own


def noise_of(data: Numbers, magnitude: float) -> float:
    """Return how far rounding may have moved coordinates up to this size."""
    return 4 * precision_of(data) * magnitude
