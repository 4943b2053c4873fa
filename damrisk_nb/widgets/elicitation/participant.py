"""One estimator's page. Other people's numbers stay in its kernel until the facilitator reveals them."""

from contextlib import suppress
from functools import partial

import traitlets

from damrisk_nb.elicitation.access import Lobby, Seat, SeatLost
from damrisk_nb.elicitation.answers import TypedAnswer, answer_before, as_estimate, says_the_same
from damrisk_nb.elicitation.entries import Estimate, as_given, method_name
from damrisk_nb.elicitation.labels import labels
from damrisk_nb.elicitation.meeting import Meeting, curve_of, topic_of
from damrisk_nb.elicitation.questions import Question
from damrisk_nb.elicitation.revision import in_words
from damrisk_nb.elicitation.state import Answer, Topic
from damrisk_nb.elicitation.store import Store
from damrisk_nb.model.errors import InputError
from damrisk_nb.reports.meeting_cards import question_html, review_words
from damrisk_nb.reports.meeting_ranges import people_lines, ranges_html, spread_words
from damrisk_nb.widgets.base import Button, Html, Markup, Panel, Row, Stack, TextField, ask, join, markup, notice, say

from .link import Link
from .slip import Slip, SlipRow, slip_row

_REPLACED_BY = {
    "facilitator": "one that the facilitator typed",
    "form": "one from a form",
    "browser": "another browser's",
}


class Participant(Panel):
    """An estimator's page, for a phone or a laptop. It joins a meeting by its code, and sends estimates.

    Parameters
    ----------
    code : str, optional
        The meeting's join code. Without it, the page asks.
    store : elicitation.Store, optional
        Where the meetings are. The default is this machine's.

    Attributes
    ----------
    value : Estimate or None
        This person's estimate of the present question, in its present round.

    Examples
    --------
    >>> from damrisk_nb import widgets
    >>> widgets.Participant().value is None
    True
    """

    _classes = ("dr-panel", "dr-participant")

    value = traitlets.Any(None, read_only=True)

    def __init__(self, code: str = "", store: Store | None = None) -> None:
        super().__init__()
        self._store = store or Store()
        self._seat: Seat | None = None
        self._held: list[Seat] = []  # the seats that this browser has taken before
        self._shown: Meeting | None = None
        self._offered: tuple[Lobby, dict[str, bool]] | None = None  # the names to choose from, and which are free
        self._link = Link("participant", self._recall, self._poll)
        self._code = TextField(
            "Join code", on_change=self._show_names, hint="Six letters and digits, from the facilitator."
        )
        self._names, self._who = Stack().add_class("dr-names"), Html()
        self._buttons: dict[str, Button] = {}
        self._door = Stack(self._code, Button("Find the meeting", self._find, primary=True), self._names)
        self._replaced, self._status, self._results = Html(), Html(), Html()
        self._slip = Slip("Your estimate", "Send", self._submit)
        self._room = Stack(
            self._replaced,
            self._slip,
            Stack(self._status, self._results).add_class("dr-present"),
            Row(Button("Leave", self._ask_to_leave)),
        )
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

    def _ask_to_leave(self) -> None:
        detail = "What you have sent stays in the meeting, but your name becomes free for another browser to take."
        ask("Leave the meeting?", {"Stay": None, "Leave the meeting": self._leave}, detail=detail, cancel="Stay")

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

    def _submit(self, answers: list[TypedAnswer]) -> None:
        if not (seat := self._seat):
            raise SeatLost
        sent = seat.sent()

        def estimates(meeting: Meeting) -> list[Estimate]:
            """Of a whole curve, the loads that are saved already are not sent again."""
            topics = meeting.state.by_key
            made = [as_estimate(meeting, answer, seat.estimator) for answer in answers]
            return [
                estimate
                for answer, estimate in zip(answers, made, strict=True)
                if not (before := answer_before(meeting, estimate))
                or before.number not in sent
                or not says_the_same(before.estimate, estimate)
                or topics[answer.key].is_outdated(before)
            ]

        try:
            seat.submit(estimates)
        except InputError as error:
            say(f"Your estimate was not saved. {error}", "error")  # the slip may be gone by now
            raise
        self._poll()
        if self._slip.view["current"] not in [answer.key for answer in answers]:
            say("Your estimate of the earlier question was saved.", "good")

    def _render(self, seat: Seat, meeting: Meeting) -> None:
        own = _OwnAnswers(meeting, seat)
        question, topic = meeting.current, topic_of(meeting, meeting.current)
        answer = own.in_force(topic, len(topic.rounds))
        self.set_trait("value", answer.estimate if answer else None)
        rows = [own.row(other) for other in curve_of(meeting, question) if meeting.is_blind(other)]
        cards = question_html(meeting, topic), question_html(meeting, topic, whole_curve=True)
        self._slip.show(seat.mark, question, topic.key, rows, cards)
        self.set_title(f"{seat.estimator} · round {len(topic.rounds)}", meeting.name)
        self._replaced.show(join(notice(words, "warning") for words in own.replacements()))
        self._status.show(_status(meeting, topic, own))
        self._results.show(_results(meeting, topic, own))


