"""Which functionals and holes a model relies on, and whether groups differ."""

from ._boundary import boundary_importance
from ._design import as_generator, checked_design, confidence_bands, encode_labels
from ._explainer import Response
from ._functionals import functional_effects, functional_importance
from ._groups import GroupComparison, compare_groups
from ._importance import hole_importance
from ._models import Tap, TappedModel, asking_for_one_sample, tap_one_sample
from ._words import describe_features

__all__ = [
    "GroupComparison",
    "boundary_importance",
    "compare_groups",
    "describe_features",
    "functional_effects",
    "functional_importance",
    "hole_importance",
]
