"""Test whether classes differ, and draw their means in confidence bands."""

import matplotlib.pyplot as plt
from _common import output_folder, save
from sklearn.pipeline import make_union

from sklearn_loopforest import GeneralizedCurve, HoleStatistics, OutlineProfile, plot
from sklearn_loopforest.datasets import load_digit_masks
from sklearn_loopforest.inspection import compare_groups


def main() -> None:
    folder = output_folder(__doc__)
    X, y = load_digit_masks()
    X, y, measures = X[y < 3], y[y < 3], ["area", "elongation"]
    summaries = GeneralizedCurve, OutlineProfile, HoleStatistics
    model = make_union(*(summary(measures) for summary in summaries))
    result = compare_groups(model.fit_transform(X), y, random_state=0)
    count = (result.feature_pvalues < 0.05).sum()
    print(f"p = {result.pvalue}; {count} of {result.means.shape[1]} features differ.")

    figure, axes = plt.subplots(1, 3, figsize=(12, 3.6), layout="constrained")
    for ax, display, functional in [
        (axes[0], plot.CurveDisplay, "area"),
        (axes[1], plot.OutlineDisplay, "area"),
        (axes[2], plot.StageDisplay, "elongation"),
    ]:
        display.from_estimator(
            model, X, y, functional=functional, band="confidence", ax=ax
        )
    save(figure, folder / "groups.png")


if __name__ == "__main__":
    main()
