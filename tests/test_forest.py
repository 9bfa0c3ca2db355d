"""Bars and cycles as things to inspect."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_loopforest import persistence_forest

from . import oracle
from .helpers import SQUARE, lattice, uniform, with_island


def as_set(rows):
    return sorted(tuple(sorted(row)) for row in np.asarray(rows).tolist())


def shoelace(points):
    x, y = points.T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.mark.parametrize("points", [uniform(50), with_island(40), uniform(40, 3)])
@pytest.mark.parametrize("signed", [False, True])
def test_the_tree_and_every_cycle_match_the_oracle(points, signed):
    forest, reference = persistence_forest(points), oracle.cloud_oracle(points)
    for bar, theirs in zip(forest.bars, reference.bars, strict=True):
        assert (bar.parent is None) == (theirs.parent is None)
        assert bar.parent is None or reference.bars[bar.parent.index] is theirs.parent
        assert bar.children == [other for other in forest.bars if other.parent == bar]
        ends = [r for r, _ in theirs.steps[1:]] + [theirs.death]
        for (start, hole), end in zip(theirs.steps, ends, strict=True):
            cycle = bar.cycle((start + end) / 2, signed)
            assert as_set(cycle.interior) == sorted(hole)
            facets = [facet for facet, _ in reference.cycle(hole, start, signed)]
            assert as_set(cycle.facets) == sorted(facets)


@pytest.mark.parametrize("signed", [False, True])
def test_steps_tile_the_bar_and_each_is_a_change(signed):
    bar = persistence_forest(with_island(60)).bars[0]
    starts, ends, cycles = zip(*bar.steps(signed), strict=True)
    assert (starts[0], starts[1:], ends[-1]) == (bar.birth, ends[:-1], bar.death)
    assert len({tuple(as_set(cycle.facets)) for cycle in cycles}) == len(cycles)
    edges, values = bar.profile(lambda cycle: len(cycle.facets), signed)
    assert edges.tolist() == [*starts, bar.death]
    assert values.tolist() == [len(cycle.facets) for cycle in cycles]
    assert [step.start for step in bar] == [step.start for step in bar.steps()]


@pytest.mark.parametrize("signed", [False, True])
def test_loops_walk_the_facets_with_the_hole_on_the_left(signed):
    points = with_island(80)
    bar, most = persistence_forest(points).bars[0], 0
    for (_, _, cycle), start in zip(
        bar.steps(signed), bar.profile("length", signed)[0], strict=False
    ):
        loops = cycle.loops()
        walked = np.vstack([np.column_stack([w, np.roll(w, -1)]) for w in loops])
        assert sorted(walked.tolist()) == sorted(cycle.facets.tolist()), start
        areas = [shoelace(points[loop]) for loop in loops]
        assert areas[0] > 0
        assert max(areas[1:], default=0) < 1e-12
        assert sum(areas) == pytest.approx(sum(map(shoelace, points[cycle.interior])))
        most = max(most, len(loops))
    assert most > 1


def test_indices_refer_to_the_callers_rows():
    corners = 2 * lattice(2, 3)
    points = corners[np.random.default_rng(0).permutation([*range(8), 1, 4, 4])]
    forest = persistence_forest(points)
    assert_allclose(forest.diagram, np.sqrt([[2, 3]]))
    cycle = forest.bars[0].cycle()
    assert_array_equal(cycle.points, points)
    firsts = np.unique(points, axis=0, return_index=True)[1]
    assert set(cycle.facets.ravel()) == set(cycle.interior.ravel()) == set(firsts)
    assert np.linalg.det(points[cycle.facets]).sum() == pytest.approx(6 * 8)


def test_cycles_at_a_radius():
    forest = persistence_forest(uniform(100))
    for r in (0.0, 0.07, forest.bars[0].birth, forest.bars[0].death):
        alive = [bar for bar in forest.bars if bar.birth <= r < bar.death]
        assert [as_set(cycle.facets) for cycle in forest.cycles_at(r)] == [
            as_set(bar.cycle(r).facets) for bar in alive
        ]
    assert len(forest.cycles_at(0.07)) > 3


def test_the_table():
    forest = persistence_forest(uniform(100))
    table = forest.to_frame(["area", lambda cycle: len(cycle.facets)])
    assert list(table)[3:] == ["parent", "enclosed_size", "lambda"]
    assert_array_equal(table[["birth", "death"]], forest.diagram)
    assert table.persistence.is_monotonic_decreasing
    for bar, row in zip(forest.bars, table.fillna(-1).to_numpy(), strict=True):
        parent = -1 if bar.parent is None else bar.parent.index
        assert [*row[3:]] == [
            parent,
            bar.profile("area")[1][0],
            len(bar.cycle().facets),
        ]


def test_bars_are_a_sequence():
    bars = persistence_forest(uniform(50)).bars
    assert bars[-1] == bars[len(bars) - 1] == list(bars)[-1] != bars[0]
    assert bars[1:3] == [bars[1], bars[2]]
    assert len({bars[0], bars[0], persistence_forest(uniform(50)).bars[0]}) == 2
    assert repr(bars).startswith(f"<{len(bars)} bars: [")
    with pytest.raises(IndexError):
        bars[len(bars)]


def test_a_forest_shares_no_memory_with_its_caller():
    points = SQUARE.copy()
    forest = persistence_forest(points)
    points[:] = forest.diagram[:] = forest.bars[0].profile("area")[0][:] = 0
    assert_allclose(forest.diagram, [[1, np.sqrt(2)]])
    assert_array_equal(forest.bars[0].cycle().points, SQUARE)


def test_a_landscape_takes_its_radii_in_any_order():
    forest = persistence_forest(lattice(2) * [6, 8])
    layers = forest.landscape("constant", [4.75, 9, 4.5, 4.75], n_layers=1)
    assert layers.tolist() == [[0.25, 0, 0.5, 0.25]]


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda forest: forest.bars[0].cycle(0.5), "no cycle at 0.5"),
        (lambda forest: forest.bars[0].cycle(forest.bars[0].death), "no cycle"),
        (lambda forest: forest.bars[0].cycle().loops(), "only in 2D"),
        (lambda forest: forest.cycles_at(np.nan), "NaN"),
        (lambda forest: forest.landscape("volume", [np.nan]), "NaN"),
        (lambda forest: forest.landscape("volume", [[1]]), "list radii"),
        (lambda forest: forest.landscape("volume", [1], n_layers=0), "positive"),
    ],
)
def test_errors(use, message):
    with pytest.raises(ValueError, match=message):
        use(persistence_forest(lattice(2, 3)))
