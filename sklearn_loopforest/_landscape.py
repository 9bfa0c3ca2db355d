"""From profiles to sampled landscapes.

With F the antiderivative of a bar's profile, its kernel at x is half of F's rise
over the widest window inside the bar that is centred on x.
"""

import math
import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._cycles import Geometry
from ._jit import Array, kernel
from ._sweep import Bars
from .functionals._base import Functional, measure

_FEW_BARS = 400  # fewer take less room than their features, as a rule


class Profiles(NamedTuple):
    """Step functions on bars. Bar k has the steps from offsets[k] to offsets[k + 1]."""

    offsets: Array
    starts: Array  # of each step
    deaths: Array  # of each bar
    values: Array  # (n_functionals, n_steps)


def count_longer(bars: Bars, persistence: float) -> int:
    """Count the bars longer than `persistence`. They come first."""
    if persistence == 0:
        return len(bars.births)
    return int(np.count_nonzero(bars.deaths - bars.births > persistence))


def measure_profiles(
    geometry: Geometry,
    bars: Bars,
    n_bars: int,
    functionals: Sequence[Functional],
    signed: bool,
) -> Profiles:
    """Measure every step of the `n_bars` longest bars."""
    steps = bars.steps[: bars.offsets[n_bars]]
    values = np.empty((len(functionals), len(steps)))
    for row, functional in enumerate(functionals):
        values[row] = measure(functional, geometry, steps, signed)
    return Profiles(
        bars.offsets[: n_bars + 1],
        bars.starts[: len(steps)],
        bars.deaths[:n_bars],
        values,
    )


def sample_landscapes(profiles: Profiles, grid: Array, n_layers: int) -> Array:
    """Return (n_functionals, n_layers, len(grid)), for a rising float64 grid."""
    layers = np.zeros((len(profiles.values), n_layers, len(grid)))
    if not _sample(*profiles, grid, layers):
        raise ValueError("its landscape overflows float64. Rescale the data.")
    return layers


def compact(profiles: Profiles, n_layers: int) -> Profiles:
    """Drop bars that reach none of the top `n_layers`, on whatever grid."""
    if len(profiles.deaths) < max(_FEW_BARS, 8 * n_layers):
        return profiles
    fences = _fences(profiles.offsets, profiles.starts, profiles.deaths)
    fences.sort()
    return Profiles(*_select(*profiles, _contenders(*profiles, fences, n_layers)))


def kernels_at(profiles: Profiles, row: int, x: float) -> tuple[Array, Array]:
    """Return the bars that contain `x`, and their kernels for one functional."""
    return _kernels_at(*profiles[:3], profiles.values[row], float(x))


def check_output_size(*shape: int) -> None:
    """Refuse at once a float64 array that the machine could not hold."""
    try:
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):  # Windows does not overcommit
        memory = 2**46
    size = 8 * math.prod(int(n) for n in shape)
    if size > memory:
        raise ValueError(too_large(*shape))


def too_large(*shape: int) -> str:
    size = 8 * math.prod(int(n) for n in shape)
    return (
        f"The output of {' × '.join(f'{n:,}' for n in shape)} values needs "
        f"{size / 1e9:,.1f} GB, too large for the memory. Lower resolution or "
        "n_layers, use fewer functionals, or transform the samples in parts."
    )


@kernel
def _kernels(
    starts: Array,
    values: Array,
    first: int,
    last: int,
    death: float,
    grid: Array,
    low: int,
    high: int,
    heights: Array,
) -> None:
    """Write the kernel of the bar with steps first..last at grid[low:high].

    Windows grow from the nearer end of the bar, so nothing is ever subtracted.
    """
    birth = starts[first]
    step, total = first, 0.0
    while low < high and grid[low] - birth <= death - grid[low]:
        edge = grid[low] + (grid[low] - birth)
        while step < last and starts[step + 1] <= edge:
            total += values[step] * (starts[step + 1] - starts[step])
            step += 1
        heights[low] = (total + values[step] * (edge - starts[step])) / 2
        low += 1
    step, total, end = last, 0.0, death
    for j in range(high - 1, low - 1, -1):
        edge = grid[j] - (death - grid[j])
        while step > first and starts[step] >= edge:
            total += values[step] * (end - starts[step])
            end = starts[step]
            step -= 1
        heights[j] = (total + values[step] * (end - edge)) / 2


@kernel
def _inside(grid: Array, birth: float, death: float) -> tuple[int, int]:
    """Return the range of the grid points strictly between birth and death."""
    low, span = 0, len(grid)
    while span > 1:
        half = span // 2
        low += half * (grid[low + half - 1] <= birth)
        span -= half
    if span and grid[low] <= birth:
        low += 1
    high = low
    while high < len(grid) and grid[high] < death:
        high += 1
    return low, high


