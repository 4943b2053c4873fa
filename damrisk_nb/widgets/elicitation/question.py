"""One question at a time: finding it, its factors, its tree, and its round."""

from functools import partial

from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.elicitation.questions import Question
from damrisk_nb.reports.meeting_cards import question_html, review_words
from damrisk_nb.widgets.base import (
    Button,
    Check,
    Choice,
    Columns,
    Html,
    Row,
    Stack,
    TextField,
    about,
    notice,
    set_visible,
)

from .blind import Blind
from .desk import Desk, once
from .revealed import Revealed
from .tree_editor import TreeEditor


def standing(meeting: Meeting, question: Question) -> str:
    """Where a question stands, in a word or two; nothing if it is untouched."""
    if meeting.needs_review(question):
        return "needs another look"
    if not meeting.is_blind(question):
        return "accepted" if meeting.decision(question) else "revealed"
    count, number = len(meeting.answered(question)), meeting.round(question)
    return f"round {number}, {count} answered" if count or number > 1 else ""


def _mode_name(question: Question) -> str:
    return f"{question.mode} ({question.component})" if question.component else question.mode


class QuestionView(Stack):
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._previous = Button("‹ Previous", partial(self._step, -1))
        self._next = Button("Next ›", partial(self._step, 1))
        self._mode = Choice("Failure mode", [], on_change=self._ask, hide_label=True, width="250px")
        self._question = Choice("Question", [], on_change=self._ask, hide_label=True, width="250px")
        self._question.add_class("dr-grow")
        self._names = Check("Names", on_change=partial(desk.set, "names"))
        self._odds = Check("Log-odds axis", on_change=partial(desk.set, "odds"))
        self._edit = Button("Edit factors", self._toggle_factors)
        self._change = Button("Change tree", self._toggle_tree)
        self._card, self._factors, self._tree, self._stage = Html(), Stack(), Stack(), Stack()
        self._tree_editor: TreeEditor | None = None
        self._why = Html().add_class("dr-grow")
        self._holds = once(Button("The estimates still hold", self._confirm))
        self._review = Row(self._why, self._holds).add_class("dr-review")
        self._fields: list[TextField] = []
        self._stages: dict[bool, Blind | Revealed] = {}
        bar = Row(
            self._mode, self._previous, self._question, self._next, self._edit, self._change, self._names, self._odds
        )
        super().__init__(bar.add_class("dr-toolbar"), self._card, self._review, self._factors, self._tree, self._stage)
        self.refresh()

    def _ask(self, address: str) -> None:
        self._desk.change(lambda meeting: meeting.ask(address))

    def _step(self, step: int) -> None:
        questions = self._desk.in_order()
        row = questions.index(self._desk.meeting.current) + step
        if 0 <= row < len(questions):
            self._ask(questions[row].address)

    def _toggle_factors(self) -> None:
        if not self._fields:
            self._fields = [TextField("", on_change=partial(self._list, side), lines=3) for side in range(2)]
            self._editor = Columns(*self._fields)
        self._factors.children = () if self._factors.children else (self._editor,)
        self._edit.description = "Close factors" if self._factors.children else "Edit factors"
        self.refresh()

    def _toggle_tree(self) -> None:
        self._tree_editor = self._tree_editor or TreeEditor(self._desk)
        self._tree.children = () if self._tree.children else (self._tree_editor,)
        self._change.description = "Close tree" if self._tree.children else "Change tree"
        self.refresh()

    def _confirm(self) -> None:
        if self._desk.meeting.needs_review(self._desk.meeting.current):
            self._desk.change_current(Meeting.confirm)

    def _list(self, side: int, text: str) -> None:
        lists = list(self._desk.meeting.factors(self._desk.meeting.current))
        lists[side] = tuple(line.strip() for line in text.splitlines() if line.strip())
        self._desk.change_current(Meeting.list_factors, *lists)

    def refresh(self) -> None:
        current = self._desk.meeting.current
        with about(self, f"{current.place} › {' › '.join([*current.given, current.label])}"):
            self._show()

    def _show(self) -> None:
        meeting = self._desk.meeting
        questions, current = self._desk.in_order(), meeting.current
        modes: dict[str, str] = {}
        options = {}
        for number, question in enumerate(questions, 1):
            modes.setdefault(_mode_name(question), question.address)
            if (question.component, question.mode) == (current.component, current.mode):
                state = standing(meeting, question)
                options[f"{number}. {question.label}{f' — {state}' if state else ''}"] = question.address
        self._mode.set_options(modes, modes[_mode_name(current)])
        self._question.set_options(options, current.address)
        self._previous.disabled, self._next.disabled = current == questions[0], current == questions[-1]
        self._names.value, self._odds.value = self._desk.names, self._desk.odds
        self._odds.disabled = current.quantity == "loss"
        self._card.show(question_html(meeting, self._desk.topic))
        self._why.show(notice(review, "warning") if (review := review_words(self._desk.topic)) else "")
        set_visible(self._review, review)
        for field, heading, items in zip(self._fields, current.factor_headings, meeting.factors(current), strict=False):
            field.label, field.value = f"{heading}, one factor a line", "\n".join(items)
        if self._tree_editor:
            self._tree_editor.refresh()
        blind = meeting.is_blind(current)
        if blind not in self._stages:
            self._stages[blind] = Blind(self._desk) if blind else Revealed(self._desk)
        self._stages[blind].refresh()
        for which, stage in self._stages.items():
            set_visible(stage, which == blind)
        self._stage.children = tuple(self._stages.values())
