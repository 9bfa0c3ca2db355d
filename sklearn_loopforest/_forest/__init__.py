"""The public face of one sample."""

from ._bar import Bar
from ._forest import PersistenceForest
from ._reader import (
    FLAT,
    ForestReader,
    Source,
    check_space,
    persistence_forest,
    read_samples,
)
from ._transformer import ForestTransformer
