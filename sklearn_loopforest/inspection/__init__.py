"""Which holes a model listens to, and whether groups of samples differ."""

from ._groups import GroupComparison, compare_groups
from ._importance import hole_importance

__all__ = ["GroupComparison", "compare_groups", "hole_importance"]
