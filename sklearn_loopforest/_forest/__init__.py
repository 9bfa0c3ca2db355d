"""The public face of one sample."""

from ._bar import Bar
from ._forest import PersistenceForest