class _OwnAnswers:
    """What one seat has sent. Answers that came under its name in other ways stay hidden from it."""

    def __init__(self, meeting: Meeting, seat: Seat) -> None:
        self.meeting, self.person, self._sent = meeting, meeting.state.people[seat.estimator], seat.sent()
        self._latest: dict[tuple[Topic, int], Estimate] = {}
        for number, (entry, topic, *_) in enumerate(meeting.state.history, 1):
            if number in self._sent and topic and isinstance(entry, Estimate):
                self._latest[topic, entry.round] = entry

    def in_force(self, topic: Topic, number: int) -> Answer | None:
        """The answer that counts for a round, if this seat sent it."""
        answer = topic.rounds[number - 1].answers.get(self.person)
        return answer if answer and answer.number in self._sent else None

    def has_sent(self, topic: Topic) -> bool:
        return (topic, len(topic.rounds)) in self._latest

    def row(self, question: Question) -> SlipRow:
        """A later round starts from the earlier numbers, but not from their comment."""
        topic = topic_of(self.meeting, question)
        number = len(topic.rounds)
        start = self._latest.get((topic, number))
        if not start and (earlier := self._latest.get((topic, number - 1))):
            start = earlier.replace(comment="")
        answer = self.in_force(topic, number)
        saved = answer and not topic.is_outdated(answer)
        status = f"Saved: {as_given(answer.estimate) or 'you abstain'}." if answer and saved else ""
        return slip_row(self.meeting, question, start, status)

    def replacements(self) -> list[str]:
        """A sentence for each estimate sent from here that no longer counts, while it can be sent again or is shown."""
        words = []
        for (topic, number), sent in self._latest.items():
            is_open = number > topic.revealed_rounds
            if not self.in_force(topic, number) and (is_open or topic is self.meeting.state.asked):
                other = _REPLACED_BY[topic.rounds[number - 1].answers[self.person].estimate.source]
                in_view = topic.question in curve_of(self.meeting, self.meeting.current)
                remedy = " Send yours again to put it back." if in_view else " If that is wrong, tell the facilitator."
                words.append(
                    f"Your answer to “{topic.question.label}” in round {number} ({as_given(sent) or 'an abstention'}) "
                    f"was replaced by {other}.{remedy * is_open}"
                )
        return words


def _status(meeting: Meeting, topic: Topic, own: _OwnAnswers) -> Markup:
    question, parts = topic.question, []
    if review := review_words(topic):
        parts.append(notice(review, "warning"))
    if decision := meeting.decision(question):
        method = method_name(decision.method, decision.quantity).lower()
        parts.append(notice(f"The team accepted {in_words(decision.value)}, by {method}.", "good"))
    if not meeting.is_blind(question):
        parts.append(notice("This round is closed. The page follows the facilitator."))
    elif own.person not in topic.rounds[-1].answers:
        parts.append(markup('<p class="dr-muted">{}</p>', "Nobody sees your numbers before the reveal."))
    elif not own.has_sent(topic):
        parts.append(notice("An answer under your name came another way. One that you send here takes its place."))
    return join(parts)


def _results(meeting: Meeting, topic: Topic, own: _OwnAnswers) -> Markup:
    if not (number := topic.revealed_rounds):
        return Markup()
    called = labels(meeting, names=False)
    if (standing := topic.standing(number).get(own.person)) and own.in_force(topic, standing.estimate.round):
        called[own.person.name] = "You"
    ranges = ranges_html(people_lines(topic, called, number))
    return markup("<h3>Round {}</h3><p>{}</p>{}", number, spread_words(topic, number), ranges)
