"""What is unfinished or broken in a study that is valid all the same."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from damrisk_nb.editing.study_edits import at
from damrisk_nb.model.addresses import path_of
from damrisk_nb.model.components import Cascade, Component, Mode, placeholders_in
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import Composite, Table
from damrisk_nb.model.numbers import format_exact
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import Branch, EventTree
from damrisk_nb.model.values import stated

from ..inputs import Context
from ..inputs.starters import HAZARD, starter
from .page import readable


def new_component() -> Component:
    return Component(name="New component", hazard=HAZARD, modes=())


def new_mode(component: Component) -> Mode:
    """A mode that adds no risk until it is given numbers."""
    blank = starter("table", "response", Context(component))
    return Mode(name="New mode", response=blank, consequence=blank)


def unfinished(study: Study) -> Iterator[str]:
    """The parts that still hold what the builder put in them."""
    for component in study.components:
        hazard = component.hazard
        while isinstance(hazard, Cascade):
            hazard = hazard.upstream.hazard
        if isinstance(hazard, Table) and (hazard.x, hazard.y) == (HAZARD.x, HAZARD.y):
            yield f"{shown(component.name)} still has the placeholder hazard curve."
        for mode in component.modes:
            if missing := [field for field in ("response", "consequence") if _is_blank(getattr(mode, field))]:
                yield f"{shown(mode.name)} still has a {' and a '.join(missing)} of 0 at every load."
            if invented := placeholders_in(mode):
                yield invented


def off_the_hazard(study: Study) -> Iterator[str]:
    """The tables that share no load with their hazard, as after a change of datum or unit."""
    for component in study.components:
        if not (peaks := _span(component.hazard)):
            continue
        for mode in component.modes:
            for field in ("response", "consequence"):
                function = getattr(mode, field)
                loads = _span(function)
                if loads and len(set(function.y)) > 1 and (loads[0] > peaks[1] or loads[1] < peaks[0]):
                    own, theirs = (" to ".join(map(format_exact, span)) for span in (loads, peaks))
                    yield (
                        f"The {field} of {shown(mode.name)} is given at loads from {own}, but its hazard runs from "
                        f"{theirs}. Check the unit and the datum."
                    )


def broken(study: Study) -> Iterator[str]:
    """The alternatives and what-if sliders that no longer fit the study."""
    for alternative in study.alternatives:
        if problem(study, alternative.changes):
            yield f"The alternative {shown(alternative.name)} does not fit the study. Correct it under Alternatives."
    for address in study.what_if:
        try:
            study.get(address)
        except InputError:
            yield f"The what-if slider for {readable(address)} leads nowhere. Remove it under What-if sliders."


def problem(study: Study, changes: Any) -> str:
    """Why some changes cannot be made to a study, or nothing."""
    try:
        study.with_changes(changes)
    except InputError as error:
        return str(error)
    return ""


def renumbered(old: Study, new: Study) -> Iterator[str]:
    """The addresses that count rows in a list whose length has just changed, and so may now name another row."""
    users = [("A what-if slider", address) for address in new.what_if]
    users += [(f"The alternative {shown(a.name)}", address) for a in new.alternatives for address in a.changes]
    for user, address in users:
        with suppress(InputError):
            before, after = path_of(old, address), path_of(new, address)
            for depth, (was, step) in enumerate(zip(before, after, strict=False)):
                if isinstance(step, int) and isinstance(was, int):
                    rows, now = at(old, before[:depth]), at(new, after[:depth])
                    if (
                        len(rows) != len(now)
                        and not getattr(now[step], "name", "")
                        and rows[: was + 1] != now[: was + 1]
                    ):
                        yield f"{user} names {readable(address)}, and those rows have moved. Check it."


def _is_blank(function: Any) -> bool:
    """Whether it is a table of zeros, or what such a table becomes when another kind is chosen."""
    if isinstance(function, Composite):
        return all(part == 0 or _is_blank(part) for part in function.functions)
    if isinstance(function, EventTree):
        return all(_gives_nothing(branch) for branch in function.branches)
    return isinstance(function, Table) and all(value == 0 for value in function.y)


def _gives_nothing(branch: Branch) -> bool:
    return not branch.branches and (branch.p == 0 if branch.breach else _is_blank(branch.consequence))


def _span(function: Any) -> tuple[float, float] | None:
    """The first and last load of a table that is read against the load itself."""
    if isinstance(function, Table) and not function.axis and not function.shift:
        return stated(function.x[0])[0], stated(function.x[-1])[0]
    return None
