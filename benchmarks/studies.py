"""Simulated studies for `compare_groups`, in which the classes do not differ."""

import numpy as np

from sklearn_loopforest import GeneralizedLandscape

N_FEATURES = 40

# A study has features whose true means are 0, classes, and units or None.
Study = tuple[np.ndarray, np.ndarray, np.ndarray | None]
Rng = np.random.Generator


def noise(rng: Rng, count: int) -> np.ndarray:
    return rng.normal(size=(count, N_FEATURES))


def slides(rng: Rng) -> Study:
    slide = np.arange(160) // 10
    patient = slide // 2
    features = noise(rng, 160) + 0.5 * noise(rng, 16)[slide] + noise(rng, 8)[patient]
    return features, slide % 2, patient


def uneven(rng: Rng, n_tiles: int) -> Study:
    patient = np.arange(15).repeat([2] * 5 + [n_tiles] * 10)
    return (
        noise(rng, len(patient)) + 0.5 * noise(rng, 15)[patient],
        patient < 5,
        patient,
    )


def unequal_variances(rng: Rng) -> Study:
    y = np.arange(50) < 8
    return noise(rng, 50) * (1 + y[:, None]), y, None


def mislabelled(rng: Rng) -> Study:
    patient = np.arange(100) // 5
    y = patient < 10
    y[0] = False
    return noise(rng, 100) + noise(rng, 20)[patient], y, patient


def rare(rng: Rng) -> Study:
    shape = 40, N_FEATURES
    features = rng.exponential(size=shape) * (rng.random(shape) < 0.05)
    return features - 0.05, np.arange(40) % 2, None


def landscapes_by_patient(rng: Rng) -> np.ndarray:
    """Return 6 samples of each of 1,000 patients, whose clouds differ in size."""
    sizes = rng.lognormal(0, 0.15, 1000).repeat(6)
    X = rng.random((len(sizes), 100, 2)) * sizes[:, None, None]
    model = GeneralizedLandscape(["area", "elongation"], n_layers=2, resolution=10)
    features = model.fit_transform(X)
    return (features / features.std(axis=0)).reshape(1000, 6, -1)


def drawn(rng: Rng, patients: np.ndarray, count: int, grouped: bool = True) -> Study:
    units = np.arange(count).repeat(6)
    features = np.vstack(rng.choice(patients, count, replace=False))
    return features, units % 2, units if grouped else None


def pool_of(X: list[np.ndarray], rng: Rng) -> np.ndarray:
    """Return features of real shapes, which are skewed, and often mostly zero."""
    features = GeneralizedLandscape("area").fit_transform(X)
    features = features[:, features.any(axis=0)]
    return standardized(features[:, rng.permutation(features.shape[1])])


def skewed_pool(rng: Rng) -> np.ndarray:
    """Return log-normal features, of which the last half are mostly zero."""
    features = rng.lognormal(size=(5000, N_FEATURES))
    features[:, N_FEATURES // 2 :] *= rng.random((5000, N_FEATURES // 2)) < 0.1
    return standardized(features)


def standardized(features: np.ndarray) -> np.ndarray:
    return (features - features.mean(axis=0)) / features.std(axis=0)


def between(rng: Rng, pool: np.ndarray, ours: list[int], theirs: list[int]) -> Study:
    """Draw patients of these sizes for the one class and for the other."""
    patient = np.arange(len(ours + theirs)).repeat(ours + theirs)
    return rng.choice(pool, len(patient)), patient < len(ours), patient


def paired(rng: Rng, pool: np.ndarray, count: int, ours: int, theirs: int) -> Study:
    """Draw patients that each have so many samples of both classes."""
    patient, place = np.divmod(np.arange(count * (ours + theirs)), ours + theirs)
    return rng.choice(pool, len(patient)), place < ours, patient
