"""The features that the case study sets against generalized landscapes."""

from typing import Any, Self

import numpy as np
from gudhi.representations import PersistenceImage
from scipy import ndimage
from scipy.spatial import ConvexHull
from skimage.measure import find_contours
from sklearn.base import BaseEstimator, TransformerMixin

from sklearn_loopforest import GeneralizedLandscape
from sklearn_loopforest.preprocessing import CloudPreprocessor

HARMONICS = 32


class PersistenceImages(TransformerMixin, BaseEstimator):
    """gudhi's persistence images of forests' diagrams, on the landscapes' range.

    They get the same robust range and the same square root as the landscapes do.
    `bandwidth` is a fraction of that range.
    """

    def __init__(self, bandwidth: float = 0.05) -> None:
        self.bandwidth = bandwidth

    def fit(self, forests: np.ndarray, y: Any = None) -> Self:
        high = GeneralizedLandscape("constant").fit(forests).grid_[-1]
        self.images_ = PersistenceImage(
            bandwidth=self.bandwidth * high,
            weight=lambda bar: bar[1],  # its persistence
            resolution=[20, 20],
            im_range=[0, high, 0, high],
        ).fit([forest.diagram for forest in forests.ravel()])
        return self

    def transform(self, forests: np.ndarray) -> np.ndarray:
        diagrams = [forest.diagram for forest in forests.ravel()]
        return np.sqrt(self.images_.transform(diagrams))


def describe(outlines: list[np.ndarray]) -> np.ndarray:
    """Return a sample's number of outlines, and their descriptors' mean and maximum.

    The columns end with the Fourier magnitudes, lowest frequency first.
    """
    rows = np.array([_descriptors(outline) for outline in outlines])
    pooled = np.column_stack([rows.mean(axis=0), rows.max(axis=0)])
    return np.append(len(outlines), pooled)


def lowest(table: np.ndarray, harmonics: int = HARMONICS) -> np.ndarray:
    """Keep the region measures, and the magnitudes up to a frequency."""
    return table[:, : table.shape[1] - 4 * (HARMONICS - harmonics)]


def _descriptors(outline: np.ndarray) -> np.ndarray:
    even = CloudPreprocessor(resample=256).transform([outline])[0, 0]
    even -= even.mean(axis=0)
    z = even @ [1, 1j]
    area = abs((z.conj() * np.roll(z, -1)).imag.sum()) / 2
    length, hull = np.abs(z - np.roll(z, 1)).sum(), ConvexHull(even)
    minor, major = np.linalg.eigvalsh(np.cov(even.T))
    region = [
        np.sqrt(area),
        length,
        4 * np.pi * area / length**2,
        area / hull.volume,  # solidity
        hull.area / length,  # convexity
        np.sqrt(minor / major),
        np.abs(z).std() / np.abs(z).mean(),
    ]
    spectrum = np.abs(np.fft.fft(z))
    if spectrum[-1] > spectrum[1]:  # the outline runs clockwise
        spectrum = np.roll(spectrum[::-1], 1)
    k = np.arange(1, HARMONICS + 1)
    magnitudes = np.column_stack([spectrum[-k], spectrum[k + 1]]) / spectrum[1]
    return np.append(region, np.sqrt(magnitudes))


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
