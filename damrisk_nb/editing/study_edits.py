"""Edits of a study that keep its references, axes, measures, matrices and addresses working."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from damrisk_nb.model.addresses import Path, _rebuild, at, item_address, join, path_of, split
from damrisk_nb.model.base import Model, plain
from damrisk_nb.model.components import Cascade, Component, Mode, Transform
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import ByMeasure, LoadFunction, Reference
from damrisk_nb.model.references import References
from damrisk_nb.model.roles import nested
from damrisk_nb.model.study import Measure, Study
from damrisk_nb.model.trees import Branch, EventTree

from .differences import differences


def address_of(model: Model, path: Path) -> str:
    """The address of the part at a path."""
    address, steps = "", list(path)
    while steps:
        field = str(steps.pop(0))
        if steps and isinstance(getattr(model, field), tuple) and isinstance(steps[0], int):
            row = int(steps.pop(0))
            address, model = item_address(address, model, field, row), getattr(model, field)[row]
            while steps and isinstance(steps[0], int):  # a cell of a matrix
                address = join(address, str(int(steps.pop(0)) + 1))
        else:
            address, model = join(address, field), getattr(model, field)
    return address


def put(study: Study, path: Path, value: Any) -> Study:
    """The study with one part replaced. If only a name in it is new, whatever used the old name follows."""
    if (renaming := _renaming(at(study, path), value, path)) is not None:
        return rename(study, *renaming)
    return _changed(study, {path: value})


def rename(study: Study, path: Path, name: str) -> Study:
    """Rename a component, mode, transform, measure, function, branch or alternative, and all that names it."""
    if at(study, path).name == name:
        return study
    new = _renamed(study, path, name)
    if path[:1] == ("alternatives",) or not path:
        return new
    what_if = [_followed(study, new, address) for address in study.what_if]
    alternatives = [
        alternative.replace(changes=_changes_after(study, new, alternative, path, name))
        for alternative in study.alternatives
    ]
    return new.replace(what_if=what_if, alternatives=alternatives)


def add(study: Study, path: Path, item: Any) -> Study:
    """Add an item to the end of the list at a path. In a correlation matrix it starts independent of the others."""
    items = at(study, path)
    changes = {path: (*items, item)}
    if matrix := _matrix_over(study, path):
        rows = at(study, matrix)
        changes[matrix] = (*((*row, 0) for row in rows), (*[0] * len(rows), 1))
    return _changed(study, changes)


def remove(study: Study, path: Path) -> Study:
    """Remove the item at a path, its row and column of a correlation matrix, and the addresses that lead into it."""
    matrix, gone = _matrix_over(study, path[:-1]), split(address_of(study, path))

    def after(address: str) -> str | None:
        """None if it leads into the item. A cell of the matrix stays with its pair."""
        try:
            steps = path_of(study, address)
        except InputError:
            return None if split(address)[: len(gone)] == gone else address
        cell = steps[len(matrix) :] if matrix and steps[: len(matrix)] == matrix else ()
        if steps[: len(path)] == path or path[-1] in cell:
            return None
        rows = [int(row) - (int(row) > int(path[-1])) for row in cell]
        return address_of(study, (*matrix, *rows)) if cell else address

    changes: dict[Path, Any] = {path: None, ("what_if",): [a for a in map(after, study.what_if) if a is not None]}
    for row, alternative in enumerate(study.alternatives if path[0] != "alternatives" else ()):
        moved = {after(address): value for address, value in alternative.changes.items()}
        changes["alternatives", row, "changes"] = {a: value for a, value in moved.items() if a is not None}
    if matrix:
        kept = [row for row in range(len(at(study, matrix))) if row != path[-1]]
        rows = [[at(study, matrix)[i][j] for j in kept] for i in kept]
        changes[matrix] = rows if len(rows) > 1 else "independent"
    try:
        return _changed(study, changes)
    except InputError as error:
        raise InputError(f"{shown(at(study, path).name)} is still in use, so it stays. Without it: {error}") from None


def swap(study: Study, path: Path, first: int, second: int) -> Study:
    """Exchange two components or modes of the list at a path. Matrices, alternatives and sliders mean what they did."""
    old = study.replace(alternatives=(), what_if=())
    new, matrix = _swapped(old, path, first, second), _matrix_over(old, path)
    exchanged: dict[Any, Any] = {first: second, second: first}

    def moved(address: str) -> str:
        with suppress(InputError):
            steps = list(path_of(old, address))
            for start, rows in ((path, 1), (matrix, 2)):
                if start and tuple(steps[: len(start)]) == start:
                    span = slice(len(start), len(start) + rows)
                    steps[span] = [exchanged.get(row, row) for row in steps[span]]
            return address if path_of(new, address) == tuple(steps) else address_of(new, tuple(steps))
        return address

    def changes_after(changes: Mapping[str, Any]) -> Mapping[str, Any]:
        try:
            case = old.with_changes(changes)
        except InputError:
            return changes  # it was broken already
        one, other = (_counterpart(old, case, (*path, row)) for row in (first, second))
        if one and other:
            case = _swapped(case, one[:-1], int(one[-1]), int(other[-1]))
        with suppress(InputError):
            if new.with_changes(changes) == case:
                return changes
        return differences(new, case)

    alternatives = [each.replace(changes=changes_after(each.changes)) for each in study.alternatives]
    return new.replace(alternatives=alternatives, what_if=list(map(moved, study.what_if)))


def _swapped(study: Study, path: Path, first: int, second: int) -> Study:
    items = at(study, path)
    order = [{first: second, second: first}.get(row, row) for row in range(len(items))]
    changes: dict[Path, Any] = {path: [items[row] for row in order]}
    if matrix := _matrix_over(study, path):
        changes[matrix] = [[at(study, matrix)[i][j] for j in order] for i in order]
    return _changed(study, changes)


def free_name(name: str, siblings: Sequence[Any]) -> str:
    """A name that no sibling has, numbered if it must be."""
    taken = {sibling.name for sibling in siblings}
    return next(n for n in (name, *(f"{name} {k}" for k in range(2, len(taken) + 2))) if n not in taken)


def _changed(model: Any, changes: dict[Path, Any]) -> Any:
    return _rebuild(model, [(path, str(path), value) for path, value in changes.items()]) if changes else model


def _matrix_over(study: Study, path: Path) -> Path:
    """Where the correlation matrix of a list's items is, if they have one."""
    owner = {"components": "system", "modes": "combination"}.get(str(path[-1]))
    matrix = (*path[:-1], owner or "", "dependence")
    return matrix if owner and isinstance(at(study, matrix), tuple) else ()