@kernel
def _sample(
    offsets: Array, starts: Array, deaths: Array, values: Array, grid: Array, out: Array
) -> bool:
    """Keep in `out` the largest kernels at each grid point; tell if all are finite."""
    heights = np.empty(len(grid))
    finite = True
    for bar in range(len(deaths)):
        first, last = offsets[bar], offsets[bar + 1] - 1
        low, high = _inside(grid, starts[first], deaths[bar])
        if low == high:
            continue
        for row in range(len(values)):
            _kernels(
                starts, values[row], first, last, deaths[bar], grid, low, high, heights
            )
            for j in range(low, high):
                finite &= heights[j] < np.inf
                layer = out.shape[1] - 1
                if heights[j] > out[row, layer, j]:
                    while layer and heights[j] > out[row, layer - 1, j]:
                        out[row, layer, j] = out[row, layer - 1, j]
                        layer -= 1
                    out[row, layer, j] = heights[j]
    return finite


@kernel
def _fences(offsets: Array, starts: Array, deaths: Array) -> Array:
    """Return radii that are close together where bars are many, and cover them all."""
    count = 16
    fences = np.empty(3 * count + 2)
    for k in range(count):
        bar = k * len(deaths) // count
        fences[3 * k], fences[3 * k + 1] = starts[offsets[bar]], deaths[k]
        fences[3 * k + 2] = (starts[offsets[2 * k]] + deaths[2 * k]) / 2
    fences[-2], fences[-1] = -np.inf, np.inf
    return fences


@kernel
def _contenders(
    offsets: Array,
    starts: Array,
    deaths: Array,
    values: Array,
    fences: Array,
    n_layers: int,
) -> Array:
    """Mark the bars whose peak is not below `n_layers` longer bars all along them.

    A kernel rises to the middle of its bar and then falls, so between two fences
    it is never below the lesser of its heights at them.
    """
    floors = np.zeros((len(values), len(fences), n_layers))
    heights = np.empty(len(fences))
    keep = np.zeros(len(deaths), np.bool_)
    for bar in range(len(deaths)):
        first, last = offsets[bar], offsets[bar + 1] - 1
        low, high = _inside(fences, starts[first], deaths[bar])
        for row in range(len(values)):
            area = values[row, last] * (deaths[bar] - starts[last])
            for step in range(first, last):
                area += values[row, step] * (starts[step + 1] - starts[step])
            lowest = np.inf
            for j in range(low - 1, high):
                lowest = min(lowest, floors[row, j, n_layers - 1])
            if area * (0.5 + 1e-9) < lowest or area == 0:
                continue
            keep[bar] = True
            _kernels(
                starts,
                values[row],
                first,
                last,
                deaths[bar],
                fences,
                low,
                high,
                heights,
            )
            for j in range(low, high - 1):
                floor = min(heights[j], heights[j + 1])
                for layer in range(n_layers):
                    if floor > floors[row, j, layer]:
                        floor, floors[row, j, layer] = floors[row, j, layer], floor
    return keep


@kernel
def _select(
    offsets: Array, starts: Array, deaths: Array, values: Array, keep: Array
) -> tuple[Array, Array, Array, Array]:
    n_bars = n_steps = 0
    for bar in range(len(keep)):
        n_bars += keep[bar]
        n_steps += keep[bar] * (offsets[bar + 1] - offsets[bar])
    new_offsets, new_deaths = np.zeros(n_bars + 1, np.int32), np.empty(n_bars)
    new_starts, new_values = np.empty(n_steps), np.empty((len(values), n_steps))
    n_bars = n_steps = 0
    for bar in range(len(keep)):
        if keep[bar]:
            for step in range(offsets[bar], offsets[bar + 1]):
                new_starts[n_steps] = starts[step]
                for row in range(len(values)):
                    new_values[row, n_steps] = values[row, step]
                n_steps += 1
            new_deaths[n_bars] = deaths[bar]
            n_bars += 1
            new_offsets[n_bars] = n_steps
    return new_offsets, new_starts, new_deaths, new_values


@kernel
def _kernels_at(
    offsets: Array, starts: Array, deaths: Array, values: Array, x: float
) -> tuple[Array, Array]:
    bars, kernels = np.empty(len(deaths), np.int64), np.empty(len(deaths))
    grid, heights = np.full(1, x), np.empty(1)
    found = 0
    for bar in range(len(deaths)):
        first, last = offsets[bar], offsets[bar + 1] - 1
        low, high = _inside(grid, starts[first], deaths[bar])
        if low < high:
            _kernels(starts, values, first, last, deaths[bar], grid, low, high, heights)
            bars[found], kernels[found] = bar, heights[0]
            found += 1
    return bars[:found], kernels[:found]
