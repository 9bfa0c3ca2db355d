"""Import what only some features need."""

from importlib import import_module
from typing import Any


def require(module: str, who: str, extra: str) -> Any:
    """Return a module, or say how to get it. `who` ends in "need" or "needs"."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0].replace("skimage", "scikit-image")
        raise ImportError(
            f"{who} {package}. Install it with `pip install {package}`, or install "
            f"sklearn-loopforest with its extra [{extra}]."
        ) from error
