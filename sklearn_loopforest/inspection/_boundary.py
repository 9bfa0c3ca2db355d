"""How much each stretch of one shape's boundary moves a model's output."""

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import ndimage
from scipy.linalg import block_diag
from scipy.spatial import KDTree

from .._core.types import Values
from .._forest import conventions_of
from .._input import (
    Conventions,
    Curves,
    Mask,
    Shape,
    as_cloud,
    column_of,
    items_of,
    learn_conventions,
    rereadable,
)
from ..preprocessing import ImageContours, SampleTransformer, even_rings
from ..summaries import Summary
from ._explainer import Output, Response, is_same
from ._models import Tap, asking_for_one_sample, repeated, tap_one_sample

if TYPE_CHECKING:
    import pandas as pd

_N_POINTS, _N_WINDOWS = 384, 48  # on the longest ring
_MOST_WINDOWS = 240  # in all, unless there are more rings
_WINDOW = 4.8  # A window spans so many steps from one to the next.
_NO_SHAPE = (
    "boundary_importance needs a 2D shape. For other samples, use hole_importance."
)


def boundary_importance(
    model: Any, shape: Any, *, target: Any = None, response_method: Response = "auto"
) -> "pd.DataFrame":
    """Find where on a 2D shape the evidence for a prediction lies.

    One stretch of the boundary after another, each about a tenth of its ring, is
    smoothed. A point's importance is the mean fall of the model's output when its
    stretches are. This finds bumps, notches and corners. What the whole shape has, such
    as its size, does not show here: see :func:`functional_effects` for that.

    Parameters
    ----------
    model, target, response_method
        As for :func:`hole_importance`.
    shape : object
        One raw item of the model's X, or one row: an outline, a polygon, a mask or a
        region. Of a row with several shapes, the first that the model reads is
        explained.

    Returns
    -------
    pandas.DataFrame
        A row for each point, in order along each ring, with the columns ``ring``,
        ``position_0`` and ``position_1`` in the shape's coordinates, and
        ``importance``, which is positive where it speaks for the target. ``attrs``
        holds the ``target`` and the model's ``output``.
        :class:`~sklearn_loopforest.plot.ImportanceDisplay` draws it.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from sklearn.svm import SVC
    >>> from sklearn_loopforest.inspection import boundary_importance
    >>> from sklearn_loopforest.recipes import outline_features
    >>> plain = [[[0, 0], [w, 0], [w, 9], [0, 9]] for w in range(10, 16)]
    >>> notched = [[[0, 0], [4, 0], [5, 2], [6, 0], *box[1:]] for box in plain]
    >>> model = make_pipeline(outline_features(), SVC())
    >>> model = model.fit(plain + notched, [0] * 6 + [1] * 6)
    >>> table = boundary_importance(model, notched[2])
    >>> bool(abs(table.position_0[table.importance.idxmax()] - 5) < 2)
    True
    """
    import pandas as pd

    with asking_for_one_sample(model, shape):
        tapped, X = tap_one_sample(model, shape, _Editor)
    output = Output(tapped, X, target, response_method)
    (value,) = output.of(X).tolist()
    rings, editors = _rings_and_editors(tapped.taps)
    windows = _windows(rings)
    shifts = np.vstack(list(map(_smoothing, rings.paths, rings.closed, windows)))
    weights = block_diag(*windows)
    for editor in editors:
        editor.edit = rings, shifts, np.vstack([0 * weights[0], weights])
    outputs = output.of(repeated(X, 1 + len(weights)))

    points = np.vstack(rings.paths)
    table = pd.DataFrame(points, columns=["position_0", "position_1"])
    table.insert(0, "ring", np.repeat(range(len(windows)), list(map(len, rings.paths))))
    table["importance"] = (outputs[0] - outputs[1:]) @ weights / weights.sum(axis=0)
    table.attrs = {"target": output.target, "output": value, "closed": rings.closed}
    table.attrs["raster"] = isinstance(editors[0].shape(), Mask)
    return table


class _Editor(Tap):
    """Stands in for any transformer of ours, and can give it variants of its sample."""

    KINDS = Summary, SampleTransformer
    edit: tuple[Curves, Values, Values] | None = None

    def transform(self, X: Any) -> Any:
        X, own = rereadable(X), self.original
        self.X = X if self.X is None else self.X
        # Where an earlier step has made the variants, they only pass through.
        arrived = items_of(X).values
        if self.edit is None or not all(is_same(x, self.sample()) for x in arrived):
            return own.transform(X)
        (rings, shifts, weights), sample = self.edit, self.sample()
        points, is_traced = np.vstack(rings.paths), isinstance(own, ImageContours)
        if conventions_of(own, sample):
            cuts = np.cumsum([len(path) for path in rings.paths])[:-1]
            moved = points + weights[:, :, None] * shifts
            return own.transform(
                [Curves(np.split(x, cuts), rings.closed) for x in moved]
            )
        cloud = own.transform([sample])[0, 0] if is_traced else as_cloud(sample)
        nearest = KDTree(points).query(cloud)[1]
        clouds = list(cloud + weights[:, nearest, None] * shifts[nearest])
        return column_of(clouds) if is_traced else own.transform(clouds)

    def shape(self) -> Shape:
        own, sample = self.original, self.sample()
        if reading := conventions_of(own, sample):
            return reading.shape(sample, getattr(own, "pixel_size", None))
        if isinstance(own, ImageContours):
            return learn_conventions([sample], None).shape(sample, own.spacing)
        if getattr(own, "kind_", "cloud") != "cloud":
            raise ValueError("the model does not follow its boundary.")
        return Conventions().shape(as_cloud(sample), None)


def _rings_and_editors(editors: list[Any]) -> tuple[Curves, list[_Editor]]:
    """Return even points on the first 2D shape, and the editors that get that shape."""
    reason = "it is empty."
    for editor in editors:
        try:
            shape = editor.shape()
            if shape.dimension != 2:
                raise ValueError("it is in 3D.")
            rings = even_rings(shape, _N_POINTS)
        except ValueError as error:
            reason = str(error).partition(". ")[0].rstrip(".") + "."
            if not isinstance(editor.original, Summary):
                break  # The steps after this one see only what it has made.
            continue
        if rings.paths:
            return rings, [x for x in editors if is_same(x.sample(), editor.sample())]
    raise ValueError(f"In the sample, {reason} {_NO_SHAPE}")


def _windows(rings: Curves) -> list[Values]:
    """Return for each ring a row of weights for each window, with soft ends."""
    lengths = np.array([len(path) for path in rings.paths])
    counts = np.maximum(lengths * _N_WINDOWS / _N_POINTS, 12)
    counts = np.maximum(counts * min(1, _MOST_WINDOWS / counts.sum()), 1).astype(int)
    windows = []
    for length, count, closed in zip(lengths, counts, rings.closed, strict=True):
        gaps = np.abs(np.arange(length) * count / length - np.arange(count)[:, None])
        gaps = np.minimum(gaps, count - gaps) if closed else gaps
        windows.append(np.clip(1.5 - 2 * gaps / _WINDOW, 0, 1))
    return windows


def _smoothing(ring: Values, closed: bool, windows: Values) -> Values:
    """Return the shifts that smooth a ring over half a window, and do not shrink it."""
    width = len(ring) * _WINDOW / max(len(windows), 12) / 2
    mode = "wrap" if closed else "nearest"
    rest = ring - ndimage.gaussian_filter1d(ring, width, 0, mode=mode)
    return ndimage.gaussian_filter1d(rest, width, 0, mode=mode) - rest
