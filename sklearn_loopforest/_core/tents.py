"""The paper's kernels, which the code calls *tents*, and the largest of them.

With F the antiderivative of a bar's profile, its tent at x is half of F's rise
over the widest window inside the bar that is centred on x.
"""

import numpy as np

from .arrays import count_below, counts_of
from .jit import allow_interrupt, compiled, helper, unsigned, wide
from .profiles import Profiles
from .types import Flags, Int64Array, Values

_FEW_LAYERS = 24  # More than these are found sooner with a heap at each grid point.


def largest_tents(profiles: Profiles, grid: Values, depth: int) -> Values:
    """Return (n_samples, n_functionals, depth, len(grid)), for a rising grid.

    The largest comes first. A tent that overflows is infinite.
    """
    n_samples, n_rows = len(profiles.sizes), len(profiles.values)
    layers = np.zeros((n_samples, n_rows, depth, len(grid)))
    heights, heaps = np.empty((len(grid) + 1, n_rows)), None
    if depth > _FEW_LAYERS:
        room = max(1, min(depth, counts_of(profiles.bar_starts).max()))
        heaps = np.zeros((n_samples, n_rows, len(grid), room))
    _offer_tents(profiles, grid, heights, layers, heaps)
    if heaps is not None:
        heaps.sort()
        layers[:, :, -1] = 0.0
        layers[:, :, :room] = heaps[..., ::-1].swapaxes(2, 3)
    return layers


def tents_at(profiles: Profiles, radius: float) -> tuple[Int64Array, Values]:
    """Return the bars that are alive at `radius`, and their tents by functional."""
    bars = np.flatnonzero((profiles.births < radius) & (radius < profiles.deaths))
    heights = np.empty((len(bars), 2, len(profiles.values)))
    _write_each(profiles, bars, np.full(1, radius), heights)
    return bars, heights[:, 0].T


@helper
def _points_inside(profiles: Profiles, bar: int, grid: Values) -> tuple[int, int]:
    """Return the range of the grid points strictly between a bar's birth and death."""
    birth, death = profiles.starts[profiles.offsets[bar]], profiles.deaths[bar]
    return count_below(grid, birth, True), count_below(grid, death, False)


@helper
def _write_tents(
    profiles: Profiles, bar: int, grid: Values, low: int, high: int, out: Values
) -> None:
    """Write a bar's tents at grid[low:high], by point and then by functional.

    Windows grow from the nearer end of the bar, so nothing is ever subtracted. The
    spare last row of `out` holds the integrals over the steps that they have passed.
    """
    starts, passed = profiles.starts, out[-1]
    first, last = wide(profiles.offsets[bar]), profiles.offsets[bar + 1] - 1
    birth, death = starts[first], profiles.deaths[bar]
    for way in range(1, -2, -2):  # on from the birth, and then back from the death
        end, step, final = (birth, first, last) if way > 0 else (death, last, first)
        origin = end
        for row in range(len(passed)):
            passed[row] = 0.0
        while low < high:
            j = unsigned(low if way > 0 else high - 1)
            if (grid[j] - birth <= death - grid[j]) != (way > 0):
                break
            edge = grid[j] + (grid[j] - origin)
            while step != final:
                change = starts[unsigned(step + (way > 0))]
                if way * change > way * edge:
                    break
                _add_step(profiles, step, abs(change - end), passed, 1.0, passed)
                step, end = step + way, change
            _add_step(profiles, step, abs(edge - end), passed, 0.5, out[j])
            low, high = low + (way > 0), high - (way < 0)


@helper
def _add_step(
    profiles: Profiles, step: int, width: float, sums: Values, share: float, out: Values
) -> None:
    for row in range(len(sums)):
        out[row] = (sums[row] + profiles.values[row, unsigned(step)] * width) * share


@helper
def _contested(
    profiles: Profiles, bar: int, layers: Values, low: int, high: int
) -> tuple[int, int]:
    """Narrow a range of grid points to where a bar's tents may reach the layers.

    A tent's peak is half its profile's area.
    """
    starts, begin, end = profiles.starts, high, low
    first = unsigned(profiles.offsets[bar])
    last = unsigned(profiles.offsets[bar + 1] - 1)
    for row in range(len(layers)):
        values = profiles.values[row]
        area = values[last] * (profiles.deaths[bar] - starts[last])
        for step in range(first, last):
            area += values[step] * (starts[step + 1] - starts[step])
        for j in range(low, high):
            if not area * (0.5 + 1e-9) <= layers[row, -1, unsigned(j)]:
                begin, end = min(begin, j), j + 1
        if begin < end and len(layers) > 1:  # The other functionals would widen it.
            return low, high
    return begin, end


