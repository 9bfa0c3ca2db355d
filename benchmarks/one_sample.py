"""Print the time and the peak memory of one sample, in a process of its own (Linux)."""

import ctypes
import json
import sys
import time
from pathlib import Path

from samples import KINDS, make_clouds, make_images

from sklearn_loopforest import GeneralizedLandscape


def megabytes(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(s.split()[1]) for s in lines if s.startswith(field)) * 1024 / 1e6


def main() -> None:
    kind, size, dimension = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    make, model = make_clouds, GeneralizedLandscape("boundary_size")
    if kind not in KINDS:
        sizes = ["boundary_size", "enclosed_size"]
        make, model = make_images, GeneralizedLandscape(sizes, filtration="cubical")
    model.fit_transform(make(kind, 1, 40, dimension))  # loads the machine code
    imported = megabytes("VmRSS")

    X = make(kind, 1, size, dimension)
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # forget the generator's own peak
    times, peaks = [], []
    while len(times) < 2 or (len(times) < 15 and sum(times) < 10):
        start = time.perf_counter()
        model.fit_transform(X)
        times.append(time.perf_counter() - start)
        peaks.append(megabytes("VmHWM") - imported)
    print(json.dumps({"seconds": min(times), "megabytes": peaks[0]}))


if __name__ == "__main__":
    main()
