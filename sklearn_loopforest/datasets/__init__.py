"""Synthetic clouds with known holes, and labelled sets of them."""

from ._clouds import (
    make_circle,
    make_circle_with_clusters,
    make_circle_with_spoke,
    make_ellipse,
    make_porous_cube,
    make_sphere,
    make_star,
    make_torus,
)
from ._labelled import load_digit_masks, make_scenes, make_shapes

__all__ = [
    "load_digit_masks",
    "make_circle",
    "make_circle_with_clusters",
    "make_circle_with_spoke",
    "make_ellipse",
    "make_porous_cube",
    "make_scenes",
    "make_shapes",
    "make_sphere",
    "make_star",
    "make_torus",
]
