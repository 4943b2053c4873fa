"""Makes an edit, and carries the study's references, alternatives and what-if sliders along with it."""

from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from damrisk_nb.model.addresses import Path, at, is_constant_loss, join, path_of, split, with_changes
from damrisk_nb.model.base import Model, plain
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.study import Alternative, Study
from damrisk_nb.model.trees import EventTree, descend

from .differences import differences
from .names import Tracer, by_outcome, corrections, destination, matrices, old_rows
from .paths import address_of, components_in, exists, lies_in, models_in, replaced
from .tracing import Change, Trace, trace, tree_of
from .tree_edits import own_table

_REMEMBERED = 20


class Followed(NamedTuple):
    """A model after an edit, and what the user should be told of it."""

    model: Any
    notes: tuple[str, ...] = ()


def follow(model: Model, change: Change) -> Followed:
    """Make a change to a study or a lone tree, so that all else in it keeps its meaning."""
    draft = replaced(model, change.parts, check=False)
    tracer = partial(trace, model, draft, change.moved)
    new = replaced(model, {**change.parts, **corrections(model, draft, tracer, change.links)})
    if not isinstance(model, Study) or not (model.alternatives or model.what_if):
        return Followed(new)
    if (new.alternatives, new.what_if) != (model.alternatives, model.what_if):  # the edit was to one of those
        return Followed(new)
    return _Follower(model, draft, new, change).followed()


def misfit(study: Study, changes: Mapping[str, Any]) -> str:
    """Why some changes cannot be made to a study, or nothing."""
    try:
        with_changes(study, changes)
    except InputError as error:
        return str(error)
    return ""


class WayBack:
    """Gives alternatives and sliders back as they were, when the user takes back the edits that they had to follow."""

    def __init__(self) -> None:
        self._earlier: deque[Study] = deque(maxlen=_REMEMBERED)  # the study before each edit that they followed
        self._last: Study | None = None

    def settle(self, before: Any, after: Followed) -> Followed:
        """The outcome of an edit, or the earlier study that differs from it only in what had to follow."""
        if not isinstance(before, Study) or not isinstance(after.model, Study) or after.model == before:
            return after
        bare = _bare(after.model)
        if before != self._last or _bare(before) == bare:  # they may have been edited themselves
            self._earlier.clear()
        earlier = next((study for study in reversed(self._earlier) if _bare(study) == bare), None)
        after = after if earlier is None else Followed(earlier)
        if (before.alternatives, before.what_if) != (after.model.alternatives, after.model.what_if):
            self._earlier.append(before)
        self._last = after.model
        return after


def _bare(study: Study) -> Study:
    return study.model_copy(update={"alternatives": (), "what_if": ()})


class _Case:
    """An alternative's changes by their paths in the study, and where a part of the study is once they are made."""

    def __init__(self, study: Model, values: Mapping[Path, Any]) -> None:
        self.values = values  # None removes an item
        self._removed = [path for path, value in values.items() if value is None and isinstance(path[-1], int)]
        self._study = study

    def to_case(self, path: Path) -> Path:
        return tuple(
            step - sum(gone[:-1] == path[:depth] and int(gone[-1]) < step for gone in self._removed)
            if isinstance(step, int)
            else step
            for depth, step in enumerate(path)
        )

    def to_study(self, path: Path) -> Path:
        steps: Path = ()
        for step in path:
            for row in sorted(int(gone[-1]) for gone in self._removed if gone[:-1] == steps):
                step = int(step) + (row <= int(step))
            steps += (step,)
        return steps

    def draft(self) -> Any:
        lists = {path[:-1] for path in self.values if isinstance(path[-1], int)}
        parts: dict[Path, Any] = dict(self.values)
        for items in lists:
            rows = max(int(path[-1]) + 1 for path in self.values if path[:-1] == items)
            parts[items] = (*at(self._study, items), *[None] * (rows - len(at(self._study, items))))
        case = replaced(self._study, parts, check=False)
        for items in sorted(lists, key=len, reverse=True):
            case = replaced(case, {items: tuple(item for item in at(case, items) if item is not None)}, check=False)
        return case


