"""What is unfinished or broken in a study that is valid all the same."""

from collections.abc import Iterator
from typing import Any

from damrisk_nb.editing.following import misfit
from damrisk_nb.editing.paths import components_in
from damrisk_nb.editing.placeholders import unmarked
from damrisk_nb.editing.starters import HAZARD
from damrisk_nb.model.addresses import Path, path_of
from damrisk_nb.model.components import is_placeholder, placeholders_in
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import Composite, Table
from damrisk_nb.model.lookalikes import Lookalike, lookalikes
from damrisk_nb.model.numbers import format_exact
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import Branch, EventTree
from damrisk_nb.model.values import stated

from .places import readable


def unfinished(study: Study) -> Iterator[str]:
    """The parts that still hold what the builder put in them."""
    for _, component in components_in(study):
        hazard = component.hazard
        if is_placeholder(hazard) or hazard == unmarked(HAZARD):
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


def traps(study: Study) -> Iterator[tuple[Path, Lookalike]]:
    """What looks like one event that was entered in several places, with the path of its component."""
    return ((path, found) for path, component in components_in(study) for found in lookalikes(component))


def broken(study: Study) -> Iterator[str]:
    """The alternatives and what-if sliders that no longer fit the study."""
    for alternative in study.alternatives:
        if misfit(study, alternative.changes):
            yield f"The alternative {shown(alternative.name)} does not fit the study. Correct it under Alternatives."
    for address in study.what_if:
        try:
            path_of(study, address)
        except InputError:
            yield f"The what-if slider for {readable(address)} leads nowhere. Remove it under What-if sliders."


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
