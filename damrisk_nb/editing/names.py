"""Keeps whatever names a part of a study on that part, when it is renamed or moved."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from damrisk_nb.model.addresses import Path, at, join
from damrisk_nb.model.base import Model
from damrisk_nb.model.components import Cascade, Component
from damrisk_nb.model.errors import FieldError, InputError, shown
from damrisk_nb.model.functions import LoadFunction, Reference
from damrisk_nb.model.references import References
from damrisk_nb.model.roles import nested
from damrisk_nb.model.states import ByState
from damrisk_nb.model.trees import Branch, EventTree

from .paths import components_in, lies_in, models_in
from .tracing import Trace

Tracer = Callable[[Path], Trace | None]
Place = tuple[str, Path]  # a mode, and a path within its response

# For each list of named parts, the fields that hold one of its names.
_NAMED_IN_STUDY = {"measures": ("measures", "measure"), "hypotheses": ("state",)}
_NAMED_IN_COMPONENT = {
    "transforms": ("axis", "top_axis"),
    "states": ("state", "axis", "top_axis"),
    "shared_losses": ("loss",),
}


def destination(tracer: Tracer, path: Path) -> Path | None:
    """Where a part is now, if it is still there."""
    found = tracer(path)
    return found.new if found and found.old == path else None


def corrections(old: Model, draft: Model, tracer: Tracer, links: Mapping[Path, Path]) -> dict[Path, Any]:
    """What else must change in a draft, so that every name and matrix in it means what it did before the edit."""
    found: dict[Path, Any] = {}
    if isinstance(old, EventTree):
        return dict(_references(old, draft, {"": ()}, {"": ()}, tracer, links))
    for field, users in _NAMED_IN_STUDY.items():
        if names := _new_names(old, draft, (field,), tracer):
            found |= _renamed_uses(models_in(draft), users, names)
    for path, component in components_in(old):
        here = destination(tracer, path)
        if here is None or at(draft, here) is component:
            continue
        for field, users in _NAMED_IN_COMPONENT.items():
            if names := _new_names(old, draft, (*path, field), tracer):
                found |= _renamed_uses(_readers(draft, here), users, names)
        before, after = _responses(component, path), _responses(at(draft, here), here)
        if len(after) == len(at(draft, here).modes):  # or else two have one name, which the component will refuse
            found |= _references(old, draft, before, after, tracer, links)
    for items, matrix in matrices(old):
        here = destination(tracer, matrix)
        if here and (rows := old_rows(old, draft, items, tracer)) is not None and at(draft, here) == at(old, matrix):
            found[here] = _rearranged(at(old, matrix), rows)
    for outcomes, functions in by_outcome(old):
        here = destination(tracer, functions)
        if here and (rows := old_rows(old, draft, outcomes, tracer)) and at(draft, here) == at(old, functions):
            found[here] = for_outcomes(at(old, functions), rows)
    return found


# Plain names


def _new_names(old: Model, draft: Model, items: Path, tracer: Tracer) -> dict[str, str]:
    places = ((item.name, destination(tracer, (*items, row))) for row, item in enumerate(at(old, items)))
    return {name: at(draft, here).name for name, here in places if here and at(draft, here).name != name}


def _renamed_uses(
    models: Iterator[tuple[Path, Model]], fields: tuple[str, ...], names: Mapping[str, str]
) -> Iterator[tuple[Path, Any]]:
    for path, model in models:
        for field in fields:
            used = getattr(model, field, None)
            if isinstance(used, tuple) and any(name in names for name in used):
                yield (*path, field), tuple(names.get(name, name) for name in used)
            elif isinstance(used, str) and used in names:
                yield (*path, field), names[used]


def _readers(study: Model, path: Path) -> Iterator[tuple[Path, Model]]:
    """The parts that use the names of the component at a path. A cascade's curves use those of its upstream dam."""
    component = at(study, path)
    through = [(*path, "hazard", field) for field in ("upstream", "breach", "no_breach")]
    for place, model in models_in(component, path):
        if not (isinstance(component.hazard, Cascade) and any(lies_in(place, part) for part in through)):
            yield place, model
    if isinstance(cascade := at(study, path[:-1]), Cascade):
        for field in ("breach", "no_breach"):
            yield from models_in(getattr(cascade, field), (*path[:-1], field))


# References


def references_in(function: Any) -> Iterator[tuple[Path, Reference]]:
    parts = nested(function, "response")
    return ((path, part) for path, part, role in parts if isinstance(part, Reference) and role == "response")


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
    raise InputError(f"A reference could not tell {shown(names[-1])} from another of that name. Rename one.")


