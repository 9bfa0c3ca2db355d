"""Ask a linear model which hole made it decide."""

import matplotlib.pyplot as plt
from _common import output_folder, save
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from sklearn_loopforest import GeneralizedLandscape
from sklearn_loopforest.datasets import make_scenes
from sklearn_loopforest.plot import ExplanationDisplay, MeanLandscapeDisplay

STAR = 3


def main() -> None:
    folder = output_folder(__doc__)
    X, lacking = make_scenes(200, random_state=0)
    has_star = lacking != STAR
    landscape = GeneralizedLandscape(
        ["area", "isoperimetric_deficit", "elongation"],
        n_layers=3,
        grid_range=(0.1, 1.2),
        scaling="balanced",
    )
    model = make_pipeline(landscape, LogisticRegression(C=10)).fit(X, has_star)

    scene, weights = X[has_star.argmax()], model[-1].coef_[0]
    table = landscape.attribute(scene, weights)
    print("Each bar's share of the evidence for a star:")
    print(table.head(3).round(2))

    evidence = weights * landscape.transform([scene])[0]
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
    labels = ["has a star" if yes else "has none" for yes in has_star]
    MeanLandscapeDisplay.from_estimator(
        model, X, labels, functional="isoperimetric_deficit", ax=left
    )
    ExplanationDisplay.from_estimator(model, scene, evidence.argmax(), ax=right)
    save(figure, folder / "explain.png")


if __name__ == "__main__":
    main()
