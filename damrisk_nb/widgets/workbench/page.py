"""The workbench: every step on one study."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any, NamedTuple

from damrisk_nb.files.documents import kind_of
from damrisk_nb.files.study import read_study
from damrisk_nb.files.text import decode
from damrisk_nb.model import InputError, Study
from damrisk_nb.model.errors import one_of, shown

from ..base import Button, Editor, Html, Tabs, ask, markup, say, served_study, waiting_in
from ..base.served import under_voila
from ..base.waiting import revert_entries
from .address import Address
from .badges import badges
from .my_studies import MyStudies
from .records import Work
from .saving import Save
from .steps import STEPS, Sheet, StepView

FIRST_STEP = "Build"


class _State(NamedTuple):
    """What undo brings back, and the step that was in view."""

    study: Study
    sheets: Mapping[str, Sheet | None]
    step: str


class Workbench(Editor):
    """Takes one study from screening to its report, with one undo history, and saves it in the browser.

    Parameters
    ----------
    study : Study, optional
        The study to start on. Without one, the workbench opens on the study that was last open in this browser, or
        else on `served_study()`.

    Attributes
    ----------
    value : Study
        The study, with every step's changes. Assigning to it is an edit, which can be undone.
    step : str
        The step in view: "Screen", "Build", "Trees", "Hill", "Elicit", "Sliders", "Briefing" or "Report".

    Examples
    --------
    >>> from damrisk_nb import widgets
    >>> bench = widgets.Workbench(dr.example())
    >>> bench.value = bench.value.replace(name="Mill Creek Dam")
    >>> bench.step = "Trees"
    >>> bench.undo()
    >>> bench.value == dr.example()
    True
    """

    _classes = ("dr-panel", "dr-editor", "dr-host", "dr-workbench")
    keeps_history = True

    def __init__(self, study: Study | None = None) -> None:
        super().__init__(served_study() if study is None else study)
        self._studies = MyStudies(self, self.value, resumes=study is None or under_voila())
        self._views = {name: StepView(step, self) for name, step in STEPS.items()}
        self._turning = False  # to another study, which is no edit
        self._asked_step = ""  # by the address, before the browser has said which study it holds
        self._tabs = Tabs({name: partial(self._open_step, name) for name in STEPS}, "Steps", selected=FIRST_STEP)
        self._tabs.add_class("dr-steps").observe(self._show_step, "selected")
        self._address, self._elsewhere = Address(self._go), Html()
        self._tabs.set_tools(self._elsewhere, self._studies)
        _, undo, redo, *files = self.toolbar.children
        save = [Save(self._studies, self._show_name)] if self._studies.study_file.savable else []
        self.toolbar.children = (undo, redo, Button("New", self._start_afresh), *files, *save)
        self.set_body(self._tabs, self._address)
        self._show_step()
        self._show_name()

    @property
    def step(self) -> str:
        return self._tabs.selected

    @step.setter
    def step(self, name: str) -> None:
        self._tabs.selected = one_of("step", name, STEPS)

    @property
    def page(self) -> Any:
        """The widget of the step in view, or ``None`` while that step cannot show the study."""
        view = self._views[self.step]
        return view.page if view.page in view.children else None

    # As an editor

    def check(self, value: Any) -> Study:
        if not isinstance(value, Study):
            raise InputError(f"The workbench takes a Study, but was given {shown(value)}. Open a file with load first.")
        return value

    def draft_key(self) -> str:
        return ""  # My studies keeps the work

    def read(self, name: str, data: bytes) -> Study:
        return read_study(data, name)

    def open_file(self, name: str, data: bytes) -> None:
        if kind_of(text := decode(data)) != "register":
            return super().open_file(name, data)
        ask(
            f"{name} is a screening register, not a study.",
            {
                "Start a study with it under Screen": partial(self._take_register, text, afresh=True),
                "Make it this study's register": partial(self._take_register, text, afresh=False),
            },
        )

    def download(self, save: Callable[[str], None]) -> None:
        page = self.page
        if isinstance(page, Editor) and page.edited_study() is not None and page.value != self.value:
            page.download(save)  # it shows something other than the study, and will ask which is meant
        else:
            super().download(save)

    def share_new(self, study: Study) -> bool:
        self.add_study(study)
        return True

    def revert_entries(self) -> bool:
        return revert_entries(self._views[self.step])

    def render(self) -> None:
        for view in self._views.values():
            if not (view.step.sheet_lasts or self.travelling or self._turning) and view.sheet:
                view.sheet = Sheet()
            if view is not self._views[self.step]:
                view.pause()
        self._tabs.refresh()

    def _state(self, value: Study) -> _State:
        return _State(value, {name: view.sheet for name, view in self._views.items()}, self.step)

    def _return_to(self, state: _State) -> None:
        for name, view in self._views.items():
            view.sheet = state.sheets[name] or view.sheet
        self._show_work(state.study)
        if state.step != self.step:
            say(f"That change was made under {state.step}.")

    def _show_state(self) -> None:
        super()._show_state()
        if not self._turning:
            sheets = {name: view.sheet for name, view in self._views.items()}
            texts = {name: sheet.text for name, sheet in sheets.items() if sheet and sheet.edited and sheet.text}
            self._studies.keep(Work(self.value, texts))
        self._show_name()

    # What a step asks

    def change_study(self, study: Study, merge: Hashable = None) -> None:
        self.edit(study, merge)

    def add_study(self, study: Study) -> None:
        self._studies.add(study)

    def page_edited(self, page: Editor, merge: Hashable) -> None:
        view = next(view for view in self._views.values() if view.page is page)
        if view.showing:
            return
        study = page.edited_study()
        if study is not None and study != self.value:
            self.edit(study, merge)
        else:
            self.history.record(self._state(self.value), merge)
            view.note_edit(page)
            self._show_state()

    # What My studies asks

    def turn_to(self, work: Work) -> None:
        for view in self._views.values():
            view.discard()
        self.follow(work)
        self.history.clear()
        self.mark_saved()

    def follow(self, work: Work) -> None:
        edited = work.study != self.value or work.sheets.get("Screen") != self._sheet_text("Screen")
        self._turning = True
        try:
            self._set_sheets(work.sheets)
            if self._asked_step:
                self._trait_values["value"] = work.study  # the step is built once, on the right study
                self.begin()
            self._show_work(work.study)
            if edited:  # or an undo here would take back the other tab's work
                self.history.clear()
            self._show_state()
        finally:
            self._turning = False

    def revise(self, work: Work) -> None:
        self.history.record(self._state(self.value))
        self._travel(_State(work.study, self._sheets_of(work.sheets), self.step))
        self._show_state()

    def begin(self) -> None:
        step, self._asked_step = self._asked_step, ""
        if step:
            self.step = step

    # Showing

    def _sheet_text(self, name: str) -> str | None:
        sheet = self._views[name].sheet
        return sheet.text if sheet and sheet.edited else None

    def _sheets_of(self, texts: Mapping[str, str]) -> dict[str, Sheet | None]:
        """A step for which there is no text keeps what it holds, unless that depends on the study."""
        return {
            name: Sheet(texts[name], edited=True) if name in texts else None if step.sheet_lasts else Sheet()
            for name, step in STEPS.items()
        }

    def _set_sheets(self, texts: Mapping[str, str]) -> None:
        for name, sheet in self._sheets_of(texts).items():
            self._views[name].sheet = sheet or self._views[name].sheet

    def _show_work(self, study: Study) -> None:
        if study == self.value:  # no observer is called, yet a step's sheet may have changed
            self.render()
        else:
            self.value = study

    def _open_step(self, name: str) -> StepView:
        self._views[name].refresh()
        return self._views[name]

    def _go(self, step: str) -> None:
        name = next((name for name in STEPS if name.lower() == step), FIRST_STEP)
        if self._studies.started:
            self.step = name
        else:
            self._asked_step, self._address.step = name, name.lower()

    def _show_step(self, _change: Any = None) -> None:
        self._address.step = self.step.lower()
        self._views[self.step].resume()
        others = [name for name, view in self._views.items() if name != self.step and waiting_in(view)]
        badge = '<span class="dr-badge dr-warning">An entry is waiting under {}</span>'
        self._elsewhere.show(markup(badge, " and ".join(others)) if others else "")

    def _show_name(self) -> None:
        self.set_title(markup("{}{}", self.value.name, badges(self._studies)))

    def _start_afresh(self) -> None:
        before = f" {self.value.name} is under My studies." if self._studies.listed else ""
        self.add_study(Study(name="New study", components=()))
        self.step = FIRST_STEP
        say(f"Started a new study.{before}")

    def _take_register(self, text: str, afresh: bool) -> None:
        from damrisk_nb.screening import Register  # slow to import

        register = Register.from_json(text)
        if afresh:
            self.add_study(Study(name=register.name, components=()))
        self.step = "Screen"
        self.page.value = register
