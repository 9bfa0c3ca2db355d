"""What an animation and an interactive figure show at each radius."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import Values, as_c_array
from .._cycles import Cycle
from .._forest import PersistenceForest
from .._input import as_numbers
from .._utils import positive_integer
from ._sources import at_most, check_forest


class Frames(NamedTuple):
    diagram: Values  # of the bars that are shown
    radii: Values
    cycles: list[dict[int, Cycle]]  # at each radius, by bar


def frames_of(
    forest: PersistenceForest,
    radii: int | ArrayLike,
    max_bars: int | None,
    signed: bool,
) -> Frames:
    check_forest(forest)
    diagram = forest.diagram[: at_most(len(forest.bars), max_bars, "max_bars")]
    if np.ndim(radii) == 0:
        low, high = (diagram.min(), diagram.max()) if len(diagram) else (0.0, 1.0)
        count = positive_integer(radii, "radii")
        # Midway between even steps, and steps that crowd where bars begin and end.
        shares = (np.arange(count) + 0.5) / count
        crowded = np.quantile(np.append(diagram, [low, high]), shares)
        chosen = (crowded + low + (high - low) * shares) / 2
    else:
        chosen = as_c_array(as_numbers(radii, "radii"))
        if chosen.ndim != 1 or not len(chosen):
            raise ValueError("radii must be a number of frames, or a list of radii.")
    alive = (diagram[:, 0] <= chosen[:, None]) & (chosen[:, None] < diagram[:, 1])
    cycles = [
        {k: forest.bars[k].cycle(r, signed) for k in np.flatnonzero(row).tolist()}
        for r, row in zip(chosen, alive, strict=True)
    ]
    return Frames(diagram, chosen, cycles)
