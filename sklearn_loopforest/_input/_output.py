"""Index a table of results by the labels of the regions that they came from."""

import weakref
from typing import Any, Self

import numpy as np
from sklearn import get_config

from .._core.types import Numbers
from ._items import Items
from ._kinds import is_region


class RegionIndex:
    """Collects the labels of regions, to index the table of their results."""

    def __init__(self, items: Items) -> None:
        self._is_wanted = items.labels is None
        self._keys: list[tuple[int, int]] = []
        self._images: dict[int, tuple[weakref.ref, int]] = {}
        self._n_images = 0

    def add(self, item: Any) -> None:
        if type(item) is np.ndarray or not (self._is_wanted and is_region(item)):
            return
        image = item._label_image  # Nothing public tells two images' regions apart.
        known = self._images.get(id(image))
        if known is None or known[0]() is not image:  # A stream frees its images.
            known = self._images[id(image)] = weakref.ref(image), self._n_images
            self._n_images += 1
        self._keys.append((known[1], item.label))

    def table(self, rows: Numbers, transformer: "KnowsOutput") -> Any:
        """Index the rows if all are of regions, and if the output is to be pandas.

        scikit-learn keeps the index of a table that a transformer returns.
        """
        if len(self._keys) != len(rows):
            return rows
        if (transformer._lf_output or get_config()["transform_output"]) != "pandas":
            return rows
        import pandas as pd

        index = pd.MultiIndex.from_tuples(self._keys, names=["image", "label"])
        labels = index.get_level_values("label")
        return pd.DataFrame(rows, labels if labels.is_unique else index)


class KnowsOutput:
    """Remembers the argument of `set_output`, which scikit-learn keeps private."""

    _lf_output: str | None = None

    def set_output(self, *, transform: str | None = None) -> Self:
        """Choose the container of the output, as for any scikit-learn transformer."""
        self._lf_output = transform or self._lf_output
        return super().set_output(transform=transform)  # type: ignore[misc]

    def __sklearn_clone__(self) -> Self:
        twin = super().__sklearn_clone__()  # type: ignore[misc]
        if self._lf_output:
            twin._lf_output = self._lf_output
        return twin
