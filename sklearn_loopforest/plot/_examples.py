"""The display of what a number looks like."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from .._core.paths import signed_area
from .._core.types import Int64Array, Numbers, Values, as_c_array
from .._forest import Reader, forest_of, implied_reader
from .._input import (
    Curves,
    Items,
    Mask,
    Queue,
    Samples,
    as_cloud,
    as_image,
    as_numbers,
    atoms_of,
    call_for,
    is_a,
    is_pair_with_cell,
    is_ready,
    items_of,
)
from .._utils import positive_integer
from ..inspection import encode_labels
from ..preprocessing import boundary_of, clouds_on
from ._canvas import as_text, bar_color, panels, pyplot, styled
from ._scene import on_page


class _Sketch(NamedTuple):
    """One sample as it lies on the page: curves, an image, or else points."""

    points: Values  # For an image these are its corners. Any third column is the depth.
    curves: Curves | None = None
    image: Numbers | None = None


@dataclass(eq=False, repr=False, kw_only=True)
class ExamplesDisplay:
    """Real samples from low values of any number to high ones, all at one scale.

    Samples in 3D are seen along their principal axes. Use :meth:`from_values`.

    Parameters
    ----------
    samples : list
    values : ndarray of shape (n_samples,)
    indices : ndarray of shape (n_examples, n_steps)
        The positions of the samples that are drawn.
    y : array-like or None
        The classes, which give the colours.
    label : str or None
        What the values are.

    Attributes
    ----------
    axes_ : ndarray of shape (n_examples, n_steps)
    figure_ : matplotlib.figure.Figure

    Examples
    --------
    >>> from sklearn_loopforest.plot import ExamplesDisplay
    >>> widths = [5, 1, 4, 2, 3]
    >>> boxes = [[[0, 0], [w, 0], [w, 2], [0, 2]] for w in widths]
    >>> ExamplesDisplay.from_values(boxes, widths, n_steps=3, n_examples=1).indices
    array([[1, 4, 0]])
    """

    samples: Sequence[Any]
    values: Values
    indices: Int64Array
    y: Any = None
    label: str | None = None

    @classmethod
    def from_values(
        cls,
        samples: Samples,
        values: ArrayLike,
        *,
        y: ArrayLike | None = None,
        n_steps: int = 6,
        n_examples: int = 3,
        label: str | None = None,
        ax: Any = None,
        **style: Any,
    ) -> Self:
        """Draw `n_examples` samples at each of `n_steps` evenly spaced quantiles.

        `values` has one number for each sample: a feature, a principal component, a
        decision function or a size. The `label` defaults to its name, if it has one.
        """
        items = items_of(samples)
        listed = [item for _, item in Queue(items, none=True)]
        label = getattr(values, "name", None) if label is None else label
        numbers = as_numbers(_one_each(values, items, len(listed), "values"), "values")
        y = None if y is None else _one_each(y, items, len(listed), "y")
        numbers = as_c_array(numbers.ravel())
        n_steps = positive_integer(n_steps, "n_steps")
        n_examples = min(positive_integer(n_examples, "n_examples"), len(listed))
        firsts = np.rint(np.linspace(0, len(listed) - n_examples, n_steps)).astype(int)
        ranks = firsts + np.arange(n_examples)[:, None]
        indices = numbers.argsort(kind="stable")[ranks]
        display = cls(samples=listed, values=numbers, indices=indices, y=y, label=label)
        return display.plot(ax, **style)

    def plot(self, ax: Any = None, **style: Any) -> Self:
        """Draw in the place of `ax`, or on a new figure, and return the display.

        `ax` may also be a grid of axes. `style` goes to the outlines, points or images.
        """
        from matplotlib.patches import Patch

        self.axes_ = _grid_of_axes(ax, *self.indices.shape)
        self.figure_, shown = self.axes_[0, 0].figure, self.indices.ravel().tolist()
        y = np.zeros(len(self.values), int) if self.y is None else self.y
        classes, numbers = encode_labels(y, len(self.values), "y")
        reader = implied_reader(Queue(items_of(list(self.samples)), none=True))
        sketches = [
            call_for(f"sample {k}", _sketch, self.samples[k], reader) for k in shown
        ]
        boxes = np.array([_box(sketch.points) for sketch in sketches])
        reach = 0.54 * np.ptp(boxes, axis=1).max() or 1.0
        images = [each.image for each in sketches if each.image is not None]
        levels = np.hstack(
            [[], *(np.ma.masked_invalid(x).compressed() for x in images)]
        )
        limits = (levels.min(), levels.max()) if len(levels) else None
        for panel, k, sketch, box in zip(
            self.axes_.flat, shown, sketches, boxes, strict=True
        ):
            color = bar_color(numbers[k])
            _draw(panel, sketch, color, limits, style)
            across, down = box.mean(axis=0)[:, None] + [-reach, reach]
            panel.set(xlim=across, ylim=down, aspect="equal")
            panel.set_axis_off()
            panel.set_title(f"{self.values[k]:.3g}", size="small", color=color, pad=1)
        if ax is None and self.label is not None:
            title = f"{self.label}, from low to high"
            width = max(self.indices.shape[1], 4)
            self.figure_.suptitle(as_text(title, 13 * width), size="medium")
        if self.y is not None and len(seen := np.unique(numbers[shown])) <= 12:
            keys = [Patch(color=bar_color(k)) for k in seen]
            place = "outside lower center" if ax is None else "lower center"
            own = {"ncols": min(len(seen), 4), "frameon": False, "fontsize": "small"}
            self.figure_.legend(keys, [*map(as_text, classes[seen])], loc=place, **own)
        return self


def _one_each(values: Any, items: Items, count: int, name: str) -> Any:
    """Check the count, and align a Series that has the samples' index in any order."""
    if np.shape(values) not in ((count,), (count, 1)):
        raise ValueError(
            f"There are {count} samples, but {name} has the shape {np.shape(values)}. "
            "Give one for each."
        )
    labels: Any = items.labels
    if labels is None or not is_a(values, "pandas.Series") or not labels.is_unique:
        return values
    return values.loc[labels] if labels.isin(values.index).all() else values


