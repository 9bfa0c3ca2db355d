"""Smallest spheres through, and around, simplices of any dimension."""

import numpy as np

from .._jit import Array, kernel
from ._exact import exact_spheres

# Floats lose about as many digits as a simplex's volume falls short of the
# product of its edges. Below this ratio too few are left for the 1e-10 of snapping.
_THIN = 1e-4
_CHUNK = 4096


def spheres(
    vertices: Array, weights: Array, simplices: Array
) -> tuple[Array, Array, Array]:
    """Find the smallest sphere orthogonal to each simplex's weighted vertices.

    Return its squared radius; for each vertex, whether the centre lies beyond the
    opposite face; and the numbers of the simplices that were too thin for floats.
    """
    powers, beyond, thin = _spheres(vertices, weights, simplices)
    redo = np.flatnonzero(thin)
    for start in range(0, len(redo), _CHUNK):
        part = redo[start : start + _CHUNK]
        corners = simplices[part]
        powers[part], beyond[part] = exact_spheres(vertices[corners], weights[corners])
    return powers, beyond, redo


def enclosing_balls(vertices: Array, simplices: Array) -> Array:
    """Return the squared radius of the smallest ball around each simplex."""
    squares, beyond, _ = spheres(vertices, np.zeros(len(vertices)), simplices)
    # Where the centre is outside, the ball is that of a face that it lies beyond.
    owners, slots = np.nonzero(beyond)
    if len(owners):
        keep = np.arange(simplices.shape[1]) != slots[:, None]
        faces = simplices[owners][keep].reshape(len(owners), -1)
        squares[owners] = 0.0
        np.maximum.at(squares, owners, enclosing_balls(vertices, faces))
    return squares


@kernel
def _spheres(
    vertices: Array, weights: Array, simplices: Array
) -> tuple[Array, Array, Array]:
    n, k, dimension = len(simplices), simplices.shape[1] - 1, vertices.shape[1]
    powers = np.empty(n)
    beyond = np.empty((n, k + 1), np.bool_)
    thin = np.empty(n, np.bool_)
    # Gram-Schmidt: edge i = basis[i] + the sum of shear[i, j] * basis[j] over j < i.
    basis = np.empty((k, dimension))
    shear = np.empty((k, k))
    inverse = np.empty(k)  # 1 / |basis[i]|²
    reach = np.empty(k)  # centre · basis[i]
    share = np.empty(k)  # the centre's barycentric coordinates
    for s in range(n):
        origin = simplices[s, 0]
        power, slack = 0.0, 1.0
        for i in range(k):
            tip = simplices[s, i + 1]
            length = 0.0
            for axis in range(dimension):
                basis[i, axis] = vertices[tip, axis] - vertices[origin, axis]
                length += basis[i, axis] ** 2
            along = (length + (weights[origin] - weights[tip])) / 2
            height = length
            for j in range(i):
                dot = 0.0
                for axis in range(dimension):
                    dot += basis[i, axis] * basis[j, axis]
                dot *= inverse[j]
                shear[i, j] = dot
                along -= dot * reach[j]
                height = 0.0
                for axis in range(dimension):
                    basis[i, axis] -= dot * basis[j, axis]
                    height += basis[i, axis] ** 2
            inverse[i], reach[i] = 1 / height, along
            power += along * along * inverse[i]
            slack *= length * inverse[i]
        rest = 1.0
        for i in range(k - 1, -1, -1):
            share[i] = reach[i] * inverse[i]
            for j in range(i + 1, k):
                share[i] -= shear[j, i] * share[j]
            beyond[s, i + 1] = share[i] < 0
            rest -= share[i]
        beyond[s, 0] = rest < 0
        powers[s] = power - weights[origin]
        thin[s] = not slack * _THIN * _THIN < 1
    return powers, beyond, thin
