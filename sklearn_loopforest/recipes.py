"""Ready-made features for outlines, surfaces and images.

Each function returns an ordinary unfitted scikit-learn object, which can be printed,
searched and taken apart. Its blocks are weighed by what they tell of y, so fit it
inside the folds of a cross-validation. Without y it also serves clustering. A later
release may return a better recipe, but a stored one never changes.
"""

from collections.abc import Mapping
from itertools import product
from typing import Any, cast

from sklearn.pipeline import Pipeline

from .filtrations import Cubical, DerivedField
from .functionals import BoundaryMoment, Offset
from .preprocessing import BoundaryPoints, CloudPreprocessor
from .summaries import ForestUnion, HoleStatistics, OutlineProfile, Summary

__all__ = ["image_features", "outline_features", "surface_features"]


def outline_features(
    *,
    oriented: bool = False,
    normalize: bool = False,
    resample: bool = True,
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
        "holes": HoleStatistics(moments, scaling="supervised"),
        "outline": OutlineProfile(moments, scaling="supervised"),
        "turning": OutlineProfile("turning", radii=(0.03, 0.1), scaling="supervised"),
    }
    return _for_shapes(summaries, normalize, resample, n_jobs, verbose)


def surface_features(
    *,
    normalize: bool = False,
    resample: bool = True,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> Pipeline:
    """Return features for shapes in space: meshes, 3D masks and 3D regions.

    They are the statistics of the cavities, and invariants of the outline. None changes
    under rotation. A later release may return a better recipe, but a stored one never
    changes. The parameters and the result are those of :func:`outline_features`.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_loopforest.recipes import surface_features
    >>> blocks = [np.ones((9, 9, 9), bool), np.ones((6, 9, 20), bool)]
    >>> surface_features().fit_transform(blocks).shape
    (2, 346)
    """
    summaries = {
        "holes": HoleStatistics(scaling="supervised"),
        "outline": OutlineProfile(["shape", "surface_moments"], scaling="supervised"),
    }
    return _for_shapes(summaries, normalize, resample, n_jobs, verbose)


def image_features(
    *, oriented: bool = False, n_jobs: int | None = None, verbose: int = 0
) -> ForestUnion:
    """Return features for grey images of any sizes.

    They are the statistics of the bright and the dark holes in four fields: the image
    with an open border, and with a closed one the image, its Laplacian and its
    gradient. A later release may return a better recipe, but a stored one never
    changes.

    Parameters
    ----------
    oriented : bool, default=False
        Add where the holes lie and which way they point. Use this where all images are
        the same way up.
    n_jobs, verbose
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
    for field, dark in product(
        ("open", "closed", "laplace", "gradient"), (False, True)
    ):
        if field in ("open", "closed"):
            filtration = Cubical(
                dark, border="closed" if field == "closed" else "outside"
            )
        else:
            filtration = DerivedField(cast(Any, field), dark)
        functional: Any = "auto"
        if oriented and field != "open":
            parts: Any = "real", "imag"
            functional = ["auto", *(BoundaryMoment(0, 0, 2, part=p) for p in parts)]
            functional += [Offset(part=part) for part in parts]
        summary = HoleStatistics(
            functional,
            n_stages=1,
            powers=(0, 1),
            scaling="supervised",
            filtration=filtration,
        )
        branches.append((f"{field}_{'dark' if dark else 'bright'}", summary))
    return ForestUnion(branches, n_jobs=n_jobs, verbose=verbose)


def _for_shapes(
    summaries: Mapping[str, Summary],
    normalize: bool,
    resample: bool,
    n_jobs: int | None,
    verbose: int,
) -> Pipeline:
    steps: list[tuple[str, Any]] = []
    if resample:
        points = BoundaryPoints(normalize=normalize, n_jobs=n_jobs, verbose=verbose)
        steps.append(("points", points))
    elif normalize:
        steps.append(("points", CloudPreprocessor(normalize=True)))
    union = ForestUnion(list(summaries.items()), n_jobs=n_jobs, verbose=verbose)
    return Pipeline([*steps, ("features", union)])
