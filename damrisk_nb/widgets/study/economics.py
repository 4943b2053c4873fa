"""The terms on which the costs and benefits of alternatives are compared."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from damrisk_nb.model import Economics
from damrisk_nb.model.errors import InputError

from ..base import Choice, NumberField, set_visible
from ..base.layout import Widget
from ..inputs.form import reason_alone
from ..inputs.value import fields
from .page import Page, heading

_NOTE = "A discount rate and a period turn a capital cost into a yearly one. Empty either to leave economics out."


class EconomicsPage(Page):
    """No rate and no period is suggested, so the first of the two that is typed waits for the other."""

    def build(self) -> Iterable[Widget]:
        def number(field: str, label: str, **options: Any) -> NumberField:
            return NumberField(label, None, partial(self._take, field), optional=True, **options)

        self._last: dict[str, Any] = {}
        self._emptied = False  # whether one term was just emptied, so that the others stay in their fields
        self._controls = {
            "discount_rate": number("discount_rate", "Discount rate", width="9em", hint="Such as 3.5%"),
            "years": number("years", "Period", integer=True, unit="years", width="9em"),
            "measure": Choice("Benefits are the fall in", [], None, partial(self._take, "measure"), width="13em"),
            "value_of_life": number("value_of_life", "Value of a life", width="10em", hint="Optional"),
        }
        self.follow(self._show)
        return heading("Economics", _NOTE), fields(*self._controls.values())

    def _show(self) -> None:
        economics, measures = self.value.economics, [measure.name for measure in self.value.measures]
        offered = [name for name in measures if name != measures[0] or (economics and economics.measure == name)]
        self._controls["measure"].set_options({"No measure": ""} | {name: name for name in offered})
        if economics or not self._emptied:
            self._last, self._emptied = dict(economics.__dict__) if economics else {}, False
        for field, control in self._controls.items():
            control.value = self._last.get(field, "" if field == "measure" else None)
            set_visible(control, economics or field in ("discount_rate", "years"))

    def _take(self, field: str, value: Any) -> None:
        terms = {**self._last, field: value}
        if terms.get("measure") not in [measure.name for measure in self.value.measures]:
            terms["measure"] = ""
        for other in ("discount_rate", "years"):
            if other != field and self._controls[other].error:
                with suppress(InputError):
                    terms[other] = self._controls[other].refused_value()
        if value is None and field in ("discount_rate", "years"):
            self._last, self._emptied = terms, True
            return self.session.put(("economics",), None)
        with reason_alone():
            economics = Economics(
                **{"discount_rate": 0, "years": 1, **{k: v for k, v in terms.items() if v is not None}}
            )
        if None in (terms.get("discount_rate"), terms.get("years")):
            raise InputError(f"Give the {'period' if field == 'discount_rate' else 'discount rate'} too.")
        self.session.put(("economics",), economics)
