"""The displays of functionals and of searches, and whether figures are readable."""

from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import loguniform
from sklearn.experimental import enable_halving_search_cv  # noqa: F401
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import (
    GridSearchCV,
    HalvingGridSearchCV,
    RandomizedSearchCV,
)
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.svm import SVC

from sklearn_loopforest import (
    ForestTransformer,
    GeneralizedLandscape,
    HoleStatistics,
    persistence_forest,
    plot,
)
from sklearn_loopforest.datasets import make_shapes
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.functionals import FromFunction, Moment
from sklearn_loopforest.inspection import functional_effects, functional_importance
from sklearn_loopforest.recipes import outline_features

from ..helpers import clouds

plt = pytest.importorskip("matplotlib.pyplot")
X, Y = make_shapes(24, random_state=0)
LONG = "a rather long name of a class, as in a herbarium"


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def assert_readable(figure, width):
    """Draw at a width in inches. No text may touch another, or leave the figure."""
    figure.set_figwidth(width)
    drawn, draw = [], plt.Text.draw

    def record(text, renderer):
        if text.get_visible() and text.get_text():
            drawn.append((text.get_text(), text.get_window_extent(renderer)))
        draw(text, renderer)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plt.Text, "draw", record)
        figure.canvas.draw()
    assert len(drawn) > 2
    page = figure.bbox.padded(1)
    assert [t for t, b in drawn if page.count_contains(b.corners()) < 4] == []
    assert [(s, t) for (s, a), (t, b) in combinations(drawn, 2) if a.overlaps(b)] == []


def facets(cycle, power=1):
    return len(cycle.facets) ** power


def searched(grid, kind=GridSearchCV, **options):
    model = Pipeline([("f", GeneralizedLandscape(resolution=8)), ("svc", SVC())])
    return kind(model, grid, cv=2, **options).fit(ForestTransformer().transform(X), Y)


def test_a_cell_holds_the_best_over_the_other_parameters():
    grid = {"f__functional": ["area", "length"], "f__n_layers": [3, 1, 2]}
    search = searched(grid | {"svc__C": [1e-3, 100]})
    display = plot.SearchDisplay.from_search(search)
    results = pd.DataFrame(search.cv_results_)
    keys = ["param_f__functional", "param_f__n_layers"]
    expected = results.groupby(keys)["mean_test_score"].max().unstack()
    assert display.table.to_dict() == expected.to_dict()
    assert_allclose(display.image_.get_array(), expected)
    best = search.best_params_
    assert display.notes.loc[best["f__functional"], best["f__n_layers"]] == "best"
    other = plot.SearchDisplay.from_search(search, x="functional", y="svc__C").table
    assert list(other.index) == [1e-3, 100]
    alone = plot.SearchDisplay.from_search(search, "C")
    assert alone.table.loc[100, "mean"] == search.best_score_
    assert_allclose(
        alone.errorbar_.lines[0].get_xdata().astype(float), alone.table["mean"]
    )
    with pytest.raises(ValueError, match="must name one of"):
        plot.SearchDisplay.from_search(search, "gamma")


def test_the_frame_follows_a_rule_for_refit():
    def worst(results):
        return results["mean_test_score"].argmin()

    X, y = make_shapes(24, random_state=0)
    model = make_pipeline(GeneralizedLandscape(n_layers=1), SVC())
    grid = {
        "generalizedlandscape__functional": ["constant", "area"],
        "svc__C": [1e-3, 99],
    }
    search = GridSearchCV(model, grid, cv=2, refit=worst).fit(X, y)
    scores = search.cv_results_["mean_test_score"]
    assert scores.min() < scores.max()
    display = plot.SearchDisplay.from_search(search)
    assert display.notes.loc[*search.best_params_.values()] == "best"
    display = plot.SearchDisplay.from_search(search, "functional")
    assert display.table["mean"][display.notes["note"] == "best"].item() == scores.min()


