"""The questions in the order of what is worth finding out."""

from collections.abc import Callable
from functools import partial

from damrisk_nb.elicitation.meeting import Meeting, topic_of
from damrisk_nb.elicitation.ranking import RankedInput, rank_questions
from damrisk_nb.widgets.base import Button, Markup, Picker, Row, Section, Task, markup, notice, set_visible, table_html

from .desk import Desk

_LISTED = 12
_NOTE = (
    "Ranks the study's nodes by how far knowing each could move the verdict. Previous and Next then follow that order."
)


class Priorities(Section):
    def __init__(self, desk: Desk, show_question: Callable[[], None]) -> None:
        self._desk, self._show_question, self._turn = desk, show_question, desk.turns
        self._keys: list[str] = []
        self._task, self._table = Task("Sampling the study"), Picker(self._pick).add_class("dr-ranking")
        self._back = Button("Back to the tree's order", self._forget)
        buttons = Row(Button("Rank the questions", self._rank), self._back)
        super().__init__("What to ask first", buttons, self._task, self._table, note=_NOTE)

    def _rank(self) -> None:
        meeting = self._desk.meeting
        self._task.start(partial(rank_questions, meeting), partial(self._show, meeting, self._desk.turns))

    def _show(self, meeting: Meeting, turn: int, ranked: list[RankedInput]) -> None:
        if turn == self._desk.turns:
            self._keys = [topic_of(meeting, each.questions[0]).key for each in ranked]
            self._table.show(_table(ranked))
            self._desk.put_first([topic_of(meeting, question).key for each in ranked for question in each.questions])

    def _forget(self) -> None:
        self._table.show(Markup())
        self._desk.put_first([])

    def _pick(self, row: int) -> None:
        self._desk.change(lambda meeting: meeting.ask(meeting.state.by_key[self._keys[row]].question))
        self._show_question()

    def refresh(self) -> None:
        if self._turn != self._desk.turns:
            self._turn = self._desk.turns
            self._table.show(Markup())
        set_visible(self._back, self._desk.draft("order"))


def _table(ranked: list[RankedInput]) -> Markup:
    if not ranked:
        return notice("No question has a range in the study yet, so there is nothing to rank.")
    link = '<button class="dr-link" data-row="{}">{}</button><div class="dr-muted">{}</div>'
    rows = [
        [markup(link, row, *_names(each)), f"{each.value:.0%}", f"{each.variance_share:.0%}"]
        for row, each in enumerate(ranked)
    ]
    headings = ["Node", "Could move the chance of being above the guideline by", "Share of the risk's variance"]
    table = table_html(headings, rows, label="What to ask first", max_rows=_LISTED)
    if not ranked[0].value:
        table += notice("No one node could move the verdict, so they are in the order of their share of the variance.")
    return table


def _names(ranked: RankedInput) -> tuple[str, str]:
    """One input may be several nodes, which are linked, or all of a component's losses."""
    first, nodes = ranked.questions[0], len({question.node for question in ranked.questions})
    return first.event, first.place + f", and {nodes - 1} more that vary with it" * (nodes > 1)
