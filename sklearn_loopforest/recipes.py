"""Ready-made features for outlines, surfaces and images.

Each function returns an ordinary unfitted scikit-learn object, which can be printed,
searched and taken apart. Its blocks are weighed by what they tell of y, so fit it
inside the folds of a cross-validation. Without y it also serves clustering. A later
release may return a better recipe, but a stored one never changes.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from sklearn.pipeline import Pipeline

from .filtrations import Cubical, DerivedField
from .functionals import BoundaryMoment, Offset
from .preprocessing import BoundaryPoints, CloudPreprocessor
from .summaries import ForestUnion, HoleStatistics, OutlineProfile, Scaling, Summary

__all__ = ["image_features", "outline_features", "surface_features"]


def outline_features(
    *,
    oriented: bool = False,
    normalize: bool = False,
    resample: bool = True,
    scaling: Scaling = "supervised",
    pixel_size: float | Sequence[float] | None = None,
    n_points: int | None = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> Pipeline:
    """Return features for shapes in the plane: outlines, polygons, masks and regions.

    They are the statistics of the holes, the outline's moments, and how it bends at
    several scales. A later release may return a better recipe, but a stored one never
    changes.

    Parameters
    ----------
    oriented : bool, default=False
        Add features that change as a shape turns. Use them where up and down mean
        something, as in writing.
    normalize : bool, default=False
        Ignore each shape's size.
    resample : bool, default=True
        Take shapes, and spread points on them with ``BoundaryPoints``. With False, the
        samples are clouds, which are used as they are.
    scaling : {"supervised", "centered", "balanced", None}, default="supervised"
        As for :class:`~sklearn_loopforest.Summary`. With None the columns are plain
        measures in the data's units, and each row depends on its sample alone.
    pixel_size, n_points : default=None
        As for :class:`~sklearn_loopforest.preprocessing.BoundaryPoints`.
    n_jobs : int, default=None
        How many samples to work on at once, as in joblib.
    verbose : int, default=0
        Show progress bars if positive.

    Returns
    -------
    sklearn.pipeline.Pipeline
        Its last step, "features", is a :class:`~sklearn_loopforest.ForestUnion`.

    Examples
    --------
    >>> from sklearn_loopforest.recipes import outline_features
    >>> triangle, square = [[0, 0], [4, 0], [0, 3]], [[0, 0], [2, 0], [2, 2], [0, 2]]
    >>> outline_features().fit_transform([triangle, square]).shape
    (2, 494)
    """
    moments = "oriented_shape" if oriented else "shape"
    summaries = {
        "holes": HoleStatistics(moments, scaling=scaling),
        "outline": OutlineProfile(moments, scaling=scaling),
        "turning": OutlineProfile("turning", radii=(0.03, 0.1), scaling=scaling),
    }
    points = BoundaryPoints(
        n_points=n_points, normalize=normalize, pixel_size=pixel_size
    )
    return _for_shapes(summaries, points, resample, n_jobs=n_jobs, verbose=verbose)


def surface_features(
    *,
    oriented: bool = False,
    normalize: bool = False,
    resample: bool = True,
    scaling: Scaling = "supervised",
    pixel_size: float | Sequence[float] | None = None,
    n_points: int | None = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> Pipeline:
    """Return features for shapes in space: meshes, 3D masks and 3D regions.

    They are the statistics of the cavities, and invariants of the outline. None changes
    under rotation, unless `oriented` adds moments along the axes, for upright objects.
    A later release may return a better recipe, but a stored one never changes. The
    parameters and the result are those of :func:`outline_features`.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_loopforest.recipes import surface_features
    >>> blocks = [np.ones((9, 9, 9), bool), np.ones((6, 9, 20), bool)]
    >>> surface_features().fit_transform(blocks).shape
    (2, 346)
    """
    summaries = {
        "holes": HoleStatistics(scaling=scaling),
        "outline": OutlineProfile(["shape", "surface_moments"], scaling=scaling),
    }
    if oriented:
        radii = 0.1, 0.2, 0.4, 2
        summaries["axes"] = OutlineProfile("axis_moments", radii=radii, scaling=scaling)
    points = BoundaryPoints(
        n_points=n_points, normalize=normalize, pixel_size=pixel_size
    )
    return _for_shapes(summaries, points, resample, n_jobs=n_jobs, verbose=verbose)


def image_features(
    *,
    oriented: bool = False,
    scaling: Scaling = "supervised",
    n_jobs: int | None = None,
    verbose: int = 0,
) -> ForestUnion:
    """Return features for grey images of any sizes.

    They are the statistics of the bright and the dark holes in four fields: the image
    with an open border, and with a closed one the image, its Laplacian and its
    gradient. A sample may also be a masked array, hold NaN, or be a region that has an
    intensity image. Then only the pixels inside count. A later release may return a
    better recipe, but a stored one never changes.

    Parameters
    ----------
    oriented : bool, default=False
        Add where the holes lie and which way they point. Use this where all images are
        the same way up.
    scaling, n_jobs, verbose
        As for :func:`outline_features`.

    Returns
    -------
    ForestUnion

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_loopforest.recipes import image_features
    >>> images = np.random.default_rng(0).random((3, 20, 20))
    >>> image_features().fit(images).get_feature_names_out()[0]
    'open_bright__boundary_size_power0_stage1'
    """
    branches = []
    fields: Any = "open", "closed", "laplace", "gradient"
    for field, dark in product(fields, (False, True)):
        if field in ("open", "closed"):
            border: Any = "closed" if field == "closed" else "outside"
            filtration = Cubical(dark, missing="border", border=border)
        else:
            filtration = DerivedField(field, dark, missing="border")
        functional: Any = "auto"
        if oriented and field != "open":
            parts: Any = "real", "imag"
            functional = ["auto", *(BoundaryMoment(0, 0, 2, part=p) for p in parts)]
            functional += [Offset(part=part) for part in parts]
        summary = HoleStatistics(
            functional,
            n_stages=1,
            powers=(0, 1),
            scaling=scaling,
            filtration=filtration,
        )
        branches.append((f"{field}_{'dark' if dark else 'bright'}", summary))
    return ForestUnion(branches, n_jobs=n_jobs, verbose=verbose)


def _for_shapes(
    summaries: Mapping[str, Summary],
    points: BoundaryPoints,
    resample: bool,
    **workers: Any,
) -> Pipeline:
    steps: list[tuple[str, Any]] = []
    if resample:
        steps.append(("points", points.set_params(**workers)))
    elif points.pixel_size is not None or points.n_points is not None:
        raise ValueError(
            "With resample=False, pixel_size and n_points have no meaning."
        )
    elif points.normalize:
        steps.append(("points", CloudPreprocessor(normalize=True)))
    union = ForestUnion(list(summaries.items()), **workers)
    return Pipeline([*steps, ("features", union)])
