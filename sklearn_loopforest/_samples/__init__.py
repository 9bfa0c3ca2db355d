"""From X to checked samples, and the parallel map over them."""

from ._blame import SampleWarnings, blame, call_for
from ._clouds import as_cloud, as_crystal, check_precision, coordinate_columns
from ._crystals import atoms_of
from ._images import (
    as_image,
    as_mask,
    as_spacing,
    check_pixel_values,
    cloud_refusal,
    colour_refusal,
    missing_pixels,
)
from ._items import Items, Samples, check_column_name, items_of
from ._kinds import TO_POINTS, is_region
from ._numbers import as_numbers, from_table
from ._parallel import Sample, check_workers, map_samples
from ._precision import (
    Placement,
    bulk_magnitude,
    noise_of,
    precision_of,
    with_precision,
)
from ._shapes import Curves, Mask, Shape, Surface, as_shape
from ._targets import classes_of, is_continuous
from ._transformer import SampleTransformer, column_of, sample_tags
