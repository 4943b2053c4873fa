"""The study builder: an outline, the page of one part, and the results."""

from functools import partial
from typing import Any

from damrisk_nb.files.study import read_study
from damrisk_nb.model.addresses import at
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.study import Study

from ..base import Button, Editor, Html, Row, Stack, about, computations_in, markup, notice, served_study, set_visible
from ..base.waiting import discard_waiting
from ..inputs import Slot
from . import reminders
from .alternatives import AlternativesPage, WhatIfPage
from .components import ComponentPage, ModePage
from .dependence import SystemPage
from .outline import Outline
from .places import HOME, Place, readable
from .results import ResultsPage
from .session import Session
from .settings import GuidelinePage, StudyPage
from .states import HypothesesPage
from .summary import Summary
from .wide import TreePage, WorksheetPage

_PAGES: dict[str, Any] = {
    "study": StudyPage,
    "hypotheses": HypothesesPage,
    "component": ComponentPage,
    "mode": ModePage,
    "system": lambda session, _: SystemPage(session, ("system",)),
    "guideline": GuidelinePage,
    "alternatives": AlternativesPage,
    "what if": WhatIfPage,
    "results": ResultsPage,
    "tree": TreePage,
    "worksheet": WorksheetPage,
}


class StudyBuilder(Editor):
    """Builds a whole study without code, with its risk in view.

    Parameters
    ----------
    study : Study, optional
        The study to edit. The default is the one that was given to ``damrisk app``, or else the example dam.
    toolbar : bool
        Whether to show the title, Undo, Redo, New, Open, Download and Show Python.

    Attributes
    ----------
    value : Study
        The last good study. It can be read, assigned and observed.

    Examples
    --------
    >>> builder = dr.widgets.StudyBuilder(dr.example())
    >>> builder.value = builder.value.with_changes({"Flood/hazard/factor": 2})
    >>> builder.undo()
    >>> builder.value == dr.example()
    True
    """

    def __init__(self, study: Study | None = None, *, toolbar: bool = True) -> None:
        super().__init__(served_study() if study is None else study, toolbar=toolbar)
        self.add_class("dr-study")
        self._titled = toolbar
        self.session = Session(self.value, self.edit, self._show_move, self._show_results)
        self._outline, self._page, self._wide, self._banner = Outline(self.session.go), Slot(), Slot(), Slot()
        self._summary = Summary(self.session.calculation, self.session.make_state)
        self._banner.add_class("dr-banner")
        self._desk = Stack(self._outline, self._page, self._summary).add_class("dr-desk")
        tools = self.toolbar.children
        self.toolbar.children = (*tools[:3], Button("New", self._start_afresh), *tools[3:])  # beside Open
        self._progress = Stack()  # shows the analysis's progress while the summary is out of sight
        self.set_body(self._banner, self._desk, self._progress, self._wide)
        self.render()

    def check(self, value: Any) -> Study:
        if not isinstance(value, Study):
            raise InputError(f"StudyBuilder edits a Study, not a {type(value).__name__}.")
        return value

    def read(self, name: str, data: bytes) -> Study:
        return read_study(data, name)

    def open_file(self, name: str, data: bytes) -> None:
        super().open_file(name, data)
        self.session.go_home()

    def turn_to_study(self, study: Study) -> None:
        self.session.go_home()
        super().turn_to_study(study)

    def render(self) -> None:
        session = self.session
        session.show(self.value)
        self.set_title(self.value.name if self._titled else "")
        self._banner.fill((session.alternative, *session.misfits()) if session.alternative else None, self._make_banner)
        wide = session.wide_place != HOME
        set_visible(self._desk, not wide)
        set_visible(self.toolbar, session.wide_place.page != "worksheet")  # which has its own
        self._progress.children = (session.calculation.analysis,) if wide else ()
        for computation in computations_in(self._page) if wide else ():
            computation.pause()
        if not wide:
            self._wide.fill(None, Html)
        self._show_results()

    def _show_move(self) -> None:
        self.render()
        if self.session.wide_place == HOME:
            for computation in computations_in(self._page):
                computation.resume()
            self._outline.rescue_focus()

    def _show_results(self) -> None:
        session = self.session
        self._outline.show(session.shown, session.place, session.calculation.shares())
        if session.wide_place != HOME:
            return self._show_page(self._wide, session.wide_place)
        self._show_page(self._page, session.place)
        others = [*reminders.off_the_hazard(session.shown), *reminders.broken(self.value)]
        self._summary.show(list(reminders.unfinished(session.shown)), others, list(reminders.traps(session.shown)))

    def _show_page(self, slot: Slot, place: Place) -> None:
        """A page that keeps its place, in a list of the same length, is about the same part under any name."""
        session = self.session
        key = place, session.alternative, len(at(session.shown, place.path[:-1])) if place.in_list else 0
        subject = session.subject(place.path, "" if place.path else place.page.capitalize())
        with about(slot, subject, renamed=key == slot.key):
            slot.fill(key, partial(_PAGES[place.page], session, place.path)).refresh()

    def _start_afresh(self) -> None:
        new = Study(name="New study", components=())
        self.session.go_home()
        if not self.share_new(new):
            self.edit(new)
        discard_waiting(self)

    def _make_banner(self) -> Row:
        words = "Editing the alternative <b>{}</b>. Each change is recorded in it, and the study itself stays as it is."
        text = markup(words, self.session.alternative)
        if misfits := self.session.misfits():
            words = " These changes do not fit, and are left out until you give them anew or remove them: {}."
            text += markup(words, "; ".join(map(readable, misfits)))
        done = Button("Done", partial(self.session.go, Place("alternatives")), primary=True)
        return Row(Html(notice(text, "warning")).add_class("dr-grow"), done).add_class("dr-level")
