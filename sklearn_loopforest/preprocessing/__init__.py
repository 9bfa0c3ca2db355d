"""Getting data in: from tables, images and crystals to clean samples."""

from .._utils._pickling import publish
from .._utils._rounding import with_precision
from ._atoms import AtomicRadii
from ._clouds import CloudPreprocessor
from ._frames import clouds_from_frame
from ._images import ImageContours, SignedDistance

__all__ = [
    "AtomicRadii",
    "CloudPreprocessor",
    "ImageContours",
    "SignedDistance",
    "clouds_from_frame",
]
publish(__name__, with_precision)
