"""Finds what a Reference names, and refuses circles."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from .addresses import Path, at, split
from .errors import FieldError, shown, suggest
from .functions import Reference, nested
from .trees import REMAINDER, EventTree, descend

LONGEST_CHAIN = 20


class References:
    """The branches of a component's responses, by mode. A place is a mode's name and a path within its response."""

    def __init__(self, responses: Mapping[str, Any]) -> None:
        self._responses = responses
        self._branches: dict[str, dict[str, list[tuple[list[str], Path]]]] = {}

    def find(self, reference: Reference, mode: str) -> tuple[str, Path]:
        """The place that a reference in a mode names."""
        mode = reference.mode or mode
        if mode not in self._responses:
            known = [name for name in self._responses if name]
            raise FieldError(f"There is no mode {shown(mode)} to refer to. {suggest(mode, known)}")
        if not reference.branch:
            return mode, ()
        named = self._named(mode)
        wanted = [reference.branch] if reference.branch in named else split(reference.branch) or [""]
        found = [path for names, path in named.get(wanted[-1], []) if names[-len(wanted) :] == wanted]
        exact = [path for names, path in named.get(wanted[-1], []) if names == wanted]
        if not found:
            raise FieldError(f"There is no branch {shown(reference.branch)} to refer to. {suggest(wanted[-1], named)}")
        if len(found) > 1 and len(exact) != 1:
            raise FieldError(
                f"{len(found)} branches are called {shown(reference.branch)}. Put its parent first, as in "
                f'"Parent/{wanted[-1]}", or rename it.'
            )
        return mode, (exact or found)[0]

    def check(self) -> None:
        """Every reference is found, and none leads back to itself. An error's path starts with the mode's name."""
        targets = {}
        for mode, response in self._responses.items():
            for path, function, role in nested(response, "response"):
                if isinstance(function, Reference) and role == "response":
                    try:
                        targets[mode, path] = self.find(function, mode)
                    except FieldError as error:
                        raise FieldError(error.reason, (mode, *path)) from None
        needs = {source: self._needed(target, targets) for source, target in targets.items()}
        try:
            depth: dict[tuple[str, Path], int] = {}
            for source in TopologicalSorter(needs).static_order():
                depth[source] = 1 + max((depth[other] for other in needs[source]), default=0)
                if depth[source] > LONGEST_CHAIN:
                    reason = f"More than {LONGEST_CHAIN} references follow each other. Refer to the first directly."
                    raise FieldError(reason, (source[0], *source[1]))
        except CycleError as error:
            circle = error.args[1][::-1]
            names = " -> ".join(shown(self._label(*place)) for place in circle)
            reason = f"The references go in a circle: {names}. Give one of them a probability of its own."
            raise FieldError(reason, (circle[0][0], *circle[0][1])) from None

    def _needed(self, target: tuple[str, Path], sources: Mapping[tuple[str, Path], Any]) -> list[tuple[str, Path]]:
        """The references that must be worked out before the target can be: its own and its siblings'."""
        mode, path = target
        cut = len(path)
        own = [(m, p) for m, p in sources if m == mode and (not path or p[: cut + 1] == (*path, "p"))]
        if not path or at(self._responses[mode], path).p != REMAINDER:
            return own
        return [(m, p) for m, p in sources if m == mode and p[: cut - 1] == path[:-1] and p[cut : cut + 1] == ("p",)]

    def _named(self, mode: str) -> dict[str, list[tuple[list[str], Path]]]:
        if mode not in self._branches:
            named = self._branches[mode] = {}
            for start, tree, role in nested(self._responses[mode], "response"):
                if isinstance(tree, EventTree) and role == "response":
                    names: dict[Path, list[str]] = {(): [tree.name] if start and tree.name else []}
                    for path, branch in descend(tree):
                        names[path] = [*names[path[:-2]], branch.name]
                        named.setdefault(branch.name, []).append((names[path], start + path))
        return self._branches[mode]

    def _label(self, mode: str, path: Path) -> str:
        return at(self._responses[mode], path[:-1]).name if path[-1:] == ("p",) else mode
