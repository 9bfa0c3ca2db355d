"""From X to checked samples, and the parallel map over them."""

from ._blame import SampleWarnings, blame
from ._clouds import as_cloud, coarseness
from ._crystals import read_crystal, structure_parts
from ._images import (
    as_image,
    as_spacing,
    check_pixel_values,
    colour_warning,
    missing_pixels,
)
from ._items import Items, Samples, check_column_name, items_of
from ._numbers import as_numbers
from ._parallel import Sample, check_workers, map_samples
from ._precision import noise_of, precision_of, with_precision
from ._transformer import SampleTransformer, column_of, sample_tags
