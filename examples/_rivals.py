"""The features that the case study sets against ours.

Classical descriptors are rows with the keys (block, level, name). The block "measures"
holds single numbers, and any other a spectrum. A search keeps the levels up to a limit.
"""

from itertools import combinations_with_replacement, product
from typing import Any, Self

import numpy as np
import pandas as pd
from gudhi.representations import PersistenceImage
from scipy import ndimage, stats
from scipy.spatial import ConvexHull, KDTree, Voronoi
from skimage.feature import graycomatrix, graycoprops, local_binary_pattern
from skimage.measure import find_contours
from sklearn.base import BaseEstimator, TransformerMixin

from sklearn_loopforest import GeneralizedLandscape
from sklearn_loopforest.preprocessing import CloudPreprocessor

Row = dict[tuple[str, float, str], float]
HARALICK = "contrast", "dissimilarity", "homogeneity", "energy", "correlation"


class PersistenceImages(TransformerMixin, BaseEstimator):
    """gudhi's persistence images of forests' diagrams, on the landscapes' range.

    They get the same robust range and the same square root as the landscapes do, and
    for crystals go by density too. `bandwidth` is a fraction of that range.
    """

    def __init__(self, bandwidth: float = 0.05, power: float = 1) -> None:
        self.bandwidth = bandwidth
        self.power = power

    def fit(self, X: pd.DataFrame, y: Any = None) -> Self:
        low, high = GeneralizedLandscape("constant").fit(X["forest"]).grid_[[0, -1]]
        self.images_ = PersistenceImage(
            bandwidth=self.bandwidth * (high - low),
            weight=lambda bar: bar[1] ** self.power,  # its persistence
            resolution=[20, 20],
            im_range=[low, high, 0, high - low],
        ).fit([forest.diagram for forest in X["forest"]])
        return self

    def transform(self, X: pd.DataFrame) -> np.ndarray:
        images = self.images_.transform([forest.diagram for forest in X["forest"]])
        return np.sqrt(images / X[["size"]].to_numpy())


class Descriptors(TransformerMixin, BaseEstimator):
    """Keep the levels up to `limit`, and standardize every column.

    With `blocks`, each spectrum is scaled as one, to the weight of all the measures.
    """

    def __init__(self, limit: float = np.inf, blocks: bool = True) -> None:
        self.limit = limit
        self.blocks = blocks

    def fit(self, X: pd.DataFrame, y: Any = None) -> Self:
        table = pd.DataFrame(list(X["descriptors"]))
        variances = table.var(ddof=0)
        self.keys_ = [k for k in table if k[1] <= self.limit and variances[k] > 1e-18]
        variances = np.array([variances[key] for key in self.keys_])
        names = np.array([key[0] for key in self.keys_])
        for name in set(names) - {"measures"} if self.blocks else ():
            total = variances[names == name].sum()
            variances[names == name] = total / np.count_nonzero(names == "measures")
        self.scales_ = np.sqrt(variances)
        return self

    def transform(self, X: pd.DataFrame) -> np.ndarray:
        rows = [[row[key] for key in self.keys_] for row in X["descriptors"]]
        return np.array(rows) / self.scales_


def of_outlines(outlines: list[np.ndarray], oriented: bool = False) -> Row:
    """Describe each outline, and pool them: their number, mean and maximum."""
    centre = np.vstack(outlines).mean(axis=0)
    rows = [_of_outline(outline - centre, oriented) for outline in outlines]
    values = np.array([list(row.values()) for row in rows])
    pooled = {("measures", 0.0, "count"): float(len(outlines))}
    for word, pool in ("mean", values.mean(axis=0)), ("max", values.max(axis=0)):
        for (block, level, name), value in zip(rows[0], pool, strict=True):
            pooled[block, level, f"{name} {word}"] = value
    return pooled


def _of_outline(outline: np.ndarray, oriented: bool) -> Row:
    even = CloudPreprocessor(resample=256).transform([outline])[0, 0]
    offset = even.mean(axis=0)
    z = (even - offset) @ [1, 1j]
    area = (z.conj() * np.roll(z, -1)).imag.sum() / 2
    z, area = z[:: 1 if area > 0 else -1], abs(area)
    length, hull = np.abs(z - np.roll(z, 1)).sum(), ConvexHull(even)
    minor, major = np.linalg.eigvalsh(np.cov(even.T))
    measures = {
        "size": np.sqrt(area),
        "length": length,
        "circularity": 4 * np.pi * area / length**2,
        "solidity": area / hull.volume,
        "convexity": hull.area / length,
        "aspect": np.sqrt(minor / major),
        "roughness": np.abs(z).std() / np.abs(z).mean(),
    }
    if oriented:
        measures |= {"x": offset[0], "y": offset[1]}
    row = {("measures", 0.0, name): value for name, value in measures.items()}

    spectrum = np.fft.fft(z)
    for level in range(1, 33):
        for k in -level, level + 1:
            # This phase does not depend on where the outline starts.
            c = spectrum[k] / abs(spectrum[1]) * np.exp(-1j * k * np.angle(spectrum[1]))
            row["magnitudes", level, str(k)] = np.sqrt(abs(c))
            if oriented:
                row["signed", level, f"{k} real"] = c.real
                row["signed", level, f"{k} imag"] = c.imag
    return row