@pytest.mark.filterwarnings("ignore")
def test_any_values_get_labels_and_failures_show():
    values = {
        "area, Moment(order=3)": ["area", Moment(3)],
        "facets": facets,
        "facets(power=2)": partial(facets, power=2),
        "facets(power=3)": FromFunction(facets, kw_args={"power": 3}),
        "lambda": lambda cycle: 1,
        "lambda (2)": lambda cycle: -1,
        "$5_$9": Moment(4, name="$5_$9"),
    }
    search = searched(
        {"f__functional": list(values.values()), "f__n_layers": [1, 2]},
        scoring=["accuracy", "f1_macro"],
        refit="f1_macro",
    )
    display = plot.SearchDisplay.from_search(search)
    assert list(display.table.index) == list(values)
    assert_allclose(
        display.table.to_numpy().ravel(), search.cv_results_["mean_test_f1_macro"]
    )
    assert [text.get_text() for text in display.ax_.texts].count("failed") == 2
    for width in 7, 3.3:
        assert_readable(display.figure_, width)
    accuracy = plot.SearchDisplay.from_search(search, metric="accuracy").table
    assert_allclose(
        accuracy.to_numpy().ravel(), search.cv_results_["mean_test_accuracy"]
    )
    assert_readable(plot.SearchDisplay.from_search(search, "functional").figure_, 3.3)


def test_a_random_search_and_a_list_of_grids():
    grid = {"f__functional": ["area", "length"], "svc__C": loguniform(0.1, 100)}
    search = searched(grid, RandomizedSearchCV, n_iter=30, random_state=0)
    display = plot.SearchDisplay.from_search(search)
    assert display.table.shape == (2, 30)
    assert display.table.count().sum() == 30
    assert_readable(display.figure_, 3.3)
    grids = [{"svc": [LogisticRegression(C=2)]}, {"svc__C": [1, 2]}]
    table = plot.SearchDisplay.from_search(searched(grids), "svc").table
    assert list(table.index) == ["LogisticRegression(C=2)", "(not set)"]


@pytest.mark.filterwarnings("ignore")
def test_a_halving_search_shows_each_candidates_last_round():
    grid = {"f__functional": ["area", "length"], "f__n_layers": [1, 2, 3]}
    options = {"resource": "svc__max_iter", "max_resources": 9, "min_resources": 1}
    search = searched(grid, HalvingGridSearchCV, random_state=0, **options)
    display, results = plot.SearchDisplay.from_search(search), search.cv_results_
    cells = [(p["f__functional"], p["f__n_layers"]) for p in results["params"]]
    last = dict(zip(cells, results["mean_test_score"], strict=True))
    assert display.table.stack().to_dict() == last
    assert (display.notes == "early").sum().sum() == 4


@pytest.fixture(scope="module")
def model():
    return make_pipeline(HoleStatistics("oriented_shape"), SVC()).fit(
        X, [f"{LONG} {y}" for y in Y]
    )


@pytest.mark.parametrize("width", [3.3, 7])
@pytest.mark.parametrize("max_blocks", [10, 40])
def test_effects_show_the_largest_by_name_and_sign(model, max_blocks, width):
    table = functional_effects(model, X[0])
    display = plot.FunctionalDisplay(table, max_blocks=max_blocks).plot()
    shown = table.loc[table["effect"].abs().nlargest(max_blocks).index].sort_index()
    assert_allclose(display.bars_.datavalues, shown["effect"])
    names = [
        label.get_text().replace("\n", "") for label in display.ax_.get_yticklabels()
    ]
    words = shown["description"].str.replace(" ", "")
    assert [name.replace(" ", "") for name in names] == list(words)
    reds = [bar.get_facecolor()[0] > 0.5 for bar in display.bars_]
    assert reds == list(shown["effect"] >= 0)
    leading = shown.dropna().sort_values("effect", key=abs)["cycle"].iloc[-1]
    drawn = display.cycles_[0].get_paths()[0].vertices
    assert set(map(tuple, drawn)) == set(map(tuple, leading.vertices))
    assert_readable(display.figure_, width)
    assert all(label.get_visible() for label in display.ax_.get_yticklabels())


def test_cycles_lie_on_the_users_shape_and_one_ax_gets_the_bars():
    shapes = [
        np.array([[0, 0], [k, 0], [k, 1], [0, 1]]) * 50 + 1000 for k in (1, 2, 3, 4)
    ]
    model = make_pipeline(outline_features(normalize=True), SVC()).fit(
        shapes, [0, 0, 1, 1]
    )
    display = plot.FunctionalDisplay.from_estimator(model, shapes[3], target=0)
    assert display.ax_.get_xlabel() == "evidence for 0"
    for cycle in display.cycles_:
        assert cycle.get_paths()[0].vertices.min() > 999
    figure, ax = plt.subplots()
    plot.FunctionalDisplay(display.table).plot(ax, c="green")
    assert figure.axes == [ax]


