"""Read a cloud: an array with one row per point."""

from typing import Any

import numpy as np

from .._types import Numbers
from ._numbers import as_numbers, is_nested
from ._precision import noise_of, precision_of


def as_cloud(data: Any, *, radii: bool = False) -> Numbers:
    """Return an (n_points, n_columns) array. An empty list has no columns."""
    if is_crystal(data):
        raise ValueError(
            "it is a crystal, with a periodic cell. Use filtration="
            "Alpha(periodic=True), or pass the points alone."
        )
    cloud = as_numbers(data, "the cloud")
    if cloud.ndim == 3 and cloud.shape[1:] == (1, 2):  # one of OpenCV's contours
        cloud = cloud[:, 0]
    if cloud.shape in ((0,), (0, 0)):
        return np.empty((0, 0))
    if cloud.ndim != 2:
        hint = (
            'For images and volumes, use filtration="cubical".'
            if cloud.ndim > 2
            else "Give one row per point and one column per coordinate."
        )
        raise ValueError(
            f"a cloud has the shape (n_points, D), but this has {cloud.shape}. {hint}"
        )
    if cloud.shape[1] < 2 + radii:
        columns = "one column" if cloud.shape[1] == 1 else f"{cloud.shape[1]} columns"
        needed = "2 coordinates and a radius" if radii else "2 coordinates"
        raise ValueError(
            f"the cloud has {columns}, but holes need at least {needed} per point. "
            "Add the missing columns, or embed a series with delays."
        )
    if radii and len(cloud) and cloud[:, -1].min() < 0:
        raise ValueError(
            f"the radius in row {int(cloud[:, -1].argmin())} is negative. "
            "The last column must hold each point's radius."
        )
    return cloud


def coarseness(cloud: Numbers, dimension: int) -> str | None:
    """Complain if rounding comes near the distance between neighbouring points."""
    if precision_of(cloud) < 1e-8 or len(cloud) <= dimension:
        return None
    points = np.asarray(cloud[:, :dimension], dtype=np.float64)
    noise, extent = noise_of(cloud, np.abs(points).max()), np.ptp(points, axis=0).max()
    if not extent or noise < 0.02 * extent / len(cloud) ** (1 / dimension):
        return None
    return (
        f"the coordinates have the precision of "
        f"{'float16' if cloud.itemsize == 2 else 'float32'}, which at their size is "
        f"{noise:.2g}, and holes with a shorter life than this are lost. Pass "
        "float64, or centre the cloud before you cast it."
    )


def is_crystal(data: Any) -> bool:
    """Recognize ase's Atoms, pymatgen's Structure and a pair (points, cell)."""
    if isinstance(data, tuple | list):
        if len(data) != 2 or not all(map(is_nested, data)) or not len(data[0]):
            return False
        # Two points of one of OpenCV's contours have one row each, and no cell has.
        rows = getattr(data[0], "ndim", 0) == 2 or is_nested(next(iter(data[0])))
        return rows and len(data[1]) > 1
    return hasattr(type(data), "get_scaled_positions") or hasattr(type(data), "lattice")
