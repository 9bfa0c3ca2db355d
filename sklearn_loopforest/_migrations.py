"""Bring what earlier releases stored up to today's format.

This is the only file that knows of old layouts. It goes by the names of classes, so
that it imports nothing and every class can use it. docs/storage.md lists the formats.
"""

import re
from collections.abc import Mapping
from itertools import count, product
from typing import Any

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
        "BoundaryPoints": {"drop_specks": False, "_keeps_order": True},
        "DerivedField": {"halving": "skip"},
    },
}


def upgrade_object(obj: Any, version: int, classes: Mapping[str, Any]) -> None:
    """Change the attributes of a loaded estimator, functional or filtration.

    `classes` holds the public classes by name.
    """
    state, kinds = vars(obj), [cls.__name__ for cls in type(obj).__mro__]
    for later, kind in product(range(version + 1, max(_OLD_VALUES) + 1), kinds):
        for name, value in _OLD_VALUES.get(later, {}).get(kind, {}).items():
            state.setdefault(name, value)
    if version < 3:
        _upgrade_to_format_3(obj, version, kinds, classes)
    if "scaling_" in state:
        state["_lf_scaler"] = _scaler_of_format_3(obj, kinds)


def _scaler_of_format_3(summary: Any, kinds: list[str]) -> tuple[Any, ...]:
    """It pulled in no row."""
    state = vars(summary)
    scales = state.pop("scales_")
    return (
        state.pop("scaling_"),
        summary.as_fitted()._lf_widths(),
        scales is not None and "GriddedSummary" in kinds,
        None,
        None,
        scales,
        state.pop("means_"),
        state.pop("_lf_relevance", None),
        state.pop("training_means_"),
    )


def _upgrade_to_format_3(
    obj: Any, version: int, kinds: list[str], classes: Mapping[str, Any]
) -> None:
    state = vars(obj)
    if "SampleTransformer" in kinds or "Summary" in kinds:
        for params in state, state.get("_settings", {}):
            if params.get("filtration") == "cubical":
                params["filtration"] = classes["Cubical"](boundary="staircase")
    if "ImageContours" in kinds and state["level"] is None:
        state["level"] = "midway"
    if "Functional" in kinds and state.pop("_lf_named_in", version) == 1:
        _keep_name_of_format_1(obj)
    if "FunctionalSummary" in kinds and "functionals_" in state:
        _upgrade_fitted_summary(obj, state)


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
        source = record["source"] and record["source"] | {"origin": 0.0}
        record = record | {"origin": 0.0, "source": source}
    return record


def _keep_name_of_format_1(functional: Any) -> None:
    """Format 1 took each capital of a class's name for the start of a word."""
    old = re.sub("(?=[A-Z])", "_", type(functional).__name__).lower().lstrip("_")
    if functional.name is None and re.search("[A-Z]{2}", type(functional).__name__):
        new = "_*".join(old.replace("_", ""))
        functional.name = re.sub(f"^{new}", old, functional._lf_label())


def _upgrade_fitted_summary(summary: Any, state: dict[str, Any]) -> None:
    params = summary.get_params(deep=False) | state.pop("_settings", {})
    for name in "n_jobs", "verbose":
        params.pop(name, None)
    if "grid_" in state:
        params["resolution"] = len(state["grid_"])
        state["grid_spacing_"] = params["grid_spacing"]
        state["_lf_learned_range"] = state.pop("_learned_range")
    if "n_layers" in params:
        state.setdefault("reference_size_", None)
    state["_lf_fitted_params"] = params
    state["_lf_space"] = state["dimension_"], state.pop("_periodic", False)
    # A user's filtration, or ready forests, may now bring smooth boundaries.
    state["_lf_staircase"] = True
    state["scaling_"] = params["scaling"]
    state["filtration_"] = params["filtration"]
    state.pop("_quantity", None)

    means = state.setdefault("means_", None)
    uncentred = state.pop("_training_means", None)
    state["training_means_"] = uncentred if means is None else 0 * means

    labels = list(summary._lf_other_blocks)
    for functional in state["functionals_"]:  # Names that collided got a counter.
        stem = functional._lf_label()
        names = (stem if k == 1 else f"{stem}_{k}" for k in count(1))
        labels.append(next(name for name in names if name not in labels))
    state["_lf_labels"] = labels[len(summary._lf_other_blocks) :]
