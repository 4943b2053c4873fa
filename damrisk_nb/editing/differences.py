"""The changes that turn one model into another, as an alternative holds them."""

from collections.abc import Iterator
from typing import Any

from damrisk_nb.model.addresses import Named, item_address, join
from damrisk_nb.model.base import Model, plain
from damrisk_nb.model.values import Distribution


def differences(old: Model, new: Model) -> dict[str, Any]:
    """Changes for ``old.with_changes`` that give ``new``: the smallest, so as to hide no later edit of ``old``."""
    return {address: plain(value) for address, value in _between(old, new, "")}


def _between(old: Any, new: Any, address: str) -> Iterator[tuple[str, Any]]:
    if old == new:
        return
    if isinstance(old, Named) and isinstance(new, Named) and old.keys() == new.keys():
        for name, before in old.items():
            yield from _between(before, new[name], join(address, name))
        return
    if not isinstance(old, Model) or isinstance(old, Distribution) or type(old) is not type(new):
        yield address, new
        return
    for field, before in old.__dict__.items():
        after = getattr(new, field)
        if field == "draws_from":  # which is worked out from the changes
            continue
        if before != after and isinstance(before, tuple) and isinstance(after, tuple):
            yield from _between_lists(old, field, after, address)
        else:
            yield from _between(before, after, join(address, field))


def _between_lists(owner: Model, field: str, new: tuple[Any, ...], address: str) -> Iterator[tuple[str, Any]]:
    old = getattr(owner, field)
    old_names, new_names = ([getattr(item, "name", "") for item in items] for items in (old, new))
    kept = [name for name in old_names if name in new_names]
    in_place = len(old) == len(new) and all(new_names[old_names.index(name)] == name for name in kept if name)
    if any(name.isdigit() for name in old_names + new_names):  # such a name could be taken for a row
        yield join(address, field), new
    elif in_place and (any(old_names) or field == "functions"):
        for row, item in enumerate(new):
            yield from _between(old[row], item, item_address(address, owner, field, row))
    elif all(old_names + new_names) and new_names[: len(kept)] == kept:
        for row, item in enumerate(old):
            after = new[new_names.index(item.name)] if item.name in kept else None
            yield from _between(item, after, item_address(address, owner, field, row))
        yield from ((join(address, field, item.name), item) for item in new[len(kept) :])
    else:
        yield join(address, field), new
