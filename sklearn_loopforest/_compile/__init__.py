"""What compiled kernels share: compiling, its cache, array types and tree sums."""

from ._arrays import all_between, count_below
from ._jit import (
    CACHED_ROWS,
    INTERPRETED,
    compiled,
    helper,
    in_parts,
    prefetch,
    unrolled,
    unsigned,
    wide,
)
from ._python import allow_interrupt, sort
from ._ranking import rank, ranking
from ._sets import ALONE, find, unite
from ._trees import (
    Layout,
    accumulate,
    accumulate_pairs,
    add_change,
    changes,
    coarse_for,
    lay_out,
    lies_above,
    totals_by,
)
