"""One estimator's page. Other people's numbers stay in its kernel until the facilitator reveals them."""

from contextlib import suppress
from functools import partial
from typing import Any

import traitlets

from damrisk_nb.elicitation.access import Lobby, Seat, SeatLost
from damrisk_nb.elicitation.entries import METHODS, Estimate, written
from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.elicitation.questions import Question
from damrisk_nb.elicitation.ranges import labels, people_lines, question_html, ranges_html, spread_words
from damrisk_nb.elicitation.revision import in_words
from damrisk_nb.elicitation.store import Store
from damrisk_nb.model.errors import InputError
from damrisk_nb.widgets.base import (
    Button,
    Html,
    Markup,
    Panel,
    Row,
    Stack,
    TextField,
    markup,
    notice,
    say,
    set_visible,
)

from .link import Link
from .slip import Slip, Subject


class Participant(Panel):
    """Joins a meeting by its code, and sends estimates. ``value`` is this person's estimate in the present round."""

    _classes = ("dr-panel", "dr-participant")

    value = traitlets.Any(None, read_only=True)

    def __init__(self, code: str = "", store: Store | None = None) -> None:
        super().__init__()
        self._store = store or Store()
        self._seat: Seat | None = None
        self._held: list[Seat] = []  # the seats that this browser has taken before
        self._shown: Meeting | None = None
        self._offered: tuple[Lobby, dict[str, bool]] | None = None  # the names at the door, and which are free
        self._link = Link("participant", self._recall, self._poll)
        self._code = TextField(
            "Join code", on_change=self._show_names, hint="Six letters and digits, from the facilitator."
        )
        self._names, self._who = Stack().add_class("dr-names"), Html()
        self._buttons: dict[str, Button] = {}
        self._door = Stack(self._code, Button("Find the meeting", self._find, primary=True), self._names)
        self._asked, self._status, self._results = Html(), Html(), Html()
        self._slip = Slip("Your estimate", "Send", self._submit)
        self._room = Stack(self._asked, self._slip, self._status, self._results, Row(Button("Leave", self._leave)))
        self._show_door()
        if code:
            self._code.enter(code)

    # Getting in

    def _show_door(self, reason: str = "") -> None:
        self._seat, self._shown, self._link.secret = None, None, ""
        self.set_trait("value", None)
        self.set_title("Join a meeting", reason)
        self.set_body(self._link, self._door)

    def _recall(self, own: str, kept: list[str], code: str) -> None:
        self._held = []
        for token in kept:
            with suppress(SeatLost):
                self._held.append(Seat(self._store, token))
        if self._seat:
            return
        if code:
            self._code.enter(code)
        for seat in self._held:
            if seat.token == own and code.upper() in ("", seat.code):
                return self._sit(seat)
        if self._held and not code:
            self._code.enter(self._held[0].code)
        self._find(quietly=True)

    def _find(self, quietly: bool = False) -> None:
        if self._code.value and not self._code.error:
            self._show_names(self._code.value)
        elif not quietly and not self._code.error:
            self._code.error = "Type the code on the facilitator's screen."

    def _show_names(self, code: str) -> None:
        try:
            lobby = Lobby(self._store, code)
            names = lobby.names()
        except InputError:
            self._offered, self._link.waiting, self._names.children = None, False, ()
            raise
        self._offered, self._link.waiting = (lobby, names), True
        self._who.show(markup("<h3>{}</h3><p>Who are you?</p>", lobby.title))
        for name, free in names.items():
            if name not in self._buttons:  # each is kept, or a tap would be lost whenever someone else joins
                self._buttons[name] = Button(name, partial(self._take, name))
            button, mine = self._buttons[name], not free and self._seat_held(lobby, name)
            button.description = name if free else f"Go on as {name}" if mine else f"{name} (has joined)"
            button.disabled = not (free or mine)
            (button.add_class if mine else button.remove_class)("dr-primary")
        self._names.children = (self._who, *(self._buttons[name] for name in names))

    def _seat_held(self, lobby: Lobby, name: str) -> Seat | None:
        return next((seat for seat in self._held if (seat.code, seat.estimator) == (lobby.code, name)), None)

    def _take(self, name: str) -> None:
        if self._seat or not self._offered:  # a second tap
            return None
        lobby, free = self._offered
        if not free.get(name) and (held := self._seat_held(lobby, name)):
            return self._sit(held)
        try:
            seat = lobby.take(name)
        except InputError:
            self._show_names(lobby.code)
            raise
        self._held.insert(0, seat)
        return self._sit(seat)

    def _sit(self, seat: Seat) -> None:
        self._seat, self._shown, self._link.secret = seat, None, seat.token
        self.set_body(self._link, self._room)
        self._poll()

    def _leave(self, reason: str = "") -> None:
        if seat := self._seat:
            with suppress(SeatLost):
                seat.leave()
            self._held = [other for other in self._held if other.token != seat.token]
            self._show_door(reason)
            self._code.enter(seat.code)
            self._find()

    # In the meeting

    def _poll(self) -> None:
        if self._seat:
            try:
                meeting = self._seat.read()
            except SeatLost as error:
                return self._leave(str(error))
            if meeting is not self._shown:
                self._render(self._seat, meeting)
                self._shown = meeting
        elif self._offered and self._offered[0].names() != self._offered[1]:
            self._show_names(self._offered[0].code)

    def _submit(self, subject: Subject, fields: dict[str, Any]) -> None:
        if not self._seat:
            raise SeatLost
        estimate = Estimate(
            question=subject["question"], round=subject["round"], estimator=self._seat.estimator, **fields
        )
        try:
            self._seat.submit(estimate)
        except InputError as error:
            say(f"Your estimate was not saved. {error}", "error")  # the slip may be gone by now
            raise
        self._poll()
        if subject != self._slip.subject:
            say("Your estimate of the earlier question was saved.", "good")

    def _render(self, seat: Seat, meeting: Meeting) -> None:
        question = meeting.current
        number, blind = meeting.round(question), meeting.is_blind(question)
        own = seat.own(question.address, number)
        self.set_trait("value", own)
        subject = {"code": seat.code, "estimator": seat.estimator, "question": question.address, "round": number}
        if self._shown and blind and subject != self._slip.subject:  # a thumb may be half way down the page
            say(f"Now: {question.label}, round {number}.")
        self._slip.show(subject, own or seat.own(question.address, number - 1))
        set_visible(self._slip, blind)
        # After the slip, so that nobody types for the new question into the old one's.
        self.set_title(f"{seat.estimator} · round {number}", meeting.name)
        self._asked.show(question_html(meeting, question))
        self._status.show(_status(meeting, question, seat.estimator, own))
        self._results.show(_results(meeting, question, seat))


