"""Zero the values of scale-free measures that are only rounding."""

import numpy as np

from .._compile import compiled, helper
from .._cycles import Geometry
from .._types import Indices, Values

_NO_SIZES = np.empty(0)


def without_rounding(values: Values, geometry: Geometry, regions: Indices) -> Values:
    """Zero, in place, the values of a scale-free measure that are only rounding.

    A square's elongation is 0, and must be so when the square is rotated: noise in
    a block of zeros would come out of balancing with variance 1.
    """
    _zero_small(values, regions, *rounding_of(geometry))
    return values


def rounding_of(geometry: Geometry) -> tuple[Values, float, float]:
    """Return what `unless_rounding` needs: sizes, the noise, and 1 / D."""
    complex_ = geometry.complex
    sizes = geometry.sizes() if complex_.noise else _NO_SIZES
    return sizes, float(complex_.noise), 1 / complex_.space.dimension


@helper
def unless_rounding(
    value: float, region: int, sizes: Values, noise: float, exponent: float
) -> float:
    # Data with hardly any digits left still keeps all but its faintest values.
    if abs(value) < 1e-11 + 1e-4:
        level = 2 * noise / sizes[region] ** exponent if noise else 0.0
        return 0.0 if abs(value) < 1e-11 + level else value
    return value


@compiled
def _zero_small(
    values: Values, regions: Indices, sizes: Values, noise: float, exponent: float
) -> None:
    for k in range(len(values)):
        values[k] = unless_rounding(values[k], regions[k], sizes, noise, exponent)
