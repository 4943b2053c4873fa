"""Where the worksheet's numbers come from: a worked example, or a component of the study."""

from collections.abc import Callable
from functools import partial

from damrisk_nb.methods.hill_states import Condition
from damrisk_nb.model.components import Component
from damrisk_nb.model.errors import shown
from damrisk_nb.model.study import Study
from damrisk_nb.widgets.base import (
    Button,
    Choice,
    Html,
    Markup,
    NumberField,
    Row,
    Stack,
    close_tree,
    notice,
    set_visible,
)
from damrisk_nb.widgets.base.fields import Field

from .examples import as_own, example_numbers
from .study_link import Selection, StudyLink
from .summary import some_names


class Origin(Stack):
    """Says whose numbers are shown, and offers the study's components and the outcomes of their states.

    ``start`` puts another worksheet on the page, and ``share`` gives a changed study to the page's host.
    """

    def __init__(self, start: Callable[[Component], None], share: Callable[[Study], object]) -> None:
        self._start, self._share = start, share
        self.component = Choice("Component", {}, None, self._choose, width="16em")
        self._words = Html(layout={"flex": "1 1 320px"})
        self.restore = Button("Back to the study's numbers", self._restore)
        self.use_freezing = Button("Use this freezing in the study", self._use_freezing)
        self.claim = Button("These numbers are mine", lambda: start(as_own(self._sheet)))
        self.outcomes: dict[str, Field] = {}
        self._conditions: list[Condition] = []
        self._row = Row()
        super().__init__(self._row)

    def show(self, sheet: Component, link: StudyLink | None, hosted: bool) -> None:
        self._sheet, self._link = sheet, link
        chosen = link.selection(sheet) if link else None
        component = chosen.component if chosen else None
        self._show_outcomes(chosen)
        edited = bool(link and component and not link.matches(sheet))
        offered: dict[str, str | None] = {name: name for name in link.components} if link else {}
        self.component.set_options(
            offered if component else {"Choose one…": None} | offered, component and component.name
        )
        frozen = link.with_freezing_of(sheet) if link and hosted else None
        invented = example_numbers(sheet)
        set_visible(self.component, offered)
        set_visible(self.restore, edited)
        set_visible(self.use_freezing, link and frozen and frozen != link.study)
        set_visible(self.claim, invented and not invented.untouched)
        words = self._about_example() + self._about_study(component, edited, hosted)
        self._words.show(words)
        set_visible(self, offered or words)

    def _show_outcomes(self, chosen: Selection | None) -> None:
        conditions = chosen.conditions if chosen else []
        if conditions != self._conditions:
            for field in self.outcomes.values():
                close_tree(field)
            self._conditions, self.outcomes = conditions, {each.name: self._outcome_field(each) for each in conditions}
        for name, outcome in chosen.given.items() if chosen else ():
            self.outcomes[name].value = outcome
        buttons = (self.restore, self.use_freezing, self.claim)
        self._row.children = (self.component, *self.outcomes.values(), self._words, *buttons)

    def _outcome_field(self, condition: Condition) -> Field:
        choose = partial(self._choose_outcome, condition.name)
        if condition.outcomes:
            return Choice(condition.name, condition.outcomes, on_change=choose)
        return NumberField(condition.name, None, choose, unit=getattr(condition, "unit", ""), width="9em")

    def _about_example(self) -> Markup:
        invented = example_numbers(self._sheet)
        if invented.untouched:
            return notice("This is a worked example. Type over it, or paste your own table on the first mode's name.")
        parts = {
            "the load probability of": invented.loads,
            "a probability of breach for": invented.responses,
            "the life loss of": invented.life_losses,
            "the life loss of the": ["intersection"] * invented.intersection,
        }
        listed = "; ".join(f"{what} {some_names(names)}" for what, names in parts.items() if names)
        return notice(f"Still the example's numbers: {listed}.", "warning") if invented else Markup()

    def _about_study(self, component: Component | None, edited: bool, hosted: bool) -> Markup:
        if self._link is None:
            return Markup()
        study = shown(self._link.study.name)
        if not self._link.components:
            return notice(f"{study} has no failure modes yet, so this worksheet stands apart from it.")
        if component is None:
            return Markup() if example_numbers(self._sheet) else notice(f"This worksheet stands apart from {study}.")
        if edited:
            return notice(f"These numbers differ from those of {study}. Edits here do not change the study.", "warning")
        if hosted and component.combination.method == "common_cause":
            return notice(f"From {study}. Your choice of freezing goes into the study; edits to the numbers do not.")
        return notice(f"From {study}. This is a copy: edits here do not change the study.")

    def _choose(self, component: str | None) -> None:
        if self._link and component:
            self._start(self._link.table(component))

    def _choose_outcome(self, name: str, outcome: str | float) -> None:
        if self._link and (chosen := self._link.selection(self._sheet)):
            self._start(self._link.table(chosen.component.name, {**chosen.given, name: outcome}))

    def _restore(self) -> None:
        if self._link and (table := self._link.table_for(self._sheet)):
            self._start(table)

    def _use_freezing(self) -> None:
        if self._link and (study := self._link.with_freezing_of(self._sheet)):
            self._share(study)
