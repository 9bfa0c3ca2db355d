"""The two questions of a triangulation, answered exactly.

A *ball* is a tuple (x, y, z, weight); in the plane z is 0. Each predicate takes a
tuple of balls and the sample's reach, and returns a float of which only the sign
counts. `arithmetic` derives the error bounds, and says when integers take over.

- Orientation is positive for a counter-clockwise triangle, or a tetrahedron whose
  edges from its first corner are right-handed.
- In-sphere is positive if the last ball lies inside the sphere through the others,
  which are positively oriented. With weights: if it is closer than orthogonal to it.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

from .arithmetic import with_exact_sign

Ball: TypeAlias = tuple[float, float, float, float]
Vector: TypeAlias = Sequence[Any]  # of floats, or of exact integers


def minus(a: Vector, b: Vector, dimension: int = 3) -> Vector:
    return [a[axis] - b[axis] for axis in range(dimension)]


def dot(u: Vector, v: Vector) -> Any:
    first, *others = (a * b for a, b in zip(u, v, strict=True))
    return sum(others, first)


def area(u: Vector, v: Vector) -> Any:
    return u[0] * v[1] - u[1] * v[0]


def cross(u: Vector, v: Vector) -> Vector:
    return [u[i] * v[j] - u[j] * v[i] for i, j in ((1, 2), (2, 0), (0, 1))]


def lifted(a: Vector, origin: Vector, dimension: int = 3) -> Vector:
    """Return a ball's offset from another, and then its height on their paraboloid."""
    offset = minus(a, origin, dimension)
    return [*offset, dot(offset, offset) - (a[3] - origin[3])]


def _orientation_2d(a: Vector, b: Vector, c: Vector) -> Any:
    return area(minus(b, a, 2), minus(c, a, 2))


def _orientation_3d(a: Vector, b: Vector, c: Vector, d: Vector) -> Any:
    return dot(cross(minus(b, a), minus(c, a)), minus(d, a))


def _in_circle(*balls: Vector) -> Any:
    a, b, c = (lifted(ball, balls[3], 2) for ball in balls[:3])
    return a[2] * area(b, c) + b[2] * area(c, a) + c[2] * area(a, b)


def _in_sphere(*balls: Vector) -> Any:
    a, b, c, d = (lifted(ball, balls[4]) for ball in balls[:4])
    ab, ac, ad = area(a, b), area(a, c), area(a, d)
    bc, bd, cd = area(b, c), area(b, d), area(c, d)
    abc = a[2] * bc - b[2] * ac + c[2] * ab
    abd = a[2] * bd - b[2] * ad + d[2] * ab
    acd = a[2] * cd - c[2] * ad + d[2] * ac
    bcd = b[2] * cd - c[2] * bd + d[2] * bc
    return (a[3] * bcd - b[3] * acd) + (c[3] * abd - d[3] * abc)


orientation_2d = with_exact_sign(_orientation_2d)
orientation_3d = with_exact_sign(_orientation_3d)
in_circle = with_exact_sign(_in_circle)
in_sphere = with_exact_sign(_in_sphere)