def _grid_of_axes(ax: Any, n_rows: int, n_steps: int) -> Any:
    if np.ndim(ax):
        return panels(ax, n_rows * n_steps).reshape(n_rows, n_steps)
    if ax is None:
        size = max(1.15 * n_steps, 4), 1.25 * n_rows + 0.9
        figure = pyplot().figure(figsize=size, layout="constrained")
        return figure.subplots(n_rows, n_steps, squeeze=False)
    ax.set_axis_off()
    return ax.get_subplotspec().subgridspec(n_rows, n_steps).subplots(squeeze=False)


def _box(points: Values) -> Values:
    points = points[:, :2] if len(points) else np.zeros((1, 2))
    return np.array([points.min(axis=0), points.max(axis=0)])


def _sketch(sample: Any, reader: Reader) -> _Sketch:
    if is_ready(sample):
        backdrop = forest_of(sample, reader).backdrop()
        if backdrop.points is None:
            return _of_image(backdrop.image)
        return _of_points(on_page(backdrop.points, backdrop))
    if reader.kind == "image":
        return _of_image(as_image(sample))
    if reader.shapes is None:
        crystal = atoms_of(sample) or (is_pair_with_cell(sample) and sample)
        cloud = as_cloud(crystal[0] if crystal else sample)
        if cloud.shape[1] == 2 and len(cloud) > 2:
            with suppress(ValueError):  # It is an outline if its points follow one.
                return _of_curves(boundary_of(Curves([cloud], [True], in_order=False)))
        return _of_points(cloud)
    shape: Any = reader.shapes.shape(sample, None)
    if shape.dimension == 3:
        return _of_points(clouds_on([shape])[0])
    if not isinstance(shape, Mask):
        return _of_curves(boundary_of(shape))
    if hasattr(sample, "image_intensity") and sample.image_intensity.ndim == 2:
        return _of_image(
            np.ma.array(sample.image_intensity, mask=~shape.pixels), shape.sides
        )
    paths, closed, _ = boundary_of(shape)
    return _of_curves(Curves([x[:, ::-1] * [1, -1] for x in paths], closed))


def _of_curves(curves: Curves) -> _Sketch:
    return _Sketch(np.vstack([np.empty((0, 2)), *curves.paths]), curves)


def _of_image(image: Any, sides: Any = 1.0) -> _Sketch:
    if image.ndim == 2:
        return _Sketch(
            np.outer([-0.5, 0.5], np.multiply(image.shape, sides)[::-1]), image=image
        )
    image = np.ma.masked_invalid(image)  # A volume is shown by its brighter voxels.
    return _of_points(np.argwhere(np.ma.filled(image > image.mean(), False)))


def _of_points(points: Numbers) -> _Sketch:
    points = as_c_array(points[:: len(points) // 5000 + 1])
    if points.shape[1] > 2 and len(points):
        points -= points.mean(axis=0)
        points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
        points *= np.where((points**3).sum(axis=0) < 0, -1, 1)
        points = points[points[:, 2].argsort(), :3]
    return _Sketch(points if len(points) else np.empty((0, 2)))


def _draw(
    ax: Any, sketch: _Sketch, color: Any, limits: Any, style: dict[str, Any]
) -> None:
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path

    if sketch.image is not None:
        own = {"cmap": "gray", "clim": limits, "extent": sketch.points.T.ravel()}
        ax.imshow(sketch.image.astype(np.float64), **styled(own, style))
    elif sketch.curves is None:
        points = sketch.points
        # The farther points are paler.
        shades = np.linspace(0.3 if points.shape[1] > 2 else 1, 1, len(points))[:, None]
        own = {"s": np.clip(900 / max(len(points), 1), 1.5, 9), "linewidth": 0}
        own["color"] = 1 - shades * (1 - np.array(color))
        ax.scatter(*points[:, :2].T, **styled(own, style, "scatter"))
    else:
        pairs = list(zip(*sketch.curves[:2], strict=True))
        rings = [
            Path(np.vstack([x, x[:1]]), closed=True) for x, closed in pairs if closed
        ]
        lines = [Path(x) for x, closed in pairs if not closed]
        solid = Path.make_compound_path(*(_wound(ring, rings) for ring in rings))
        fills = [(*color, 0.3)] + [(0, 0, 0, 0)] * len(lines)
        own = {"facecolor": fills, "edgecolor": color, "linewidth": 1}
        ax.add_collection(PathCollection([solid, *lines], **styled(own, style)))


def _wound(ring: Any, rings: list[Any]) -> Any:
    """Let holes run against the rings around them, so that a fill leaves them out."""
    depth = sum(
        other.contains_point(ring.vertices[0]) for other in rings if other is not ring
    )
    is_right = (signed_area(ring.vertices) > 0) == (depth % 2 == 0)
    return ring if is_right else type(ring)(ring.vertices[::-1], closed=True)
