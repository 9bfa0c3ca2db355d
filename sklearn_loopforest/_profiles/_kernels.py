"""The paper's kernels, and the layers that keep the largest of them.

With F the antiderivative of a bar's profile, its kernel at x is half of F's rise
over the widest window inside the bar that is centred on x.
"""

import numpy as np

from .._compile import allow_interrupt, compiled, count_below, helper, unsigned, wide
from .._types import Fields, Longs, Values
from ._profiles import Profiles

_FEW_LAYERS = 24  # More than these are found sooner with a heap at each grid point.


def largest_kernels(profiles: Profiles, grid: Values, depth: int) -> Values:
    """Return (n_functionals, depth, len(grid)), largest first, for a rising grid."""
    n_rows, n_bars = len(profiles.values), len(profiles.deaths)
    layers = np.zeros((n_rows, depth, len(grid)))
    heights = np.empty((len(grid) + 1, n_rows))
    heaps = None
    if depth > _FEW_LAYERS:
        heaps = np.zeros((n_rows, len(grid), max(1, min(depth, n_bars))))
    if not _offer_kernels(profiles[:], grid, heights, layers, heaps):
        raise ValueError("its landscape overflows float64. Rescale the data.")
    if heaps is not None:
        heaps.sort()
        layers[:, : heaps.shape[2]] = heaps[:, :, ::-1].swapaxes(1, 2)
        layers[:, heaps.shape[2] :] = 0.0
    return layers


def ranked_bars(profiles: Profiles, row: int, radius: float) -> tuple[Longs, Values]:
    """Return the bars with a positive kernel at `radius`, and those, largest first."""
    kernels = np.zeros(len(profiles.deaths))
    alone = profiles._replace(values=profiles.values[row : row + 1])
    _kernels_at(alone, np.full(1, radius), np.empty((2, 1)), kernels)
    bars = np.flatnonzero(kernels)
    bars = bars[np.argsort(-kernels[bars], kind="stable")]
    return bars, kernels[bars]


@helper
def points_inside(profiles: Profiles, bar: int, grid: Values) -> tuple[int, int]:
    """Return the range of the grid points strictly between a bar's birth and death."""
    low = high = count_below(grid, profiles.starts[profiles.offsets[bar]], True)
    while high < len(grid) and grid[high] < profiles.deaths[bar]:
        high += 1
    return low, high


@helper
def write_kernels(
    profiles: Profiles, bar: int, grid: Values, low: int, high: int, out: Values
) -> None:
    """Write a bar's kernels at grid[low:high], by point and then by functional.

    Windows grow from the nearer end of the bar, so nothing is ever subtracted. The
    spare last row of `out` holds the integrals over the steps that they have passed.
    """
    starts, passed = profiles.starts, out[-1]
    first, last = wide(profiles.offsets[bar]), profiles.offsets[bar + 1] - 1
    birth, death = starts[first], profiles.deaths[bar]
    step = first
    for row in range(len(passed)):
        passed[row] = 0.0
    while low < high and grid[low] - birth <= death - grid[low]:
        edge = grid[low] + (grid[low] - birth)
        while step < last and starts[unsigned(step + 1)] <= edge:
            width = starts[unsigned(step + 1)] - starts[unsigned(step)]
            _add_step(profiles, step, width, passed, 1.0, passed)
            step += 1
        _add_step(profiles, step, edge - starts[step], passed, 0.5, out[low])
        low += 1
    step, end = last, death
    for row in range(len(passed)):
        passed[row] = 0.0
    for j in range(high - 1, low - 1, -1):
        edge = grid[j] - (death - grid[j])
        while step > first and starts[unsigned(step)] >= edge:
            _add_step(profiles, step, end - starts[unsigned(step)], passed, 1.0, passed)
            step, end = step - 1, starts[unsigned(step)]
        _add_step(profiles, step, end - edge, passed, 0.5, out[j])


@helper
def _add_step(
    profiles: Profiles, step: int, width: float, sums: Values, share: float, out: Values
) -> None:
    for row in range(len(sums)):
        out[row] = (sums[row] + profiles.values[row, unsigned(step)] * width) * share


@helper
def stays_below(
    profiles: Profiles, bar: int, layers: Values, low: int, high: int
) -> bool:
    """Tell whether each kernel's peak, half its profile's area, is below all layers."""
    starts, below = profiles.starts, True
    first = unsigned(profiles.offsets[bar])
    last = unsigned(profiles.offsets[bar + 1] - 1)
    for row in range(len(layers)):
        values = profiles.values[row]
        area = values[last] * (profiles.deaths[bar] - starts[last])
        for step in range(first, last):
            area += values[step] * (starts[step + 1] - starts[step])
        for j in range(low, high):
            below &= area * (0.5 + 1e-9) <= layers[row, -1, unsigned(j)]
        if not below:
            break
    return below


@helper
def stack(layers: Values, row: int, point: int, height: float) -> None:
    """Sort a kernel's height into one functional's layers."""
    for k in range(layers.shape[1]):
        old = layers[row, k, unsigned(point)]
        layers[row, k, unsigned(point)] = height if height > old else old
        height = height if height < old else old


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
    fields: Fields, grid: Values, heights: Values, layers: Values, heaps: Values | None
) -> bool:
    """Tell whether all kernels are finite. Heaps fill only the last layer."""
    profiles, finite = Profiles(*fields), True
    for bar in range(len(profiles.deaths)):
        allow_interrupt(bar)
        low, high = points_inside(profiles, bar, grid)
        if low == high or stays_below(profiles, bar, layers, low, high):
            continue
        write_kernels(profiles, bar, grid, low, high, heights)
        for j in range(low, high):
            for row in range(len(layers)):
                height = heights[unsigned(j), row]
                finite &= height < np.inf
                if heaps is None:
                    stack(layers, row, j, height)
                else:
                    layers[row, -1, j] = _offer(heaps[row, j], height)
    return finite


@compiled
def _kernels_at(
    profiles: Profiles, point: Values, height: Values, kernels: Values
) -> None:
    for bar in range(len(kernels)):
        low, high = points_inside(profiles, bar, point)
        if low < high:
            write_kernels(profiles, bar, point, low, high, height)
            kernels[bar] = height[0, 0]
