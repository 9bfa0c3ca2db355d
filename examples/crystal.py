"""From a CIF file to pore diameters, a picture of a cage, and a regression.

The crystals of the regression are made up, by straining the one file and knocking
atoms out of it. examples/case_study.py has real ones.
"""

from pathlib import Path

import ase.io
import matplotlib.pyplot as plt
import numpy as np
from _common import output_folder, save
from scipy.spatial import KDTree
from sklearn.linear_model import RidgeCV
from sklearn.metrics import PredictionErrorDisplay, r2_score
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline

from sklearn_loopforest import GeneralizedCurve, persistence_forest
from sklearn_loopforest.filtrations import Alpha
from sklearn_loopforest.plot import CycleDisplay

ATOM, PROBE = 1.32, 1.4  # radii in ångströms


def variant(crystal: ase.Atoms, rng: np.random.Generator) -> ase.Atoms:
    changed = crystal[rng.random(len(crystal)) > rng.uniform(0, 0.3)]
    strain = np.eye(3) + rng.normal(scale=0.04, size=(3, 3))
    changed.set_cell(crystal.cell @ strain, scale_atoms=True)
    return changed


def room_for_probe(crystal: ase.Atoms, rng: np.random.Generator) -> float:
    """Return the percentage of random places at which the probe touches no atom."""
    places = (1 + rng.random((20_000, 3))) @ crystal.cell
    distances, _ = KDTree(crystal.repeat(3).positions).query(places)
    return 100 * np.mean(distances > ATOM + PROBE)


def main() -> None:
    folder = output_folder(__doc__)
    crystal = ase.io.read(Path(__file__).with_name("data") / "sodalite.cif")
    forest = persistence_forest(crystal, Alpha(periodic=True))
    print(f"Largest included sphere: {2 * (forest.diagram[:, 1].max() - ATOM):.2f} Å")
    print(f"Largest free sphere: {2 * (forest.percolation[0] - ATOM):.2f} Å")

    figure = plt.figure(figsize=(10, 4.5), layout="constrained")
    left = figure.add_subplot(121, projection="3d")
    CycleDisplay.from_forest(forest, forest.bars[0].birth, max_bars=1, ax=left)

    rng = np.random.default_rng(0)
    X = [variant(crystal, rng) for _ in range(80)]
    y = np.array([room_for_probe(sample, rng) for sample in X])
    channels = GeneralizedCurve(region="channels", filtration=Alpha(periodic=True))
    predicted = cross_val_predict(make_pipeline(channels, RidgeCV()), X, y)
    right = figure.add_subplot(
        122, title=f"room for a probe, %: R² = {r2_score(y, predicted):.2f}"
    )
    PredictionErrorDisplay.from_predictions(
        y, predicted, kind="actual_vs_predicted", ax=right
    )
    save(figure, folder / "crystal.png")


if __name__ == "__main__":
    main()