def _parts(model: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Every model within one, to any depth, with its path."""
    if isinstance(model, Model):
        yield path, model
        for field, value in model.__dict__.items():
            yield from _parts(value, (*path, field))
    elif isinstance(model, tuple):
        for row, item in enumerate(model):
            yield from _parts(item, (*path, row))


def _renaming(old: Any, new: Any, path: Path) -> tuple[Path, str] | None:
    """The part and its new name, where nothing else differs."""
    while True:
        if isinstance(old, Model) and type(old) is type(new):
            steps: list[Any] = [field for field in old.__dict__ if getattr(old, field) != getattr(new, field)]
        elif isinstance(old, tuple) and isinstance(new, tuple) and len(old) == len(new):
            steps = [row for row in range(len(old)) if old[row] != new[row]]
        else:
            return None
        if steps == ["name"]:
            return path, new.name
        if len(steps) != 1:
            return None
        old, new, path = at(old, (steps[0],)), at(new, (steps[0],)), (*path, steps[0])


def _renamed(study: Study, path: Path, name: str) -> Study:
    """The renaming alone, without the alternatives and the what-if addresses."""
    part = at(study, path)
    changes: dict[Path, Any] = {(*path, "name"): name}
    if isinstance(part, Measure):
        for place, function in _parts(study):
            if isinstance(function, ByMeasure) and part.name in function.measures:
                changes[*place, "measures"] = [name if old == part.name else old for old in function.measures]
    elif isinstance(part, Transform):
        changes |= dict.fromkeys(_readers(study, path[:-2], part.name), name)
    elif isinstance(part, Mode | Branch | EventTree) and "modes" in path:
        cut = max(index for index, step in enumerate(path) if step == "modes")
        found = _references_after(at(study, path[:cut]), path[cut:], name)
        changes |= {(*path[:cut], *place): text for place, text in found}
    return _changed(study, changes)


def _readers(study: Study, path: Path, axis: str) -> Iterator[Path]:
    """The fields that name a transform of the component at a path."""
    component = at(study, path)
    functions = [((*path, *place), function) for place, function, _ in component.functions()]
    if isinstance(cascade := at(study, path[:-1]), Cascade):
        for field in ("breach", "no_breach"):
            functions += [entry[:2] for entry in nested(getattr(cascade, field), "transform", (*path[:-1], field))]
    yield from ((*place, "axis") for place, f in functions if isinstance(f, LoadFunction) and f.axis == axis)
    if component.top_axis == axis:
        yield (*path, "top_axis")


def _references_after(component: Component, path: Path, name: str) -> Iterator[tuple[Path, str]]:
    """The new text of each reference that would lose its target, or find another."""
    old_names = [mode.name for mode in component.modes]
    modes = _changed(component.modes[int(path[1])], {(*path[2:], "name"): name})
    modes = [modes if row == path[1] else mode for row, mode in enumerate(component.modes)]
    if len({mode.name for mode in modes}) < len(modes):
        return  # the component will refuse the name
    before, after = (References({mode.name: mode.response for mode in side}) for side in (component.modes, modes))
    for place, reference, _ in component.functions():
        if not isinstance(reference, Reference):
            continue
        old_mode, branch = before.find(reference, old_names[int(place[1])])
        target = modes[old_names.index(old_mode)]
        if reference.mode and reference.mode != target.name:
            yield (*place, "mode"), target.name
        for text in (reference.branch, *_spellings(target.response, branch)) if branch else ():
            with suppress(InputError):
                if after.find(Reference(branch=text), target.name) == (target.name, branch):
                    yield (*place, "branch"), text
                    break
        else:
            if branch:
                raise InputError(f"With that name, a reference could not tell {shown(name)} from another branch.")


def _spellings(response: Any, path: Path) -> Iterator[str]:
    """Ways to name a branch, the shortest first."""
    names: list[str] = []
    while path[-2:-1] == ("branches",):
        names, path = [at(response, path).name, *names], path[:-2]
        yield names[0] if len(names) == 1 else join("", *names)
    yield join("", at(response, path).name, *names)


def _followed(old: Study, new: Study, address: str) -> str:
    """An address after a renaming, which moves nothing. One that led nowhere is left as it was."""
    with suppress(InputError):
        path = path_of(old, address)
        with suppress(InputError):
            if path_of(new, address) == path:
                return address
        return address_of(new, path)
    *parents, last = split(address) or [""]  # it may name an item that is yet to be added
    parent = join("", *parents)
    moved = _followed(old, new, parent) if parents else parent
    return address if moved == parent else join(moved, last)


def _changes_after(old: Study, new: Study, alternative: Any, path: Path, name: str) -> dict[str, Any]:
    """An alternative's changes after a renaming. The values that it gives may use the old name too."""
    changes = {_followed(old, new, address): value for address, value in alternative.changes.items()}
    try:
        as_before = changed = old.with_changes(alternative.changes)
    except InputError:
        return changes  # it was broken already
    if (place := _counterpart(old, changed, path)) is not None:
        try:
            changed = _renamed(changed, place, name)
        except InputError as error:
            raise InputError(f"Alternative {shown(alternative.name)}: {error}") from None
    for given, address in zip(alternative.changes, list(changes), strict=False):
        with suppress(InputError):
            if changes[address] is not None and changed.get(address) != as_before.get(given):
                changes[address] = plain(changed.get(address))
    with suppress(InputError):
        if new.with_changes(changes) == changed:
            return changes
    return differences(new, changed)


def _counterpart(study: Study, changed: Study, path: Path) -> Path | None:
    """Where a part is after an alternative's changes, if it is still there under its name."""
    with suppress(InputError):
        place = path_of(changed, address_of(study, path))
        if getattr(at(changed, place), "name", None) == at(study, path).name:
            return place
    return None
