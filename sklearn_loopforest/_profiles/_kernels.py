"""The paper's kernels, and heaps that keep the largest of them.

With F the antiderivative of a bar's profile, its kernel at x is half of F's rise
over the widest window inside the bar that is centred on x.
"""

import numpy as np

from .._compile import compiled, count_up_to, helper, in_parts, unsigned, wide
from .._types import Longs, Values
from ._profiles import Profiles

_SHORT = 12


def largest_kernels(profiles: Profiles, grid: Values, depth: int) -> Values:
    """Return (n_functionals, depth, len(grid)), largest first, for a rising grid."""
    n_rows, n_bars = len(profiles.values), len(profiles.deaths)
    heaps = np.zeros((n_rows, len(grid), max(1, min(depth, n_bars))))
    heights = np.empty(len(grid))
    for start, stop in in_parts(n_bars, 1 << 18):
        if not _offer_kernels(profiles, start, stop, grid, heights, heaps):
            raise ValueError("its landscape overflows float64. Rescale the data.")
    layers = np.zeros((n_rows, depth, len(grid)))
    _empty_heaps(heaps, layers)
    return layers


def ranked_bars(profiles: Profiles, row: int, radius: float) -> tuple[Longs, Values]:
    """Return the bars with a positive kernel at `radius`, and those, largest first."""
    kernels = np.zeros(len(profiles.deaths))
    _kernels_at(profiles, row, np.full(1, radius), np.empty(1), kernels)
    bars = np.flatnonzero(kernels)
    bars = bars[np.argsort(-kernels[bars], kind="stable")]
    return bars, kernels[bars]


@helper
def points_inside(profiles: Profiles, bar: int, grid: Values) -> tuple[int, int]:
    """Return the range of the grid points strictly between a bar's birth and death."""
    low = high = count_up_to(grid, profiles.starts[profiles.offsets[bar]])
    while high < len(grid) and grid[high] < profiles.deaths[bar]:
        high += 1
    return low, high


@helper
def write_kernel(
    profiles: Profiles,
    row: int,
    bar: int,
    grid: Values,
    low: int,
    high: int,
    out: Values,
) -> None:
    """Write one functional's kernel of a bar at grid[low:high].

    Windows grow from the nearer end of the bar, so nothing is ever subtracted.
    """
    starts, values = profiles.starts, profiles.values[row]
    first, last = wide(profiles.offsets[bar]), profiles.offsets[bar + 1] - 1
    birth, death = starts[first], profiles.deaths[bar]
    step, total = first, 0.0
    while low < high and grid[low] - birth <= death - grid[low]:
        edge = grid[low] + (grid[low] - birth)
        while step < last and starts[step + 1] <= edge:
            total += values[step] * (starts[step + 1] - starts[step])
            step += 1
        out[low] = (total + values[step] * (edge - starts[step])) / 2
        low += 1
    step, total, end = last, 0.0, death
    for j in range(high - 1, low - 1, -1):
        edge = grid[j] - (death - grid[j])
        while step > first and starts[step] >= edge:
            total += values[step] * (end - starts[step])
            end = starts[step]
            step -= 1
        out[j] = (total + values[step] * (end - edge)) / 2


@helper
def stays_below(
    profiles: Profiles, row: int, bar: int, heaps: Values, low: int, high: int
) -> bool:
    """Tell whether a kernel's peak, half its profile's area, is below some heaps."""
    starts, values = profiles.starts, profiles.values[row]
    first = unsigned(profiles.offsets[bar])
    last = unsigned(profiles.offsets[bar + 1] - 1)
    area = values[last] * (profiles.deaths[bar] - starts[last])
    for step in range(first, last):
        area += values[step] * (starts[step + 1] - starts[step])
    peak, below = area * (0.5 + 1e-9), True
    for j in range(low, high):
        below &= peak <= heaps[row, unsigned(j), 0]
    return below


@helper
def offer(heap: Values, value: float) -> None:
    """Keep a value in place of a heap's least, if it is larger."""
    if len(heap) <= _SHORT:  # such a heap stays sorted, which takes no branches
        for k in range(len(heap) - 1):
            heap[k] = min(max(heap[k], value), heap[k + 1])
        heap[-1] = max(heap[-1], value)
    elif value > heap[0]:
        _replace_least(heap, len(heap), value)


@helper
def _replace_least(heap: Values, size: int, value: float) -> None:
    """Put a value in the place of the least of a binary heap's first `size`."""
    at, child = 0, 1
    while child < size:
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= value:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = value


@compiled
def _offer_kernels(
    profiles: Profiles,
    start: int,
    stop: int,
    grid: Values,
    heights: Values,
    heaps: Values,
) -> bool:
    """Also tell whether all kernels are finite."""
    finite = True
    for bar in range(start, stop):
        low, high = points_inside(profiles, bar, grid)
        for row in range(len(heaps) if low < high else 0):
            if stays_below(profiles, row, bar, heaps, low, high):
                continue
            write_kernel(profiles, row, bar, grid, low, high, heights)
            for j in range(low, high):
                finite &= heights[j] < np.inf
                offer(heaps[row, unsigned(j)], heights[unsigned(j)])
    return finite


@compiled
def _empty_heaps(heaps: Values, layers: Values) -> None:
    for row in range(len(heaps)):
        for j in range(heaps.shape[1]):
            heap = heaps[row, j]
            for last in range(len(heap) - 1, -1, -1):
                if len(heap) <= _SHORT:
                    layers[row, last, j] = heap[-1 - last]
                else:
                    layers[row, last, j] = heap[0]
                    _replace_least(heap, last, heap[last])


@compiled
def _kernels_at(
    profiles: Profiles, row: int, point: Values, height: Values, kernels: Values
) -> None:
    for bar in range(len(kernels)):
        low, high = points_inside(profiles, bar, point)
        if low < high:
            write_kernel(profiles, row, bar, point, low, high, height)
            kernels[bar] = height[0]
