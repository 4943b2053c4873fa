"""The pages that take the whole width: the tree builder and the Hill worksheet."""

from collections.abc import Iterable

from damrisk_nb.editing.following import Followed
from damrisk_nb.editing.paths import address_of
from damrisk_nb.model.numbers import format_number

from ..base import Button, Html, Markup, Results, Row, markup, notice
from ..base.layout import Widget
from ..tree import EventTreeBuilder
from .page import Page
from .places import readable


class _Wide(Page):
    def strip(self) -> Row:
        """The way back, where this is, and the study's risk."""
        place = self.html(lambda: markup("<h3>{}</h3>", readable(address_of(self.session.shown, self.path))))
        back = Button("← Back to the study", self.session.open_wide)
        return Row(back, place.add_class("dr-grow"), Results(self.html(self._figures))).add_class("dr-level")

    def _figures(self) -> Markup:
        calculation = self.session.calculation
        if (result := calculation.current) is None:
            return notice(calculation.problem, "error") if calculation.problem else Markup()
        line = (
            '<div role="group" aria-label="Risk of the study">Whole study: annual failure probability <b>{}</b>, '
            "annualized life loss <b>{}</b>{}</div>"
        )
        doubts = calculation.verdict.doubts if calculation.verdict else ()
        badge = (
            markup(' <span class="dr-badge dr-warning" title="{}">Not settled</span>', " ".join(doubts))
            if doubts
            else ""
        )
        return markup(
            line, format_number(result.failure_probability), format_number(result.annualized_life_loss), badge
        )


class TreePage(_Wide):
    def build(self) -> Iterable[Widget]:
        def address() -> str:
            return address_of(self.session.shown, self.path)

        self.tree = EventTreeBuilder(self.session.shown, address=address(), toolbar=False)
        self.tree.on_change = lambda study: self.session.apply(Followed(study))
        self.follow(lambda: self.tree.show(self.session.shown, address()))
        return self.strip(), self.tree


class WorksheetPage(_Wide):
    def build(self) -> Iterable[Widget]:
        from ..hill import HillWorksheet  # which loads the charts

        self.worksheet = HillWorksheet(self.session.shown, self.value.name)
        self._followers.append(lambda: self.worksheet.show_study(self.session.shown))
        note = (
            "<b>This is a copy of {}.</b> Nothing that you change here goes back into the study. To keep it, press "
            "Download before you go back."
        )
        return self.strip(), Html(notice(markup(note, self.value.name))), self.worksheet
