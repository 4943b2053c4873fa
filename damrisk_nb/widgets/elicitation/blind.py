"""A blind round on the facilitator's page."""

from functools import partial

from damrisk_nb.elicitation.answers import TypedAnswer, answer_before, as_estimate
from damrisk_nb.elicitation.entries import SOURCES
from damrisk_nb.elicitation.meeting import Meeting, curve_of
from damrisk_nb.elicitation.questions import Question
from damrisk_nb.model.errors import InputError
from damrisk_nb.reports.meeting_cards import decision_html
from damrisk_nb.reports.meeting_ranges import people_lines, ranges_html, spread_words
from damrisk_nb.widgets.base import (
    Button,
    Check,
    Choice,
    Columns,
    Html,
    Markup,
    Row,
    Section,
    Stack,
    join,
    markup,
    set_visible,
)

from .desk import Desk, once
from .slip import NeedsConsent, Slip, slip_row


class Blind(Stack):
    """Shows who has answered, and never what. It is on the projector."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._seen = desk, ("", 0)
        self._answered: tuple[str, ...] = ()
        self._roll, self._earlier = Html(), Html()
        self._reveal = once(Button("Reveal", lambda: self._show_round(whole_curve=False), primary=True))
        self._reveal_curve = once(Button("", lambda: self._show_round(whole_curve=True)))
        self._round = Section("", self._roll, Row(self._reveal, self._reveal_curve))
        self._who = Choice("Estimator", [], on_change=self._warn, width="240px")
        self._slip = Slip("Typed estimate", "Save estimate", self._save, private=True)
        mask = Check("Hide what I type", on_change=partial(setattr, self._slip, "masked"))
        typed = Section("", Row(self._who, mask), self._slip)
        super().__init__(Columns(Stack(self._round, self._earlier), typed, weights=(6, 5), min_width=480))

    def _show_round(self, whole_curve: bool) -> None:
        meeting = self._desk.meeting
        if meeting.is_blind(meeting.current):  # else this is a second click
            questions = _answered_loads(meeting) if whole_curve else [meeting.current]
            self._desk.change_current(lambda latest, _: latest.reveal(*questions))

    def _save(self, answers: list[TypedAnswer], name: str | None = None, replacing: bool = False) -> str:
        if (name := name or self._who.value) is None:
            raise InputError("Choose whose estimate this is, under Estimator.")

        def add(meeting: Meeting) -> Meeting:
            estimates = [as_estimate(meeting, answer, name) for answer in answers]
            earlier = [before for estimate in estimates if (before := answer_before(meeting, estimate))]
            if earlier and not replacing:
                question = f"{name} has answered already, {SOURCES[earlier[0].estimate.source]}. Replace that answer?"
                raise NeedsConsent(question, "Replace it", partial(self._save, answers, name, replacing=True))
            return meeting.add(*estimates)

        self._desk.change(add)
        self._turn_to_waiting()
        return name

    def _warn(self, name: str | None) -> None:
        self._who.hint = "Saving replaces their answer." if name in self._answered else ""

    def _turn_to_waiting(self) -> None:
        meeting = self._desk.meeting
        waiting = [name for name in meeting.estimators if name not in meeting.answered(meeting.current)]
        self._who.value = next(iter(sorted(waiting, key=self._desk.seated.__contains__)), None)
        self._warn(self._who.value)

    def refresh(self) -> None:
        desk, meeting, topic = self._desk, self._desk.meeting, self._desk.topic
        question = meeting.current
        number, answered, team = meeting.round(question), meeting.answered(question), meeting.estimators
        self._round.set_title(f"Round {number} is blind: {len(answered)} of {len(team)} have answered")
        people = join(
            markup(
                '<li class="{}"><b>{}</b><span>{}</span></li>',
                "dr-in" if name in answered else "",
                name,
                "✓ Answered" if name in answered else "Joined, thinking" if name in desk.seated else "Waiting",
            )
            for name in team
        )
        how = "Estimates come from people's own phones or a form (see Team), or you type them here."
        self._roll.show(
            markup('<ul class="dr-roll" aria-label="Answers">{}</ul><p class="dr-muted">{}</p>', people, how)
        )
        self._reveal.description = "Reveal" if answered or number > 1 else "Skip to a consensus"
        (self._reveal.add_class if answered else self._reveal.remove_class)("dr-primary")
        loads = _answered_loads(meeting)
        self._reveal_curve.description = f"Reveal {len(loads)} answered loads"
        set_visible(self._reveal_curve, len(loads) > 1)
        earlier = Markup()
        if number > 1:
            ranges = ranges_html(people_lines(topic, desk.called, number - 1, desk.in_odds), desk.in_odds, brief=True)
            earlier = markup(
                "<p><b>Round {}.</b> {}</p>{}", number - 1, spread_words(topic, number - 1, desk.in_odds), ranges
            )
        self._earlier.show(earlier + decision_html(meeting, topic))
        who = self._who.value
        # If their own answer has just come in, what is being typed must neither replace it nor pass to the next person.
        overtaken = who in answered and who not in self._answered
        self._who.set_options({"Choose…": None} | {name: name for name in team}, None if overtaken else who)
        if self._seen != (topic.key, number) or who not in (None, *team):
            self._turn_to_waiting()
        self._seen, self._answered = (topic.key, number), answered
        self._warn(self._who.value)
        rows = [slip_row(meeting, other) for other in curve_of(meeting, question) if meeting.is_blind(other)]
        self._slip.show(desk.mark, question, topic.key, rows)


def _answered_loads(meeting: Meeting) -> list[Question]:
    """The open loads of the present curve that have an answer from everyone who has answered this one."""
    people = set(meeting.answered(meeting.current))
    loads = curve_of(meeting, meeting.current) if people else []
    return [question for question in loads if meeting.is_blind(question) and people <= set(meeting.answered(question))]
