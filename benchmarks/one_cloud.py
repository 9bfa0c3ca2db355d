"""Print the time and the peak memory of one cloud, in a process of its own (Linux)."""

import ctypes
import json
import sys
import time
from pathlib import Path

from clouds import make_clouds

from sklearn_loopforest import GeneralizedLandscape


def megabytes(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return (
        next(int(line.split()[1]) for line in lines if line.startswith(field))
        * 1024
        / 1e6
    )


def main() -> None:
    kind, n_points, dimension = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    model = GeneralizedLandscape("boundary_size")
    model.fit_transform(make_clouds(kind, 1, 500, dimension))  # loads the kernels
    imported = megabytes("VmRSS")
    X = make_clouds(kind, 1, n_points, dimension)
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # forget the generator's own peak
    times, peaks = [], []
    for _ in range(5):
        start = time.perf_counter()
        model.fit_transform(X)
        times.append(time.perf_counter() - start)
        peaks.append(megabytes("VmHWM") - imported)
    print(json.dumps({"seconds": min(times), "megabytes": peaks[0]}))


if __name__ == "__main__":
    main()
