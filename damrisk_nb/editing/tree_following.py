"""Keeps references and addresses on the branches that they named before a tree was edited."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from damrisk_nb.model.addresses import join, path_of, split
from damrisk_nb.model.errors import FieldError, InputError, shown
from damrisk_nb.model.functions import Reference
from damrisk_nb.model.references import References
from damrisk_nb.model.roles import Path, nested
from damrisk_nb.model.study import Alternative, Study
from damrisk_nb.model.trees import Branch, EventTree

from .study_edits import address_of, at
from .tree_edits import Edit, branch_at, fields_of, rows_of

if TYPE_CHECKING:
    from .tree_site import Site

Place = tuple[str, Path]  # a mode, and a path within its response


class Follower:
    """One edit at one site. ``notes`` gathers what could not be carried along."""

    def __init__(self, site: "Site", edit: Edit) -> None:
        self._site, self._edit, self.notes = site, edit, list(edit.notes)
        self._responses = dict(site.responses)
        if site.can_refer:
            self._responses[site.mode] = replaced(site.responses[site.mode], site.within, edit.tree)
        self._after = References(self._responses)

    def response(self, mode: str) -> Any:
        """A mode's response after the edit."""
        response, within = self._responses[mode], self._site.within
        links = {within + path: within + to for path, to in self._edit.links.items()} if mode == self._site.mode else {}
        for path, reference in list(references_in(response)):
            user = at(response, path[:-1]).name if path[-1:] == ("p",) else mode
            target = (mode, links[path]) if path in links else self._target(reference, mode, user)
            if (new := self._aimed(reference, mode, target)) is not reference:
                response = replaced(response, path, new)
        return response

    def study(self, edited: Study) -> Study:
        """The edited study, with its alternatives and its what-if addresses brought up to date."""
        what_if = [new for address in edited.what_if if (new := self._address(address, edited))]
        return edited.replace(alternatives=[self._alternative(a, edited) for a in edited.alternatives], what_if=what_if)

    def _path(self, path: Path) -> Path | None:
        """Where a path within the tree leads now."""
        rows, old, new = rows_of(path), self._site.tree, self._edit.tree
        if rows not in self._edit.moved:
            return None
        rest = list(path[2 * len(rows) :])
        by_load = rest[:1] == ["x"] or (rest[:1] == ["p"] and isinstance(branch_at(old, rows).p, tuple))
        if by_load and len(rest) > 1 and len(new.x) != len(old.x):
            if (load := old.x[int(rest[1])]) not in new.x:
                return None
            rest[1] = new.x.index(load)
        return (*fields_of(self._edit.moved[rows]), *rest)

    # References

    def _target(self, reference: Reference, mode: str, user: str) -> Place:
        site, cut = self._site, len(self._site.within)
        mode, path = site.references.find(reference, mode)
        if mode != site.mode or path[:cut] != site.within:
            return mode, path
        if (moved := self._path(path[cut:])) is None:
            name = shown(at(site.tree, path[cut:]).name)
            raise InputError(f"{shown(user)} takes its probability from {name}. Give it one of its own first.")
        return mode, site.within + moved

    def _aimed(self, reference: Reference, mode: str, target: Place) -> Reference:
        with suppress(FieldError):
            if self._after.find(reference, mode) == target:
                return reference
        name = shortest_name(self._after, self._responses[target[0]], target)
        return reference.replace(branch=name, mode="" if target[0] == mode else target[0])

    def _in_data(self, data: Any, mode: str) -> Any:
        if isinstance(data, list):
            return [self._in_data(item, mode) for item in data]
        if not isinstance(data, dict):
            return data
        if data.get("kind") != Reference.kind:
            return {key: self._in_data(item, mode) for key, item in data.items()}
        reference = Reference.from_data(data)
        return self._aimed(reference, mode, self._target(reference, mode, mode)).to_data()

    # Addresses

    def _address(self, address: str, edited: Study) -> str | None:
        """An address after the edit, or None where what it named is gone."""
        site = self._site
        try:
            path = path_of(site.model, address)
        except InputError:  # it may name an item that is yet to be added
            *parents, last = split(address) or [""]
            parent = join("", *parents)
            moved = self._address(parent, edited) if parents else parent
            return address if moved == parent else moved and join(moved, last)
        if path[: len(site.path)] != site.path:
            return address
        if (new := self._path(path[len(site.path) :])) is None:
            return None
        with suppress(InputError):
            if path_of(edited, address) == site.path + new:
                return address
        with suppress(AttributeError, IndexError, TypeError):  # a part of a probability that is now of another kind
            at(self._edit.tree, new)
            return address_of(edited, site.path + new)
        return None

    def _alternative(self, old: Alternative, edited: Study) -> Alternative:
        site, changes = self._site, {}
        for address, value in old.changes.items():
            if (new := self._address(address, edited)) is None:
                self.notes.append(f"The alternative {shown(old.name)} lost its change to something that is gone.")
                continue
            changes[new] = value
            if mode := self._mode_at(address):
                with suppress(InputError):
                    changes[new] = self._in_data(value, mode)
        if not _fits(edited, changes) and _fits(site.model, old.changes):
            self.notes.append(f"The alternative {shown(old.name)} no longer fits this tree. Correct it in the study.")
        return old.replace(changes=changes)

    def _mode_at(self, address: str) -> str:
        """The mode of this tree's component that an address lies in, if references there can name this tree."""
        site = self._site
        modes = (*site.component_path, "modes")
        with suppress(InputError, IndexError):
            path = path_of(site.model, address, may_add=True)
            if site.can_refer and path[: len(modes)] == modes:
                return at(site.model, path[: len(modes) + 1]).name
        return ""


def shortest_name(references: References, response: Any, place: Place) -> str:
    """The shortest text by which a reference finds a branch."""
    mode, path = place
    parts = (at(response, path[:depth]) for depth in range(1, len(path) + 1))
    names = [part.name for part in parts if isinstance(part, Branch | EventTree) and part.name]
    for count in range(1, len(names) + 1):
        text = names[-1] if count == 1 else join("", *names[-count:])
        with suppress(FieldError):
            if references.find(Reference(branch=text), mode) == place:
                return text
    raise FieldError(f"A reference could not tell {shown(names[-1])} from another of that name. Rename one.")


def references_in(function: Any) -> Iterator[tuple[Path, Reference]]:
    return ((path, part) for path, part, _ in nested(function, "response") if isinstance(part, Reference))


def replaced(value: Any, path: Path, new: Any) -> Any:
    """A model with the part at a path replaced, and nothing else touched."""
    if not path:
        return new
    step, part = path[0], replaced(at(value, path[:1]), path[1:], new)
    return (*value[:step], part, *value[step + 1 :]) if isinstance(step, int) else value.replace(**{step: part})


def _fits(model: Any, changes: Mapping[str, Any]) -> bool:
    with suppress(InputError):
        return bool(model.with_changes(changes))
    return False
