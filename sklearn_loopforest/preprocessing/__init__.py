"""Getting data in: from tables and images to clean samples."""

from ._clouds import CloudPreprocessor
from ._frames import clouds_from_frame
from ._images import ImageContours, SignedDistance

__all__ = ["CloudPreprocessor", "ImageContours", "SignedDistance", "clouds_from_frame"]
