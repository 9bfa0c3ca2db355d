"""Ask a linear model and a support vector machine which hole made them decide."""

import matplotlib.pyplot as plt
from _common import output_folder, save
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_loopforest import GeneralizedLandscape, HoleStatistics
from sklearn_loopforest.datasets import make_scenes
from sklearn_loopforest.plot import (
    ExplanationDisplay,
    ImportanceDisplay,
    MeanLandscapeDisplay,
)

STAR = 3


def main() -> None:
    folder = output_folder(__doc__)
    X, lacking = make_scenes(200, random_state=0)
    has_star = lacking != STAR
    landscape = GeneralizedLandscape(
        ["area", "isoperimetric_deficit", "elongation"],
        n_layers=3,
        grid_range=(0.1, 1.2),
    )
    model = make_pipeline(landscape, LogisticRegression(C=10)).fit(X, has_star)

    scene, weights = X[has_star.argmax()], model[-1].coef_[0]
    table = landscape.attribute(scene, weights)
    print("Each bar's share of the evidence for a star:")
    print(table.head(3).round(2))

    evidence = weights * (landscape.transform([scene])[0] + landscape.means_)
    figure, (left, middle, right) = plt.subplots(
        1, 3, figsize=(14, 4.2), layout="constrained"
    )
    labels = ["a star" if yes else "no star" for yes in has_star]
    MeanLandscapeDisplay.from_estimator(
        model, X, labels, functional="isoperimetric_deficit", ax=left
    )
    ExplanationDisplay.from_estimator(model, scene, evidence.argmax(), ax=middle)

    machine = make_pipeline(HoleStatistics(), SVC()).fit(X, labels)
    ImportanceDisplay.from_estimator(machine, scene, target="a star", ax=right)
    save(figure, folder / "explain.png")


if __name__ == "__main__":
    main()
