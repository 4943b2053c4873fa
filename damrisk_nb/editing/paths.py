"""Finding and replacing the parts of a model by their paths of fields and rows."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any

from damrisk_nb.model.addresses import Named, Path, at, item_address, join
from damrisk_nb.model.base import Model
from damrisk_nb.model.components import Cascade, Component
from damrisk_nb.model.errors import FieldError, under


def address_of(model: Any, path: Path) -> str:
    """The address of the part at a path."""
    address, steps = "", list(path)
    while steps:
        field = str(steps.pop(0))
        if isinstance(model, Named):
            address, model = join(address, field), model[field]
        elif steps and isinstance(getattr(model, field), tuple) and isinstance(steps[0], int):
            row = int(steps.pop(0))
            address, model = item_address(address, model, field, row), getattr(model, field)[row]
            while steps and isinstance(steps[0], int):  # a cell of a matrix
                address = join(address, str(int(steps.pop(0)) + 1))
        else:
            address, model = join(address, field), getattr(model, field)
    return address


def lies_in(path: Path, part: Path) -> bool:
    """Whether a path leads to a part, or into it."""
    return path[: len(part)] == part


def models_in(value: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Every model within a value, to any depth, with its path. Parents come first."""
    if isinstance(value, Model):
        yield path, value
    items = value.__dict__.items() if isinstance(value, Model) else value.items() if isinstance(value, Named) else ()
    for step, item in enumerate(value) if isinstance(value, tuple) else items:
        if isinstance(item, Model | Named | tuple):
            yield from models_in(item, (*path, step))


def components_in(model: Model) -> Iterator[tuple[Path, Component]]:
    """The components of a study, and the dams upstream of them."""
    for row, component in enumerate(getattr(model, "components", ())):
        path: Path = ("components", row)
        yield path, component
        while isinstance(component.hazard, Cascade):
            path, component = (*path, "hazard", "upstream"), component.hazard.upstream
            yield path, component


def replaced(value: Any, parts: Mapping[Path, Any], check: bool = True) -> Any:
    """A model with the parts at some paths replaced. A path may lead into the new value of a shorter one.

    Without ``check`` the result is a draft, which need not be valid.
    """
    value = parts.get((), value)
    if not isinstance(value, Model):
        return _replaced_items(value, parts, check, None, ())
    fields = {
        str(field): _replaced_items(getattr(value, str(field)), inner, check, value, (field,))
        for field, inner in _by_first_step(parts).items()
    }
    if not fields:
        return value
    return value.replace(**fields) if check else value.model_copy(update=fields)


def _replaced_items(value: Any, parts: Mapping[Path, Any], check: bool, owner: Model | None, place: Path) -> Any:
    """The value of a field, or of a row in it. An error is placed as the field's owner sees it."""
    value = parts.get((), value)
    if isinstance(value, Model):
        try:
            return replaced(value, parts, check)
        except FieldError as error:
            raise under(error, owner.__dict__ if owner else {}, place) from None
    rows = _by_first_step(parts)
    if isinstance(value, Named):
        new = {str(key): _replaced_items(value.get(str(key)), rows[key], check, owner, (*place, key)) for key in rows}
        return Named({name: item for name, item in {**value, **new}.items() if item is not None})
    if not isinstance(value, tuple | list):
        return value
    return tuple(
        _replaced_items(item, rows[row], check, owner, (*place, row)) if row in rows else item
        for row, item in enumerate(value)
    )


def _by_first_step(parts: Mapping[Path, Any]) -> dict[str | int, dict[Path, Any]]:
    groups: dict[str | int, dict[Path, Any]] = {}
    for path, part in parts.items():
        if path:
            groups.setdefault(path[0], {})[path[1:]] = part
    return groups


def exists(model: Model, path: Path) -> bool:
    try:
        at(model, path)
    except (AttributeError, LookupError, TypeError):
        return False
    return True


def free_name(name: str, taken: Iterable[Any]) -> str:
    """A name that none of some names, or of some named parts, has. It is numbered if it must be."""
    names = {getattr(other, "name", other) for other in taken}
    return name if name not in names else next(new for n in count(2) if (new := f"{name} {n}") not in names)
