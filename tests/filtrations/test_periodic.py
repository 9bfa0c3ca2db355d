"""Crystals: closed forms, invariances, large blocks and published pore diameters."""

import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
from ase import Atoms
from ase.build import bulk
from numpy.testing import assert_allclose, assert_array_equal
from pymatgen.core import Structure

from sklearn_loopforest import (
    GeneralizedCurve,
    GeneralizedLandscape,
    HoleStatistics,
    OutlineProfile,
    persistence_forest,
)
from sklearn_loopforest import functionals as fu
from sklearn_loopforest._core import torus as _torus
from sklearn_loopforest.filtrations import Alpha
from sklearn_loopforest.preprocessing import AtomicRadii

from ..helpers import assert_close, rotated, shared, uniform

PERIODIC, WEIGHTED = Alpha(periodic=True), Alpha(weighted=True, periodic=True)
SKEWED = np.array([[1, 0, 0], [7, 1, 0], [3, -5, 1]])
FCC = np.array([[0, 1, 1], [1, 0, 1], [1, 1, 0]])
TRICLINIC = np.array([[1.0, 0.1, -0.2], [0.3, 0.9, 0.1], [-0.2, 0.25, 1.2]])
CRYSTALS = {
    "random 2D": (uniform(14), TRICLINIC[:2, :2]),
    "random 3D": (uniform(12, 3), TRICLINIC),
    "honeycomb": (
        np.array([[0, 0], [0, 1.0]]),
        np.array([[3**0.5, 0], [3**0.5 / 2, 1.5]]),
    ),
    "fcc": (np.zeros((1, 3)), FCC),
    "diamond": (np.array([[0, 0, 0], [0.5, 0.5, 0.5]]), FCC),
    "vacancy": (np.array(list(np.ndindex(3, 3, 3))[1:], float), 3 * np.eye(3)),
    "hcp": (bulk("Mg").positions, bulk("Mg").cell[:]),
}

HEXAGONAL = np.array([[1, 0, 0], [0.5, 3**0.5 / 2, 0], [0, 0, 1.6]])
SYMMETRIC = {
    2: [np.eye(2), HEXAGONAL[:2, :2], np.diag([1, 2]), np.array([[1, 1], [1, -1]])],
    3: [np.eye(3), FCC, 1 - 2 * np.eye(3)[::-1], HEXAGONAL, np.diag([1, 1, 3])],
}


def repeated(points, cell, counts):
    shifts = np.array(list(np.ndindex(*counts))) @ cell
    shifts = np.pad(shifts, [(0, 0), (0, points.shape[1] - len(cell))])
    return np.vstack(points + shifts[:, None]), cell * np.array(counts)[:, None]


@pytest.mark.parametrize(
    ("points", "cell", "squares", "percolation"),
    [
        ([[0, 0]], [1, 1], [[1, 2]], [1, 1]),
        ([[0, 0], [1, 0]], [1, 1], [[1, 2]], [1, 1]),
        ([[0.3, 9, -4]], np.eye(3), [[2, 3]], [2, 2, 2]),
        ([[0, 0, 0]], SKEWED, [[2, 3]], [2, 2, 2]),
        ([[0, 0, 0]], [1, 2, 3], [[13, 14]], [13, 10, 5]),
        ([[0, 0, 0]], FCC, [[8 / 3, 4], [8 / 3, 3], [8 / 3, 3]], [8 / 3] * 3),
        (
            [[0, 0, 0], *FCC],
            [2, 2, 2],
            [[8 / 3, 4]] * 4 + [[8 / 3, 3]] * 8,
            [8 / 3] * 3,
        ),
        ([[0, 0]], [[1, 0], [10**6, 1]], [[1, 2]], [1, 1]),
        ([[0, 0]], [1, 300], [[300**2, 300**2 + 1]], [300**2, 1]),
        ([[0, 0, 0]], [1, 1, 30], [[901, 902]], [901, 901, 2]),
        ([[0, 0, 0]], [30, 30, 1], [[1800, 1801]], [1800, 901, 901]),
    ],
)
def test_lattices(points, cell, squares, percolation):
    """The expected values are squared diameters."""
    forest = persistence_forest((points, cell), PERIODIC)
    assert_allclose(4 * forest.diagram**2, squares)
    assert_allclose(4 * forest.percolation**2, percolation)


