"""The facilitator's page."""

from contextlib import suppress
from functools import partial
from typing import Any

import traitlets

from damrisk_nb.elicitation import worked_example
from damrisk_nb.elicitation.access import Room
from damrisk_nb.elicitation.entries import Asked, Team, Withdrawal
from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.elicitation.store import Store, extends
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.model.study import Study
from damrisk_nb.widgets.base import Button, Html, Panel, Row, Tabs, close_tree, markup, notice, say, set_visible
from damrisk_nb.widgets.base.panel import Host
from damrisk_nb.widgets.base.served import served_file, served_study

from .desk import Desk
from .link import Link
from .meetings import MeetingsView, RecordView, new_meeting
from .overview import Overview
from .question import QuestionView
from .team import TeamView

_OFFERED = 2  # earlier meetings at the top of the page; the rest are under Meetings


class Elicitation(Panel):
    """The facilitator's page, which runs a meeting on a study or goes on with one.

    Parameters
    ----------
    value : Study or Meeting, optional
        Without it, the page opens on the served study, or else on a worked example.
    store : elicitation.Store, optional
        Where meetings are kept. The default is this machine's.

    Attributes
    ----------
    value : Meeting
        The meeting. It can be observed and set.
    study : Study
        The study with the team's changes and accepted values. It can be observed.

    Examples
    --------
    >>> from damrisk_nb import widgets
    >>> widgets.Elicitation(dr.example()).study == dr.example()
    True
    """

    _classes = ("dr-panel", "dr-facilitator")

    value = traitlets.Any()
    study = traitlets.Any(read_only=True)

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
        self._hosts: Study | None = None  # the study that a workbench last showed here
        self._linked_turn = -1  # the desk's turn in which the meeting was on that study
        self._apart = Row(
            Html(
                notice(
                    "This meeting is not on the study that is open, so what it accepts does not go there.", "warning"
                )
            ),
            Button("Bring the open study into it", self._take_open_study),
            Button("Open the meeting's study", lambda: self.share_new(self.study)),
        )
        self.set_trait("study", self.value.revised_study)
        self._start = Button("Start a meeting", lambda: self._go("Meetings"), primary=True)
        views = {
            "Question": lambda: QuestionView(desk),
            "What matters": lambda: Overview(desk, lambda: self._go("Question")),
            "Team": lambda: TeamView(desk),
            "Record": lambda: RecordView(desk),
            "Meetings": lambda: MeetingsView(desk, lambda: self._earlier, self._go, lambda: self._hosts),
        }
        self._tabs = Tabs(views)
        self._set_top(Row(self._state, self._start).add_class("dr-toolbar"), self._link, self._offers, self._apart)
        self.set_body(self._tabs)
        self._ready = True
        self._render_head()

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

    # Sharing a study with the workbench

    @property
    def _linked(self) -> bool:
        return self._linked_turn == self._desk.turns

    def join(self, host: Host) -> None:
        super().join(host)
        if not self.in_workbench:  # which shows its study next
            self._hosts = host.value
            self._link_if_in_step()

    def show_study(self, study: Study) -> None:
        """Go on with an edit of the study. It enters the history of a meeting that has begun."""
        known, self._hosts = self._hosts, study
        if not self._linked:
            self._meet_on(study, replace_example=known is None)
        elif study not in (known, self.study):
            if self._has_begun():
                self._take_open_study()
            else:
                self._meet_on(study, replace_example=True)

    def turn_to_study(self, study: Study) -> None:
        """Offer a new meeting on another study. A meeting that has begun stays on the screen, apart from it."""
        self._hosts, self._linked_turn = study, -1
        self._meet_on(study, replace_example=True)

    def _meet_on(self, study: Study, replace_example: bool) -> None:
        desk = self._desk
        is_example = desk.meeting.notes == worked_example.NOTES and not desk.room
        if replace_example if is_example else not self._has_begun():
            meeting, asked = new_meeting(study), desk.meeting.current.address
            desk.turn_to(meeting.ask(asked) if self._linked and asked in meeting.state.topics else meeting)
        else:
            self._link_if_in_step()
            self._render_head()

    def _has_begun(self) -> bool:
        return bool(self._desk.room) or not all(isinstance(e, Team | Asked) for e in self._desk.meeting.entries)

    def _link_if_in_step(self) -> None:
        if self._hosts and not self._linked and _in_step(self._desk.meeting, self._hosts):
            self._linked_turn = self._desk.turns

    def _take_open_study(self) -> None:
        study, self._linked_turn = self._hosts, -1  # so that the host is not told of its own change
        assert study
        before = len(self._desk.meeting.entries)
        try:
            self._desk.change(lambda meeting: meeting.change_study(study))
            self._linked_turn = self._desk.turns
        finally:
            self._render_head()
        news = self._desk.meeting.state.history[before:]
        if replaced := [each.question.label for each in news if each.question and isinstance(each.entry, Withdrawal)]:
            say(
                f"The study no longer has the accepted value, which is now withdrawn: {'; '.join(replaced)}.", "warning"
            )

    # Showing

    def _go(self, tab: str) -> None:
        self._tabs.selected = tab

    def _recall(self, own: str, kept: list[str], _code: str) -> None:
        self._earlier = []
        for key in kept:
            with suppress(InputError):
                self._earlier.append(Room(self._desk.store, key))
        if self._desk.room:
            return
        room = next((room for room in self._earlier if room.key == own), None)
        if room and (_in_step(room.read(), self._hosts) if self._hosts and self.in_workbench else self._resumes):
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
        revised = self._desk.meeting.revised_study
        changed = revised != self.study
        if changed and self.shared_study != self._hosts:  # both have changed, so the user must say which holds
            self._linked_turn = -1
        was_linked = self._linked
        self._link_if_in_step()
        self._render_head()
        self._tabs.refresh()
        self.set_trait("study", revised)
        self.value = self._desk.meeting
        if changed and was_linked:
            self._hosts = revised
            self.share(revised)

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
        set_visible(self._apart, self._hosts and not self._linked and meeting.notes != worked_example.NOTES)
        set_visible(self._offers, self._offers.children)


def _opening() -> tuple[Meeting, str]:
    """A meeting on the served study; or else the worked example, and why if a study was served."""
    if not served_file():
        return worked_example.example(), ""
    study = served_study()
    try:
        return new_meeting(study), ""
    except FieldError as error:
        return worked_example.example(), f"This is an example, since {study.name} cannot be used. {error.reason}"


def _in_step(meeting: Meeting, study: Study) -> bool:
    """Whether a study is the meeting's revised one, but for the meeting's own notes."""
    if meeting.notes == worked_example.NOTES or study.name != meeting.revised_study.name:
        return False
    with suppress(InputError):
        return study == meeting.revised_study or meeting.change_study(study).entries == meeting.entries
    return False


def _same_start(one: Meeting, other: Meeting) -> bool:
    return extends(other, one.replace(entries=one.entries[:1]))
