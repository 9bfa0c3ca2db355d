"""Read a shape: outlines, a geometry, a mask, a region of a label image, or a mesh."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._core.types import Flags, Numbers, Values
from ._clouds import as_cloud, check_precision
from ._images import (
    Polarity,
    as_image,
    as_spacing,
    check_pixel_values,
    colour_refusal,
    cropped_object,
    is_two_valued,
    learn_polarity,
)
from ._kinds import (
    has_hierarchy,
    is_a,
    is_geometry,
    is_list,
    is_list_of_outlines,
    is_mesh,
    is_picture,
    is_region,
    is_shape_object,
    is_vertices_and_faces,
    leading_shape,
)
from ._meshes import Surface, as_surface
from ._numbers import (
    as_reals,
    check_finite,
    keeping_masks,
    precision_of,
    with_precision,
)

_KINDS = (
    "A shape is an outline or a list of them, a polygon, a mask, one of scikit-image's "
    "regionprops, or a mesh."
)
_DEPTHS = {"LineString": 0, "LinearRing": 0, "MultiLineString": 1}
_DEPTHS |= {"Polygon": 1, "MultiPolygon": 2}  # These count the lists around a path.


class Curves(NamedTuple):
    """Paths in the plane."""

    paths: list[Numbers]
    closed: list[bool]
    in_order: bool = True  # This is False until a user's arrays have been checked.

    @property
    def dimension(self) -> int:
        return 2


class Mask(NamedTuple):
    """Pixel i of these lies at ``(corner + i) * sides + offset``."""

    pixels: Flags
    corner: tuple[int, ...]
    sides: Values
    offset: Values | float = 0.0

    @property
    def dimension(self) -> int:
        return self.pixels.ndim


Shape: TypeAlias = Curves | Surface | Mask


class Conventions(NamedTuple):
    """What the training set decided about how images and shapes are read.

    The first three fields are a `Polarity`, kept flat so that they store as one tuple.
    """

    dark: bool | None = False
    is_named: bool = False
    levels: tuple[float, float] | None = None
    has_volumes: bool | None = False  # Only with False can one be a colour image.
    unit: tuple[str, float] | None = None  # a map's unit, with its length in metres
    has_masks: bool = False

    @property
    def polarity(self) -> Polarity:
        return Polarity(self.dark, self.is_named, self.levels)

    @property
    def keeps_order(self) -> bool:
        """Models that let each mask decide also take rings and faces as they come."""
        return self.dark is None

    def check_unit(self, unit: tuple[str, float] | None) -> None:
        if unit and self.unit and not math.isclose(unit[1], self.unit[1], rel_tol=1e-4):
            raise ValueError(
                f"The unit of X is the {unit[0]}, but in the training data it is the "
                f"{self.unit[0]}. Convert X with to_crs."
            )

    def image(self, item: Any, spacing: Any, name: str = "spacing") -> Numbers:
        """Return an image or a volume that has no missing pixels."""
        image = as_image(item, (1, 1, 1) if self.has_volumes else spacing)
        is_planar = self.has_volumes is False
        if is_planar and (refusal := colour_refusal(image.shape, spacing, name)):
            raise ValueError(refusal)
        check_pixel_values(image)
        return np.asarray(image)

    def shape(self, item: Any, pixel_size: Any) -> Shape:
        """Tell by its type and its axes what kind of shape an item is, and check it."""
        if type(item) is not np.ndarray or item.dtype == object:
            if found := _as_object(item, pixel_size):
                return found
            if is_list_of_outlines(item) and is_list(item):
                return _as_outlines(item)
        axes = leading_shape(item)
        if not axes:
            raise ValueError(f"this {type(item).__name__} is no shape. {_KINDS}")
        if axes[-1] == 0 and len(axes) < 3:
            return Curves([], [])
        if axes[-1] == 2 and len(axes) > 1 and not self._is_narrow_mask(item):
            return _as_outlines(item if is_list_of_outlines(item) else [item])
        if len(axes) == 2 and not is_picture(item):
            self._refuse_coordinates(item, *axes)
        image = self.image(item, pixel_size, "pixel_size")
        pixels, box = self.mask(image, "Threshold any other image.")
        corner = tuple(side.start for side in box)
        return Mask(pixels, corner, as_spacing(pixel_size, image.ndim))

    def mask(self, image: Numbers, remedy: str) -> tuple[Flags, tuple[slice, ...]]:
        if found := cropped_object(image, self.polarity):
            return found
        raise ValueError(
            "the image has more than two values, so it is no mask. For a label image, "
            f"pass scikit-image's regionprops(labels) as X. {remedy}"
        )

    def _is_narrow_mask(self, item: Any) -> bool:
        """Tell a mask two pixels wide from an outline, which visits each point once."""
        if is_picture(item) or getattr(item, "dtype", None) == np.bool_:
            return True
        if not self.has_masks:
            return False
        rows = as_reals(item, "the shape").reshape(-1, 2)
        if not self.polarity.knows(rows):
            return False
        return len(np.unique(rows, axis=0)) < max(3, len(rows) - 1)

    def _refuse_coordinates(self, item: Any, n_rows: int, n_columns: int) -> None:
        is_flat = is_list(item) and len(set(map(np.size, item))) > 1
        if not is_flat and (n_rows <= 2 or n_columns == 3):
            array = keeping_masks(item, "the shape")
            array = as_reals(array, "the shape") if array.dtype == object else array
            if self.polarity.knows(array) or (n_rows > 2 and is_two_valued(array)):
                return
            if n_rows > 2:
                raise ValueError(
                    "it has three columns, so it is a cloud in 3D. Pass it to a model "
                    "of clouds, or pass its surface as (vertices, faces)."
                )
            is_flat = True
        if is_flat and n_columns > 2:
            transposed = "it looks transposed. If its rows are x and y, pass its .T. "
            raise ValueError(
                f"an outline has one row for each point, but this has {n_rows} of "
                f"{n_columns} values, so "
                + (transposed if n_rows == 2 else "it may be flattened. ")
                + "If a row runs x, y, x, y, as in COCO, reshape it to (-1, 2)."
            )


def check_shape_precision(shape: Shape) -> str | None:
    """Do `check_precision` for the points that the shape will get."""
    if isinstance(shape, Mask):
        return None
    parts = shape.paths if isinstance(shape, Curves) else [shape.vertices]
    if (precision := max(map(precision_of, parts), default=0)) < 1e-8:
        return None
    if isinstance(shape, Curves):
        points = with_precision(np.concatenate(parts), precision)
        return check_precision(points, 2, count=200)
    used = [shape.vertices[faces.ravel()] for faces in shape.faces]
    return check_precision(np.concatenate(used), 3, count=1000) if used else None


def images_among(items: Iterable[Any], spacing: Any = None) -> Iterator[Numbers]:
    """Yield the items that are plainly images or volumes. Errors are left for later."""
    for item in items:
        axes = leading_shape(item)
        has_channel = len(axes) > 2 and axes[-1] == 1
        if len(axes) > 1 and (axes[-1] > 2 or has_channel or is_picture(item)):
            with suppress(ValueError):
                yield np.asarray(as_image(item, spacing))


def learn_conventions(
    items: list[Any], unit: Any, spacing: Any = None, foreground: str = "auto"
) -> Conventions:
    images = list(images_among(items, spacing))
    has_volumes = any(
        image.ndim == 3 and not colour_refusal(image.shape, spacing) for image in images
    ) or any(map(_is_spatial, items))
    thick = [image for image in images if min(image.shape) > 2]
    return Conventions(
        *learn_polarity(thick, foreground), has_volumes, unit, bool(thick)
    )


def _is_spatial(item: Any) -> bool:
    is_solid = is_region(item) and len(item.slice) == 3
    return is_solid or is_mesh(item) or is_vertices_and_faces(item)


def _as_object(item: Any, pixel_size: Any) -> Shape | None:
    if isinstance(item, Curves):  # An explanation passes its variants like this.
        return item
    if is_region(item):
        return as_region(item, pixel_size)
    if item is None or is_geometry(item):  # GeoPandas has None for no geometry.
        found = list(_paths_of(item))
        return Curves([path for path, _ in found], [closed for _, closed in found])
    if has_hierarchy(item):
        raise ValueError(
            "it is OpenCV's pair (contours, hierarchy). Pass the contours alone."
        )
    if is_mesh(item) or is_vertices_and_faces(item):
        return as_surface(item)
    if is_list(item) and len(item) and is_shape_object(item[0]):
        raise ValueError(
            f"it is a list of {type(item[0]).__name__}, but a sample is one shape. "
            "Join the lists into one X, as with [x for shapes in X for x in shapes]."
        )
    return None


def _as_outlines(items: Iterable[Any]) -> Curves:
    paths = [path for path in map(as_cloud, items) if len(path)]
    if any(path.shape[1] != 2 for path in paths):
        raise ValueError("an outline has two columns, but one of these has more.")
    return Curves(paths, [True] * len(paths), in_order=False)


def as_region(region: Any, pixel_size: Any, name: str = "pixel_size") -> Mask:
    corner = tuple(axis.start for axis in region.slice)
    sides, offset = _placement_of(region)
    given = as_spacing(pixel_size, len(corner))
    if (sides == 1).all():
        return Mask(region.image, corner, given, offset * given)
    if pixel_size is not None and not np.allclose(sides, given, atol=0):
        raise ValueError(
            f"the region has the spacing {tuple(sides.tolist())}, but {name} is "
            f"{pixel_size!r}. Give only one of them."
        )
    return Mask(region.image, corner, sides, offset)


def _placement_of(region: Any) -> tuple[Values, Values]:
    """Return a region's spacing and offset, which only its measures show."""
    last = np.array([axis.stop - 1 for axis in region.slice])
    offset = region.coords.max(axis=0) - last
    sides = (region.coords_scaled.max(axis=0) - offset) / np.maximum(last, 1)
    if not last.all():  # It lies in the first row, but its area shows the spacing.
        rest = region.area / region.num_pixels / sides[last > 0].prod()
        sides[last == 0] = rest ** (1 / (last == 0).sum())
    return sides, offset


