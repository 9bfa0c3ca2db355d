"""Make an X of one sample, and repeat it, in the container that a model expects."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from sklearn.compose import ColumnTransformer

from .._input import column_of
from ._models import Tap, TappedModel, holds


def tap_one_sample(
    model: Any, sample: Any, kind: type[Tap] = Tap
) -> tuple[TappedModel, Any]:
    """Return the tapped model, and the X that holds just this sample."""
    X = _as_one_row(model, sample)
    return TappedModel(model, X, kind), X


def _as_one_row(model: Any, sample: Any) -> Any:
    import pandas as pd

    takes_table = holds(model, ColumnTransformer)
    if isinstance(sample, pd.Series) or (takes_table and isinstance(sample, Mapping)):
        return pd.DataFrame({name: _one_value(x) for name, x in sample.items()})
    if hasattr(type(sample), "columns") and len(sample) == 1:
        return sample
    if type(sample) is np.ndarray:
        is_row = sample.dtype == object and sample.ndim == 2 and len(sample) == 1
        return sample if is_row else sample[None]
    return [sample]


def _one_value(value: Any) -> Any:
    return [value] if np.isscalar(value) or value is None else column_of([value])[:, 0]


@contextmanager
def asking_for_one_sample(model: Any, sample: Any) -> Iterator[None]:
    """Explain an error inside the block, if the cause is that `sample` is a whole X."""
    try:
        yield
    except Exception:
        if not _is_valid_x(model, sample):
            raise
        raise ValueError(
            f"This explains one sample, but it got {len(sample)} of them. Pass one "
            "item of X, or one row if X is a table."
        ) from None


def _is_valid_x(model: Any, X: Any) -> bool:
    try:
        taps = TappedModel(model, getattr(X, "iloc", X)[:2]).taps
        return all(len(tap.original.transform(tap.X)) == 2 for tap in taps)
    except Exception:
        return False
