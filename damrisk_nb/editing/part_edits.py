"""Edits to the parts of a function that is made of others."""

from collections.abc import Sequence
from typing import Any

from damrisk_nb.methods.recasting import shares_of
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import ByMeasure, Composite, Mixture, Table
from damrisk_nb.model.roles import Role
from damrisk_nb.model.trees import Branch, EventTree

from .paths import free_name
from .placeholders import estimated
from .placement import Placement
from .starters import starter, with_curve


def with_part(composite: Any, role: Role, placement: Placement) -> Any:
    """One more part, which has no weight and no loss until the user gives it some."""
    new = starter(Table.kind, role, placement) if role in ("hazard", "response") else 0.0
    fields: dict[str, Any] = {"functions": [*composite.functions, new]}
    if hasattr(composite, "weights"):
        fields["weights"] = [*composite.weights, 0]
    if centres := getattr(composite, "centres", ()):
        fields["centres"] = [*centres, free_name("New centre", centres)]
    if isinstance(composite, ByMeasure):
        unused = [measure.name for measure in placement.measures if measure.name not in composite.measures]
        if not unused:
            raise InputError("Every measure of loss already has its part. Add a measure to the study first.")
        fields["measures"] = [*composite.measures, unused[0]]
    return composite.replace(**fields)


def without_part(composite: Any, row: int) -> Any:
    """One part fewer. The other weights keep their proportions."""
    lists = (field for field in ("functions", "weights", "measures", "centres") if hasattr(composite, field))
    fields = {field: [item for r, item in enumerate(getattr(composite, field)) if r != row] for field in lists}
    if weights := fields.get("weights"):
        fields["weights"] = shares_of(weights)
    return composite.replace(**fields)


def with_scenarios(function: Any, curves: Mixture) -> Any | None:
    """A loss whose own scenarios, such as day and night, take the curves of those names, and keep their shares.

    None if it has no such scenarios.
    """
    if isinstance(function, EventTree | Branch):
        by_name = _paired([branch.name for branch in function.branches], curves)
        if by_name is None or any(branch.branches for branch in function.branches):
            return None
        pairs = zip(function.branches, by_name, strict=True)
        return function.replace(branches=[_with_loss(branch, curve) if curve else branch for branch, curve in pairs])
    if not isinstance(function, Composite):
        return None
    names = [getattr(part, "name", "") for part in function.functions]
    unnamed = isinstance(function, Mixture) and names == [""] * len(curves.functions)
    by_name = list(curves.functions) if unnamed else _paired(names, curves)
    if by_name is None:
        return None
    parts = zip(function.functions, by_name, names, strict=True)
    return function.replace(
        functions=[with_curve(old, new.replace(name=name or new.name)) if new else old for old, new, name in parts]
    )


def _paired(names: Sequence[str], curves: Mixture) -> list[Any] | None:
    """For each name, the curve whose name it starts with ("Day" for "Daytime"), if every curve then has one place."""
    found = [next((c for c in curves.functions if name.casefold().startswith(_name(c))), None) for name in names]
    return found if sorted(_name(c) for c in found if c) == sorted(map(_name, curves.functions)) else None


def _name(curve: Any) -> str:
    return curve.name.casefold()


def _with_loss(branch: Branch, curve: Table | Composite) -> Branch:
    loss = with_curve(branch.consequence, curve.replace(name=""))
    return branch.replace(consequence=loss, notes=estimated(branch, branch.p, loss))
