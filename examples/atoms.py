"""Find the voids between atoms of two sizes, in a rock-salt crystal with a vacancy."""

from itertools import product

import numpy as np
from _common import output_folder, save

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.filtrations import Alpha
from sklearn_loopforest.plot import CycleDisplay

SPACING, SMALL, LARGE = 2.8, 1.0, 1.8  # ångströms, about those of table salt


def main() -> None:
    folder = output_folder(__doc__)
    sites = np.array([s for s in product(range(-2, 3), repeat=3) if any(s)])
    radii = np.where(sites.sum(axis=1) % 2, SMALL, LARGE)
    atoms = np.column_stack([SPACING * sites, radii])

    forest = persistence_forest(atoms, Alpha(weighted=True))
    voids = forest.to_frame(["volume", "circularity"]).round(3)
    print("The kinds of void, and how many there are of each:")
    print(voids.drop(columns="parent").value_counts(sort=False).to_string())

    vacancy = forest.bars[0]
    walls = np.unique(vacancy.cycle().facets)  # rows of `atoms`
    large = np.count_nonzero(radii[walls] == LARGE)
    print(f"{len(walls)} atoms line the vacancy, {large} of them large.")
    display = CycleDisplay.from_forest(forest, vacancy.birth, max_bars=1)
    display.sample_.set_sizes(25 * radii**2)
    save(display.figure_, folder / "atoms.png")


if __name__ == "__main__":
    main()
