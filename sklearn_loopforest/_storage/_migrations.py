"""Bring what earlier releases stored up to today's format.

This is the only file that knows of old layouts. It goes by the public names of classes,
since they all import it. docs/architecture.md lists the formats.
"""

import re
from itertools import count, product
from typing import Any

import numpy as np

from .._core.holes import Holes, find_heirs, first_holes
from .._core.types import OUTSIDE, Indices
from .._utils import PUBLISHED, defaults_of
from ..complexes import Complex, Grid, break_ties, grow

# These conventions let each mask choose its object, take thin volumes for volumes, and
# keep rings and faces in their order.
_BY_SAMPLE = None, False, None, None

# For each format, the parameters that it added, with the values that give the results
# of the formats before it.
_OLD_VALUES: dict[int, dict[str, dict[str, Any]]] = {
    3: {
        "Alpha": {"periodic": False, "max_cells": None},
        "DelaunayCech": {"max_cells": None},
        "Cubical": {"missing": "error", "border": "outside", "boundary": "staircase"},
        "CloudPreprocessor": {"check_order": False, "drop_outliers": None},
        "FromFunction": {"kw_args": None},
        "GeneralizedLandscape": {"grid_spacing": "linear", "reference_size": None},
    },
    4: {
        "BoundaryPoints": {
            "drop_specks": False,
            "foreground": "auto",
            "lf:reading": _BY_SAMPLE,
        },
        "ImageContours": {"lf:reading": _BY_SAMPLE},
        "DerivedField": {"halving": "skip", "missing": "error"},
    },
}


# Format 3 stored private attributes under their own names.
_KEYS_OF_FORMAT_3 = {
    "_lf_fitted_params": "lf:params",
    "_lf_space": "lf:space",
    "_lf_labels": "lf:labels",
    "_lf_learned_range": "lf:learned_range",
}
_STATISTICS_OF_BARS = (
    "birth",
    "death",
    "persistence",
    "root_n_bars",
    "root_total_persistence",
)


def upgrade_object(cls: type, record: dict[str, Any], version: int) -> None:
    """Change the record of an estimator, a functional or a filtration."""
    kinds = [each.__name__ for each in cls.__mro__]
    for later, kind in product(range(version + 1, max(_OLD_VALUES) + 1), kinds):
        for name, value in _OLD_VALUES.get(later, {}).get(kind, {}).items():
            record.setdefault(name, value)
    if version < 3:
        _upgrade_to_format_3(cls, record, kinds)
    if "Summary" in kinds and "scaling_" in record:
        _upgrade_fit_to_format_4(record)
    if "BoundaryPoints" in kinds:
        record["lf:output"] = record.get("_sklearn_output_config", {}).get("transform")


def _upgrade_to_format_3(cls: type, record: dict[str, Any], kinds: list[str]) -> None:
    record.pop("_lf_named_in", None)
    if "ForestTransformer" in kinds or "Summary" in kinds:
        for params in record, record.get("_settings", {}):
            if params.get("filtration") == "cubical":
                params["filtration"] = PUBLISHED["Cubical"][0](boundary="staircase")
    if "ImageContours" in kinds and record["level"] is None:
        record["level"] = "midway"
    if "Summary" in kinds and "functionals_" in record:
        _upgrade_fit_to_format_3(cls, record, kinds)


def _upgrade_fit_to_format_3(
    cls: Any, record: dict[str, Any], kinds: list[str]
) -> None:
    params = {name: record[name] for name in defaults_of(cls.__init__)}
    params |= record.pop("_settings", {})
    for name in "n_jobs", "verbose":
        params.pop(name, None)
    if "grid_" in record:
        params["resolution"] = len(record["grid_"])
        record["grid_spacing_"] = params["grid_spacing"]
        record["_lf_learned_range"] = record.pop("_learned_range")
    if "n_layers" in params:
        record.setdefault("reference_size_", None)
    record["_lf_fitted_params"] = params
    record["_lf_space"] = record["dimension_"], record.pop("_periodic", False)
    record["_lf_staircase"] = True
    record["scaling_"] = params["scaling"]
    record["filtration_"] = params["filtration"]
    record.pop("_quantity", None)

    means = record.setdefault("means_", None)
    uncentred = record.pop("_training_means", None)
    record["training_means_"] = uncentred if means is None else 0 * means

    taken = _STATISTICS_OF_BARS if "HoleStatistics" in kinds else ()
    labels: list[str] = record.setdefault("_lf_labels", [])
    for functional in record["functionals_"]:  # Names that collided got a counter.
        stem = functional._lf_label()
        names = (stem if k == 1 else f"{stem}_{k}" for k in count(1))
        labels.append(next(name for name in names if name not in (*taken, *labels)))


