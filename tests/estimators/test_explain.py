"""From features back to bars."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sklearn_loopforest import GeneralizedLandscape, persistence_forest
from sklearn_loopforest.functionals import BoundarySize

from .. import oracle
from ..helpers import SQUARE, clouds, lattice, rotated


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("scaling", [None, "balanced"])
def test_each_feature_is_half_its_bars_integral_over_the_window(dimension, scaling):
    X = clouds(3, dimension)
    functionals = [BoundarySize(signed=True), "enclosed_size"]
    model = GeneralizedLandscape(
        functionals, n_layers=3, resolution=12, scaling=scaling
    )
    features, forest = model.fit_transform(X)[0], persistence_forest(X[0])
    assert 0 < np.count_nonzero(features) < len(features)
    for column, name in enumerate(model.get_feature_names_out()):
        why = model.explain(forest, name if column % 2 else column)
        row, layer, point = np.unravel_index(column, (2, 3, 12))
        assert (why.feature, why.value) == (name, features[column])
        assert (why.layer, why.radius) == (layer + 1, model.grid_[point])
        assert why.functional == model.functionals_[row]
        if why.value == 0:
            assert why.bar is why.window is why.cycle is None
            continue
        edges, values = why.bar.profile(why.functional)
        half = np.diff(np.clip(edges, *why.window)) @ values / 2
        scaled = np.sqrt(half) / model.scales_[row] if scaling else half
        assert why.value == pytest.approx(scaled)
        assert why.window[0] < why.radius < why.window[1]
        at_radius = why.bar.cycle(why.radius, signed=bool(row == 0))
        assert why.cycle.facets.tolist() == at_radius.facets.tolist()


@pytest.mark.parametrize("scaling", [None, "balanced"])
@pytest.mark.parametrize("min_persistence", [0, 0.01])
def test_shares_add_up(scaling, min_persistence):
    X = clouds()
    model = GeneralizedLandscape(scaling=scaling, min_persistence=min_persistence)
    features = model.fit_transform(X)
    weights = np.random.default_rng(0).normal(size=features.shape[1])
    for cloud, row in zip(X, features, strict=True):
        table = model.attribute(cloud, weights)
        assert table.share.sum() == pytest.approx(weights @ row)
        assert not table.share[table.persistence <= min_persistence].any()


def test_a_share_is_the_bars_own_part():
    cloud = clouds(1)[0]
    model = GeneralizedLandscape("constant", n_layers=30).fit([cloud])
    births, deaths = oracle.cloud_oracle(cloud).diagram.T[:, :, None]
    tents = np.minimum(model.grid_ - births, deaths - model.grid_).clip(0)
    shares = model.attribute(cloud, np.ones(30 * 50)).share
    assert_allclose(shares, tents.sum(axis=1), atol=1e-12)


@pytest.mark.parametrize("n_layers", [1, 4, 30])
def test_tied_bars_share_equally(n_layers):
    cloud = rotated(lattice(6))
    model = GeneralizedLandscape(["area", "length"], n_layers=n_layers)
    features = model.fit_transform([cloud])[0]
    weights = np.arange(len(features))
    assert_allclose(
        model.attribute(cloud, weights).share, [weights @ features / 25] * 25
    )


def test_named_weights_may_come_in_any_order():
    model = GeneralizedLandscape("area", resolution=4).fit([SQUARE])
    weights = pd.Series(np.arange(20.0), index=model.get_feature_names_out())
    expected = model.attribute(SQUARE, weights.to_numpy()[None])
    pd.testing.assert_frame_equal(model.attribute(SQUARE, weights[::-1]), expected)


def test_an_explanation_can_come_back_from_a_worker():
    why = GeneralizedLandscape("area").fit([SQUARE]).explain(SQUARE, 20)
    shown = repr(why)  # fills the tables that its cycle keeps
    twin = pickle.loads(pickle.dumps(why))
    assert repr(twin) == shown
    assert twin.cycle.facets.tolist() == why.cycle.facets.tolist()


def test_a_sample_without_bars():
    model = GeneralizedLandscape("area").fit([SQUARE])
    assert model.explain([], 3).bar is None
    assert model.attribute(SQUARE[:2], np.ones(250)).empty


@pytest.mark.parametrize("feature", [250, -251, "area", 1.0, True, None])
def test_an_unknown_feature(feature):
    with pytest.raises(ValueError, match="no feature"):
        GeneralizedLandscape("area").fit([SQUARE]).explain(SQUARE, feature)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (np.ones(3), "250 features"),
        (np.ones((3, 250)), "one row"),
        ([np.nan] * 250, "NaN"),
    ],
)
def test_bad_weights(weights, message):
    with pytest.raises(ValueError, match=message):
        GeneralizedLandscape("area").fit([SQUARE]).attribute(SQUARE, weights)
