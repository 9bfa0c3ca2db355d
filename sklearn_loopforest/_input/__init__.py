"""From X to checked samples, and the map over batches of them."""

from ._batches import (
    Sample,
    check_workers,
    in_batches,
    map_batches,
    work_of_pixels,
    work_of_points,
)
from ._blame import SampleWarnings, blame, call_for
from ._clouds import as_cloud, as_crystal, atoms_of, check_precision, coordinate_columns
from ._images import (
    as_image,
    as_mask,
    as_spacing,
    check_pixel_values,
    cloud_refusal,
    colour_refusal,
    missing_pixels,
)
from ._items import (
    Items,
    Samples,
    check_column_name,
    column_of,
    items_of,
    rereadable,
    sample_tags,
)
from ._kinds import TO_POINTS, is_region
from ._numbers import as_numbers, from_table
from ._precision import Placement, noise_of, precision_of, with_precision
from ._shapes import Curves, Mask, Shape, Surface, as_shape
from ._targets import classes_of, is_continuous
