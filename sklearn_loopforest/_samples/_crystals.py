"""Read a periodic sample: a pair (points, cell), or ase's or pymatgen's crystal."""

from typing import Any

import numpy as np

from .._types import Numbers
from ._clouds import as_cloud
from ._numbers import as_numbers


def read_crystal(sample: Any, weighted: bool) -> tuple[Numbers, Numbers]:
    """Return checked points, with radii if `weighted`, and lattice vectors as rows."""
    if parts := structure_parts(sample):
        if weighted:
            raise ValueError(
                f"a {type(sample).__name__} has no radii. Put "
                "preprocessing.AtomicRadii() before this step, or drop weighted=True."
            )
        sample = parts
    if not (
        isinstance(sample, tuple | list)
        and len(sample) == 2
        and not np.isscalar(next(iter(sample[0]), ()) if np.iterable(sample[0]) else 0)
    ):
        raise ValueError(
            "with periodic=True a sample is a pair (points, cell), an ase.Atoms or a "
            f"pymatgen Structure, but this {type(sample).__name__} has no cell."
        )
    points = as_cloud(sample[0], radii=weighted)
    cell = as_numbers(sample[1], "the cell")
    if not len(points):
        raise ValueError("the periodic cell holds no points. Give it at least one.")
    dimension = points.shape[1] - weighted
    if dimension > 3:
        raise ValueError(
            f"periodic samples are 2D or 3D, but these points have {dimension} "
            "coordinates. If the last column holds radii, set weighted=True."
        )
    if cell.shape not in ((dimension,), (dimension, dimension)):
        raise ValueError(
            f"the cell has the shape {cell.shape}, but the points are {dimension}D. "
            f"Give {dimension} lattice vectors as rows, or {dimension} lengths."
        )
    cell = np.diag(cell) if cell.ndim == 1 else cell
    scaled = cell.astype(np.float64) / max(float(np.abs(cell).max()), 1e-300)
    if np.linalg.matrix_rank(scaled, 1e-12) < dimension:
        raise ValueError(
            f"the cell {cell.tolist()} is singular: its vectors do not span "
            f"{dimension}D. Give independent lattice vectors."
        )
    return points, cell


def structure_parts(sample: Any) -> tuple[Numbers, Numbers] | None:
    """Return the positions and the cell of ase's Atoms or pymatgen's Structure."""
    if hasattr(type(sample), "get_scaled_positions"):
        points, cell, repeats = sample.positions, sample.cell, sample.pbc
    elif hasattr(type(sample), "lattice") and hasattr(type(sample), "cart_coords"):
        points, cell, repeats = sample.cart_coords, sample.lattice.matrix, sample.pbc
    else:
        return None
    if not all(repeats):
        raise ValueError(
            f"the {type(sample).__name__} is not periodic along every axis: its pbc is "
            f"{[bool(axis) for axis in repeats]}. Give it a cell and set pbc to True, "
            "or pass its positions without periodic=True."
        )
    return np.asarray(points), np.asarray(cell)
