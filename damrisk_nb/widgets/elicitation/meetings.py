"""Starting a meeting, getting back into one, and taking its record away."""

from collections.abc import Callable
from functools import partial
from typing import Any

from damrisk_nb.elicitation.access import Room
from damrisk_nb.elicitation.effect import basis
from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.elicitation.meeting_file import read_meeting
from damrisk_nb.elicitation.worked_example import NOTES, example
from damrisk_nb.files.study import read_study
from damrisk_nb.model.study import Study
from damrisk_nb.reports.meeting import record_excel, record_html, work_ahead
from damrisk_nb.reports.meeting_tables import history_rows
from damrisk_nb.widgets.base import (
    Button,
    Check,
    Columns,
    Disclosure,
    Download,
    Html,
    Live,
    Row,
    Section,
    Stack,
    Task,
    TextField,
    Upload,
    ask,
    close_tree,
    code_block,
    markup,
    say,
    served_study,
    set_visible,
    table_html,
)

from .desk import Desk, once

_LATEST = 100  # entries of the history on the page


def new_meeting(study: Study, name: str = "") -> Meeting:
    return Meeting(name=name or f"{study.name}: elicitation", study=study).name_estimators(["A", "B", "C"])


class MeetingsView(Stack):
    def __init__(
        self,
        desk: Desk,
        earlier: Callable[[], list[Room]],
        go: Callable[[str], None],
        open_study: Callable[[], Study | None],
    ) -> None:
        self._desk, self._earlier, self._go, self._open_study = desk, earlier, go, open_study
        self._name = TextField("Meeting's name", placeholder="Named after the study, if empty")
        self._same = once(Button("Start", self._choose_study, primary=True))
        study_file = Upload("Start on a study file…", lambda name, data: self._start(read_study(data, name)))
        worked = Button("Show the worked example", self._example)
        new = Section("Start a meeting", self._name, Row(self._same, study_file), note="Next you name the estimators.")
        self._kept, self._listed = Stack(), [""]
        self._key = TextField(
            "Facilitator's key", on_change=self._unlock, hint="For a meeting that another browser started."
        )
        self._open = Upload("Open a meeting file…", self._open_file)
        back = Section("Go on with a meeting", self._kept, self._key, Row(self._open, worked))
        self._secret = Disclosure(
            "Show the facilitator's key (turn the projector off first)", lambda: Live(self._key_html)
        )
        note = "This browser keeps the key, and comes back to the meeting after a reload or a restart of the server."
        self._mine = Section("This meeting", self._secret, note=note)
        super().__init__(Columns(Stack(new, self._mine), back, min_width=420))
        self.refresh()

    def _studies(self) -> dict[str, Study]:
        """What a new meeting could start from, by name. The example's invented values are never among them."""
        meeting, found = self._desk.meeting, {}
        if meeting.notes != NOTES:
            accepted = sum(meeting.decision(question) is not None for question in meeting.agenda)
            revisions = f"{accepted} accepted value{'s' * (accepted != 1)}" if accepted else "changes"
            found[f"{meeting.study.name}, as this meeting opened it"] = meeting.study
            found[f"{meeting.revised_study.name}, with this meeting's {revisions}"] = meeting.revised_study
        if study := self._open_study() or (None if found else served_study()):
            found[f"{study.name}, the study that is open"] = study
        first_names = {study: name for name, study in reversed(found.items())}
        return {name: study for name, study in found.items() if first_names[study] == name}

    def _choose_study(self) -> None:
        choices = {name: partial(self._start, study) for name, study in self._studies().items()}
        if len(choices) > 1:
            ask("Which study does the new meeting start from?", choices, detail="This meeting is kept as it is.")
        else:
            next(iter(choices.values()))()

    def _key_html(self) -> str:
        key = self._desk.room.key if self._desk.room else ""
        return markup('<div class="dr-code-big dr-secret" role="group" aria-label="The key">{}</div>', key)

    def _enter(self, room: Room, tab: str = "Question") -> None:
        self._secret.is_open = False
        self._desk.turn_to(room.read(), room)
        self._go(tab)

    def _start(self, study: Study) -> None:
        self._enter(Room.create(self._desk.store, new_meeting(study, self._name.value)), "Team")
        self._name.value = ""

    def _example(self) -> None:
        self._desk.turn_to(example())
        self._go("Question")

    def _unlock(self, key: str) -> None:
        if key:
            self._enter(Room(self._desk.store, key))
            self._key.value = None  # off the screen

    def _open_file(self, name: str, data: bytes) -> None:
        self._enter(Room.create(self._desk.store, read_meeting(data, name)))
        say(f"Opened {name}, with a new join code.", "good")

    def refresh(self) -> None:
        room = self._desk.room
        self._same.description = f"Start on {next(iter(self._studies().values())).name}"
        others = [other for other in self._earlier() if not room or other.code != room.code]
        if [other.code for other in others] != self._listed:
            self._listed, old = [other.code for other in others], self._kept.children
            self._kept.children = [Button(f"{o.name} ({o.code})", partial(self._enter, o)) for o in others]
            for button in old:
                close_tree(button)
        set_visible(self._mine, room)
        self._secret.refresh()


class RecordView(Stack):
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        names = Check("Name the estimators", True)

        def download(label: str, make: Callable[[], bytes | str], ending: str) -> Download:
            return Download(label, make, lambda: f"{desk.meeting.name}{ending}")

        page = download("Record as HTML", lambda: record_html(desk.meeting, names.value), ".html")
        book = download("Record as Excel", lambda: record_excel(desk.meeting, names.value), ".xlsx")
        study = download("Revised study", lambda: desk.meeting.revised_study.to_json(), " study.json")
        whole = download("Meeting file", lambda: desk.meeting.to_json(), " meeting.json")
        self._history, self._task = Html(), Task("Working out the record's risks")
        self._worked: tuple[Any, ...] = ()
        self._python = Disclosure(
            "Show Python (it holds names and blind rounds too)",
            lambda: Live(lambda: code_block(desk.meeting.to_python())),
        )
        cards = Columns(
            Section("The record", Row(page, book, names), note="Every revealed round, the reasons and the history."),
            Section("The study", Row(study), note="With the accepted values and their reasons, for the other apps."),
            Section("To go on another day", Row(whole), note="Everything, blind rounds too. Open it under Meetings."),
            weights=(3, 2, 2),
            min_width=260,
        )
        super().__init__(cards, self._task, Section("History, latest first", self._history), self._python)
        self.refresh()

    def refresh(self) -> None:
        rows = history_rows(self._desk.meeting, self._desk.names)[::-1]
        cells = [list(row.values()) for row in rows]
        self._history.show(table_html(list(rows[0]), cells, label="History", max_rows=_LATEST) if rows else "")
        self._python.refresh()
        if (now := basis(self._desk.meeting)) != self._worked:
            self._worked = now
            self._task.start(partial(work_ahead, self._desk.meeting), lambda _: None)
