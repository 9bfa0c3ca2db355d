"""Print the tables of docs/evidence.md, and some more.

    python benchmarks/run.py [TABLE ...]

Without arguments it prints them all. Every ratio compares runs that alternate,
warm, on one core unless said, and takes the best of the repeats.
"""

import argparse
import warnings

import calibration
import conversion
import processes
import ratios
import shapes
from threadpoolctl import threadpool_limits

from sklearn_loopforest.exceptions import GridWarning, NoHolesWarning

TABLES = [
    shapes.small,
    shapes.small_images,
    shapes.small_search,
    shapes.small_parallel,
    conversion.boundaries,
    conversion.recipes,
    conversion.robustness,
    ratios.speed,
    ratios.images,
    ratios.crystals,
    ratios.functionals,
    ratios.search,
    ratios.importance,
    ratios.parallel,
    processes.scale,
    processes.large_images,
    processes.interrupts,
    processes.startup,
    calibration.groups,
]


def main() -> None:
    tables = {make.__name__: make for make in TABLES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=", ".join(tables))
    names = parser.parse_args().tables or list(tables)
    if unknown := set(names) - set(tables):
        parser.error(f"unknown tables {sorted(unknown)}; choose from {list(tables)}")
    warnings.simplefilter("ignore", GridWarning)  # crops of a photograph differ widely
    warnings.simplefilter(
        "ignore", NoHolesWarning
    )  # a dense cube has only tiny cavities
    with threadpool_limits(1):
        for name in names:
            print(f"\n## {name}\n")
            for k, row in enumerate(tables[name]()):
                print("| " + " | ".join(map(str, row)) + " |", flush=True)
                if k == 0:
                    print("|" + "---|" * len(row))


if __name__ == "__main__":
    main()
