"""Measure the grains of a segmented image."""

import matplotlib.pyplot as plt
import numpy as np
from _common import output_folder, save
from scipy.ndimage import gaussian_filter

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.plot import CycleDisplay, ProgressionDisplay
from sklearn_loopforest.preprocessing import SignedDistance

PIXEL = 0.5  # micrometres


def main() -> None:
    folder = output_folder(__doc__)
    noise = np.random.default_rng(0).normal(size=(160, 160))
    mask = np.pad(gaussian_filter(noise, 5) > 0.025, 2)  # blobs must not reach the edge

    distance = SignedDistance(spacing=PIXEL).transform([mask])[0, 0]
    forest = persistence_forest(distance, Cubical(superlevel=True, spacing=PIXEL))
    table = forest.to_frame(["area", "elongation"], at=0)  # The mask's edge is at 0.
    print("A grain's death is the radius of the largest disc in it, in micrometres:")
    print(table.head(5).round(2))

    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
    CycleDisplay.from_forest(forest, 0, ax=left)
    ProgressionDisplay.from_forest(forest, 1, ax=right)
    save(figure, folder / "image.png")


if __name__ == "__main__":
    main()
