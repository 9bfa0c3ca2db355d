"""Read the stored form of a forest; docs/storage.md describes it."""

from typing import Any

from ..complexes import Complex, Grid, Periodic, Record, Simplicial

_KINDS: dict[str, Any] = {"simplicial": Simplicial, "grid": Grid, "periodic": Periodic}


def stored_complex(record: Record, version: int) -> Complex:
    if version == 1:
        record = _from_format_1(record)
    return _KINDS[record["kind"]].from_record(record)


def _from_format_1(record: Record) -> Record:
    if "image" not in record:
        return {**record, "kind": "simplicial"}
    negated = bool(record["filtration"].superlevel)  # and then stored so
    image = 0.0 - record["image"].astype(float) if negated else record["image"]
    return {
        **record,
        "kind": "grid",
        "image": image,
        "negated": negated,
        "missing": None,
    }
