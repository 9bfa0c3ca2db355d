"""Volumes of simplices."""

import math

import numpy as np

from ..._compile import compiled, helper, in_parts, unsigned
from ..._types import Indices, Values


def simplex_sizes(vertices: Values, simplices: Indices) -> Values:
    """Return the volumes of cells, or of facets."""
    sizes = np.empty(len(simplices))
    if vertices.shape[1] == 2:
        _planar_sizes(vertices, simplices, sizes)
    elif vertices.shape[1] == 3:
        _spatial_sizes(vertices, simplices, sizes)
    else:
        for start, stop in in_parts(len(simplices), 2**15):
            corners = vertices[simplices[start:stop]]
            edges = (corners[:, 1:] - corners[:, :1]).swapaxes(1, 2)
            heights = np.diagonal(np.linalg.qr(edges, mode="r"), axis1=1, axis2=2)
            sizes[start:stop] = np.abs(heights.prod(axis=1))
        sizes /= math.factorial(simplices.shape[1] - 1)
    return sizes


@compiled
def _planar_sizes(vertices: Values, simplices: Indices, sizes: Values) -> None:
    for s in range(len(simplices)):
        a, b = unsigned(simplices[s, 0]), unsigned(simplices[s, 1])
        ux, uy = vertices[b, 0] - vertices[a, 0], vertices[b, 1] - vertices[a, 1]
        if simplices.shape[1] == 2:
            sizes[s] = math.sqrt(ux * ux + uy * uy)
        else:
            c = unsigned(simplices[s, 2])
            vx, vy = vertices[c, 0] - vertices[a, 0], vertices[c, 1] - vertices[a, 1]
            sizes[s] = abs(ux * vy - uy * vx) / 2


@helper
def _edge(vertices: Values, a: int, b: int) -> tuple[float, float, float]:
    a, b = unsigned(a), unsigned(b)
    return (
        vertices[b, 0] - vertices[a, 0],
        vertices[b, 1] - vertices[a, 1],
        vertices[b, 2] - vertices[a, 2],
    )


@compiled
def _spatial_sizes(vertices: Values, simplices: Indices, sizes: Values) -> None:
    for s in range(len(simplices)):
        ux, uy, uz = _edge(vertices, simplices[s, 0], simplices[s, 1])
        vx, vy, vz = _edge(vertices, simplices[s, 0], simplices[s, 2])
        nx, ny, nz = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
        if simplices.shape[1] == 3:
            sizes[s] = math.sqrt(nx * nx + ny * ny + nz * nz) / 2
        else:
            wx, wy, wz = _edge(vertices, simplices[s, 0], simplices[s, 3])
            sizes[s] = abs(nx * wx + ny * wy + nz * wz) / 6
