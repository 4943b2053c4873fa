"""The pages of a component's states, and of the study's hypotheses."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from damrisk_nb.editing import state_edits
from damrisk_nb.editing.notation import describe, parse_probability, value_text
from damrisk_nb.editing.placeholders import own_notes, unmarked, with_rationale
from damrisk_nb.editing.starters import new_hypothesis, new_state
from damrisk_nb.model import Cascade, Loads, Reference, State
from damrisk_nb.model.components import is_placeholder
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.trees import REMAINDER
from damrisk_nb.model.values import Distribution, stated

from ..base import Button, Choice, Column, Disclosure, Fixed, Html, Row, Stack, Table, TextField, notice, say
from ..base.layout import Widget
from ..inputs import FunctionEditor, Slot
from ..inputs.form import reason_alone, within
from ..inputs.value import fields
from .page import Page, heading, muted

_STATES = (
    "A state is what holds when the load comes, such as the pool level or a loss of power. It is one event for all of "
    "this component's modes and losses, which read it through the kinds “One for each outcome of a state” and "
    "“Two-way table”."
)
_HYPOTHESES = (
    "A hypothesis is a fact that is not known yet, such as whether a fault is active. One outcome is true in every "
    "year, so it widens the uncertainty. Functions read it as they read a state."
)


class StatesPage(Page):
    def build(self) -> Iterable[Widget]:
        return Html(muted(_STATES)), *self.chooser("states", "state", _StatePage, new_state)


class HypothesesPage(Page):
    def build(self) -> Iterable[Widget]:
        return heading("Hypotheses", _HYPOTHESES), *self.chooser(
            "hypotheses", "hypothesis", _Hypothesis, new_hypothesis
        )


class _Named(Page):
    def around(self, word: str, *middle: Widget) -> Iterable[Widget]:
        """The name above, and the notes below."""
        notes = TextField(f"Notes on the {word}", "", lambda text: self.change(notes=self._notes(text)), lines=2)
        self.follow(lambda: setattr(notes, "value", own_notes(self.value.notes)))
        words = Html(notice("These probabilities are invented, to start from. Replace them.")).add_class("dr-grow")
        invented = Row(words, Button("Keep them as ours", lambda: self.commit(unmarked(self.value)))).add_class(
            "dr-level"
        )
        remove = Button(f"Remove {word}", partial(self.session.remove, self.path))
        head = self.head(f"Name of the {word}", remove)
        return head, self.shown_if(lambda: is_placeholder(self.value), invented), *middle, notes

    def _notes(self, text: str) -> str:
        return with_rationale(self.value.notes, text)


class _Hypothesis(_Named):
    def build(self) -> Iterable[Widget]:
        return self.around("hypothesis", self.page(_Outcomes))


class _StatePage(_Named):
    def build(self) -> Iterable[Widget]:
        self._before: dict[bool, State] = {}  # as it last was in each form, so that changing back loses nothing
        forms = {"One of a few outcomes": False, "A level on a continuous scale": True}
        form, held = Choice("The state is", forms, self.value.continuous, self._switch, width="19em"), Slot()

        def show() -> None:
            form.value = continuous = self.value.continuous
            self._before[continuous] = self.value
            held.fill(continuous, lambda: (_Levels if continuous else _Outcomes)(self.session, self.path)).refresh()

        self.follow(show)
        unit = self.shown_if(lambda: self.value.continuous, self.text("unit", "Unit of the level", width="9em"))
        return self.around("state", fields(form, unit), held)

    def _switch(self, continuous: bool) -> None:
        new = (state_edits.as_continuous if continuous else state_edits.as_discrete)(self.value)
        if before := self._before.get(continuous):
            notes = with_rationale(before.notes, own_notes(new.notes))
            new = before.replace(name=new.name, unit=new.unit, notes=notes)
        try:
            self.commit(new)
        except InputError as error:
            raise InputError(f"{shown(self.value.name)} is in use as it is. Otherwise: {error}") from None


class _Levels(Page):
    def build(self) -> Iterable[Widget]:
        def placement() -> Any:
            return replace(self.placement, level=self.value.name)

        take = partial(self.session.put, (*self.path, "exceedance"))
        editor = FunctionEditor(
            "Exceedance", self.value.exceedance, "hazard", take, placement=placement(), barred=(Loads, Cascade)
        )
        self.follow(lambda: editor.show(self.value.exceedance, placement()))
        return Html(
            muted("The probability that each level is exceeded when the load comes, as a duration curve gives.")
        ), editor


class _Outcomes(Page):
    def build(self) -> Iterable[Widget]:
        columns = [Column("Outcome", "text"), Column("Probability", "probability", parse=_parse_share, width="14em")]
        table = Table("Outcomes", columns, [], self._take, row_word="outcome", new_row=lambda n: [f"Outcome {n}", 0.0])
        table.layout.max_width = "34em"
        self.follow(lambda: table.show(self._rows()))
        note = Html(muted("Type a number, a distribution such as Triangular(0.01, 0.1, 0.2), or remainder."))
        if not isinstance(self.value, State):
            return table, note
        self._outcome, self._held = Choice("Outcome to edit", [], None, self._show_function, width="14em"), Slot()
        self._fold = Disclosure("Let a probability vary with the load", lambda: Stack(self._outcome, self._held))
        self._fold.is_open = any(isinstance(p, LoadFunction) for p in self.value.p)
        self._fold.observe(lambda _: self._show_function(), "selected")
        self.follow(self._show_function)
        return table, note, self._fold

    def _rows(self) -> list[list[Any]]:
        return [
            [
                name,
                Fixed(describe(p))
                if isinstance(p, LoadFunction)
                else value_text(p)
                if isinstance(p, Distribution)
                else p,
            ]
            for name, p in zip(self.value.outcomes, self.value.p, strict=True)
        ]

    def _take(self, rows: list[list[Any]]) -> None:
        before, p = self.value, [None if isinstance(p, Fixed) else p for _, p in rows]
        with reason_alone():
            self.commit(state_edits.with_outcomes(before, [name for name, _ in rows], p))
        if len(rows) != len(before.outcomes) and self.session.is_read(self.path):
            change = (
                "has a copy of its last part for the new outcome"
                if len(rows) > len(before.outcomes)
                else "lost that part"
            )
            say(f"Each function of {shown(before.name)} {change}. Check them, or Undo.", "warning")

    def _show_function(self, chosen: int | None = None) -> None:
        rows = {name: row for row, name in enumerate(self.value.outcomes) if self.value.p[row] != REMAINDER}
        if not (rows and self._fold.is_open):
            self._held.fill(None, Html)
            return
        row = next(r for wanted in (chosen, self._outcome.value, *rows.values()) for r in rows.values() if r == wanted)
        self._outcome.set_options(rows, row)
        label, p = f"Probability of {self.value.outcomes[row]}", self.value.p[row]
        function = stated(p)[0] if isinstance(p, str) else p

        def take(new: Any) -> None:
            given = [new if each == row else old for each, old in enumerate(self.value.p)]
            with within("p", row):
                self.commit(state_edits.with_outcomes(self.value, self.value.outcomes, given))

        def editor() -> FunctionEditor:
            def open_tree(path: Any) -> None:
                self.session.open_part((*self.path, "p", row, *path))

            options: dict[str, Any] = {"placement": self.placement, "barred": (Reference,), "open_tree": open_tree}
            return FunctionEditor(label, function, "response", take, **options)

        self._held.fill((row, label), editor).show(function, self.placement)


def _parse_share(text: str) -> Any:
    return REMAINDER if text.strip().lower() in (REMAINDER, "rest") else parse_probability(text)
