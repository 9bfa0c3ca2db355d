"""What every summary can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._compile import compiled
from .._sweep import Tree
from .._types import Longs, Values
from ..functionals import FunctionalSet


class Omissions(NamedTuple):
    """The bars without which a row would change, and how to get those rows."""

    bars: Longs
    rows: Callable[[Longs], Values]  # for any bars: the row without each in turn


@dataclass(frozen=True)
class Summary(ABC):
    """A recipe for one row. It holds all that a worker needs, and no sample."""

    gauge: FunctionalSet
    min_persistence: float = 0.0

    part: ClassVar[str] = "hole"  # what it measures
    rooted: ClassVar[bool] = False  # whether balancing takes roots first

    @property
    def ready(self) -> bool:
        """Whether all that `row` needs has been learned."""
        return True

    @property
    @abstractmethod
    def blocks(self) -> list[int]:
        """The widths of the blocks of columns, each of which is scaled as one."""

    @abstractmethod
    def suffixes(self) -> list[str]:
        """Name the columns of one functional."""

    def other_names(self) -> list[str]:
        """Name the columns that come after the functionals'."""
        return []

    @abstractmethod
    def measure(self, tree: Tree) -> Any:
        """Do the part of the work that needs the sample."""

    def shrink(self, measured: Any, allowance: int) -> Any:
        """Drop what no row could need, if waiting measures take over so many bytes."""
        return measured

    @abstractmethod
    def row(self, measured: Any) -> Values: ...

    def omissions(self, measured: Any) -> Omissions | None:
        """Return None if it is not the bars that this sums up."""
        return None

    def span(self, tree: Tree) -> tuple[float, float]:
        """Return the radii at which there is most to measure, or NaNs for none."""
        bars = tree.bars
        return _span(bars.births, bars.deaths, bars.count_longer(self.min_persistence))


def numbered(word: str, count: int) -> list[str]:
    return [f"{word}{k:0{len(str(count - 1))}}" for k in range(count)]


def finite(row: Values, what: str) -> Values:
    if not np.isfinite(row).all():
        raise ValueError(f"its {what} float64. Rescale the data.")
    return row


@compiled
def _span(births: Values, deaths: Values, n_bars: int) -> tuple[float, float]:
    """Return the range of the bars that are at least 1% as long as the first."""
    if not n_bars:
        return np.nan, np.nan
    low, high = births[0], deaths[0]
    for bar in range(1, n_bars):
        if deaths[bar] - births[bar] < 0.01 * (deaths[0] - births[0]):
            break
        low, high = min(low, births[bar]), max(high, deaths[bar])
    return low, high