def _upgrade_fit_to_format_4(record: dict[str, Any]) -> None:
    for old, new in _KEYS_OF_FORMAT_3.items():
        if old in record:
            record[new] = record.pop(old)
    # A user's filtration, or ready forests, may bring smooth boundaries to a model that
    # knew only staircases.
    if record.pop("_lf_staircase", False):
        record["lf:space"] = (*record["lf:space"][:2], "staircase")
    if isinstance(name := record["filtration_"], str):
        record["filtration_"] = PUBLISHED[name.title().replace("-", "")][0]()
    record["lf:usual_sizes"] = None
    record["lf:scaler"] = (
        record.pop("scaling_"),
        None,  # It has no medians and no limits, and so pulls in no row.
        None,
        record.pop("scales_"),
        record.pop("means_"),
        record.pop("_lf_relevance", None),
        record.pop("training_means_"),
    )


def restore_name(obj: Any, state: dict[str, Any], version: int) -> None:
    """Keep the name of a functional from format 1, where each capital began a word."""
    name = type(obj).__name__
    if state.get("_lf_named_in", version) != 1 or not hasattr(obj, "_lf_label"):
        return
    if obj.name is None and re.search("[A-Z]{2}", name):
        old = re.sub("(?=[A-Z])", "_", name).lower().lstrip("_")
        obj.name = re.sub(f"^{'_*'.join(old.replace('_', ''))}", old, obj._lf_label())


def upgrade_forest(record: dict[str, Any], version: int) -> dict[str, Any]:
    """Return a forest's record in today's format."""
    if version == 1 and "image" not in record:
        record = {**record, "kind": "simplicial"}
    elif version == 1:
        negated = bool(record["filtration"].superlevel)  # It was stored so, too.
        image = 0.0 - record["image"].astype(float) if negated else record["image"]
        changes = {"kind": "grid", "image": image, "negated": negated, "missing": None}
        record = record | changes
    if version < 3:
        record = record | {"compares_shapes": record["kind"] == "periodic"}
        if record["kind"] == "grid":
            record |= {"boundary": "staircase", "source": None}
        elif record["kind"] == "simplicial":
            record["negated"] = bool(getattr(record["filtration"], "superlevel", False))
            record["placement"] = None
    if version < 4 and record["kind"] in ("grid", "framed"):
        source = record["source"] and record["source"]["image"]
        record = record | {
            "origin": 0.0,
            "corner": 0.0,
            "closes_gaps": False,
            "source": source,
        }
    return record


def bars_of_old_forest(
    complex_: Complex, record: dict[str, Any]
) -> tuple[Holes, Indices]:
    """Return the holes, and the first of each bar, as formats 1 to 3 chose them."""
    if record["compares_shapes"]:
        _, holes, bars, _ = grow(complex_, None)
        firsts = bars.first_holes
    else:
        holes = complex_.holes()
        succession = find_heirs(holes)
        break_ties(complex_, holes, succession, n_rules=3)
        firsts = first_holes(holes, succession)
    if isinstance(complex_, Grid):
        keys = (
            *_old_order_of_holes(complex_, holes),
            holes.starts - find_heirs(holes).deaths,
        )
        firsts = firsts[np.lexsort([key[firsts] for key in keys])]
    return holes, firsts


def _old_order_of_holes(grid: Grid, holes: Holes) -> tuple[Any, ...]:
    """Return sort keys that order an image's holes as a sweep over its facets would.

    The first is the last facet, by axis and then position, that vanishes inside each
    hole. A lone pixel has none, and gets the last that enters at its start instead.
    """
    values, cells = grid.cell_values(), np.flatnonzero(holes.of_cell != OUTSIDE)
    own = holes.of_cell[cells]
    inside, around = np.full((2, len(holes.parents)), -1)
    for axis, step in enumerate(grid.rasters.steps[0]):
        for others in cells - step, cells + step:
            facets = axis * len(values) + np.maximum(cells, others)
            within = holes.of_cell[others].view(np.uint32) <= own
            np.maximum.at(inside, own[within], facets[within])
            at_start = values[others] == holes.starts[own]
            np.maximum.at(around, own[at_start], facets[at_start])
    alone = inside < 0
    return (
        np.where(alone, around, inside),
        alone,
        np.where(alone, holes.starts, holes.ends),
    )