@pytest.mark.parametrize("cell", [np.eye(3), SKEWED])
@pytest.mark.parametrize("signed", [False, True])
def test_a_cage_that_meets_its_own_copies_keeps_its_walls(cell, signed):
    cycle = (
        persistence_forest(([[0, 0, 0]], cell), PERIODIC).bars[0].cycle(signed=signed)
    )
    sizes = (
        fu.EnclosedSize(),
        fu.BoundarySize(),
        fu.NormalMoment(4),
        fu.ExcessComponents(),
    )
    assert_allclose([size(cycle) for size in sizes], [1, 6, 0.7638, 0], atol=1e-4)
    assert len(np.unique(cycle.facets)) == 8
    assert not cycle.rows.any()


def all_features(filtration):
    common = {"filtration": filtration}
    functionals = ["auto", "shape", "excess_components"]
    return [
        GeneralizedLandscape(functionals, resolution=11, **common),
        GeneralizedCurve(functionals, resolution=11, **common),
        GeneralizedCurve(region="channels", resolution=11, **common),
        HoleStatistics(functionals, **common),
    ]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("name", CRYSTALS)
def test_features_belong_to_the_crystal_and_not_to_its_description(name, weighted):
    points, cell = CRYSTALS[name]
    d, rng = len(cell), np.random.default_rng(0)
    turn, radii = rotated(np.eye(d), 3), 0.1 + 0.1 * (np.arange(len(points)) % 2)

    def described(points):
        return np.column_stack([points, radii]) if weighted else points

    X = [
        (described(points), cell),
        (rng.permutation(described(points)), cell),
        (described(points + rng.normal(size=d)), cell),
        (described(points + rng.integers(-9, 9, points.shape) @ cell), cell),
        (described(points @ turn), cell @ turn),
        (described(points), SKEWED[:d, :d] @ cell),
        repeated(described(points), cell, (2, 1, 3)[:d]),
        repeated(described(points @ turn + 0.3), cell @ turn, (2, 2, 2)[:d]),
    ]
    for model in all_features(WEIGHTED if weighted else PERIODIC):
        first, *others = model.fit(X[:1]).transform(X)
        assert first.any()
        for k, row in enumerate(others):
            assert_allclose(
                row, first, rtol=1e-7, atol=1e-7, err_msg=f"{model} {k + 1}"
            )


@pytest.mark.parametrize(
    "seed", [1, 47, 48, 384, 583, 987, 1025, 1299, 1351, *range(2, 22)]
)
def test_crystals_that_are_full_of_ties(seed):
    """Rounding turns flat faces into slivers, and unlike cages have equal sizes."""
    rng, d, weighted = np.random.default_rng(seed), 2 + seed % 2, seed % 3 == 0
    cell = SYMMETRIC[d][rng.integers(len(SYMMETRIC[d]))] * rng.choice([1, 3.7])
    steps = rng.choice([2, 3, 4, 6])
    places = np.unique(rng.integers(0, steps, (rng.integers(1, 40), d)), axis=0)
    points, turn = places / steps @ cell, rotated(np.eye(d), seed)
    radii = rng.choice([0.05, 0.1, 0.2], (len(points), 1))[:, : int(weighted)]
    X = [
        (np.hstack([moved, radii]), basis)
        for moved, basis in [
            (points, cell),
            (points + rng.normal(size=d), cell),
            (points @ turn, cell @ turn),
        ]
    ]
    for model in all_features(Alpha(weighted, periodic=True)):
        for signed in (False, True):
            model.set_params(signed=signed).fit(X[:1])
            if hasattr(model, "grid_"):
                model.grid_ += 1e-4  # off the radii at which a curve jumps
            rows = model.transform(X)
            assert_allclose(rows, rows[[0, 0, 0]], rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("dimension", "seed"), list(product([2, 3], range(4))))
def test_cages_are_those_in_the_bulk_of_a_large_block(dimension, seed, weighted):
    cell = TRICLINIC[:dimension, :dimension]
    points = uniform(3 + 6 * seed, dimension, seed) @ cell
    if weighted:
        points = np.column_stack([points, uniform(len(points), 1, seed) * 0.3])
    crystal = persistence_forest((points, cell), Alpha(weighted, periodic=True))
    block = persistence_forest(
        repeated(points, cell, [7] * dimension)[0], Alpha(weighted)
    )

    def cages(forest, r):
        names = fu.BoundarySize(), fu.EnclosedSize(), fu.Elongation()
        for cycle in forest.cycles_at(r, signed=True):
            centre = cycle.points[cycle.interior].mean(axis=(0, 1))
            yield np.floor(centre @ np.linalg.inv(cell)), [f(cycle) for f in names]

    for r in crystal.diagram.mean(axis=1)[:5]:
        ours = sorted(values for _, values in cages(crystal, r))
        bulk = sorted(values for place, values in cages(block, r) if (place == 3).all())
        assert_allclose(ours, bulk, rtol=1e-8)


