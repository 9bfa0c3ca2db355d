"""The scalings, which give each block of columns an equal say."""

import math
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from .._compile import compiled, in_parts
from .._types import Values
from ._relevance import relevance, supervised_weights

if TYPE_CHECKING:
    from ._base import Summary

Scaling: TypeAlias = Literal["auto", "balanced", "centered", "supervised"] | None
SCALINGS = "auto", None, "balanced", "centered", "supervised"

# A block that varies less than this varies only by rounding. Square roots can differ
# by so much, where a grid point touches the end of a bar.
_NO_SPREAD = 1e-7


def scaling_for(summary: "Summary", n_samples: int) -> Scaling:
    """Say what the summary's `scaling` means for so many training samples."""
    if summary.scaling != "auto":
        return summary.scaling
    return "centered" if n_samples > 1 and len(summary._lf_widths()) > 1 else None


def learn_scaling(summary: "Summary", rows: Values, y: Any) -> Values:
    """Set the summary's scales and means, and scale the training rows in place."""
    summary.scaling_ = scaling_for(summary, len(rows))
    summary.scales_ = summary.means_ = summary._lf_relevance = None
    if summary.scaling_ is not None:
        if summary._lf_takes_roots:
            _take_roots(rows)
        widths = summary._lf_widths()
        blocks = np.split(rows, np.cumsum(widths)[:-1], axis=1)
        summary.scales_ = np.array([_spread(block) for block in blocks])
        if summary.scaling_ == "supervised":
            summary._lf_relevance = shares = relevance(blocks, summary.scales_, y)
            if shares is None:
                summary.scaling_ = "centered"
            else:
                summary.scales_ /= supervised_weights(shares)
        rows /= np.repeat(summary.scales_, widths)
    summary.training_means_ = rows.mean(axis=0)
    if summary.scaling_ in ("centered", "supervised"):
        summary.means_ = summary.training_means_
        summary.training_means_ = np.zeros(rows.shape[1])
        rows -= summary.means_
    return rows


def apply_scaling(summary: "Summary", rows: Values, center: bool = True) -> Values:
    """Scale rows in place."""
    if summary.scales_ is not None:
        if summary._lf_takes_roots:
            _take_roots(rows)
        rows /= np.repeat(summary.scales_, summary._lf_widths())
    if center and summary.means_ is not None:
        rows -= summary.means_
    return rows


def _spread(block: Values) -> float:
    """Return the root of a block's total variance, or its peak if it does not vary."""
    peak = max(block.max(initial=0), -block.min(initial=0))
    if not peak:
        return 1.0
    block = block / peak
    block -= block.mean(axis=0)
    spread = np.sqrt(np.einsum("ij,ij->", block, block) / len(block))
    return peak * (spread if spread > _NO_SPREAD else 1.0)


def _take_roots(rows: Values) -> None:
    for start, stop in in_parts(rows.size, 1 << 26):
        _signed_roots(rows.reshape(-1)[start:stop])


@compiled
def _signed_roots(values: Values) -> None:
    for k in range(len(values)):
        root = math.sqrt(abs(values[k]))
        values[k] = -root if values[k] < 0 else root
