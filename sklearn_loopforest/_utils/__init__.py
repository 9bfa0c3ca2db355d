"""Parameters, public names, optional imports and warnings."""

from ._helpers import is_overridden, require, shared, warn
from ._parameters import (
    InvalidParameterError,
    Parameters,
    check_choice,
    check_flag,
    check_integer,
    check_real,
    defaults_of,
    described,
    list_of_numbers,
    positive_integer,
    refuse,
    same,
)
from ._publishing import PUBLISHED, publish, reduce_by_name
