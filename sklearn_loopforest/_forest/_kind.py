"""Decide whether a set of samples holds clouds, shapes or images."""

from typing import Any, Literal

import numpy as np

from .._core.types import Numbers
from .._input import (
    extremes,
    images_among,
    is_distance_matrix,
    is_list,
    is_list_of_outlines,
    is_list_of_shapes,
    is_pair_with_cell,
    is_picture,
    is_shape_object,
    is_two_valued,
    leading_shape,
)
from ..filtrations import Alpha

# An array that is no wider is a cloud, and one no higher a transposed one.
_MOST_COLUMNS = 4


def kind_of(samples: list[Any]) -> Literal["cloud", "shape", "image"]:
    """Return the kind. What is ambiguous is "cloud", whose errors name the readings."""
    unlike = _one_of_each_form(samples)
    if any(map(_is_plainly_shape, unlike)):
        return "shape"
    if not any(map(_may_be_image, unlike)):
        return "cloud"
    wide = list(filter(_may_be_image, samples))
    images = list(images_among(wide))
    are_clouds = _are_clouds(unlike) and _are_clouds(samples)
    if images and _are_masks(images):
        # The corners of a cube have two values too, but no row repeats among them.
        distinct = are_clouds and all(
            len(np.unique(x, axis=0)) == len(x) for x in images
        )
        return "cloud" if distinct else "shape"
    if are_clouds or 2 * len(wide) <= len(samples):
        return "cloud"
    are_tall = len({x.shape[1:] for x in images}) == 1 and all(
        x.ndim == 2 and len(x) > 2 * x.shape[1] for x in images
    )
    are_distances = images and all(map(is_distance_matrix, images))
    return "cloud" if are_tall or are_distances else "image"


def _one_of_each_form(samples: list[Any]) -> list[Any]:
    """Arrays of one shape and dtype differ only in their values."""
    by_form: dict[Any, Any] = {}
    for position, sample in enumerate(samples):
        is_plain = type(sample) is np.ndarray and not sample.dtype.hasobject
        by_form[(sample.shape, sample.dtype) if is_plain else position] = sample
    return list(by_form.values())


def _is_plainly_shape(sample: Any) -> bool:
    if is_pair_with_cell(sample):
        return False
    if is_shape_object(sample) or is_list_of_shapes(sample):
        return True
    axes = leading_shape(sample)
    if is_list_of_outlines(sample):  # A larger stack may be an image of two channels.
        return axes[0] <= _MOST_COLUMNS
    # This is COCO's polygon, to which the reader of shapes has an answer.
    return (
        is_list(sample) and len(axes) == 2 and axes[0] == 1 and axes[1] > _MOST_COLUMNS
    )


def _may_be_image(sample: Any) -> bool:
    axes = leading_shape(sample)
    if len(axes) != 2:
        return len(axes) > 2 and axes[1:] != (1, 2) and not is_pair_with_cell(sample)
    is_mask = getattr(sample, "dtype", None) == np.bool_ and axes[1] > _MOST_COLUMNS
    return is_mask or is_picture(sample) or min(axes) > _MOST_COLUMNS


def _are_clouds(samples: list[Any]) -> bool:
    spaces, is_clear = set(), False
    for sample in samples:
        try:
            checked = Alpha()._lf_check(sample, None)
        except ValueError:
            return False
        spaces.add(checked.space)
        is_clear |= bool(checked.space and not checked.refusal)
    return is_clear and len(spaces - {None}) == 1


def _are_masks(images: list[Numbers]) -> bool:
    """Tell whether the images have two values in all, beside those of 0 and 1."""
    values: set[float] = set()
    for image in images:
        levels = set(extremes(image))
        values |= set() if levels <= {0, 1} else levels
        if len(values) > 2 or not is_two_valued(image):
            return False
    return True
