"""The paper's second experiment: only signed cycles see a bridge to an island."""

import matplotlib.pyplot as plt
import numpy as np
from _common import output_folder, save

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.datasets import make_circle_with_clusters
from sklearn_loopforest.plot import CycleDisplay, ProfileDisplay


def main() -> None:
    folder = output_folder(__doc__)
    grid = np.linspace(0, 0.5, 200)
    figure, axes = plt.subplots(2, 4, figsize=(13, 6), layout="constrained")
    for row, bridges in zip(axes, (False, True), strict=True):
        forest = persistence_forest(
            make_circle_with_clusters(bridges=bridges, random_state=0)
        )
        CycleDisplay.from_forest(forest, 0.1, signed=True, ax=row[0])
        row[0].set_ylabel("with bridges" if bridges else "without bridges")
        for ax, kind in zip(row[1:3], ("unsigned", "signed"), strict=True):
            signed = kind == "signed"
            ProfileDisplay.from_forest(
                forest, "excess_components", signed=signed, max_bars=1, ax=ax
            )
            ax.set(title=f"{kind} profile of bar 0", xlim=(0, 0.5), ylim=(-0.1, 3.3))
            layer = forest.landscape("excess_components", grid, 1, signed)[0]
            row[3].plot(grid, layer, "r--" if signed else "k-", label=kind)
        row[3].set(title="first landscape", xlabel="radius", ylim=(-0.01, 0.3))
        row[3].legend()
    save(figure, folder / "paper_bridges.png")


if __name__ == "__main__":
    main()
