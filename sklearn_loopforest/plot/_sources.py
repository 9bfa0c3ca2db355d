"""Find what to draw, given a model or a forest."""

from typing import Any, NamedTuple

from .._estimators import SummaryTransformer, persistence_forest
from .._forest import PersistenceForest
from .._utils import positive_integer
from ..filtrations import resolve_filtration
from ..functionals import FunctionalsLike, resolve_functionals
from ..inspection import Site, as_one_row, find_sites


def site_in(model: Any, X: Any, kind: type, name: str | None) -> Site:
    """Return the model's first transformer of a kind, or the one that is so named."""
    sites = find_sites(model, X)
    for site in sites:
        named = name is None or f"__{name}__" in f"__{site.name}__"
        if named and isinstance(site.transformer, kind):
            return site
    found = ", ".join(f"{s.name!r} ({type(s.transformer).__name__})" for s in sites)
    wanted = "transformer" if kind is SummaryTransformer else kind.__name__
    raise ValueError(
        f"The model has no {wanted}{f' named {name!r}' * (name is not None)}. "
        f"It has {found}."
    )


def site_for(model: Any, sample: Any, kind: type, name: str | None) -> Site:
    """Do the same for one sample."""
    return site_in(model, as_one_row(model, sample), kind, name)


class Seen(NamedTuple):
    forest: PersistenceForest
    signed: bool


def as_seen(
    model: Any, sample: Any, name: str | None, signed: bool | None = None
) -> Seen:
    """Return a sample's forest as a model builds it, and `signed` or the model's."""
    site = site_for(model, sample, SummaryTransformer, name)
    settings = settings_of(site.transformer)
    forest = persistence_forest(site.sample(), settings.filtration)
    return Seen(forest, settings.signed if signed is None else signed)


def settings_of(step: Any) -> Any:
    return step._fitted if hasattr(step, "functionals_") else step


def quantity_of(source: Any) -> str:
    """Name what a forest's or a transformer's filtration grows by."""
    if isinstance(source, PersistenceForest):
        return source._filtration._lf_quantity
    return getattr(source, "_quantity", None) or (
        resolve_filtration(settings_of(source).filtration)._lf_quantity
    )


def chosen_blocks(
    step: SummaryTransformer, functional: FunctionalsLike | None
) -> tuple[list[int], list[str]]:
    """Return the functionals to draw, by number, and their names."""
    step._reader()  # refuses one that is not fitted
    labels = step._labels()
    if functional is None:
        return list(range(len(labels))), labels
    rows = []
    for item in functional if isinstance(functional, list | tuple) else [functional]:
        if isinstance(item, str) and item in labels:
            rows.append(labels.index(item))
            continue
        for each in resolve_functionals(item, step._space):
            if each not in step.functionals_:
                raise ValueError(f"The estimator has no {each!r}. It has {labels}.")
            rows.append(step.functionals_.index(each))
    if not rows:
        raise ValueError(f"functional is an empty list. Choose from {labels}.")
    return rows, [labels[row] for row in rows]


def at_most(count: int, limit: int | None, name: str) -> int:
    return count if limit is None else min(count, positive_integer(limit, name))


def check_forest(forest: Any) -> None:
    if not isinstance(forest, PersistenceForest):
        raise ValueError(
            f"forest must be a PersistenceForest, but it is a {type(forest).__name__}. "
            "Make one with persistence_forest(sample)."
        )
