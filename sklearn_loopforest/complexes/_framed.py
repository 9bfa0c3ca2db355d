"""An image inside a frame, so that the regions at its border are holes too."""

from typing import Any, Self

import numpy as np

from .._types import Indices, Longs, Numbers, Values
from ._grid import Grid
from ._records import Backdrop, Record


class FramedGrid(Grid):
    """The frame is one pixel wide, and enters first. Coordinates ignore it."""

    def __init__(self, inner: Grid) -> None:
        image, missing = inner._image, inner._missing
        present = image if missing is None else image[~missing]
        least = (
            (present.max() if inner.negated else present.min()) if present.size else 0
        )
        missing = None if missing is None else _with_frame(missing, False)
        boundary = inner.space.boundary or "smooth"
        framed_image = _with_frame(image, least)
        super().__init__(framed_image, inner._spacing, inner.negated, missing, boundary)
        self._inner, self.origin = inner, inner.origin

    def locate(self, vertices: Indices) -> Values:
        return super().locate(vertices) - self._spacing

    def pixels(self, cells: Longs) -> tuple[Longs, ...]:
        places = np.array(super().pixels(cells)) - 1
        inside = (places.T >= 0) & np.less(places.T, self._inner._image.shape)
        return tuple(places[:, inside.all(axis=1)])  # An outline takes in the frame.

    def as_image(self, of_cell: Indices) -> Indices:
        return super().as_image(of_cell)[(slice(1, -1),) * self.space.dimension].copy()

    def backdrop(self) -> Backdrop:
        return self._inner.backdrop()

    @property
    def size(self) -> float:
        return self._inner.size

    def centre(self) -> Values:
        return self._inner.centre() + self._raster.sides

    def spread(self) -> tuple[Values, float]:
        return self._inner.spread()

    def record(self) -> Record:
        return {**self._inner.record(), "kind": "framed"}

    @classmethod
    def from_record(cls, record: Record) -> Self:
        return cls(Grid.from_record(record))


def _with_frame(image: Numbers, value: Any) -> Numbers:
    whole = np.full([n + 2 for n in image.shape], value, image.dtype)
    whole[(slice(1, -1),) * image.ndim] = image
    return whole
