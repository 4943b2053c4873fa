"""Edits of states, and turning an event that was entered in several places into one state."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from damrisk_nb.methods.recasting import rounded, shares_of
from damrisk_nb.methods.tree_figures import left_over
from damrisk_nb.model import Branch, ByState, Component, EventTree, Mixture, Reference, State, Study, Table
from damrisk_nb.model.addresses import Path, at, path_of
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.lookalikes import Lookalike, lookalikes
from damrisk_nb.model.references import References
from damrisk_nb.model.trees import PLACEHOLDER, REMAINDER

from .differences import differences
from .following import Followed, follow
from .paths import address_of, free_name, replaced
from .placeholders import keeps_numbers, unmarked
from .starters import SHARED, new_state
from .tracing import Change, sources, tree_of
from .tree_edits import own_table

LEVELS = Table(
    x=(0, 5, 10), y=(0.99, 0.5, 0.01), notes=PLACEHOLDER
)  # the exceedance that a continuous state starts with


def with_outcomes(state: Any, outcomes: Sequence[str], p: Sequence[Any]) -> Any:
    """A state or hypothesis with these outcomes. Where a probability is None, the outcome keeps the one that it had."""
    kept = [state.p[row] if row is not None else 0.0 for row in sources(state.outcomes, tuple(outcomes))]
    new = state.replace(
        outcomes=outcomes, p=[old if given is None else given for old, given in zip(kept, p, strict=True)]
    )
    return new if keeps_numbers(new_state(), new) else unmarked(new)


def as_continuous(state: State) -> State:
    return unmarked(state).replace(outcomes=(), p=(), exceedance=LEVELS)


def as_discrete(state: State) -> State:
    start = new_state()
    return state.replace(
        outcomes=start.outcomes, p=start.p, exceedance=None, notes=f"{PLACEHOLDER} {state.notes}".strip()
    )


def as_one_state(study: Study, path: Path, found: Lookalike) -> Followed:
    """Make one state of a look-alike in the component at a path, in the study and in each of its alternatives."""
    component = at(study, path)
    name = free_name(found.name or "Scenario", (*component.states, *component.transforms, *study.hypotheses))
    new, notes = follow(study, Change({path: _with_state(component, found, name)}))
    alternatives, base = list(new.alternatives), new.replace(alternatives=(), what_if=())
    for row, alternative in enumerate(study.alternatives):
        with suppress(InputError, StopIteration):  # it then keeps what it had, and the notes say so
            case = study.with_changes(alternative.changes).replace(alternatives=(), what_if=())
            place = path_of(case, address_of(study, path))
            twin = next(each for each in lookalikes(at(case, place)) if each[:2] == found[:2])
            case = replaced(case, {place: _with_state(at(case, place), twin, name)})
            alternatives[row] = alternative.replace(changes=differences(base, case))
            notes = tuple(note for note in notes if not note.startswith(f"The alternative {shown(alternative.name)} "))
    return Followed(new.replace(alternatives=alternatives), notes)


def _with_state(component: Component, found: Lookalike, name: str) -> Component:
    state, parts = (_scenarios if found.kind == "scenarios" else _one_event)(component, found.paths, name)
    return replaced(component, {**parts, ("states",): (*component.states, state)})


def _certain_in(state: State, outcome: str) -> ByState:
    return ByState(state=state.name, functions=[float(each == outcome) for each in state.outcomes])


def _alone(component: Component, path: Path) -> Any:
    """The probability at a path, as a function that means the same outside the functions that hold it."""
    p = at(component, path)
    if isinstance(p, tuple):
        p = own_table(tree_of(component, path[:-1]), p)
    holders = (at(component, path[:depth]) for depth in range(len(path)))
    around = [holder for holder in holders if isinstance(holder, LoadFunction)]
    if not isinstance(p, LoadFunction) or isinstance(p, Reference):
        return p
    axis = next((each.axis for each in (p, *reversed(around)) if each.axis), "")
    return p.replace(name="", link="", axis=axis, shift=sum(each.shift for each in (p, *around)))


# Mixtures and first branches with the same names and weights


def _scenarios(component: Component, paths: Sequence[Path], name: str) -> tuple[State, dict[Path, Any]]:
    """The scenarios that every copy has become the outcomes. Whatever else a copy has lies in one more."""
    copies = {path: _weights(component, path) for path in paths}
    first = copies[paths[0]]
    shared = {n: p for n, p in first.items() if p != REMAINDER and all(c.get(n) == p for c in copies.values())}
    if not shared:
        raise InputError("The copies are read on different loads or axes, so they are not one event. Make them agree.")
    fixed = [p for p in shared.values() if isinstance(p, float)]
    outcomes, p = list(shared), list(shared.values())
    if len(fixed) < len(shared) or left_over(fixed) > 1e-6:
        others = [other for other in first if other not in shared]
        outcomes.append(others[0] if len(others) == 1 else free_name("Otherwise", outcomes))
    state = State(name=name, outcomes=outcomes, p=[*p[: len(outcomes) - 1], REMAINDER])
    parts: dict[Path, Any] = {}
    for path in sorted(paths, key=len, reverse=True):  # a copy within another is changed first
        inner = {key[len(path) :]: parts.pop(key) for key in list(parts) if key[: len(path)] == path}
        function = replaced(at(component, path), inner)
        parts[path] = (_mixture_by if isinstance(function, Mixture) else _tree_by)(function, state, shared)
    return state, parts


def _weights(component: Component, path: Path) -> dict[str, Any]:
    """The probability of each scenario that a mixture or a tree starts with, by its name."""
    function = at(component, path)
    if isinstance(function, Mixture):
        return {name: rounded(weight, 12) for name, weight in zip(_names(function), function.weights, strict=True)}
    given = {b.name: _alone(component, (*path, "branches", row, "p")) for row, b in enumerate(function.branches)}
    others = [p for p in given.values() if p != REMAINDER]
    rest = rounded(left_over(others), 12) if all(isinstance(p, float) for p in others) else REMAINDER
    return {
        name: rest if p == REMAINDER else rounded(p, 12) if isinstance(p, float) else p for name, p in given.items()
    }


def _names(mixture: Mixture) -> list[str]:
    names = [getattr(part, "name", "") for part in mixture.functions]
    return names if all(names) else [f"Case {row}" for row in range(1, len(names) + 1)]


def _mixture_by(mixture: Mixture, state: State, shared: dict[str, Any]) -> ByState:
    rows = {name: row for row, name in enumerate(_names(mixture))}
    functions = [mixture.functions[rows[name]] for name in shared]
    if len(state.outcomes) > len(shared):
        rest = [row for name, row in rows.items() if name not in shared]
        parts, weights = [mixture.functions[row] for row in rest], shares_of([mixture.weights[row] for row in rest])
        functions.append(parts[0] if len(parts) == 1 else Mixture(functions=parts, weights=weights))
    return ByState(**{field: getattr(mixture, field) for field in SHARED}, state=state.name, functions=functions)


def _tree_by(tree: EventTree, state: State, shared: dict[str, Any]) -> EventTree:
    """A shared branch is certain in its own outcome. Any other keeps its share of what those leave over."""
    branches: list[Branch] = []
    for branch in tree.branches:
        if branch.p == REMAINDER:
            branches.append(branch)
        elif branch.name in shared:
            branches.append(branch.replace(p=_certain_in(state, branch.name)))
        elif isinstance(branch.p, float) and all(isinstance(p, float) for p in shared.values()):
            left = left_over(list(shared.values()))
            given = [*[0.0] * len(shared), min(rounded(branch.p / left, 12), 1) if left else 0.0][: len(state.outcomes)]
            branches.append(branch.replace(p=ByState(state=state.name, functions=given)))
        else:
            raise InputError(f"{shown(branch.name)} has an uncertain or varying share. Make it the remainder first.")
    fixed = [branch.p for branch in tree.branches if isinstance(branch.p, float)]
    if len(fixed) == len(branches) and left_over(fixed) <= 1e-6:
        branches[-1] = branches[-1].replace(p=REMAINDER)
    return tree.replace(branches=branches)


# A reference or a link under several parts of a gate


def _one_event(component: Component, paths: Sequence[Path], name: str) -> tuple[State, dict[Path, Any]]:
    """Each copy, and whatever a copy refers to, is certain when the event happens and impossible otherwise."""
    references = References({mode.name: mode.response for mode in component.modes})
    rows = {mode.name: row for row, mode in enumerate(component.modes)}

    def probability_at(path: Path) -> Path:
        return (*path, "p") if isinstance(at(component, path), Branch) else path

    places, origins = list(map(probability_at, paths)), []
    for place in places:
        if isinstance(reference := at(component, place), Reference):
            mode, within = references.find(reference, component.modes[int(place[1])].name)
            places.append(probability_at(("modes", rows[mode], "response", *within)))
        else:
            origins.append(_alone(component, place))
    if len(set(origins)) > 1 or origins[0] == REMAINDER:
        raise InputError(f"The copies of {shown(name)} do not state one probability, so they are not one event.")
    state = State(name=name, outcomes=["Happens", "Does not happen"], p=[origins[0], REMAINDER])
    parts: dict[Path, Any] = {}
    for place in places:
        old = at(component, place)
        factor = old.factor if isinstance(old, Reference) else 1
        parts[place] = _certain_in(state, "Happens").replace(name=getattr(old, "name", ""), factor=factor)
    return state, parts
