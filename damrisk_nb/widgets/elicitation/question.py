"""One question at a time: finding it, its factors, and its blind round."""

from functools import partial
from typing import Any

from damrisk_nb.elicitation.entries import Estimate
from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.elicitation.page import decision_html
from damrisk_nb.elicitation.questions import Question
from damrisk_nb.elicitation.ranges import people_lines, question_html, ranges_html, spread_words
from damrisk_nb.model.errors import InputError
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
    TextField,
    join,
    markup,
    set_visible,
)

from .desk import Desk
from .revealed import Revealed
from .slip import Slip, Subject


def standing(meeting: Meeting, question: Question) -> str:
    """Where a question stands, in a word or two; nothing if it is untouched."""
    if not meeting.is_blind(question):
        return "accepted" if meeting.decision(question) else "revealed"
    count, number = len(meeting.answered(question)), meeting.round(question)
    return f"round {number}, {count} answered" if count or number > 1 else ""


class QuestionView(Stack):
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._previous = Button("‹ Previous", partial(self._step, -1))
        self._next = Button("Next ›", partial(self._step, 1))
        self._mode = Choice("Failure mode", [], on_change=self._ask, hide_label=True, width="300px")
        self._question = Choice("Question", [], on_change=self._ask, hide_label=True, width="300px")
        self._question.add_class("dr-grow")
        self._names = Check("Names", on_change=partial(desk.set, "names"))
        self._odds = Check("Log-odds axis", on_change=partial(desk.set, "odds"))
        self._edit = Button("Edit factors", self._toggle_factors)
        self._card, self._factors, self._stage = Html(), Stack(), Stack()
        self._fields: list[TextField] = []
        self._stages: dict[bool, Blind | Revealed] = {}
        bar = Row(self._mode, self._previous, self._question, self._next, self._edit, self._names, self._odds)
        super().__init__(bar.add_class("dr-toolbar"), self._card, self._factors, self._stage)
        self.refresh()

    def _ask(self, address: str) -> None:
        self._desk.change(lambda meeting: meeting.ask(address))

    def _step(self, step: int) -> None:
        questions = self._desk.meeting.questions
        row = questions.index(self._desk.meeting.current) + step
        if 0 <= row < len(questions):
            self._ask(questions[row].address)

    def _toggle_factors(self) -> None:
        if not self._fields:
            for side, label in enumerate(("More likely, one factor a line", "Less likely, one factor a line")):
                self._fields.append(TextField(label, on_change=partial(self._list, side), lines=3))
            self._editor = Columns(*self._fields)
        self._factors.children = () if self._factors.children else (self._editor,)
        self._edit.description = "Close factors" if self._factors.children else "Edit factors"
        self.refresh()

    def _list(self, side: int, text: str) -> None:
        lists = list(self._desk.meeting.factors(self._desk.meeting.current))
        lists[side] = tuple(line.strip() for line in text.splitlines() if line.strip())
        self._desk.change_current(Meeting.list_factors, *lists)

    def refresh(self) -> None:
        meeting = self._desk.meeting
        questions, current = meeting.questions, meeting.current
        modes: dict[str, str] = {}
        options = {}
        for number, question in enumerate(questions, 1):
            modes.setdefault(f"{question.mode} ({question.component})", question.address)
            if (question.component, question.mode) == (current.component, current.mode):
                state = standing(meeting, question)
                options[f"{number}. {question.label}{f' — {state}' if state else ''}"] = question.address
        self._mode.set_options(modes, modes[f"{current.mode} ({current.component})"])
        self._question.set_options(options, current.address)
        self._previous.disabled, self._next.disabled = current == questions[0], current == questions[-1]
        self._names.value, self._odds.value = self._desk.names, self._desk.odds
        self._card.show(question_html(meeting, current))
        for field, items in zip(self._fields, meeting.factors(current), strict=False):
            field.value = "\n".join(items)
        blind = meeting.is_blind(current)
        if blind not in self._stages:
            self._stages[blind] = Blind(self._desk) if blind else Revealed(self._desk)
        self._stages[blind].refresh()
        for which, stage in self._stages.items():
            set_visible(stage, which == blind)
        self._stage.children = tuple(self._stages.values())


class Blind(Stack):
    """Shows who has answered, and never what. It is on the projector."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._seen = desk, ("", 0)
        self._answered: tuple[str, ...] = ()
        self._roll, self._earlier = Html(), Html()
        self._reveal = Button("Reveal", lambda: desk.change_current(Meeting.reveal), primary=True)
        self._round = Section("", self._roll, self._reveal)
        self._who = Choice("Estimator", [], on_change=self._warn, width="240px")
        self._slip = Slip("Typed estimate", "Save estimate", self._save, private=True)
        mask = Check("Hide what I type", on_change=partial(setattr, self._slip, "masked"))
        typed = Section("", Row(self._who, mask), self._slip)
        super().__init__(Columns(Stack(self._round, self._earlier), typed, weights=(6, 5), min_width=480))

    def _save(self, subject: Subject, fields: dict[str, Any]) -> str:
        if (name := self._who.value) is None:
            raise InputError("Choose whose estimate this is, under Estimator.")
        estimate = Estimate(question=subject["question"], round=subject["round"], estimator=name, **fields)
        self._desk.change(lambda meeting: meeting.add(estimate))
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
        desk, meeting = self._desk, self._desk.meeting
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
        earlier = Markup()
        if number > 1:
            ranges = ranges_html(people_lines(meeting, question, desk.called, desk.odds), desk.odds, brief=True)
            words = spread_words(meeting, question, desk.odds)
            earlier = markup("<p><b>Round {}.</b> {}</p>{}", number - 1, words, ranges)
        decision = meeting.decision(question)
        self._earlier.show(earlier + (decision_html(meeting, decision) if decision else ""))
        who = self._who.value
        # If their own answer has just come in, what is being typed must neither replace it nor pass to the next person.
        overtaken = who in answered and who not in self._answered
        self._who.set_options({"Choose…": None} | {name: name for name in team}, None if overtaken else who)
        if self._seen != (question.address, number) or who not in (None, *team):
            self._turn_to_waiting()
        self._seen, self._answered = (question.address, number), answered
        self._warn(self._who.value)
        self._slip.show({"meeting": desk.mark, "question": question.address, "round": number})
