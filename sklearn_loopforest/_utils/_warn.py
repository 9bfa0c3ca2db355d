"""Warn at the user's line, however deep the call."""

import sys
import warnings
from types import FrameType

_LIBRARIES = "sklearn_loopforest", "sklearn", "joblib", "contextlib"


def warn(message: str | None, category: type[Warning]) -> None:
    """Issue a warning, if there is a message."""
    if not message:
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
