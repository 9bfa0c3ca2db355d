"""What real scans bring: regions of interest, colour, and sheer size."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

from sklearn_loopforest import HoleStatistics, persistence_forest
from sklearn_loopforest._core import memory
from sklearn_loopforest._core.memory import available_memory
from sklearn_loopforest.filtrations import Cubical
from sklearn_loopforest.functionals import EnclosedSize, Offset

from ..helpers import uniform


@pytest.mark.parametrize("superlevel", [False, True])
@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.float32, bool])
@pytest.mark.parametrize("shape", [(90, 100), (12, 11, 13)])
def test_a_region_that_touches_a_missing_pixel_is_no_hole(shape, dtype, superlevel):
    rng = np.random.default_rng(0)
    image = (rng.integers(0, 7, shape) * (rng.random(shape) < 0.6)).astype(dtype)
    missing, filtration = (
        rng.random(shape) < 0.03,
        Cubical(superlevel, missing="outside"),
    )
    forest = persistence_forest(np.ma.array(image, mask=missing), filtration)
    values = image * (-1.0 if superlevel else 1.0)
    outside = np.pad(missing, 1, constant_values=True)
    for r in np.unique(values):
        labels, _ = ndimage.label(np.pad(values > r, 1) | outside)
        sizes = np.delete(np.bincount(labels.ravel()), [0, *labels[outside]])
        assert sorted(map(EnclosedSize(), forest.cycles_at(r))) == sorted(sizes)
    with_nan = persistence_forest(np.where(missing, np.nan, image), filtration)
    assert with_nan.to_frame("shape").equals(forest.to_frame("shape"))


@pytest.mark.parametrize("shape", [(7, 256), (5, 32, 256)])
def test_a_wide_image_is_like_its_transpose(shape):
    """Only the first gets a wider frame."""
    image = np.random.default_rng(0).random(shape)
    wide, tall = (persistence_forest(x, "cubical") for x in (image, image.T))
    tables = [f.to_frame(["auto", Offset()]).astype(float) for f in (wide, tall)]
    assert_allclose(*tables, atol=1e-9)
    for a, b in zip(wide.bars[:9], tall.bars[:9], strict=True):
        ours, theirs = a.cycle(), b.cycle()
        assert image[ours.pixels].max() == a.death
        corners = ours.points[ours.facets][..., ::-1], theirs.points[theirs.facets]
        assert_array_equal(*(np.unique(np.vstack(c), axis=0) for c in corners))


def test_a_missing_frame_changes_no_feature():
    image = uniform(12, 15)
    framed = np.pad(image, [(3, 1), (0, 6)], constant_values=np.nan)
    model = HoleStatistics(
        ["auto", "shape"], scaling=None, filtration=Cubical(missing="outside")
    )
    rows = model.fit_transform([image, framed, framed * np.nan])
    assert_allclose(rows[1], rows[0], atol=1e-10)
    assert not rows[2].any()


@pytest.mark.parametrize("image", [np.full((3, 3), np.nan), np.ma.masked_all((3, 3))])
def test_missing_pixels_are_an_error_that_names_the_option(image):
    with pytest.raises(ValueError, match=r'sample 0.*missing="outside"'):
        HoleStatistics(filtration="cubical").fit([image])


def test_infinity_is_not_missing():
    with pytest.raises(ValueError, match="infinity"):
        persistence_forest([[np.inf, np.nan]], Cubical(missing="outside"))


@pytest.mark.parametrize(
    ("side", "message"),
    [(500, r"3.20 GB.*1.00 GB is available"), (1300, "32-bit indices")],
)
def test_an_image_that_cannot_fit_is_refused_unread(side, message, monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 10**9)
    scan = np.broadcast_to(np.uint8(0), (side,) * 3)
    with pytest.raises(MemoryError, match=f"sample 1.*{message}.*Crop it"):
        HoleStatistics(filtration="cubical").fit([np.zeros((3, 3, 3)), scan])


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 8000 * 1024),
        (
            {
                "proc/self/cgroup": "0::/pod/job",
                "sys/fs/cgroup/pod/job/memory.max": "max",
                "sys/fs/cgroup/pod/memory.max": "5000",
                "sys/fs/cgroup/pod/memory.current": "3000",
                "sys/fs/cgroup/pod/memory.stat": "active_file 200\ninactive_file 500",
            },
            2700,
        ),
        (
            {
                "proc/self/cgroup": "5:cpu:/\n4:memory:/docker/1",
                "sys/fs/cgroup/memory/memory.limit_in_bytes": "5000",
                "sys/fs/cgroup/memory/memory.usage_in_bytes": "1000",
                "sys/fs/cgroup/memory/memory.stat": "total_active_file 0\n"
                "total_inactive_file 1",
            },
            4001,
        ),
    ],
)
def test_a_containers_limit_counts(files, expected, tmp_path):
    files = {"proc/meminfo": "MemAvailable: 8000 kB\nSwapFree: 0 kB", **files}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert available_memory(tmp_path) == expected