class _Follower:
    """One edit of a study: ``draft`` is the edit alone, and in ``new`` the names have followed it."""

    def __init__(self, old: Study, draft: Study, new: Study, change: Change) -> None:
        self._old, self._draft, self._new = old, draft, new
        self._moved, self._trace = change.moved, partial(trace, old, draft, change.moved)
        self._notes: list[str] = []
        self._renamed = {
            path: (part.name, name)
            for start in {_edited_part(old, path) for path in change.parts}
            for path, part in models_in(at(old, start), start)
            if getattr(part, "name", "") and path and (here := destination(self._trace, path))
            if (name := getattr(at(draft, here), "name", "")) not in ("", part.name)
        }

    def followed(self) -> Followed:
        what_if = [new for address in self._old.what_if if (new := self._slider(address))]
        alternatives = [each.replace(changes=self._changes(each)) for each in self._old.alternatives]
        return Followed(
            self._new.replace(what_if=what_if, alternatives=alternatives), tuple(dict.fromkeys(self._notes))
        )

    # Addresses

    def _spelled(self, address: str, path: Path) -> str:
        """The address of a path in the new study, as it was written if that still leads there."""
        with suppress(InputError):
            if path_of(self._new, address) == path:
                return address
        return address_of(self._new, path)

    def _address(self, address: str) -> str | None:
        """An address after the edit, or None if what it named is gone. One that led nowhere follows its parent."""
        try:
            path = path_of(self._old, address)
        except InputError:
            *parents, last = split(address) or [""]
            parent = join("", *parents)
            moved = self._address(parent) if parents else parent
            return address if moved == parent else moved and join(moved, last)
        if self._scales_a_constant(address):
            loss = self._address(address_of(self._old, path[:-1]))
            return loss and join(loss, "factor")
        here = destination(self._trace, path)
        for items, matrix in matrices(self._old):
            if here and lies_in(path, matrix) and (rows := old_rows(self._old, self._draft, items, self._trace)):
                cell = path[len(matrix) :]
                kept = all(row in rows for row in cell)
                here = (*here[: len(matrix)], *(rows.index(int(row)) for row in cell)) if kept else None
        for outcomes, functions in by_outcome(self._old):
            within = path[len(functions) :] if here and lies_in(path, functions) else ()
            if here and within and (rows := old_rows(self._old, self._draft, outcomes, self._trace)):
                here = (*here[: len(functions)], rows.index(int(within[0])), *within[1:]) if within[0] in rows else None
        return self._spelled(address, here) if here is not None and exists(self._new, here) else None

    def _scales_a_constant(self, address: str) -> bool:
        """Whether it is the factor of a loss that is a plain value. There is no such field, so it follows its loss."""
        with suppress(InputError):
            path = path_of(self._old, address)
            return path[-1:] == ("factor",) and is_constant_loss(at(self._old, path[:-1]), path[:-1])
        return False

    def _slider(self, address: str) -> str | None:
        if (new := self._address(address)) is None:
            self._notes.append(f"The what-if slider for {shown(' > '.join(split(address)[-2:]))} went with its input.")
        return new

    # Alternatives

    def _changes(self, alternative: Alternative) -> Mapping[str, Any]:
        factors = [address for address in alternative.changes if self._scales_a_constant(address)]
        others = {address: value for address, value in alternative.changes.items() if address not in factors}
        changes = dict(self._field_changes(alternative.replace(changes=others) if factors else alternative))
        for address in factors:
            if new := self._address(address):
                changes[new] = alternative.changes[address]
            else:
                self._notes.append(f"The alternative {shown(alternative.name)} no longer scales a loss that has gone.")
        return changes

    def _field_changes(self, alternative: Alternative) -> Mapping[str, Any]:
        try:
            old_case = with_changes(self._old, alternative.changes)
        except InputError:  # it did not fit before either
            return {self._address(address) or address: value for address, value in alternative.changes.items()}
        paths = _paths(self._old, alternative.changes)
        before = _Case(self._old, {paths[address]: value for address, value in alternative.changes.items()})
        places, values = self._carried(alternative.name, before, old_case)
        after = _Case(self._draft, values)

        given = {before.to_case(old): after.to_case(new) for old, new in places.items() if values[new] is not None}

        def tracer(path: Path) -> Trace | None:
            """Within what the alternative gives, nothing has moved."""
            if start := next((start for start in given if lies_in(path, start)), None):
                return Trace(path, given[start] + path[len(start) :])
            found = self._trace(before.to_study(path))
            return found and Trace(path[: len(found.old)], after.to_case(found.new))

        case = after.draft()
        names = self._new_names(old_case, tracer)
        case = replaced(
            case, {**self._own_tables(alternative.name, case, after, old_case, tracer), **names}, check=False
        )
        for path, name in names.items():
            siblings = at(case, path[:-2]) if isinstance(path[-2], int) else ()
            if [getattr(sibling, "name", "") for sibling in siblings].count(name) > 1:
                raise InputError(f"Alternative {shown(alternative.name)}: Two are named {shown(name)}. Choose another.")
        with suppress(InputError):
            case = replaced(case, corrections(old_case, case, tracer, {}), check=False)
        changes = {}
        for address, value in alternative.changes.items():
            if paths[address] in places and (new := self._address(address)):
                was, now = before.to_case(paths[address]), after.to_case(places[paths[address]])
                same = value is None or not exists(case, now) or at(old_case, was) == at(case, now)
                changes[new] = value if same else plain(at(case, now))
        if misfit(self._new, changes) or self._new.with_changes(changes) != case:
            changes = differences(self._new, case)
        if misfit(self._new, changes):
            self._notes.append(f"The alternative {shown(alternative.name)} no longer fits. Correct it in the study.")
        return changes

    def _carried(self, name: str, before: _Case, old_case: Study) -> tuple[dict[Path, Path], dict[Path, Any]]:
        """Where each part that an alternative gives lies in the draft, and its value there."""
        places: dict[Path, Path] = {}
        for path in before.values:
            added = not exists(self._old, path)
            found = self._trace(self._rearranged_tree(path) or (path[:-1] if added else path))
            if found is None:
                self._notes.append(f"The alternative {shown(name)} lost its changes to what is gone.")
            elif added and found.old == path[:-1] and isinstance(path[-1], str):  # a variable
                places[path] = (*found.new, path[-1])
            elif added and found.old == path[:-1]:
                rows = len(at(self._draft, found.new)) - len(at(self._old, found.old))
                places[path] = (*found.new, int(path[-1]) + rows)
            else:
                places[found.old] = found.new
                if found.old != path:
                    self._notes.append(_keeps_its_own(name))
        places = {old: new for old, new in places.items() if not any(old != o and lies_in(old, o) for o in places)}
        removed = {
            p for p, v in before.values.items() if v is None and (isinstance(p[-1], int) or p[-2:-1] == ("variables",))
        }
        values = {new: None if old in removed else at(old_case, before.to_case(old)) for old, new in places.items()}
        return places, values

    def _rearranged_tree(self, path: Path) -> Path:
        """The tree whose branches both the edit and a change at this path rearrange. The two cannot be merged."""
        while "branches" in path[-2:]:
            path = path[: -1 if path[-1] == "branches" else -2]
            if isinstance(at(self._old, path), EventTree):
                moved = (old != new for old, new in self._moved.items() if lies_in(old, path))
                grown = (here := destination(self._trace, path)) and _size(self._draft, here) != _size(self._old, path)
                return path if grown or any(moved) else ()
        return ()

    def _own_tables(self, name: str, case: Study, after: _Case, old_case: Study, tracer: Tracer) -> dict[Path, Any]:
        """A list of probabilities by load becomes a table where the tree's loads are no longer the list's."""
        tables = {}
        for path, branch in _by_load(old_case):
            here = destination(tracer, path)
            given = here and any(lies_in(after.to_study((*here, "p")), part) for part in after.values)
            if here and given and tree_of(old_case, path).x != tree_of(case, here).x:
                tables[*here, "p"] = own_table(tree_of(old_case, path), branch.p)
                self._notes.append(_keeps_its_own(name))
        for path, branch in _by_load(case):
            if (*path, "p") not in tables and len(branch.p) != len(tree_of(case, path).x):
                tables[*path, "p"] = own_table(tree_of(self._draft, after.to_study(path)), branch.p)
        return tables

    def _new_names(self, old_case: Study, tracer: Tracer) -> dict[Path, str]:
        """A part that the edit renamed is renamed in an alternative that gives it anew, too."""
        names = {}
        for path, (was, name) in self._renamed.items():
            with suppress(InputError):
                twin = path_of(old_case, address_of(self._old, path))
                if getattr(at(old_case, twin), "name", "") == was and (place := destination(tracer, twin)):
                    names[*place, "name"] = name
        return names


def _size(study: Study, path: Path) -> int:
    return len(list(descend(tree))) if isinstance(tree := at(study, path), EventTree) else 0


def _by_load(study: Study) -> Iterator[tuple[Path, Any]]:
    for start, component in components_in(study):
        for within, tree, _ in component.functions():
            if isinstance(tree, EventTree) and tree.x:
                yield from ((start + within + path, b) for path, b in descend(tree) if isinstance(b.p, tuple))


def _edited_part(study: Study, path: Path) -> Path:
    return path if isinstance(at(study, path), Model | tuple | Mapping) else path[:-1]


def _keeps_its_own(name: str) -> str:
    return f"The alternative {shown(name)} changed this input, and keeps it whole as it had it. Check it."


def _paths(study: Study, changes: Mapping[str, Any]) -> dict[str, Path]:
    """The path of each change. Items that are added take the rows after the end of their list, in turn."""
    paths: dict[str, Path] = {}
    for address in changes:
        path = path_of(study, address, may_add=True)
        while isinstance(path[-1], int) and not exists(study, path) and path in paths.values():
            path = (*path[:-1], int(path[-1]) + 1)
        paths[address] = path
    return paths
