"""The filtrations of complexes that the user built."""

from collections.abc import Iterable
from itertools import starmap
from typing import Any

import numpy as np

from .._core.ripples import field_without_rounding
from .._core.simplex_tree import read_simplices
from .._core.snap import as_given
from .._core.types import Numbers, as_c_array
from .._core.user_mesh import NOT_FILLED, user_mesh
from .._input import as_cloud, as_numbers, precision_of
from .._utils import check_flag, require
from ..complexes import (
    Complex,
    Simplicial,
    Space,
    check_indices,
    check_mesh,
    join_complexes,
)
from ._base import BuiltIn, Checked, Scope


class Precomputed(BuiltIn):
    """A filtration that a gudhi ``SimplexTree`` spells out.

    A sample is a pair ``(points, tree)``, where vertex ``k`` of the tree lies at
    ``points[k]``. The tree's simplices must fill one region of the points' space,
    without cavities, and no face may enter after a simplex that contains it.
    Values are compared exactly, as they are given.

    Parameters
    ----------
    squared : bool, default=False
        The tree holds squared radii, as gudhi's alpha complexes do by default:
        take their signed square roots.

    Examples
    --------
    >>> import gudhi
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.filtrations import Precomputed
    >>> tree = gudhi.SimplexTree()
    >>> for simplex, value in [([0, 1], 1), ([1, 2], 2), ([0, 2], 3), ([0, 1, 2], 7)]:
    ...     _ = tree.insert(simplex, value)
    >>> persistence_forest(([[0, 0], [1, 0], [0, 1]], tree), Precomputed()).diagram
    array([[3., 7.]])
    """

    def __init__(self, *, squared: bool = False) -> None:
        self.squared = squared

    def _lf_check_params(self) -> None:
        check_flag(self, "squared")

    def _lf_check(self, sample: Any, space: Space | None) -> Checked:
        gudhi = require("gudhi", "Precomputed needs", "gudhi")
        if not (
            isinstance(sample, tuple | list)
            and len(sample) == 2
            and isinstance(sample[1], gudhi.SimplexTree)
        ):
            raise ValueError(
                "Precomputed takes each sample as a pair (points, gudhi.SimplexTree)."
            )
        points, tree = as_cloud(sample[0]), sample[1]
        dimension = points.shape[1]
        if tree.dimension() > dimension:
            raise ValueError(
                f"the tree has simplices of dimension {tree.dimension()}, which cannot "
                f"lie in {dimension}D. Pass a triangulation, such as an alpha complex."
            )
        if tree.dimension() < dimension:
            raise ValueError(
                NOT_FILLED.format(f"it has no cell of dimension {dimension}")
            )
        return Checked((points, tree), Space(dimension), 10 * len(points))

    def _lf_build(self, samples: list[Any], scope: Scope) -> Iterable[Complex]:
        return join_complexes(starmap(self._lf_build_one, samples))

    def _lf_build_one(self, points: Numbers, tree: Any) -> Complex:
        cells, cell_values = read_simplices(tree, points.shape[1] + 1)
        facets, facet_values = read_simplices(tree, points.shape[1])
        check_indices(facets, len(points))
        as_numbers(np.concatenate([cell_values, facet_values]), "the tree's filtration")
        if tree.copy().make_filtration_non_decreasing():
            raise ValueError(
                "the filtration is not monotone: a face enters after a simplex that "
                "contains it. tree.make_filtration_non_decreasing() repairs that."
            )
        frame, mesh = user_mesh(points, cells, precision_of(points))
        if len(facets) > len(mesh.facets) or tree.num_vertices() > len(frame.rows):
            raise ValueError(NOT_FILLED.format("some of its simplices lie in no cell"))

        ours = np.sort(frame.rows[mesh.facets], axis=1)
        values = np.empty(len(facets))
        values[np.lexsort(ours.T[::-1])] = facet_values
        both = [as_c_array(cell_values), values]
        if self.squared:
            both = [np.sign(v) * np.sqrt(np.abs(v)) for v in both]
        return Simplicial(frame, mesh, as_given(*both))


class LowerStar(BuiltIn):
    """The filtration of a mesh by a field at its vertices.

    A sample is a triple ``(points, cells, values)``: coordinates of shape
    (n_points, D), simplices as rows of D + 1 indices into them, and one value per
    point. A simplex enters at the largest value of its vertices, so holes are the
    field's peaks. The cells must fill one region without cavities.

    Parameters
    ----------
    superlevel : bool, default=False
        Negate the values, so that holes are the field's pits.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.filtrations import LowerStar
    >>> points = [[0, 0], [4, 0], [0, 4], [1, 1]]
    >>> cells = [[0, 1, 3], [1, 2, 3], [2, 0, 3]]
    >>> persistence_forest((points, cells, [0, 1, 2, 9]), LowerStar()).diagram
    array([[2., 9.]])
    """

    def __init__(self, superlevel: bool = False) -> None:
        self.superlevel = superlevel

    def _lf_check_params(self) -> None:
        check_flag(self, "superlevel")

    def _lf_check(self, sample: Any, space: Space | None) -> Checked:
        if not (isinstance(sample, tuple | list) and len(sample) == 3):
            raise ValueError(
                "LowerStar takes each sample as a triple (points, cells, values)."
            )
        points, cells = check_mesh(sample[0], sample[1])
        values = as_numbers(sample[2], "the field")
        n, dimension = points.shape
        if values.shape != (n,):
            raise ValueError(
                f"the field has the shape {values.shape}. Give one value for each of "
                f"the {n} points."
            )
        return Checked((points, cells, values), Space(dimension), len(cells))

    def _lf_build(self, samples: list[Any], scope: Scope) -> Iterable[Complex]:
        return join_complexes(starmap(self._lf_build_one, samples))

    def _lf_build_one(
        self, points: Numbers, cells: Numbers, values: Numbers
    ) -> Complex:
        frame, mesh = user_mesh(points, cells, precision_of(points))
        field = as_c_array(field_without_rounding(values[frame.rows], mesh.cells))
        if self.superlevel:
            field = 0.0 - field
        schedule = as_given(
            field[mesh.cells].max(axis=1), field[mesh.facets].max(axis=1)
        )
        return Simplicial(frame, mesh, schedule, negated=bool(self.superlevel))
