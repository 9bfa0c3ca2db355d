"""Filtered complexes: what a filtration's ``build`` returns."""

from ._base import Complex
from ._builders import from_image, from_simplices

__all__ = ["Complex", "from_image", "from_simplices"]
