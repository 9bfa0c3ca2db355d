"""Measure several functionals on one sample, and refuse values that cannot be used."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from .._compile import all_between
from .._cycles import Geometry
from .._types import MAX_FLOAT, Indices, Values
from .._utils import check_memory
from ..complexes import Space
from ._base import Functional, Tabulated, Together

_HUGE = 1e12


class FunctionalSet:
    """Functionals, grouped once by the passes that they can share."""

    def __init__(
        self,
        functionals: Sequence[Functional],
        signed: bool,
        space: Space,
        nonnegative: bool = False,
    ) -> None:
        self.functionals, self.signed = list(functionals), bool(signed)
        self._lowest = 0.0 if nonnegative else -MAX_FLOAT
        self._alone: list[int] = []
        groups: dict[tuple[Together, bool], list[int]] = defaultdict(list)
        for row, functional in enumerate(functionals):
            if (
                isinstance(functional, Tabulated)
                and not functional._lf_is_overridden()
                and (together := functional._lf_together(space))
            ):
                groups[together, functional._lf_is_signed(signed)].append(row)
            else:
                self._alone.append(row)
        self._passes = [
            together([functionals[row] for row in rows], np.array(rows), kind)
            for (together, kind), rows in groups.items()
        ]

    @property
    def holds_gil(self) -> bool:
        return any(functional._lf_holds_gil() for functional in self.functionals)

    def measure(self, geometry: Geometry, regions: Indices) -> Values:
        """Return (n_functionals, n_regions) values."""
        values = self.measure_unchecked(geometry, regions)
        if not all_between(values.ravel(), max(self._lowest, -_HUGE), _HUGE):
            # A user's mesh may have flat cells. A hole of those alone has no shape, and
            # its ratios divide by zero or by rounding.
            rounding = 4 * max(geometry.complex.noise, 1e-15)
            flat = geometry.sizes() <= rounding * geometry.cycle_sizes(False)
            values[~(np.abs(values) < _HUGE) & flat[regions]] = 0.0
            self.check(values, geometry.radii, regions)
        return values

    @np.errstate(all="ignore")  # `check` reports what is not finite
    def measure_unchecked(self, geometry: Geometry, regions: Indices) -> Values:
        need = 16 * len(self.functionals) * len(regions)
        check_memory(need, "measuring its cycles", "Make it smaller, or measure less.")
        values = np.empty((len(self.functionals), len(regions)))
        if not len(regions):
            return values
        for row in self._alone:
            values[row] = self.functionals[row]._lf_measure(
                geometry, regions, self.signed
            )
        for measure in self._passes:
            measure(geometry, regions, values)
        return values

    def check(self, values: Values, radii: Values, regions: Indices) -> None:
        if all_between(values.ravel(), self._lowest, MAX_FLOAT):
            return
        row, column = np.argwhere(~((values >= self._lowest) & (values < np.inf)))[0]
        demand = "finite: change it, or rescale the data."
        if np.isfinite(values[row, column]):
            demand = "at least 0 in a landscape. The other summaries take any sign."
        raise ValueError(
            f"the functional {self.functionals[row]._lf_label()!r} gave "
            f"{values[row, column]:g} for a cycle at radius "
            f"{radii[regions[column]]:g}. Its values must be {demand}"
        )
