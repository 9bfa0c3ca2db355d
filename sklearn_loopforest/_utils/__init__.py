"""Parameters, public names, optional imports and warnings."""

from ._helpers import (
    PUBLISHED,
    is_overridden,
    publish,
    reduce_by_name,
    require,
    shared,
    warn,
)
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
