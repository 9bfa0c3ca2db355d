"""Smallest spheres through simplices of any dimension, in floats."""

from ..._compile import compiled
from ..._types import Flags, Indices, Values

# Floats lose about as many digits as a simplex's volume falls short of the
# product of its edges. Below this ratio too few are left for the 1e-10 of snapping.
THIN = 1e-4


@compiled
def general_spheres(
    vertices: Values,
    weights: Values,
    simplices: Indices,
    work: Values,
    powers: Values,
    beyond: Flags,
    thin: Flags,
) -> None:
    """Fill the last three arrays; see `spheres`. `work` is (3, D + 1, D)."""
    n, k, dimension = len(simplices), simplices.shape[1] - 1, vertices.shape[1]
    # Edge i = basis[i] + the sum of shear[i, j] * basis[j] over j < i.
    basis, shear = work[0], work[1]
    inverse = work[2, 0]  # 1 / |basis[i]|²
    reach = work[2, 1]  # centre · basis[i]
    share = work[2, 2]  # the centre's barycentric coordinates
    for s in range(n):
        origin = simplices[s, 0]
        power, slack = 0.0, 1.0
        for i in range(k):
            tip = simplices[s, i + 1]
            length = 0.0
            for axis in range(dimension):
                basis[i, axis] = vertices[tip, axis] - vertices[origin, axis]
                length += basis[i, axis] * basis[i, axis]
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
                    height += basis[i, axis] * basis[i, axis]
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
        thin[s] = not slack * THIN * THIN < 1
