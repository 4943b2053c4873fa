"""The pages that take the whole width: the tree builder and the Hill worksheet."""

from collections.abc import Iterable

from damrisk_nb.editing.study_edits import address_of
from damrisk_nb.model.numbers import format_number

from ..base import Button, Html, Markup, Results, Row, markup, notice
from ..base.layout import Widget
from .page import Page, readable


class _Wide(Page):
    def strip(self) -> Row:
        """The way back, where this is, and the study's risk."""
        place = self.html(lambda: markup("<h3>{}</h3>", readable(address_of(self.builder.shown, self.path))))
        back = Button("← Back to the study", self.builder.open_wide)
        return Row(back, place.add_class("dr-grow"), Results(self.html(self._figures))).add_class("dr-level")

    def _figures(self) -> Markup:
        calculation = self.builder.calculation
        if (result := calculation.current) is None:
            return notice(calculation.problem, "error") if calculation.problem else Markup()
        line = (
            '<div role="group" aria-label="Risk of the study">Whole study: annual failure probability <b>{}</b>, '
            "annualized life loss <b>{}</b></div>"
        )
        return markup(line, format_number(result.failure_probability), format_number(result.annualized_life_loss))


class TreePage(_Wide):
    def build(self) -> Iterable[Widget]:
        from ..tree import EventTreeBuilder

        def address() -> str:
            return address_of(self.builder.shown, self.path)

        self.tree = EventTreeBuilder(self.builder.shown, address=address(), toolbar=False)
        self.tree.on_change = self.builder.apply
        self.follow(lambda: self.tree.show(self.builder.shown, address()))
        return self.strip(), self.tree


class WorksheetPage(_Wide):
    def build(self) -> Iterable[Widget]:
        from ..hill import HillWorksheet

        self.worksheet = HillWorksheet(self.builder.shown, self.value.name)
        note = (
            "<b>This is a copy of {}.</b> Nothing that you change here goes back into the study. To keep it, press "
            "Download before you go back."
        )
        return self.strip(), Html(notice(markup(note, self.value.name))), self.worksheet
