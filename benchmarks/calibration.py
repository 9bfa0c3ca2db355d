"""The table of how often `compare_groups` errs where the classes do not differ."""

import numpy as np
from ratios import Rows

from sklearn_loopforest import GeneralizedLandscape
from sklearn_loopforest.inspection import compare_groups

N_PATIENTS, N_EACH, N_TRIALS = 1000, 6, 1000


def population(rng: np.random.Generator) -> np.ndarray:
    """Return landscapes by patient. Each patient's clouds have a size of their own."""
    sizes = rng.lognormal(0, 0.15, N_PATIENTS).repeat(N_EACH)
    X = rng.random((len(sizes), 100, 2)) * sizes[:, None, None]
    model = GeneralizedLandscape(
        ["area", "elongation"], n_layers=2, resolution=20, scaling="balanced"
    )
    return model.fit_transform(X).reshape(N_PATIENTS, N_EACH, -1)


def groups() -> Rows:
    yield "design", "p ≤ 0.05, %", "bands hold, %", "with the rarest features, %"
    rng = np.random.default_rng(0)
    patients = population(rng)
    truth = patients.mean(axis=(0, 1))
    for name, n_units, n_each, paired, grouped in [
        ("2 × 10 samples", 20, 1, False, True),
        ("2 × 50 samples", 100, 1, False, True),
        ("2 × 6 patients, with 6 samples each", 12, 6, False, True),
        ("2 × 20 patients, with 6 samples each", 40, 6, False, True),
        ("20 patients, with 3 samples of each class", 20, 6, True, True),
        ("2 × 6 patients, but without `groups`", 12, 6, False, False),
    ]:
        units, outcomes = np.arange(n_units).repeat(n_each), []
        y = (np.arange(len(units)) if paired else units) % 2
        for _ in range(N_TRIALS):
            drawn = patients[rng.choice(N_PATIENTS, n_units, replace=False)]
            features = np.vstack(rng.permutation(drawn, axis=1)[:, :n_each])
            result = compare_groups(
                features,
                y,
                groups=units if grouped else None,
                n_permutations=199,
                random_state=rng,
            )
            inside = (result.lower <= truth) & (truth <= result.upper)
            seen = np.count_nonzero(features, axis=0)
            holds = [inside[:, seen >= least].all() for least in (3, 1)]
            outcomes.append([result.pvalue <= 0.05, *holds])
        yield name, *(f"{100 * share:.1f}" for share in np.mean(outcomes, axis=0))
