"""Draw the steps from a cloud to its generalized landscape."""

import matplotlib.pyplot as plt
import numpy as np
from _common import output_folder, save

from sklearn_loopforest import GeneralizedLandscape, persistence_forest, plot
from sklearn_loopforest.datasets import make_circle


def peanut() -> np.ndarray:
    """Return a loop with a waist, which splits into two as the radius grows."""
    x, y = make_circle(500, noise=0.012, random_state=1).T
    return np.column_stack([2 * x, y * (0.35 + 1.5 * x**2 - 0.45 * x)])


def main() -> None:
    folder = output_folder(__doc__)
    forest = persistence_forest(peanut())
    model = GeneralizedLandscape("length", n_layers=2).fit([forest])
    figure, axes = plt.subplots(2, 3, figsize=(12, 5.8), layout="constrained")
    plot.CycleDisplay.from_forest(forest, 0.2, ax=axes[0, 0])
    plot.CycleDisplay.from_forest(forest, 0.42, ax=axes[0, 1])
    plot.ProgressionDisplay.from_forest(forest, 0, ax=axes[0, 2])
    plot.TreeDisplay.from_forest(forest, max_bars=6, ax=axes[1, 0])
    plot.ProfileDisplay.from_forest(forest, "length", max_bars=2, ax=axes[1, 1])
    plot.LandscapeDisplay.from_estimator(model, forest, ax=axes[1, 2])
    titles = "the bars", "their cycles' lengths", "the features: a length landscape"
    for ax, title in zip(axes[1], titles, strict=True):
        ax.set_title(title)
    save(figure, folder / "method.png")


if __name__ == "__main__":
    main()
