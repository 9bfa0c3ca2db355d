"""The tables that need new processes: memory, start-up and Ctrl-C."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from ratios import Rows, best_times


def child(*arguments: object, **environment: str) -> str:
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=os.environ | environment,
        check=True,
        stdout=subprocess.PIPE,
        text=True,
    ).stdout


def measured(
    kind: str, sizes: tuple[int, int], dimension: int
) -> list[dict[str, float]]:
    script = Path(__file__).with_name("one_sample.py")
    return [json.loads(child(script, kind, size, dimension)) for size in sizes]


def scale() -> Rows:
    yield "points", "s", "MB", "time ratio"
    for dimension in 2, 3:
        small, large = measured("cube", (100_000, 1_000_000), dimension)
        yield (
            f"{dimension}D, 100,000 to 1,000,000",
            f"{small['seconds']:.2f} to {large['seconds']:.2f}",
            f"{small['megabytes']:,.0f} to {large['megabytes']:,.0f}",
            f"{large['seconds'] / small['seconds']:.1f}",
        )


def large_images() -> Rows:
    """The second side gives ten times the pixels."""
    yield "image", "s", "bytes per pixel", "time ratio"
    for kind, sides, dimension in [
        ("noise", (1_024, 3_238), 2),
        ("smooth", (1_024, 3_238), 2),
        ("smooth, 16-bit", (119, 256), 3),
        ("smooth", (238, 512), 3),
    ]:
        small, large = measured(kind, sides, dimension)
        shares = [
            1e6 * m["megabytes"] / s**dimension
            for m, s in zip((small, large), sides, strict=True)
        ]
        yield (
            f"{kind}, " + " to ".join(f"{s:,}{'²³'[dimension - 2]}" for s in sides),
            f"{small['seconds']:.2f} to {large['seconds']:.2f}",
            "{:.0f} to {:.0f}".format(*shares),
            f"{large['seconds'] / small['seconds']:.1f}",
        )


def seconds_to_compile(code: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        child("-c", code, NUMBA_CACHE_DIR=cache)
        return time.perf_counter() - start


def startup() -> Rows:
    """Time a process from its start to its result, without its shutdown."""
    yield "job", "compiling, s", "later, s", "of that, importing dependencies, s"
    for name, model, shape in [
        ("2D, boundary size", "GeneralizedLandscape('boundary_size')", (1000, 2)),
        ('2D, `"auto"`', "GeneralizedLandscape()", (1000, 2)),
        ("2D, statistics", "HoleStatistics()", (1000, 2)),
        ("3D, boundary size", "GeneralizedLandscape('boundary_size')", (1000, 3)),
        ('3D, `"auto"`', "GeneralizedLandscape()", (1000, 3)),
        ('image, `"auto"`', "GeneralizedLandscape(filtration='cubical')", (99, 99)),
    ]:
        code = (
            "import os, numpy, sklearn_loopforest as package\n"
            f"package.{model}.fit_transform([numpy.random.default_rng(0).random({shape})])\n"
            "os._exit(0)"
        )
        first = seconds_to_compile(code)
        later, floor = best_times(
            partial(child, "-c", code),
            partial(child, "-c", "import os, numba, sklearn.base; os._exit(0)"),
        )
        yield name, f"{first:.1f}", f"{later:.2f}", f"{floor:.2f}"


_TICKING = """
import signal, time, numpy as np
from sklearn_loopforest import *
rng, model = np.random.default_rng(0), {model}
model.fit_transform([rng.random({small})])
X, ticks = [rng.random({large})], [time.perf_counter()]
signal.signal(signal.SIGALRM, lambda *_: ticks.append(time.perf_counter()))
signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
model.fit_transform(X)
signal.setitimer(signal.ITIMER_REAL, 0)
print(f"{{ticks[-1] - ticks[0]:.1f}} {{np.diff(ticks).max():.2f}}")
"""


def interrupts() -> Rows:
    """Python handles a timer's signal exactly when it would handle a Ctrl-C."""
    yield "job", "in all, s", "longest wait for Ctrl-C, s"
    for name, model, small, large in [
        ("2D, a million points, statistics", "HoleStatistics()", (99, 2), (10**6, 2)),
        (
            '3D, a million points, `"auto"`',
            "GeneralizedLandscape()",
            (99, 3),
            (10**6, 3),
        ),
    ]:
        yield (
            name,
            *child(
                "-c", _TICKING.format(model=model, small=small, large=large)
            ).split(),
        )
