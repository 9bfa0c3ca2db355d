"""Give the atoms of a crystal their radii."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, Literal

import numpy as np

from .._core.types import Values, as_c_array
from .._input import atoms_of, is_a
from .._utils import refuse
from ._base import Preprocessor


class AtomicRadii(Preprocessor):
    """Turn crystals into weighted samples, for ``Alpha(weighted=True, periodic=True)``.

    A sample is an ``ase.Atoms`` or a pymatgen ``Structure``. The result is a pair
    ``(points, cell)``, with each atom's radius in the last column of the points. A
    molecule gives those points alone, for ``Alpha(weighted=True)``.

    Parameters
    ----------
    radii : {"vdw", "covalent"} or dict, default="vdw"
        Van der Waals or covalent radii in ångströms, from the tables of the sample's
        own package; those of ase and pymatgen differ a little. Or your own, by symbol.

    Examples
    --------
    >>> from ase.build import bulk
    >>> from sklearn_loopforest.preprocessing import AtomicRadii
    >>> salt = bulk("NaCl", "rocksalt", a=5.64)
    >>> points, cell = AtomicRadii({"Na": 1.02, "Cl": 1.81}).transform([salt])[0, 0]
    >>> points
    array([[0.  , 0.  , 0.  , 1.02],
           [2.82, 0.  , 0.  , 1.81]])
    """

    _output_name = "crystal"

    def __init__(
        self, radii: Literal["vdw", "covalent"] | Mapping[str, float] = "vdw"
    ) -> None:
        self.radii = radii

    def _check_params(self) -> None:
        if isinstance(self.radii, Mapping):
            values = self.radii.values()
            valid = all(
                isinstance(r, Real) and 0 <= float(r) < math.inf for r in values
            )
        else:
            valid = isinstance(self.radii, str) and self.radii in ("vdw", "covalent")
        if not valid:
            raise refuse(
                self, "radii", "'vdw', 'covalent', or a dict of radii by symbol"
            )

    def _process(self, sample: Any) -> Values | tuple[Values, Values]:
        atoms = atoms_of(sample)
        from_ase = is_a(sample, "ase.Atoms")
        if atoms is None or not (from_ase or is_a(sample, "pymatgen.SiteCollection")):
            raise ValueError(
                "AtomicRadii takes the atoms of ase or pymatgen, but this is a "
                f"{type(sample).__name__}. To your own points, add a column of radii."
            )
        if atoms.must_repeat and atoms.cell is None:
            raise ValueError(
                "it is not periodic along every axis. Set all of its pbc alike."
            )
        if not (from_ase or sample.is_ordered):
            raise ValueError("it has sites of mixed occupancy. Order it first.")
        symbols = sample.symbols if from_ase else [s.specie.symbol for s in sample]
        table = self.radii
        if isinstance(table, str):
            look_up = _from_ase if from_ase else _from_pymatgen
            table = {symbol: look_up(symbol, table) for symbol in set(symbols)}
        if unknown := {s for s in set(symbols) if not table.get(s, np.nan) >= 0}:
            raise ValueError(
                f"there is no radius for {sorted(unknown)}. Pass a dict that has one "
                "for every element."
            )
        radii = [table[symbol] for symbol in symbols]
        balls = as_c_array(np.column_stack([atoms.points, radii]))
        return balls if atoms.cell is None else (balls, as_c_array(atoms.cell))


def _from_ase(symbol: str, kind: str) -> float:
    from ase import data
    from ase.data import vdw_alvarez

    number = data.atomic_numbers[symbol]
    if kind == "covalent":
        # From berkelium on, and for the dummy element, the table holds a placeholder.
        return float(data.covalent_radii[number]) if 0 < number < 97 else np.nan
    # The first table lacks most transition metals.
    tables = data.vdw_radii, vdw_alvarez.vdw_radii
    known = (t[number] for t in tables if number < len(t) and t[number] > 0)
    return float(next(known, np.nan))


def _from_pymatgen(symbol: str, kind: str) -> float:
    from pymatgen.core import Element

    if kind == "vdw":
        known = Element.is_valid_symbol(symbol)
        return float((known and Element(symbol).van_der_waals_radius) or np.nan)
    try:
        from pymatgen.core.molecule_structure_comparator import CovalentRadius
    except ImportError:  # its place in earlier versions
        from pymatgen.analysis.molecule_structure_comparator import CovalentRadius
    return float(CovalentRadius.radius.get(symbol, np.nan))
