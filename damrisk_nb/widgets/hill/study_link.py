"""A study, and the worksheets that are tabulated from it."""

from typing import NamedTuple

from damrisk_nb.methods.hill_sheet import component_of, read_sheet, starting_outcomes, tabulate
from damrisk_nb.methods.hill_states import Condition, Given, conditions_of, given_by_name
from damrisk_nb.model.components import Combination, Component
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.study import Study

_FREEZING = ("freeze", "freeze_consequences", "intersection_loss")


class Selection(NamedTuple):
    """A component of the study, and the outcomes of its states that a worksheet is inside."""

    component: Component
    conditions: list[Condition]
    given: Given


class StudyLink:
    """A worksheet tells its component and outcomes by its name, so they outlast an undo, a reload and a download."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.components = {part.name: part for part in study.components if part.modes}
        self._conditions = {name: conditions_of(part, study) for name, part in self.components.items()}
        self._tables: dict[tuple[object, ...], Component] = {}

    def table(self, name: str = "", given: Given | None = None) -> Component:
        """The worksheet of a component, by default the one with the most modes. Missing outcomes are chosen."""
        component = component_of(self.study, name)
        given = starting_outcomes(component, self.study, given)
        key = (component.name, *given.items())
        if key not in self._tables:
            self._tables[key] = tabulate(self.study, component.name, given)
        return self._tables[key]

    def selection(self, sheet: Component) -> Selection | None:
        """What a worksheet is named after, if that is in this study."""
        for name, conditions in self._conditions.items():
            if (given := given_by_name(sheet.name, name, conditions)) is not None:
                return Selection(self.components[name], conditions, given)
        return None

    def table_for(self, sheet: Component) -> Component | None:
        """The study's own numbers for what a worksheet is named after."""
        chosen = self.selection(sheet)
        return self._table_if_any(chosen.component.name, chosen.given) if chosen else None

    def counterpart(self, sheet: Component, before: "StudyLink | None") -> Component | None:
        """This study's worksheet in place of one of an earlier study's: by name, else by position, else the default."""
        names, old = list(self.components), list(before.components) if before else []
        chosen = self.selection(sheet) or (before.selection(sheet) if before else None)
        name = chosen.component.name if chosen else ""
        if name not in names:
            name = names[old.index(name)] if name in old and len(old) == len(names) else ""
        return self._table_if_any(name, chosen.given if chosen else {})

    def matches(self, sheet: Component) -> bool:
        """Whether a worksheet has the study's numbers, unedited."""
        table = self.table_for(sheet)
        return table is not None and read_sheet(table) == read_sheet(sheet)

    def with_freezing_of(self, sheet: Component) -> Study | None:
        """The study with a worksheet's freezing and intersection loss, if its component has a use for them."""
        selection = self.selection(sheet)
        if selection is None or selection.component.combination.method != "common_cause":
            return None
        component = selection.component
        chosen: Combination = component.combination.replace(
            **{key: getattr(sheet.combination, key) for key in _FREEZING}
        )
        parts = [part.replace(combination=chosen) if part is component else part for part in self.study.components]
        return self.study.replace(components=parts)

    def _table_if_any(self, name: str, given: Given) -> Component | None:
        try:
            return self.table(name, given)
        except InputError:
            return None
