"""The paper's first experiment: four shapes with one barcode and different holes."""

import matplotlib.pyplot as plt
import numpy as np
from _common import output_folder, save

from sklearn_loopforest import datasets, persistence_forest
from sklearn_loopforest.plot import BarcodeDisplay, CycleDisplay, ProfileDisplay

SHAPES = {
    "circle": datasets.make_circle,
    "ellipse": datasets.make_ellipse,
    "circle with a spoke": datasets.make_circle_with_spoke,
    "star": datasets.make_star,
}
FUNCTIONALS = ["length", "area", "excess_curvature"]


def main() -> None:
    folder = output_folder(__doc__)
    grid = np.linspace(0, 1.05, 200)
    figure, axes = plt.subplots(5, 4, figsize=(11, 11), layout="constrained")
    for row in axes:
        for ax in row[1:]:
            ax.sharex(row[0])
            ax.sharey(row[0])
    for column, (name, make) in zip(axes.T, SHAPES.items(), strict=True):
        forest = persistence_forest(make(1000, random_state=0))
        CycleDisplay.from_forest(forest, 0.2, ax=column[0]).ax_.set_title(name)
        BarcodeDisplay.from_forest(forest, max_bars=12, ax=column[1])
        column[1].set_ylabel("longest bars")
        for ax, functional in zip(column[2:], FUNCTIONALS, strict=True):
            profile = ProfileDisplay.from_forest(forest, functional, max_bars=1, ax=ax)
            profile.lines_.set_label("profile of bar 0")
            layer = forest.landscape(functional, grid, n_layers=1)[0]
            ax.plot(grid, layer, "k--", label="first landscape")
            ax.set_ylabel(functional)
    for ax, top in zip(axes[2:, 0], (14, 6.5, 5), strict=True):
        ax.set_ylim(0, top)  # noise makes the curvature spike at the birth
    axes[2, 0].legend()
    save(figure, folder / "paper_shapes.png")


if __name__ == "__main__":
    main()
