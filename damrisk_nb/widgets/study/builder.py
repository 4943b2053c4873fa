"""The study builder: an outline, the page of one part, and the results."""

from collections.abc import Hashable
from functools import partial
from typing import Any

from damrisk_nb.editing import study_edits
from damrisk_nb.editing.differences import differences
from damrisk_nb.files.study import read_study
from damrisk_nb.model.components import Component, Mode
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.roles import Path
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import EventTree

from ..base import Button, Editor, Html, Row, Stack, markup, notice, say, served_study, set_visible
from ..base.errand import errands_in
from ..inputs import Slot
from ..inputs.form import within
from . import reminders
from .alternatives import AlternativesPage, WhatIfPage
from .calculation import Calculation
from .components import ComponentPage, ModePage
from .dependence import SystemPage
from .outline import MOVES, Outline, Place
from .results import ResultsPage
from .settings import GuidelinePage, StudyPage
from .summary import Summary
from .wide import TreePage, WorksheetPage

_PAGES: dict[str, Any] = {
    "study": StudyPage,
    "component": ComponentPage,
    "mode": ModePage,
    "system": lambda builder, _: SystemPage(builder, ("system",)),
    "guideline": GuidelinePage,
    "alternatives": AlternativesPage,
    "what if": WhatIfPage,
    "results": ResultsPage,
    "tree": TreePage,
    "worksheet": WorksheetPage,
}
_EDITS = {"component": Component, "mode": Mode, "tree": EventTree, "worksheet": Component}
_HOME = Place("study")


