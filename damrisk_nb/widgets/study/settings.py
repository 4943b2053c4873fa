"""The pages of the study as a whole, and of its guideline."""

from collections.abc import Iterable
from functools import partial
from itertools import groupby
from typing import Any

from damrisk_nb.model.errors import FieldError, InputError, shown
from damrisk_nb.model.guidelines import PRESETS, Guideline, Line, guideline_of
from damrisk_nb.model.numbers import format_exact
from damrisk_nb.model.study import Measure

from ..base import (
    Button,
    CellError,
    Choice,
    Column,
    Html,
    Markup,
    Stack,
    Table,
    join,
    markup,
    notice,
)
from ..base.layout import Widget
from ..inputs import Slot
from ..inputs.drawing import Drawing, Drawn
from ..inputs.form import reason_alone
from ..inputs.value import fields
from .page import Page, heading, muted
from .places import Place

_METHODS = {
    "Converged (adaptive)": "gauss",
    "Load ranges at their index values": "ranges",
    "Trapezoids over the load ranges": "trapezoid",
    "Adaptive Simpson's rule": "simpson",
}
_INTERVENTION = {
    "Both phases": True,
    "First phase only: routine": "first_phase",
    "Second phase only: emergency": "second_phase",
    "None": False,
}
_FIRST_STEPS = (
    "Add a component for each structure or segment under each loading. Give it a hazard curve, and then add its "
    "failure modes, each with a response and a consequence."
)


class StudyPage(Page):
    def build(self) -> Iterable[Widget]:
        add = Button("Add the first component", partial(self.session.go, Place("add component")), primary=True)
        columns = [Column("Measure", "text"), Column("Unit", "text", optional=True)]
        measures = Table("Measures", columns, self._measures(), self._take_measures, row_word="measure")
        measures.layout.max_width = "32em"
        self.follow(lambda: measures.show(self._measures()))
        return (
            self.head("Name of the study"),
            self.shown_if(lambda: not self.value.components, Stack(Html(notice(_FIRST_STEPS)), add)),
            fields(
                self.text("author", "Author", width="16em"),
                self.text("date", "Date", width="10em"),
                self.text("revision", "Revision", width="7em"),
            ),
            self.text("notes", "Notes on the study", lines=4),
            heading("Measures of loss", "The first is life loss, to which the guideline applies."),
            measures,
            heading("Calculation"),
            self.choice("intervention", "Credit for intervention", _INTERVENTION, width="22em"),
            self.choice("method", "Integration over the load", _METHODS, width="22em"),
        )

    def _measures(self) -> list[list[str]]:
        return [[measure.name, measure.unit] for measure in self.value.measures]

    def _take_measures(self, rows: list[list[str]]) -> None:
        if rows[0][0] in [measure.name for measure in self.value.measures[1:]]:
            reason = "A loss given without a measure counts as the first, so that one stays first. It can be renamed."
            raise CellError(reason, 0, 0)
        self.session.put(("measures",), tuple(Measure(name=name, unit=unit) for name, unit in rows))


