"""A single page, opened on the current study."""

from collections.abc import Callable, Hashable
from typing import Any

import traitlets

from damrisk_nb.model import InputError, Study
from damrisk_nb.model.errors import shown

from ..base import Editor, Html, Panel, Row, markup, served_study
from .badges import badges
from .my_studies import MyStudies
from .records import Work
from .saving import Save
from .steps import STEPS


class CurrentStudy(Panel):
    """Opens a page on the study that was last open in this browser, under a bar that names it.

    The page's changes to the study are saved under My studies, so the workbench and the other pages show them.

    Parameters
    ----------
    page : widget
        A page that was made on `served_study()`, or on nothing, such as ``StudyBuilder()``.

    Attributes
    ----------
    value : Study
        The current study. It is the served study until the browser has said which it holds.

    Examples
    --------
    >>> from damrisk_nb import widgets
    >>> widgets.CurrentStudy(widgets.StudyBuilder()).value == dr.example()
    True
    """

    _classes = ("dr-panel", "dr-host", "dr-scoped")
    keeps_history = False

    value = traitlets.Any()

    def __init__(self, page: Panel) -> None:
        self.page, self._showing, self._ready = page, False, False
        super().__init__(value=page.edited_study() or served_study())
        self._studies = MyStudies(self, self.value, resumes=True)
        self._name_line = Html().add_class("dr-grow")
        save = [Save(self._studies, self._show_name)] if self._studies.study_file.savable else []
        self.set_body(Row(self._name_line, self._studies, *save).add_class("dr-current"), page)
        page.join(self)
        self._ready = True
        self._show_name()

    @traitlets.validate("value")
    def _show(self, proposal: Any) -> Study:
        """The page sees a study first, so that one which it refuses is never the current one."""
        study = proposal.value
        if not isinstance(study, Study):
            raise InputError(f"The current study must be a Study, not {shown(study)}.")
        if self._ready and not self._showing:
            self._tell(self.page.show_study, study)
            if study != self.value:
                sheets = self._studies.work.sheets.items()
                lasting = {name: text for name, text in sheets if name not in STEPS or STEPS[name].sheet_lasts}
                self._studies.keep(Work(study, lasting))
            self._show_name()
        return study

    # What the page asks

    def edited_study(self) -> Study:
        return self.value

    def change_study(self, study: Study, merge: Hashable = None) -> None:
        self.value = study

    def add_study(self, study: Study) -> None:
        self._studies.add(study)

    def page_edited(self, page: Editor, merge: Hashable) -> None:
        study = page.edited_study()
        if not self._showing and study is not None and study != self.value:
            self.value = study

    def undo(self) -> None:
        """A single page keeps its own history."""

    redo = undo

    # What My studies asks

    def turn_to(self, work: Work) -> None:
        def turn(study: Study) -> None:
            try:
                self.page.turn_to_study(study)
            except InputError as error:
                raise InputError(f"This page cannot show {study.name}. {error}") from None
            self.value = study

        self._tell(turn, work.study)
        self._show_name()

    def follow(self, work: Work) -> None:
        if work.study != self.value:
            self.turn_to(work)

    def revise(self, work: Work) -> None:
        self.value = work.study

    def begin(self) -> None:
        self._show_name()

    def _tell(self, show: Callable[[Study], None], study: Study) -> None:
        self._showing = True
        try:
            show(study)
        finally:
            self._showing = False

    def _show_name(self) -> None:
        name = self._studies.work.study.name
        self._name_line.show(markup("Current study: <b>{}</b>{}", name, badges(self._studies)))