class StudyBuilder(Editor):
    """Builds a whole ``Study``, with its risk in view. ``value`` is always the last good study."""

    def __init__(self, study: Study | None = None, *, toolbar: bool = True) -> None:
        super().__init__(served_study() if study is None else study, toolbar=toolbar)
        self.add_class("dr-study")
        self.shown: Study = self.value  # what the pages edit: the study, or one of its alternatives
        self.last_alternative = 0
        self._alternative = ""
        self._place, self._wide_place = _HOME, _HOME
        self._outline, self._page, self._wide, self._banner = Outline(self.go), Slot(), Slot(), Slot()
        self.calculation = Calculation(self._show_results)
        self._summary = Summary(self.calculation)
        self._banner.add_class("dr-banner")
        self._desk = Stack(self._outline, self._page, self._summary).add_class("dr-desk")
        tools = self._toolbar.children
        self._toolbar.children = (*tools[:3], Button("New", self._start_afresh), *tools[3:])  # beside Open
        self._waiting = Stack()  # shows the analysis's progress while the summary is out of sight
        self.set_body(self._banner, self._desk, self._waiting, self._wide)
        self.render()

    def check(self, value: Any) -> Study:
        if not isinstance(value, Study):
            raise InputError(f"StudyBuilder edits a Study, not a {type(value).__name__}.")
        return value

    def read(self, name: str, data: bytes) -> Study:
        return read_study(data, name)

    def open_file(self, name: str, data: bytes) -> None:
        super().open_file(name, data)
        self._alternative = ""
        self.go(_HOME)

    def render(self) -> None:
        before, self.shown = self.shown, self._case()
        self.set_title(self.value.name)
        self._banner.fill(self._alternative or None, self._make_banner)
        while not self._exists(self._place):
            self._place = Place("component", self._place.path[:-2]) if self._place.path[2:] else _HOME
        outdated = self._wide_place.page == "worksheet" and self.shown != before  # it is a copy
        if outdated or not self._exists(self._wide_place):
            self._wide_place = _HOME
        self.calculation.start(self.shown, self._base() if self._alternative else None, self._alternative)
        wide = self._wide_place != _HOME
        set_visible(self._desk, not wide)
        self._waiting.children = (self.calculation.analysis,) if wide else ()
        set_visible(self._toolbar, self._wide_place.page != "worksheet")  # which has its own
        self._wide.fill(self._wide_place if wide else None, partial(self._build, self._wide_place))
        if wide:
            for errand in errands_in(self._page):
                errand.pause()
        else:
            self._page.fill(self._place, partial(self._build, self._place))
        self._show_results()

    # Moving about

    def go(self, place: Place) -> None:
        """Show a page, or add or move the part that it asks for."""
        if place.page == "add component":
            self.add(("components",), reminders.new_component())
        elif place.page == "add mode":
            self.add((*place.path, "modes"), reminders.new_mode(study_edits.at(self.shown, place.path)))
        elif place.page in MOVES:
            self._move(MOVES[place.page])
        else:
            if place.page in ("alternatives", "what if"):
                self._alternative = ""
            self.shown = self._case()
            self._page.fill(place, partial(self._build, place))  # first, so that a page that fails is never the present
            self._place, self._wide_place = place, _HOME
            self.render()
            self._outline.rescue_focus()

    def open_part(self, path: Path) -> None:
        """Open a tree or an upstream dam that lies within a function."""
        if isinstance(study_edits.at(self.shown, path), Component):
            self.go(Place("component", path))
        else:
            self.open_wide(Place("tree", path))

    def open_wide(self, place: Place = _HOME) -> None:
        """Give the whole width to the tree builder or the worksheet, or without a place go back."""
        if place != _HOME:
            self._wide.fill(place, partial(self._build, place))  # first, since it may refuse
        self._wide_place = place
        self.render()
        if place == _HOME:
            for errand in errands_in(self._page):
                errand.resume()
            self._outline.rescue_focus()

    def edit_alternative(self, name: str) -> None:
        """From now on, record each edit as a change of this alternative."""
        case = self.value.alternative(name)
        self.last_alternative = [alternative.name for alternative in self.value.alternatives].index(name)
        self._alternative = name
        self.go(Place("component", ("components", 0)) if case.components else _HOME)

    # Editing

    def apply(self, study: Study, merge: Hashable = None) -> None:
        """Take a new state of what the pages show."""
        before = self.value
        if self._alternative:
            study = study_edits.put(before, ("alternatives", self.last_alternative, "changes"), self._changes(study))
        self.edit(study, merge)
        for text in dict.fromkeys(reminders.renumbered(before, self.value)):
            say(text, "warning")

    def put(self, path: Path, value: Any, merge: Hashable = None) -> None:
        with within(*path):
            self.apply(study_edits.put(self.shown, path, value), merge)

    def add(self, path: Path, part: Component | Mode) -> None:
        """Add a component or a mode to the list at a path, and go to its page."""
        siblings = study_edits.at(self.shown, path)
        self.apply(study_edits.add(self.shown, path, part.replace(name=study_edits.free_name(part.name, siblings))))
        self.go(Place("mode" if isinstance(part, Mode) else "component", (*path, len(siblings))))

    def remove(self, path: Path) -> None:
        before, name = self.shown, study_edits.at(self.shown, path).name
        after = study_edits.remove(before, path)
        losers = [] if path[0] == "alternatives" else [a for a in before.alternatives if a not in after.alternatives]
        words = [f"The alternative {shown(alternative.name)} lost its changes to it." for alternative in losers]
        words += ["Its what-if sliders went with it."] * (after.what_if != before.what_if)
        if self._place.path == path:
            self._place = Place("component", path[:-2]) if path[2:] else _HOME
        self.apply(after)
        self._outline.rescue_focus()
        say(" ".join([f"Removed {shown(name)}.", *words, "Undo brings it back."]), "warning" if words else "info")

    def _move(self, step: int) -> None:
        page, path = self._place
        row = int(path[-1])
        if self._alternative:
            raise InputError("An alternative keeps the study's order. Press Done, and then move it.")
        if 0 <= row + step < len(study_edits.at(self.shown, path[:-1])):
            self.apply(study_edits.swap(self.shown, path[:-1], row, row + step))
            self.go(Place(page, (*path[:-1], row + step)))

    def _start_afresh(self) -> None:
        self._alternative = ""
        self.edit(Study(name="New study", components=()))
        self._revert_entries()
        self.go(_HOME)

    # Alternatives

    def _base(self) -> Study:
        return self.value.replace(alternatives=(), what_if=())

    def _case(self) -> Study:
        """The alternative being edited, for as long as the study has it and it fits."""
        if self._alternative:
            try:
                case = self.value.alternative(self._alternative).replace(what_if=())
            except InputError:
                self._alternative = ""
            else:
                self.last_alternative = [other.name for other in self.value.alternatives].index(self._alternative)
                return case
        return self.value

    def _changes(self, case: Study) -> dict[str, Any]:
        old = self.value.alternatives[self.last_alternative].changes
        return dict(old) if case == self.shown else differences(self._base(), case)

    def _make_banner(self) -> Row:
        words = "Editing the alternative <b>{}</b>. Each change is recorded in it, and the study itself stays as it is."
        done = Button("Done", partial(self.go, Place("alternatives")), primary=True)
        text = Html(notice(markup(words, self._alternative), "warning")).add_class("dr-grow")
        return Row(text, done).add_class("dr-level")

    # Showing

    def _exists(self, place: Place) -> bool:
        try:
            return isinstance(study_edits.at(self.shown, place.path), _EDITS.get(place.page, Study))
        except (AttributeError, IndexError, TypeError):
            return False

    def _build(self, place: Place) -> Any:
        return _PAGES[place.page](self, place.path)

    def _show_results(self) -> None:
        self._outline.show(self.shown, self._place, self.calculation.shares())
        if self._wide.view:
            self._wide.view.refresh()
        else:
            self._page.view.refresh()
            others = [*reminders.off_the_hazard(self.shown), *reminders.broken(self.value)]
            self._summary.show(list(reminders.unfinished(self.shown)), others)
