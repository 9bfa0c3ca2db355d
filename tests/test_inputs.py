"""Data as other libraries hold it gives the right result, or an error with a remedy."""

import ase
import ase.build
import ase.io
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pymatgen.core as pmg
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy.spatial.distance import pdist, squareform
from skimage.measure import regionprops

from sklearn_loopforest import (
    GeneralizedCurve,
    HoleStatistics,
    complexes,
    persistence_forest,
)
from sklearn_loopforest.filtrations import Alpha, Cubical, LowerStar
from sklearn_loopforest.preprocessing import (
    AtomicRadii,
    CloudPreprocessor,
    ImageContours,
    SignedDistance,
    clouds_from_frame,
)

from .helpers import SQUARE, lattice, noisy_sphere, rotated, uniform

RNG = np.random.default_rng(0)
IMAGE = RNG.integers(0, 255, (12, 13), np.uint8)
VOLUME = RNG.integers(0, 255, (7, 8, 9), np.uint8)
PERIODIC = Alpha(periodic=True)


def bars(sample, filtration="alpha"):
    diagram = persistence_forest(sample, filtration).diagram
    assert len(diagram)
    return diagram


def rows(X, filtration=None):
    return HoleStatistics("auto", scaling=None, filtration=filtration).fit_transform(X)


def test_a_tables_label_is_no_coordinate():
    table = pd.DataFrame(SQUARE, columns=["x", "y"]).assign(id=0, label=7)
    assert_array_equal(clouds_from_frame(table, "id")[0], SQUARE)
    assert clouds_from_frame(table.assign(Z=1), "id")[0].shape == (4, 3)
    other = table.rename(columns={"x": "a", "y": "b"})
    assert_array_equal(clouds_from_frame(other.drop(columns="label"), "id")[0], SQUARE)
    with pytest.raises(ValueError, match="coordinates"):
        clouds_from_frame(other, "id")
    with pytest.raises(ValueError, match="unclear which are coordinates"):
        persistence_forest(table.drop(columns="id"))


def test_categories_keep_their_own_order():
    order = ["lo", "mid", "hi"]
    table = pd.DataFrame({"id": pd.Categorical(order[::-1], order), "x": 1, "y": 2})
    enum = pl.from_pandas(table).with_columns(
        pl.col("id").cast(str).cast(pl.Enum(order))
    )
    for frame in table, enum, pa.table(table):
        for by in "id", frame["id"]:
            assert list(clouds_from_frame(frame, by).index) == order


def test_unused_columns_an_index_and_nullable_floats():
    points = np.float32(rotated(lattice(5)))
    table = pd.DataFrame(points, RNG.permutation(25), columns=["a", "b"]).assign(id=0)
    nested = pl.from_pandas(table).with_columns(
        s=pl.struct("a"), t=pl.concat_arr("a", "b")
    )
    for frame, coordinates in [
        (nested, ["a", "b"]),
        (pa.Table.from_pandas(table), None),
        (table.astype({"a": "Float32", "b": "float32[pyarrow]"}), None),
        (table.astype({"a": float}), None),
    ]:
        assert len(bars(clouds_from_frame(frame, "id", coordinates)[0])) == 16


def test_arrows_tensors_and_dasks_tables():
    stack = RNG.random((3, 20, 2))
    tensors = pa.FixedShapeTensorArray.from_numpy_ndarray(stack)
    nested = pa.table({"cloud": stack.tolist()}).to_pandas(types_mapper=pd.ArrowDtype)
    for X in tensors, pa.table({"cloud": tensors}), dd.from_pandas(nested, 2):
        assert_array_equal(rows(X), rows(stack))


def test_resampling_refuses_points_in_no_order():
    traced = ImageContours().transform([np.hypot(*np.indices((40, 40)) - 20) < 15])
    for cloud in noisy_sphere(100), noisy_sphere(100, 3), traced[0, 0]:
        with pytest.raises(ValueError, match=r"sample 0.*not in order"):
            CloudPreprocessor(resample=100).transform([cloud])
    z = np.exp(2j * np.pi * np.arange(80) / 80) * np.tile([1, 0.05], 40)
    spiky = np.c_[z.real, z.imag]
    assert len(CloudPreprocessor(resample=100).transform([spiky])[0, 0]) == 100


def test_clouds_that_are_all_flat_are_refused():
    with pytest.raises(ValueError, match=r"all the others.*two columns"):
        HoleStatistics().fit([np.c_[uniform(30), np.full(30, k)] for k in range(3)])


@pytest.mark.parametrize("shape", [(12, 12, 3), (32, 32, 4), (3, 20, 30), (9, 9, 2)])
def test_colour_is_refused_unless_it_is_a_thin_volume(shape):
    image = RNG.random(shape)
    for job in (
        lambda: rows([image, image], "cubical"),
        lambda: complexes.from_image(image),
        lambda: SignedDistance(0.5).transform([image]),
        lambda: ImageContours().transform([image]),
    ):
        with pytest.raises(ValueError, match=r"colour.*three numbers"):
            job()
    declared = rows([image, VOLUME], Cubical(spacing=(1, 1, 1)))[:1]
    assert_array_equal(rows(iter([image, VOLUME]), "cubical")[:1], declared)


def test_an_axis_of_length_one_is_dropped_except_among_volumes():
    for image in IMAGE[None], IMAGE[..., None], IMAGE[None, ..., None]:
        assert_array_equal(bars(image, "cubical"), bars(IMAGE, "cubical"))
    assert rows([IMAGE[None], VOLUME], "cubical").any(axis=1).tolist() == [False, True]