@pytest.mark.parametrize("name", ["random 2D", "random 3D", "vacancy"])
def test_cycles_are_closed_unwrapped_copies_of_the_callers_rows(name):
    points, cell = CRYSTALS[name]
    forest = persistence_forest((points, cell), PERIODIC)
    twin = pickle.loads(pickle.dumps(forest))
    for bar in forest.bars:
        cycle = bar.cycle()
        steps = (cycle.points - points[cycle.rows]) @ np.linalg.inv(cell)
        assert_allclose(steps, np.rint(steps), atol=1e-9)
        corners = cycle.points[cycle.facets]
        volume = np.linalg.det(corners + 5).sum() / (2 if len(cell) == 2 else 6)
        assert_allclose(volume, fu.EnclosedSize()(cycle))
        stored = twin.bars[bar.index].cycle()
        assert_array_equal(stored.points[stored.facets], corners)
    assert_array_equal(twin.percolation, forest.percolation)


def test_channels_of_a_box():
    # The long walls close first, and leave tubes with the cross-section 2 × 3.
    model = GeneralizedCurve(
        region="channels", resolution=4, grid_range=(1, 1.9), filtration=PERIODIC
    )
    areas, volumes = model.fit_transform([([[0, 0, 0]], [1, 2, 3])]).reshape(2, 4)
    assert_allclose(volumes, [1, 1, 1, 0])
    assert not areas.any()  # every wall has a channel on both sides
    areas = model.set_params(signed=True).fit_transform([([[0, 0, 0]], [1, 2, 3])])[
        0, :4
    ]
    assert_allclose(areas, np.array([0, 2 * 2, 2 * (2 + 3), 0]) / 6)


def test_users_functionals_on_cages_and_channels():
    def area(faces):
        return (
            np.linalg.norm(
                np.cross(*(faces[:, 1:] - faces[:, :1]).swapaxes(0, 1)), axis=1
            )
            / 2
        )

    def volume(cells):
        return np.linalg.det(cells[:, 1:] - cells[:, :1]) / 6

    X = [CRYSTALS["random 3D"]]
    for region, last in [
        ("holes", lambda c: area(c.points[c.facets]).sum()),
        ("channels", fu.FacetSum(area)),
    ]:
        options = {"region": region, "filtration": PERIODIC}
        theirs = [fu.CellSum(volume), fu.FacetSum(area), last]
        ours = GeneralizedCurve(["volume", "surface_area", "surface_area"], **options)
        assert_close(
            GeneralizedCurve(theirs, **options).fit_transform(X), ours.fit_transform(X)
        )
    ratio = GeneralizedCurve(fu.BoundarySize() / fu.EnclosedSize(), **options)
    volumes, areas, _ = ours.fit_transform(X).reshape(3, -1)
    assert_allclose(ratio.fit_transform(X)[0], areas / volumes)


def test_landscapes_go_by_density():
    square, options = (
        ([[0, 0]], [2, 2]),
        {"resolution": 1, "n_layers": 3, "filtration": PERIODIC},
    )
    model = GeneralizedLandscape("constant", reference_size=10, **options)
    peak = (2**0.5 - 1) / 2
    assert_allclose(model.fit_transform([square]), [[peak, peak, peak / 2]])
    assert_allclose(model.attribute(square, [1, 1, 1])["share"], 2.5 * peak)
    assert model.explain(square, 2).bar.index == 0
    X = [([[0, 0]], [2, side]) for side in (2, 2.1, 2.5)]
    assert GeneralizedLandscape(**options).fit(X).reference_size_ == pytest.approx(4.2)


def test_a_layer_belongs_to_the_bar_that_gives_it_most():
    crystal, width = (uniform(40), [1, 1]), 0.7
    model = GeneralizedLandscape("constant", reference_size=width, filtration=PERIODIC)
    _, (owners,) = model.fit([crystal]).landscapes_of(crystal)
    births, deaths = persistence_forest(crystal, PERIODIC).diagram.T
    edges = width * np.arange(len(births) + 1)
    for layer, column in np.ndindex(owners.shape):
        radius = model.grid_[column]
        tents = np.minimum(radius - births, deaths - radius).clip(0)
        bars = np.argsort(-tents)
        parts = tents[bars] * np.diff(edges.clip(layer, layer + 1))
        assert owners[layer, column] == (bars[parts.argmax()] if parts.any() else -1)