def of_texture(image: np.ndarray) -> Row:
    """Return local binary patterns and Haralick's measures, at three scales."""
    row, angles = {}, np.arange(4) * np.pi / 4
    for scale, distance in (1, 1), (2, 2), (3, 4):
        codes = local_binary_pattern(image, 8 * scale, scale, "uniform").astype(int)
        for code, count in enumerate(
            np.bincount(codes.ravel(), minlength=8 * scale + 2)
        ):
            row["patterns", scale, str(code)] = np.sqrt(count / image.size)
        pairs = graycomatrix(image // 8, [distance], angles, 32, True, True)
        for name in *HARALICK, "mean", "std", "entropy":
            values = graycoprops(pairs, name)
            row["measures", scale, name] = values.mean()
            if name not in ("mean", "std"):
                row["measures", scale, f"{name} range"] = np.ptp(values)
    return row


def of_cells(points: np.ndarray, window: np.ndarray) -> Row:
    """Return Ripley's L, and statistics of neighbours and of Voronoi cells."""
    tree, n = KDTree(points), len(points)
    row = {("measures", 0.0, "count"): np.log(n)}
    distances = np.log1p(tree.query(points, [2, 3, 6, 11])[0])
    diagram = Voronoi(points)
    polygons = [diagram.vertices[r] for r in diagram.regions if r and -1 not in r]
    areas = [
        ConvexHull(p).volume for p in polygons if (abs(p / window - 0.5) < 0.5).all()
    ]
    for k, values in enumerate([*distances.T, np.log(areas)]):
        row["measures", 0.0, f"mean {k}"] = values.mean()
        row["measures", 0.0, f"std {k}"] = values.std()
        row["measures", 0.0, f"skew {k}"] = stats.skew(values)

    a, b = tree.query_pairs(150, output_type="ndarray").T
    steps = np.abs(points[a] - points[b])
    lengths, weights = (
        np.hypot(*steps.T),
        window.prod() ** 2 / (window - steps).prod(axis=1),
    )
    for r in np.geomspace(4, 150, 24):  # the weights correct for the window's edges
        k = 2 * weights[lengths <= r].sum() / (n * (n - 1))
        row["L", r, ""] = np.sqrt(k / np.pi) / r
    return row


def of_crystal(points: np.ndarray, cell: np.ndarray, oxygen: np.ndarray) -> Row:
    """Return the density, and a radial distribution for each pair of elements."""
    volume, inverse = abs(np.linalg.det(cell)), np.linalg.inv(cell)
    points = (points @ inverse % 1) @ cell
    reach = np.ceil(13 * np.linalg.norm(inverse, axis=0)).astype(int)
    shifts = np.array(list(product(*(range(-k, k + 1) for k in reach)))) @ cell
    row, edges = (
        {("measures", 0.0, "density"): len(points) / volume},
        np.arange(1, 13, 0.1),
    )
    for a, b in combinations_with_replacement((False, True), 2):
        centres, others = points[oxygen == a], points[oxygen == b]
        counts = KDTree(centres).count_neighbors(
            KDTree(np.vstack(others + shifts[:, None])), edges
        )
        g = np.diff(counts) * volume / (len(centres) * len(others) * np.diff(edges**3))
        for r, value in zip(edges[1:], ndimage.gaussian_filter1d(g, 1), strict=True):
            row["distribution", r, f"{a} {b}"] = value
    return row


def trace_digit(image: np.ndarray) -> list[np.ndarray]:
    """Return a digit's ordered outlines, at the level that ImageContours traces."""
    smooth = ndimage.zoom(np.pad(image, 2), 3, order=3, mode="mirror")
    return [outline for outline in find_contours(smooth, 7) if len(outline) > 8]


def trace_cloud(cloud: np.ndarray, reach: float = 0.25) -> list[np.ndarray]:
    """Segment a cloud: thicken its points by `reach`, and trace the gaps inside.

    `reach` must close the sampling's gaps and leave the shapes open, so it is chosen
    for the scenes. Where nothing is enclosed, the outer outlines stand in.
    """
    pixel = reach / 5
    places = np.rint((cloud - cloud.min(axis=0)) / pixel).astype(int) + 8
    empty = np.ones(places.max(axis=0) + 9, dtype=bool)
    empty[tuple(places.T)] = False
    thick = ndimage.distance_transform_edt(empty) * pixel <= reach
    gaps = ndimage.binary_fill_holes(thick) & ~thick
    outlines = [o for o in find_contours(gaps, 0.5) if len(o) > 20]
    return [pixel * outline for outline in outlines or find_contours(thick, 0.5)]
