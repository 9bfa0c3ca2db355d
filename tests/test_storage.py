"""Pickles of every format must go on loading, and giving the same features.

A new format gets a file of its own from `python -m tests.test_storage`. Files of
earlier formats never change.
"""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial import Delaunay
from sklearn.base import clone

import sklearn_loopforest
from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    complexes,
    persistence_forest,
    preprocessing,
    recipes,
)
from sklearn_loopforest import filtrations as fi
from sklearn_loopforest import functionals as fu
from sklearn_loopforest._storage._objects import FORMAT

from . import oracle
from .helpers import SQUARE, assert_close, clouds, grid_over, lattice, rotated, uniform

FOLDER = Path(__file__).with_name("fixtures")


def forests():
    plane, space = uniform(20), uniform(16, 3)
    field = np.cos(9 * plane).sum(axis=1)
    return [
        persistence_forest(*arguments)
        for arguments in [
            (np.vstack([plane, plane[:3]]),),
            (rotated(lattice(5, keep=0.8)),),
            (space,),
            ([],),
            (plane, "delaunay-cech"),
            (np.column_stack([plane, plane[:, 0] / 5]), fi.Alpha(weighted=True)),
            (uniform(6, 7), fi.Cubical(superlevel=True, spacing=(1, 2))),
            ((uniform(25, 5).reshape(5, 5, 5) * 9).astype(np.uint8), "cubical"),
            ((plane, oracle.alpha_tree(plane)), fi.Precomputed(squared=True)),
            ((plane, Delaunay(plane).simplices, field), fi.LowerStar()),
            (np.ma.masked_greater(uniform(9, 9), 0.95), fi.Cubical(missing="outside")),
            ((plane, [[1, 0.2], [0, 1]]), fi.Alpha(periodic=True)),
            ((uniform(3, 4) / [1, 1, 1, 5], [1, 1, 1]), fi.Alpha(True, periodic=True)),
            (complexes.from_image(uniform(6, 6)),),
        ]
    ]


def summary(forest):
    """All that a forest can tell, in an order that does not depend on tied bars."""
    grid = grid_over(forest.diagram, 5)
    names = ["boundary_size", "elongation", lambda cycle: cycle.facets.sum()]
    return np.array([forest.landscape(n, grid, 2, s) for n in names for s in (0, 1)])


def labels_for(X):
    return np.arange(len(X)) // 2


def models():
    X, images = clouds(3), [uniform(6, 7), uniform(5, 5)]
    crystals = [(cloud, [1, 1 + k]) for k, cloud in enumerate(X)]
    periodic = {"filtration": fi.Alpha(periodic=True)}
    small = {"n_layers": 2, "resolution": 4}
    everything = [
        "auto",
        fu.Constant(name="one"),
        fu.ExcessComponents(signed=True),
        (1 + fu.BoundarySize() ** 2) / fu.FacetSum(np.linalg.det),
    ]
    pairs = [
        (GeneralizedLandscape(everything, scaling="balanced", **small), X),
        (
            GeneralizedLandscape(filtration=fi.Cubical(), grid_range=(0, 1), **small),
            images,
        ),
        (
            preprocessing.CloudPreprocessor(
                normalize=True, resample=9, check_order=False
            ),
            X,
        ),
        (preprocessing.SignedDistance(0.5), images),
        (preprocessing.ImageContours(0.5, pad=1), images),
        (ForestTransformer("delaunay-cech"), X),
        (HoleStatistics(["shape", fu.NormalMoment(3)], scaling="centered"), X),
        (OutlineProfile(fu.Offset(part="real"), radii=[1, 2], scaling="centered"), X),
        (GeneralizedCurve(resolution=4, grid_spacing="quantile"), X),
        (GeneralizedCurve(region="channels", resolution=4, **periodic), crystals),
        (GeneralizedLandscape("area", **small, **periodic), crystals),
        (GeneralizedLandscape(abs(fu.MeanValue() - 1), **small), X),
        (preprocessing.BoundaryPoints(n_points=9, normalize=True), [SQUARE]),
        (recipes.image_features(oriented=True), images),
        (recipes.outline_features()[-1], X),
    ]
    return [(model.fit(data, labels_for(data)), data) for model, data in pairs]


def is_scaled(model):
    return hasattr(model, "transformer_list") or getattr(model, "scaling_", None)


def output(model, X):
    first = model.transform(X)[0]
    return getattr(first[0], "diagram", first[0]) if first.dtype == object else first


