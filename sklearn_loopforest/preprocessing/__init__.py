"""Getting data in: from shapes, tables, images and crystals to clean samples."""

from .._input import with_precision
from .._utils import publish
from ._atoms import AtomicRadii
from ._base import SampleTransformer
from ._boundary import BoundaryPoints, boundary_of, clouds_on, even_rings, work_of_shape
from ._clouds import CloudPreprocessor
from ._frames import clouds_from_frame
from ._images import ImageContours, SignedDistance

__all__ = [
    "AtomicRadii",
    "BoundaryPoints",
    "CloudPreprocessor",
    "ImageContours",
    "SignedDistance",
    "clouds_from_frame",
]
publish(__name__, with_precision)
