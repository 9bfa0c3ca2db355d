"""Drop the bars that reach no layer of a landscape, on whatever grid."""

import numpy as np

from .._compile import compiled
from .._types import Flags, Values
from ._kernels import points_inside, stack, stays_below, write_kernels
from ._profiles import Profiles

_FEW_BARS = 400  # fewer take less room than their features, as a rule
_N_FENCES = 50


def pruned(profiles: Profiles, n_layers: int) -> Profiles:
    n_rows, n_bars = len(profiles.values), len(profiles.deaths)
    if n_bars < max(_FEW_BARS, 8 * n_layers):
        return profiles
    fences, heights = np.empty(_N_FENCES), np.empty((_N_FENCES + 1, n_rows))
    _place_fences(profiles, fences)
    fences.sort()
    floors, keep = np.zeros((n_rows, n_layers, _N_FENCES)), np.zeros(n_bars, bool)
    n_bars, n_steps = _mark_contenders(profiles, fences, heights, floors, keep)
    kept = Profiles(
        np.zeros(n_bars + 1, np.int32),
        np.empty(n_steps),
        np.empty(n_bars),
        np.empty((n_rows, n_steps)),
        profiles.size,
    )
    _copy_marked(profiles, keep, kept)
    return kept


@compiled
def _place_fences(profiles: Profiles, fences: Values) -> None:
    """Choose radii that are close together where bars are many, and cover them all."""
    offsets, starts, deaths, _, _ = profiles
    count = len(fences) // 3
    for k in range(count):
        fences[3 * k] = starts[offsets[k * len(deaths) // count]]
        fences[3 * k + 1] = deaths[k]
        fences[3 * k + 2] = (starts[offsets[2 * k]] + deaths[2 * k]) / 2
    fences[-2], fences[-1] = -np.inf, np.inf


@compiled
def _mark_contenders(
    profiles: Profiles, fences: Values, heights: Values, floors: Values, keep: Flags
) -> tuple[int, int]:
    """Mark the bars whose peak is not below enough longer bars all along them.

    A kernel rises to the middle of its bar and then falls, so between two fences
    it is never below the lesser of its heights at them. Count the bars and steps kept.
    """
    offsets, _, deaths, values, _ = profiles
    n_bars = n_steps = 0
    for bar in range(len(deaths)):
        low, high = points_inside(profiles, bar, fences)
        if stays_below(profiles, bar, floors, low - 1, high):
            continue
        write_kernels(profiles, bar, fences, low, high, heights)
        for j in range(low, high - 1):
            for row in range(len(values)):
                stack(floors, row, j, min(heights[j, row], heights[j + 1, row]))
        keep[bar] = True
        n_bars += 1
        n_steps += offsets[bar + 1] - offsets[bar]
    return n_bars, n_steps


@compiled
def _copy_marked(profiles: Profiles, keep: Flags, kept: Profiles) -> None:
    n_bars = n_steps = 0
    for bar in range(len(keep)):
        if keep[bar]:
            for step in range(profiles.offsets[bar], profiles.offsets[bar + 1]):
                kept.starts[n_steps] = profiles.starts[step]
                for row in range(len(profiles.values)):
                    kept.values[row, n_steps] = profiles.values[row, step]
                n_steps += 1
            kept.deaths[n_bars] = profiles.deaths[bar]
            n_bars += 1
            kept.offsets[n_bars] = n_steps
