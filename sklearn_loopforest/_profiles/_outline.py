"""The outline of a cloud, measured at a few radii."""

from dataclasses import dataclass

import numpy as np

from .._cycles import Outlines
from .._sweep import Tree
from .._types import Values
from ._base import Summary, numbered


@dataclass(frozen=True, kw_only=True)
class Outline(Summary):
    radii: Values  # rising
    columns: np.ndarray  # for each column of a functional, its radius's index
    relative: bool

    part = "outline"

    @property
    def blocks(self) -> list[int]:
        return [len(self.columns)] * len(self.gauge.functionals)

    def suffixes(self) -> list[str]:
        return numbered("outline", len(self.columns))

    def measure(self, tree: Tree) -> Values:
        complex_ = tree.complex
        if complex_.size is not None:
            raise ValueError(
                "OutlineProfile takes clouds that are not periodic. For an image, "
                "trace it with preprocessing.ImageContours, or use HoleStatistics."
            )
        values = np.zeros((len(self.gauge.functionals), len(self.radii)))
        if len(complex_.cell_values()):
            scale = complex_.spread()[1] * complex_.unit if self.relative else 1.0
            # A radius that only rounding tells from a value has reached that value.
            radii = self.radii * scale
            outlines = Outlines(tree, radii + 1e-12 * self.relative * np.abs(radii))
            regions = np.arange(len(radii), dtype=np.int32)
            regions = regions[outlines.occupied(regions)]
            values[:, regions] = self.gauge.measure(outlines, regions)
        return values

    def row(self, measured: Values) -> Values:
        return measured.take(self.columns, axis=1).reshape(-1)

    def span(self, tree: Tree) -> tuple[float, float]:
        return 0.0, 0.0
