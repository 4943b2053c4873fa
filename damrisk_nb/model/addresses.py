"""Stable, readable addresses of the parts of a model, such as ``Flood/Overtopping/response/Erosion starts/p``.

A step is a field's name, an item's name, or a row counted from 1. Components, modes and branches are entered by name
alone, unless a field has that name: then ``modes/hazard``. A slash in a name is written ``\\/``.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from .errors import FieldError, InputError, shown, suggest, under

Path = tuple[str | int, ...]  # field names and 0-based rows


class Named(dict[str, Any]):
    """Values by name that cannot change, such as a formula's variables. An address enters them as it does fields."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Named, (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise TypeError("A study's values cannot change. Use replace or with_changes for a changed copy.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def split(address: str) -> list[str]:
    """The steps of an address."""
    if not isinstance(address, str):
        raise InputError(f'An address is text, such as "Dam/Piping/consequence", not {shown(address)}.')
    steps = re.findall(r"(?:\\.|[^/])+", address, flags=re.DOTALL)
    return [re.sub(r"\\([\\/])", r"\1", step) for step in steps]


def join(address: str, *steps: str) -> str:
    """An address with more steps."""
    for step in steps:
        escaped = step.replace("\\", "\\\\").replace("/", "\\/")
        address = f"{address}/{escaped}" if address else escaped
    return address


def item_address(address: str, owner: Any, field: str, row: int) -> str:
    """The address of one item in a list of the owner, who is at `address`."""
    name = getattr(getattr(owner, field)[row], "name", "")
    if name and field == owner.children and not _is_field(owner, name):
        return join(address, name)
    return join(address, field, name or str(row + 1))


def _is_field(owner: Any, step: str) -> bool:
    """Whether a step names a field of the owner, and not one of its children."""
    if step in owner.later_fields and not getattr(owner, step):
        return all(child.name != step for child in getattr(owner, owner.children))
    return step in owner.__dict__


def walk(model: Any, address: str = "") -> Iterator[tuple[str, Any]]:
    """Every part, field and row of a model with its address, parents first."""
    yield address, model
    if isinstance(model, BaseModel):
        for field, value in model.__dict__.items():
            if isinstance(value, tuple):
                for row, item in enumerate(value):
                    yield from walk(item, item_address(address, model, field, row))
            else:
                yield from walk(value, join(address, field))
    elif isinstance(model, Named):
        for name, value in model.items():
            yield from walk(value, join(address, name))


def at(model: Any, path: Path) -> Any:
    """The part at a path of fields and rows."""
    for step in path:
        if step == "factor" and _is_value(model):
            return 1.0
        model = getattr(model, str(step)) if isinstance(model, BaseModel) else model[step]
    return model


def _is_value(value: Any) -> bool:
    """Whether it is a number or a distribution."""
    return isinstance(value, float) or hasattr(value, "fitted_to_records")


def is_constant_loss(value: Any, path: Path) -> bool:
    """Whether the value at a path is a loss that is the same at every load. It takes a ``factor`` as a curve does."""
    is_loss = path[-1:] in (("consequence",), ("non_failure",)) or path[-3::2] == ("shared_losses", "function")
    return is_loss and _is_value(value)


def get(model: Any, address: str) -> Any:
    return at(model, path_of(model, address))


def path_of(model: Any, address: str, may_add: bool = False) -> Path:
    """Fields and rows from the model to an address. With `may_add`, a new last name means the end of its list."""
    path: list[str | int] = []
    value: Any = model
    steps = split(address)
    for count, step in enumerate(steps, 1):
        if step == "factor" and count == len(steps) and is_constant_loss(value, tuple(path)):
            return (*path, step)
        known: list[str] = []
        entered = isinstance(value, BaseModel) and not _is_field(value, step)
        if entered:
            known = list(value.__dict__)
            if value.children:
                path.append(value.children)
                value = getattr(value, value.children)
        if isinstance(value, tuple):
            names = [getattr(item, "name", "") or str(row + 1) for row, item in enumerate(value)]
            known = names + known
            if step in names:
                path.append(names.index(step))
            elif not entered and re.fullmatch("[0-9]{1,9}", step) and 1 <= int(step) <= len(value):
                path.append(int(step) - 1)
            elif may_add and not entered and count == len(steps):
                return (*path, len(value))
            else:
                raise _unknown(address, step, known)
        elif isinstance(value, Named) and step not in value:
            if may_add and count == len(steps):
                return (*path, step)
            raise _unknown(address, step, list(value))
        elif isinstance(value, BaseModel | Named) and not entered:
            path.append(step)
        else:
            raise _unknown(address, step, known)
        value = at(value, (path[-1],))
    return tuple(path)


def path_for_change(model: Any, address: str, value: Any) -> Path:
    """Where a new value goes. It may add an item under its own name, or a variable."""
    name = value.get("name") if isinstance(value, dict) else getattr(value, "name", None)
    steps = split(address)
    return path_of(model, address, may_add=steps[-1:] == [name] or steps[-2:-1] == ["variables"])


def with_changes(model: Any, changes: Mapping[str, Any]) -> Any:
    """All the changes go in before anything is checked, so that weights or bounds can move together."""
    paths = []
    for address, value in changes.items():
        path = path_for_change(model, address, value)
        if not path:
            raise InputError("The address is empty. Name the input to change.")
        paths.append((path, address, value))
    return _rebuild(model, paths)


def _rebuild(value: Any, changes: list[tuple[Path, str, Any]]) -> Any:
    whole = [change for change in changes if not change[0]]
    if whole:
        if len(changes) > 1:
            other = next(change for change in changes if change is not whole[0])
            raise InputError(f'The changes to "{whole[0][1]}" and "{other[1]}" overlap. Keep one of them.')
        return whole[0][2]
    groups: dict[Any, list[tuple[Path, str, Any]]] = {}
    for path, address, new in changes:
        groups.setdefault(path[0], []).append((path[1:], address, new))
    if "factor" in groups and _is_value(value):  # a constant loss becomes a sum of one part, which has a factor
        factor, others = _rebuild(1.0, groups["factor"]), [change for change in changes if change[0][0] != "factor"]
        loss = _rebuild(value, others) if others else value
        return loss if factor in (None, 1) else {"kind": "additive", "functions": [loss], "factor": factor}
    if isinstance(value, tuple):
        added = [new for _, _, new in groups.pop(len(value), [])]
        items = list(value)
        for row, group in groups.items():
            try:
                items[row] = _rebuild(value[row], group)
            except FieldError as error:
                raise _InRow(row, error) from None
        return [item for item in items + added if item is not None]
    owner = value if isinstance(value, Named) else value.__dict__
    fields = dict(owner)
    for field, group in groups.items():
        try:
            fields[field] = _rebuild(fields.get(field), group)
        except _InRow as row_error:
            raise under(row_error.args[1], owner, (field, row_error.args[0])) from None
        except FieldError as error:
            raise under(error, owner, (field,)) from None
    return type(value)(**{field: item for field, item in fields.items() if item is not None})


class _InRow(Exception):
    """Carries a row and its error up to the list's owner, who can name the row."""


def _unknown(address: str, step: str, known: list[str]) -> InputError:
    return InputError(f'The address "{address}" leads nowhere at {shown(step)}. {suggest(step, known)}')
