"""Say in plain words what each feature measures."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..summaries import describe_blocks, describe_columns_of
from ._models import TappedModel

if TYPE_CHECKING:
    import pandas as pd


def describe_features(model: Any) -> "pd.DataFrame":
    """Say in plain words what each column measures, and so what a high value means.

    Parameters
    ----------
    model : estimator
        A fitted summary or recipe, or any model that holds some.

    Returns
    -------
    pandas.DataFrame
        It is indexed by the columns' names, and has

        - ``transformer``, ``block``: as for :func:`functional_effects`;
        - ``description``: a phrase, or the first line of your functional's docstring;
        - ``relevance``: that of the block under ``scaling="supervised"``, or else NaN.

    Examples
    --------
    >>> from sklearn_loopforest import OutlineProfile
    >>> from sklearn_loopforest.functionals import Turning
    >>> from sklearn_loopforest.inspection import describe_features
    >>> model = OutlineProfile(Turning(1 / 8, 0.98), radii=[2])
    >>> table = describe_features(model.fit([[[0, 0], [4, 0], [0, 3]]]))
    >>> table.description.iloc[0]
    'sharpness of the tips (top 2%), at 1/8 of the radius (outline at 2 radii)'
    """
    import pandas as pd

    rows: dict[tuple[str, str], tuple[Any, ...]] = {}
    for tap in TappedModel(model, None).taps:
        summary = tap.original.as_fitted()
        words, relevance = describe_blocks(summary), summary.relevance_
        for block, columns in summary.blocks().items():
            share = np.nan if relevance is None else relevance[block]
            phrases = describe_columns_of(summary, block, words[block], columns)
            for column, phrase in zip(columns, phrases, strict=True):
                row = tap.prefix + column, tap.name, block, phrase, share
                rows.setdefault((tap.name, column), row)  # An ensemble holds copies.
    names = ["feature", "transformer", "block", "description", "relevance"]
    return pd.DataFrame(list(rows.values()), columns=names).set_index("feature")
