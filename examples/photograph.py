"""Bright and dark holes together, and one set of features for each stain.

The photographs come with scikit-image: three textures, and a section of colon that is
stained with haematoxylin and with DAB.
"""

import matplotlib.pyplot as plt
import numpy as np
from _common import output_folder, save
from scipy.ndimage import gaussian_filter
from skimage import color, data, util
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC

from sklearn_loopforest import HoleStatistics, persistence_forest
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.plot import CycleDisplay

STAINS = {"haematoxylin": 0, "DAB": 2}


def holes(dark: bool) -> HoleStatistics:
    return HoleStatistics(
        "auto",
        n_stages=1,
        powers=(0, 1),
        filtration=Cubical(superlevel=dark),
    )


def tiles(image: np.ndarray, side: int) -> np.ndarray:
    shape = (side, side, *image.shape[2:])
    return util.view_as_blocks(image, shape).reshape(-1, *shape)


def stain(images: np.ndarray, channel: int) -> list[np.ndarray]:
    return [
        gaussian_filter(color.rgb2hed(image)[..., channel], 1.5) for image in images
    ]


def main() -> None:
    folder = output_folder(__doc__)
    X = np.vstack([tiles(load(), 16) for load in (data.brick, data.grass, data.gravel)])
    y = np.arange(3).repeat(len(X) // 3)
    both = make_union(holes(False), holes(True))
    for name, step in ("bright", holes(False)), ("dark", holes(True)), ("both", both):
        score = cross_val_score(make_pipeline(step, SVC(C=10)), X, y, cv=3).mean()
        print(
            f"Brick, grass or gravel, from 16 × 16 pixels and {name} holes: {score:.1%}"
        )

    section = data.immunohistochemistry()
    by_stain = make_union(
        *(
            make_pipeline(
                FunctionTransformer(stain, kw_args={"channel": k}), holes(False)
            )
            for k in STAINS.values()
        )
    )
    print(
        "Tiles of the section, by features:",
        by_stain.fit_transform(tiles(section, 128)).shape,
    )

    corner = section[:200, 250:450]
    figure, (first, *others) = plt.subplots(1, 3, figsize=(12, 4), layout="constrained")
    first.imshow(corner)
    first.set_title("a stained section")
    for ax, (name, channel) in zip(others, STAINS.items(), strict=True):
        (amounts,) = stain([corner], channel)
        forest = persistence_forest(amounts, "cubical")
        CycleDisplay.from_forest(forest, np.quantile(amounts, 0.85), ax=ax, linewidth=1)
        ax.set_title(f"regions rich in {name}")
    save(figure, folder / "photograph.png")


if __name__ == "__main__":
    main()
