"""Finds where a study's inputs went in a changed copy, so that both can be simulated on the same draws."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from .addresses import Named, item_address, join
from .base import Model
from .functions import LoadFunction
from .trees import Branch
from .values import Distribution


@dataclass(frozen=True, eq=False)
class _Item:
    address: str
    parent: str
    part: Any
    row: int = 0  # in its list


def moved_inputs(base: Model, case: Model, earlier: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    """Pairs of an address in the case and the address whose draws it takes; ``earlier`` are the base's own pairs.

    A pair holds for everything below its address too, unless that has a pair of its own.
    """
    if base == case:
        return tuple(earlier.items())
    sources = dict(_matches(base, case, "", ""))
    pairs: dict[str, str] = {}
    taken = {source_of(source, earlier) for source in sources.values() if source}
    for address, source in sources.items():
        wanted = source_of(source, earlier) if source else source_of(address, pairs)
        while not source and wanted in taken:  # a new input stands where one that moved used to be
            wanted = join(wanted, "new")
        if source_of(address, pairs) != wanted:
            pairs[address] = wanted
    return tuple(pairs.items())


def source_of(address: str, pairs: Mapping[str, str]) -> str:
    """The address whose draws an input takes."""
    head = address
    while pairs and head:
        if head in pairs:
            return pairs[head] + address[len(head) :]
        head = head.rpartition("/")[0]
    return address


def _matches(base: Model, case: Model, base_address: str, case_address: str) -> Iterator[tuple[str, str]]:
    """Each item of the case with its address in the base, or "" if it is new."""
    old, new = list(_items(base, base_address)), list(_items(case, case_address))
    found: dict[_Item, _Item] = {}
    for alike in _LIKENESSES:
        for item in new:
            if item not in found:
                for other in old:
                    if _family(other.part) is _family(item.part) and alike(other, item):
                        found[item] = other
                        old.remove(other)
                        break
    for item in new:
        other = found.get(item)  # type: ignore[assignment]
        yield item.address, other.address if other else ""
        if other and not isinstance(item.part, Branch | LoadFunction):
            yield from _matches(other.part, item.part, other.address, item.address)


def _items(owner: Any, address: str) -> Iterator[_Item]:
    """The named things in a study, a component or a mode. Branches and functions count at any depth."""
    for field, value in (owner if isinstance(owner, Named) else owner.__dict__).items():
        if field in ("alternatives", "measures"):
            continue
        if isinstance(value, Model | Named) and not isinstance(value, Distribution):
            if isinstance(value, LoadFunction):
                yield _Item(join(address, field), address, value)
            yield from _items(value, join(address, field))
        for row, part in enumerate(value if isinstance(value, tuple) else ()):
            if isinstance(part, Model) and not isinstance(part, Distribution):
                yield _Item(its_address := item_address(address, owner, field, row), address, part, row)
                if isinstance(part, Branch | LoadFunction):
                    yield from _items(part, its_address)


def _family(part: Model) -> type:
    return LoadFunction if isinstance(part, LoadFunction) else type(part)


def _name(item: _Item) -> str:
    return item.part.name


def _content(item: _Item) -> Any:
    """What it says, apart from its name and what lies beyond it."""
    part = item.part
    return part.p if isinstance(part, Branch) else {**part.__dict__, "name": "", "notes": ""}


def _last_step(item: _Item) -> str:
    return item.address[len(item.parent) :]


# From the surest sign that two items are the same one, to the weakest.
_LIKENESSES: tuple[Callable[[_Item, _Item], bool], ...] = (
    lambda old, new: old.address == new.address and _content(old) == _content(new),
    lambda old, new: _last_step(old) == _last_step(new) and _content(old) == _content(new),
    lambda old, new: bool(_name(old)) and _name(old) == _name(new) and old.address == new.address,
    lambda old, new: bool(_name(old)) and _name(old) == _name(new),
    lambda old, new: _content(old) == _content(new),
    lambda old, new: _last_step(old) == _last_step(new),
    lambda old, new: old.row == new.row and not isinstance(new.part, LoadFunction),
)
