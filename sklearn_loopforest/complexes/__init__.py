"""Filtered complexes: what a filtration's ``build`` returns."""

from ._base import (
    Backdrop,
    Complex,
    Forests,
    Space,
    break_ties,
    grow,
    join_complexes,
    join_forests,
    work_of,
)
from ._builders import (
    PIXEL_OPTIONS,
    check_indices,
    check_mesh,
    check_pixels,
    from_image,
    from_simplices,
    grid_of,
    picture_of,
)
from ._grid import Grid, GridOptions, Picture
from ._simplicial import Periodic, Simplicial

__all__ = ["Complex", "from_image", "from_simplices"]
