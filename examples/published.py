"""Two published benchmarks. docs/evidence.md has the protocols and the results.

python examples/published.py orbit5k [--splits N] [--orbits N]
python examples/published.py bullseye mpeg7.csv.gz
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from gudhi.representations import Landscape
from gudhi.sklearn import CechPersistence
from sklearn.metrics import pairwise_distances
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.model_selection import ShuffleSplit
from sklearn.neighbors import kneighbors_graph
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC

from sklearn_loopforest import GeneralizedLandscape
from sklearn_loopforest.preprocessing import clouds_from_frame
from sklearn_loopforest.recipes import outline_features


def orbit5k(splits: int, orbits: int) -> None:
    """Tell the parameter of the linked twist map from an orbit of 1,000 points."""
    rates = np.repeat([2.5, 3.5, 4.0, 4.1, 4.3], orbits)
    x, y = np.random.default_rng(0).random((2, len(rates)))
    clouds = np.empty((len(rates), 1000, 2))
    for step in range(1000):
        x = (x + rates * y * (1 - y)) % 1
        y = (y + rates * x * (1 - x)) % 1
        clouds[:, step] = np.column_stack([x, y])
    diagrams = np.fromiter(CechPersistence(1).fit_transform(clouds), object)
    methods = {
        "gudhi's landscapes": (
            make_pipeline(Landscape(5, 100), FunctionTransformer(np.sqrt)),
            diagrams,
        ),
        "GeneralizedLandscape()": (GeneralizedLandscape(), clouds),
        "the recipe": (outline_features(resample=False), clouds),
    }
    labels = rates.astype(str)
    for name, (features, X) in methods.items():
        scores = []
        for train, test in ShuffleSplit(splits, test_size=0.3, random_state=0).split(X):
            known = features.fit_transform(X[train], labels[train])
            # SVC's own kernel is slow on wide rows.
            gamma = 1 / known.var(axis=0).sum()
            model = SVC(C=10, kernel="precomputed").fit(
                rbf_kernel(known, gamma=gamma), labels[train]
            )
            kernel = rbf_kernel(features.transform(X[test]), known, gamma=gamma)
            scores.append(100 * model.score(kernel, labels[test]))
        print(f"{name}: {np.mean(scores):.1f} ± {np.std(scores):.1f}", flush=True)
    print("PersLay (Carrière et al., 2020): 87.7")


def bullseye(path: Path) -> None:
    """Count a shape's 20 classmates, itself included, among its 40 nearest."""
    table = pd.read_csv(path)
    labels = table.groupby("sample")["label"].first().to_numpy()
    features = outline_features(normalize=True).fit_transform(
        clouds_from_frame(table, "sample")
    )
    graph = kneighbors_graph(features, 10).toarray()
    graph = graph * graph.T + 0.01 * (graph + graph.T)  # Mutual neighbours count most.
    graph /= np.sqrt(np.outer(graph.sum(axis=0), graph.sum(axis=0)))
    rankings = {
        "the recipe": pairwise_distances(features),
        "with diffusion": -np.linalg.inv(np.eye(len(graph)) - 0.9 * graph),
    }
    for name, distances in rankings.items():
        found = labels[distances.argsort(axis=1)[:, :40]] == labels[:, None]
        print(f"{name}: {100 * found.sum(axis=1).mean() / 20:.1f}")
    print("shape contexts 76.5, inner distances 85.4 (Ling and Jacobs, 2007)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    orbit, mpeg7 = commands.add_parser("orbit5k"), commands.add_parser("bullseye")
    orbit.add_argument("--splits", type=int, default=10)
    orbit.add_argument("--orbits", type=int, default=1000, help="for each class")
    mpeg7.add_argument("path", type=Path)
    orbit.set_defaults(run=orbit5k)
    mpeg7.set_defaults(run=bullseye)
    options = vars(parser.parse_args())
    options.pop("run")(**options)
