"""Volumes of simplices."""

import math

import numpy as np

from .._jit import Array, kernel
from ._complex import Complex, Frame, Mesh, Values


def simplicial_complex(
    frame: Frame, mesh: Mesh, values: Values, flat: bool = False
) -> Complex:
    """Complete the record with the sizes of its cells and facets."""
    return Complex(
        frame,
        mesh,
        values,
        simplex_sizes(frame.vertices, mesh.cells),
        simplex_sizes(frame.vertices, mesh.facets),
        flat,
    )


def simplex_sizes(vertices: Array, simplices: Array) -> Array:
    """Return the volumes of cells, or of facets."""
    sizes = {2: _planar_sizes, 3: _spatial_sizes}.get(vertices.shape[1], _sizes)
    return sizes(vertices, simplices)


def _sizes(vertices: Array, simplices: Array) -> Array:
    sizes = np.empty(len(simplices))
    for start in range(0, len(simplices), 2**15):
        corners = vertices[simplices[start : start + 2**15]]
        edges = (corners[:, 1:] - corners[:, :1]).swapaxes(1, 2)
        heights = np.diagonal(np.linalg.qr(edges, mode="r"), axis1=1, axis2=2)
        sizes[start : start + 2**15] = np.abs(heights.prod(axis=1))
    return sizes / math.factorial(simplices.shape[1] - 1)


@kernel
def _planar_sizes(vertices: Array, simplices: Array) -> Array:
    sizes = np.empty(len(simplices))
    for s in range(len(simplices)):
        a, b = simplices[s, 0], simplices[s, 1]
        ux, uy = vertices[b, 0] - vertices[a, 0], vertices[b, 1] - vertices[a, 1]
        if simplices.shape[1] == 2:
            sizes[s] = math.sqrt(ux * ux + uy * uy)
        else:
            c = simplices[s, 2]
            vx, vy = vertices[c, 0] - vertices[a, 0], vertices[c, 1] - vertices[a, 1]
            sizes[s] = abs(ux * vy - uy * vx) / 2
    return sizes


@kernel
def _edge(vertices: Array, a: int, b: int) -> tuple[float, float, float]:
    return (
        vertices[b, 0] - vertices[a, 0],
        vertices[b, 1] - vertices[a, 1],
        vertices[b, 2] - vertices[a, 2],
    )


@kernel
def _spatial_sizes(vertices: Array, simplices: Array) -> Array:
    sizes = np.empty(len(simplices))
    for s in range(len(simplices)):
        ux, uy, uz = _edge(vertices, simplices[s, 0], simplices[s, 1])
        vx, vy, vz = _edge(vertices, simplices[s, 0], simplices[s, 2])
        nx, ny, nz = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
        if simplices.shape[1] == 3:
            sizes[s] = math.sqrt(nx * nx + ny * ny + nz * nz) / 2
        else:
            wx, wy, wz = _edge(vertices, simplices[s, 0], simplices[s, 3])
            sizes[s] = abs(nx * wx + ny * wy + nz * wz) / 6
    return sizes
