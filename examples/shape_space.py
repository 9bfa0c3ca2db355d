"""A morphometrician's job: map outlines that have no labels.

    python examples/shape_space.py [leaves.npz]

It draws the shape space and what its axes mean, and finds outliers and relatives.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from _common import command_line, save
from sklearn.decomposition import PCA
from sklearn.neighbors import NearestNeighbors

from sklearn_loopforest.inspection import describe_features
from sklearn_loopforest.plot import ExamplesDisplay
from sklearn_loopforest.recipes import outline_features


def drawn_leaves() -> list[np.ndarray]:
    rng, angles = np.random.default_rng(0), np.linspace(0, 2 * np.pi, 300)
    leaves = []
    for k in range(200):
        radii = 1 + rng.uniform(0, 0.25) * np.cos(5 * angles) + 0.1 * np.cos(angles)
        if k == 7:  # An insect has been at this one.
            radii -= 0.7 * np.exp(-(((angles - 1.3) / 0.15) ** 2))
        width = rng.uniform(0.35, 1)
        leaves.append(radii[:, None] * np.c_[np.cos(angles), width * np.sin(angles)])
    return leaves


options = command_line(__doc__, "leaves.npz")
outlines = np.load(options.data)["outlines"] if options.data else drawn_leaves()
outlines = [(x - x.mean(axis=0)) / np.sqrt(x.var(axis=0).sum()) for x in outlines]

recipe = outline_features(normalize=True).set_output(transform="pandas")
features, words = recipe.fit_transform(outlines), describe_features(recipe).description
pca = PCA(2, random_state=0)
scores = pca.fit_transform(features)
distances, relatives = NearestNeighbors(n_neighbors=5).fit(features).kneighbors()
outliers = distances.mean(axis=1).argsort()[::-1][:3]
print(
    "outliers and their relatives:", {int(k): relatives[k].tolist() for k in outliers}
)

figure = plt.figure(figsize=(11, 7), layout="constrained")
(space, first), (odd, second) = figure.subfigures(2, 2, width_ratios=[1, 1.3])
ax = space.subplots()
ax.scatter(*scores.T, s=8, color="0.6")
ax.margins(0.1)
for k in outliers:
    label = ax.annotate(str(k), scores[k], (4, 4), textcoords="offset points")
    label.set(color="C3", bbox={"color": "white", "pad": 0})
ax.scatter(*scores[outliers].T, s=16, color="C3")
shares = pca.explained_variance_ratio_
ax.set(xlabel=f"axis 1 ({shares[0]:.0%})", ylabel=f"axis 2 ({shares[1]:.0%})")

for k, part in enumerate([first, second]):
    correlations = features.loc[:, features.std() > 0].corrwith(pd.Series(scores[:, k]))
    name = correlations.abs().idxmax()
    way = "more" if correlations[name] > 0 else "less"
    part.suptitle(f"axis {k + 1}, to the right: {way}\n{words[name]}", size="small")
    ExamplesDisplay.from_values(outlines, scores[:, k], ax=part.subplots())

odd.suptitle("each outlier, and its nearest relatives", size="medium")
for row, k in zip(odd.subplots(3, 6), outliers, strict=True):
    for ax, other in zip(row, [k, *relatives[k]], strict=True):
        ax.fill(*outlines[other].T, color="C3" if other == k else "0.6")
        ax.set_title(str(other), size="small")
        ax.axis("equal")
        ax.set_axis_off()
save(figure, options.output / "shape_space.png")
