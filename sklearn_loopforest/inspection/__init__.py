"""Which holes a model listens to, and whether groups of samples differ."""

from ._groups import (
    GroupComparison,
    as_generator,
    checked_design,
    compare_groups,
    confidence_bands,
)
from ._importance import Response, hole_importance
from ._models import Site, as_one_row, find_sites

__all__ = ["GroupComparison", "compare_groups", "hole_importance"]
