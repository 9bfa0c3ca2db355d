"""Values that an independent program computed."""

import json

import numpy as np
import pytest

from sklearn_loopforest import persistence_forest

from .helpers import assert_close, assert_same_diagram, functional_named, shared
from .oracle import names_for


@pytest.mark.parametrize(
    "case", ["square_2d", "islands_2d", "cube_3d", "island_3d", "sphere_4d"]
)
def test_reference_values(case):
    reference = json.loads(shared(f"reference/{case}.json").read_text())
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
