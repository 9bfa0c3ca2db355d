"""Exact arithmetic, and the geometric predicates that are built on it."""

from ._arithmetic import BITS, in_floats, in_integers
from ._integers import exact_orientation, exact_spheres
from ._predicates import (
    Ball,
    Vector,
    cross,
    dot,
    in_circle,
    in_sphere,
    lifted,
    orientation_2d,
    orientation_3d,
)