def test_importances_and_cycles_in_space(model):
    y = [f"{LONG} {y}" for y in Y]
    display = plot.FunctionalDisplay.from_estimator(model, X, y, random_state=0)
    expected = functional_importance(model, X, y, random_state=0)["importance"][:10]
    assert_allclose(display.bars_.datavalues, expected)
    assert_readable(display.figure_, 3.3)
    spatial = make_pipeline(HoleStatistics(), SVC()).fit(clouds(6, 3), [0, 1] * 3)
    display = plot.FunctionalDisplay.from_estimator(spatial, clouds(1, 3)[0])
    assert [ax.name for ax in display.axes_[1:]] == ["3d"] * 3


@pytest.mark.parametrize("width", [3, 5, 7])
def test_the_other_displays_are_readable(model, width):
    holes = plot.ImportanceDisplay.from_estimator(model, X[0])
    assert_readable(holes.figure_, width)
    assert_readable(plot.ProgressionDisplay.from_estimator(model, X[0]).figure_, width)
    figure, ax = plt.subplots(layout="constrained", figsize=(width, 2.5))
    plot.StageDisplay.from_estimator(model, X * 6, np.arange(144) % 70, ax=ax)
    assert figure.axes == [ax]
    assert ax.get_ylabel() == "mean scaled value"
    assert_readable(figure, width)


def test_one_ax_gets_one_panel_which_says_what_is_scaled():
    landscape, figure = GeneralizedLandscape().fit(X), plt.figure()
    ax = figure.add_axes((0.2, 0.2, 0.7, 0.7))
    plot.LandscapeDisplay.from_estimator(landscape, X[0], ax=ax, c="red")
    assert figure.axes == [ax]
    assert (ax.get_ylabel(), ax.get_xscale()) == ("scaled root of landscape", "log")
    assert ax.lines[0].get_color() == "red"
    two = {
        "functional": ["area", "length"],
        "ax": plt.figure().add_axes((0.5, 0.2, 0.4, 0.7)),
    }
    display = plot.LandscapeDisplay.from_estimator(landscape, X[0], **two)
    assert [panel.get_position().x0 >= 0.5 for panel in display.axes_] == [True, True]
    plain = GeneralizedLandscape("area").fit(X)
    assert (
        plot.LandscapeDisplay.from_estimator(plain, X[0]).axes_[0].get_ylabel()
        == "landscape"
    )


def test_c_is_a_colour_and_dollars_stay_text():
    forest = persistence_forest(X[0])
    bars = plot.BarcodeDisplay.from_forest(forest, c="red").bars_
    assert bars.get_color().tolist() == [[1, 0, 0, 1]]
    cycles = plot.CycleDisplay.from_forest(
        forest, 0.3, c="red", sample_style={"c": "b"}
    )
    assert cycles.cycles_.get_edgecolor().tolist() == [[1, 0, 0, 1]]
    landscape = GeneralizedLandscape("area").fit(X)
    display = plot.MeanLandscapeDisplay.from_estimator(landscape, X, ["$5_$9"] * 24)
    (text,) = display.axes_[0].legend().get_texts()
    display.figure_.canvas.draw()
    assert text.get_text() == r"\$5_\$9"


def test_the_interactive_figure_counts_pixels_and_tells_stops_apart():
    pytest.importorskip("plotly")
    image = 30000 + 40 * np.random.default_rng(0).random((8, 9))
    figure = plot.interactive_figure(persistence_forest(image, Cubical(spacing=0.5)))
    assert figure.data[0].customdata[2, 4].tolist() == [2, 4]
    assert "row %{customdata[0]}" in figure.data[0].hovertemplate
    assert len({step.label for step in figure.layout.sliders[0].steps}) == 30


def test_a_display_says_what_the_model_holds_instead(model):
    with pytest.raises(ValueError, match=r"no GeneralizedLandscape.*HoleStatistics"):
        plot.LandscapeDisplay.from_estimator(model, X[0])
    with pytest.raises(ValueError, match="draws the rows"):
        plot.FunctionalDisplay(pd.DataFrame({"importance": [1]})).plot()
