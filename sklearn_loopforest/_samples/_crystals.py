"""Read atoms and crystals: from ase, pymatgen and MDAnalysis, or as (points, cell)."""

from typing import Any, NamedTuple

import numpy as np

from .._types import Numbers
from ._numbers import is_nested


class Atoms(NamedTuple):
    points: Numbers
    cell: Any  # This is None unless the sample may repeat along every axis.
    must_repeat: bool  # A molecule in a simulation box may, but need not.


def is_atomic(sample: Any) -> bool:
    names = "get_scaled_positions", "cart_coords", "select_atoms"
    return any(hasattr(type(sample), name) for name in names)


def atoms_of(sample: Any) -> Atoms | None:
    """Return the positions and the cell of another library's atoms."""
    if not is_atomic(sample):
        return None
    if hasattr(sample, "select_atoms"):
        return Atoms(sample.atoms.positions, sample.dimensions, must_repeat=False)
    if hasattr(sample, "get_scaled_positions"):
        sites = sample.info.get("occupancy", {}).values()
        occupancies = [sum(site.values()) for site in sites]
        points, cell, repeats = sample.positions, sample.cell, sample.pbc
    else:
        occupancies = [] if sample.is_ordered else [s.species.num_atoms for s in sample]
        cell = sample.lattice.matrix if hasattr(sample, "lattice") else None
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
