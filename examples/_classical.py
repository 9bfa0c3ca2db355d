"""The classical descriptors that the case study sets against our features.

Each function returns a sample's descriptors as a dict of blocks. Single measures that
have units of their own are blocks of one column, and each spectrum is one block.
"""

from functools import cache
from itertools import combinations_with_replacement, product

import numpy as np
import pyefd
from scipy import fft, ndimage, special, stats
from scipy.spatial import ConvexHull, KDTree, Voronoi
from scipy.spatial.distance import pdist
from skimage import draw, feature, filters, measure

from sklearn_loopforest.preprocessing import CloudPreprocessor

Blocks = dict[str, np.ndarray]
HARALICK = "contrast", "homogeneity", "energy", "correlation", "entropy", "std"


def singles(name: str, values: object) -> Blocks:
    return {f"{name} {k}": x[None] for k, x in enumerate(np.ravel(values))}


def of_outlines(outlines: list[np.ndarray], with_size: bool) -> Blocks:
    """Describe a shape's longest outline, and the number and share of any others."""
    even = CloudPreprocessor(resample=256).transform(outlines)[:, 0]
    lengths = np.array([np.hypot(*(x - np.roll(x, 1, 0)).T).sum() for x in even])
    outline = even[lengths.argmax()]
    outline = outline - outline.mean(axis=0)
    radii = np.hypot(*outline.T)
    z = outline @ [1, 1j]
    area = (z.conj() * np.roll(z, -1)).imag.sum() / 2
    outline, area = outline[:: 1 if area > 0 else -1], abs(area)

    # Regions are drawn in a disc of 48 pixels, with all the rings of the shape.
    middle, scale = even[lengths.argmax()].mean(axis=0), 47 / radii.max()
    mask = np.zeros((97, 97), bool)
    for ring in even:
        mask ^= draw.polygon2mask(mask.shape, (ring - middle) * scale + 48)
    (region,) = measure.regionprops(mask.astype(np.uint8))
    hull, length = ConvexHull(outline), lengths.max()
    measures = [
        4 * np.pi * area / length**2,
        area / hull.volume,
        hull.area / length,
        region.eccentricity,
        region.axis_minor_length / region.axis_major_length,
        region.solidity,
        radii.std() / radii.mean(),
        radii.min() / radii.max(),
        len(even),
        lengths.sum() / length,
    ]
    sizes = [np.sqrt(area), length, radii.max()] if with_size else []
    hu = np.abs(region.moments_hu) ** (1 / np.array([1, 2, 2, 2, 4, 3, 4]))

    # Each harmonic is an ellipse, whose semi-axes do not depend on the pose.
    closed = np.vstack([outline, outline[:1]])
    ellipses = pyefd.elliptic_fourier_descriptors(closed, order=20).reshape(-1, 2, 2)
    axes = np.linalg.svd(ellipses, compute_uv=False)
    axes[:, 1] *= np.sign(np.linalg.det(ellipses))
    circles = np.abs(axes @ [[1, 1], [1, -1]]) / axes[0, 0]
    return (
        singles("region", [*measures, *sizes])
        | singles("Hu", hu)
        | {
            "Zernike": np.abs(_zernike_basis() @ mask.ravel()) / mask.sum(),
            "Fourier": np.sqrt(circles[1:]).ravel(),
        }
    )


