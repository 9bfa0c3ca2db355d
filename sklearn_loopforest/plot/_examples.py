"""The display of what a number looks like."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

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
from ..preprocessing import clouds_on, curves_of
from ._canvas import as_text, bar_color, panels, pyplot, styled
from ._scene import on_page


class _Sketch(NamedTuple):
    """One sample as it lies on the page, with one of the first three fields."""

    curves: Curves | None = None
    points: Values | None = None  # Any third column is the depth.
    image: Numbers | None = None
    sides: Any = 1.0

    def corners(self) -> Values:
        if self.image is not None:
            half = np.multiply(self.image.shape[:2], self.sides)[::-1] / 2
            return np.array([-half, half])
        parts = self.curves.paths if self.curves else [self.points]
        points = np.vstack(
            [np.empty((0, 2)), *(x[:, :2] for x in parts if x is not None)]
        )
        return (
            np.array([points.min(0), points.max(0)])
            if len(points)
            else np.zeros((2, 2))
        )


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
        numbers = as_numbers(_in_order(values, items), "values")
        classes = None if y is None else _in_order(y, items)
        for name, given in ("values", numbers), ("y", classes):
            if given is not None and np.shape(given) not in (
                (len(listed),),
                (len(listed), 1),
            ):
                raise ValueError(
                    f"There are {len(listed)} samples, but {name} has the shape "
                    f"{np.shape(given)}. Give one for each."
                )
        n_examples = min(positive_integer(n_examples, "n_examples"), len(listed))
        firsts = np.linspace(
            0, len(listed) - n_examples, positive_integer(n_steps, "n_steps")
        )
        ranks = np.rint(firsts).astype(int) + np.arange(n_examples)[:, None]
        indices = numbers.ravel().argsort(kind="stable")[ranks]
        display = cls(
            samples=listed,
            values=as_c_array(numbers.ravel()),
            indices=indices,
            y=classes,
            label=label,
        )
        return display.plot(ax, **style)

    def plot(self, ax: Any = None, **style: Any) -> Self:
        """Draw in the place of `ax`, or on a new figure, and return the display.

        `ax` may also be a grid of axes. `style` goes to the outlines, points or images.
        """
        from matplotlib.patches import Patch

        plt, (n_rows, n_steps) = pyplot(), self.indices.shape
        self.axes_: Any
        if np.ndim(ax):
            self.axes_ = panels(ax, self.indices.size).reshape(n_rows, n_steps)
        elif ax is None:
            size = max(1.15 * n_steps, 4), 1.25 * n_rows + 0.9
            figure = plt.figure(figsize=size, layout="constrained")
            self.axes_ = figure.subplots(n_rows, n_steps, squeeze=False)
        else:
            ax.set_axis_off()
            self.axes_ = (
                ax.get_subplotspec()
                .subgridspec(n_rows, n_steps)
                .subplots(squeeze=False)
            )
        self.figure_ = self.axes_[0, 0].figure
        y = np.zeros(len(self.values), int) if self.y is None else self.y
        classes, numbers = encode_labels(y, len(self.values), "y")
        shown = self.indices.ravel().tolist()
        sketches = _sketches(self.samples, shown)
        reach = (
            0.54 * max(np.ptp(each.corners(), axis=0).max() for each in sketches) or 1.0
        )
        levels = [
            np.ma.masked_invalid(x.image).compressed()
            for x in sketches
            if x.image is not None
        ]
        limits = (
            np.percentile(np.concatenate(levels), [0, 100])
            if sum(map(len, levels))
            else None
        )
        for panel, index, sketch in zip(self.axes_.flat, shown, sketches, strict=True):
            color = bar_color(numbers[index])
            _draw(panel, sketch, color, limits, style)
            middle = sketch.corners().mean(axis=0)
            panel.set(
                xlim=middle[0] + [-reach, reach], ylim=middle[1] + [-reach, reach]
            )
            panel.set_aspect("equal")
            panel.set_axis_off()
            panel.set_title(
                f"{self.values[index]:.3g}", size="small", color=color, pad=1
            )
        if ax is None and self.label is not None:
            self.figure_.suptitle(
                as_text(f"{self.label}, from low to high", 13 * max(n_steps, 4)),
                size="medium",
            )
        if self.y is not None and len(seen := np.unique(numbers[shown])) <= 12:
            patches = [Patch(color=bar_color(k)) for k in seen]
            names = [as_text(name) for name in classes[seen]]
            place = "outside lower center" if ax is None else "lower center"
            self.figure_.legend(
                patches,
                names,
                loc=place,
                ncols=min(len(seen), 4),
                frameon=False,
                fontsize="small",
            )
        return self


def _in_order(values: Any, items: Items) -> Any:
    """Align a Series with samples that have the same index in another order."""
    labels: Any = items.labels
    if labels is None or not is_a(values, "pandas.Series") or not labels.is_unique:
        return values
    is_alike = len(values) == len(labels) and values.index.isin(labels).all()
    return values.loc[labels] if is_alike and values.index.is_unique else values


def _sketches(samples: Sequence[Any], shown: list[int]) -> list[_Sketch]:
    reader = implied_reader(Queue(items_of(list(samples)), none=True))
    return [call_for(f"sample {k}", _sketch, samples[k], reader) for k in shown]


def _sketch(sample: Any, reader: Reader) -> _Sketch:
    if is_ready(sample):
        backdrop = forest_of(sample, reader).backdrop()
        return (
            _of_points(on_page(backdrop.points, backdrop))
            if backdrop.points is not None
            else _of_image(backdrop.image)
        )
    if reader.kind == "image":
        return _of_image(as_image(sample))
    if reader.shapes is None:
        atoms = atoms_of(sample)
        points = (
            atoms.points
            if atoms
            else sample[0]
            if is_pair_with_cell(sample)
            else sample
        )
        cloud = as_cloud(points)
        return _of_outline(cloud) or _of_points(cloud)
    shape = reader.shapes.shape(sample, None)
    if shape.dimension == 3:
        return _of_points(clouds_on([shape])[0])
    curves: Any = curves_of(shape)  # type: ignore[arg-type]
    if isinstance(shape, Mask):
        if hasattr(sample, "image_intensity") and sample.image_intensity.ndim == 2:
            return _Sketch(
                image=np.ma.array(sample.image_intensity, mask=~shape.pixels),
                sides=shape.sides,
            )
        curves = curves._replace(paths=[x[:, ::-1] * [1, -1] for x in curves.paths])
    return _Sketch(curves)


def _of_outline(cloud: Numbers) -> _Sketch | None:
    """Take a cloud for an outline if its points follow one."""
    try:
        is_planar = cloud.shape[1] == 2 and len(cloud) > 2
        return (
            _Sketch(curves_of(Curves([cloud], [True], in_order=False)))
            if is_planar
            else None
        )
    except ValueError:
        return None


def _of_image(image: Any) -> _Sketch:
    if image.ndim == 2:
        return _Sketch(image=image)
    image = np.ma.masked_invalid(image)  # A volume is shown by its brighter voxels.
    return _of_points(np.argwhere(np.ma.filled(image > image.mean(), False)))


def _of_points(points: Numbers) -> _Sketch:
    points = as_c_array(points[:: len(points) // 5000 + 1])
    if points.shape[1] > 2 and len(points):
        points -= points.mean(axis=0)
        points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
        points *= np.where((points**3).sum(axis=0) < 0, -1, 1)
        points = points[points[:, 2].argsort(), :3]
    return _Sketch(points=points if len(points) else np.empty((0, 2)))


def _draw(
    ax: Any, sketch: _Sketch, color: Any, limits: Any, style: dict[str, Any]
) -> None:
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path

    if sketch.image is not None:
        own = {"cmap": "gray", "clim": limits, "extent": sketch.corners().T.ravel()}
        ax.imshow(sketch.image.astype(np.float64), **styled(own, style))
    elif sketch.points is not None:
        points = sketch.points
        # The farther points are paler.
        shades = np.linspace(0.3 if points.shape[1] > 2 else 1, 1, len(points))[:, None]
        own = {"s": np.clip(900 / max(len(points), 1), 1.5, 9), "linewidth": 0}
        own["color"] = 1 - shades * (1 - np.array(color))
        ax.scatter(*points[:, :2].T, **styled(own, style, "scatter"))
    elif sketch.curves is not None:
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
    x, y = (ring.vertices - ring.vertices[0]).T
    depth = sum(
        other.contains_point(ring.vertices[0]) for other in rings if other is not ring
    )
    is_right = (x[:-1] @ y[1:] > y[:-1] @ x[1:]) == (depth % 2 == 0)
    return ring if is_right else type(ring)(ring.vertices[::-1], closed=True)