def _responses(component: Component, path: Path) -> dict[str, Path]:
    return {mode.name: (*path, "modes", row, "response") for row, mode in enumerate(component.modes)}


def _references(
    old: Model,
    draft: Model,
    before: Mapping[str, Path],
    after: Mapping[str, Path],
    tracer: Tracer,
    links: Mapping[Path, Path],
) -> Iterator[tuple[Path, Reference]]:
    """The references that would lose their targets, or find others, each written anew."""
    responses = {mode: at(draft, root) for mode, root in after.items()}
    was, now = References({mode: at(old, root) for mode, root in before.items()}), References(responses)
    old_modes = {destination(tracer, root): mode for mode, root in before.items()}

    def target(path: Path, reference: Reference, mode: str) -> Path | None:
        try:
            owner, within = was.find(reference, old_modes.get(after[mode], mode))
        except FieldError:
            return None  # it came with this edit
        if tracer(before[owner] + within) is None:
            user = shown(at(draft, path[:-1]).name if path[-1:] == ("p",) else mode)
            user += f" in {shown(mode)}" if path[-1:] == ("p",) and mode != owner else ""
            source = at(old, before[owner] + within).name if within else owner
            raise InputError(f"{user} takes its probability from {shown(source)}. Give it one of its own first.")
        return destination(tracer, before[owner] + within)

    for mode, root in after.items():
        for within, reference in references_in(responses[mode]):
            here = links.get(root + within) or target(root + within, reference, mode)
            if here is None:
                continue
            place = next((name, here[len(start) :]) for name, start in after.items() if lies_in(here, start))
            with suppress(FieldError):
                if now.find(reference, mode) == place:
                    continue
            other = place[0] if reference.mode or place[0] != mode else ""
            aimed = reference.replace(mode=other)
            with suppress(FieldError):
                if now.find(aimed, mode) == place:
                    yield root + within, aimed
                    continue
            yield root + within, aimed.replace(branch=shortest_name(now, responses[place[0]], place))


# Lists that run beside another


def by_outcome(study: Model) -> Iterator[tuple[Path, Path]]:
    """The paths of each state's or hypothesis's outcomes, and of each list of functions for them."""
    hypotheses = {each.name: ("hypotheses", row) for row, each in enumerate(at(study, ("hypotheses",)))}
    for start, component in components_in(study):
        owners: dict[str, Path] = {
            **hypotheses,
            **{s.name: (*start, "states", r) for r, s in enumerate(component.states)},
        }
        for path, function, _ in component.functions() if owners else ():
            if isinstance(function, ByState):
                yield (*owners[function.state], "outcomes"), (*start, *path, "functions")


def for_outcomes(functions: Sequence[Any], rows: Sequence[int | None]) -> tuple[Any, ...]:
    """The functions of some old outcomes. A new outcome starts with a copy of the last one's."""
    copy = functions[-1].replace(name="") if isinstance(functions[-1], LoadFunction) else functions[-1]
    return tuple(copy if row is None else functions[row] for row in rows)


def matrices(study: Model) -> Iterator[tuple[Path, Path]]:
    """The paths of each list whose items have a correlation matrix, and of that matrix."""
    pairs: list[tuple[Path, Path]] = [(("components",), ("system", "dependence"))]
    pairs += [((*path, "modes"), (*path, "combination", "dependence")) for path, _ in components_in(study)]
    return ((items, matrix) for items, matrix in pairs if isinstance(at(study, matrix), tuple))


def old_rows(old: Model, draft: Model, items: Path, tracer: Tracer) -> list[int | None] | None:
    """The row that each item of a list had before the edit, or None if the list is as it was."""
    if (owner := destination(tracer, items[:-1])) is None:
        return None
    here = (*owner, items[-1])
    sources = {destination(tracer, (*items, row)): row for row in range(len(at(old, items)))}
    rows = [sources.get((*here, row)) for row in range(len(at(draft, here)))]
    return None if rows == list(range(len(at(old, items)))) else rows


def _rearranged(matrix: tuple[tuple[float, ...], ...], rows: list[int | None]) -> Any:
    """A new item starts independent of the others."""
    if len(rows) < 2:
        return "independent"
    return tuple(
        tuple(float(a == b) if i is None or j is None else matrix[i][j] for b, j in enumerate(rows))
        for a, i in enumerate(rows)
    )
