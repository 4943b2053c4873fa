"""Pasted and uploaded curves: the table reader's questions, and its account of what it read."""

from collections.abc import Callable
from functools import partial
from typing import Any

from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import Table
from damrisk_nb.model.roles import Role

from ..base import Button, Choice, Html, Row, Stack, join, markup, notice
from .form import Slot, reason_alone

ACCEPTED = ".csv,.tsv,.txt,.xlsx,.xlsm"
_BUTTONS = 6  # more answers than this are offered in a list


class Importer(Slot):
    """Reads a table for a role and hands the curve to ``on_curve``, after asking whatever the reader must know."""

    def __init__(self, role: Role, on_curve: Callable[[Table], Any]) -> None:
        super().__init__()
        self._role, self._on_curve = role, on_curve
        self.notes: tuple[str, ...] = ()

    def read(self, name: str, data: bytes, **answers: Any) -> None:
        from damrisk_nb.files.tables import TableQuestion, read_table

        self.clear()
        try:
            reading = read_table(data, self._role, **answers)
        except TableQuestion as question:
            return self._ask(question, name, data, answers)
        with reason_alone():
            self._on_curve(reading.function)
        self.notes = reading.notes
        account = markup("<b>Read {:,} points from {}.</b> {}", len(reading.function.x), name, join(self.notes, " "))
        self.fill(object(), lambda: Html(notice(account)))

    def clear(self) -> None:
        self.notes = ()
        self.fill(None, Html)

    def _ask(self, question: Any, name: str, data: bytes, answers: dict[str, Any]) -> None:
        def answer(label: str) -> None:
            try:
                self.read(name, data, **{**answers, question.option: question.choices[label]})
            except InputError as error:
                refusal = notice(f"Nothing was read from {name}. {error}", "error")
                self.fill(object(), lambda: Html(refusal))

        self.fill(object(), lambda: _question(question.question, list(question.choices), answer, self.clear))


def _question(text: str, choices: list[str], answer: Callable[[str], None], cancel: Callable[[], None]) -> Stack:
    if len(choices) <= _BUTTONS:
        answers = [Button(label, partial(answer, label)) for label in choices]
    else:
        choice = Choice("Answer", choices)
        answers = [choice, Button("Read the table", lambda: answer(choice.value), primary=True)]
    return Stack(Html(notice(text, "warning")), Row(*answers, Button("Cancel", cancel)))
