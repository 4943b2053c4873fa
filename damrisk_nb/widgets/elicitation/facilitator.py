"""The facilitator's page."""

import os
from contextlib import suppress
from functools import partial
from typing import Any

import traitlets

from damrisk_nb.elicitation import worked_example
from damrisk_nb.elicitation.access import Room
from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.elicitation.store import Store, extends
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.model.study import Study
from damrisk_nb.widgets.base import Button, Html, Panel, Row, Tabs, close_tree, markup, served_study, set_visible

from .desk import Desk
from .link import Link
from .meetings import MeetingsView, RecordView, new_meeting
from .overview import Overview
from .question import QuestionView
from .team import TeamView

_OFFERED = 2  # earlier meetings at the top of the page; the rest are under Meetings


class Elicitation(Panel):
    """Runs a meeting on a study, or goes on with one. With neither, it opens on the served study or a worked example.

    ``value`` is the meeting, and ``study`` is the study with all that the team has accepted.
    """

    _classes = ("dr-panel", "dr-facilitator")

    value = traitlets.Any()

    def __init__(self, value: Study | Meeting | None = None, store: Store | None = None) -> None:
        self._resumes, self._refusal = value is None, ""
        if value is None:
            value, self._refusal = _opening()
        self._ready = False
        super().__init__(value=value)
        self._link = Link("facilitator", self._recall, lambda: self._desk.poll())
        self._desk = desk = Desk(self.value, store or Store(), self._link, self._render)
        desk.names = self._resumes and self.value is worked_example.example()
        self._earlier: list[Room] = []
        self._state, self._offers = Html(), Row().add_class("dr-offers")
        self._start = Button("Start a meeting", lambda: self._go("Meetings"), primary=True)
        views = {
            "Question": lambda: QuestionView(desk),
            "What matters": lambda: Overview(desk, lambda: self._go("Question")),
            "Team": lambda: TeamView(desk),
            "Record": lambda: RecordView(desk),
            "Meetings": lambda: MeetingsView(desk, lambda: self._earlier, self._go),
        }
        self._tabs = Tabs(views)
        self._set_top(Row(self._state, self._start).add_class("dr-toolbar"), self._link, self._offers)
        self.set_body(self._tabs)
        self._ready = True
        self._render_head()

    @property
    def study(self) -> Study:
        return self.value.revised_study

    @traitlets.validate("value")
    def _take(self, proposal: Any) -> Meeting:
        """More entries on the same meeting are stored. Anything else opens as another meeting."""
        value = new_meeting(proposal.value) if isinstance(proposal.value, Study) else proposal.value
        if not isinstance(value, Meeting):
            raise InputError(f"Elicitation takes a Study or a Meeting, not a {type(value).__name__}.")
        if not self._ready or value is self._desk.meeting:
            return value
        if extends(value, self._desk.meeting):
            news = value.entries[len(self._desk.meeting.entries) :]
            self._desk.change(lambda latest: latest.add(*news))
        elif self._desk.room and value.entries and _same_start(value, self._desk.meeting):
            raise InputError(
                "The meeting has moved on since this copy was taken. Make the change to the present value."
            )
        else:
            self._desk.turn_to(value)
        return self._desk.meeting

    def _go(self, tab: str) -> None:
        self._tabs.selected = tab

    def _recall(self, own: str, kept: list[str], _code: str) -> None:
        self._earlier = []
        for key in kept:
            with suppress(InputError):
                self._earlier.append(Room(self._desk.store, key))
        if self._desk.room:
            return
        if room := next((room for room in self._earlier if room.key == own and self._resumes), None):
            self._resume(room)
        else:
            labels = [(f"Go on with {room.name} ({room.code})", room) for room in self._earlier[:_OFFERED]]
            self._offers.children = [Button(label, partial(self._resume, room)) for label, room in labels]
            self._render_head()

    def _resume(self, room: Room) -> None:
        self._desk.turn_to(room.read(), room)

    def _render(self) -> None:
        room = self._desk.room
        if room:
            self._earlier = [room, *(other for other in self._earlier if other.code != room.code)]
            offers, self._offers.children = self._offers.children, ()
            for button in offers:
                close_tree(button)
        self._render_head()
        self._tabs.refresh()
        self.value = self._desk.meeting

    def _render_head(self) -> None:
        meeting, room = self._desk.meeting, self._desk.room
        self.set_title(meeting.name, self._refusal * (meeting.notes == worked_example.NOTES))
        state = markup('<span class="dr-badge dr-warning">Invented estimates</span> ') * (
            meeting.notes == worked_example.NOTES
        )
        if room:
            template = '<span class="dr-badge dr-good">Saved</span> <span class="dr-join">Join code <b>{}</b></span>'
            state += markup(template, room.code)
        self._state.show(state)
        set_visible(self._start, not room)
        set_visible(self._offers, self._offers.children)


def _opening() -> tuple[Meeting, str]:
    """A meeting on the served study; or else the worked example, and why if a study was served."""
    if not os.environ.get("DAMRISK_STUDY"):
        return worked_example.example(), ""
    study = served_study()
    try:
        return new_meeting(study), ""
    except FieldError as error:
        return worked_example.example(), f"This is an example, since {study.name} cannot be used. {error.reason}"


def _same_start(one: Meeting, other: Meeting) -> bool:
    return extends(other, one.replace(entries=one.entries[:1]))
