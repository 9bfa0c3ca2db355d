"""The public face of one sample."""

from ._bar import Bar, slack
from ._forest import PersistenceForest
from ._reader import (
    ForestReader,
    Source,
    check_space,
    persistence_forest,
    read_samples,
    state_of,
)
from ._transformer import ForestTransformer
