"""The form of a formula or a limit state: an expression that is checked as it is typed, and its variables."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any
from uuid import uuid4

from damrisk_nb.editing.formula_edits import missing_variables, with_expression, with_variables
from damrisk_nb.editing.notation import describe, parse_value, value_text
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.expressions import FUNCTIONS
from damrisk_nb.model.formulas import LimitState
from damrisk_nb.model.functions import LoadFunction

from ..base import Button, Choice, Column, Disclosure, Fixed, Row, Stack, Table, TextField, markup, set_visible
from ..base.history import typing_paragraph
from ..base.layout import Widget
from .body import Body, PartSlot
from .form import reason_alone, within

_LIMIT_STATE = "It fails where this is 0 or less, as capacity less demand is. Its distributions are independent."
_FORMULA = "Each distribution is drawn once in a realization."
_USABLE = f"<b>load</b> is {{}}. Use + - * / **, brackets, pi, and {', '.join(FUNCTIONS)}."


class FormulaForm(Body):
    wide = True

    def build(self) -> Iterable[Widget]:
        self._typing, self._typed, self._chosen = uuid4(), "", ""
        self.expression = TextField("Expression", self.value.expression, self._take_expression, live=True)
        self.expression.add_class("dr-expression")
        self._add = Row(Button("Add the variables", self._add_variables, primary=True))
        self.expression.observe(lambda _: self._offer_variables(), ["error", "_entry"])
        columns = [Column("Variable", "text", width="9em"), Column("Value", "text", parse=parse_value, width="18em")]
        table = Table("Variables", columns, [], self._take_variables, row_word="variable", min_rows=0)
        self._variable, self._held = Choice("Variable to edit", [], None, self._pick, width="14em"), PartSlot(self)
        self._details = Disclosure(
            "Give a variable as a distribution or a curve", lambda: Stack(self._variable, self._held)
        )
        self._details.observe(lambda _: self._show_variable(), "selected")
        self.follow(lambda: setattr(self.expression, "value", self.value.expression))
        self.follow(lambda: table.show(self._rows()))
        self.follow(self._show_variable)
        self._offer_variables()
        meaning = _LIMIT_STATE if isinstance(self.value, LimitState) else _FORMULA
        words = self.html(lambda: markup(f'<p class="dr-muted">{{}} {_USABLE}</p>', meaning, self.load_title()))
        return self.expression, self._add, words, table, self.shown_if(lambda: self.value.variables, self._details)

    def _take_expression(self, text: str) -> None:
        """Every key is checked. A run of good ones is undone as one edit."""
        with reason_alone(), typing_paragraph(self._typing):
            if missing := missing_variables(self.value, text):
                raise InputError(f"Not among the variables yet: {', '.join(missing)}. Add them, or correct the names.")
            self.change(expression=text)

    def _missing(self) -> list[str]:
        try:
            return missing_variables(self.value, self.expression.refused_value()) if self.expression.error else []
        except InputError:
            return []

    def _offer_variables(self) -> None:
        set_visible(self._add, self._missing())

    def _add_variables(self) -> None:
        with reason_alone():
            self.commit(with_expression(self.value, self.expression.refused_value()))

    def _rows(self) -> list[list[Any]]:
        return [
            [name, Fixed(describe(value)) if isinstance(value, LoadFunction) else value_text(value)]
            for name, value in self.value.variables.items()
        ]

    def _take_variables(self, rows: list[list[Any]]) -> None:
        values = [None if isinstance(value, Fixed) else value for _, value in rows]
        with reason_alone():
            self.commit(with_variables(self.value, [name for name, _ in rows], values))
        if self.expression.error and not self._missing():  # it may have waited for just this variable
            self.expression.enter(self.expression.refused_value())

    def _pick(self, name: str) -> None:
        self._chosen = name
        self._show_variable()

    def _show_variable(self) -> None:
        names = list(self.value.variables)
        if not (names and self._details.is_open):
            return self._held.clear()
        name = self._chosen = self._chosen if self._chosen in names else names[0]
        self._variable.set_options(names, name)

        def take(value: Any) -> None:
            with within("variables", name):
                self.change(variables={**self.value.variables, name: value})

        placement = replace(self.placement, axis=self.value.axis or self.placement.axis, variable=name)
        self._held.show(f"Variable {name}", ("variables", name), take, placement, role="transform")
