"""Parameters, pickling, memory limits, optional imports and warnings."""

from ._memory import SMALL, available_memory, check_memory, check_output_size
from ._optional import require
from ._parameters import (
    InvalidParameterError,
    Parameters,
    check_choice,
    check_flag,
    check_integer,
    check_real,
    list_of_numbers,
    positive_integer,
    refuse,
    same,
)
from ._pickling import FORMAT, Stored, publish, read_state, reduce_by_name
from ._warn import warn
