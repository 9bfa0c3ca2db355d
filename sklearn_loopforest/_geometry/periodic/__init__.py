"""Crystals: their periodic cells, their triangulation and their channels."""

from ._lattice import Crystal, prepare_crystal
from ._torus import Copies, Torus, copies_of, glued_torus, triangulate_crystal
from ._winding import find_winding