def _status(meeting: Meeting, question: Question, name: str, own: Estimate | None) -> Markup:
    if decision := meeting.decision(question):
        accepted = notice(
            f"The team accepted {in_words(decision.value)}, by {METHODS[decision.method].lower()}.", "good"
        )
    else:
        accepted = Markup()
    if not meeting.is_blind(question):
        return accepted + notice("This round is closed. The page follows the facilitator.")
    if own:
        given = " / ".join(written(point) for point in (own.low, own.likely, own.high) if point is not None)
        return notice(f"Saved: {given or 'you abstain'}. You can change it until the reveal.", "good")
    if name in meeting.answered(question):
        return notice("An answer under your name came another way. One that you send here takes its place.")
    return markup('<p class="dr-muted">{}</p>', "Nobody sees your numbers before the reveal.")


def _results(meeting: Meeting, question: Question, seat: Seat) -> Markup:
    if not (number := meeting.revealed_rounds(question)):
        return Markup()
    called = labels(meeting, names=False)
    standing = [estimate for estimate in meeting.estimates(question) if estimate.estimator == seat.estimator]
    if standing and standing[0] == seat.own(question.address, standing[0].round):
        called[seat.estimator] = "You"
    lines = people_lines(meeting, question, called)
    return markup("<h3>Round {}</h3><p>{}</p>{}", number, spread_words(meeting, question), ranges_html(lines))
