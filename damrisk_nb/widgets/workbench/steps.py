"""The workbench's steps. Each one's code is imported when it is first opened."""

from collections.abc import Callable
from typing import NamedTuple

from damrisk_nb.model import InputError, Study

from ..base import Editor, Html, Panel, Stack, Task, close_tree, notice, say
from ..base.callbacks import explain
from ..base.control import walk
from ..base.layout import Widget
from ..base.panel import Host


def _screen(study: Study) -> Panel:
    from damrisk_nb.screening import Register

    from ..screening import Screening

    return Screening(Register(name=study.name, modes=()), toolbar=False)


def _build(study: Study) -> Panel:
    from ..study import StudyBuilder

    return StudyBuilder(study, toolbar=False)


def _trees(study: Study) -> Panel:
    from ..tree import EventTreeBuilder

    return EventTreeBuilder(study, toolbar=False)


def _hill(study: Study) -> Panel:
    from ..hill import HillWorksheet

    return HillWorksheet(study, toolbar=False)


def _elicit(study: Study) -> Panel:
    from ..elicitation import Elicitation

    return Elicitation()


def _sliders(study: Study) -> Panel:
    from ..sensitivity import SensitivitySliders

    return SensitivitySliders(study, toolbar=False)


def _briefing(study: Study) -> Panel:
    from ..briefing import Briefing

    return Briefing(study)


def _report(study: Study) -> Panel:
    from .report import ReportStep

    return ReportStep(study)


class Step(NamedTuple):
    make: Callable[[Study], Panel]
    needs_modes: bool = True
    sheet_lasts: bool = True  # whether what it holds beside the study still means something once the study changes


STEPS = {
    "Screen": Step(_screen, needs_modes=False),
    "Build": Step(_build, needs_modes=False),
    "Trees": Step(_trees),
    "Hill": Step(_hill),
    "Elicit": Step(_elicit),
    "Sliders": Step(_sliders, sheet_lasts=False),
    "Briefing": Step(_briefing),
    "Report": Step(_report),
}
_NO_MODES = "This step needs a failure mode. Promote one under Screen, or add one under Build."


class Sheet(NamedTuple):
    """What a step's editor holds beside a study, as text. It is empty if the editor holds just the study."""

    text: str = ""
    study: Study | None = None  # that it was shown with; None if that is the present one
    edited: bool = False  # by the user, so that it is worth saving


class StepView(Stack):
    """One step's page, made when it is first seen, and brought up to date by ``refresh`` only while it is seen."""

    _classes = ("dr-step",)
    children: tuple[Widget, ...]

    def __init__(self, step: Step, host: Host) -> None:
        super().__init__()
        self.step, self._host = step, host
        self.page: Panel | None = None
        self.sheet: Sheet | None = None  # what the page is to hold
        self.showing = False  # whether a change to the page is the workbench's own doing
        self._held = Sheet()  # what it does hold
        self._notice = Html()
        self._paused: list[Task] = []

    def refresh(self) -> None:
        study = self._host.value
        self.showing = True
        try:
            if self.step.needs_modes and not any(component.modes for component in study.components):
                self._show_notice(_NO_MODES, "info")
            else:
                self._show(study)
        except Exception as error:  # the study is still the study, and the other steps can mend it
            self._show_notice(explain(error), "warning")
        finally:
            self.showing = False

    def pause(self) -> None:
        """Stop the work of a step that is out of sight and out of date, which would only slow the one in view."""
        for task in walk(self):
            if isinstance(task, Task) and task.resumable and task.running:
                task.pause()
                self._paused.append(task)

    def resume(self) -> None:
        """Go on with the paused work, where no newer work has taken its place."""
        while self._paused:
            self._paused.pop().resume()

    def note_edit(self, page: Editor) -> None:
        """The user has changed what the page holds beside the study."""
        self.sheet = self._held = Sheet(self._text(), self._host.value, edited=page.holds_own_work())

    def discard(self) -> None:
        """Drop the page, with all that it remembers of its study."""
        page, self.page, self.sheet, self.children = self.page, None, None, ()
        if page:
            page.host = None
            close_tree(page)  # which ends its work

    def _show(self, study: Study) -> None:
        if self.page is None:
            page = self.step.make(study)
            page.join(self._host)
            self.page, self._held = page, Sheet()
            page.show_study(study)
            self._held = Sheet(self._text(), study)
        page, wanted = self.page, self.sheet or self._held
        if isinstance(page, Editor):
            page.travelling = getattr(self._host, "travelling", False)
        try:
            if isinstance(page, Editor) and wanted.text != self._held.text:
                self._put_back(page, wanted, study)
            before = self._text()
            if self._held.study is not study:
                page.show_study(study)
        finally:
            if isinstance(page, Editor):
                page.travelling = False
        text = self._text()
        self.sheet = self._held = Sheet(text, study, wanted.edited and text == before)
        self.children = (page,)

    def _put_back(self, page: Editor, sheet: Sheet, study: Study) -> None:
        then = (sheet.study or study) if sheet.text else study
        if self._held.study is not then:
            page.show_study(then)
            self._held = self._held._replace(study=then)
        try:
            page.value = page.parse(sheet.text) if sheet.text else study
        except InputError as error:
            say(f"What this step held no longer fits the study. {error}", "warning")

    def _text(self) -> str:
        page = self.page
        if not isinstance(page, Editor) or page.value is page.edited_study():
            return ""
        return page.draft(page.value)

    def _show_notice(self, text: str, kind: str) -> None:
        self._notice.show(notice(text, kind))
        self.children = (self._notice,)
