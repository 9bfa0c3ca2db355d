"""The table of the level, the power and the coverage of `compare_groups`."""

from collections.abc import Callable
from functools import partial

import numpy as np
from ratios import Rows
from shapes import labelled
from studies import (
    Rng,
    Study,
    between,
    drawn,
    landscapes_by_patient,
    mislabelled,
    paired,
    pool_of,
    rare,
    skewed_pool,
    slides,
    unequal_variances,
    uneven,
)

from sklearn_loopforest.inspection import compare_groups

N_STUDIES = 2000


def groups() -> Rows:
    yield "design", "effect", "level, %", "power, %", "bands hold, %"
    rng = np.random.default_rng(0)
    real = partial(drawn, patients=landscapes_by_patient(rng))
    designs: list[tuple[str, Callable[[Rng], Study], float]] = [
        ("8 patients, one slide of 10 tiles per class", slides, 2),
        ("5 patients against 10, with 2 tiles each", partial(uneven, n_tiles=2), 2),
        ("the same, but the 10 have 20 tiles", partial(uneven, n_tiles=20), 2),
        ("8 samples against 42, with twice the deviation", unequal_variances, 3),
        ("2 × 10 patients, one sample with the other label", mislabelled, 2),
        ("2 × 20 samples, features not zero 5% of the time", rare, 0.5),
        ("landscapes of 2 × 6 patients", partial(real, count=12), 2),
        ("landscapes of 2 × 20 patients", partial(real, count=40), 1),
        ("2 × 6 of those, without `groups`", partial(real, count=12, grouped=False), 2),
    ]
    pools = {"cells": pool_of(labelled("cells")[0], rng), "skewed": skewed_pool(rng)}
    sizes = {
        "2 × 8 patients of 10": ([10] * 8, [10] * 8),
        "5 patients of 2 against 10 of 20": ([2] * 5, [20] * 10),
        "6 patients of 1 to 6 against 12 of 3 to 36": (
            [*range(1, 7)],
            [*range(3, 37, 3)],
        ),
        "10 samples against 60": ([1] * 10, [1] * 60),
        "2 × 40 samples": ([1] * 40, [1] * 40),
    }
    for kind, pool in pools.items():
        for name, (ours, theirs) in sizes.items():
            make = partial(between, pool=pool, ours=ours, theirs=theirs)
            designs.append((f"{kind}: {name}", make, 2))
        for ours in 20, 2:
            make = partial(paired, pool=pool, count=10, ours=ours, theirs=20)
            designs.append(
                (f"{kind}: 10 patients, each with {ours} against 20", make, 2)
            )
    for name, make, effect in designs:
        outcomes = []
        for _ in range(N_STUDIES):
            features, y, units = make(rng)
            test = partial(compare_groups, y=y, groups=units, random_state=rng)
            null = test(features, n_permutations=199)
            features[:, :5] += effect * y[:, None]
            shifted = test(features, n_permutations=199)
            holds = ((null.lower <= 0) & (null.upper >= 0)).all()
            outcomes.append([null.pvalue <= 0.05, shifted.pvalue <= 0.05, holds])
        yield name, effect, *(f"{100 * x:.1f}" for x in np.mean(outcomes, axis=0))
