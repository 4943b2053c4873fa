"""Changing the nodes and loads of the present question's tree in mid-meeting."""

from collections.abc import Callable
from typing import Any

from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.elicitation.questions import Question
from damrisk_nb.elicitation.study_changes import undoable
from damrisk_nb.elicitation.tree_changes import tree_loads
from damrisk_nb.widgets.base import (
    Button,
    Check,
    Columns,
    Html,
    NumberField,
    Row,
    Section,
    Stack,
    TextField,
    ask,
    markup,
    set_visible,
)
from damrisk_nb.widgets.base.fields import Field

from .desk import Desk, once


class TreeEditor(Stack):
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._name = TextField("Event", placeholder="A new event, or a new name for this one")
        self._by_load = Check("Ask a new event at each load", True)
        self._reworded = Check("A new name means the same event, so its estimates hold")
        nodes = Row(
            once(Button("Add before this", lambda: self._add(before=True))),
            once(Button("Add after this", lambda: self._add(before=False))),
            once(Button("Rename this", self._rename)),
            once(Button("Remove this node", lambda: self._remove(Meeting.remove_node))),
        )
        self._nodes = Section("Nodes", self._name, Row(self._by_load, self._reworded), nodes)
        self._load = NumberField("Load", optional=True)
        loads = Row(
            once(Button("Add this load", lambda: self._with(self._load, Meeting.add_load))),
            once(Button("Move the present load here", lambda: self._with(self._load, Meeting.change_load))),
            once(Button("Remove the present load", lambda: self._remove(Meeting.remove_load))),
        )
        self._loads = Section("Loads", self._load, loads, note="A tree's nodes share its loads.")
        self._last = Html()
        self._undo = once(Button("Undo it", lambda: desk.change(Meeting.undo_change)))
        super().__init__(Columns(self._nodes, self._loads, min_width=460), Row(self._last, self._undo))

    def _add(self, before: bool) -> None:
        def add(meeting: Meeting, question: Question, name: str) -> Meeting:
            by_load = self._by_load.value and bool(tree_loads(meeting.state.study, question))
            return meeting.add_node(question, name, before=before, by_load=by_load)

        self._with(self._name, add)

    def _rename(self) -> None:
        self._with(
            self._name, lambda m, question, name: m.rename_node(question, name, same_meaning=self._reworded.value)
        )
        self._reworded.value = False

    def _with(self, field: Field, verb: Callable[[Meeting, Question, Any], Meeting]) -> None:
        """Make a change with what a field holds, and then empty the field."""
        if field.value in (None, ""):
            field.error = field.error or "Fill this in first."
        elif not field.error:
            self._desk.change_current(_then_ask(verb), field.value)
            field.value = None if field is self._load else ""

    def _remove(self, verb: Callable[[Meeting, Question], Meeting]) -> None:
        meeting = self._desk.meeting
        after = verb(meeting, meeting.current)
        gone = set(meeting.state.editions[-1].keys.values()) - set(after.state.editions[-1].keys.values())
        detail = (
            f"{after.state.editions[-1].description}. {len(gone)} question{'s go' if len(gone) > 1 else ' goes'} out "
            "of the study, with any accepted value. Estimates stay in the record, and Undo brings them back."
        )
        ask("Remove it from the study?", {"Remove": self._desk.for_current(_then_ask(verb))}, detail=detail)

    def refresh(self) -> None:
        meeting = self._desk.meeting
        question, number = meeting.current, undoable(meeting.state)
        set_visible(self._nodes, question.is_branch)
        set_visible(self._by_load, tree_loads(meeting.state.study, question))
        has_loads = question.curve and question.curve.function
        set_visible(self._loads, has_loads)
        set_visible(self._undo, number)
        words = [
            "This question is neither a node of a tree nor a row of a table." * (not (question.is_branch or has_loads)),
            f"Last change: {meeting.state.editions[number].description.rstrip('.')}." * bool(number),
        ]
        self._last.show(markup('<p class="dr-muted">{}</p>', " ".join(words).strip()))


def _then_ask(verb: Callable[..., Meeting]) -> Callable[..., Meeting]:
    """After a change, the meeting turns to the new question that is nearest to hand, if there is one."""

    def change(meeting: Meeting, question: Question, *arguments: Any) -> Meeting:
        after = verb(meeting, question, *arguments)
        new = [topic.question for topic in after.state.topics.values() if topic.key not in meeting.state.by_key]
        return after.ask(next((q for q in new if q.node == question.node), new[0])) if new else after

    return change
