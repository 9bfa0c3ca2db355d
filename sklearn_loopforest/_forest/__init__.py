"""The public face of one sample."""

from ._bar import Bar
from ._forest import PersistenceForest, as_batch
from ._reader import Dataset, Reader, forest_of, implied_reader, persistence_forest
from ._transformer import ForestTransformer, conventions_of
