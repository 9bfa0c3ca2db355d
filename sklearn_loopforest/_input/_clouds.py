"""Read a cloud or a crystal: an array with one row per point, or a library's atoms."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.arrays import whole
from .._core.clouds import bounds_of
from .._core.types import Numbers, Values, as_c_array
from ._kinds import TO_POINTS, is_a, is_nested, is_table, refuse_shape
from ._numbers import as_numbers, noise_of, precision_of, with_precision


def as_cloud(data: Any, *, radii: bool = False) -> Numbers:
    """Return an (n_points, n_columns) array. An empty list has no columns."""
    if not isinstance(data, np.ndarray):
        data = _points_of(data, radii)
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
    if cloud.shape[1] > 2:
        _refuse_matrix(cloud)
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


def _points_of(data: Any, radii: bool) -> Any:
    """Take the points out of a molecule or a table, and refuse crystals and shapes."""
    if atoms := atoms_of(data):
        if radii:
            raise no_radii(data)
        if not atoms.must_repeat:
            return atoms.points
    if atoms or is_pair_with_cell(data):
        raise ValueError(
            "it is a crystal, with a periodic cell. Use filtration="
            "Alpha(periodic=True), or pass the points alone."
        )
    refuse_shape(data)
    if is_table(data):
        names = list(getattr(data, "column_names", data.columns))
        named = coordinate_columns(names)
        if named and len(names) > len(named) + radii:
            raise ValueError(
                f"the table has the columns {names}, and it is unclear which are "
                f"coordinates. Select them, as with table[{named}]."
            )
    return data


def coordinate_columns(names: Sequence[Any]) -> list[Any]:
    """Return the columns x and y, and z if it is there, or else none."""
    found = [name for axis in "xyz" for name in names if str(name).lower() == axis]
    spelled = "".join(map(str, found)).lower()
    return found if spelled in ("xy", "xyz") else []


def is_distance_matrix(array: Numbers) -> bool:
    if array.ndim != 2 or len(array) != array.shape[1] or array.diagonal().any():
        return False
    return bool(array.any()) and np.allclose(array, array.T)


def _refuse_matrix(cloud: Numbers) -> None:
    if cloud.dtype == bool and cloud.shape[1] > 4:
        raise ValueError(f'it is a mask. {TO_POINTS} Or use filtration="cubical".')
    if is_distance_matrix(cloud):
        raise ValueError(
            "it looks like a matrix of distances, but holes need coordinates. Pass the "
            "points, or embed them first, as sklearn.manifold.MDS does."
        )


def check_precision(cloud: Numbers, dimension: int, count: int = 0) -> str | None:
    """Refuse a cloud that rounding has ruined, or return a warning if it is blurred.

    A `count` says that the cloud stands for so many points.
    """
    if precision_of(cloud) < 1e-8 or len(cloud) <= dimension:
        return None
    points = as_c_array(cloud[:, :dimension])
    (magnitude,), (extent,), _ = bounds_of(points, whole(len(points)))
    noise = noise_of(cloud, magnitude)
    if not extent or noise < 0.02 * extent / (count or len(cloud)) ** (1 / dimension):
        return None
    dtype = "float16" if cloud.itemsize == 2 else "float32"
    message = (
        f"the coordinates have the precision of {dtype}, which at their size is "
        f"{noise:.2g}, and holes with a shorter life than this are lost. Pass float64, "
        "or centre the cloud before you cast it."
    )
    if noise > 0.05 * extent:
        raise ValueError(message)
    return message


class Atoms(NamedTuple):
    points: Numbers
    cell: Any  # This is None unless the sample may repeat along every axis.
    must_repeat: bool  # A molecule in a simulation box may, but need not.


def is_atomic(sample: Any) -> bool:
    return is_a(sample, "ase.Atoms", "pymatgen.SiteCollection") or _is_group(sample)


def _is_group(sample: Any) -> bool:
    """Recognize MDAnalysis's universes and groups, which share no base class."""
    return hasattr(type(sample), "select_atoms") and hasattr(sample, "atoms")


