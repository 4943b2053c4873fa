"""What is unfinished or broken in a study that is valid all the same."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from damrisk_nb.model.addresses import path_of
from damrisk_nb.model.components import Cascade, Component, Mode
from damrisk_nb.model.editing import at
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import Table
from damrisk_nb.model.study import Study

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
    return isinstance(function, Table) and all(value == 0 for value in function.y)