@cache
def _zernike_basis(degree: int = 12) -> np.ndarray:
    z = ((np.indices((97, 97)).reshape(2, -1).T - 48) @ [1, 1j]) / 48
    inside, squares = np.abs(z) <= 1, np.abs(z) ** 2
    return np.array(
        [
            inside
            * (n + 1)
            * z**m
            * special.eval_jacobi((n - m) // 2, 0, m, 2 * squares - 1)
            for n in range(2, degree + 1)
            for m in range(n % 2, n + 1, 2)
        ]
    )


def of_image(image: np.ndarray, with_hog: bool) -> Blocks:
    """Return binary patterns, Haralick's and Gabor's measures, and grey levels."""
    blocks, angles = {}, np.arange(4) * np.pi / 4
    for scale, distance in (1, 1), (2, 2), (3, 4):
        codes = feature.local_binary_pattern(image, 8 * scale, scale, "uniform")
        counts = np.bincount(codes.astype(int).ravel(), minlength=8 * scale + 2)
        blocks[f"patterns {scale}"] = np.sqrt(counts / image.size)
        pairs = feature.graycomatrix(image // 8, [distance], angles, 32, True, True)
        for name in HARALICK:
            blocks[f"{name} {scale}"] = feature.graycoprops(pairs, name).ravel()
    spectrum = fft.fft2(image - image.mean())
    responses = np.abs(fft.ifft2(spectrum * _gabor_bank(image.shape)))
    for k, of_frequency in enumerate(responses):
        moments = [of_frequency.mean(axis=(1, 2)), of_frequency.std(axis=(1, 2))]
        blocks[f"Gabor {k}"] = np.log(0.1 + np.ravel(moments))
    blocks["histogram"] = np.sqrt(
        np.bincount(image.ravel() // 16, minlength=16) / image.size
    )
    blocks |= singles(
        "grey", [image.mean(), image.std(), *np.percentile(image, [5, 50, 95])]
    )
    if with_hog:  # It has as many columns as all the others, so each part is a block.
        cells = feature.hog(image, 9, (4, 4), (2, 2), feature_vector=False)
        blocks |= {
            f"HOG {place}": cells[place].ravel()
            for place in np.ndindex(cells.shape[:2])
        }
    return blocks


@cache
def _gabor_bank(shape: tuple[int, int]) -> np.ndarray:
    """Return the spectra of Gabor's kernels, by frequency and then by direction."""
    options = product((0.08, 0.16, 0.25, 0.4), np.arange(4) * np.pi / 4)
    kernels = [filters.gabor_kernel(*option) for option in options]
    wrapped = np.zeros((len(kernels), *shape), complex)
    for target, kernel in zip(wrapped, kernels, strict=True):
        np.add.at(
            target,
            tuple(np.indices(kernel.shape) % np.reshape(shape, (2, 1, 1))),
            kernel,
        )
    return fft.fft2(wrapped).reshape(4, 4, *shape)


def of_cloud(points: np.ndarray, with_size: bool) -> Blocks:
    """Return shape distributions, harmonic invariants, moments and local PCA in 3D."""
    points = points - points.mean(axis=0)
    size = np.sqrt(np.square(points).sum(axis=1).mean())
    points = points / size
    radii = np.linalg.norm(points, axis=1)

    def histogram(
        values: np.ndarray, low: float, high: float, count: int
    ) -> np.ndarray:
        counts = np.histogram(values.clip(low, high), count, (low, high))[0]
        return np.sqrt(counts / len(values))

    a, b, c = points[np.random.default_rng(0).integers(len(points), size=(3, 20_000))]
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2
    angles = np.arctan2(2 * areas, np.einsum("ij,ij->i", b - a, c - a))
    blocks = {
        "D1": histogram(radii, 0, 2.5, 32),
        "D2": histogram(pdist(points), 0, 4, 32),
        "D3": histogram(np.sqrt(areas), 0, 1.6, 32),
        "A3": histogram(angles, 0, np.pi, 32),
    }

    # Both kinds of invariant are norms of sums of harmonics, with weights by radius.
    polar, azimuth = np.arccos(points[:, 2] / radii), np.arctan2(*points[:, :2].T)
    harmonics = special.sph_harm_y_all(10, 10, polar, azimuth)
    shells = np.maximum(1 - np.abs(radii.clip(0, 2) / 0.4 - np.arange(6)[:, None]), 0)
    blocks["harmonics"] = np.linalg.norm(harmonics[:9] @ shells.T, axis=1).ravel()
    unit = (radii / 2.2).clip(0, 1)
    zernike = []
    for n in range(11):
        for order in range(n % 2, n + 1, 2):
            radial = special.eval_jacobi(
                (n - order) // 2, 0, order + 0.5, 2 * unit**2 - 1
            )
            weights = np.sqrt(2 * n + 3) * unit**order * radial
            zernike.append(np.linalg.norm(harmonics[order] @ weights))
    blocks["Zernike"] = np.array(zernike)

    variances, axes = np.linalg.eigh(np.cov(points.T))
    turned, hull = points @ axes, ConvexHull(points, qhull_options="QJ")
    blocks |= singles("axes", np.sqrt(variances.clip(0)))
    blocks |= singles("hull", [hull.volume, hull.area])
    blocks["skew"] = np.abs(stats.skew(turned))
    blocks["extent"] = np.ptp(turned, axis=0)
    blocks["kurtosis"] = np.log(stats.kurtosis(turned, fisher=False))
    distances, near = KDTree(points).query(points, 60)
    for count in 10, 25, 60:
        patches = points[near[:, :count]]
        patches -= patches.mean(axis=1, keepdims=True)
        spreads = np.sqrt(np.linalg.eigvalsh(patches.swapaxes(1, 2) @ patches).clip(0))
        ratios = spreads[:, :2] / spreads[:, 2:]
        blocks[f"local {count}"] = np.hstack([histogram(x, 0, 1, 8) for x in ratios.T])
        normals = np.linalg.eigh(patches.swapaxes(1, 2) @ patches)[1][..., 0]
        outward = np.abs(np.einsum("ij,ij->i", normals, points / radii[:, None]))
        blocks[f"outward {count}"] = histogram(outward, 0, 1, 8)
        cosines = np.abs(normals[::3] @ normals[::3].T).ravel()
        blocks[f"normals {count}"] = histogram(cosines, 0, 1, 12)
        blocks[f"reach {count}"] = np.log(
            np.percentile(distances[:, count - 1], [10, 50, 90])
        )
    return blocks | (singles("size", np.log(size)) if with_size else {})


def of_cells(points: np.ndarray, window: np.ndarray) -> Blocks:
    """Return Ripley's L, and statistics of neighbours and of Voronoi cells."""
    tree, n = KDTree(points), len(points)
    distances = np.log1p(tree.query(points, [2, 3, 6, 11])[0])
    diagram = Voronoi(points)
    polygons = [diagram.vertices[r] for r in diagram.regions if r and -1 not in r]
    inner = [p for p in polygons if (abs(p / window - 0.5) < 0.5).all()]
    columns = [*distances.T, np.log([ConvexHull(p).volume for p in inner])]
    moments = [[x.mean(), x.std(), stats.skew(x)] for x in columns]

    a, b = tree.query_pairs(150, output_type="ndarray").T
    steps, radii = np.abs(points[a] - points[b]), np.geomspace(4, 150, 24)
    # These weights make up for the pairs that the window's edges cut off.
    weights = window.prod() ** 2 / (window - steps).prod(axis=1)
    k = 2 * (np.hypot(*steps.T) <= radii[:, None]) @ weights / (n * (n - 1))
    ripley = np.sqrt(k / np.pi) / radii
    return (
        singles("count", np.log(n)) | singles("moment", moments) | singles("L", ripley)
    )


def of_crystal(points: np.ndarray, cell: np.ndarray, oxygen: np.ndarray) -> Blocks:
    """Return the density, and a radial distribution for each pair of elements."""
    volume, inverse = abs(np.linalg.det(cell)), np.linalg.inv(cell)
    points = (points @ inverse % 1) @ cell
    reach = np.ceil(9 * np.linalg.norm(inverse, axis=0)).astype(int)
    shifts = np.array(list(product(*(range(-k, k + 1) for k in reach)))) @ cell
    blocks, edges = singles("density", len(points) / volume), np.arange(1, 9, 0.1)
    for a, b in combinations_with_replacement((False, True), 2):
        centres, others = points[oxygen == a], points[oxygen == b]
        copies = KDTree(np.vstack(others + shifts[:, None]))
        counts = np.diff(KDTree(centres).count_neighbors(copies, edges))
        g = counts * volume / (len(centres) * len(others) * np.diff(edges**3))
        blocks[f"distribution {a} {b}"] = ndimage.gaussian_filter1d(g, 1)
    return blocks


def trace_digit(image: np.ndarray) -> list[np.ndarray]:
    """Return a digit's ordered outlines, at the level that ImageContours traces."""
    smooth = ndimage.zoom(np.pad(image, 2), 3, order=3, mode="mirror")
    return [outline for outline in measure.find_contours(smooth, 7) if len(outline) > 8]
