"""What the functionals measure along each bar, and the arithmetic on that."""

from ._layers import Layers
from ._pooling import BAR_QUANTITIES, Pooling
from ._profiles import Profiles, measure_profiles, sum_profiles
from ._pruning import pruned
