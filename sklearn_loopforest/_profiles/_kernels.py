"""The paper's kernels, and the layers that keep the largest of them.

With F the antiderivative of a bar's profile, its kernel at x is half of F's rise
over the widest window inside the bar that is centred on x.
"""

import numpy as np

from .._compile import compiled, count_up_to, helper, in_parts, unsigned, wide
from .._types import Longs, Values
from ._profiles import Profiles

_FEW_LAYERS = 24  # More than these are found sooner with a heap at each grid point.


def largest_kernels(profiles: Profiles, grid: Values, depth: int) -> Values:
    """Return (n_functionals, depth, len(grid)), largest first, for a rising grid."""
    n_rows, n_bars = len(profiles.values), len(profiles.deaths)
    layers, heights = np.zeros((n_rows, depth, len(grid))), np.empty(len(grid))
    heaps = None
    if depth > _FEW_LAYERS:
        heaps = np.zeros((n_rows, len(grid), max(1, min(depth, n_bars))))
    for start, stop in in_parts(n_bars, 1 << 18):
        if not _offer_kernels(profiles, start, stop, grid, heights, layers, heaps):
            raise ValueError("its landscape overflows float64. Rescale the data.")
    if heaps is not None:
        heaps.sort()
        layers[:, : heaps.shape[2]] = heaps[:, :, ::-1].swapaxes(1, 2)
        layers[:, heaps.shape[2] :] = 0.0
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
    profiles: Profiles, row: int, bar: int, layers: Values, low: int, high: int
) -> bool:
    """Tell whether a kernel's peak, half its profile's area, is below all layers."""
    starts, values = profiles.starts, profiles.values[row]
    first = unsigned(profiles.offsets[bar])
    last = unsigned(profiles.offsets[bar + 1] - 1)
    area = values[last] * (profiles.deaths[bar] - starts[last])
    for step in range(first, last):
        area += values[step] * (starts[step + 1] - starts[step])
    peak, below = area * (0.5 + 1e-9), True
    for j in range(low, high):
        below &= peak <= layers[row, -1, unsigned(j)]
    return below


@helper
def stack(layers: Values, row: int, heights: Values, low: int, high: int) -> None:
    """Sort heights[low:high] into one functional's layers. This overwrites them."""
    for k in range(layers.shape[1]):
        for j in range(unsigned(low), unsigned(high)):
            old, new = layers[row, k, j], heights[j]
            layers[row, k, j] = new if new > old else old
            heights[j] = new if new < old else old


@helper
def _offer(heap: Values, value: float) -> float:
    """Let a larger value replace a binary heap's least. Return the new least."""
    at, child = 0, 1
    if value > heap[0]:
        while child < len(heap):
            child += child + 1 < len(heap) and heap[child + 1] < heap[child]
            if heap[child] >= value:
                break
            heap[at] = heap[child]
            at, child = child, 2 * child + 1
        heap[at] = value
    return heap[0]


@compiled
def _offer_kernels(
    profiles: Profiles,
    start: int,
    stop: int,
    grid: Values,
    heights: Values,
    layers: Values,
    heaps: Values | None,
) -> bool:
    """Tell whether all kernels are finite. Heaps fill only the last layer."""
    finite = True
    for bar in range(start, stop):
        low, high = points_inside(profiles, bar, grid)
        for row in range(len(layers) if low < high else 0):
            if stays_below(profiles, row, bar, layers, low, high):
                continue
            write_kernel(profiles, row, bar, grid, low, high, heights)
            for j in range(unsigned(low), unsigned(high)):
                finite &= heights[j] < np.inf
                if heaps is not None:
                    layers[row, -1, j] = _offer(heaps[row, j], heights[j])
            if heaps is None:
                stack(layers, row, heights, low, high)
    return finite


@compiled
def _kernels_at(
    profiles: Profiles, row: int, point: Values, height: Values, kernels: Values
) -> None:
    for bar in range(len(kernels)):
        low, high = points_inside(profiles, bar, point)
        if low < high:
            write_kernel(profiles, row, bar, point, low, high, height)
            kernels[bar] = height[0]