def test_a_slab_sees_across_its_vacuum():
    points = uniform(200, 3) * [10, 10, 2]
    forest = persistence_forest((points, [10, 10, 100]), PERIODIC)
    assert 49 < forest.percolation[1] < 50
    assert forest.percolation[2] < 3


def test_a_halo_that_grows_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(_torus, "_MOST_COPIES", 0)
    with pytest.raises(ValueError, match=r"too wide .* 1 × 1 × 30.*Shorten"):
        persistence_forest(([[0, 0, 0]], [1, 1, 30]), PERIODIC)


def test_ase_and_pymatgen_as_they_are():
    atoms = bulk("NaCl", "rocksalt", a=5.64, cubic=True)
    structure = Structure(
        atoms.cell[:], atoms.get_chemical_symbols(), atoms.get_scaled_positions()
    )
    X = [(atoms.positions, atoms.cell), atoms, structure]
    column = pd.Series(np.fromiter(X, object))
    for samples in X, column, iter(X):
        rows = HoleStatistics(filtration=PERIODIC).fit_transform(samples)
        assert_allclose(rows, rows[[0, 0, 0]], atol=1e-9)
    for kind, sodium in [("vdw", 2.27), ("covalent", 1.66), ({"Na": 1, "Cl": 2}, 1)]:
        weighted = AtomicRadii(kind).transform(X[1:])
        assert_allclose([points[0, 3] for points, _ in weighted[:, 0]], sodium)
        assert (
            HoleStatistics(filtration=WEIGHTED, scaling=None)
            .fit_transform(weighted)
            .any()
        )
    with pytest.raises(ValueError, match=r"sample 0.*no radius for \['Cl'\]"):
        AtomicRadii({"Na": 1}).transform([atoms])


def test_published_pore_diameters_of_zeolites():
    data = np.load(shared("data/zeolites.npz"))
    fractions = np.split(data["fractional"], data["n_atoms"].cumsum()[:-1])
    forests = [
        persistence_forest((sites @ cell, cell), PERIODIC)
        for sites, cell in zip(fractions, data["cell"], strict=True)
    ]
    included = np.array([2 * (f.diagram[:, 1].max() - 1.32) for f in forests])
    free = np.array([2 * (f.percolation[0] - 1.32) for f in forests])
    assert np.count_nonzero(abs(included - data["included_sphere"]) <= 0.02) >= 235
    assert np.count_nonzero(abs(free - data["free_sphere"]) <= 0.02) >= 230


@pytest.mark.parametrize(
    ("sample", "filtration", "message"),
    [
        (([[0, 0]], [[1, 2], [2, 4]]), PERIODIC, "singular"),
        (([[0, 0]], [1, 0]), PERIODIC, "singular"),
        (([[0, 0]], [1, np.nan]), PERIODIC, "NaN"),
        (([[0, 0]], [1, 1, 1]), PERIODIC, "points are 2D"),
        ((np.zeros((1, 4)), np.eye(4)), PERIODIC, "2D or 3D"),
        (([[1e15, 0]], [1, 1]), PERIODIC, "very far"),
        (uniform(9), PERIODIC, "has no cell"),
        (
            Atoms("H", cell=[1, 1, 1], pbc=[1, 1, 0]),
            PERIODIC,
            "not periodic along every",
        ),
        (bulk("Cu"), WEIGHTED, "AtomicRadii"),
        (bulk("Cu"), None, "periodic=True"),
        ((uniform(5), np.eye(2)), None, "periodic=True"),
        (([[0, 0]], [1, 1]), None, "periodic=True"),
        ((uniform(5, 3), [1, 1, 1]), None, "periodic=True"),
    ],
)
def test_bad_samples(sample, filtration, message):
    with pytest.raises(ValueError, match=f"sample 0.*{message}"):
        HoleStatistics(filtration=filtration).fit([sample])


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (OutlineProfile(), "no outline"),
        (HoleStatistics(fu.Offset()), "needs a centre"),
        (GeneralizedCurve("elongation", region="channels"), "only sums"),
        (GeneralizedCurve(len, region="channels"), "only sums"),
    ],
)
def test_what_has_no_meaning_in_a_crystal(model, message):
    with pytest.raises(ValueError, match=message):
        model.set_params(filtration=PERIODIC).fit([CRYSTALS["fcc"]])
