"""The list of a study's parts, by which the builder's pages are reached."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path as File
from typing import Any, NamedTuple

import traitlets

from damrisk_nb.model.addresses import at
from damrisk_nb.model.components import Cascade, Component
from damrisk_nb.model.roles import Path
from damrisk_nb.model.study import Study

from ..base import Control, script
from ..inputs.form import STYLES
from .places import MOVES, Place


class _Entry(NamedTuple):
    place: Place
    label: str
    style: str = "page"
    level: int = 0
    note: str = ""
    name: str = ""  # for a screen reader, where the label does not say it all


class Outline(Control):
    """Calls ``on_pick`` with a place. The pages "add component" and "add mode" ask for a new part.

    "move up" and "move down" ask to move the part that is shown.
    """

    _esm = script(File(__file__).with_suffix(".js"))
    _css = STYLES + File(__file__).with_name("study.css").read_text(encoding="utf-8")

    entries = traitlets.List(traitlets.Dict()).tag(sync=True)
    selected = traitlets.Unicode().tag(sync=True)

    def __init__(self, on_pick: Callable[[Place], Any]) -> None:
        super().__init__()
        self._go = on_pick
        self.places: dict[str, Place] = {}

    def show(self, study: Study, place: Place, shares: Mapping[tuple[str, str], float]) -> None:
        """List a study. ``shares`` holds each mode's part of the risk, by the names of its component and itself."""
        entries = [_Entry(Place("study"), "Study"), _Entry(Place("hypotheses"), "Hypotheses"), _heading("Components")]
        if place.in_list and len(at(study, place.path[:-1])) > 1:
            entries += [
                _Entry(Place(page), arrow, page.replace(" ", "-"), name=page.capitalize())
                for page, arrow in zip(MOVES, "↑↓", strict=True)
            ]
        for row, component in enumerate(study.components):
            entries += _component(component, ("components", row), 0, place, shares)
        entries += [
            _Entry(Place("add component"), "+ Add component", "add", name="Add component"),
            _heading("Judging the risk"),
            *(_Entry(Place(page.lower()), page) for page in ("System", "Guideline", "Alternatives")),
            _Entry(Place("what if"), "What-if sliders"),
            _Entry(Place("results"), "Results"),
        ]
        self.places = {entry.place.key: entry.place for entry in entries if entry.style != "heading"}
        with self.hold_sync():
            self.selected = place.key
            self.entries = [
                {"key": place.key, "label": label, "style": style, "level": level, "note": note, "name": name or label}
                for place, label, style, level, note, name in entries
            ]

    def rescue_focus(self) -> None:
        self.send({"type": "rescue"})

    def pick(self, name: str) -> None:
        """Click an entry as the user would, by its accessible name."""
        self._on_pick(next(entry["key"] for entry in self.entries if entry["name"] == name))

    def _on_pick(self, key: str) -> None:
        if key in self.places:
            self._go(self.places[key])


def _heading(label: str) -> _Entry:
    return _Entry(Place("heading", (label,)), label, "heading")


def _component(
    component: Component, path: Path, level: int, place: Place, shares: Mapping[tuple[str, str], float]
) -> Iterator[_Entry]:
    label = f"Upstream: {component.name}" if level else component.name
    yield _Entry(Place("component", path), label, "component", level)
    if isinstance(component.hazard, Cascade):
        yield from _component(component.hazard.upstream, (*path, "hazard", "upstream"), level + 1, place, {})
    for row, mode in enumerate(component.modes):
        share = shares.get((component.name, mode.name))
        note = "" if share is None else "<1%" if 0 < share < 0.005 else f"{share:.0%}"
        yield _Entry(Place("mode", (*path, "modes", row)), mode.name, "mode", level + 1, note)
    if not component.modes or path in (place.path, place.path[:-2]):
        yield _Entry(Place("add mode", path), "+ Add mode", "add", level + 1, name=f"Add mode to {component.name}")
