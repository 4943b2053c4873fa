"""Where each part of a model is after an edit."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from damrisk_nb.model.addresses import Path, at
from damrisk_nb.model.base import Model
from damrisk_nb.model.formulas import Arithmetic
from damrisk_nb.model.functions import Composite, LoadFunction
from damrisk_nb.model.states import Hypothesis, State
from damrisk_nb.model.trees import Branch, EventTree
from damrisk_nb.model.values import stated

_ARITHMETIC = ("expression", "variables")


class Change(NamedTuple):
    """An edit, before anything has followed it."""

    parts: Mapping[Path, Any]  # the new value at each path
    moved: Mapping[Path, Path | None] = {}  # items that changed places in their lists, or went
    links: Mapping[Path, Path] = {}  # references that were pasted with the branches that they name


class Trace(NamedTuple):
    """As much of a path as still means the same, before the edit and after it."""

    old: Path
    new: Path


def trace(old: Model, new: Model, moved: Mapping[Path, Path | None], path: Path) -> Trace | None:
    """Follow a path through an edit. It stops short at a part that changed its kind or its rows.

    A cell of a table goes with its load. None means that the part is gone.
    """
    depth = next((depth for depth in range(len(path), 0, -1) if path[:depth] in moved), 0)
    start = moved[path[:depth]] if depth else ()
    if start is None:
        return None
    here, before, after = start, at(old, path[:depth]), at(new, start)
    while depth < len(path):
        if before is after:
            return Trace(path, here + path[depth:])
        if isinstance(before, Arithmetic) and isinstance(after, Arithmetic) and path[depth] in _ARITHMETIC:
            steps = _into_arithmetic(before, after, path[depth : depth + 2])
        elif isinstance(before, State | Hypothesis) and path[depth] in ("outcomes", "p") and before.outcomes:
            rows = [_row_after(before.outcomes, after.outcomes, row) for row in range(len(before.outcomes))]
            if path[depth + 1 :]:
                if (row := rows[int(path[depth + 1])]) is None:
                    return None
                steps = (path[depth], row)
            else:
                steps = path[depth:] if rows == list(range(len(after.outcomes))) else ()
        elif isinstance(before, tuple) and isinstance(after, tuple):
            by_value = all(not isinstance(item, Model) for item in before) and len(before) == len(after)
            if (row := int(path[depth]) if by_value else _row_after(before, after, int(path[depth]))) is None:
                return None
            steps = (row,)
        elif isinstance(before, Model) and _has_field(before, after, str(path[depth])):
            loads = [_loads(model, place, str(path[depth])) for model, place in ((old, path[:depth]), (new, here))]
            steps = _into_field(before, after, path[depth : depth + 2], *loads)
        else:
            steps = ()
        if not steps:
            if isinstance(before, Branch):  # a branch keeps its place, whatever becomes of its probability
                return Trace(path[: depth + 1], (*here, "p"))
            break
        before, after = at(before, path[depth : depth + len(steps)]), at(after, steps)
        here, depth = here + steps, depth + len(steps)
    return Trace(path[:depth], here)


def tree_of(model: Model, path: Path) -> EventTree:
    """The tree that holds the branch at a path."""
    while path[-2:-1] == ("branches",):
        path = path[:-2]
    return at(model, path)


def sources(before: Sequence[Any], after: Sequence[Any]) -> list[int | None]:
    """For each item of a list after an edit, its row before the edit, if it had one."""
    rows = {_row_after(before, after, row): row for row in range(len(before))}
    return [rows.get(row) for row in range(len(after))]


def _has_field(before: Model, after: Any, field: str) -> bool:
    if isinstance(before, LoadFunction) and field in LoadFunction.model_fields:
        return isinstance(after, LoadFunction)
    if isinstance(before, Composite) and isinstance(after, Composite):
        return hasattr(after, field)
    return type(before) is type(after)


def _into_arithmetic(before: Arithmetic, after: Arithmetic, steps: Path) -> Path:
    """A variable goes with its new name. The expression, or all the variables, hold only while the names stay."""
    names, new_names = list(before.variables), list(after.variables)
    if not steps[1:]:
        return steps if names == new_names else ()
    row = _row_after(names, new_names, names.index(str(steps[1])))
    return () if row is None else (steps[0], new_names[row])


def _loads(model: Model, path: Path, field: str) -> list[float] | None:
    """The loads of a field that has an entry for each load."""
    owner = at(model, path)
    if not isinstance(getattr(owner, field), tuple):
        return None
    if isinstance(owner, Branch):
        return list(tree_of(model, path).x) if field == "p" else None
    if field in ("x", "y", "p", "names") and hasattr(owner, "x"):
        return [stated(load)[0] for load in owner.x]
    return None


def _into_field(before: Model, after: Model, steps: Path, loads: Any, new_loads: Any) -> Path:
    """The next steps, or none where the field's entries would now mean something else."""
    field = str(steps[0])
    if getattr(before, "levels", None) != getattr(after, "levels", None) and field in ("y", "levels"):
        return ()
    if loads is not None and new_loads is not None and loads != new_loads:
        load = loads[int(steps[1])] if steps[1:] else None
        return (field, new_loads.index(load)) if loads.count(load) == new_loads.count(load) == 1 else ()
    entries, new_entries = getattr(before, field), getattr(after, field)
    lists = isinstance(entries, tuple) and isinstance(new_entries, tuple)
    if lists and not steps[1:] and isinstance(before, LoadFunction) and field != "branches":
        return (field,) if len(entries) == len(new_entries) else ()
    return (field,)


def _row_after(before: Sequence[Any], after: Sequence[Any], row: int) -> int | None:
    """An item is known by its name, or else by its place among those that have not changed."""
    name, names = _name(before[row]), [_name(item) for item in after]
    if name and names.count(name) == 1:
        return names.index(name)
    if name and len(before) == len(after) and names[row] and names[row] != name and names[row] in map(_name, before):
        return None  # another has moved into its place
    if len(before) == len(after) or before[: row + 1] == after[: row + 1]:
        return row
    shifted = row + len(after) - len(before)
    if shifted >= 0 and before[row:] == after[shifted:]:
        return shifted
    renamed = name and len(after) > len(before) and names[row] not in map(_name, before)
    return row if renamed else None


def _name(item: Any) -> str:
    return item if isinstance(item, str) else getattr(item, "name", "")
