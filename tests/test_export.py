"""Cycles as meshes and as polygons, read back by other libraries."""

import json

import meshio
import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal
from shapely.geometry import shape

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.filtrations import Alpha, Cubical
from sklearn_loopforest.functionals import BoundarySize, EnclosedSize

from .helpers import SQUARE, lattice, uniform, with_island

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("sample", "filtration"),
    [
        (with_island(80), None),
        (uniform(300), None),
        (lattice(14, keep=0.6), None),
        (RNG.integers(0, 5, (24, 20)), Cubical(spacing=(1, 3), boundary="staircase")),
        (np.pad(RNG.random((25, 25)) < 0.7, 1), Cubical(boundary="staircase")),
        ((uniform(30), [1, 1]), Alpha(periodic=True)),
    ],
)
def test_polygons_are_valid_and_have_the_cycles_sizes(sample, filtration):
    forest = persistence_forest(sample, filtration)
    cycles = [step.cycle for bar in forest.bars[:30] for step in bar.steps(signed=True)]
    if not hasattr(filtration, "periodic"):
        cycles += [forest.outline(r) for r in np.unique(forest.diagram)[::4]]
    for cycle in cycles:
        polygon = shape(json.loads(json.dumps(cycle.__geo_interface__)))
        assert polygon.is_valid, shapely.is_valid_reason(polygon)
        assert_allclose(polygon.area, EnclosedSize()(cycle))
        assert_allclose(polygon.length, BoundarySize(signed=False)(cycle))
        assert all(part.exterior.is_ccw for part in shapely.get_parts(polygon))


def test_an_images_x_is_its_column_and_islands_are_cut_out():
    image = np.zeros((6, 9))
    image[1:4, 3:8], image[2, 4] = 1, 0
    polygon = shape(persistence_forest(image, "cubical").bars[0].cycle())
    assert polygon.bounds == (2.5, 0.5, 7.5, 3.5)
    assert [ring.bounds for ring in polygon.interiors] == [(3.5, 1.5, 4.5, 2.5)]


def test_a_cavity_is_no_polygon():
    assert not hasattr(
        persistence_forest(lattice(2, 3)).bars[0].cycle(), "__geo_interface__"
    )


@pytest.mark.parametrize(
    ("sample", "filtration"),
    [
        (with_island(120, 3), None),
        (RNG.random((7, 8, 6)), Cubical(spacing=(1, 2, 3))),
        ((uniform(12, 3), [1, 1, 1]), Alpha(periodic=True)),
    ],
)
@pytest.mark.parametrize("suffix", ["vtu", "ply", "obj", "stl", "off"])
@pytest.mark.filterwarnings("ignore:overflow")  # This comes from reading an STL file.
def test_a_written_mesh_faces_outwards(sample, filtration, suffix, tmp_path):
    cycle = persistence_forest(sample, filtration).bars[0].cycle()
    mesh = cycle.to_mesh()
    assert_array_equal(
        np.unique(mesh.point_data["row"]), np.unique(cycle.rows[cycle.facets])
    )
    mesh.write(tmp_path / f"cavity.{suffix}")
    mesh = meshio.read(tmp_path / f"cavity.{suffix}")
    faces = mesh.points[mesh.cells[0].data]
    fans = [faces[:, [0, k - 1, k]] for k in range(2, faces.shape[1])]
    assert_allclose(np.linalg.det(np.vstack(fans)).sum() / 6, EnclosedSize()(cycle))


def test_a_loop_gives_lines():
    mesh = persistence_forest(SQUARE).bars[0].cycle().to_mesh()
    assert mesh.cells_dict["line"].shape == (4, 2)
    assert not mesh.points[:, 2].any()
