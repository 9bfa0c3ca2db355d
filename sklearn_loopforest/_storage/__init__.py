"""The records that pickles hold, and all that earlier formats need."""

from ._forests import forest_record, stored_forest
from ._objects import Stored, read_state
