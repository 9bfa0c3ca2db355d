"""The displays of curves, outlines, stages and importances, and the animation."""

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from numpy.testing import assert_allclose
from PIL import Image
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline, make_union

from sklearn_loopforest import (
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    persistence_forest,
    plot,
)
from sklearn_loopforest.filtrations import Alpha
from sklearn_loopforest.inspection import compare_groups

from ..helpers import clouds, uniform

X, Y = clouds(8), np.arange(8) % 2
KINDS = {
    plot.MeanLandscapeDisplay: GeneralizedLandscape,
    plot.CurveDisplay: GeneralizedCurve,
    plot.OutlineDisplay: OutlineProfile,
    plot.StageDisplay: HoleStatistics,
}


@pytest.fixture(scope="module")
def model():
    steps = [cls(["length", "area"], scaling="centered") for cls in KINDS.values()]
    return make_pipeline(make_union(*steps), Ridge()).fit(X, Y)


@pytest.mark.parametrize(
    ("display", "columns"),
    [
        (plot.MeanLandscapeDisplay, "enclosed_size_layer1"),
        (plot.CurveDisplay, "enclosed_size"),
        (plot.OutlineDisplay, "enclosed_size"),
        (plot.StageDisplay, "enclosed_size_power1_stage"),
    ],
)
def test_means_and_bands_inside_a_union(model, display, columns):
    step = KINDS[display](["length", "area"], scaling="balanced").set_output(
        transform="pandas"
    )
    expected = compare_groups(step.fit_transform(X).filter(like=columns), Y)
    drawn = display.from_estimator(
        model, X, Y, functional="area", band="confidence", lw=7
    )
    assert_allclose(
        [line.get_ydata() for line in drawn.lines_[0]], expected.means, atol=1e-12
    )
    assert_allclose(drawn.bounds[1][:, 0], expected.upper, atol=1e-12)
    assert drawn.lines_[0][0].get_linewidth() == 7


def test_every_display_of_one_sample_finds_the_union_and_takes_a_style(model):
    red, peak = {"color": "red"}, model[0].transform(X[:1])[0, :50].argmax()
    artists = [
        plot.BarcodeDisplay.from_estimator(model, X[0], **red).bars_,
        plot.TreeDisplay.from_estimator(model, X[0], **red).bars_,
        plot.ProfileDisplay.from_estimator(model, X[0], **red).lines_,
        plot.CycleDisplay.from_estimator(model, X[0], 0.15, **red).cycles_,
        plot.ProgressionDisplay.from_estimator(model, X[0], **red).cycles_,
        plot.ExplanationDisplay.from_estimator(model, X[0], peak, **red).cycle_,
        plot.ImportanceDisplay.from_estimator(model, X[0], **red).cycles_,
    ]
    for artist in artists:
        assert_allclose(artist.get_edgecolor()[0, :3], to_rgb("red"))
    landscape = plot.LandscapeDisplay.from_estimator(model, X[0], **red)
    assert landscape.lines_[0][0].get_color() == "red"


def test_pixel_values_are_called_so():
    images = [uniform(9, 9, k) for k in range(3)]
    forests = [persistence_forest(image, "cubical") for image in images]
    union = make_union(GeneralizedLandscape("area"), GeneralizedCurve("area")).fit(
        forests
    )
    for display in [
        plot.BarcodeDisplay.from_forest(forests[0]),
        plot.TreeDisplay.from_forest(forests[0]),
        plot.ProfileDisplay.from_forest(forests[0]),
        plot.CycleDisplay.from_forest(forests[0], 0.5),
        plot.ProgressionDisplay.from_forest(forests[0]),
        plot.LandscapeDisplay.from_estimator(union, forests[0]),
        plot.ExplanationDisplay.from_estimator(union, forests[0], 20),
        plot.MeanLandscapeDisplay.from_estimator(union, forests),
        plot.CurveDisplay.from_estimator(union, forests),
    ]:
        axes = display.figure_.axes
        texts = " ".join(a.get_xlabel() + a.get_ylabel() + a.get_title() for a in axes)
        assert "pixel value" in texts
        assert "radius" not in texts


def test_a_missing_label_is_named(model):
    for missing in None, np.nan:
        with pytest.raises(ValueError, match="label of sample 7 is missing"):
            plot.MeanLandscapeDisplay.from_estimator(model, X, [*"abababa", missing])


def test_holes_that_speak_for_the_target_are_red(model):
    display = plot.ImportanceDisplay.from_estimator(model, X[0], max_bars=None)
    holes = display.table.dropna(subset="bar")
    holes = holes[holes["importance"].abs() > holes["importance"].abs().max() / 20]
    holes = holes.iloc[np.argsort([bar.index for bar in holes["bar"]])]
    red, _, blue, _ = display.cycles_.get_edgecolor().T
    assert (red > blue).tolist() == (holes["importance"] > 0).tolist()
    assert "outline" in display.ax_.get_title()


@pytest.mark.parametrize(
    ("sample", "filtration"),
    [
        (uniform(60), None),
        (uniform(60, 3), None),
        (uniform(9, 9), "cubical"),
        ((uniform(9), [1, 1]), Alpha(periodic=True)),
        ((uniform(9, 3), [1, 1, 1]), Alpha(periodic=True)),
    ],
)
def test_an_animation_has_a_frame_for_each_radius(sample, filtration, tmp_path):
    film = plot.animate(persistence_forest(sample, filtration), 4)
    film.save(tmp_path / "film.gif", writer="pillow", dpi=40)
    with Image.open(tmp_path / "film.gif") as gif:
        assert gif.n_frames == 4  # Pillow merges frames that are alike
