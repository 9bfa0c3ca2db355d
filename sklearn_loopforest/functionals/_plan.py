"""Measure several functionals on a batch, and refuse values that cannot be used."""

from collections.abc import Sequence

import numpy as np

from .._core.arrays import MAX_FLOAT, Indices, Values, all_between
from .._core.memory import check_memory
from .._cycles import Geometry
from ._base import Functional, evaluate, is_formula, is_signed
from ._quantities import Cycles

_HUGE = 1e12


class FunctionalSet:
    """Functionals that are measured by one plan, so that they can share passes."""

    def __init__(
        self, functionals: Sequence[Functional], signed: bool, nonnegative: bool = False
    ) -> None:
        self.functionals, self._lowest = functionals, 0.0 if nonnegative else -MAX_FLOAT
        self._are_signed = [is_signed(functional, signed) for functional in functionals]

    def measure(self, geometry: Geometry, regions: Indices) -> Values:
        """Return (n_functionals, n_regions) values."""
        values = self.measure_unchecked(geometry, regions)
        if not all_between(values.ravel(), max(self._lowest, -_HUGE), _HUGE):
            # A user's mesh may have flat cells. A hole of those alone has no shape, and
            # its ratios divide by zero or by rounding.
            samples = geometry.samples().take(regions)
            rounding = 4 * np.maximum(geometry.complex.facts.noises[samples], 1e-15)
            flat = (
                geometry.sizes()[regions]
                <= rounding * geometry.cycle_sizes(False)[regions]
            )
            values[~(np.abs(values) < _HUGE) & flat] = 0.0
            self.check(values, geometry.radii, regions)
        return values

    @np.errstate(all="ignore")  # `check` reports what is not finite
    def measure_unchecked(self, geometry: Geometry, regions: Indices) -> Values:
        need = 16 * len(self.functionals) * len(regions)
        check_memory(need, "measuring its cycles", "Make it smaller, or measure less.")
        values = np.empty((len(self.functionals), len(regions)))
        if not len(regions):
            return values
        plans = {
            signed: Cycles(geometry, regions, signed) for signed in self._are_signed
        }
        members = list(zip(self.functionals, self._are_signed, strict=True))
        for functional, signed in members:
            if is_formula(functional):
                plans[signed].plan += functional._lf_needs(plans[signed].dimension)
        for row, (functional, signed) in enumerate(members):
            values[row] = evaluate(functional, plans[signed])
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