@helper
def _stack(layers: Values, row: int, point: int, height: float) -> None:
    """Sort a tent's height into one functional's layers."""
    for k in range(layers.shape[1]):
        old = layers[row, k, unsigned(point)]
        layers[row, k, unsigned(point)] = height if height > old else old
        if old == 0:  # The layers below are empty too.
            break
        height = height if height < old else old


@helper
def _offer(heap: Values, value: float) -> float:
    """Let a larger value replace a binary heap's least. Return the new least."""
    at, child = 0, 1
    while child < len(heap):
        child += child + 1 < len(heap) and heap[child + 1] < heap[child]
        if heap[child] >= value:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = value
    return heap[0]


@compiled
def _offer_tents(
    profiles: Profiles,
    grid: Values,
    heights: Values,
    all_layers: Values,
    heaps: Values | None,
) -> None:
    """Fill the layers. With `heaps`, fill those and only the last layer."""
    for sample in range(len(all_layers)):
        layers = all_layers[sample]
        for bar in range(profiles.bar_starts[sample], profiles.bar_starts[sample + 1]):
            allow_interrupt(bar)
            low, high = _points_inside(profiles, bar, grid)
            if low < high:
                low, high = _contested(profiles, bar, layers, low, high)
            if low >= high:
                continue
            _write_tents(profiles, bar, grid, low, high, heights)
            for row in range(len(layers)):
                for j in range(low, high):
                    height = heights[unsigned(j), row]
                    height = height if height < np.inf else np.inf  # also for NaN
                    if heaps is None:
                        _stack(layers, row, j, height)
                    elif height > layers[row, -1, j]:
                        layers[row, -1, j] = _offer(heaps[sample, row, j], height)


@compiled
def _write_each(
    profiles: Profiles, bars: Int64Array, point: Values, heights: Values
) -> None:
    for k in range(len(bars)):
        _write_tents(profiles, bars[k], point, wide(0), wide(1), heights[k])


_FEW_BARS = 400  # fewer take less room than their features, as a rule
_N_FENCES = 50


def pruned(profiles: Profiles, n_layers: int) -> Profiles:
    """Drop bars that reach no layer of a landscape, on whatever grid."""
    is_crowded = counts_of(profiles.bar_starts) >= max(_FEW_BARS, 8 * n_layers)
    if not is_crowded.any():
        return profiles
    n_rows, keep = len(profiles.values), np.ones(len(profiles.deaths), bool)
    births, deaths, ranks = profiles.births, profiles.deaths, np.arange(_N_FENCES // 3)
    for sample in np.flatnonzero(is_crowded):
        first, stop = profiles.bar_starts[sample : sample + 2]
        # These radii are close together where bars are many, and cover them all.
        fences = np.concatenate(
            [
                births[first + ranks * (stop - first) // len(ranks)],
                deaths[first + ranks],
                (births[first + 2 * ranks] + deaths[first + 2 * ranks]) / 2,
                [-np.inf, np.inf],
            ]
        )
        fences.sort()
        heights = np.empty((_N_FENCES + 1, n_rows))
        floors = np.zeros((n_rows, n_layers, _N_FENCES))
        _mark_contenders(profiles, first, stop, fences, heights, floors, keep)
    return profiles.take(np.flatnonzero(keep))


@compiled
def _mark_contenders(
    profiles: Profiles,
    first: int,
    stop: int,
    fences: Values,
    heights: Values,
    floors: Values,
    keep: Flags,
) -> None:
    """Mark the bars whose peak is not below enough longer bars all along them.

    A tent rises to the middle of its bar and then falls, so between two fences
    it is never below the lesser of its heights at them.
    """
    for bar in range(first, stop):
        low, high = _points_inside(profiles, bar, fences)
        begin, end = _contested(profiles, bar, floors, low - 1, high)
        keep[bar] = begin < end
        if keep[bar]:
            _write_tents(profiles, bar, fences, low, high, heights)
            for j in range(low, high - 1):
                for row in range(len(floors)):
                    least = min(heights[j, row], heights[j + 1, row])
                    if least > floors[row, -1, j]:
                        _stack(floors, row, j, least)
