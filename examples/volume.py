"""Tell round pores from stretched ones in 3D volumes, whichever way they lie."""

from itertools import product

import numpy as np
from _common import output_folder, save
from scipy.spatial.transform import Rotation
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_loopforest import ForestTransformer, GeneralizedLandscape
from sklearn_loopforest.plot import CycleDisplay
from sklearn_loopforest.preprocessing import SignedDistance


def solid(stretch: float, rng: np.random.Generator) -> np.ndarray:
    """Return a mask of rock with eight pores, each stretched in some direction."""
    voxels = np.indices((32, 32, 32)).T
    rock = np.ones(voxels.shape[:3], dtype=bool)
    for centre in product((8, 23), repeat=3):
        offsets = (voxels - centre - rng.random(3)) @ Rotation.from_quat(
            rng.normal(size=4)
        ).as_matrix()
        axes = rng.uniform(2, 4) * np.array([1, 1, stretch])
        rock &= np.linalg.norm(offsets / axes, axis=-1) > 1
    return rock


def main() -> None:
    folder = output_folder(__doc__)
    rng = np.random.default_rng(0)
    y = np.arange(40) % 2
    to_forests = make_pipeline(SignedDistance(), ForestTransformer("cubical"))
    forests = to_forests.fit_transform([solid(1 + 0.3 * label, rng) for label in y])

    for functional in ("constant", "elongation"):
        landscape = GeneralizedLandscape(functional, scaling="centered")
        score = cross_val_score(make_pipeline(landscape, SVC()), forests, y).mean()
        print(f"{functional}: {score:.0%} right")
    save(CycleDisplay.from_forest(forests[1, 0], 0).figure_, folder / "volume.png")


if __name__ == "__main__":
    main()