def atoms_of(sample: Any) -> Atoms | None:
    """Return the positions and the cell of another library's atoms."""
    if not is_atomic(sample):
        return None
    if _is_group(sample):
        return Atoms(sample.atoms.positions, sample.dimensions, must_repeat=False)
    if is_a(sample, "ase.Atoms"):
        sites = sample.info.get("occupancy", {}).values()
        occupancies = [sum(site.values()) for site in sites]
        points, cell, repeats = sample.positions, sample.cell, sample.pbc
    else:
        occupancies = [] if sample.is_ordered else [s.species.num_atoms for s in sample]
        cell = sample.lattice.matrix if is_a(sample, "pymatgen.IStructure") else None
        points, repeats = sample.cart_coords, getattr(sample, "pbc", [False])
    if min(occupancies, default=1) < 0.99:
        raise ValueError(
            f"one of its sites has the occupancy {min(occupancies):.3g}, so not all "
            "the listed atoms are there. Order the structure first, or pass (points, "
            "cell) to take every site."
        )
    cell = np.asarray(cell) if all(repeats) else None
    return Atoms(np.reshape(points, (-1, 3)), cell, any(repeats))


def no_radii(sample: Any) -> ValueError:
    return ValueError(
        f"a {type(sample).__name__} has no radii. Put preprocessing.AtomicRadii() "
        "before this step, or drop weighted=True."
    )


def is_pair_with_cell(data: Any) -> bool:
    """Recognize a pair (points, cell), as opposed to two points or two outlines."""
    if not (isinstance(data, tuple | list) and len(data) == 2):
        return False
    points, cell = data
    if not (is_nested(points) and is_nested(cell) and len(cell) in (2, 3, 6)):
        return False
    if is_nested(next(iter(cell))) and len(cell) != len(next(iter(cell))):
        return False
    return not len(points) or getattr(points, "ndim", 0) == 2 or is_nested(points[0])


def as_crystal(sample: Any, weighted: bool) -> tuple[Numbers, Numbers]:
    """Return checked points, with radii if `weighted`, and lattice vectors as rows."""
    if atoms := atoms_of(sample):
        if weighted:
            raise no_radii(sample)
        if atoms.cell is None and len(atoms.points):
            raise ValueError(
                f"the {type(sample).__name__} is not periodic along every axis. Give "
                "it a cell and set its pbc to True, or drop periodic=True."
            )
        sample = atoms[:2]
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
    if not len(points):
        return np.empty((0, 0)), np.empty(0)
    cell = as_numbers(sample[1], "the cell")
    dimension = points.shape[1] - weighted
    if dimension > 3:
        raise ValueError(
            f"periodic samples are 2D or 3D, but these points have {dimension} "
            "coordinates. If the last column holds radii, set weighted=True."
        )
    if cell.shape == (6,) and dimension == 3:
        cell = _from_angles(cell)
    if cell.shape not in ((dimension,), (dimension, dimension)):
        raise ValueError(
            f"the cell has the shape {cell.shape}, but the points are {dimension}D. "
            f"Give {dimension} lattice vectors as rows, or {dimension} lengths. In 3D, "
            "the six numbers a, b, c, α, β and γ will also do."
        )
    cell = np.diag(cell) if cell.ndim == 1 else cell
    scaled = cell.astype(np.float64) / max(float(np.abs(cell).max()), 1e-300)
    if np.linalg.matrix_rank(scaled, 1e-12) < dimension:
        raise ValueError(
            f"the cell {cell.tolist()} is singular: its vectors do not span "
            f"{dimension}D. Give independent lattice vectors."
        )
    return points, cell


def _from_angles(numbers: Numbers) -> Values:
    """Return the lattice vectors of three lengths and three angles in degrees.

    The first lies along x, and the second in the plane of x and y.
    """
    alpha, beta, gamma = np.cos(np.radians(as_c_array(numbers[3:]))).round(15)
    cosines = [[1, gamma, beta], [gamma, 1, alpha], [beta, alpha, 1]]
    if np.linalg.det(cosines) < 1e-12:
        raise ValueError(f"no cell has the angles {numbers[3:].tolist()}, in degrees.")
    vectors = as_c_array(numbers[:3, None]) * np.linalg.cholesky(cosines)
    return with_precision(vectors, precision_of(numbers))