class GuidelinePage(Page):
    def build(self) -> Iterable[Widget]:
        presets = {guideline_of(preset).name: preset for preset in PRESETS}
        self._choice = Choice("Guideline", {**presets, "Our own": ""}, on_change=self._choose, width="22em")
        self._own, self._last_own = Slot(), None
        self.follow(self._show_choice)
        note = "The lines that the risk is judged against, here and in every chart and briefing of this study."
        self._drawing = Drawing("The guideline on the F-N chart", "The F-N chart cannot be drawn.")
        self.follow(self._draw)
        return heading("Guideline", note), self._choice, self.html(self._preset), self._own, self._drawing

    def _draw(self) -> None:
        """Only F-N lines need a chart of their own: the limits are on the f-N chart, which is always in view."""
        from damrisk_nb import charts

        calculation = self.session.calculation
        if calculation.result is None or not guideline_of(self.value.guideline).lines:
            self._drawing.draw(Drawn)
        elif result := calculation.current:
            self._drawing.draw(lambda: Drawn(charts.fn_curve(result, height=300)), about=result)
        else:
            self._drawing.outdate()

    def _show_choice(self) -> None:
        own = isinstance(self.value.guideline, Guideline)
        self._choice.value = "" if own else self.value.guideline
        if page := self._own.fill("own" if own else None, lambda: _OwnGuideline(self.session, ("guideline",))):
            self._last_own = self.value.guideline
            page.refresh()

    def _choose(self, preset: str) -> None:
        own = self._last_own or guideline_of(self.value.guideline).replace(name="Owner")
        self.session.put(("guideline",), preset or own)

    def _preset(self) -> Markup:
        if isinstance(self.value.guideline, Guideline):
            return Markup()
        preset = guideline_of(self.value.guideline)
        limits = {
            "Annualized life loss": preset.annualized_life_loss,
            "Annual failure probability": preset.failure_probability,
            "Individual risk, where modes have fatality rates": preset.individual_risk,
        }
        lines = [f"{name}: at most {format_exact(limit)}" for name, limit in limits.items() if limit]
        lines += [f"On the F-N chart: {line.name}" for line in preset.lines]
        if preset.box:
            lives, probability = map(format_exact, preset.box)
            lines.append(f"A box for {lives} lives or more, below {probability} a year")
        caution = "F-N lines and boxes are indicative: they have not been checked against the agency's own documents."
        return markup("<ul>{}</ul>", join(markup("<li>{}</li>", line) for line in lines)) + muted(caution)


class _OwnGuideline(Page):
    def build(self) -> Iterable[Widget]:
        columns = [Column("Line", "text"), Column("Life loss N"), Column("Annual probability F", "probability")]
        lines = Table(
            "Lines", columns, self._points(), self._take_lines, row_word="point", min_rows=0, new_row=self._next
        )
        corner = [Column("From life loss", optional=True), Column("Below annual probability", "probability", True)]
        box = Table("Box", corner, self._corner(), self._take_box, add_rows=False, min_rows=0).add_class("dr-few-cells")
        self.follow(lambda: lines.show(self._points()))
        self.follow(lambda: box.show(self._corner()))
        return (
            fields(
                self.text("name", "Name of the guideline", required=True, width="14em"),
                self.number("annualized_life_loss", "Annualized life loss limit", optional=True, width="14em"),
                self.number(
                    "failure_probability", "Failure probability limit", optional=True, probability=True, width="14em"
                ),
                self.number("individual_risk", "Individual risk limit", optional=True, probability=True, width="14em"),
            ),
            heading("Lines on the F-N chart", "Points with one name make a line, which is straight on log scales."),
            lines,
            heading("Low probability, high consequence box", "Leave both cells empty for no box."),
            box,
            self.switch("indicative", "Label the lines and the box as indicative"),
        )

    def _points(self) -> list[list[Any]]:
        return [[line.name, n, f] for line in self.value.lines for n, f in zip(line.n, line.f, strict=True)]

    def _next(self, _count: int) -> list[Any]:
        return [self.value.lines[-1].name if self.value.lines else "Limit", None, None]

    def _corner(self) -> list[list[Any]]:
        return [list(self.value.box) or [None, None]]

    def _take_lines(self, rows: list[list[Any]]) -> None:
        lines, start = [], 0
        for name, group in groupby(rows, key=lambda row: row[0]):
            _, n, f = zip(*group, strict=True)
            if len(n) < 2:
                raise CellError(f"{shown(name)} has one point. Add a second.", start, 0)
            try:
                lines.append(Line(name=name, n=n, f=f))
            except FieldError as error:
                row = start + next((step for step in error.path if isinstance(step, int)), 0)
                raise CellError(error.reason, row, 2 if "f" in error.path else 1) from None
            start += len(n)
        self._entry("lines")(lines)

    def _take_box(self, rows: list[list[Any]]) -> None:
        if rows and None in rows[0]:
            raise InputError("Fill in both cells, or neither.")
        with reason_alone():
            self.change(box=rows[0] if rows else ())