def test_pillows_palettes_and_pages(tmp_path):
    picture = Image.fromarray(255 - IMAGE)
    picture.putpalette(np.arange(255, -1, -1, dtype=np.uint8).repeat(3).tobytes())
    assert_array_equal(bars(picture, "cubical"), bars(IMAGE, "cubical"))
    picture.putpalette(RNG.bytes(768))
    with pytest.raises(ValueError, match="colour"):
        bars(picture, "cubical")
    first, *rest = map(Image.fromarray, VOLUME)
    first.save(tmp_path / "stack.tif", save_all=True, append_images=rest)
    with Image.open(tmp_path / "stack.tif") as stack:
        assert_array_equal(bars(stack, "cubical"), bars(VOLUME, "cubical"))
        assert stack.tell() == 0


def test_masks_survive_dask_lists_and_the_array_protocol():
    class Wrapped:
        def __array__(self, dtype=None, copy=None):
            return masked

    masked, outside = np.ma.masked_less(VOLUME, 20), Cubical(missing="outside")
    for sample in da.from_array(masked, asarray=False), list(masked), Wrapped():
        assert_array_equal(bars(sample, outside), bars(masked, outside))
        with pytest.raises(ValueError, match="masked"):
            bars(sample, "cubical")


def test_masks_are_traced_to_their_frame_and_other_images_need_a_level():
    block = np.pad(np.ones((5, 6), int), 2)
    expected = ImageContours().transform([block])[0, 0]
    for mask, shift in (np.ones((5, 6), bool), 2), (block + 1, 0), (255 - 9 * block, 0):
        assert_allclose(ImageContours().transform([mask])[0, 0] + shift, expected)
    assert_array_equal(*SignedDistance().transform([block, block + 1])[:, 0])
    for step in ImageContours(), SignedDistance():
        with pytest.raises(ValueError, match=r"regionprops.*midway"):
            step.transform([np.hstack([block, 2 * block])])


def test_meshes_from_files():
    points = np.vstack([SQUARE, [1, 1]])
    cells, field = np.array([[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]), np.eye(5)[4]
    flat = np.c_[points, np.zeros(5)]
    assert bars((flat, cells, field), LowerStar()).tolist() == [[0, 1]]
    unmerged = points[cells.ravel()], np.arange(12).reshape(4, 3), field[cells.ravel()]
    quads = np.array([[0, 1, 4, 3], [1, 2, 5, 4], [3, 4, 7, 6], [4, 5, 8, 7]])
    grid = np.c_[lattice(3), np.zeros(9)]
    for sample, message in [
        (unmerged, "listed twice"),
        ((grid, quads, np.arange(9)), "quads"),
        ((rotated(grid), quads, np.arange(9)), "quads"),
        ((np.c_[points, field], cells, field), "surface"),
    ]:
        with pytest.raises(ValueError, match=message):
            bars(sample, LowerStar())


def test_partly_occupied_sites_are_refused(tmp_path):
    crystal = pmg.Structure(4 * np.eye(3), [{"Al": 0.25}, "Te"], [[0] * 3, [0.5] * 3])
    crystal.to(str(tmp_path / "partly.cif"))
    for sample in crystal, ase.io.read(tmp_path / "partly.cif"):
        with pytest.raises(ValueError, match=r"occupancy 0\.25"):
            bars(sample, PERIODIC)


def test_a_crystal_without_atoms_gives_zeros():
    X = [ase.Atoms(cell=[3] * 3, pbc=True), ase.build.bulk("Cu"), ([], [1, 1, 1])]
    channels = GeneralizedCurve(region="channels", filtration=PERIODIC, scaling=None)
    for features in rows(X, PERIODIC), channels.fit_transform(X):
        assert features.any(axis=1).tolist() == [False, True, False]


def test_six_numbers_are_a_cell_and_an_atom_group_may_have_one():
    class AtomGroup:
        """The attributes of MDAnalysis's class."""

        select_atoms = None
        atoms = property(lambda self: self)
        positions, dimensions = 5 * uniform(20, 3), np.array([5, 6, 7, 70, 80, 100])

    group = AtomGroup()
    expected = bars((group.positions, ase.cell.Cell.new(group.dimensions)[:]), PERIODIC)
    for sample in group, (group.positions, group.dimensions):
        assert_allclose(bars(sample, PERIODIC), expected)
    assert_array_equal(bars(group), bars(group.positions))


def test_molecules_are_clouds():
    ball = ase.build.molecule("C60")
    for sample in ball, pmg.Molecule(list(ball.symbols), ball.positions):
        assert_array_equal(bars(sample), bars(ball.positions))
        (weighted,) = AtomicRadii({"C": 0.7}).transform([sample])[:, 0]
        assert_array_equal(weighted, np.c_[ball.positions, np.full(60, 0.7)])
    with pytest.raises(ValueError, match="no radius for"):
        AtomicRadii("covalent").transform([ase.Atoms("Bk")])


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (shapely.box(0, 0, 1, 1), "BoundaryPoints"),
        (shapely.box(0, 0, 1, 1).__geo_interface__, "BoundaryPoints"),
        (
            (uniform(4, 3), [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]),
            "BoundaryPoints",
        ),
        (regionprops(np.ones((3, 3), int))[0], "BoundaryPoints"),
        ([SQUARE, SQUARE + 5], "BoundaryPoints"),
        ([SQUARE[:, None], SQUARE[:3, None]], "BoundaryPoints"),
        (IMAGE > 99, "BoundaryPoints"),
        (squareform(pdist(uniform(20))), "need coordinates"),
    ],
)
def test_what_is_no_cloud_is_told_what_to_do(sample, message):
    with pytest.raises(ValueError, match=f"sample 0.*{message}"):
        HoleStatistics(filtration="alpha").fit([sample])
