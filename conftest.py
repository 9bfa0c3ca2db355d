"""What both the tests and the docstring examples need."""

import os
import sys
from collections.abc import Generator, Iterator
from importlib.util import find_spec
from typing import Any

import pytest

os.environ["MPLBACKEND"] = "agg"

# gudhi has no wheel on some platforms, such as Linux for ARM.
HAS_GUDHI = find_spec("gudhi") is not None
collect_ignore_glob = [] if HAS_GUDHI else ["*/test_own.py", "*/test_clouds.py"]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(call: pytest.CallInfo[None]) -> Generator[Any, Any, Any]:
    """Report a test that fails only for want of gudhi as skipped."""
    report = yield
    if not HAS_GUDHI and report.failed and "named 'gudhi'" in report.longreprtext:
        report.outcome = "skipped"
        report.longrepr = (__file__, 0, "gudhi has no wheel for this platform")
    return report


@pytest.fixture(autouse=True)
def _close_figures() -> Iterator[None]:
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