def record():
    return {
        "forests": [(forest, summary(forest)) for forest in forests()],
        "models": [
            (model, X, output(model, X), model.get_feature_names_out().tolist())
            for model, X in models()
        ],
    }


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_stored_files_give_the_same_features(version):
    stored = pickle.loads((FOLDER / f"format{version}.pkl").read_bytes())
    assert len(stored["forests"]) >= 10
    for forest, expected in stored["forests"]:
        assert_close(summary(forest), expected)
    for model, X, expected, names in stored["models"]:
        assert_close(output(model, X), expected)
        assert model.get_feature_names_out().tolist() == names


def test_a_round_trip_changes_no_bit():
    for forest in forests():
        twin = pickle.loads(pickle.dumps(forest))
        assert repr(twin) == repr(forest)
        assert twin.to_frame("auto").equals(forest.to_frame("auto"))
        assert_array_equal(summary(twin), summary(forest))


def test_pickles_name_no_private_module():
    modules = set()

    class Watcher(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    Watcher(io.BytesIO(pickle.dumps(record()))).load()
    parts = ["", ".filtrations", ".functionals", ".preprocessing"]
    ours = {module for module in modules if "loopforest" in module}
    assert ours == {sklearn_loopforest.__name__ + part for part in parts}


def test_records_name_no_private_attribute():
    stored = pickle.dumps(record())
    assert b"lf:scaler" in stored
    assert b"_lf_" not in stored


def test_pickles_are_small_and_do_not_grow_with_use():
    cloud = uniform(2000)
    forest = persistence_forest(cloud)
    stored = pickle.dumps(forest)
    assert len(stored) < 4.5 * cloud.nbytes
    forest.to_frame("auto")
    assert pickle.dumps(forest) == stored
    sizes = [
        len(pickle.dumps(GeneralizedLandscape().fit([forest] * n))) for n in (2, 20)
    ]
    assert sizes[0] == sizes[1]


def test_a_stored_forest_keeps_the_numbers_and_cycles_of_tied_bars():
    """The file was written with format 2, from lattices and images of few levels."""
    for forest, cycles in pickle.loads((FOLDER / "tied_bars_format2.pkl").read_bytes()):
        assert len(np.unique(np.ptp(forest.diagram, axis=1))) < len(cycles)
        for each in forest, pickle.loads(pickle.dumps(forest)):
            assert [bar.cycle().facets.tolist() for bar in each.bars] == cycles


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_stored_models_clone_refit_and_explain(version):
    stored = pickle.loads((FOLDER / f"format{version}.pkl").read_bytes())
    for model, X, expected, names in stored["models"]:
        if isinstance(model, GeneralizedLandscape):
            assert model.explain(X[0], 1).value == pytest.approx(expected[1])
        twin = clone(model).fit(X, labels_for(X))
        if version < 4 and is_scaled(model):  # It now learns other scales.
            assert np.isfinite(output(twin, X)).all()
            continue
        # A named set of functionals may have grown.
        kept = np.isin(twin.get_feature_names_out(), names)
        ours = output(twin, X)
        assert_close(ours[kept] if len(kept) > 1 else ours, expected)


class RMSRadius(fu.Functional):
    def _measure(self, points):  # a name that the package must leave to its users
        return np.sqrt(points.var(axis=0).sum())

    def __call__(self, cycle):
        return self._measure(cycle.points[np.unique(cycle.facets)])


def test_a_subclass_gets_a_plain_label_but_keeps_that_of_format_1():
    model = GeneralizedLandscape(RMSRadius(), resolution=1, n_layers=1)
    assert_close(model.fit_transform([SQUARE]), np.array([[1 - 0.5**0.5]]))
    assert model.get_feature_names_out().tolist() == ["rms_radius_layer1_grid0"]
    model.functional.__setstate__({"signed": None, "name": None, "_format": 1})
    twin = clone(model).fit([SQUARE])
    assert twin.get_feature_names_out().tolist() == ["r_m_s_radius_layer1_grid0"]


@pytest.mark.parametrize("make", [GeneralizedLandscape, lambda: persistence_forest([])])
def test_a_later_format_is_refused(make):
    obj = make()
    with pytest.raises(ValueError, match="Upgrade"):
        obj.__setstate__({**obj.__getstate__(), "_format": FORMAT + 1})


if __name__ == "__main__":
    with open(FOLDER / f"format{FORMAT}.pkl", "xb") as file:
        pickle.dump(record(), file, protocol=5)
