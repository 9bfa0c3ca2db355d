"""Values that an independent program computed."""

import numpy as np
import pytest

from sklearn_loopforest import (
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    persistence_forest,
)
from sklearn_loopforest.filtrations import Alpha

from .helpers import (
    assert_close,
    assert_same_diagram,
    functional_named,
    reference_values,
)
from .oracle import names_for


@pytest.mark.parametrize(
    "case", ["square_2d", "islands_2d", "cube_3d", "island_3d", "sphere_4d"]
)
def test_reference_values(case):
    reference = reference_values(f"reference/{case}")
    forest = persistence_forest(reference["points"])
    assert_same_diagram(forest.diagram, np.array(reference["diagram"]))
    for name in names_for(forest.dimension):
        for kind in ("unsigned", "signed"):
            expected = np.array(reference["landscapes"][name][kind], dtype=float)
            ours = forest.landscape(
                functional_named(name),
                reference["grid"],
                len(expected),
                kind == "signed",
            )
            assert_close(ours, expected, message=f"{name}, {kind}")


def on_grid(model, forest, grid):
    model.fit([forest]).grid_ = np.array(grid)
    return model.transform([forest])[0]


def measures(reference):
    for name, kinds in reference["functionals"].items():
        for kind, expected in kinds.items():
            arrays = {
                key: np.ravel(value).astype(float) for key, value in expected.items()
            }
            yield functional_named(name), kind == "signed", arrays


@pytest.mark.parametrize("case", ["cloud_2d", "cloud_3d"])
def test_summaries_of_clouds(case):
    reference = reference_values(f"summaries/{case}")
    forest, grid = persistence_forest(reference["points"]), reference["grid"]
    for functional, signed, expected in measures(reference):
        row = HoleStatistics(functional, signed=signed).fit_transform([forest])[0]
        curve = GeneralizedCurve(functional, signed=signed, resolution=len(grid))
        outline = OutlineProfile(functional, signed=signed).fit_transform([forest])[0]
        ours = {
            "statistics": row[:10],
            "curve": on_grid(curve, forest, grid),
            "outline": outline,
        }
        for key, values in expected.items():
            assert_close(ours[key], values, floor=1e-3, message=f"{functional} {key}")
        assert_close(row[10:], np.array(reference["bar_statistics"]))


@pytest.mark.parametrize("case", ["periodic_2d", "periodic_3d", "periodic_tiny_3d"])
def test_summaries_of_crystals(case):
    reference = reference_values(f"summaries/{case}")
    sample, grid = (reference["points"], reference["cell"]), reference["grid"]
    forest = persistence_forest(sample, Alpha(periodic=True))
    assert_same_diagram(forest.diagram, np.array(reference["diagram"]))
    assert_close(forest.percolation, np.array(reference["percolation"]))
    for functional, signed, expected in measures(reference):
        common = {"functional": functional, "signed": signed, "resolution": len(grid)}
        models = {
            "landscape": GeneralizedLandscape(
                n_layers=3, reference_size=reference["reference_size"], **common
            ),
            "curve": GeneralizedCurve(**common),
            "channels": GeneralizedCurve(region="channels", **common),
        }
        for key, values in expected.items():
            ours = on_grid(models[key], forest, grid)
            assert_close(ours, values, message=f"{functional} {key} {signed}")
