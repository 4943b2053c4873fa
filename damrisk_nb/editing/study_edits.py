"""Edits of a study. Its references, axes, measures, matrices, alternatives and sliders follow each."""

from collections.abc import Mapping, Sequence
from typing import Any

from damrisk_nb.model import EventTree, Mode, NamedLoss, SharedLoss, Study
from damrisk_nb.model.addresses import Path, at
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.trees import descend

from .following import Followed, follow, misfit
from .paths import free_name as free_name
from .placeholders import marked
from .tracing import Change
from .tree_edits import leads_to_breach


def put(study: Study, path: Path, value: Any) -> Followed:
    """Replace one part. If a name in it is new, whatever used the old name follows."""
    return follow(study, Change({path: value}))


def rename(study: Study, path: Path, name: str) -> Study:
    """Rename any named part, and all that names it."""
    return put(study, path, at(study, path).replace(name=name)).model


def add(study: Study, path: Path, item: Any) -> Study:
    """Add an item to the end of the list at a path. In a correlation matrix it starts independent of the others."""
    return _rearranged(study, path, range(len(at(study, path))), item).model


def remove(study: Study, path: Path) -> Followed:
    """Remove the item at a path, its row and column of a correlation matrix, and the addresses that lead into it."""
    try:
        return _rearranged(study, path[:-1], [row for row in range(len(at(study, path[:-1]))) if row != path[-1]])
    except InputError as error:
        raise InputError(f"{shown(at(study, path).name)} is still in use, so it stays. Without it: {error}") from None


def swap(study: Study, path: Path, first: int, second: int) -> Followed:
    """Exchange two items of the list at a path."""
    return _rearranged(study, path, [{first: second, second: first}.get(r, r) for r in range(len(at(study, path)))])


def with_tree_as_mode(study: Study, tree: EventTree, component: str | None) -> Study:
    """Add a mode whose response is a tree, to the component of that name or else to a new one. It has no loss yet."""
    # These load the engine, which pages that only edit do without.
    from damrisk_nb.methods.tree_figures import round_loads

    from .placement import Placement
    from .starters import HAZARD, blank_table, new_component

    if any(branch.consequence is not None for _, branch in descend(tree)) and not leads_to_breach(tree):
        raise InputError("This is an exposure tree, which gives a loss and no breach, so it cannot be a failure mode.")
    names = [each.name for each in study.components]
    if component not in names:
        hazard = HAZARD.replace(x=round_loads(tree.x[0], tree.x[-1], len(HAZARD.x))) if tree.x else HAZARD
        new = new_component().replace(name=free_name("New component", names), hazard=hazard)
        study, names, component = add(study, ("components",), new), [*names, new.name], new.name
    row = names.index(component)
    owner = study.components[row]
    if tree.axis not in ("", *Placement(owner).axes()):
        raise InputError(f"The tree's loads are on {shown(tree.axis)}. Give {shown(owner.name)} that transform first.")
    name = free_name(tree.name.strip() or "New mode", owner.modes)
    return add(
        study, ("components", row, "modes"), Mode(name=name, response=tree, consequence=marked(blank_table(owner)))
    )


def share_loss(study: Study, path: Path) -> Followed:
    """Give the loss of the mode at a path a name, and let every mode that has a copy of it use that one."""
    start, component, loss = path[:-2], at(study, path[:-2]), at(study, path).consequence
    name = free_name(getattr(loss, "name", "").strip() or "Shared loss", component.shared_losses)
    rows = [row for row, mode in enumerate(component.modes) if mode.consequence == loss]
    parts: dict[Path, Any] = {(*start, "modes", row, "consequence"): SharedLoss(loss=name) for row in rows}
    parts[*start, "shared_losses"] = (*component.shared_losses, NamedLoss(name=name, function=loss))
    return follow(study, Change(parts))


def fitting_changes(study: Study, changes: Mapping[str, Any]) -> dict[str, Any]:
    """As many of an alternative's changes as can be made, so that one that does not fit can still be edited."""
    if not misfit(study, changes):
        return dict(changes)
    for address in changes:
        if not misfit(study, others := {other: value for other, value in changes.items() if other != address}):
            return others
    kept: dict[str, Any] = {}
    for address, value in changes.items():
        if not misfit(study, {**kept, address: value}):
            kept[address] = value
    return kept


def _rearranged(study: Study, path: Path, rows: Sequence[int], *added: Any) -> Followed:
    items = at(study, path)
    moved = {(*path, row): (*path, rows.index(row)) if row in rows else None for row in range(len(items))}
    return follow(study, Change({path: (*(items[row] for row in rows), *added)}, moved))
