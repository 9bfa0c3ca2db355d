"""The values at which the cells and facets of a triangulation enter."""

from ._radii import alpha_values, cech_values
from ._rounding import field_without_rounding, pixels_without_rounding
from ._snap import RELATIVE, Schedule, as_given
