"""The transformer from shapes to clouds."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, starmap
from typing import Any, ClassVar, Literal

import numpy as np

from .._core.paths import join_paths, measure_paths
from .._core.types import Values, as_c_array
from .._input import (
    Conventions,
    Curves,
    KnowsOutput,
    Mask,
    Placement,
    Queue,
    RegionIndex,
    Sample,
    Samples,
    Shape,
    Surface,
    as_spacing,
    call_for,
    check_workers,
    column_of,
    items_of,
    learn_conventions,
    map_batches,
    precision_of,
    with_precision,
)
from .._utils import check_choice, check_flag, check_integer, check_real
from ._base import SampleTransformer
from ._order import check_outline
from ._rings import spread_on_curves
from ._spreading import DEFAULTS, Options, Spread, trace
from ._surfaces import spread_on_surface

_SKIP = (
    "If they are pixels, pass the mask or the region itself. If they are a cloud, "
    "leave this step out, as resample=False does in a recipe."
)


class BoundaryPoints(KnowsOutput, SampleTransformer):
    """Turn each shape into evenly spread points on its boundary.

    The features that follow then describe the shape, and not the way it was stored.
    One X may mix these kinds of item:

    - An ordered outline of shape (n, 2), or OpenCV's (n, 1, 2), or a list of them. Each
      is a closed ring.
    - Anything with a ``__geo_interface__``, or such a mapping: polygons, lines and
      features. X may be a GeoSeries.
    - A mask in 2D or 3D, which is an image of two values. 3D needs scikit-image.
    - One of scikit-image's ``regionprops(labels)``, with its spacing and its offset.
      With pandas output, the rows are then indexed by label. If labels repeat, the
      index is (image, label), and images are numbered from 0 as they first occur.
    - A surface: ``(vertices, faces)``, an object with those two attributes, a
      ``meshio.Mesh``, a ``trimesh.Scene`` or a ``pyvista.PolyData``. It may be open,
      and its vertices unmerged.

    An empty shape gives an empty cloud. Below, R is the root mean square distance of
    the boundary from its centroid.

    Parameters
    ----------
    spacing : float, default=None
        The distance between neighbouring points, as a multiple of R. In 2D the default
        is 0.04, and each ring gets at least three points. Walls that are closer
        together than the spacing merge.
    n_points : int, default=None
        The number of points in each cloud, in place of `spacing`. In 3D the default is
        1,000. A closed surface of the area A and the mean thickness t = 2 · volume / A
        gets 5 A / t², from 1,000 to 8,000, which keeps the walls of thin parts apart.
    normalize : bool, default=False
        Move the centroid to 0 and make R 1. Leave it off where size is part of the
        signal. Displays still draw in the shape's own coordinates.
    drop_specks : bool, default=True
        Leave out stray pixels, pinholes and islets. A part or a hole is a speck if it
        is under a fifteenth as wide as the largest, by what each encloses, and if all
        those of up to twice its width make under a tenth of the boundary.
    foreground : {"auto", "bright", "dark"}, default="auto"
        Which value of a mask is the object. With "auto", True or 1 is, in masks of
        booleans or of 0 and 1. For other values ``fit`` decides: the object is dark if
        the larger value covers the whole border in most of the masks. If it saw no
        such mask, each later one decides for itself in that way.
    pixel_size : float or sequence of float, default=None
        The size of a mask's pixels, for all axes or for each. Pixel ``(i, j)`` lies at
        ``(i, j) * pixel_size``. None is 1, or a region's own spacing.
    n_jobs : int, default=None
        How many shapes in 3D to work on at once, as in joblib.
    verbose : int, default=0
        Show a progress bar if positive.

    Examples
    --------
    >>> from sklearn_loopforest.preprocessing import BoundaryPoints
    >>> square = [[0, 0], [2, 0], [2, 2], [0, 2]]
    >>> BoundaryPoints(n_points=8).transform([square])[0, 0].T
    array([[0., 1., 2., 2., 2., 1., 0., 0.],
           [0., 0., 0., 1., 2., 2., 2., 1.]])
    """

    _output_name = "cloud"
    _lf_stored: ClassVar = {
        "lf:reading": ("_lf_reading", Conventions),
        "lf:output": ("_lf_output", None),
    }

    def __init__(
        self,
        *,
        spacing: float | None = None,
        n_points: int | None = None,
        normalize: bool = False,
        drop_specks: bool = True,
        foreground: Literal["auto", "bright", "dark"] = "auto",
        pixel_size: float | Sequence[float] | None = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.spacing = spacing
        self.n_points = n_points
        self.normalize = normalize
        self.drop_specks = drop_specks
        self.foreground = foreground
        self.pixel_size = pixel_size
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _check_params(self) -> None:
        check_workers(self)
        check_flag(self, "normalize")
        check_flag(self, "drop_specks")
        check_choice(self, "foreground", ("auto", "bright", "dark"))
        check_integer(self, "n_points", 1, optional=True)
        check_real(self, "spacing", 1e-100, optional=True)
        if self.spacing is not None and self.n_points is not None:
            raise ValueError("Give either spacing or n_points, but not both.")
        as_spacing(self.pixel_size, name="pixel_size")

    def _queue(self, X: Samples) -> Queue:
        return Queue(items_of(X), none=True)

    def _decide(self, queue: Callable[[], Queue]) -> Conventions:
        seen = queue()
        return learn_conventions(
            seen.head(), seen.items.unit, self.pixel_size, self.foreground
        )

    def _map(self, queue: Queue, reading: Conventions) -> Any:
        items, index = queue.items, RegionIndex(queue.items)
        if not self.normalize:
            reading.check_unit(items.unit)
        if self.foreground != "auto":  # It may have been set since the fit.
            reading = reading._replace(dark=self.foreground == "dark", is_named=True)
        options = Options(
            self.spacing,
            self.n_points,
            self.drop_specks,
            self.normalize,
            keeps_order=reading.keeps_order,
        )

        def checked(name: str, item: Any) -> Sample:
            index.add(item)
            shape = call_for(name, reading.shape, item, self.pixel_size)
            return Sample(name, shape, work_of_shape(shape))

        shapes = starmap(checked, queue)
        batches = map_batches(
            partial(clouds_on, options=options),
            list(shapes) if items.in_memory else shapes,
            items.length,
            # In 2D the steps are so short that threads would wait for each other.
            n_jobs=1 if reading.has_volumes is False else self.n_jobs,
            verbose=self.verbose,
        )
        clouds = column_of(chain.from_iterable(batches))
        return index.table(clouds, self)


def work_of_shape(shape: Shape) -> int:
    """Count its size too, since all the boundaries of a batch are held at once."""
    if isinstance(shape, Curves):
        return 150 + sum(map(len, shape.paths)) // 20
    if isinstance(shape, Mask) and shape.dimension == 2:
        return 150 + shape.pixels.size // 100
    return 5000


def clouds_on(shapes: list[Shape], options: Options = DEFAULTS) -> list[Values]:
    """Spread points on the boundaries of checked shapes."""
    boundaries = [boundary_of(shape) for shape in shapes]
    curves = [x if isinstance(x, Curves) else Curves([], []) for x in boundaries]
    spreads, clouds = spread_on_curves(curves, options), []
    for k, (shape, boundary) in enumerate(zip(shapes, boundaries, strict=True)):
        if isinstance(boundary, Surface):
            given, spread = [boundary.vertices], spread_on_surface(boundary, options)
        else:
            given, spread = boundary.paths, spreads.get(k)
        if spread is None:
            clouds.append(np.empty((0, shape.dimension)))
        else:
            precision, raster = max(map(precision_of, given)), isinstance(shape, Mask)
            clouds.append(_cloud_of(spread, precision, raster, options.normalize))
    return clouds


def _cloud_of(
    spread: Spread, precision: float, raster: bool, normalize: bool
) -> Values:
    offsets, centroid, radius = spread
    if not normalize:
        placement = Placement(0 * centroid, 1.0, True) if raster else None
        return with_precision(offsets + centroid, precision, placement)
    # Centring makes the coordinates smaller, but not their rounding.
    precision *= 1 + np.abs(centroid).max() / np.abs(offsets).max()
    placement = Placement(centroid, float(radius), raster)
    return with_precision(offsets / radius, precision, placement)


def boundary_of(shape: Shape) -> Any:
    """Return a `Surface`, or `Curves` whose outlines are checked to be in order."""
    if isinstance(shape, Mask):
        return trace(shape)
    if isinstance(shape, Curves) and not shape.in_order:
        for path in shape.paths:
            check_outline(as_c_array(path), _SKIP)
    return shape


def even_rings(shape: Shape, count: int) -> Curves:
    """Put `count` points on the longest path, and as dense ones on the others."""
    (paths, closed, _), rings = boundary_of(shape), Curves([], [])
    lengths = measure_paths(join_paths(paths, closed)).lengths if paths else np.empty(0)
    for k in lengths.nonzero()[0]:
        options = Options(n_points=max(round(count * lengths[k] / lengths.max()), 12))
        rings.paths.extend(clouds_on([Curves([paths[k]], [closed[k]])], options))
        rings.closed.append(closed[k])
    return rings