def _paths_of(geometry: Any, is_part: bool = False) -> Iterator[tuple[Numbers, bool]]:
    """Yield each path of a GeoJSON object, and whether it is closed."""
    # Their protocol would make a tuple of each point.
    if is_a(geometry, "shapely.Polygon", "shapely.MultiPolygon"):
        polygons = getattr(geometry, "geoms", [geometry])
        arrays = [
            np.array(x.coords) for p in polygons for x in (p.exterior, *p.interiors)
        ]
        geometry = {"type": "Polygon", "coordinates": arrays}
    geometry = getattr(geometry, "__geo_interface__", geometry)
    if geometry is None:
        return
    kind = geometry.get("type")
    if kind == "Feature":
        yield from _paths_of(geometry.get("geometry"), is_part)
    elif kind in ("FeatureCollection", "GeometryCollection"):
        parts = geometry.get("features") or geometry.get("geometries") or ()
        paths = [path for part in parts for path in _paths_of(part, is_part=True)]
        if not (paths or is_part):  # Points alone are refused.
            paths = [path for part in parts for path in _paths_of(part)]
        yield from paths
    elif kind in _DEPTHS and "coordinates" in geometry:
        rings = [geometry["coordinates"]]
        for _ in range(_DEPTHS[kind]):
            rings = list(chain.from_iterable(rings))
        for path in (as_reals(ring, "the geometry") for ring in rings if len(ring)):
            if path.ndim != 2 or path.shape[1] < 2:
                raise ValueError(f"these are not the coordinates of a {kind}.")
            path = check_finite(path[:, :2], "the geometry")
            yield path, "LineString" not in kind or np.array_equal(path[0], path[-1])
    elif is_part and kind in ("Point", "MultiPoint"):
        return  # Beside a curve, a point adds nothing to the boundary.
    elif len(geometry.get("coordinates", [kind])):
        raise ValueError(
            f"a geometry of the type {kind!r} has no boundary to follow. Pass polygons "
            "or lines. Points make a cloud, which is an array."
        )
