"""The pages of the alternatives, and of the inputs that a briefing offers as sliders."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from damrisk_nb.editing.following import misfit
from damrisk_nb.editing.notation import describe
from damrisk_nb.methods.recasting import rounded
from damrisk_nb.model.base import Model
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import LoadFunction, as_function
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.study import Alternative, Study
from damrisk_nb.model.values import Distribution

from ..base import Button, Choice, Computation, Html, Markup, Results, Row, TextField, frame_html, markup, notice
from ..base.layout import Widget
from ..inputs.value import fields
from .economics import EconomicsPage
from .page import Listing, Page, heading, muted
from .places import readable

_COMPARED = {
    "alternative": "Mean risk",
    "failure_probability": "Annual failure probability",
    "incremental": "Annualized life loss",
    "verdict": "Against the guideline",
    "cost_per_life_saved": "Cost per life saved",
    "benefit_cost_ratio": "Benefit-cost ratio",
}
OFFERED = 200  # inputs in the list at once; the search finds the rest


class AlternativesPage(Page):
    def build(self) -> Iterable[Widget]:
        note = "An alternative is a named set of changes, such as a repair. All else follows the study as you edit it."
        new = partial(Alternative, name="New alternative", changes={})
        chosen = self.chooser("alternatives", "alternative", _AlternativePage, new, self.session.alternative_row)
        return heading("Alternatives", note), self.page(_Comparison), *chosen, self.page(EconomicsPage)


class _Comparison(Page):
    def build(self) -> Iterable[Widget]:
        self._table = Html()
        results = Results(self._table)
        self._computation = Computation("Comparing", results)
        self.follow(self._compare)
        return (
            self.shown_if(lambda: self.value.alternatives and self.value.components, self._computation.over(results)),
        )

    def _compare(self) -> None:
        def fail(reason: str) -> None:
            self._table.show(notice(f"The alternatives cannot be compared. {reason}", "warning"))

        self._computation.ask(partial(_comparison, self.value), self._table.show, fail, about=self.value)


def _comparison(study: Study) -> Markup:
    from damrisk_nb.methods.alternatives import compare

    if not study.alternatives:
        return Markup()
    fitting = [alternative for alternative in study.alternatives if not misfit(study, alternative.changes)]
    frame = compare(study.replace(alternatives=fitting), warn=False).filter(_COMPARED).dropna(axis=1, how="all")
    formats = {"Cost per life saved": lambda cost: format_number(rounded(cost, 3))}
    return frame_html(frame.rename(columns=_COMPARED), label="Alternatives", formats=formats)


class _AlternativePage(Page):
    def build(self) -> Iterable[Widget]:
        capital = self.number("capital_cost", "Capital cost", optional=True, hint="Spent once, in year 0", width="12em")
        cost = self.number("cost", "Yearly cost", optional=True, hint="Spent every year", width="12em")
        remove = Button("Remove alternative", partial(self.session.remove, self.path))
        edit = Button("Make changes", lambda: self.session.edit_alternative(self.value.name), primary=True)
        changes = Listing()
        self.follow(lambda: changes.show(self._lines(), self._take_back, "It changes nothing yet."))
        return (
            self.head("Name of the alternative", remove),
            fields(capital, cost),
            self.text("notes", "Notes on the alternative", lines=2),
            Row(heading("What it changes").add_class("dr-grow"), edit).add_class("dr-level"),
            self.html(self._problem),
            changes,
        )

    def _problem(self) -> str:
        reason = misfit(self.session.shown, self.value.changes)
        return notice(reason, "error") if reason else ""

    def _lines(self) -> Iterable[tuple[str, Markup]]:
        for address, value in self.value.changes.items():
            try:
                words = "Removed, or back to its default" if value is None else "From {} to <b>{}</b>"
                change = markup(words, _brief(self.session.shown.get(address)), _brief(value))
            except InputError:
                change = markup("Not in the study: <b>{}</b>", "removed" if value is None else _brief(value))
            yield readable(address), muted(readable(address)) + change

    def _take_back(self, row: int) -> None:
        self.change(changes=dict(item for number, item in enumerate(self.value.changes.items()) if number != row))


def _brief(value: Any) -> str:
    """Any part of a study, or its data, in a few words."""
    if isinstance(value, dict):
        with suppress(InputError):
            return describe(as_function(value))
        return str(value.get("name", "new settings"))
    if isinstance(value, LoadFunction | Distribution):
        return describe(value)
    if isinstance(value, Model):
        return getattr(value, "name", "the present settings")
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_brief, value[:4]))}{', …' * (len(value) > 4)}]"
    if value is None or isinstance(value, bool):
        return {None: "nothing", True: "yes", False: "no"}[value]
    return value.replace("_", " ") or "nothing" if isinstance(value, str) else describe(value)


def _sensitivity(study: Study) -> Any:
    from damrisk_nb.methods.sensitivity import Sensitivity

    return Sensitivity(study)


class WhatIfPage(Page):
    def build(self) -> Iterable[Widget]:
        chosen = Listing()
        empty = "None is chosen, so a briefing offers the most influential inputs."
        self._words = ""
        self._inputs = Choice("Input", []).add_class("dr-grow")
        self._add = Button("Add slider", lambda: self._append(self._inputs.value), primary=True)
        self._typed = TextField("Or the address of any number", "", self._type, placeholder="Flood/hazard/factor")
        self.follow(lambda: chosen.show(((readable(a),) * 2 for a in self.value.what_if), self._remove, empty))
        self.follow(self._list)
        return (
            heading("What-if sliders", "The inputs that a reader of this study's briefing can move."),
            chosen,
            TextField("Search the inputs", "", self._search, live=True, width="22em"),
            Row(self._inputs, self._add),
            self._typed,
        )

    def _list(self) -> None:
        self._every: Iterable[Any] = ()
        with suppress(InputError):  # the results say why the study cannot be worked out
            self._every = _sensitivity(self.value).inputs if self.value.components else ()
        self._offer()

    def _search(self, words: str) -> None:
        self._words = words
        self._offer()

    def _offer(self) -> None:
        found: dict[str, str] = {}
        for entry in self._every:
            title = f"{entry.place}: {entry.label}" if entry.place else entry.label
            wanted = all(word in title.casefold() for word in self._words.casefold().split())
            if wanted and entry.address not in self.value.what_if and len(found) < OFFERED:
                found[readable(entry.address) if title in found else title] = entry.address
        self._inputs.set_options(found)
        self._add.disabled = not found

    def _type(self, address: str) -> None:
        if address:
            _sensitivity(self.value).input(address)
            self._append(address)

    def _append(self, address: str) -> None:
        if address not in self.value.what_if:
            self.change(what_if=[*self.value.what_if, address])

    def _remove(self, row: int) -> None:
        self.change(what_if=[address for number, address in enumerate(self.value.what_if) if number != row])
