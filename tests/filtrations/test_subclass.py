"""A user's filtration, and the builders of complexes."""

import pickle
from dataclasses import dataclass

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import Delaunay
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_loopforest import (
    ForestTransformer,
    HoleStatistics,
    complexes,
    persistence_forest,
)
from sklearn_loopforest.filtrations import Alpha, Filtration

from ..helpers import SQUARE, assert_matches_oracle, clouds, uniform
from ..oracle import Oracle

X = clouds(8)


class ByArea(Filtration):
    """Each triangle enters at a power of its area."""

    def __init__(self, power=1.0):
        self.power = power

    def _check(self, sample):  # private names are the user's own
        return np.asarray(sample["points"] if isinstance(sample, dict) else sample)

    def build(self, sample):
        points = self._check(sample)
        cells = Delaunay(points).simplices
        areas = np.abs(np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]))
        return complexes.from_simplices(points, cells, areas**self.power)


class Doubled(Alpha):
    def build(self, sample):
        return super().build(2 * np.asarray(sample))


def test_a_subclass_in_a_pipeline_a_search_processes_and_a_pickle():
    model = make_pipeline(
        HoleStatistics(filtration=ByArea(), scaling="centered"), SVC()
    )
    grid = {"holestatistics__filtration__power": [0.5, 2]}
    search = GridSearchCV(model, grid, cv=2, n_jobs=2, error_score="raise")
    step = pickle.loads(pickle.dumps(search.fit(X, [0, 1] * 4))).best_estimator_[0]
    assert step.filtration == ByArea(*search.best_params_.values())
    expected = step.transform(X)
    with joblib.parallel_config("loky", n_jobs=2):
        forests = ForestTransformer(step.filtration).transform({"points": x} for x in X)
        assert_array_equal(step.transform(forests), expected)
        assert_array_equal(step.fit_transform(X), expected)


def test_a_subclass_of_a_built_in_gets_its_own_build():
    assert_allclose(persistence_forest(SQUARE, Doubled()).diagram, [[2, 8**0.5]])
    with pytest.raises(ValueError, match="built with Alpha"):
        HoleStatistics(filtration=Doubled()).fit([persistence_forest(SQUARE)])


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_facet_enters_with_its_first_cell_unless_it_is_given(dimension):
    points, rng = uniform(30, dimension), np.random.default_rng(0)
    cells = Delaunay(points).simplices
    given, values = rng.random(len(cells)), {}
    for cell, value in zip(np.sort(cells).tolist(), given, strict=True):
        for part in [cell, *(cell[:k] + cell[k + 1 :] for k in range(len(cell)))]:
            values[tuple(part)] = min(values.get(tuple(part), 1), value)
    facets = [part for part in values if len(part) == dimension]
    early = {facet[::-1]: values[facet] / 2 for facet in facets[::3]}
    values |= {facet[::-1]: value for facet, value in early.items()}
    forest = persistence_forest(complexes.from_simplices(points, cells, given, early))
    assert_matches_oracle(forest, Oracle(points, values), ["boundary_size"])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda s: s, "returned a ndarray"),
        (lambda s: complexes.from_simplices(s, [[0, 1, 9]], [1]), "vertex 9"),
        (
            lambda s: complexes.from_simplices(s, [[0, 1, 2]], [1, 2]),
            "one value for each",
        ),
        (lambda s: complexes.from_simplices(s, [[0, 1, 2]], [np.nan]), "NaN"),
        (
            lambda s: complexes.from_simplices(s, [[0, 1, 2]], [1], {(0, 1): 2}),
            "monotone",
        ),
        (
            lambda s: complexes.from_simplices(s, [[0, 1, 2]], [1], {(0, 3): 0}),
            "no cell",
        ),
        (lambda s: complexes.from_image(s[0]), "2 axes"),
    ],
)
def test_a_bad_complex_names_its_sample(build, message):
    class Faulty(Filtration):
        def build(self, sample):
            return build(sample)

    with pytest.raises(ValueError, match=f"sample 0.*{message}"):
        HoleStatistics(filtration=Faulty()).fit([SQUARE])


def test_dimensions_are_compared_once_they_are_known():
    with pytest.raises(ValueError, match="sample 1, the dimension is 3"):
        HoleStatistics(filtration=ByArea()).fit([X[0], uniform(20, 3)])


@dataclass(slots=True)
class Clipped(Filtration):
    top: float = 1.0

    def build(self, sample):
        return complexes.from_image(np.minimum(sample, self.top))


def test_a_dataclass_with_slots_keeps_its_parameters():
    forest = persistence_forest(np.pad([[9]], 1), Clipped(4))
    assert forest.diagram.tolist() == [[0, 4]]
    assert pickle.loads(pickle.dumps(forest)).filtration == Clipped(4)
