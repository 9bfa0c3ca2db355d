"""From X to checked samples, and the map over batches of them."""

from ._batches import (
    Sample,
    SampleWarnings,
    blame,
    call_for,
    check_workers,
    in_batches,
    map_batches,
    work_of_pixels,
    work_of_points,
)
from ._clouds import (
    as_cloud,
    as_crystal,
    atoms_of,
    check_precision,
    coordinate_columns,
    is_distance_matrix,
    is_pair_with_cell,
)
from ._images import (
    as_image,
    as_spacing,
    check_pixel_values,
    cloud_refusal,
    colour_refusal,
    extremes,
    is_two_valued,
    missing_pixels,
)
from ._items import (
    LOOK_AHEAD,
    Items,
    Queue,
    Samples,
    check_column_name,
    column_of,
    items_of,
    rereadable,
    sample_tags,
)
from ._kinds import (
    TO_POINTS,
    is_a,
    is_list,
    is_list_of_outlines,
    is_list_of_shapes,
    is_picture,
    is_ready,
    is_region,
    is_shape_object,
    leading_shape,
)
from ._meshes import Surface
from ._numbers import (
    Placement,
    Rounded,
    as_numbers,
    classes_of,
    from_table,
    is_continuous,
    is_finite,
    noise_of,
    precision_of,
    with_precision,
)
from ._output import KnowsOutput, RegionIndex
from ._shapes import (
    Conventions,
    Curves,
    Mask,
    Shape,
    as_region,
    check_shape_precision,
    images_among,
    learn_conventions,
)
