"""Where the worksheet's numbers come from: a worked example, or a component of the study."""

from collections.abc import Callable

from damrisk_nb.methods.hill_sheet import read_sheet, tabulate
from damrisk_nb.model.components import Combination, Component
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.study import Study
from damrisk_nb.widgets.base import Button, Choice, Html, Markup, Row, Stack, notice, set_visible

from .examples import as_own, example_numbers
from .summary import some_names

_FREEZING = ("freeze", "freeze_consequences", "intersection_loss")


class StudyLink:
    """A study, and the worksheets that are tabulated from it. A worksheet tells its component by its name."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.components = {part.name: part for part in study.components if part.modes}
        self._tables: dict[str, Component] = {}

    def table(self, component: str = "") -> Component:
        """The worksheet of a component, by default the one with the most modes."""
        if component not in self._tables:
            self._tables[component] = tabulate(self.study, component)
            self._tables[self._tables[component].name] = self._tables[component]
        return self._tables[component]

    def component_of(self, sheet: Component) -> Component | None:
        return self.components.get(sheet.name)

    def table_for(self, sheet: Component) -> Component | None:
        """The study's own numbers for the component that a worksheet is named after."""
        component = self.component_of(sheet)
        try:
            return component and self.table(component.name)
        except InputError:
            return None

    def counterpart(self, sheet: Component, before: "StudyLink | None") -> Component | None:
        """This study's worksheet in place of one of an earlier study's: by name, else by position, else the default."""
        names, old = list(self.components), list(before.components) if before else []
        component = self.component_of(sheet) or (before and before.component_of(sheet))
        name = component.name if component else ""
        if name not in names:
            name = names[old.index(name)] if name in old and len(old) == len(names) else ""
        try:
            return self.table(name)
        except InputError:
            return None

    def matches(self, sheet: Component) -> bool:
        """Whether a worksheet has the study's numbers, unedited."""
        table = self.table_for(sheet)
        return table is not None and read_sheet(table) == read_sheet(sheet)

    def with_freezing_of(self, sheet: Component) -> Study | None:
        """The study with a worksheet's freezing and intersection loss, if its component has a use for them."""
        component = self.component_of(sheet)
        if component is None or component.combination.method != "common_cause":
            return None
        chosen: Combination = component.combination.replace(
            **{key: getattr(sheet.combination, key) for key in _FREEZING}
        )
        parts = [part.replace(combination=chosen) if part is component else part for part in self.study.components]
        return self.study.replace(components=parts)


class Origin(Stack):
    """Says whose numbers are shown, and offers the study's components.

    ``start`` puts another worksheet on the page, and ``share`` gives a changed study to the page's host.
    """

    def __init__(self, start: Callable[[Component], None], share: Callable[[Study], object]) -> None:
        self._start, self._share = start, share
        self.component = Choice("Component", {}, None, self._choose, width="16em")
        self._words = Html(layout={"flex": "1 1 320px"})
        self.restore = Button("Back to the study's numbers", self._restore)
        self.use_freezing = Button("Use this freezing in the study", self._use_freezing)
        self.claim = Button("These numbers are mine", lambda: start(as_own(self._sheet)))
        super().__init__(Row(self.component, self._words, self.restore, self.use_freezing, self.claim))

    def show(self, sheet: Component, link: StudyLink | None, hosted: bool) -> None:
        self._sheet, self._link = sheet, link
        component = link and link.component_of(sheet)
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

    def _restore(self) -> None:
        if self._link and (component := self._link.component_of(self._sheet)):
            self._start(self._link.table(component.name))

    def _use_freezing(self) -> None:
        if self._link and (study := self._link.with_freezing_of(self._sheet)):
            self._share(study)
