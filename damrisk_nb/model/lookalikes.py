"""Finds what looks like one event entered in several places, which would be taken as independent events."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from .addresses import Path
from .components import Component, is_placeholder
from .errors import shown
from .functions import FunctionOrValue, LoadFunction, Mixture, Reference, nested
from .gates import Gate
from .states import ByState
from .trees import REMAINDER, EventTree, descend


class Lookalike(NamedTuple):
    """One event in several places. ``paths`` lead from the component to each copy.

    For ``"scenarios"`` the copies are mixtures, and trees whose first branches match. For ``"gate"`` they are
    references, linked functions and linked branches under one gate.
    """

    kind: Literal["scenarios", "gate"]
    name: str
    paths: tuple[Path, ...]
    text: str


def lookalikes(component: Component) -> list[Lookalike]:
    """The events of a component that should probably be states."""
    return [*_scenarios(component), *_under_gates(component)]


def _scenarios(component: Component) -> Iterator[Lookalike]:
    places: dict[tuple[str, Any], list[tuple[Path, str]]] = defaultdict(list)
    for path, function, role in component.functions():
        for signature in _signatures(function):
            places[signature].append((path, role))
    seen: set[Path] = set()
    for (name, _), found in places.items():
        paths = tuple(path for path, _ in found if path not in seen)
        if len(paths) > 1 and any(role != "consequence" for _, role in found):  # losses already share their scenario
            seen.update(paths)
            what = shown(name) if name else "A mixture with the same weights"
            text = (
                f"{what} appears in {_owners(component, paths)} of {shown(component.name)}, and each copy is taken "
                "as a separate, independent event. If it is one event, make it a state."
            )
            yield Lookalike("scenarios", name, paths, text)


def _signatures(function: FunctionOrValue) -> list[tuple[str, Any]]:
    """The name and probability of each scenario that a function starts with."""
    if isinstance(function, Mixture) and max(function.weights) < 1:
        names = [getattr(part, "name", "") for part in function.functions]
        return list(zip(names, function.weights, strict=True)) if all(names) else [("", function.weights)]
    if isinstance(function, EventTree) and any(not branch.breach for branch in function.branches):
        given = [
            branch
            for branch in function.branches
            if branch.p not in (REMAINDER, 0, 1) and not isinstance(branch.p, ByState)
        ]
        return [(branch.name, branch.p) for branch in given if not is_placeholder(branch)]
    return []


def _owners(component: Component, paths: tuple[Path, ...]) -> str:
    words = [
        f"the {path[2]} of {shown(component.modes[int(path[1])].name)}"
        if path[0] == "modes"
        else f"the {str(path[0]).replace('_', '-')}"
        for path in paths
    ]
    words = list(dict.fromkeys(words))
    return f"{len(paths)} places: {', '.join(words[:3])}{' and others' * (len(words) > 3)}"


def _under_gates(component: Component) -> Iterator[Lookalike]:
    seen: set[Path] = set()
    for start, gate, _ in component.functions():
        if not isinstance(gate, Gate):
            continue
        uses: dict[str, list[Path]] = defaultdict(list)
        branches: dict[str, list[Path]] = defaultdict(list)
        for path, part, _ in nested(gate, "response", start):
            if isinstance(part, Reference):
                uses[part.branch or part.mode].append(path)
            elif isinstance(part, LoadFunction) and part.link and path != start:
                uses[part.link].append(path)
            for steps, branch in descend(part) if isinstance(part, EventTree) else ():
                (uses[branch.link] if branch.link else branches[branch.name]).append(path + steps)
        for name, paths in uses.items():
            paths = [path for path in (*branches.get(name, ()), *paths) if path not in seen]
            parts = {path[len(start) + 1] for path in paths}
            if len(parts) > 1 or (parts and gate.kind == "at_least" and getattr(gate, "count", 1) > 1):
                seen.update(paths)
                text = (
                    f"{shown(name)} stands under several parts of a gate in {shown(component.name)}. They share its "
                    "probability, but it is taken to happen to each independently. If it is one event, such as a loss "
                    "of power, make it a state."
                )
                yield Lookalike("gate", name, tuple(paths), text)
