"""Filtered complexes: what a filtration's ``build`` returns."""

from ._base import Complex
from ._builders import (
    PIXEL_OPTIONS,
    check_indices,
    check_mesh,
    check_pixels,
    from_image,
    from_simplices,
    grid_of,
    stored_complex,
    with_border,
)
from ._periodic import Periodic
from ._records import Backdrop, CellGraph, FacetGraph, Holes, Sides, Space, Tally
from ._simplicial import Simplicial

__all__ = ["Complex", "from_image", "from_simplices"]
