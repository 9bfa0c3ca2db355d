"""From X to checked samples, and the parallel map over them."""

from ._blame import blame
from ._crystals import read_crystal, structure_parts
from ._items import Items, Samples, split
from ._numbers import (
    as_cloud,
    as_image,
    as_numbers,
    as_spacing,
    coarseness,
    colour_warning,
    image_of,
    without_missing,
)
from ._precision import noise_of, precision_of, with_precision
