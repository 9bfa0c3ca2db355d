"""The transformer from shapes to clouds."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, ClassVar, Self

import numpy as np
from sklearn import get_config

from .._core.types import Values, as_c_array
from .._input import (
    Items,
    Mask,
    Placement,
    Sample,
    Samples,
    Shape,
    Surface,
    as_shape,
    as_spacing,
    blame,
    check_column_name,
    check_workers,
    column_of,
    is_region,
    items_of,
    map_batches,
    precision_of,
    with_precision,
)
from .._utils import check_flag, check_integer, check_real, warn
from ..exceptions import DataWarning
from ._base import SampleTransformer
from ._order import check_order
from ._rings import spread_on_curves
from ._spreading import Options, trace
from ._surfaces import spread_on_surface

_SKIP = (
    "A cloud needs no BoundaryPoints, so leave this step out. For a traced image, pass "
    "the mask itself."
)


class BoundaryPoints(SampleTransformer):
    """Turn each shape into evenly spread points on its boundary.

    The features that follow then describe the shape, and not the way it was stored.
    One X may mix these kinds of item:

    - An ordered outline of shape (n, 2), or OpenCV's (n, 1, 2), or a list of them. Each
      is a closed ring.
    - Anything with a ``__geo_interface__``, or such a mapping: polygons, lines and
      features. X may be a GeoSeries.
    - A mask in 2D or 3D. True is the object. Of two numbers the larger is, unless it
      covers the whole border. Masks need scikit-image.
    - One of scikit-image's ``regionprops(labels)``. With pandas output, the rows are
      then indexed by label.
    - A surface of triangles or quads: ``(vertices, faces)``, an object with those two
      attributes, or a ``meshio.Mesh``. It may be open, and its vertices unmerged.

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
    pixel_size : float or sequence of float, default=None
        The size of a mask's pixels, for all axes or for each. Pixel ``(i, j)`` lies at
        ``(i, j) * pixel_size``. None is 1.
    n_jobs : int, default=None
        How many shapes to work on at once, as in joblib.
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
    _lf_keeps_order = False  # A model of format 3 does, until it is fitted again.
    _lf_output: str | None = None
    _lf_stored: ClassVar = {
        "lf:keeps_order": ("_lf_keeps_order", None),
        "lf:output": ("_lf_output", None),
    }

    def __init__(
        self,
        *,
        spacing: float | None = None,
        n_points: int | None = None,
        normalize: bool = False,
        drop_specks: bool = True,
        pixel_size: float | Sequence[float] | None = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.spacing = spacing
        self.n_points = n_points
        self.normalize = normalize
        self.drop_specks = drop_specks
        self.pixel_size = pixel_size
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Samples, y: object = None) -> Self:
        """Check the parameters and return the transformer. No sample is read."""
        self.__dict__.pop("_lf_keeps_order", None)
        return super().fit(X, y)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Choose the container of the output, as for any scikit-learn transformer."""
        self._lf_output = transform or self._lf_output
        return super().set_output(transform=transform)

    def __sklearn_clone__(self) -> Self:
        twin = super().__sklearn_clone__()
        twin._lf_output = self._lf_output
        return twin

    def transform(self, X: Samples) -> Any:
        """Spread points over each shape, leaving X unchanged.

        Parameters
        ----------
        X : sequence of shapes
            In any container that the summaries take, or a GeoDataFrame.

        Returns
        -------
        ndarray of shape (n_samples, 1) and dtype object
            One cloud of shape (n_points, D) for each shape.
        """
        self._check_params()
        check_column_name(self, X, reset=False)
        if hasattr(type(X), "set_geometry"):
            X = X.geometry  # type: ignore[attr-defined]
        if getattr(getattr(X, "crs", None), "is_geographic", False):
            warn(
                "The coordinates are degrees, in which shapes stretch towards the "
                "poles. For their true forms and sizes, project them with to_crs.",
                DataWarning,
            )
        items, labels = items_of(X), list[Any]()
        samples = self._read(items, labels)
        options: Any = {"n_jobs": self.n_jobs, "verbose": self.verbose}
        shapes = list(samples) if items.in_memory else samples
        batches = map_batches(self._spread_all, shapes, items.length, **options)
        clouds = column_of(chain.from_iterable(batches))
        # scikit-learn keeps the index of a table that a transformer returns.
        wants_pandas = (self._lf_output or get_config()["transform_output"]) == "pandas"
        if wants_pandas and len(labels) == len(clouds) and items.labels is None:
            import pandas as pd

            return pd.DataFrame(clouds, index=pd.Index(labels, name="label"))
        return clouds

    def _check_params(self) -> None:
        check_workers(self)
        check_flag(self, "normalize")
        check_flag(self, "drop_specks")
        check_integer(self, "n_points", 1, optional=True)
        check_real(self, "spacing", 1e-100, optional=True)
        if self.spacing is not None and self.n_points is not None:
            raise ValueError("Give either spacing or n_points, but not both.")
        as_spacing(self.pixel_size, name="pixel_size")

    def _read(self, items: Items, labels: list[Any]) -> Iterator[Sample]:
        """Check the shapes, and add the label of each region to `labels`."""
        refusals = {}
        for name, item in items.named(none=True):
            with blame(name):
                shape = as_shape(item, self.pixel_size)
            if is_region(item):
                labels.append(item.label)
            if shape.dimension == 3:
                refusals[name] = getattr(shape, "refusal", None)
            yield Sample(name, shape, 100 if shape.dimension == 2 else 5000)
        if refusals and all(refusals.values()):
            raise ValueError("In {}, {}".format(*next(iter(refusals.items()))))

    def _spread_all(self, shapes: list[Shape]) -> list[Values]:
        return list(map(self._spread, shapes))

    def _spread(self, shape: Shape) -> Values:
        boundary = trace(shape, self.pixel_size) if isinstance(shape, Mask) else shape
        options = Options(
            self.spacing, self.n_points, self.drop_specks, self._lf_keeps_order
        )
        if isinstance(boundary, Surface):
            given = [boundary.vertices]
            spread = spread_on_surface(boundary, options)
        else:
            given = boundary.paths
            for path in () if boundary.in_order else given:
                check_order(as_c_array(path), _SKIP)
            spread = spread_on_curves(boundary, options)
        if spread is None:
            return np.empty((0, shape.dimension))

        offsets, centroid, radius = spread
        precision, raster = max(map(precision_of, given)), isinstance(shape, Mask)
        if not self.normalize:
            placement = Placement(0 * centroid, 1.0, True) if raster else None
            return with_precision(offsets + centroid, precision, placement)
        # Centring makes the coordinates smaller, but not their rounding.
        precision *= 1 + np.abs(centroid).max() / np.abs(offsets).max()
        placement = Placement(centroid, radius, raster)
        return with_precision(offsets / radius, precision, placement)
