"""The categories of our warnings, for ``warnings.filterwarnings``."""

__all__ = ["DataWarning", "GridWarning", "LoopforestWarning", "NoHolesWarning"]


class LoopforestWarning(UserWarning):
    """The base class of all warnings of this package.

    Examples
    --------
    >>> import warnings
    >>> from sklearn_loopforest.exceptions import LoopforestWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", LoopforestWarning)
    """


class DataWarning(LoopforestWarning):
    """A sample may not be what was meant: flat, in degrees, or short of digits."""


class GridWarning(LoopforestWarning):
    """The grid of radii misses most of the bars."""


class NoHolesWarning(LoopforestWarning):
    """No training sample has a hole, so all their features are zero."""
