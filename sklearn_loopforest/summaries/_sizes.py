"""Notice samples that are in other units than the training samples."""

import math
from typing import NamedTuple

import numpy as np

from .._types import Values


class UsualSizes(NamedTuple):
    """The range of the sizes of nearly all training samples."""

    low: float
    high: float
    count: int

    def warning(self, sizes: Values, noun: str) -> str | None:
        """Complain if the median of these sizes lies clearly outside."""
        sizes = sizes[sizes > 0]
        if not len(sizes):
            return None
        # The fewer the samples, the less their median and their range say.
        margin = 1 + 1 / math.sqrt(min(len(sizes), self.count))
        median = np.median(sizes)
        if self.low / margin <= median <= self.high * margin:
            return None
        return (
            f"The samples' median {noun} is {median:.4g}, but nearly all training "
            f"samples had {self.low:.4g} to {self.high:.4g}, and the features depend "
            "on it. Are they in other units than the training data? Rescale them, or "
            "fit the model on normalized samples."
        )


def learn_sizes(sizes: Values) -> UsualSizes | None:
    sizes = np.sort(sizes[sizes > 0])
    if len(sizes) < 2:
        return None
    trim = len(sizes) // 20
    return UsualSizes(float(sizes[trim]), float(sizes[-1 - trim]), len(sizes))
